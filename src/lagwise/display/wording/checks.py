"""What each check found."""

from lagwise._base.phrases import counted
from lagwise.display.wording import spelled


def centred() -> str:
    return "The residuals are centred on zero."


def biased(low: bool) -> str:
    return f"The one-step forecasts are too {'low' if low else 'high'} on average."


def shape(normal: bool, skewness: float, kurtosis: float) -> str:
    return (
        f"The residuals {'look' if normal else 'are not'} normal (skewness {skewness:z.2f}, kurtosis {kurtosis:.2f})."
    )


def steady() -> str:
    return "The size of the errors is steady."


def follows_level(growing: bool) -> str:
    return f"The errors {'grow' if growing else 'shrink'} as the level rises."


def variance_shift(larger: bool, time: str) -> str:
    return f"The errors are {'larger' if larger else 'smaller'} from about {time} on."


def spells() -> str:
    return "The errors are larger in some spells than in others."


def no_outlier(largest: float) -> str:
    return f"No outlier: the largest residual is {largest:.1f} standard deviations."


def outliers(count: int, times: list[str]) -> str:
    return (
        f"There is an outlier at {times[0]}."
        if count == 1
        else f"There are {count:,} outliers, {'the largest ' if count > 3 else ''}at {', '.join(times)}."
    )


def uncorrelated(lags: int) -> str:
    return f"The residuals show no autocorrelation (Ljung-Box, {counted(lags, 'lag')})."


def autocorrelated(worst: int, lags: int) -> str:
    return f"The residuals are autocorrelated, most at lag {worst} (Ljung-Box, {counted(lags, 'lag')})."


def acf_agrees(lags: int) -> str:
    return f"The sample ACF agrees with the model's up to lag {lags}."


def acf_differs(lag: int, sample: float, model: float) -> str:
    return f"The sample ACF is {sample:z.2f} at lag {lag}, where the model implies {model:z.2f}."


def roots_clear() -> str:
    return "No root is near the unit circle, and no factors cancel."


def try_constant(differences: int) -> str:
    return (
        f"Try {spelled('trend', differences)}."
        if differences > 1
        else f"Try {'a drift' if differences else 'a mean'}: {spelled('constant')}."
    )


def try_bootstrap() -> str:
    return f"The intervals assume normal errors: try {spelled('bootstrap')}."


def bootstrap_taken() -> str:
    return "The bootstrap allows for that."


def try_later_part() -> str:
    return "The intervals reflect the whole series: try the later part alone."


def expect_spells() -> str:
    return "Expect the intervals to be too wide in calm spells, and too narrow in rough ones."


def look_at_data() -> str:
    return "Look at the data there: blank out a wrong value, or give a real event a regressor."


def try_transform(transform: str | float) -> str:
    return f"Try {spelled('transform', transform)}{', or none' if transform == 'boxcox' else ''}."


def try_lower_power() -> str:
    return "Try a lower power of the transform."


def try_season(another: bool, period: int) -> str:
    return f"Try {'another seasonal term' if another else 'seasonal terms'} at period {period}."


def try_terms(lag: int, near: bool, d: int) -> str:
    return (
        "Try one more AR or MA term."
        if near
        else f"Try AR terms up to lag {lag}, as in the order {lag},{d},0."
        if lag <= 12
        else f"Try more AR terms, or a term at lag {lag} if that lag has a meaning."
    )


def try_reaching(lag: int) -> str:
    return f"Try a model that reaches lag {lag}: a higher order, a season, or a difference."
