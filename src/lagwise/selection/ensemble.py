"""The outcome of a selection: one model to read, and a weighted set of them to forecast with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note
from lagwise.arima.estimate import Estimate, predictive_variance
from lagwise.arima.model import Arima
from lagwise.arima.problem import pose
from lagwise.forecast.blend import Blend, Component, Dynamics
from lagwise.forecast.model import Innovations, Prediction, Report, Summary
from lagwise.selection.best import best_model
from lagwise.selection.reasons import reasons
from lagwise.selection.search import Findings, search
from lagwise.selection.survey import Candidate

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data


class Ensemble:
    """A `forecast.model.Model`, and the core of a `Choice`."""

    def __init__(
        self,
        options: Options,
        data: Data,
        candidates: Sequence[Candidate],
        findings: Findings,
        best: Arima | None = None,
    ) -> None:
        """The first candidate is the one to present. `best` is its final fit, where that is known already."""
        self.options, self.data, self.candidates, self.findings = options, data, candidates, findings
        self._best = best

    @classmethod
    def chosen(cls, options: Options, data: Data, report: Report | None = None) -> Ensemble:
        return cls(options, data, *search(options, data, report))

    def refitted(self, data: Data) -> Ensemble:
        return self.chosen(self.options, data)

    def on(self, data: Data) -> Ensemble:
        best, candidates = self.best.on(data), self.candidates
        if self.options.choose_scale and np.nanmin(data.series.values) <= 0:  # the log scale has proved wrong
            kept = sum(each.weight for each in candidates if each.base.power is None)
            candidates = [
                replace(each, weight=each.weight / kept if each.base.power is None else 0.0) for each in candidates
            ]
        return Ensemble(self.options, data, candidates, self.findings, best)

    def predict(self, horizon: int, future: Floats | None = None, *, bootstrap: bool = False) -> Prediction:
        scales: dict[float | None, dict[tuple[tuple[int, int], bool], list[Candidate]]] = {}
        for each in self.candidates:
            if each.weight:
                scales.setdefault(each.base.power, {}).setdefault(
                    (each.base.differences, each.base.constant), []
                ).append(each)
        components = [self._component(list(groups.values()), horizon, future) for groups in scales.values()]
        if len(components) > 1:
            median = np.asarray(sum(each.weight * each.value_at(0.0) for each in components))
            components = [each.widened(median) for each in components]
        blend = Blend(components, partial(self._dynamics, horizon, future), bootstrap)
        return Prediction(self.data.series, horizon, blend, self._forecast_notes)

    @property
    def best(self) -> Arima:
        if self._best is None:
            self._best = best_model(self.candidates, self.data)
        return self._best

    @cached_property
    def _leader(self) -> Specification:
        """That of `best`, without the cost of its global search."""
        return self.candidates[0].specification

    @property
    def summary(self) -> Summary:
        first = self.candidates[0]
        return Summary(self._leader.label, first.base.period, self.findings.periods, first.aicc)

    @property
    def innovations(self) -> Innovations:
        return self.best.innovations

    @property
    def notes(self) -> list[Note]:
        return list(reasons(self.options, self.findings, self.candidates, len(self.data.series.values)))

    def _component(self, groups: Sequence[Sequence[Candidate]], horizon: int, future: Floats | None) -> Component:
        """The normal distribution with the mean and variance of the mixture of one scale's candidates."""
        blocks, rows = [], []
        for members in groups:
            base, count = members[0].base, members[0].count
            problem = pose(base, self.data, horizon, future)
            blocks.append(problem.predict([((each.orders, base.period, ()), *each.maximum[:2]) for each in members]))
            for each in members:
                variance = predictive_variance(each.maximum[3], base.estimated + len(each.maximum[0]), count)
                if self.findings.exact:
                    variance = 0.0
                rows.append((each.weight, each.weight * variance, each.weight * variance * problem.count / count))
        centres, shocks, estimation = np.concatenate(blocks).transpose(1, 0, 2)
        factors = np.array(rows).T
        weight = float(factors[0].sum())
        factors /= weight
        centre = centres[0] + factors[0] @ (centres - centres[0])
        spread = np.sqrt(factors[0] @ (centres - centre) ** 2 + factors[1] @ shocks + factors[2] @ estimation)
        # The data vouch for the log scale only over the range that they cover. Above it, growth is not compounded.
        tapered = base.power == 0 and self.options.choose_scale and not self.findings.exact
        return Component(
            weight, base.power, centre, spread, math.log(np.nanmax(self.data.series.values)) if tapered else None
        )

    def _forecast_notes(self) -> list[Note]:
        if self.findings.exact:
            return self.notes
        members = sum(each.weight > 0 for each in self.candidates)
        return [Note("forecast.averaged", models=members)] if members > 1 else []

    def _dynamics(self, horizon: int, future: Floats | None) -> Dynamics:
        """Those of the heaviest candidate, which stand for those of the average."""
        heaviest = max(self.candidates, key=lambda candidate: candidate.weight)
        estimate = Estimate(*heaviest.maximum, heaviest.count, self.findings.exact)
        fit = Arima(heaviest.specification, self.data, [estimate])
        return fit.dynamics(pose(heaviest.base, self.data, horizon, future).predict([fit.parameters])[0, 2])
