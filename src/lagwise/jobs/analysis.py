"""The main job: from a series to a model, its explicit ACF, a verdict and a forecast."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from lagwise._base.arguments import probability, truth, whole
from lagwise._base.deferred import pd
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.notes import Note
from lagwise._base.series import SeriesLike, refuse_infinite
from lagwise.arima.model import Arima
from lagwise.arima.options import Lags, Options, Sinusoids, options_of
from lagwise.display.wording import sentences
from lagwise.evaluation.backtest import MOST_ORIGINS, checked_window, rolling
from lagwise.evaluation.checks import MOST_LAGS, examined
from lagwise.events.request import EventsLike
from lagwise.forecast.limits import Limits
from lagwise.forecast.model import MOST_HORIZON, Report, steps_ahead
from lagwise.fronts.backtest import Backtest, backtest_of
from lagwise.fronts.check import Check, check_of
from lagwise.fronts.choice import Choice, model_behind
from lagwise.fronts.fit import Fit
from lagwise.fronts.forecast import Forecast
from lagwise.jobs.counts import backlog_hint
from lagwise.jobs.updating import updated
from lagwise.process.closed_form import ClosedForm
from lagwise.sample.amounts import are_counts
from lagwise.sample.sinusoids import Sinusoid
from lagwise.selection.advice import Review, options_behind
from lagwise.selection.ensemble import Ensemble
from lagwise.selection.estimation import estimated, leaves_a_choice, refuse_contradictions
from lagwise.terms.coding import RegressorLags
from lagwise.terms.data import Data, data_of
from lagwise.terms.holidays import Holidays

Progress: TypeAlias = Callable[[str], AbstractContextManager[Report | None]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(Front[Arima]):
    """What `lagwise.analyze` returns.

    Attributes:
        model: The single best model. It holds the data.
        choice: The selection behind it, or None if the order was given.
        formula: The model's ACF as a formula in the lag. None if the series has no noise, or the order is too high.
        check: The verdict, its findings, and the sample and model ACF.
        forecast: The distribution: of the average of the candidates, if there is a choice. None at a horizon of 0.
        table: The forecast to show, with the columns mean, median, lower and upper. It has no rows at a horizon of 0.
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
    _core: Arima  # that of `model`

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
    model: Fit | Choice | None = None,
    horizon: int | None = None,
    level: float = 0.95,
    lags: int | None = None,
    bootstrap: bool = False,
    counts: bool | None = None,
    backtest: bool = False,
    origins: int | None = None,
    window: int | None = None,
    variance: str | None = None,
    bounds: tuple[float | None, float | None] = (None, None),
    criterion: str = "bic",
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
    totals: int | None = None,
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
        totals: Forecast the sums of so many steps. The default horizon is then a whole number of them.
        backtest: Also repeat the whole analysis at origins in the past, and score its forecasts.
        origins: Their number. Giving it asks for a backtest.
        window: The backtest estimates from only so many steps before each origin. Giving it asks for one too.

    Returns:
        The model, its ACF, the verdict and the forecast. Print it, or pass it to `plot` or `report`.

    Raises:
        LagwiseError: As `fit` and `select` do, and if options contradict each other or future regressors are lacking.

    Example:
        >>> import lagwise as lw
        >>> analysis = lw.analyze(lw.ARMA([0.9, -0.5]).simulate(300, seed=1), horizon=5)
        >>> analysis.model.order, analysis.check.passed, len(analysis.table)
        ((2, 0, 0), True, 5)
    """
    plan = Plan(options_of(locals()), model, horizon, level, lags, bootstrap, backtest, origins, window, totals)
    return plan.run(y, regressors, future_regressors)


@dataclass(frozen=True)
class Plan:
    """The options of `analyze`, checked before any work is done."""

    options: Options
    saved: Fit | Choice | None
    horizon: int | None
    level: float
    lags: int | None
    bootstrap: bool
    backtest: bool
    origins: int | None
    window: int | None
    totals: int | None
    typed: Mapping[str, Sequence[str]] | None = None  # the command line by keyword, for advice to repeat

    def __post_init__(self) -> None:
        refuse_contradictions(self.options)
        probability("level", self.level)
        checked_window(self.window)
        for name in ("bootstrap", "backtest"):
            truth(name, getattr(self, name))
        for name, least, most in (
            ("horizon", 0, MOST_HORIZON),
            ("lags", 1, MOST_LAGS),
            ("origins", 1, MOST_ORIGINS),
            ("totals", 1, MOST_HORIZON),
        ):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), least, most)
        if not isinstance(self.saved, Fit | Choice | None):
            raise LagwiseError(
                f"model must be a fit or a choice, not a {type(self.saved).__name__}. Open a file with lagwise.load."
            )
        given = [name for name in self.options.given if name not in ("counts", "bounds")]
        if self.saved is not None and given:
            raise LagwiseError(f"{given[0]} cannot apply: a saved model is used as it is. Leave it out.")

    def run(self, y: Any, regressors: Any, future: Any, progress: Progress = lambda _: nullcontext()) -> Analysis:
        model, found, notes = self._model(y, regressors, future, progress)
        with progress("Refitting the best model"):
            specification = model.best.specification
        examination, options = examined(model.best, self.lags, self.bootstrap), None if self.saved else self.options
        review = Review(examination, options, self.lags, self.bootstrap, self.typed)
        analysis = _described(model, self._forecast(model, future), float(self.level), review)
        if self.options.counts is not None:
            analysis = replace(analysis, counts=self.options.counts)
        hints = backlog_hint(model.data.series.values) if analysis.counts and not specification.backlog else []
        cut = analysis.counts and specification.limits is None  # as the table of a model of format version 1 always was
        return replace(
            analysis,
            table=analysis.table.clip(lower=0) if cut else analysis.table,
            sinusoids=found,
            backtest=self._backtest(model, progress) if self.backtest or self.origins or self.window else None,
            notes=(*sentences(notes), *analysis.notes, *sentences(hints)),
        )

    def _forecast(self, model: Arima | Ensemble, future: Any) -> Forecast | None:
        if self.horizon == 0:
            return None
        size, (horizon, rows) = self.totals or 1, steps_ahead(model.data, self.horizon, future, model.summary.period)
        if self.horizon is None and future is None:
            horizon += -horizon % size
        return Forecast(model.predict(horizon, rows, bootstrap=self.bootstrap)).totals(size)

    def _model(
        self, y: Any, regressors: Any, future: Any, progress: Progress
    ) -> tuple[Arima | Ensemble, tuple[Sinusoid, ...], list[Note]]:
        if self.saved is not None:
            model, how = updated(model_behind(self.saved), y, regressors)
            self._check_future(model.data, future)
            limits = model.best.specification.limits
            if "bounds" in self.options.given:
                model = model.limited(self.options.limits)
            elif limits and self.options.counts is not None:
                model = model.limited(limits._replace(counts=self.options.counts))
            return model, (), [how]
        data = data_of(y, regressors)
        refuse_infinite(data.series)
        if not self.options.regressor_lags:  # otherwise the lags decide how many future rows it takes
            self._check_future(data, future)
        with progress("Choosing a model" if leaves_a_choice(self.options) else "Fitting") as report:
            model, found = estimated(self.options, data, report)
        if self.options.sinusoids is not None:
            return model, (), []
        return model, found, [Note("analysis.sinusoids", found=[(each.period, each.amplitude) for each in found])]

    def _check_future(self, data: Data, future: Any) -> None:
        if future is not None and not data.names:
            raise LagwiseError("future_regressors continues regressors, but there are none. Give both, or neither.")
        if not data.names or self.horizon == 0:
            return
        if future is None and not data.foresight:
            raise LagwiseError(
                f"The forecast needs future values of {', '.join(map(repr, data.names))}. In a file, add rows past the "
                "last observation; in Python, pass future_regressors. To fit without a forecast, give a horizon of 0."
            )
        steps_ahead(data, self.horizon, future)

    def _backtest(self, model: Arima | Ensemble, progress: Progress) -> Backtest:
        """The search for a period or for sinusoids is repeated too, so that it cannot see the future."""
        estimate = model.refitted if self.saved else lambda data: estimated(self.options, data)[0]
        with progress("Backtesting") as report:
            horizon = self.horizon or None
            trial = rolling(
                model,
                estimate,
                horizon,
                self.origins,
                self.level,
                window=self.window,
                bootstrap=self.bootstrap,
                report=report,
            )
        return backtest_of(trial)


def as_analysis(front: Fit | Choice) -> Analysis:
    """A model as it is, with its own forecast at the default horizon, unless that needs future regressors."""
    model = model_behind(front)
    review = Review(examined(model.best), model.options if isinstance(model, Ensemble) else options_behind(model))
    if model.data.foresight != 0:
        return _described(model, front.forecast(), 0.95, review)
    analysis = _described(model, None, 0.95, review)
    return replace(analysis, notes=analysis.notes + sentences([Note("analysis.no_future")]))


def _described(model: Arima | Ensemble, forecast: Forecast | None, level: float, review: Review) -> Analysis:
    fit, choice = Fit(model.best), Choice(model) if isinstance(model, Ensemble) else None
    formula, remarks = _formula(model.best)
    values, said = model.data.series.values, (model.best.specification.limits or Limits()).counts
    notes = tuple(dict.fromkeys((*(choice.notes if choice else ()), *fit.notes, *sentences(remarks))))
    return Analysis(
        model=fit,
        choice=choice,
        formula=formula,
        check=check_of(review),
        forecast=forecast,
        table=forecast.table(level)
        if forecast
        else pd.DataFrame(columns=["mean", "median", "lower", "upper"], dtype=float),
        level=level,
        counts=are_counts(values[~np.isnan(values)]) if said is None else said,
        sinusoids=(),
        backtest=None,
        notes=notes,
        forecast_notes=tuple(note for note in (forecast.notes if forecast else ()) if note not in notes),
        _core=model.best,
    )


def _formula(model: Arima) -> tuple[ClosedForm | None, list[Note]]:
    """The formula, or why there is none."""
    if model.estimate.exact:
        return None, []
    try:
        return model.process.closed_form("acf"), []
    except LagwiseError as problem:
        return None, [Note("analysis.no_formula", reason=str(problem))]
