"""Calendars of one fixed step, for times that lie on one exactly or nearly."""

from __future__ import annotations

from typing import Any

import numpy as np

from lagwise.timeline.calendar import DAY, HOUR, MINUTE, SECOND, Calendar, Ints, Placed, Points

CLOCK_JITTER = 0.05  # of a step: how early or late a logger may be
_ROUNDING = 0.25  # of a step: how far rounding may have moved a decimal year
_COARSE_STEP = 20  # whole numbers this far apart may be a timer's milliseconds, which jitter
_ENOUGH_SINGLE_STEPS = 5  # to believe in the step of a sparse series


def on_counts(unit: Any, counts: Ints, lone_step: int = 1) -> Placed:
    """Rising whole numbers, by their greatest common step."""
    gaps = np.diff(counts)
    if (gaps == gaps[:1]).all():
        return Placed(Calendar(unit, int(gaps[0]) if len(gaps) else lone_step, int(counts[0])), np.arange(len(counts)))
    step = int(np.gcd.reduce(gaps))
    positions = np.append(0, np.cumsum(gaps // step))
    return Placed(Calendar(unit, step, int(counts[0])), positions, doubtful=is_doubtful(positions))


def is_doubtful(positions: Ints) -> bool:
    """Single steps must be usual, or fairly usual on a calendar that is half full, or at least the commonest."""
    gaps = np.diff(positions)
    single = np.count_nonzero(gaps == 1)
    if 2 * single >= len(gaps) or (4 * single >= len(gaps) and 2 * len(positions) > positions[-1]):
        return False
    return bool(single < max(np.unique(gaps, return_counts=True)[1].max(), _ENOUGH_SINGLE_STEPS))


def on_ticks(ticks: Ints) -> Placed | None:
    """Every gap must be a multiple of the shortest: any times at all share the step of a day or of a second."""
    found = on_counts("tick", ticks, DAY)
    return None if found.doubtful and np.diff(found.positions).min() > 1 else found


def nearly_on_ticks(ticks: Ints) -> Placed | None:
    """A logger's clock, which is a little early or late each time."""
    found = _nearly_even(ticks, CLOCK_JITTER) if len(ticks) > 4 and (ticks % DAY).any() else None
    if found is None:
        return None
    positions, rough = found
    for unit in (DAY, HOUR, MINUTE, SECOND, 10_000, 1000, 1):
        step = round(rough / unit) * unit
        errors = ticks - positions * step
        if step and np.ptp(errors) <= 2 * CLOCK_JITTER * step:
            middle = int(np.median(errors))
            origins = (round(middle / size) * size for size in (step, MINUTE, SECOND, 1))
            origin = next(each for each in origins if abs(each - middle) <= CLOCK_JITTER * step)
            return Placed(Calendar("tick", step, origin), positions, moved=True)
    return None


def on_floats(values: Points) -> Placed | None:
    if (values == np.round(values)).all() and np.abs(values).max() < 2**53:
        exact = on_counts("number", values.astype(np.int64))
        if not exact.doubtful or np.diff(values).min() < _COARSE_STEP:
            return exact
        return _on_rounded(values) or exact
    if len(values) == 1:
        return Placed(Calendar("number", 1.0, float(values[0])), np.zeros(1, np.int64))
    if np.abs(values).max() >= 1e100:
        return None
    with np.errstate(all="ignore"):
        return _on_rounded(values) or _on_shortest_gap(values)


def _on_rounded(values: Points) -> Placed | None:
    found = _nearly_even(values, _ROUNDING)
    return found and _with_step(values, *found)


def _on_shortest_gap(values: Points) -> Placed | None:
    """For numbers so sparse that the usual gap is not the step."""
    gaps = np.diff(values)
    multiples = np.round(gaps / gaps.min())
    step = gaps.sum() / multiples.sum()
    if not (multiples.sum() < 2**62 and abs(gaps / step - multiples).max() <= CLOCK_JITTER):
        return None
    return _with_step(values, np.append(0, np.cumsum(multiples)).astype(np.int64), step)._replace(doubtful=True)


def _with_step(values: Points, positions: Ints, step: float) -> Placed:
    calendar = Calendar("number", float(f"{step:.12g}"), float(values[0]))
    return Placed(calendar, positions, moved=bool(np.abs(calendar.points(positions) - values).max() > 0.01 * step))


def _nearly_even(values: Points, tolerance: float) -> tuple[Ints, float] | None:
    """Positions and step of values that stray from an even grid by less than `tolerance` steps."""
    gaps = np.diff(values)
    middle = np.quantile(gaps, 0.5, method="lower")
    multiples = np.round(gaps / gaps[np.abs(gaps - middle) <= middle / 2].mean())
    if multiples.min() < 1 or multiples.sum() > 2**62:
        return None
    positions = np.concatenate([[0], np.cumsum(multiples)]).astype(np.int64)
    step = float(values[-1] - values[0]) / int(positions[-1])
    return (positions, step) if np.ptp(values - values[0] - positions * step) <= 2 * tolerance * step else None
