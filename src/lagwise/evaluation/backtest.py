"""Rolling origins: forecasts made from the past alone, beside the naive forecast and what came next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.phrases import counted
from lagwise._base.series import Observed, place
from lagwise.evaluation.naive import Naive
from lagwise.forecast.distribution import interval
from lagwise.forecast.model import Model, Report, horizon_for

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.data import Data

ORIGINS, MOST_ORIGINS = 20, 100_000
_FEW_ORIGINS = 5
_FEWEST_VALUES = 4  # to estimate anything from
_VALUES_REFITTED = 2_000_000  # in all, by default: a very long series gets fewer origins
COLUMNS = ("end", "step", "actual", "median", "lower", "upper", "naive", "naive_reach", "scale")


class Trial(NamedTuple):
    series: Observed
    cells: Floats  # (origins * horizon, COLUMNS)
    horizon: int
    level: float
    period: int  # of the naive forecast
    notes: list[Note]


def rolling(
    model: Model,
    estimate: Callable[[Data], Model],
    horizon: int | None,
    origins: int | None,
    level: float,
    period: int | None = None,
    *,
    bootstrap: bool = False,
    floor: float = -math.inf,
    report: Report | None = None,
) -> Trial:
    """`estimate` makes a model from the data up to an origin. Forecasts and bounds are raised to `floor`."""
    data, level = model.data, probability("level", level)
    series = data.series
    period = _season(model) if period is None else whole("period", period, 1, len(series.values))
    horizon, ends = _plan(series, horizon, origins, period)
    blocks, failures = [], []
    for done, end in enumerate(ends, 1):
        try:
            blocks.append(_from_origin(estimate, data, end, horizon, level, period, bootstrap, floor))
        except LagwiseError as problem:
            failures.append((place(series, end - 1), str(problem)))
        if report:
            report(done, len(ends))
    if not blocks:
        time, reason = failures[-1]
        raise LagwiseError(f"The backtest could forecast from none of its origins. The last fails at {time}: {reason}")
    notes = [
        Note("backtest.origins_left_out", failed=len(failures), origins=len(ends), time=time, reason=reason)
        for time, reason in failures[:1]
    ]
    if len(blocks) < _FEW_ORIGINS:
        notes.append(Note("backtest.few_origins"))
    if data.names:
        notes.append(Note("backtest.known_regressors"))
    return Trial(series, np.vstack(blocks), horizon, level, period, notes)


def _season(model: Model) -> int:
    """The model's shortest season, or else the calendar's, if it is short enough to be seen three times."""
    from lagwise.timeline.calendar import seasons

    series, own = model.data.series, model.summary.periods
    periods = seasons(series.index) if own is None else own
    return round(periods[0]) if periods and round(periods[0]) <= len(series.values) / 3 else 1


def _plan(series: Observed, horizon: int | None, origins: int | None, period: int) -> tuple[int, list[int]]:
    """The horizon, and the number of steps known at each origin."""
    seen = np.flatnonzero(~np.isnan(series.values))
    start, n = int(seen[0]), int(seen[-1]) + 1
    if horizon is None:
        horizon = max(min(horizon_for(series, None, period), (n - start) // 4), 1)
    last, earliest = n - horizon_for(series, horizon), start + max(_FEWEST_VALUES, period + 1)
    wanted = 1 if origins is None else whole("origins", origins, 1, MOST_ORIGINS)
    if last - wanted + 1 < earliest:
        remedies = [remedy for remedy, size in (("a shorter horizon", horizon), ("fewer origins", wanted)) if size > 1]
        raise LagwiseError(
            f"A backtest of {counted(horizon, 'step')} from {counted(wanted, 'origin')} needs "
            f"{earliest - start + horizon + wanted - 1:,} values, and y spans {n - start:,}. "
            f"Give {' or '.join(remedies) or 'more data'}."
        )
    room = max(last - max(earliest, (start + n + 1) // 2), 0)
    if origins is None:
        wanted = min(ORIGINS, room + 1, max(_VALUES_REFITTED // n, 3))
    stride = max(min(horizon, room // max(wanted - 1, 1)), 1)
    return int(horizon), list(range(last - stride * (wanted - 1), last + 1, stride))


def _from_origin(
    estimate: Callable[[Data], Model],
    data: Data,
    end: int,
    horizon: int,
    level: float,
    period: int,
    bootstrap: bool,
    floor: float,
) -> Floats:
    """(horizon, columns), from the first `end` steps."""
    known = data.head(end)
    if np.isnan(known.series.values).all():
        raise LagwiseError("No value is observed before it.")
    future = None if data.regressors is None else data.regressors[end : end + horizon]
    own = estimate(known).predict(horizon, future, bootstrap=bootstrap).distribution
    naive = Naive(known, period)
    plain, errors = naive.predict(horizon).distribution, naive.observed_errors
    repeated, scale = plain.quantile(0.5), abs(errors).mean() if errors.any() else np.nan
    return np.column_stack(
        [
            np.full(horizon, end),
            np.arange(1, horizon + 1),
            data.series.values[end : end + horizon],
            *np.maximum([own.quantile(0.5), *interval(own, level)], floor),
            repeated,
            interval(plain, level)[1] - repeated,
            np.full(horizon, scale),
        ]
    )
