"""The few more models that the choice of the one to read needs. They get no weight in the forecast."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from lagwise.arima.estimate import aicc
from lagwise.arima.problem import is_within_reach
from lagwise.arima.sketch import sketch_of
from lagwise.selection.ranking import Ranking, scores
from lagwise.selection.scales import jacobian_logs
from lagwise.selection.survey import Candidate, Problems, base_of, limits, screen

if TYPE_CHECKING:
    from lagwise._kernel.model import Orders
    from lagwise.arima.options import Options
    from lagwise.terms.data import Data

_PROMISING = 1.0  # in coefficients: how far behind a new differencing may start, and still be searched
# An AR coefficient above this may stand for a difference. An MA coefficient below its negative has largely undone one.
_PERSISTENT = 0.5
_PURE, _FEWEST_FOR_PURE = ((2, 0), (0, 2), (3, 0)), 60  # p and q; and the values from which those can show
_PAST_THE_LAG, _VALUES_A_LAG = 2, 15  # how far a long autoregression reaches, and the values that each lag of it needs


class Neighbours:
    """The search went by the AICc, at the differencing that the tests chose. This fits what BIC may prefer to those."""

    def __init__(self, options: Options, data: Data, candidates: Sequence[Candidate], power: float | None) -> None:
        """The new models are on the scale of this Box-Cox `power`."""
        self._options, self._data, self._first, self._power = options, data, candidates[0], power
        candidates = [each for each in candidates if each.base.power == power]
        self._tried = {(each.base.differences, each.base.constant, each.orders) for each in candidates}
        self._surveyed = {each.base.differences for each in candidates}
        self._problems, self._largest = Problems(options, data), limits(options)
        if not 2 < 2 * self._first.base.period < self._first.count:
            self._largest = *self._largest[:2], 0, 0
        self.fitted: list[Candidate] = []

    def search(self, ranking: Ranking) -> None:
        visited = None
        while (top := ranking.leader)[1] is not visited:
            lowest, visited = top
            ranking.add(self._beside(visited))
            limit = lowest + _PROMISING * math.log(ranking.count)
            for differences, starts in self._other_differences(visited):
                self._surveyed.add(differences)
                ranking.add(self._climbed(differences, starts, limit, ranking.count))

    def like(self, other: Candidate) -> list[Candidate]:
        """The model of another scale on this one, if it can be fitted."""
        return self._fit(other.base.differences, other.base.constant, [other.orders])

    def reaching(self, of: Candidate, lag: int) -> list[Candidate]:
        """Autoregressions just long enough for what a candidate leaves at that lag, also with a difference less."""
        orders = [(p, 0, *of.orders[2:]) for p in range(lag, lag + _PAST_THE_LAG + 1) if p <= of.count / _VALUES_A_LAG]
        (d, seasonal_d), constant = of.base.differences, of.base.constant
        found = self._fit((d, seasonal_d), constant, orders)
        if (d, seasonal_d) == (1, 0) and not constant and self._options.d is None:
            found += self._fit((0, 0), self._options.constant is not False, orders)
        return found

    def _beside(self, of: Candidate) -> list[Candidate]:
        """With a term less, without the drift, and the textbook orders that a climb from a small model can miss."""
        differences, constant = of.base.differences, of.base.constant
        orders = _stepped(of.orders, -1)
        if of.count >= _FEWEST_FOR_PURE and any(of.orders[:2]):
            orders += [(*each, *of.orders[2:]) for each in _PURE]
        found = self._fit(differences, constant, orders)
        if constant and any(differences) and self._options.constant is None and not of.base.trend:
            found += self._fit(differences, False, [of.orders])
        return found

    def _other_differences(self, of: Candidate) -> list[tuple[tuple[int, int], list[Orders]]]:
        """Each that has not been searched, with the orders that come nearest to this candidate there."""
        (d, seasonal_d), (p, q, seasonal_p, seasonal_q) = of.base.differences, of.orders
        found: list[tuple[tuple[int, int], list[Orders]]] = []
        coefficients = of.maximum[0]
        drifts = of.base.constant and sum(coefficients[p : p + q]) > -_PERSISTENT  # so it has no steady level
        if d and self._options.d is None and not drifts:
            found.append(((d - 1, seasonal_d), [(*each, seasonal_p, seasonal_q) for each in _undifferenced(p, q)]))
        elif not d and self._options.d is None and sum(coefficients[:p]) > _PERSISTENT:
            found.append(((1, seasonal_d), [(*each, seasonal_p, seasonal_q) for each in ((p - 1, q), (0, 1))]))
        seasonal, free = coefficients[p + q :], self._options.seasonal_d is None
        if free and seasonal_d and sum(seasonal) > -_PERSISTENT:
            found.append(((d, 0), [(p, q, *each) for each in _undifferenced(seasonal_p, seasonal_q)]))
        elif free and seasonal_p and not seasonal_d and d < 2 and seasonal[0] > _PERSISTENT:
            found.append(((d, 1), [(p, q, seasonal_p - 1, max(seasonal_q, 1))]))
        return [each for each in found if each[0] not in self._surveyed]

    def _climbed(self, differences: tuple[int, int], starts: list[Orders], limit: float, count: int) -> list[Candidate]:
        """From the starts to the best orders nearby, if one of them scores within the limit."""
        total, asked = sum(differences), self._options.constant
        if total > 1 and (asked or self._first.base.trend == 1):
            return []
        constant = total == 0 or (total == 1 and bool(self._first.base.trend)) if asked is None else asked
        found, visited = self._fit(differences, constant, starts), None
        while found:
            value, best = min(scores(found, count), key=itemgetter(0))
            if value > limit or best is visited:
                break
            visited = best
            found += self._fit(differences, constant, [*_stepped(best.orders, -1), *_stepped(best.orders, 1)])
        return found

    def _fit(self, differences: tuple[int, int], constant: bool, orders: Iterable[Orders]) -> list[Candidate]:
        fresh = [each for each in dict.fromkeys(orders) if (differences, constant, each) not in self._tried]
        fresh = [each for each in fresh if self._is_allowed(each)]
        if not fresh:
            return []
        self._tried.update((differences, constant, each) for each in fresh)
        first = self._first.base
        base = base_of(first, self._power, *differences, first.period, constant)
        if not (fresh := [each for each in fresh if is_within_reach(base, each, self._data)]):
            return []
        problem = self._problems.of(base)
        fresh = [each for each in fresh if problem.count - base.estimated - sum(each) > 2]
        if not fresh or not problem.usable or problem.exact or problem.collinear >= 0:
            return []
        found, count, sketched = [], problem.count, sketch_of(problem) is not None
        for each, maximum in zip(fresh, problem.survey(fresh, base.period, None, False), strict=True):
            criterion = aicc(maximum[2], base.estimated + sum(each), count) + self._jacobian(count)
            reason = screen(each, maximum[0], count) if maximum[4] else "the search did not converge"
            found.append(Candidate(base, each, maximum, count, criterion, reason, sketched=sketched))
        self.fitted += found
        return found

    def _is_allowed(self, orders: Orders) -> bool:
        """Within the user's limits."""
        places = zip(orders, self._options.orders, self._largest, strict=True)
        return all(order <= largest if given is None else order == given for order, given, largest in places)

    def _jacobian(self, count: int) -> float:
        power, values = self._power, self._data.series.values
        if power is None:
            return 0.0
        return 2 * (1 - power) * float(jacobian_logs(values[~np.isnan(values)])[-count:].sum())


def _undifferenced(p: int, q: int) -> list[tuple[int, int]]:
    """A difference stands for an AR term, or else an MA term has undone it."""
    return [(p + 1, q), (max(p, 1), max(q - 1, 0))]


def _stepped(orders: Orders, step: int) -> list[Orders]:
    p, q, seasonal_p, seasonal_q = orders
    found = [
        (p + step, q, seasonal_p, seasonal_q),
        (p, q + step, seasonal_p, seasonal_q),
        (p, q, seasonal_p + step, seasonal_q),
        (p, q, seasonal_p, seasonal_q + step),
    ]
    return [each for each in found if min(each) >= 0]
