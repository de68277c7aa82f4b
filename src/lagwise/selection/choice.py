"""The result of a selection: one model to read, and a weighted set of them to forecast with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.shown import Shown
from lagwise.arima.caveats import exactness
from lagwise.arima.estimate import Estimate, predictive_variance
from lagwise.arima.fitting import maxima
from lagwise.arima.new_data import appended
from lagwise.arima.problem import Data, pose
from lagwise.arima.result import Fit
from lagwise.forecast.result import Component, Dynamics, Forecast, future_index, horizon_for
from lagwise.selection.reasons import explained
from lagwise.selection.survey import SCREEN_PENALTY, Candidate, screen
from lagwise.terms.regressors import future_regressors

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.files import PathLike
    from lagwise._base.series import Floats, SeriesLike
    from lagwise.arima.specification import Specification
    from lagwise.selection.request import Request


class Findings(NamedTuple):
    """What the tests before the search found."""

    periods: tuple[float, ...]
    source: str  # of the periods: "given", "dates" or "data"
    strength: float | None = None  # of the season, if it decided the seasonal difference
    log_gain: float | None = None  # in AICc, if the log scale was tried
    exact: bool = False


class Choice(Shown):
    """What `lagwise.select` returns."""

    def __init__(
        self, request: Request, data: Data, candidates: Sequence[Candidate], findings: Findings, best: Fit | None = None
    ) -> None:
        """The first candidate is the one to present. `best` is its final fit, where that is known already."""
        self._request, self._data, self._candidates, self._findings = request, data, candidates, findings
        self._best = best

    @property
    def best(self) -> Fit:
        """One model to read: the lowest AICc at the tests' differencing, at its best maximum within the screen."""
        if self._best is None:
            self._best = self._refitted()
        return self._best

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasonal periods that were considered."""
        return self._findings.periods

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried, heaviest first, with its `weight` in the forecast and the `reason` if it was set aside.

        `aicc` is on the data's own scale whatever the transform, and compares models with the same d and D.
        """
        import pandas as pd

        rows = []
        for each in sorted(
            self._candidates, key=lambda candidate: (-candidate.weight, candidate.base.differences, candidate.aicc)
        ):
            specification, (p, q, seasonal_p, seasonal_q) = each.specification, each.orders
            d, seasonal_d = specification.differences
            scale = "none" if specification.power is None else "boxcox" if specification.power else "log"
            orders = p, d, q, seasonal_p, seasonal_d, seasonal_q
            reason = "" if each.weight else each.reason
            rows.append((specification.label, *orders, specification.constant, scale, each.aicc, each.weight, reason))
        return pd.DataFrame(rows, columns=["model", *"pdqPDQ", "constant", "transform", "aicc", "weight", "reason"])

    @property
    def notes(self) -> tuple[str, ...]:
        """How the season, the differencing and the scale were chosen."""
        return tuple(explained(self._request, self._findings, self._candidates, len(self._data.series.values)))

    def forecast(self, horizon: int | None = None, *, regressors: Any = None, bootstrap: bool = False) -> Forecast:
        """The weighted average of the candidates' forecasts. Its spread includes their disagreement.

        The arguments are those of `Fit.forecast`.
        """
        series, base = self._data.series, self._candidates[0].base
        horizon = horizon_for(series, horizon, base.period, regressors)
        index = None if regressors is None else future_index(series, horizon)
        future = future_regressors(regressors, base.regressors, horizon, index)
        scales: dict[float | None, dict[tuple[tuple[int, int], bool], list[Candidate]]] = {}
        for each in self._candidates:
            if each.weight:
                scales.setdefault(each.base.power, {}).setdefault(
                    (each.base.differences, each.base.constant), []
                ).append(each)
        components = [self._component(list(groups.values()), horizon, future) for groups in scales.values()]
        if len(components) > 1:
            median = np.asarray(sum(each.weight * each.value_at(0.0) for each in components))
            components = [each.widened(median) for each in components]
        return Forecast(series, components, partial(self._dynamics, horizon, future), self._forecast_notes, bootstrap)

    def append(self, y: SeriesLike | float, *, regressors: Any = None) -> Choice:
        """The same models and weights, with these observations after the last one. Nothing is estimated again."""
        return self._on(appended(self._data, self._request.terms.regressors, y, regressors))

    def _on(self, data: Data) -> Choice:
        best, candidates = self.best._on(data), self._candidates
        if self._request.choose_scale and np.nanmin(data.series.values) <= 0:  # the log scale has proved wrong
            kept = sum(each.weight for each in candidates if each.base.power is None)
            candidates = [
                replace(each, weight=each.weight / kept if each.base.power is None else 0.0) for each in candidates
            ]
        return Choice(self._request, data, candidates, self._findings, best)

    def save(self, path: PathLike) -> None:
        """Writes the models and their data as JSON, which `lagwise.load` opens."""
        from lagwise.storage.models import save_choice

        save_choice(self, path)

    def __repr__(self) -> str:
        return f"<Choice: {self._leader.label}, the best of {len(self._candidates)}>"

    @cached_property
    def _leader(self) -> Specification:
        return self._candidates[0].specification

    @property
    def _leader_aicc(self) -> float:
        return self._candidates[0].aicc

    def _again(self, data: Data) -> Choice:
        """The same request, answered afresh on other data."""
        from lagwise.selection.search import choose

        return choose(self._request, data)

    def _refitted(self) -> Fit:
        leader = self._candidates[0]
        found = maxima(self._leader, self._data, 0)
        own = pose(leader.base, self._data).survey(
            [leader.orders], leader.base.period, (leader.orders, leader.maximum[0]), True
        )[0]

        def merit(estimate: Estimate) -> float:
            return float(
                estimate.loglik - SCREEN_PENALTY / 2 * bool(screen(leader.orders, estimate.coefficients, leader.count))
            )

        if all(abs(each.loglik - own[2]) > 1e-3 for each in found):
            found.append(Estimate(*own, found[0].count, found[0].exact))
        found.sort(key=merit, reverse=True)
        return Fit(self._leader, self._data, [each for each in found if each.loglik <= found[0].loglik])

    def _component(self, groups: Sequence[Sequence[Candidate]], horizon: int, future: Floats | None) -> Component:
        """The normal distribution with the mean and variance of the mixture of one scale's candidates."""
        blocks, rows = [], []
        for members in groups:
            base, count = members[0].base, members[0].count
            problem = pose(base, self._data, horizon, future)
            blocks.append(problem.predict([((each.orders, base.period, ()), *each.maximum[:2]) for each in members]))
            for each in members:
                variance = predictive_variance(each.maximum[3], base.estimated + len(each.maximum[0]), count)
                variance *= not self._findings.exact
                rows.append((each.weight, each.weight * variance, each.weight * variance * problem.count / count))
        centres, shocks, estimation = np.concatenate(blocks).transpose(1, 0, 2)
        factors = np.array(rows).T
        weight = float(factors[0].sum())
        factors /= weight
        centre = centres[0] + factors[0] @ (centres - centres[0])
        spread = np.sqrt(factors[0] @ (centres - centre) ** 2 + factors[1] @ shocks + factors[2] @ estimation)
        # The data vouch for the log scale only over the range that they cover. Above it, growth is not compounded.
        tapered = base.power == 0 and self._request.choose_scale and not self._findings.exact
        return Component(
            weight, base.power, centre, spread, math.log(np.nanmax(self._data.series.values)) if tapered else None
        )

    def _forecast_notes(self) -> tuple[str, ...]:
        if self._findings.exact:
            return (exactness(self._leader),)
        weights = [each.weight for each in self._candidates if each.weight]
        if len(weights) == 1:
            return ()
        return (f"The forecast averages {len(weights)} models, and its interval allows for their disagreement.",)

    def _dynamics(self, horizon: int, future: Floats | None) -> Dynamics:
        """Those of the heaviest candidate, which stand for those of the average."""
        heaviest = max(self._candidates, key=lambda candidate: candidate.weight)
        estimate = Estimate(*heaviest.maximum, heaviest.count, self._findings.exact)
        fit = Fit(heaviest.specification, self._data, [estimate])
        return fit._dynamics(pose(heaviest.base, self._data, horizon, future).predict([fit._model])[0, 2])
