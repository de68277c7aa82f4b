"""How a selection decided on the season, the differencing and the scale."""

from lagwise._base.phrases import counted

_SOURCES = {"given": "", "dates": " (from the dates)", "data": " (found in the data)"}


def exact(constant: bool) -> str:
    if constant:
        return "The series is constant, so its forecast is that constant."
    return "The series follows an exact pattern with no noise, and the forecast continues it."


def seasonal_difference(period: float, source: str, taken: bool, strength: float) -> str:
    verdict = "strong, so it is differenced" if taken else "too weak to difference"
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


def log_scale(taken: bool, gain: float) -> str:
    if taken:
        return f"The log scale is clearly better than the data's own (by {gain:.0f} in AICc)."
    return "The model is on the data's own scale: the log scale is not clearly better."


def latest_values(count: int) -> str:
    return f"The candidates were weighed on the latest {count:,} values or so; the model shown uses them all."


def set_aside(label: str, reason: str) -> str:
    return f"{label} has a lower AICc, but was set aside: {reason}."


def _season(period: float, source: str) -> str:
    return f"The season of {period:g}{_SOURCES[source]}"
