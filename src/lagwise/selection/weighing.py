"""Which scales and differencings are surveyed, and how their candidates are weighed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.arima.fitting import best_power
from lagwise.arima.options import Options
from lagwise.arima.specification import Specification
from lagwise.events.discovery import without_outliers
from lagwise.selection import scales, structure
from lagwise.selection.survey import Candidate, Survey, base_of

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.forecast.model import Report
    from lagwise.terms.data import Data

# Akaike's weights, exp(-AICc / 2), assume that some candidate is true. None is, so the evidence is discounted: more
# for the scale, where one outlier can decide it.
_ORDER_DISCOUNT, _SCALE_DISCOUNT = 2, 4
_DRIFT_DOUBT = 0.15
_LEAST_WEIGHT = 0.12  # beside the heaviest of its kind
_CLEARLY_BETTER = 10.0  # in AICc
_TAKE_OFF, _FEWEST_FOR_TAKE_OFF = 0.75, 12  # the share of the squared changes; values
_FEWEST_FOR_PILOT = 12  # values, from which the pilot of a Box-Cox power has an AR term


class Weighing:
    def __init__(
        self,
        options: Options,
        terms: Specification,
        data: Data,
        period: int,
        values: Floats,
        report: Report | None,
        cleaned: Data,
    ) -> None:
        """`cleaned` are the data without their events, which must not decide the differencing or the scale."""
        self._cleaned = cleaned
        if options.order == (None, None, None) and not (options.constant or terms.trend) and _takes_off(values):
            options = replace(options, order=(0, 1, None), max_order=1, constant=False)
        self._options, self._terms, self._data, self._period, self._report = options, terms, data, period, report
        self._seasonal_d, self.strength = structure.seasonal_differences(options, values, period)
        self._tested = {terms.power: self._differences(values, 2)}
        observed = without_outliers(terms, data, cleaned)[~np.isnan(data.series.values)]
        if terms.power_estimated:
            d, seasonal_d = self._tested[terms.power]
            pilot = replace(
                base_of(terms, 0.0, d, seasonal_d, period, d + seasonal_d < 2),
                order=(int(len(observed) >= _FEWEST_FOR_PILOT), d, 0),
            )
            self._terms = terms = replace(terms, power=best_power(pilot, data))
            self._tested = {terms.power: (d, seasonal_d)}
        self._others = _other_powers(data, cleaned) if options.choose_scale and options.constant is not False else ()
        self._logs = scales.jacobian_logs(observed) if self._others or terms.power is not None else np.zeros(0)
        self._surveys: dict[tuple[float | None, int, int], list[Candidate]] = {}
        self._refusal: LagwiseError | None = None

    def run(self) -> tuple[list[Candidate], float | None]:
        """The weighed candidates, the one to present first; and how much lower the AICc of the other scale is."""
        own = self._terms.power
        shares, other, gain = {own: 1.0}, own, None
        shared = self._views(own)[1]  # the likelihoods of two scales compare only at the same differencing
        if self._others and (level := self._survey(own, *shared)):
            other = scales.best_power(self._others, level[0], self._data, self._logs)
            # Two differences of a logarithm or a root would let the growth rate itself drift without bound.
            values = structure.tested_values(
                replace(base_of(self._terms, other, 0, 0, 1, True), extra_terms=()), self._cleaned
            )
            self._tested[other] = self._differences(values, 1)
            if transformed := self._survey(other, *shared):
                gain = level[0].score - transformed[0].score if math.isfinite(level[0].score) else 0.0
                shares = dict(zip((own, other), _weights([0, -gain], 2 * _SCALE_DISCOUNT), strict=True))
        leaders = {power: self._weigh(power, share) for power, share in shares.items() if share or power == own}
        leader = leaders[other if gain is not None and gain > _CLEARLY_BETTER else own]
        others = [each for survey in self._surveys.values() for each in survey if each is not leader]
        return [leader, *others], gain

    def _differences(self, values: Floats, most: int) -> tuple[int, int]:
        d, seasonal_d = self._options.d, self._seasonal_d
        if d is None:
            d = structure.differences(
                values, seasonal_d, self._period, min(most, self._most_differences() - seasonal_d)
            )
        return d, seasonal_d

    def _most_differences(self) -> int:
        """More would remove a constant or a trend that the user asked for."""
        return 1 if self._options.constant or self._terms.trend == 1 else 2

    def _views(self, power: float | None) -> list[tuple[int, int]]:
        """Three answers to how the series should be differenced, which often agree: the tests', a level that wanders,
        and a season that does. The likelihood cannot choose between them, and the tests often err.
        """
        tested = wandering = self._tested[power]
        if self._options.d is None and 1 + tested[1] <= self._most_differences():
            wandering = (1, tested[1])
        cycles = len(self._data.series.values) / self._period
        free = self._options.d is None and self._options.seasonal_d is None
        return [tested, wandering, (0, 1) if free and self._period > 1 and (tested[1] or cycles >= 3) else wandering]

    def _weigh(self, power: float | None, share: float) -> Candidate:
        """Spreads a scale's share over its candidates, and returns the best at the tests' differencing."""
        views = self._views(power)
        surveys = [found for view in (views if share else views[1:2]) if (found := self._survey(power, *view))]
        if not surveys:
            surveys = [next(filter(None, self._fallbacks(power)), [])]
        if not surveys[0]:
            raise self._refusal or LagwiseError("No model could be fitted.")
        hearings = []
        for found in surveys:
            # No sample can show that its drift will last, so the models without one get a hearing of their own.
            still = [each for each in found if not (each.base.constant and any(each.base.differences))]
            hearings += [(1 - _DRIFT_DOUBT, found), (_DRIFT_DOUBT, still or found)]
        # Each is weighed by its one-step precision: AICc for each value is the log of that variance, plus a constant.
        precisions = _weights([found[0].score / found[0].count for _, found in hearings], 1)
        parts = [prior * precision for (prior, _), precision in zip(hearings, precisions, strict=True)]
        for (_, found), part in zip(hearings, parts, strict=True) if share else ():
            portion = share * part / sum(parts)
            for candidate, weight in zip(
                found, _weights([each.score for each in found], 2 * _ORDER_DISCOUNT), strict=True
            ):
                candidate.weight += portion * weight
        return surveys[0][0]

    def _fallbacks(self, power: float | None) -> Iterator[list[Candidate]]:
        """With less differencing, for a series that is too short or too gappy for the tests' choice."""
        for d in (1, 0) if self._options.d is None else (self._options.d,):
            yield self._survey(power, d, self._options.seasonal_d or 0)

    def _survey(self, power: float | None, d: int, seasonal_d: int) -> list[Candidate]:
        """Empty if no model can be fitted."""
        key = power, d, seasonal_d
        if key not in self._surveys:
            constants = (True,) if d + seasonal_d == 0 else (True, False) if d + seasonal_d == 1 else (False,)
            if self._options.constant is not None:
                constants = (self._options.constant,)
            elif self._terms.trend and d + seasonal_d == 1:
                constants = (True,)
            bases = [base_of(self._terms, power, d, seasonal_d, self._period, constant) for constant in constants]
            tested = self._tested[power]
            try:
                survey = Survey(self._options, bases, self._data, self._logs, d + seasonal_d > 0 and not any(tested))
                self._surveys[key] = survey.run(thorough=(d, seasonal_d) == tested)
            except LagwiseError as refusal:
                self._surveys[key], self._refusal = [], refusal
            if self._report:
                self._report(
                    len(self._surveys), max(sum(len({*self._views(each)}) for each in self._tested), len(self._surveys))
                )
        return self._surveys[key]


def _other_powers(data: Data, cleaned: Data) -> tuple[float, ...]:
    """Those that the values allow, and that would matter without their events."""
    seen = ~np.isnan(data.series.values)
    allowed = scales.other_powers(data.series.values[seen])
    if cleaned is data or 0.0 not in allowed:
        return allowed
    return tuple(power for power in scales.other_powers(cleaned.series.values[seen]) if not power or power in allowed)


def _takes_off(values: Floats) -> bool:
    """Whether two last steps in one direction dwarf all before them, as amounts and as shares.

    They alone would decide the ARMA terms, the drift and the differencing, which would carry them on without end.
    """
    seen = values[~np.isnan(values)]
    if len(seen) < _FEWEST_FOR_TAKE_OFF or (seen[-1] - seen[-2]) * (seen[-2] - seen[-3]) <= 0:
        return False
    views = [seen, np.log(seen + seen[seen > 0].min())] if seen.min() >= 0 else [seen]
    return all((np.diff(view[-3:]) ** 2).sum() > _TAKE_OFF * (np.diff(view) ** 2).sum() for view in views)


def _weights(scores: Sequence[float], scale: float) -> list[float]:
    """In proportion to exp(-score / scale), without the negligible ones. If all are infinite, the first has it all."""
    best = min(scores)
    if not math.isfinite(best):
        return [1.0] + [0.0] * (len(scores) - 1)
    weights = [weight if (weight := math.exp((best - score) / scale)) >= _LEAST_WEIGHT else 0.0 for score in scores]
    total = sum(weights)
    return [weight / total for weight in weights]
