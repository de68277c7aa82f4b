"""The main job: from a series to a model, its explicit ACF, a verdict and a forecast."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import refuse_infinite
from lagwise._base.shown import Shown
from lagwise.arima.fitting import data_of
from lagwise.arima.result import Fit
from lagwise.evaluation.backtest import MOST_ORIGINS, rolling
from lagwise.evaluation.checks import MOST_LAGS, bootstrapped
from lagwise.evaluation.findings import spelled
from lagwise.forecast.result import MOST_HORIZON, future_index, horizon_for
from lagwise.jobs.counts import are_counts, backlog_hint, cut_at_zero
from lagwise.jobs.recipe import Recipe
from lagwise.jobs.updating import regressor_names, updated
from lagwise.terms.regressors import future_regressors as checked_future

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import SeriesLike
    from lagwise.arima.problem import Data
    from lagwise.arima.specification import Lags, Sinusoids
    from lagwise.evaluation.backtest import Backtest, Model, Report
    from lagwise.evaluation.checks import Check
    from lagwise.forecast.result import Forecast
    from lagwise.process.closed_form import ClosedForm
    from lagwise.sample.sinusoids import Sinusoid
    from lagwise.selection.choice import Choice

_NO_FUTURE = "There is no forecast, since it needs the future of the regressors. lagwise.analyze takes that."

Progress: TypeAlias = "Callable[[str], AbstractContextManager[Report | None]]"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(Shown):
    """What `lagwise.analyze` returns.

    Attributes:
        model: The single best model. It holds the data.
        choice: The selection behind it, or None if the order was given.
        formula: The model's ACF as a formula in the lag. None if the series has no noise, or the order is too high.
        check: The verdict, its findings, and the sample and model ACF.
        forecast: The distribution: of the average of the candidates, if there is a choice. None at a horizon of 0.
        table: The forecast to show, with the columns mean, median, lower and upper. For counts it is cut at 0.
            It has no rows at a horizon of 0.
        level: The probability of the table's intervals.
        counts: Whether the series is taken for counts, which cannot be negative.
        sinusoids: Those that the periodogram found, if it was asked to.
        backtest: None unless it was asked for.
        notes: How the model was chosen, and reasons for care.
        forecast_notes: How the forecast was made, why it is flat if it is, and whether it was cut.
    """

    model: Fit
    choice: Choice | None
    formula: ClosedForm | None
    check: Check
    forecast: Forecast | None
    table: pd.DataFrame
    level: float
    counts: bool
    sinusoids: tuple[Sinusoid, ...]
    backtest: Backtest | None
    notes: tuple[str, ...]
    forecast_notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Analysis: {self.model.label}, n = {self.model.n:,}>"


def analyze(
    y: SeriesLike,
    order: Sequence[Lags | None] | None = None,
    *,
    seasonal: Sequence[Lags | None] | None = None,
    period: float | Sequence[float] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    trend: int = 0,
    sinusoids: Sinusoids | str = (),
    regressors: Any = None,
    future_regressors: Any = None,
    fixed: Mapping[str, float] | None = None,
    backlog: bool = False,
    stationary: bool = False,
    max_order: int | None = None,
    method: str = "likelihood",
    starts: int | None = None,
    model: Model | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    lags: int | None = None,
    bootstrap: bool = False,
    counts: bool | None = None,
    backtest: bool = False,
    origins: int | None = None,
) -> Analysis:
    """Fits or selects a model, writes its ACF as a formula, checks it, and forecasts.

    With an order in full, that model is fitted, with the options of `lagwise.fit`. Otherwise `lagwise.select` chooses,
    with its own options: the best model is shown, and the forecast averages the candidates.

    Args:
        y: The series. NaN is a missing value.
        order: (p, d, q), with None in any place that is to be chosen.
        seasonal: (P, D, Q, period), likewise. The period may be left to `period`, the dates or the data.
        period: With an order and no `seasonal`, it asks for the seasonal order to be chosen.
        sinusoids: Periods, a dict of their harmonics, or "auto" for those that the periodogram finds.
        future_regressors: The rows of `regressors` for the steps to forecast.
        model: A fit or a choice to use as it is. Dated values of `y` extend its data; others take their place.
        horizon: The steps to forecast; 0 for none. By default, a number that suits the frequency.
        level: The probability of the intervals.
        lags: The last lag of the ACFs and of the Ljung-Box test.
        bootstrap: Take the shape of the forecast errors from the residuals.
        counts: Whether to cut the forecast table at 0. By default, if every value is a whole number of at least 0.
        backtest: Also repeat the whole analysis at origins in the past, and score its forecasts.
        origins: Their number. Giving it asks for a backtest.
    """
    recipe = Recipe(
        order=order,
        seasonal=seasonal,
        period=period,
        constant=constant,
        transform=transform,
        trend=trend,
        sinusoids=sinusoids,
        fixed=fixed,
        backlog=backlog,
        stationary=stationary,
        max_order=max_order,
        method=method,
        starts=starts,
    )
    plan = Plan(recipe, model, horizon, level, lags, bootstrap, counts, backtest, origins)
    return plan.run(y, regressors, future_regressors)


@dataclass(frozen=True)
class Plan:
    """The options of `analyze`, checked before any work is done."""

    recipe: Recipe
    saved: Model | None
    horizon: int | None
    level: float
    lags: int | None
    bootstrap: bool
    counts: bool | None
    backtest: bool
    origins: int | None

    def __post_init__(self) -> None:
        probability("level", self.level)
        for name, least, most in (("horizon", 0, MOST_HORIZON), ("lags", 1, MOST_LAGS), ("origins", 1, MOST_ORIGINS)):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), least, most)
        if self.saved is not None and not hasattr(self.saved, "_again"):
            raise LagwiseError(
                f"model must be a fit or a choice, not a {type(self.saved).__name__}. Open a file with lagwise.load."
            )
        if self.saved is not None and self.recipe.given:
            raise LagwiseError(f"{self.recipe.given[0]} cannot apply: a saved model is used as it is. Leave it out.")

    def run(self, y: Any, regressors: Any, future: Any, progress: Progress = lambda _: nullcontext()) -> Analysis:
        model, found, notes = self._model(y, regressors, future, progress)
        with progress("Refitting the best model"):
            best, choice = (model, None) if isinstance(model, Fit) else (model.best, model)
        values = model._data.series.values
        counts = are_counts(values) if self.counts is None else bool(self.counts)
        forecast, table, forecast_notes = self._forecast(model, future, counts)
        formula, no_formula = _formula(best)
        check = best.check(self.lags)
        notes += [*(choice.notes if choice else ()), *best.notes, *no_formula]
        if counts and not best._specification.backlog:
            notes += backlog_hint(values)
        return Analysis(
            model=best,
            choice=choice,
            formula=formula,
            check=bootstrapped(check) if self.bootstrap else check,
            forecast=forecast,
            table=table,
            level=float(self.level),
            counts=counts,
            sinusoids=found,
            backtest=self._backtest(model, counts, progress) if self.backtest or self.origins else None,
            notes=tuple(dict.fromkeys(notes)),
            forecast_notes=tuple(note for note in forecast_notes if note not in notes),
        )

    def _model(
        self, y: Any, regressors: Any, future: Any, progress: Progress
    ) -> tuple[Model, tuple[Sinusoid, ...], list[str]]:
        if self.saved is not None:
            model, how = updated(self.saved, y, regressors)
            self._check_future(model._data, regressor_names(model), future)
            return model, (), [how]
        data, names = data_of(y, regressors)
        refuse_infinite(data.series)
        self._check_future(data, names, future)
        with progress("Choosing a model" if self.recipe.selects else "Fitting") as report:
            model, found = self.recipe.estimate(data, names, report)
        return model, found, [_found_note(found)] if isinstance(self.recipe.sinusoids, str) else []

    def _check_future(self, data: Data, names: tuple[str, ...], future: Any) -> None:
        if future is not None and not names:
            raise LagwiseError("future_regressors continues regressors, but there are none. Give both, or neither.")
        if not names or self.horizon == 0:
            return
        if future is None:
            raise LagwiseError(
                f"The forecast needs future values of {', '.join(map(repr, names))}. In a file, add rows past the last "
                "observation; in Python, pass future_regressors. To fit without a forecast, give a horizon of 0."
            )
        horizon = horizon_for(data.series, self.horizon, regressors=future)
        checked_future(future, names, horizon, future_index(data.series, horizon))

    def _forecast(self, model: Model, future: Any, counts: bool) -> tuple[Forecast | None, pd.DataFrame, list[str]]:
        import pandas as pd

        if self.horizon == 0:
            return None, pd.DataFrame(columns=["mean", "median", "lower", "upper"], dtype=float), []
        forecast = model.forecast(self.horizon, regressors=future, bootstrap=self.bootstrap)
        table, notes, values = forecast.table(self.level), list(forecast.notes), model._data.series.values
        notes += ["The intervals take their shape from the residuals, by the bootstrap."] * bool(self.bootstrap)
        if counts:
            table, cut = cut_at_zero(table, values)
            notes += cut
        elif self.counts is None and np.nanmin(values) >= 0 > table["lower"].min():
            remedy = spelled("counts") if self.saved or self.recipe.backlog else spelled("transform", 0.5)
            notes.append(f"The series is never negative, but the interval goes below 0. Try {remedy}.")
        return forecast, table, notes

    def _backtest(self, model: Model, counts: bool, progress: Progress) -> Backtest:
        """The search for a period or for sinusoids is repeated too, so that it cannot see the future."""
        names = regressor_names(model)
        again = model._again if self.saved else lambda data: self.recipe.estimate(data, names)[0]
        floor = 0 if counts else -math.inf
        with progress("Backtesting") as report:
            horizon = self.horizon or None
            return rolling(
                model, again, horizon, self.origins, self.level, bootstrap=self.bootstrap, floor=floor, report=report
            )


def as_analysis(model: Model) -> Analysis:
    """A model as it is, with its own forecast at the default horizon, unless that needs future regressors."""
    import pandas as pd

    fit, choice = (model, None) if isinstance(model, Fit) else (model.best, model)
    forecast = model.forecast() if model._data.regressors is None else None
    formula, remarks = _formula(fit)
    notes = (*(choice.notes if choice else ()), *fit.notes, *remarks, *[_NO_FUTURE] * (forecast is None))
    return Analysis(
        model=fit,
        choice=choice,
        formula=formula,
        check=fit.check(),
        forecast=forecast,
        table=forecast.table() if forecast else pd.DataFrame(),
        level=0.95,
        counts=False,
        sinusoids=(),
        backtest=None,
        notes=tuple(dict.fromkeys(notes)),
        forecast_notes=tuple(note for note in (forecast.notes if forecast else ()) if note not in notes),
    )


def _formula(fit: Fit) -> tuple[ClosedForm | None, list[str]]:
    """The formula, or why there is none."""
    if fit._estimate.exact:
        return None, []
    try:
        return fit.process.closed_form("acf"), []
    except LagwiseError as problem:
        return None, [f"The ACF is not written as a formula. {problem}"]


def _found_note(found: tuple[Sinusoid, ...]) -> str:
    if not found:
        return "The periodogram shows no sinusoid to add."
    listed = ", ".join(f"{each.period:.5g} (amplitude {each.amplitude:.3g})" for each in found)
    lead = "a sinusoid of period" if len(found) == 1 else "sinusoids of periods"
    return f"The periodogram shows {lead} {listed}. The intervals take the period{'s' * (len(found) > 1)} as known."
