"""What each check found, with its size."""

from lagwise._base.notes import Note
from lagwise._base.phrases import counted, listed
from lagwise.display.wording import say

_NOTICED_TAIL = 1 / 30


def uncorrelated(lags: int) -> str:
    return f"The residuals show no autocorrelation (Ljung-Box, {counted(lags, 'lag')})."


def autocorrelated(lag: int, value: float, lags: int) -> str:
    return f"The residuals are autocorrelated over {counted(lags, 'lag')}, most at lag {lag} ({value:z.2f})."


def no_season(lags: list[int]) -> str:
    return f"No season is left in the residuals, at lag{'s' if len(lags) > 1 else ''} {listed(lags)}."


def season_left(lag: int, value: float) -> str:
    return f"The residuals are correlated at the seasonal lag {lag} ({value:z.2f})."


def acf_agrees(lags: int) -> str:
    return f"The sample ACF agrees with the model's up to lag {lags}."


def acf_differs(lag: int, sample: float, model: float) -> str:
    return f"The sample ACF is {sample:z.2f} at lag {lag}, where the model implies {model:z.2f}."


def centred() -> str:
    return "The residuals are centred on zero."


def biased(bias: float) -> str:
    return f"The one-step forecasts are too {'low' if bias > 0 else 'high'}, by {abs(bias):.2f} standard deviations."


def steady() -> str:
    return "The size of the errors is as the model expects throughout."


def follows_level(growing: bool, ratio: float) -> str:
    return f"The errors {'grow' if growing else 'shrink'} as the level rises, by a factor of {_factor(ratio)}."


def variance_shift(larger: bool, time: str, ratio: float) -> str:
    change, errors = ("risen", "larger") if larger else ("fallen", "smaller")
    return f"The variance has {change} since about {time}, with errors {errors} by a factor of {_factor(ratio)}."


def spells(ratio: float) -> str:
    return f"The errors are larger in some spells than in others, by a factor of {_factor(ratio)}."


def clusters() -> str:
    return "The volatility clusters, and the intervals follow it."


def variance_moved(larger: bool) -> str:
    return f"The variance has {'risen' if larger else 'fallen'}, and the intervals follow it."


def no_outlier(largest: float) -> str:
    return f"No outlier: the largest residual, {largest:.1f} standard deviations, is one that the model expects."


def outliers(count: int, times: list[str], largest: float) -> str:
    size = f"{largest:.1f} standard deviations" if largest < 1000 else "over 1,000 standard deviations"
    if count == 1:
        return f"There is an outlier at {times[0]} ({size})."
    which = "the largest " if count > len(times) else ""
    return f"There are {count:,} outliers, {which}at {listed(times)} (up to {size})."


def shape_fits(tail: float) -> str:
    if tail < _NOTICED_TAIL:
        return "The residuals look normal."
    return f"The residuals fit Student's t with {1 / tail:.0f} degrees of freedom."


def shape_differs(tail: float, skewness: float, kurtosis: float, misplaced: float) -> str:
    found = f"are not normal (skewness {skewness:z.2f}, kurtosis {kurtosis:.2f})"
    if tail >= _NOTICED_TAIL:
        found = f"do not fit Student's t (skewness {skewness:z.2f})"
    return f"The residuals {found}, which puts up to {misplaced:.0%} on the wrong side of a bound."


def bootstrapped(shape: Note) -> str:
    return f"{say(shape)} The bootstrap allows for that."


def roots_clear() -> str:
    return "No root is near the unit circle, and no factors cancel."


def _factor(ratio: float) -> str:
    return f"{ratio:.1f}" if ratio < 100 else "over 100"
