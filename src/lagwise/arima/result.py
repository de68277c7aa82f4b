"""A fitted model. Everything beyond the estimates is computed when it is first asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import labelled
from lagwise._base.shown import Shown
from lagwise.arima import inference
from lagwise.arima.caveats import caveats
from lagwise.arima.estimate import Estimate, aicc, predictive_variance
from lagwise.arima.new_data import appended, replaced
from lagwise.arima.problem import Data, differenced, known_part, pose, refuse_unusable, regression, unreported
from lagwise.forecast.result import Component, Dynamics, Forecast, future_index, horizon_for
from lagwise.sample.transform import backward, forward
from lagwise.terms.regressors import future_regressors

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.files import PathLike
    from lagwise._base.series import Floats, Labelled, SeriesLike
    from lagwise._kernel.model import Model
    from lagwise.arima.specification import Specification
    from lagwise.evaluation.checks import Check
    from lagwise.process.arma import ARMA


class Fit(Shown):
    """What `lagwise.fit` returns. Results over time are pandas Series if `y` was one, and otherwise arrays."""

    def __init__(
        self,
        specification: Specification,
        data: Data,
        maxima: Sequence[Estimate],
        covariance: inference.Covariance | None = None,
    ) -> None:
        """`maxima` starts with this fit's own. A `covariance` marks estimates that come from other data."""
        self._specification, self._data, self._estimate = specification, data, maxima[0]
        self._rivals, self._inherited = maxima[1:2], covariance

    @property
    def order(self) -> tuple[int, int, int]:
        return self._specification.order

    @property
    def seasonal(self) -> tuple[int, int, int, int] | None:
        return self._specification.seasonal

    @property
    def transform(self) -> str | float | None:
        """None, "log" or the Box-Cox power."""
        power = self._specification.power
        return "log" if power == 0 else power

    @property
    def label(self) -> str:
        """The model in a phrase, such as "ARIMA(1,1,0) with drift"."""
        return self._specification.label

    @property
    def n(self) -> int:
        """The number of values that are not missing."""
        return int(np.count_nonzero(~np.isnan(self._data.series.values)))

    @property
    def process(self) -> ARMA:
        """The stationary part: the series once transformed, differenced and rid of its regressors."""
        return self._process

    @property
    def sigma2(self) -> float:
        """The variance of the innovations, with no correction for degrees of freedom."""
        return self._estimate.sigma2

    @property
    def converged(self) -> bool:
        return self._estimate.converged

    @property
    def loglik(self) -> float:
        """The exact Gaussian log-likelihood of the series once transformed and differenced."""
        return self._likelihood[0]

    @property
    def aic(self) -> float:
        return -2 * self.loglik + 2 * (self._specification.estimated + 1)

    @property
    def aicc(self) -> float:
        return aicc(self.loglik, self._specification.estimated, self._likelihood[1])

    @property
    def bic(self) -> float:
        return -2 * self.loglik + (self._specification.estimated + 1) * math.log(max(self._likelihood[1], 1))

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each coefficient: estimate, std_error, the 95% bounds lower and upper, and p_value."""
        return inference.coefficient_table(self._rows)

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the estimated coefficients, from the observed information."""
        return inference.covariance_table(self._specification, self._covariance.matrix)

    @property
    def fitted(self) -> Labelled:
        """Each value's forecast from the values before it, on the data's scale. Missing where a residual is."""
        power = self._specification.power
        return self._labelled(backward(forward(self._data.series, power) - self._innovations[0], power), "fitted")

    @property
    def residuals(self) -> Labelled:
        """The one-step errors, on the transform's scale. Missing at gaps, and where the differencing starts."""
        return self._labelled(self._innovations[0], "residuals")

    @property
    def standardised_residuals(self) -> Labelled:
        """Each residual over its own standard deviation, which is larger at the start and after a gap."""
        return self._labelled(self._standardised, "standardised_residuals")

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons for care: roots near the unit circle, cancelling factors, a rival maximum, no convergence."""
        rival = self._estimate.loglik - self._rivals[0].loglik if self._rivals else None
        return tuple(caveats(self._specification, self._estimate, rival, self._covariance.observed))

    @property
    def equation(self) -> str:
        """The model written out, with its numbers."""
        from lagwise.arima.equation import lines

        return "\n".join("  ".join(line).rstrip() for line in lines(self))

    def check(self, lags: int | None = None) -> Check:
        """Tests the model's assumptions on its residuals, and says what to try where one fails."""
        from lagwise.evaluation.checks import check

        return check(self, lags)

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
        """
        specification, data, estimate = self._specification, self._data, self._estimate
        horizon = horizon_for(data.series, horizon, specification.period, regressors)
        index = None if regressors is None else future_index(data.series, horizon)
        future = future_regressors(regressors, specification.regressors, horizon, index)
        problem = pose(specification, data, horizon, future)
        centre, shocks, estimation = problem.predict([self._model])[0]
        if specification.fixed_slopes:
            centre += known_part(specification, data, horizon, future)[-horizon:]
        sigma2 = estimate.sigma2
        if parameter_uncertainty:
            sigma2 = predictive_variance(sigma2, specification.estimated, estimate.count)
        sigma2 *= not estimate.exact  # what is left of it is rounding error
        estimation *= problem.count / estimate.count * bool(parameter_uncertainty)
        component = Component(1.0, specification.power, centre, np.sqrt(sigma2 * (shocks + estimation)))
        return Forecast(data.series, [component], partial(self._dynamics, estimation), bootstrap=bootstrap)

    def fill(self) -> pd.DataFrame:
        """The series with its gaps filled from both sides: the columns value, std_error and filled.

        The coefficients are taken as known. Under a backlog, each report is spread over the steps that it covers.
        """
        import pandas as pd

        specification, data = self._specification, self._data
        values, variances = (each[specification.backlog :] for each in pose(specification, data).fill(self._model))
        filled = ~np.isnan(values)
        if data.regressors is not None:
            filled &= ~np.isnan(data.regressors).any(axis=1)
        values += known_part(specification, data)
        spread = np.sqrt(np.maximum(variances, 0) * self.sigma2)
        lower, middle, upper = (backward(values + score * spread, specification.power) for score in (-1, 0, 1))
        given = data.series.values
        error = np.where(filled, spread if specification.power is None else (upper - lower) / 2, given * 0)
        columns = {"value": np.where(filled, middle, given), "std_error": abs(error), "filled": filled}
        return pd.DataFrame(columns, index=data.series.index)

    def append(self, y: SeriesLike | float, *, regressors: Any = None) -> Fit:
        """The same model, with these observations after the last one. Nothing is estimated again."""
        return self._on(appended(self._data, self._specification.regressors, y, regressors))

    def apply(self, y: SeriesLike, *, regressors: Any = None) -> Fit:
        """The same model on another series. Nothing is estimated again; a trend or sinusoid starts over."""
        return self._on(replaced(self._specification.regressors, y, regressors))

    def save(self, path: PathLike) -> None:
        """Writes the model and its data as JSON, which `lagwise.load` opens."""
        from lagwise.storage.models import save_fit

        save_fit(self, path)

    def __repr__(self) -> str:
        return f"<Fit: {self.label}, n = {self.n:,}>"

    @property
    def _model(self) -> Model:
        return self._specification.shape, self._estimate.coefficients, self._estimate.slopes

    @cached_property
    def _slopes(self) -> list[float]:
        """Of every regressor, the fixed ones too."""
        fixed, free = self._specification.fixed_slopes, iter(self._estimate.slopes)
        return [fixed[j] if j in fixed else next(free) for j in range(len(self._specification.slope_names))]

    @cached_property
    def _process(self) -> ARMA:
        from lagwise.process.arma import ARMA

        specification = self._specification
        ar, ma, seasonal_ar, seasonal_ma = specification.parts(self._estimate.coefficients)
        steps = specification.period if specification.differences[1] else 1
        return ARMA(
            ar=ar,
            ma=ma,
            seasonal_ar=seasonal_ar,
            seasonal_ma=seasonal_ma,
            period=specification.period if seasonal_ar or seasonal_ma else None,
            sigma2=max(self.sigma2, 1e-300),
            mean=self._slopes[0] * steps if specification.constant else 0,
        )

    @cached_property
    def _likelihood(self) -> tuple[float, int]:
        """The log-likelihood of this data at the estimates, and its number of terms."""
        if self._estimate.loglik is not None and self._inherited is None:
            return self._estimate.loglik, self._estimate.count
        problem = pose(self._specification, self._data)
        best, variance = problem.evaluate(self._model)
        ratio = variance / self.sigma2
        return best + problem.count / 2 * (math.log(ratio) - ratio + 1) if problem.count else 0.0, problem.count

    @cached_property
    def _covariance(self) -> inference.Covariance:
        return self._inherited or inference.covariance(self._specification, self._data, self._estimate)

    @cached_property
    def _rows(self) -> list[inference.Row]:
        return inference.rows(self._specification, self._estimate.coefficients + self._slopes, self._covariance.matrix)

    @cached_property
    def _innovations(self) -> tuple[Floats, Floats]:
        errors, variances = pose(self._specification, self._data).innovations(self._model)
        return errors[self._specification.backlog :], variances[self._specification.backlog :]

    @cached_property
    def _standardised(self) -> Floats:
        errors, variances = self._innovations
        if self._estimate.exact and self._inherited is None:
            return errors * 0
        return errors / np.sqrt(np.maximum(variances, 1) * self.sigma2)  # less than 1 is rounding

    @cached_property
    def _stationary(self) -> Floats:
        """(n,): the series that the ARMA part describes, around `process.mean`. NaN where it is not known."""
        specification, data = self._specification, self._data
        slopes = [0.0, *self._slopes[1:]] if specification.constant else self._slopes
        values = forward(data.series, specification.power) - regression(specification, data, slopes)
        if specification.backlog:
            unknown = unreported(data.series)
            values[unknown | np.append(False, unknown[:-1])] = np.nan
        changes = differenced(specification, values)
        return np.concatenate([np.full(len(values) - len(changes), np.nan), changes])

    def _dynamics(self, estimation: Floats) -> Dynamics:
        weights = np.array(self.process.psi(len(estimation) - 1))
        d, seasonal_d = self._specification.differences
        for lag in (1,) * d + (self._specification.period,) * seasonal_d:
            cycles = np.append(weights, np.zeros(-len(weights) % lag)).reshape(-1, lag)
            weights = cycles.cumsum(axis=0).ravel()[: len(weights)]
        return Dynamics(weights, estimation, self._standardised[~np.isnan(self._standardised)])

    def _again(self, data: Data) -> Fit:
        """The same specification, estimated afresh on other data."""
        from lagwise.arima.fitting import estimated

        return estimated(self._specification, data, 0)

    def _on(self, data: Data) -> Fit:
        problem = pose(self._specification, data)
        refuse_unusable(self._specification, data, problem)
        if np.isnan(data.series.values).all():
            raise LagwiseError("Every value of y is missing. Pass a series with at least one value.")
        return Fit(self._specification, data, [self._estimate, *self._rivals], self._covariance)

    def _labelled(self, values: Floats, name: str) -> Labelled:
        return labelled(values, self._data.series.index, name)
