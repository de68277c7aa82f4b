"""Events, holidays, and regressors' gaps and effects."""

from lagwise._base.phrases import counted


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
