"""`backtest`, and the `Backtest` that it returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.deferred import pd
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.notes import Note
from lagwise._base.series import SeriesLike
from lagwise.arima.options import Options, Sinusoids, options_of
from lagwise.display.wording import say, sentences
from lagwise.evaluation.backtest import Trial, checked_window, naive_period, rolling
from lagwise.evaluation.scores import by_step, misses, scores_of
from lagwise.events.request import EventsLike
from lagwise.fronts.choice import Choice, model_behind
from lagwise.fronts.fit import Fit
from lagwise.selection.estimation import chosen
from lagwise.terms.coding import RegressorLags
from lagwise.terms.data import data_of
from lagwise.terms.holidays import Holidays


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Front[Trial]):
    """Forecasts from several origins in the past, beside those of a naive rule.

    Attributes:
        scores: The rows "model" and "naive", with the columns mae, mase, coverage and wql.
        by_step: A row for each step ahead, with the columns mae, mase, coverage, naive_mae, wql and naive_wql.
        table: A row for each forecast, with the columns origin (the last time that it saw), step, time, actual,
            median, lower, upper and naive.
        origins: Their number.
        horizon: The steps forecast from each.
        level: The probability that the intervals claim.
        period: The naive forecast repeats the last `period` values, and MASE divides by its past one-step MAE.
        window: The latest steps that each model was estimated from, or None for all.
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
    window: int | None
    verdict: str
    notes: tuple[str, ...]
    _core: Trial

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

    @property
    def wql(self) -> float:
        """The weighted quantile loss of the model's deciles. Missing if every outcome is 0."""
        return float(self.scores["wql"].iloc[0])

    def __repr__(self) -> str:
        return f"<Backtest of {self.horizon} steps from {self.origins} origins: MAE {self.mae:.4g}>"


def backtest(
    model: Fit | Choice | SeriesLike,
    horizon: int | None = None,
    *,
    origins: int | None = None,
    window: int | None = None,
    level: float = 0.95,
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    regressors: Any = None,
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
) -> Backtest:
    """Forecasts from origins in the past, estimating afresh at each from the values up to it.

    The options from `order` on are those of `lagwise.select`, and apply if `model` is a series.

    Args:
        model: A fit, whose order is kept; a choice, which is made again at each origin; or a series, to select for.
        horizon: The steps to forecast from each origin. By default, a number that suits the frequency and the length.
        origins: How many. By default up to 20, in the later half of the series, and a horizon apart if there is room.
        window: Estimate from only so many of the latest steps before each origin. By default, from all.
        level: The probability of the intervals.
        period: The season of the naive forecast; 1 repeats the last value. By default the model's, or the calendar's.
            For a series, it is also the option of `lagwise.select`.

    Returns:
        The scores of the model and of the naive forecast, and every forecast with its outcome.

    Raises:
        LagwiseError: If an option is wrong, the series is too short, or no origin can be forecast from.

    Example:
        >>> import lagwise as lw
        >>> result = lw.backtest(lw.example("sunspots"), 3, origins=5, window=100, period=1)
        >>> result.mae < float(result.scores.loc["naive", "mae"])
        True
    """
    options = options_of(locals())
    level, window = probability("level", level), checked_window(window)
    if isinstance(model, Fit | Choice):
        _refuse_options(options, regressors)
        fitted = model_behind(model)
        season = None if period is None else whole("period", period, 1)
    else:
        fitted, season = chosen(options, data_of(model, regressors)), naive_period(options.period)
    return backtest_of(rolling(fitted, fitted.refitted, horizon, origins, level, season, window=window))


def _refuse_options(options: Options, regressors: Any) -> None:
    given = [name for name in options.given if name != "period"]
    if regressors is not None:
        given.append("regressors")
    if given:
        raise LagwiseError(
            f"{given[0]} cannot apply: a fit or a choice is backtested with its own options. "
            "Leave it out, or pass the series in place of the model."
        )


def backtest_of(trial: Trial) -> Backtest:
    """Of a trial with one interval."""
    (own, naive), level, notes = misses(trial), trial.levels[""], list(trial.notes)
    scores = scores_of(own), scores_of(naive)
    if np.isnan(trial.scales[own.origins]).any():
        notes.append(Note("backtest.unscaled_origins"))
    mae, naive_mae, coverage = scores[0]["mae"], scores[1]["mae"], scores[0]["coverage"]
    return Backtest(
        scores=pd.DataFrame(scores, index=["model", "naive"]),
        by_step=by_step(own, naive),
        table=_table(trial),
        origins=len(trial.ends),
        horizon=trial.horizon,
        level=level,
        period=trial.period,
        window=trial.window,
        verdict=say(Note("backtest.verdict", mae=mae, naive_mae=naive_mae, coverage=coverage, level=level)),
        notes=sentences(notes),
        _core=trial,
    )


def _table(trial: Trial) -> pd.DataFrame:
    series, positions, last = trial.series, trial.positions.ravel(), (trial.ends - 1).repeat(trial.horizon)
    times = pd.RangeIndex(len(series.values)) if series.index is None else series.index
    return pd.DataFrame(
        {
            "origin": times[last],
            "step": positions - last,
            "time": times[positions],
            "actual": series.values[positions],
            **{name: trial.own[name].ravel() for name in ("median", "lower", "upper")},
            "naive": trial.naive["median"].ravel(),
        }
    )
