"""The one model of a selection that is shown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lagwise.arima.estimate import Estimate
from lagwise.arima.fitting import maxima
from lagwise.arima.model import Arima
from lagwise.arima.problem import pose
from lagwise.selection.survey import SCREEN_PENALTY, Candidate, screen

if TYPE_CHECKING:
    from lagwise.terms.data import Data


def best_model(candidates: Sequence[Candidate], data: Data) -> Arima:
    """The first candidate, at its highest maximum that passes the screen."""
    leader = candidates[0]
    found = maxima(leader.specification, data, 0)
    own = pose(leader.base, data).survey([leader.orders], leader.base.period, (leader.orders, leader.maximum[0]), True)[
        0
    ]

    def merit(estimate: Estimate) -> float:
        return float(
            estimate.loglik - SCREEN_PENALTY / 2 * bool(screen(leader.orders, estimate.coefficients, leader.count))
        )

    if all(abs(each.loglik - own[2]) > 1e-3 for each in found):
        found.append(Estimate(*own, found[0].count, found[0].exact))
    found.sort(key=merit, reverse=True)
    return Arima(leader.specification, data, [each for each in found if each.loglik <= found[0].loglik])
