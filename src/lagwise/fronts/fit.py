"""`fit`, and the `Fit` that it returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from lagwise._base.arguments import probability, truth
from lagwise._base.deferred import pd
from lagwise._base.files import PathLike
from lagwise._base.front import Front
from lagwise._base.series import Floats, Labelled, SeriesLike, labelled
from lagwise.arima import inference
from lagwise.arima.caveats import caveats
from lagwise.arima.effects import effects, without_events
from lagwise.arima.equation import lines
from lagwise.arima.model import Arima
from lagwise.arima.options import Lags, Sinusoids, options_of
from lagwise.display.wording import sentences
from lagwise.evaluation.checks import examined
from lagwise.events.request import EventsLike
from lagwise.forecast.model import steps_ahead
from lagwise.fronts.check import Check, check_of
from lagwise.fronts.forecast import Forecast
from lagwise.fronts.volatility import Volatility, volatility_of
from lagwise.process.arma import ARMA
from lagwise.selection.advice import Review, options_behind
from lagwise.selection.estimation import fitted
from lagwise.storage.models import save_fit
from lagwise.terms.coding import RegressorLags
from lagwise.terms.data import appended, data_of, replaced
from lagwise.terms.holidays import Holidays


def fit(
    y: SeriesLike,
    order: Sequence[Lags],
    *,
    seasonal: Sequence[Lags] | None = None,
    constant: bool | None = None,
    regressors: Any = None,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    transform: str | float | None = None,
    fixed: Mapping[str, float] | None = None,
    backlog: bool = False,
    starts: int | None = None,
    method: str = "likelihood",
    variance: str | None = None,
    counts: bool | None = None,
    bounds: tuple[float | None, float | None] = (None, None),
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
) -> Fit:
    """Fits a seasonal ARIMA model, or a regression with such errors, by exact Gaussian maximum likelihood.

    Args:
        y: The series. NaN is a missing value, anywhere.
        order: (p, d, q). In place of p or q, a list of lags fits those alone, as in ([1, 12], 0, 1).
        seasonal: (P, D, Q, period).
        constant: A mean, or with one difference a drift. If left out, a mean when nothing is differenced.
        regressors: An array, a DataFrame or a dict of columns, with a row for each value of `y`. Text and a
            Categorical become dummies. A step at which one is NaN counts as missing.
        trend: The degree of a polynomial in time, which counts from 1.
        sinusoids: Periods in steps, or a dict from each period to its number of harmonics.
        transform: "log", a Box-Cox power from 0 to 2, or "boxcox" to estimate the power.
        fixed: Coefficients to hold, by their names in the coefficient table, as in {"ar2": 0}.
        backlog: Take a count of 0, after the first count, for a step without a report, made up by the next report.
        starts: The number of local searches. If left out, a deterministic search for the global maximum.
        method: "likelihood", or for a pure autoregression "yule-walker" or "burg".
        variance: "steady" (the default), "auto" to follow the recent errors, or "garch" for GARCH(1,1).
        counts: Whether the values are counts. By default, if they are whole and not negative but for a few corrections.
            Counts are never forecast below 0, and small ones get whole numbers. False also lifts any other floor at 0.
        bounds: The lowest and highest value that the series can take, as in (0, 100). None leaves a side to the data.
        events: Interventions to estimate, as in [("shift", "1983-02"), ("outlier", "2020-03", "2020-06")]. The kinds
            are "outlier", "shift" and "fading". "auto", alone or in the list, also finds others.
        calendar: "auto" adds trading days, Easter and days of the month, where the dates show them clearly.
        holidays: A country such as "US" or "DE-BY", a list of dates, or a mapping of names to dates.
        regressor_lags: Each regressor's lags, as in {"lead": [3]}; or "auto" for the best run of lags up to 12.

    Returns:
        The estimates, with the data. Standard errors, checks and forecasts are computed when they are asked for.

    Raises:
        LagwiseError: If an option is wrong, or the series has too few values for the model, an infinite one, or one
            that the transform cannot take.

    Example:
        >>> import lagwise as lw
        >>> fit = lw.fit(lw.example("sunspots"), (2, 0, 0))
        >>> fit.coefficients.estimate.round(2).to_dict()
        {'ar1': 1.39, 'ar2': -0.69, 'mean': 49.66}
    """
    return Fit(fitted(options_of(locals()), data_of(y, regressors)))


class Fit(Front[Arima]):
    """What `lagwise.fit` returns. Results over time are pandas Series if `y` was one, and otherwise arrays."""

    def __init__(self, model: Arima) -> None:
        self._core = model

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        return self._core.specification.order

    @property
    def seasonal(self) -> tuple[int, int, int, int] | None:
        """(P, D, Q, period), or None."""
        return self._core.specification.seasonal

    @property
    def transform(self) -> str | float | None:
        """None, "log" or the Box-Cox power."""
        power = self._core.specification.power
        return "log" if power == 0 else power

    @property
    def label(self) -> str:
        """The model in a phrase, such as "ARIMA(1,1,0) with drift"."""
        return self._core.specification.label

    @property
    def n(self) -> int:
        """The number of values that are not missing."""
        return self._core.n

    @property
    def process(self) -> ARMA:
        """The stationary part: the series once transformed, differenced and rid of its regressors."""
        return self._core.process

    @property
    def sigma2(self) -> float:
        """The variance of the innovations, with no correction for degrees of freedom."""
        return self._core.estimate.sigma2

    @property
    def converged(self) -> bool:
        """Whether the search stopped at a maximum."""
        return self._core.estimate.converged

    @property
    def loglik(self) -> float:
        """The exact Gaussian log-likelihood of the series once transformed and differenced."""
        return self._core.likelihood[0]

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2 `loglik` + 2k, where k counts the estimated coefficients and the variance."""
        return self._core.criteria["AIC"]

    @property
    def aicc(self) -> float:
        """`aic`, corrected for a small sample. Infinite if there are too few values."""
        return self._core.criteria["AICc"]

    @property
    def bic(self) -> float:
        """Schwarz's criterion, -2 `loglik` + k log(m), where m counts the values left by differencing."""
        return self._core.criteria["BIC"]

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each coefficient: estimate, std_error, the 95% bounds lower and upper, and p_value."""
        return inference.coefficient_table(self._core.rows)

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the estimated coefficients, from the observed information."""
        return inference.covariance_table(self._core.specification, self._core.covariance.matrix)

    @property
    def fitted(self) -> Labelled:
        """Each value's forecast from the values before it, on the data's scale. Missing where a residual is."""
        return self._labelled(self._core.fitted, "fitted")

    @property
    def residuals(self) -> Labelled:
        """The one-step errors, on the transform's scale. Missing at gaps, and where the differencing starts."""
        return self._labelled(self._core.innovations.errors, "residuals")

    @property
    def standardised_residuals(self) -> Labelled:
        """Each residual over its own standard deviation, which is larger at the start and after a gap."""
        return self._labelled(self._core.standardised, "standardised_residuals")

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons for care: roots near the unit circle, cancelling factors, a rival maximum, no convergence."""
        return sentences(caveats(self._core))

    @property
    def equation(self) -> str:
        """The model written out, with its numbers."""
        return "\n".join("  ".join(line).rstrip() for line in lines(self._core))

    @cached_property
    def volatility(self) -> Volatility | None:
        """The GARCH model of the errors, if `variance="garch"` asked for one."""
        return volatility_of(self._core)

    def one_step(self, level: float = 0.95) -> pd.DataFrame:
        """Each past value beside its forecast from the values before it: the columns actual, median, lower and upper.

        The coefficients are those of the whole series. Forecasts are missing where the residuals are.

        Returns:
            A row for each step of the series.

        Raises:
            LagwiseError: If `level`, the probability of the interval, is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> lw.fit([3.5, 5.5, 4.5, 6.5, 5.5], (0, 1, 0)).one_step()["median"].tolist()
            [nan, 3.5, 5.5, 4.5, 6.5]
        """
        known, curves = self._core.one_step()
        score, series = NormalDist().inv_cdf((1 - probability("level", level)) / 2), self._core.data.series
        table = np.full((len(known), 4), np.nan)
        table[:, 0], table[known, 1:] = (
            series.values,
            np.column_stack([curves.at(each) for each in (0.0, score, -score)]),
        )
        return pd.DataFrame(table, index=series.index, columns=["actual", "median", "lower", "upper"])

    @property
    def events(self) -> pd.DataFrame:
        """A row for each event's term: time, kind ("outlier", "shift" or "fading"), effect and std_error.

        Effects are on the model's scale. A run of outliers has a row for each step.
        """
        rows = [(each.event.position, *each[1:4]) for each in effects(self._core) if each.event]
        table = pd.DataFrame(rows, columns=["time", "kind", "effect", "std_error"])
        table = table.astype({"time": int, "kind": str, "effect": float, "std_error": float})
        index = self._core.data.series.index
        return table if index is None else table.assign(time=index[table["time"].to_numpy()])

    def without_events(self) -> Labelled:
        """The series as it would have been without its events. Holidays and regressors keep their effects.

        Returns:
            A value for each step, on the data's scale. Those that no event touched are exactly as given.

        Example:
            >>> import lagwise as lw
            >>> y = [10, 11, 9, 10, 20, 21, 19, 20]
            >>> lw.fit(y, (0, 0, 0), events=[("shift", 4)]).without_events().round(6).tolist()
            [10.0, 11.0, 9.0, 10.0, 10.0, 11.0, 9.0, 10.0]
        """
        return self._labelled(without_events(self._core), "without_events")

    def check(self, lags: int | None = None) -> Check:
        """Tests the model's assumptions on its residuals, and says what to try where one fails.

        Args:
            lags: The last lag of the ACFs and of the Ljung-Box test. By default, one that suits the length and season.

        Returns:
            The verdict, and a finding for each check.

        Raises:
            LagwiseError: If `lags` is not a positive whole number.

        Example:
            >>> import lagwise as lw
            >>> y = lw.ARMA([0.9, -0.5]).simulate(300, seed=1)
            >>> lw.fit(y, (2, 0, 0)).check().passed
            True
            >>> lw.fit(y, (1, 0, 0)).check()["autocorrelation"].outcome
            'fail'
        """
        return check_of(Review(examined(self._core, lags), options_behind(self._core), lags))

    def forecast(
        self,
        horizon: int | None = None,
        *,
        regressors: Any = None,
        bootstrap: bool = False,
        parameter_uncertainty: bool = True,
    ) -> Forecast:
        """The distribution of the next values, on the data's scale.

        Args:
            horizon: The number of steps. By default, one that suits the frequency.
            regressors: The future rows of your own regressors. Trends and sinusoids extend themselves.
            bootstrap: Take the shape of the errors from the residuals, and not from the normal distribution.
            parameter_uncertainty: False treats the estimates as true, as R and statsmodels do.

        Returns:
            A distribution for each step, with future times if the series had times.

        Raises:
            LagwiseError: If the horizon is not from 1 to 100,000, or the future regressors do not cover it.

        Example:
            >>> import lagwise as lw
            >>> median = lw.fit(lw.example("sunspots"), (2, 0, 0)).forecast(3).median
            >>> median.index.year.tolist(), median.round().tolist()
            ([2009, 2010, 2011], [14.0, 32.0, 50.0])
        """
        model = self._core
        horizon, future = steps_ahead(model.data, horizon, regressors, model.specification.period)
        bootstrap, uncertain = truth("bootstrap", bootstrap), truth("parameter_uncertainty", parameter_uncertainty)
        return Forecast(model.predict(horizon, future, bootstrap=bootstrap, parameter_uncertainty=uncertain))

    def fill(self) -> pd.DataFrame:
        """The series with its gaps filled from both sides: the columns value, std_error and filled.

        The coefficients are taken as known. Under a backlog, each report is spread over the steps that it covers.

        Returns:
            A row for each step. `filled` marks those that were missing.

        Example:
            >>> import lagwise as lw
            >>> lw.fit([1, 3, 2, None, 6, 5], (0, 1, 0)).fill().value.round(6).tolist()
            [1.0, 3.0, 2.0, 4.0, 6.0, 5.0]
        """
        columns = dict(zip(("value", "std_error", "filled"), self._core.filled(), strict=True))
        return pd.DataFrame(columns, index=self._core.data.series.index)

    def append(self, y: SeriesLike | float, *, regressors: Any = None) -> Fit:
        """The same model, with these observations after the last one. Nothing is estimated again.

        Args:
            y: One value or several. If both they and the series have times, steps that they skip are missing values.
            regressors: Their rows of your own regressors.

        Returns:
            A new fit. This one is unchanged.

        Raises:
            LagwiseError: If their times do not follow the last one on its calendar, or their regressors are lacking.

        Example:
            >>> import lagwise as lw
            >>> y = lw.example("sunspots")
            >>> lw.fit(y[:"2000"], (2, 0, 0)).append(y["2001":])
            <Fit: ARIMA(2,0,0) with a mean, n = 309>
        """
        return Fit(self._core.on(appended(self._core.data, y, regressors)))

    def apply(self, y: SeriesLike, *, regressors: Any = None) -> Fit:
        """The same model on another series. Nothing is estimated again; a trend or sinusoid starts over.

        Returns:
            A new fit, with these coefficients and their standard errors, and the residuals and forecasts of `y`.

        Raises:
            LagwiseError: If `y` has no values or some that the transform cannot take, or `regressors` lacks a column.

        Example:
            >>> import lagwise as lw
            >>> y = lw.example("sunspots")
            >>> early = lw.fit(y[:"1899"], (2, 0, 0))
            >>> late = early.apply(y["1900":])
            >>> late.n, late.process == early.process
            (109, True)
        """
        return Fit(self._core.on(replaced(self._core.data, y, regressors)))

    def save(self, path: PathLike) -> None:
        """Writes the model and its data as JSON, which `lagwise.load` opens.

        Raises:
            LagwiseError: If the file cannot be written. It is written whole or not at all.

        Example:
            >>> import lagwise as lw
            >>> lw.fit(lw.example("sunspots"), (2, 0, 0)).save("fit.json")
            >>> lw.load("fit.json").order
            (2, 0, 0)
        """
        save_fit(self._core, path)

    def __repr__(self) -> str:
        return f"<Fit: {self.label}, n = {self.n:,}>"

    def _labelled(self, values: Floats, name: str) -> Labelled:
        return labelled(values, self._core.data.series.index, name)
