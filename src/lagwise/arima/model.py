"""One fitted model. Everything beyond the estimates is computed when it is first asked for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise.arima import inference
from lagwise.arima.clocked import slots_of
from lagwise.arima.effects import with_doubt
from lagwise.arima.estimate import Estimate, aicc, predictive_variance
from lagwise.arima.fitting import estimates
from lagwise.arima.problem import differenced, known_part, pose, refuse_unusable, regression, unreported
from lagwise.events.carrying import carried
from lagwise.events.discovery import completed
from lagwise.forecast.blend import Component
from lagwise.forecast.distribution import Curves, Dynamics, Joint
from lagwise.forecast.garch import fit_garch
from lagwise.forecast.limits import Limits, limited
from lagwise.forecast.model import Innovations, Prediction, Summary
from lagwise.forecast.noise import Garch, Noise, filtered, local_noise, spread_of, tail_notes, variance_notes
from lagwise.sample.transform import backward, forward
from lagwise.terms.events import Event, run_name, runs
from lagwise.timeline.clock import on_clock

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise._kernel.model import Model as KernelModel
    from lagwise.arima.specification import Specification
    from lagwise.process.arma import ARMA
    from lagwise.terms.data import Data

_FEW_SLOPES = 4  # with more, it is quicker to take the regression out than to pose it

_ACCIDENTS = 2  # events


class Arima:
    """A `forecast.model.Model`, and the core of a `Fit`."""

    def __init__(
        self,
        specification: Specification,
        data: Data,
        maxima: Sequence[Estimate],
        inherited: inference.Covariance | None = None,
        garch: Garch | None = None,
    ) -> None:
        """`maxima` starts with this model's own. An `inherited` covariance marks estimates from other data.

        `garch` is given with those, and is otherwise estimated when it is first needed.
        """
        self.specification, self.data, self.inherited = specification, data, inherited
        self.estimate, self.rivals = maxima[0], maxima[1:2]
        self.inherited_garch = garch

    @classmethod
    def estimated(cls, specification: Specification, data: Data, starts: int | None = None) -> Arima:
        specification, maxima = estimates(specification, data, starts or 0)
        model = cls(specification, data, maxima)
        if specification.variance == "garch":
            model.noise  # noqa: B018  # so that too short a series is refused now
        return model

    def refitted(self, data: Data) -> Arima:
        """`data` may lack some of the regressors. Whatever was found is looked for afresh."""
        return self.estimated(*completed(self.specification, data))

    def on(self, data: Data) -> Arima:
        specification = carried(self.specification, self.data.series, data.series)
        refuse_unusable(specification, data, pose(specification, data))
        if np.isnan(data.series.values).all():
            raise LagwiseError("Every value of y is missing. Pass a series with at least one value.")
        garch = self.noise.model if self.specification.variance == "garch" and self.noise else None
        return Arima(specification, data, [self.estimate, *self.rivals], self.covariance, garch)

    def limited(self, limits: Limits) -> Arima:
        specification = replace(self.specification, limits=limits)
        return Arima(specification, self.data, [self.estimate, *self.rivals], self.inherited, self.inherited_garch)

    def predict(
        self, horizon: int, future: Floats | None = None, *, bootstrap: bool = False, parameter_uncertainty: bool = True
    ) -> Prediction:
        specification, data, estimate = self.specification, self.data, self.estimate
        problem = pose(specification, data, horizon, future)
        centre, shocks, estimation = problem.predict([self.parameters])[0]
        if specification.fixed_slopes:
            centre += known_part(specification, data, horizon, future)[-horizon:]
        sigma2 = 0.0 if estimate.exact else estimate.sigma2  # what is left of it is rounding error
        if parameter_uncertainty:
            sigma2 = predictive_variance(sigma2, specification.estimated, estimate.count)
        estimation *= problem.count / estimate.count if parameter_uncertainty else 0
        variance, tails = spread_of(self.noise_ahead, shocks, estimation)
        spread = np.sqrt(sigma2 * variance)
        component = Component(specification.power, centre, spread, None if bootstrap else tails)
        return self.prediction(
            component, horizon, partial(self.dynamics, estimation), bootstrap, (specification.period,)
        )

    def prediction(
        self,
        curves: Curves,
        horizon: int,
        dynamics: Callable[[], Dynamics],
        bootstrap: bool,
        periods: Sequence[float],
        notes: Sequence[Note] = (),
    ) -> Prediction:
        """Of these curves, within the limits of the series. Steps can be closed at any of the `periods`."""
        specification, series = self.specification, self.data.series
        notes = [*notes, *variance_notes(self.noise), *tail_notes(self.noise_ahead)]
        if bootstrap:
            notes.append(Note("forecast.bootstrapped"))
        if found := [event for event in self.events if not event.given]:
            notes.append(Note("events.allowed_for", names=[run_name(run) for run in runs(found)]))
        curves, doubts = with_doubt(self, curves, horizon)
        notes += doubts
        if specification.limits:
            curves, remarks = limited(curves, series, specification.limits, periods, specification.backlog)
            notes += remarks
        joint, limits = Joint(curves, horizon, dynamics, bootstrap), self.specification.limits
        return Prediction(series, horizon, joint, notes, events=self.events, counts=limits.counts if limits else None)

    def one_step(self) -> tuple[NDArray[np.bool_], Curves]:
        """The steps that have a forecast from the values before them, and its curves at those."""
        specification, (errors, variances), noise = self.specification, self.innovations, self.noise
        known = ~np.isnan(errors)
        variances = variances * noise.variances[:-1] if noise else variances
        centre = (forward(self.data.series, specification.power) - errors)[known]
        spread = np.sqrt(variances[known] * (0.0 if self.estimate.exact else self.estimate.sigma2))
        curves: Curves = Component(
            specification.power, centre, spread, noise and np.full(len(centre), noise.model.tail)
        )
        if specification.limits and known.any():
            curves = limited(curves, self.data.series, specification.limits, (), specification.backlog)[0]
        return known, curves

    def filled(self) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Each (n,): the series with its gaps filled from both sides, the standard errors, and which were filled."""
        specification, data = self.specification, self.data
        values, variances = (each[specification.backlog :] for each in pose(specification, data).fill(self.parameters))
        filled = ~np.isnan(values)
        if (columns := data.span().regressors) is not None:
            filled &= ~np.isnan(columns).any(axis=1)
        values += known_part(specification, data)
        spread = np.sqrt(np.maximum(variances, 0) * self.estimate.sigma2)
        lower, middle, upper = (backward(values + score * spread, specification.power) for score in (-1, 0, 1))
        given = data.given.values
        error = np.where(filled, spread if specification.power is None else (upper - lower) / 2, given * 0)
        return np.where(filled, middle, given), abs(error), filled

    @property
    def best(self) -> Arima:
        """The one model to read, as an ensemble has."""
        return self

    @property
    def summary(self) -> Summary:
        specification, period = self.specification, self.specification.period
        periods = (period,) if period > 1 else None
        return Summary(specification.label, period, periods, self.criteria["AICc"], bool(specification.events))

    @property
    def events(self) -> list[Event]:
        """Those that begin within the data."""
        return [event for event in self.specification.events if 0 <= event.position < len(self.data.series.values)]

    @property
    def n(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.data.series.values)))

    @property
    def noiseless(self) -> bool:
        """Whether these very data leave no error."""
        return self.estimate.exact and self.inherited is None

    @property
    def criteria(self) -> dict[str, float]:
        (loglik, count), estimated = self.likelihood, self.specification.estimated
        return {
            "AIC": -2 * loglik + 2 * (estimated + 1),
            "AICc": aicc(loglik, estimated, count),
            "BIC": -2 * loglik + (estimated + 1) * math.log(max(count, 1)),
        }

    @property
    def fitted(self) -> Floats:
        """(n,): the one-step forecasts, on the data's scale."""
        power = self.specification.power
        return backward(forward(self.data.series, power) - self.innovations.errors, power)

    @property
    def parameters(self) -> KernelModel:
        """As the kernel takes them."""
        return self.specification.shape, self.estimate.coefficients, self.estimate.slopes

    @cached_property
    def slopes(self) -> list[float]:
        """Of every regressor, the fixed ones too."""
        fixed, free = self.specification.fixed_slopes, iter(self.estimate.slopes)
        return [fixed[j] if j in fixed else next(free) for j in range(len(self.specification.slope_names))]

    @cached_property
    def process(self) -> ARMA:
        from lagwise.process.arma import ARMA

        specification = self.specification
        ar, ma, seasonal_ar, seasonal_ma = specification.parts(self.estimate.coefficients)
        steps = specification.period if specification.differences[1] else 1
        return ARMA(
            ar=ar,
            ma=ma,
            seasonal_ar=seasonal_ar,
            seasonal_ma=seasonal_ma,
            period=specification.period if seasonal_ar or seasonal_ma else None,
            sigma2=max(self.estimate.sigma2, 1e-300),
            mean=self.slopes[0] * steps if specification.constant else 0,
        )

    @cached_property
    def likelihood(self) -> tuple[float, int]:
        """The log-likelihood of this data at the estimates, and its number of terms."""
        if self.estimate.loglik is not None and self.inherited is None:
            return self.estimate.loglik, self.estimate.count
        problem = pose(self.specification, self.data)
        best, variance = problem.evaluate(self.parameters)
        ratio = variance / self.estimate.sigma2
        return best + problem.count / 2 * (math.log(ratio) - ratio + 1) if problem.count else 0.0, problem.count

    @cached_property
    def covariance(self) -> inference.Covariance:
        return self.inherited or inference.covariance(self.specification, self.data, self.estimate)

    @cached_property
    def rows(self) -> list[inference.Row]:
        return inference.rows(self.specification, self.estimate.coefficients + self.slopes, self.covariance.matrix)

    @cached_property
    def slope_rows(self) -> list[inference.Row]:
        """The last of `rows`, without the work that only the others need."""
        specification = self.specification
        covariance = self.inherited or inference.covariance(specification, self.data, self.estimate, profile=False)
        rows = inference.rows(specification, self.estimate.coefficients + self.slopes, covariance.matrix)
        return rows[len(rows) - len(self.slopes) :]

    @cached_property
    def innovations(self) -> Innovations:
        specification, model, less = self.specification, self.parameters, None
        if len(self.slopes) > _FEW_SLOPES:
            less = regression(specification, self.data, self.slopes)
            specification, model = specification.bare(False), (*model[:2], ())
        errors, variances = pose(specification, self.data, less=less).innovations(model)
        return Innovations(errors[self.specification.backlog :], variances[self.specification.backlog :])

    @cached_property
    def standardised(self) -> Floats:
        errors, variances = self.innovations
        if self.noiseless:
            return errors * 0
        return errors / np.sqrt(np.maximum(variances, 1) * self.estimate.sigma2)  # less than 1 is rounding

    @cached_property
    def noise(self) -> Noise | None:
        """The changing variance of `standardised`, and its tails. None for a steady variance and normal errors."""
        variance = self.specification.variance
        if variance == "steady" or self.estimate.exact:
            return None
        if variance == "auto":
            return local_noise(self.standardised)
        return filtered(self.inherited_garch or fit_garch(self.standardised), self.standardised)

    @cached_property
    def noise_ahead(self) -> Noise | None:
        """For forecasts. A typo and a break may be accidents, but where more events were found, more will come: so all
        but the largest two count as errors again.
        """
        found = runs(event for event in self.events if not event.given)
        if len(found) <= _ACCIDENTS or self.specification.variance != "auto" or self.estimate.exact:
            return self.noise
        sizes = dict(zip(self.specification.events[::-1], self.slopes[::-1], strict=False))
        errors = self.standardised.copy()
        for run in sorted(found, key=lambda run: max(abs(sizes[event]) for event in run))[:-_ACCIDENTS]:
            for event in run:
                errors[event.position] = sizes[event] / math.sqrt(self.estimate.sigma2)
        return local_noise(errors)

    @cached_property
    def studentised(self) -> Floats:
        """(n,): each residual over its own standard deviation, with the changing variance allowed for."""
        return self.standardised / np.sqrt(self.noise.variances[:-1]) if self.noise else self.standardised

    @cached_property
    def stationary(self) -> Floats:
        """(n,): the series that the ARMA part describes, around `process.mean`. NaN where it is not known."""
        specification, data = self.specification, self.data
        slopes = [0.0, *self.slopes[1:]] if specification.constant else self.slopes
        values = forward(data.series, specification.power) - regression(specification, data, slopes)
        if specification.backlog:
            unknown = unreported(data.series)
            values[unknown | np.append(False, unknown[:-1])] = np.nan
        places = slots_of(specification, data.series)
        if places is not None:
            values = on_clock(data.series, values, specification.period)
        changes = differenced(specification, values)
        changes = np.concatenate([np.full(len(values) - len(changes), np.nan), changes])
        return changes if places is None else changes.take(places, mode="clip")

    def dynamics(self, estimation: Floats) -> Dynamics:
        weights = np.array(self.process.psi(len(estimation) - 1))
        d, seasonal_d = self.specification.differences
        for lag in (1,) * d + (self.specification.period,) * seasonal_d:
            cycles = np.append(weights, np.zeros(-len(weights) % lag)).reshape(-1, lag)
            weights = cycles.cumsum(axis=0).ravel()[: len(weights)]
        return Dynamics(weights, estimation, self.studentised[~np.isnan(self.studentised)])
