"""Rolling-origin evaluation: forecasts made from the past alone, scored against what came next."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted, percent
from lagwise._base.series import Observed, place
from lagwise._base.shown import Shown
from lagwise.arima.problem import Data
from lagwise.arima.result import Fit
from lagwise.forecast.result import horizon_for

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Floats, SeriesLike
    from lagwise.selection.choice import Choice

Model: TypeAlias = "Fit | Choice"
Report: TypeAlias = Callable[[int, int], None]

ORIGINS, MOST_ORIGINS = 20, 100_000
_FEW_ORIGINS = 5
_FEWEST_VALUES = 4  # to estimate anything from
_VALUES_REFITTED = 2_000_000  # in all, by default: a very long series gets fewer origins


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Shown):
    """Forecasts from several origins in the past, beside those of a naive rule.

    Attributes:
        scores: The rows "model" and "naive", with the columns mae, mase and coverage.
        by_step: A row for each step ahead, with the columns mae, mase, coverage and naive_mae.
        table: A row for each forecast, with the columns origin (the last time that it saw), step, time, actual,
            median, lower, upper and naive.
        origins: Their number.
        horizon: The steps forecast from each.
        level: The probability that the intervals claim.
        period: The naive forecast repeats the last `period` values, and MASE divides by its past one-step MAE.
        verdict: The outcome in a sentence.
        notes: What to know before trusting the scores.
    """

    scores: pd.DataFrame
    by_step: pd.DataFrame
    table: pd.DataFrame
    origins: int
    horizon: int
    level: float
    period: int
    verdict: str
    notes: tuple[str, ...]
    _series: Observed = field(kw_only=True)

    @property
    def mae(self) -> float:
        """The mean absolute error of the model's medians."""
        return float(self.scores["mae"].iloc[0])

    @property
    def mase(self) -> float:
        """The mean absolute scaled error. Missing if the naive rule made no error in the past."""
        return float(self.scores["mase"].iloc[0])

    @property
    def coverage(self) -> float:
        """The share of the outcomes that fell inside the model's intervals."""
        return float(self.scores["coverage"].iloc[0])

    def __repr__(self) -> str:
        return f"<Backtest of {self.horizon} steps from {self.origins} origins: MAE {self.mae:.4g}>"


def backtest(
    model: Model | SeriesLike,
    horizon: int | None = None,
    *,
    origins: int | None = None,
    level: float = 0.95,
    period: int | None = None,
) -> Backtest:
    """Forecasts from origins in the past, estimating afresh at each from the values up to it.

    Args:
        model: A fit, whose order is kept; a choice, which is made again at each origin; or a series, to select for.
        horizon: The steps to forecast from each origin. By default, a number that suits the frequency and the length.
        origins: How many. By default up to 20, in the later half of the series, and a horizon apart if there is room.
        level: The probability of the intervals.
        period: The season of the naive forecast; 1 repeats the last value. By default the model's, or the calendar's.
    """
    if not hasattr(model, "_again"):
        from lagwise.selection.search import select

        model = select(model, period=period)
    fitted: Any = model
    return rolling(fitted, fitted._again, horizon, origins, level, period)


def rolling(
    model: Model,
    again: Callable[[Data], Model],
    horizon: int | None,
    origins: int | None,
    level: float,
    period: int | None = None,
    *,
    bootstrap: bool = False,
    floor: float = -math.inf,
    report: Report | None = None,
) -> Backtest:
    """`again` estimates on the data up to an origin. Forecasts and bounds are raised to `floor`."""
    data, level = model._data, probability("level", level)
    series = data.series
    period = _season(model) if period is None else whole("period", period, 1, len(series.values))
    horizon, ends = _plan(series, horizon, origins, period)
    blocks, failures = [], []
    for done, end in enumerate(ends, 1):
        try:
            blocks.append(_from_origin(again, data, end, horizon, level, period, bootstrap, floor))
        except LagwiseError as problem:
            failures.append(f"at {place(series, end - 1)}: {problem}")
        if report:
            report(done, len(ends))
    if not blocks:
        raise LagwiseError(f"The backtest could forecast from none of its origins. The last fails {failures[-1]}")
    notes = [
        f"{len(failures)} of the {len(ends)} origins are left out. The first fails {each}" for each in failures[:1]
    ]
    notes += ["With so few origins, these scores owe much to chance."] * (len(blocks) < _FEW_ORIGINS)
    notes += ["The backtest takes the regressors' future values as known."] * (data.regressors is not None)
    return _scored(series, np.vstack(blocks), horizon, level, period, notes)


def _season(model: Model) -> int:
    """The model's shortest season, or else the calendar's if it is short enough to be seen three times."""
    from lagwise.timeline.calendar import seasons

    series = model._data.series
    own: Sequence[float] = (model._specification.period,) if isinstance(model, Fit) else model.periods
    for periods in (own, seasons(series.index) or ()) if isinstance(model, Fit) else (own,):
        if periods and 1 < round(periods[0]) <= len(series.values) / 3:
            return round(periods[0])
    return 1


def _plan(series: Observed, horizon: int | None, origins: int | None, period: int) -> tuple[int, list[int]]:
    """The horizon, and the number of steps known at each origin."""
    seen = np.flatnonzero(~np.isnan(series.values))
    start, n = int(seen[0]), int(seen[-1]) + 1
    if horizon is None:
        horizon = max(min(horizon_for(series, None, period), (n - start) // 4), 1)
    last, earliest = n - horizon_for(series, horizon), start + max(_FEWEST_VALUES, period + 1)
    wanted = 1 if origins is None else whole("origins", origins, 1, MOST_ORIGINS)
    if last - wanted + 1 < earliest:
        remedies = ["a shorter horizon"] * (horizon > 1) + ["fewer origins"] * (wanted > 1)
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


_COLUMNS = ("end", "step", "actual", "median", "lower", "upper", "naive", "naive_reach", "scale")


def _from_origin(
    again: Callable[[Data], Model],
    data: Data,
    end: int,
    horizon: int,
    level: float,
    period: int,
    bootstrap: bool,
    floor: float,
) -> Floats:
    """(horizon, columns), from the first `end` steps."""
    values, index, name = data.series
    own, past = data.regressors, values[:end]
    if np.isnan(past).all():
        raise LagwiseError("No value is observed before it.")
    known = Data(Observed(past, None if index is None else index[:end], name), None if own is None else own[:end])
    future = None if own is None else np.nan_to_num(own[end : end + horizon])  # missing only where y is
    forecast = again(known).forecast(horizon, regressors=future, bootstrap=bootstrap)
    ahead = np.maximum([forecast._quantile(0.5), *forecast._bounds(level)], floor)
    step = np.arange(1, horizon + 1)
    return np.column_stack(
        [np.full(horizon, end), step, values[end : end + horizon], *ahead, *_naive(past, horizon, period, level)]
    )


def _naive(past: Floats, horizon: int, period: int, level: float) -> tuple[Floats, Floats, Floats]:
    """The last value seen at each phase, the half-width of a random walk's interval, and the scale of MASE."""
    seen, times = np.flatnonzero(~np.isnan(past)), len(past) + np.arange(horizon)
    latest = np.full(period, -1)
    np.maximum.at(latest, seen % period, seen)
    source = np.where(latest < 0, seen[-1], latest)[times % period]
    changes = past[period:] - past[:-period]
    changes = changes[~np.isnan(changes)]
    scale, spread = (abs(changes).mean(), math.sqrt((changes**2).mean())) if len(changes) else (0.0, 0.0)
    reach = -NormalDist().inv_cdf((1 - level) / 2) * spread * np.sqrt(np.ceil((times - source) / period))
    return past[source], reach, np.full(horizon, scale or np.nan)


def _scored(series: Observed, cells: Floats, horizon: int, level: float, period: int, notes: list[str]) -> Backtest:
    import pandas as pd

    rows = pd.DataFrame(cells, columns=list(_COLUMNS)).astype({"end": int, "step": int})
    seen = rows.dropna(subset="actual")
    if seen.empty:
        raise LagwiseError("The backtest has no observed value to score its forecasts on. Use more origins.")
    slack = 1e-9 * float(np.nanmax(series.values) - np.nanmin(series.values)) + 1e-14 * seen["actual"].abs()  # rounding
    error, naive_error = ((seen[name] - seen["actual"]).abs() for name in ("median", "naive"))
    error = error.where(error > slack, 0)
    inside = seen["actual"].between(seen["lower"] - slack, seen["upper"] + slack)
    own = pd.DataFrame({"mae": error, "mase": error / seen["scale"], "coverage": inside})
    naive = {"mae": naive_error, "mase": naive_error / seen["scale"], "coverage": naive_error <= seen["naive_reach"]}
    scores = pd.DataFrame({"model": own.mean(), "naive": pd.DataFrame(naive).mean()}).T
    times = pd.RangeIndex(len(series.values)) if series.index is None else series.index
    last = rows["end"].to_numpy() - 1
    table = rows.assign(origin=times[last], time=times[last + rows["step"].to_numpy()])
    if seen["scale"].isna().any():
        notes.append("MASE leaves out the origins before which the naive forecast made no error.")
    return Backtest(
        scores=scores,
        by_step=own.assign(naive_mae=naive_error).groupby(seen["step"]).mean(),
        table=table[["origin", "step", "time", "actual", "median", "lower", "upper", "naive"]],
        origins=len(rows) // horizon,
        horizon=horizon,
        level=level,
        period=period,
        verdict=_verdict(float(error.mean()), float(naive_error.mean()), float(inside.mean()), level),
        notes=tuple(notes),
        _series=series,
    )


def _verdict(mae: float, naive_mae: float, coverage: float, level: float) -> str:
    if abs(mae - naive_mae) <= 0.005 * naive_mae:
        comparison = "are the same size as"
    elif mae > 2 * naive_mae:
        comparison = "are more than twice"
    else:
        comparison = f"are {abs(mae / naive_mae - 1):.0%} {'smaller' if mae < naive_mae else 'larger'} than"
    return (
        f"The model's errors {comparison} the naive forecast's, and its {percent(level)} intervals held "
        f"{coverage:.0%} of the outcomes."
    )
