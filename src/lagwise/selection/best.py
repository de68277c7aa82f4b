"""The one model of a selection that is shown: the smallest that the data support."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.arima.estimate import Estimate
from lagwise.arima.fitting import maxima
from lagwise.arima.model import Arima
from lagwise.arima.problem import pose
from lagwise.evaluation.correlation import correlated_lag
from lagwise.selection.neighbours import Neighbours
from lagwise.selection.ranking import Ranking, is_flawed
from lagwise.selection.scales import LOG_PREFERENCE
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
    more = Neighbours(options, data, rivals, rivals[0].base.power)
    shown = _smallest(Ranking(rivals, candidates[0].count), more, data, findings)
    if not (options.choose_scale and shown.base.power and np.nanmin(data.series.values) > 0):
        return Pick(shown, [*candidates, *more.fitted])
    in_logs = Neighbours(options, data, [shown], 0.0)
    if (logs := in_logs.like(shown)) and _following(logs[0], data) + LOG_PREFERENCE > _following(shown, data):
        shown = _smallest(Ranking(logs, candidates[0].count), in_logs, data, findings)
    return Pick(shown, [*candidates, *more.fitted, *in_logs.fitted])


def _smallest(ranking: Ranking, more: Neighbours, data: Data, findings: Findings) -> Candidate:
    """The lowest score or, if that model leaves its residuals correlated, the nearest that does not."""

    def blamed(candidate: Candidate) -> int | None:
        return correlated_lag(_model(candidate, data), candidate.base.period, findings.periods)

    more.search(ranking)
    leader = ranking.leader[1]
    if (lag := blamed(leader)) is None:
        return leader
    tried = list(islice(ranking.stand_ins(), _MOST_STAND_INS))
    if passing := next((each for each in tried if blamed(each) is None), None):
        return passing
    longer = more.reaching(leader, lag)
    ranking.add(longer)
    nearby = (each for each in (ranking.leader[1], *ranking.stand_ins()) if any(each is own for own in longer))
    return next((each for each in nearby if blamed(each) is None), ranking.leader[1])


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


def _following(candidate: Candidate, data: Data) -> float:
    """Its log-likelihood on the data's scale, if the variance follows the errors.

    A series that grew as it calmed down seems to need a root. Allowing for the calm shows whether it does.
    """
    model, values = _model(candidate, data), data.series.values
    steady, followed = model.standardised, model.studentised
    variances = model.noise.variances[:-1] if model.noise else np.ones(len(values))
    gain = np.nansum((steady**2 - followed**2 - np.log(variances))[-candidate.count :]) / 2
    return float(gain - candidate.aicc / 2)


def _model(candidate: Candidate, data: Data) -> Arima:
    return Arima(candidate.specification, data, [Estimate(*candidate.maximum, candidate.count, False)])
