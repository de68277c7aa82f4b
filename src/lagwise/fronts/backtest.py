"""`backtest`, and the `Backtest` that it returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lagwise._base.front import Front
from lagwise.display.wording import say, sentences
from lagwise.evaluation.backtest import Trial, rolling
from lagwise.evaluation.scores import scored
from lagwise.fronts.choice import Choice, model_behind, select
from lagwise.fronts.fit import Fit

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import SeriesLike


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Front[Trial]):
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

    def __repr__(self) -> str:
        return f"<Backtest of {self.horizon} steps from {self.origins} origins: MAE {self.mae:.4g}>"


def backtest(
    model: Fit | Choice | SeriesLike,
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
    front = model if isinstance(model, Fit | Choice) else select(model, period=period)
    fitted = model_behind(front)
    return backtest_of(rolling(fitted, fitted.refitted, horizon, origins, level, period))


def backtest_of(trial: Trial) -> Backtest:
    scores = scored(trial)
    return Backtest(
        scores=scores.overall,
        by_step=scores.by_step,
        table=scores.table,
        origins=len(trial.cells) // trial.horizon,
        horizon=trial.horizon,
        level=trial.level,
        period=trial.period,
        verdict=say(scores.verdict),
        notes=sentences(scores.notes),
        _core=trial,
    )
