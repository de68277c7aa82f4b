"""How a selection decided on the season, the differencing and the scale."""

from lagwise._base.phrases import counted
from lagwise.arima.specification import SCALES
from lagwise.sample.seasonality import STRONG_SEASON

_SOURCES = {"given": "", "dates": " (from the dates)", "data": " (found in the data)"}


def exact(constant: bool) -> str:
    if constant:
        return "The series is constant, so its forecast is that constant."
    return "The series follows an exact pattern with no noise, and the forecast continues it."


def seasonal_difference(period: float, source: str, taken: bool, strength: float) -> str:
    if taken == (strength > STRONG_SEASON):
        verdict = "strong, so it is differenced" if taken else "too weak to difference"
    else:
        verdict = "weak, but fits better differenced" if taken else "strong, but fits better undifferenced"
    return f"{_season(period, source)} is {verdict} (strength {strength:.2f})."


def season_of_sinusoids(period: float, source: str, harmonics: int) -> str:
    return f"{_season(period, source)} is modelled by {counted(harmonics, 'sinusoid')}."


def season_too_long(period: float, source: str) -> str:
    return f"{_season(period, source)} is left out: the series is shorter than two of them."


def season_without_gain(period: float, source: str) -> str:
    return f"{_season(period, source)} is left out: its sinusoids do not improve the fit."


def differences(count: int, seasonal: bool) -> str:
    times = ("no difference", "one difference", "two differences")[count]
    return f"The KPSS test asks for {times}{' beyond the seasonal one' if seasonal else ''}."


def smallest(candidates: int) -> str:
    return f"Of {candidates:,} ARIMA models, this is the smallest that the data support, by BIC."


def stands_in(label: str) -> str:
    return f"{label} has the lowest BIC, but leaves its residuals correlated. This is the nearest that does not."


def transformed(power: float) -> str:
    return f"The {_scale(power)} scale fits clearly better than the data's own."


def logs_for_root(power: float) -> str:
    return (
        f"Once the variance may change, the log fits about as well as the {_scale(power)} scale, and is easier to read."
    )


def own_scale(power: float, narrow: bool) -> str:
    why = "would change little over so narrow a range" if narrow else "is not clearly better than the data's own"
    return f"The {_scale(power)} scale {why}."


def latest_values(count: int) -> str:
    return f"The candidates were weighed on the latest {count:,} values or so; the model shown uses them all."


def set_aside(label: str, reason: str) -> str:
    return f"{label} has a lower AICc, but was set aside: {reason}."


def _season(period: float, source: str) -> str:
    return f"The season of {period:g}{_SOURCES[source]}"


def _scale(power: float) -> str:
    return SCALES.get(power, "Box-Cox")
