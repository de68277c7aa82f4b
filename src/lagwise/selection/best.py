"""The one model of a selection that is shown: the smallest that the data support."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.arima.estimate import Estimate
from lagwise.arima.fitting import maxima
from lagwise.arima.model import Arima
from lagwise.arima.problem import pose
from lagwise.evaluation.correlation import misses_correlation
from lagwise.selection.neighbours import Neighbours
from lagwise.selection.ranking import Ranking, is_flawed
from lagwise.selection.survey import SCREEN_PENALTY, Candidate, screen

if TYPE_CHECKING:
    from lagwise.arima.options import Options
    from lagwise.selection.search import Findings
    from lagwise.terms.data import Data

# A transform matters if it changes the size of the errors by this factor between the low values and the high ones.
_LEAST_STRETCH = 1.5
_LOW_AND_HIGH = 0.05  # the share of the values beyond each of those
_MOST_STAND_INS = 3  # that are checked in place of a candidate that fails


class Pick(NamedTuple):
    shown: Candidate
    candidates: Sequence[Candidate]  # those of the search, and after them any that only this choice called for


def picked(options: Options, data: Data, candidates: Sequence[Candidate], findings: Findings) -> Pick:
    """The first candidate is the search's own leader, which the criterion "aicc" shows."""
    if options.criterion == "aicc" or findings.exact or candidates[0].aicc == math.inf:
        return Pick(candidates[0], candidates)
    rivals = rivals_of(_scale_to_read(candidates, data, findings.log_gain), candidates)
    ranking, more = Ranking(rivals, candidates[0].count), Neighbours(options, data, rivals)
    more.search(ranking)
    (_, leader), stand_ins = ranking.leader, ranking.stand_ins()
    if (first := next(stand_ins, None)) and _fails(leader, data, findings):
        tried = chain([first], islice(stand_ins, _MOST_STAND_INS - 1))
        leader = next((each for each in tried if not _fails(each, data, findings)), leader)
    return Pick(leader, [*candidates, *more.fitted])


def rivals_of(candidate: Candidate, candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those on its scale and with its terms."""
    power, terms = candidate.base.power, candidate.base.extra_terms
    return [each for each in candidates if each.base.power == power and each.base.extra_terms == terms]


def best_model(shown: Candidate, data: Data, criterion: str) -> Arima:
    """The candidate on all the data, at its highest maximum without a flaw."""
    base, orders = shown.base, shown.orders
    found = maxima(shown.specification, data, 0)
    own = pose(base, data).survey([orders], base.period, (orders, shown.maximum[0]), True)[0]

    def merit(estimate: Estimate) -> float:
        if criterion == "aicc":
            flawed = bool(screen(orders, estimate.coefficients, shown.count))
        else:
            flawed = is_flawed(orders, estimate.coefficients, shown.count, base.constant and base.differences == (1, 0))
        return float(estimate.loglik - SCREEN_PENALTY / 2 if flawed else estimate.loglik)

    if all(abs(each.loglik - own[2]) > 1e-3 for each in found):
        found.append(Estimate(*own, found[0].count, found[0].exact))
    found.sort(key=merit, reverse=True)
    return Arima(shown.specification, data, [each for each in found if each.loglik <= found[0].loglik])


def transform_matters(data: Data, power: float) -> bool:
    seen = np.sort(data.series.values[~np.isnan(data.series.values)])
    beyond = int(_LOW_AND_HIGH * len(seen))
    low, high = float(seen[beyond]), float(seen[-1 - beyond])
    return low <= 0 or (high / low) ** (1 - power) >= _LEAST_STRETCH


def _scale_to_read(candidates: Sequence[Candidate], data: Data, gain: float | None) -> Candidate:
    """The first candidate on the data's own scale, unless a transform both earns a coefficient's price and matters."""
    own = next((each for each in candidates if each.base.power is None), None)
    if own is None:
        return candidates[0]
    if gain is None or gain < math.log(own.count):
        return own
    other = next((each for each in candidates if each.base.power is not None), own)
    return other if transform_matters(data, other.base.power or 0.0) else own


def _fails(candidate: Candidate, data: Data, findings: Findings) -> bool:
    model = Arima(candidate.specification, data, [Estimate(*candidate.maximum, candidate.count, False)])
    return misses_correlation(model, candidate.base.period, findings.periods)
