"""The values that a series can take: whole numbers, nothing beyond its bounds, and zero at steps that are closed."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.forecast.counts import lattice
from lagwise.forecast.distribution import SCORE_WEIGHTS, SCORES, Curves
from lagwise.sample.amounts import MOST_CORRECTIONS, are_counts, closed_phases, is_intermittent, zero_is_floor

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed

FAR = sys.float_info.max  # a bound that is none
_SMALL = 20.0  # the recent mean up to which counts get whole-number forecasts
_RECENT, _RECENT_SHAPE = 20, 100  # values, that show the present level; and the share of zeros
_SHOWN = 1.96  # the score of the usual interval: a limit that it does not reach needs no note
_ROUNDING = 1e-13  # of the largest value


class Limits(NamedTuple):
    """What the user has said. None leaves it to the data."""

    counts: bool | None = None
    lowest: float | None = None
    highest: float | None = None


class Bounded(NamedTuple):
    """`Curves` that stop at bounds, where the probability beyond them gathers."""

    free: Curves
    lowest: Floats | float
    highest: Floats | float
    whole: bool = False

    def at(self, scores: Floats | float) -> Floats:
        values = self.free.at(scores)
        return np.minimum(np.maximum(np.rint(values) if self.whole else values, self.lowest), self.highest) + 0.0

    def mean(self) -> Floats:
        """The rounding is left out, as it moves a mean by less than the rule of integration would err."""
        values = self.free.at(SCORES)
        moved = SCORE_WEIGHTS @ (np.clip(values, self.lowest, self.highest) - values)
        return np.where(
            values[0] < values[-1], np.clip(self.free.mean() + moved, self.lowest, self.highest), self.at(0.0)
        )


def limited(
    curves: Curves, series: Observed, limits: Limits, periods: Iterable[float], backlog: bool
) -> tuple[Curves, list[Note]]:
    """The curves within the limits, and notes on those that the user did not set. `periods` may have closed steps.

    With `backlog` a zero is a missing report, and says nothing of the counts.
    """
    values = series.values
    seen = values[~np.isnan(values)]
    found_counts = limits.counts is not False and are_counts(seen)
    lower, notes = curves.at(-_SHOWN), []
    lowest, highest = limits.lowest, FAR if limits.highest is None else limits.highest
    if lowest is None:
        lowest = -FAR
        if limits.counts or found_counts:
            lowest = 0.0
        elif limits.counts is None and (seen.min() == 0 or (seen.min() > 0 and curves.at(-6.0).min() < 0)):
            lowest = 0.0 if zero_is_floor(seen) else -FAR
            if lowest < 0 and lower.min() < 0:
                notes.append(Note("forecast.below_zero"))
        if lowest == 0 and lower.min() < -_ROUNDING * abs(seen).max():
            notes.append(
                Note("forecast.floor", counts=bool(limits.counts or found_counts), median=curves.at(0.0).min() < 0)
            )
    if lowest != 0:
        return curves if (lowest, highest) == (-FAR, FAR) else Bounded(curves, lowest, highest), notes
    closed = None if backlog else _closed_steps(values, periods, len(lower))
    if closed is not None:
        notes.append(Note("forecast.closed", steps=int(closed.sum())))
    sparse = limits.counts is not False and not backlog and closed is None and is_intermittent(seen[-_RECENT_SHAPE:])
    small = found_counts and (sparse or seen[-_RECENT:].mean() <= _SMALL)
    if small:
        notes.append(Note("forecast.whole"))
    if (small and seen.mean() <= _SMALL) or (sparse and is_intermittent(seen)):
        mean = curves.mean()
        variance = SCORE_WEIGHTS @ (curves.at(SCORES) - mean) ** 2
        curves = lattice(mean, variance, np.maximum(seen[-_RECENT_SHAPE:], 0), found_counts) or curves
    return Bounded(curves, 0.0, highest if closed is None else np.where(closed, 0.0, highest), bool(small)), notes


def refuse_outside(series: Observed, limits: Limits) -> None:
    """Bounds that the data contradict. A few values beyond them are taken for corrections."""
    if limits.lowest is None and limits.highest is None:
        return
    values = series.values
    outside = (values < (-FAR if limits.lowest is None else limits.lowest)) | (
        values > (FAR if limits.highest is None else limits.highest)
    )
    if outside.sum() > MOST_CORRECTIONS * len(values):
        first = int(outside.argmax())
        raise LagwiseError(
            f"bounds is ({limits.lowest}, {limits.highest}), but {outside.sum():,} values of y lie outside, the first "
            f"{values[first]:g} at {place(series, first)}. Widen the bounds, or correct the data."
        )


def _closed_steps(values: Floats, periods: Iterable[float], horizon: int) -> np.ndarray | None:
    """(horizon,): whether each step ahead is at a phase that is always zero. None if there is none."""
    if (values[-1000:] != 0).all():
        return None
    closed, steps = np.zeros(horizon, bool), np.arange(horizon)
    for period in periods:
        if period == int(period) > 1:
            closed |= closed_phases(values, int(period))[steps % int(period)]
    return closed if closed.any() else None
