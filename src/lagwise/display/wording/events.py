"""Events, holidays, and regressors' gaps and effects."""

from lagwise._base.phrases import counted, listed


def at_the_end(kind: str, time: str) -> str:
    assumed, other = ("lasts", "passes") if kind == "shift" else ("passes", "lasts")
    rival = "outlier" if kind == "shift" else "shift"
    return (
        f"The change at {time} is too recent to tell an outlier from a shift. The median assumes that it {assumed}, "
        f"and the interval also covers that it {other}. If you know, name it, as in --event {rival}:{time}."
    )


def regressors_missing(steps: int, first: str) -> str:
    return (
        f"{counted(steps, 'value')} of y, from {first}, {'counts' if steps == 1 else 'count'} as missing, because a "
        "regressor is missing there or its lag reaches before the start."
    )


def undated() -> str:
    return "This series has no dates, so the model's effects of the calendar are left out. Give it a date index."


def allowed_for(names: list[str]) -> str:
    return (
        f"The forecast allows for what was found: the {listed(names, 3)}. "
        "To forecast without, give --event none (in Python, events='none')."
    )


def prewhitened(model: str, x: str) -> str:
    return f"Both series were filtered by the model of {x}: {model}."


def leader(x: str, y: str, lead: int | None) -> str:
    if lead is None:
        return "No correlation is larger than chance would give at one of these lags."
    if not lead:
        return f"{x} and {y} move together, most of all at the same step."
    first, second = (x, y) if lead > 0 else (y, x)
    return f"{first} leads {second} by {counted(abs(lead), 'step')}."
