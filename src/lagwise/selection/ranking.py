"""The score by which the model to read is chosen: BIC, made to compare every differencing and scale."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

from lagwise.arima.caveats import cancelling
from lagwise.arima.estimate import aicc
from lagwise.selection.survey import SCREEN_PENALTY, Candidate, screen

if TYPE_CHECKING:
    from lagwise._kernel.model import Orders

# Of two models with as many coefficients, the one that reaches back less far is the smaller. Each lag costs less than
# 2, a difference in BIC that Kass and Raftery ("Bayes factors") call not worth more than a bare mention.
_LAG_COST = 1.5
# In coefficients. A difference spares both a mean and an AR term, so it would win too easily if it were free. A
# seasonal one beside it has no mean left to spare.
_DIFFERENCE_COST = 0.7
_NEARBY, _CLEARLY_CLOSER = 30.0, 2.0  # in score, and in AICc
_UNDOING = 0.05  # an MA polynomial this near 0 at z = 1 undoes a difference


def scores(candidates: Iterable[Candidate], count: int) -> list[tuple[float, Candidate]]:
    """Each with its BIC as if from `count` innovations, and the AICc's correction for a short series."""
    price, base, found = max(math.log(count), 2), None, []
    for each in candidates:
        if each.base is not base:  # those of one base come in runs
            base, ratio = each.base, count / each.count
            terms, of_differences = base.estimated, _DIFFERENCE_COST * price * max(base.differences)
        p, q, seasonal_p, seasonal_q = each.orders
        estimated = terms + p + q + seasonal_p + seasonal_q
        value = each.aicc + estimated * (price - 2) + of_differences
        value += _LAG_COST * ((p if p > q else q) + (seasonal_p if seasonal_p > seasonal_q else seasonal_q))
        if ratio != 1 and value < math.inf:
            value += (each.aicc - aicc(0, estimated, each.count)) * (ratio - 1)
        found.append((value, each))
    return found


def is_flawed(orders: Orders, coefficients: Sequence[float], count: int, drifting: bool) -> bool:
    """Whether a root hugs the unit circle, or factors cancel. Noise around a `drifting` line must undo a difference."""
    p, q = orders[:2]
    ar, ma = coefficients[:p], coefficients[p : p + q]
    if screen(orders, coefficients, count, drifting and 1 + sum(ma) < _UNDOING):
        return True
    return cancelling(ar, ma)


class Ranking:
    """Candidates by their scores. Flaws take time to find, so they are looked for only on the way down from the top."""

    def __init__(self, candidates: Iterable[Candidate], count: int) -> None:
        self.count = count
        self._scored: list[tuple[float, Candidate]] = []
        self._flawed: dict[int, bool] = {}
        self.add(candidates)

    def add(self, candidates: Iterable[Candidate]) -> None:
        self._scored += scores(candidates, self.count)
        self._scored.sort(key=itemgetter(0))

    @property
    def leader(self) -> tuple[float, Candidate]:
        """With its score. A flaw costs the screen's penalty."""
        flawed = math.inf, self._scored[0][1]
        for value, candidate in self._scored:
            if value > flawed[0]:
                break
            if not self._is_flawed(candidate):
                return value, candidate
            flawed = min(flawed, (value + SCREEN_PENALTY, candidate), key=itemgetter(0))
        return flawed

    def stand_ins(self) -> Iterator[Candidate]:
        """Those near the leader that fit clearly better and have no flaw, the nearest first."""
        lowest, leader = self.leader
        limit = leader.aicc / leader.count - _CLEARLY_CLOSER / self.count
        for value, candidate in self._scored:
            if value > lowest + _NEARBY:
                return
            if candidate.aicc / candidate.count < limit and not self._is_flawed(candidate):
                yield candidate

    def _is_flawed(self, each: Candidate) -> bool:
        if id(each) not in self._flawed:
            drifting = each.base.constant and each.base.differences == (1, 0)
            converged = each.maximum[4]
            self._flawed[id(each)] = not converged or is_flawed(each.orders, each.maximum[0], each.count, drifting)
        return self._flawed[id(each)]
