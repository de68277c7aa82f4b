"""Rolling origins: forecasts made from the past alone, beside the naive forecast and what came next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.phrases import counted
from lagwise._base.series import Observed, place
from lagwise.evaluation.levels import Levels, forecast_columns, levels_of
from lagwise.evaluation.naive import Naive
from lagwise.evaluation.redundant import Pruned, pruned
from lagwise.forecast.model import Model, Report, horizon_for
from lagwise.timeline.axis import seasons

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.forecast.distribution import Distribution
    from lagwise.terms.data import Data

ORIGINS, MOST_ORIGINS = 20, 100_000
FEWEST_VALUES = 4  # to estimate anything from
_FEW_ORIGINS = 5
_VALUES_REFITTED = 2_000_000  # in all, by default: a very long series gets fewer origins
_DECILES = np.arange(1, 10) / 10  # the quantiles that are scored

Cells: TypeAlias = "dict[str, Floats]"  # those of `forecast_columns`, and "loss": twice the deciles' mean pinball loss


class Trial(NamedTuple):
    series: Observed
    ends: NDArray[np.intp]  # (origins,), the number of steps up to each
    scales: Floats  # (origins,), the naive forecast's past one-step MAE; NaN if it made no error
    own: Cells  # each (origins, horizon)
    naive: Cells
    levels: Levels
    period: int  # of the naive forecast
    window: int | None
    left_out: Counter[str]  # regressors, by the number of origins that went without them
    failed: int  # origins
    notes: list[Note]

    @property
    def horizon(self) -> int:
        return int(self.own["median"].shape[1])

    @property
    def positions(self) -> NDArray[np.intp]:
        """(origins, horizon): of each forecast's step in the series."""
        return self.ends[:, None] + np.arange(self.horizon)


def rolling(
    model: Model,
    estimate: Callable[[Data], Model],
    horizon: int | None,
    origins: int | None,
    level: float | Sequence[float],
    period: int | None = None,
    *,
    window: int | None = None,
    bootstrap: bool = False,
    report: Report | None = None,
) -> Trial:
    """`estimate` makes a model from the data up to an origin, or from the last `window` steps of them.

    `model` is that of all the data. A step whose regressors are not known gets no forecast.
    """
    data, levels, window = model.data, levels_of(level), checked_window(window)
    series = data.series
    period = _season(model) if period is None else whole("period", period, 1, len(series.values))
    horizon, planned = _plan(series, horizon, origins, period)
    ends, scales, own, plain, failures = [], [], [], [], []
    unused: Counter[str] = Counter()
    columns = data.span().regressors
    unknown = np.isnan(np.zeros(len(series.values)) if columns is None else columns.sum(axis=1))
    for done, end in enumerate(planned, 1):
        known, ahead = data.head(end), slice(end, end + horizon)
        try:
            fitted = _estimated(estimate, known, window)
            future = None if data.regressors is None else data.regressors[ahead]
            forecast = fitted.predict(horizon, future, bootstrap=bootstrap).distribution
            cells = _assessed(forecast, series.values[ahead], levels)
            own.append({name: np.where(unknown[ahead], np.nan, each) for name, each in cells.items()})
        except LagwiseError as problem:
            failures.append((place(series, end - 1), str(problem)))
        else:
            naive = Naive(known, period)
            plain.append(_assessed(naive.predict(horizon).distribution, series.values[ahead], levels))
            scales.append(naive.scale)
            ends.append(end)
            unused.update(fitted.left_out)
        if report:
            report(done, len(planned))
    if not ends:
        time, reason = failures[-1]
        raise LagwiseError(f"The backtest could forecast from none of its origins. The last fails at {time}: {reason}")
    notes = _notes(data, len(ends), failures, unused)
    both = _stacked(own), _stacked(plain)
    return Trial(series, np.array(ends), np.array(scales), *both, levels, period, window, unused, len(failures), notes)


def checked_window(window: int | None) -> int | None:
    return None if window is None else whole("window", window, FEWEST_VALUES)


def naive_period(periods: tuple[float, ...] | None) -> int | None:
    """From the option of `select`. None leaves it to the model, as for several seasons or a fractional one."""
    if periods is None or len(periods) > 1:
        return None
    period = periods[0] if periods else 1
    return int(period) if period == int(period) else None


def _season(model: Model) -> int:
    """The model's shortest season, or else the calendar's, if it is short enough to be seen three times."""
    series, own = model.data.series, model.summary.periods
    periods = seasons(series) if own is None else own
    return round(periods[0]) if periods and round(periods[0]) <= len(series.values) / 3 else 1


def _plan(series: Observed, horizon: int | None, origins: int | None, period: int) -> tuple[int, list[int]]:
    """The horizon, and the number of steps known at each origin."""
    seen = np.flatnonzero(~np.isnan(series.values))
    start, n = int(seen[0]), int(seen[-1]) + 1
    if horizon is None:
        horizon = max(min(horizon_for(series, None, period), (n - start) // 4), 1)
    last, earliest = n - horizon_for(series, horizon), start + max(FEWEST_VALUES, period + 1)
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


def _estimated(estimate: Callable[[Data], Model], known: Data, window: int | None) -> Pruned:
    recent = known if window is None else known.tail(window)
    if np.isnan(recent.series.values).all():
        raise LagwiseError(f"No value is observed {'before it' if window is None else 'in its window'}.")
    return pruned(estimate, recent)


def _assessed(forecast: Distribution, actual: Floats, levels: Levels) -> Cells:
    """Each (horizon,)."""
    errors = actual - np.array([forecast.quantile(level) for level in _DECILES.tolist()])
    pinball = errors * (_DECILES[:, None] - (errors < 0))
    columns = forecast_columns(forecast, levels)
    return columns | {"loss": 2 * pinball.mean(axis=0)}


def _stacked(origins: list[Cells]) -> Cells:
    return {name: np.array([cells[name] for cells in origins]) for name in origins[0]}


def _notes(data: Data, done: int, failures: list[tuple[str, str]], unused: Counter[str]) -> list[Note]:
    notes = [
        Note("backtest.origins_left_out", failed=len(failures), origins=done + len(failures), time=time, reason=reason)
        for time, reason in failures[:1]
    ]
    if done < _FEW_ORIGINS:
        notes.append(Note("backtest.few_origins"))
    if data.names:
        notes.append(Note("backtest.known_regressors"))
    if unused:
        notes.append(Note("backtest.regressors_left_out", counts=dict(unused), origins=done))
    return notes
