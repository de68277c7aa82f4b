"""`forecast_many` and `backtest_many`: every series of a long table."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from lagwise._base.deferred import pd
from lagwise._base.front import Front
from lagwise.arima.options import Sinusoids, options_of, refuse_unsearchable
from lagwise.display.wording import say, sentences
from lagwise.evaluation.backtest import naive_period
from lagwise.evaluation.levels import as_given, levels_of
from lagwise.events.request import EventsLike
from lagwise.jobs.panel.backtesting import Backtester, overall, verdict
from lagwise.jobs.panel.columns import columns_of
from lagwise.jobs.panel.forecasting import Forecaster
from lagwise.jobs.panel.running import Run, run
from lagwise.selection.estimation import chosen
from lagwise.terms.coding import RegressorLags
from lagwise.terms.holidays import Holidays


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ManyForecasts(Front[Run]):
    """What `lagwise.forecast_many` returns. The tables are of polars or Dask if the input was, and otherwise of pandas.

    Attributes:
        forecasts: A row for each series and step: the ids, the time, mean, median, lower and upper. With a list of
            levels, the bounds are lower_80, upper_80 and so on.
        models: A row for each series that was forecast: the ids, model, period, aicc, n and missing. With regressors,
            left_out names those that the series went without.
        events: A row for each event of a model: the ids, the time, kind, effect and std_error.
        failures: A row for each series that was not forecast: the ids and the reason.
        level: That of the interval, or of each.
        notes: What to know about the run as a whole.
    """

    forecasts: Any
    models: Any
    events: Any
    failures: Any
    level: float | tuple[float, ...]
    notes: tuple[str, ...]
    _core: Run

    def __repr__(self) -> str:
        tally = self._core.tally
        return f"<ManyForecasts: {tally.count('done'):,} series forecast, {tally.count('failed'):,} failed>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ManyBacktests(Front[Run]):
    """What `lagwise.backtest_many` returns. All tables but `overall` are of polars or Dask if the input was.

    Attributes:
        forecasts: A row for each series, origin and step: the ids, the time, cutoff (the last time that the forecast
            saw), step, the outcome under the name of its column, mean, median, lower, upper and naive.
        scores: A row for each series: the ids, origins, mae, mase, coverage and wql, and the same four with naive_
            before them.
        overall: The rows "model" and "naive": the series' mean mae, mase and coverage, and the wql of all outcomes.
        models: As in `forecast_many`, for the model of each whole series. So are `events`, `failures` and `level`.
        verdict: The outcome in a sentence.
        notes: What to know before trusting the scores.
    """

    forecasts: Any
    scores: Any
    overall: pd.DataFrame
    models: Any
    events: Any
    failures: Any
    level: float | tuple[float, ...]
    verdict: str
    notes: tuple[str, ...]
    _core: Run

    def __repr__(self) -> str:
        tally = self._core.tally
        return f"<ManyBacktests: {tally.count('done'):,} series scored, {tally.count('failed'):,} failed>"


def forecast_many(
    frame: Any,
    horizon: int | None = None,
    *,
    until: str | float | dt.date | None = None,
    level: float | Sequence[float] = 0.95,
    totals: int | None = None,
    id_column: Hashable | list[Any] = "unique_id",
    time: Hashable = "ds",
    column: Hashable = "y",
    regressors: str | Sequence[Hashable] | None = None,
    future: Any = None,
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    backlog: bool = False,
    variance: str | None = None,
    counts: bool | None = None,
    bounds: tuple[float | None, float | None] = (None, None),
    criterion: str = "bic",
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: Callable[[int, int], object] | None = None,
) -> ManyForecasts:
    """Forecasts each series of a long table, exactly as `lagwise.select(series).forecast(horizon)` would alone.

    A series that cannot be forecast is listed in `.failures`, and the others go on. The options from `period` up to
    `workers` are those of `lagwise.select`, and apply to every series.

    Args:
        frame: A pandas, polars, Arrow or Dask table with a row for each series and time, in any order.
        horizon: The number of steps. By default, those that the future rows cover, or some that suit the frequency.
        until: The last time to forecast, wherever each series ends; a month or a year is taken whole. With a horizon
            too, the forecast stops at whichever comes first.
        level: The probability of the interval, or a list of several.
        totals: Forecast the sums of each so many steps, as `Forecast.totals` does.
        id_column: The column that names the series, or a list of several.
        time: The column of dates or numbers. Those that are absent within a series are missing values.
        column: The column of values.
        regressors: The columns to regress on. One that is constant in a series is left out there.
        future: A table of the ids, times and regressors for the steps to forecast. Series share its rows if it lacks
            the ids that tell them apart. By default, the rows of `frame` past each series' last value.
        workers: The number of cores to use. By default, all.
        client: A `dask.distributed.Client`, to run on its cluster.
        progress: Called with the number of series done and their total; for a Dask table, of partitions.

    Returns:
        The tables of the forecasts, the models, the events and the failures.

    Raises:
        LagwiseError: If an option is wrong, or the table lacks a column or has no rows.

    Example:
        >>> import lagwise as lw
        >>> y = lw.example("elnino")[-120:]
        >>> frame = {"unique_id": "sea", "ds": y.index, "y": y.to_numpy()}
        >>> list(lw.forecast_many(frame, 6, level=[0.8, 0.95]).forecasts)
        ['unique_id', 'ds', 'mean', 'median', 'lower_80', 'upper_80', 'lower_95', 'upper_95']
    """
    options = options_of(locals())
    refuse_unsearchable(options)
    task = Forecaster(partial(chosen, options), horizon, levels_of(level), until, totals)
    done = run(task, frame, future, columns_of(id_column, time, column, regressors, options), workers, client, progress)
    return ManyForecasts(**done.tables, level=as_given(task.levels), notes=sentences(done.notes), _core=done)


def backtest_many(
    frame: Any,
    horizon: int | None = None,
    *,
    origins: int | None = None,
    window: int | None = None,
    level: float | Sequence[float] = 0.95,
    id_column: Hashable | list[Any] = "unique_id",
    time: Hashable = "ds",
    column: Hashable = "y",
    regressors: str | Sequence[Hashable] | None = None,
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    backlog: bool = False,
    variance: str | None = None,
    counts: bool | None = None,
    bounds: tuple[float | None, float | None] = (None, None),
    criterion: str = "bic",
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: Callable[[int, int], object] | None = None,
) -> ManyBacktests:
    """Backtests each series of a long table, exactly as `lagwise.backtest(series, horizon)` would alone.

    The arguments that are not listed are those of `lagwise.forecast_many`.

    Args:
        frame: A long table.
        horizon: The steps to forecast from each origin. By default, a number that suits each series.
        origins: How many, counted back from the end of each series. By default up to 20; each costs a selection.
        window: Estimate from only so many of the latest steps before each origin. By default, from all.
        regressors: The columns to regress on. Their values after an origin are taken as known.

    Returns:
        Every forecast with its outcome, and the scores of each series and of all, beside the naive forecast's.

    Raises:
        LagwiseError: If an option is wrong, or the table lacks a column or has no rows.

    Example:
        >>> import lagwise as lw
        >>> y = lw.example("elnino")[-120:]
        >>> result = lw.backtest_many({"unique_id": "sea", "ds": y.index, "y": y.to_numpy()}, 6, origins=3)
        >>> len(result.forecasts), list(result.overall)
        (18, ['mae', 'mase', 'coverage', 'wql'])
    """
    options = options_of(locals())
    refuse_unsearchable(options)
    levels = levels_of(level)
    task = Backtester(partial(chosen, options), horizon, levels, origins, window, naive_period(options.period))
    done = run(task, frame, None, columns_of(id_column, time, column, regressors, options), workers, client, progress)
    return ManyBacktests(
        **done.tables,
        overall=overall(done.tally, levels),
        level=as_given(levels),
        verdict=say(verdict(done.tally, levels)),
        notes=sentences(done.notes),
        _core=done,
    )
