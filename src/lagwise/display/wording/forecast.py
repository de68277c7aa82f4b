"""How a forecast was made, and what to know about its shape."""

from lagwise._base.phrases import counted
from lagwise.display.wording import spelled


def averaged(models: int) -> str:
    return f"The forecast averages {models} models, and its interval allows for their disagreement."


def flat(wandering: bool) -> str:
    if wandering:
        why = "the series wanders, with no trend or season to move it, so its present level is the best guess"
    else:
        why = "the model finds no lasting memory, trend or season, so the mean is the best guess"
    return f"The forecast is flat because {why}. The interval shows how far it may stray."


def bootstrapped() -> str:
    return "The intervals take their shape from the residuals, by the bootstrap."


def recent_errors(ratio: float) -> str:
    change = f"{1 - ratio:.0%} smaller than" if ratio < 1 else f"{ratio:.2g} times as large as"
    return f"The recent errors are {change} those of the whole series, and the interval follows them."


def heavy_tails(dof: float) -> str:
    return f"The errors have heavy tails, so the interval uses Student's t with {dof:.2g} degrees of freedom."


def damped(undamped: float, admitted: bool) -> str:
    compounded = f"Compounded, it would reach {float(f'{undamped:.3g}'):,.10g}"
    reach = ", which the interval admits" if admitted else ""
    return f"The growth is damped. {compounded}{reach}; for that, use {spelled('transform', 'log')}."


def floor(counts: bool, median: bool) -> str:
    why = "Counts cannot be negative" if counts else "Zero is the floor of this series"
    return f"{why}, so the {'forecast' if median else 'lower bound'} was cut at 0. To allow less, give bounds."


def whole() -> str:
    return "These counts are small or often 0, so the forecast is in whole numbers."


def below_zero() -> str:
    remedy = "--bounds 0,none (in Python, bounds=(0, None))"
    return f"The series is never negative, but the interval goes below 0. If the series cannot, use {remedy}."


def closed(steps: int) -> str:
    return f"The series is always 0 at the same point of its season, so the forecast is 0 at {counted(steps, 'step')}."


def totals(size: int, left_over: int) -> str:
    rest = f" That leaves out the last {counted(left_over, 'step')}." if left_over else ""
    return f"Each row is the total of {size:,} steps, from its own time on.{rest}"
