"""A series made ready for a statistic: trimmed, centred, and refused if it cannot give one."""

import math

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, Observed, refuse_infinite
from lagwise._kernel.sample import centred
from lagwise.timeline.axis import seasons


def deviations(series: Observed, least: int, purpose: str) -> tuple[Floats, int, float]:
    """The series between its observed ends as (y - mean) * factor, its number of observed values, and the factor."""
    x, n, factor = centred(trimmed(series.values))
    if math.isnan(factor):
        refuse_unbounded(series)
    if n < least:
        raise LagwiseError(f"{purpose} needs at least {least} observed values, and y has {n}. Pass a longer series.")
    refuse_constant(factor)
    return x, n, factor


def trimmed(values: Floats) -> Floats:
    """The series from its first observed value to its last."""
    if not (math.isnan(values[0]) or math.isnan(values[-1])):
        return values
    seen = np.flatnonzero(~np.isnan(values))
    if not len(seen):
        raise LagwiseError(f"All {len(values):,} values of y are missing. Pass a series with observed values.")
    return values[seen[0] : seen[-1] + 1]


def refuse_constant(factor: float) -> None:
    if not factor:
        raise LagwiseError("y is constant, so it has no correlations to measure. Pass a series that varies.")


def refuse_unbounded(series: Observed) -> None:
    """Says why the sum of a series is not finite."""
    refuse_infinite(series)
    raise LagwiseError("The values of y are too large to add up as floats. Divide y by a power of 10.")


def short_season(series: Observed) -> int | None:
    """The shortest season that the dates imply, if a correlogram has room for it."""
    periods = seasons(series)
    return round(periods[0]) if periods and periods[0] <= 24 else None
