"""What to do about a failed check: other options are tried, and only those that do better are advised."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.arima.options import Options
from lagwise.evaluation.checks import STRUCTURAL, Examination, examined
from lagwise.events.request import Request
from lagwise.sample.transform import power_of
from lagwise.selection.estimation import estimated, leaves_a_choice
from lagwise.selection.scales import jacobian_logs

if TYPE_CHECKING:
    from lagwise.arima.model import Arima

# Each try costs about as much as the analysis did, so a long series gets fewer: so many, up to so many values.
_TRIES = ((8, 2_000), (3, 20_000), (1, math.inf))
_SLACK = 0.02  # by which the advised model's one-step variance may be larger, as its AICc estimates it
_LONGEST_AR, _LONGEST_SEASON, _FEWEST_SEASONS = 26, 400, 3
_FEW_SINUSOIDS = 3  # more are no user's choice, and would swamp a command
_RESTRICTIONS = ("order", "seasonal", "constant", "fixed", "method", "starts", "stationary", "max_order", "criterion")


class Advice(NamedTuple):
    options: Options
    bootstrap: bool
    label: str  # of the model that they give
    mended: frozenset[str]  # the findings that then no longer fail


@dataclass(frozen=True, eq=False)
class Review:
    """The checks of a model, with how it was asked for: the core of a `Check`."""

    examination: Examination
    options: Options | None  # None if the model was loaded, so that no command would see the same data
    lags: int | None = None
    bootstrap: bool = False
    typed: Mapping[str, Sequence[str]] | None = None  # the words of a command line, by keyword; None in Python

    @property
    def model(self) -> Arima:
        return self.examination.model

    @cached_property
    def advice(self) -> Advice | None:
        """The first try that mends every failure, or else the one that mends most. None may add a failure."""
        failures = self.examination.failures.keys()
        if self.options is None or not failures:
            return None
        best = self._judged(self.options, self.model) if "normality" in failures else None
        most = next(tries for tries, length in _TRIES if self.model.n <= length)
        for options in islice(self._tries(self.options), most):
            if best and best.mended == failures:
                break
            try:
                found = self._judged(options, estimated(options, self.model.data)[0].best)
            except LagwiseError:  # these data do not take those options
                continue
            if found and (not best or len(found.mended) > len(best.mended)):
                best = found
        return best

    def _judged(self, options: Options, model: Arima) -> Advice | None:
        if model.estimate.exact or _error(model) > _error(self.model) + _SLACK:
            return None
        before, after = self.examination.failures.keys(), examined(model, self.lags, self.bootstrap)
        left = after.failures.keys() - {"normality"}  # the bootstrap mends that
        if not after.results or not left < before:
            return None
        bootstrap = self.bootstrap or "normality" in after.failures
        return Advice(options, bootstrap, model.specification.label, frozenset(before - left))

    def _tries(self, given: Options) -> Iterator[Options]:
        """The least change first."""
        seen = [_settings(given)]
        for options in self._changes(given):
            if _settings(options) not in seen:
                seen.append(_settings(options))
                yield options

    def _changes(self, given: Options) -> Iterator[Options]:
        failures, specification = self.examination.failures, self.model.specification
        if not leaves_a_choice(given) and failures.keys() & STRUCTURAL <= {"mean"}:
            if "variance" in failures and failures["variance"].note.kind == "checks.follows_level":
                yield from self._scales(given)
            yield replace(given, **self._additions(given))
        free = replace(given, **{name: getattr(Options, name) for name in (*_RESTRICTIONS, "transform", "variance")})
        yield free
        if given.events is not None and "auto" not in given.events:
            yield (free := replace(free, events=(*given.events, "auto") if given.events else None))
        lags = {name: each.note.facts["lag"] for name, each in failures.items() if "lag" in each.note.facts}
        period = lags.get("seasonal", 0)
        if specification.period < period <= min(_LONGEST_SEASON, self.model.n / _FEWEST_SEASONS):
            yield from (replace(free, seasonal=(*orders, period)) for orders in ((0, 1, 1), (1, 0, 0)))
        if failures.keys() & STRUCTURAL:
            yield replace(free, criterion="aicc")
            for lag in self._reaches():
                yield replace(free, order=(lag, None, 0))
            yield replace(free, sinusoids=None)
        yield from self._scales(free)
        if "variance" in failures:
            yield replace(free, variance="garch")

    def _scales(self, options: Options) -> list[Options]:
        """On each of the other scales that the data allow."""
        lowest, own = np.nanmin(self.model.data.series.values), self.model.specification.power
        if options.backlog or lowest < 0:
            return []
        scales: tuple[str | float, ...] = ("log", 0.5, "none") if lowest > 0 else (0.5, "none")
        return [replace(options, transform=each) for each in scales if power_of(each) != own]

    def _additions(self, given: Options) -> dict[str, Any]:
        """What a model that is given in full can gain without another order."""
        failed, specification = self.examination.failures.keys(), self.model.specification
        additions: dict[str, Any] = {}
        if "mean" in failed and sum(specification.differences) < 2:
            additions["constant"] = True
        if failed - STRUCTURAL and specification.variance == "steady":
            additions["variance"] = "auto"
        if "outliers" in failed and "auto" not in (given.events or ()):
            additions["events"] = (*(given.events or ()), "auto")
        return additions

    def _reaches(self) -> list[int]:
        """AR orders that reach the residuals' strongest correlation, and then their last clear one."""
        residual = self.examination.residual_acf
        if residual is None:
            return []
        last = min(_LONGEST_AR, residual.n // 8)
        sizes = abs(residual.values[1 : last + 1]) / residual.white_noise_band[1 : last + 1]
        clear = np.flatnonzero(sizes > 1)
        return [int(sizes.argmax()) + 1, int(clear[-1]) + 1] if len(clear) else []


def options_behind(model: Arima) -> Options:
    """Those that fit this model again, for one that did not come from an analysis."""
    specification = model.specification
    power, limits, request = specification.power, specification.limits, specification.request or Request()
    return Options(
        order=specification.order,
        seasonal=specification.seasonal,
        constant=None if specification.constant != any(specification.differences) else specification.constant,
        transform="boxcox" if specification.power_estimated else "log" if power == 0 else power,
        trend=specification.trend,
        sinusoids=specification.sinusoids if len(specification.sinusoids) <= _FEW_SINUSOIDS else None,
        fixed=specification.fixed,
        backlog=specification.backlog,
        method=specification.method,
        variance=None if specification.variance == "steady" else specification.variance,
        counts=limits.counts if limits else None,
        bounds=(limits.lowest, limits.highest) if limits else (None, None),
        events=(*request.given, *(["auto"] if request.find else ())) or None,
        calendar="auto" if request.calendar else None,
        holidays=request.holidays,
        regressor_lags=request.lags,
    )


def _settings(options: Options) -> dict[str, Any]:
    return {name: getattr(options, name) for name in options.given}


def _error(model: Arima) -> float:
    """The AICc for each value, on the data's scale: the log of the one-step variance, plus a constant."""
    power, count, values = model.specification.power, model.likelihood[1], model.data.series.values
    logs = 0.0 if power is None else (1 - power) * float(jacobian_logs(values[~np.isnan(values)])[-count:].sum())
    return (model.criteria["AICc"] + 2 * logs) / count
