"""The forecast of a selection: its candidates merged on each scale, the smoothers, and compound growth."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.notes import Note
from lagwise.arima.effects import at_present_level
from lagwise.arima.estimate import Estimate, predictive_variance
from lagwise.arima.model import Arima
from lagwise.arima.problem import pose
from lagwise.arima.sketch import Forecaster
from lagwise.forecast.blend import Blend, Component, Growing
from lagwise.forecast.noise import spread_of
from lagwise.selection import members as smoothers
from lagwise.selection.scales import compounding, grows

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.options import Options
    from lagwise.forecast.distribution import Curves, Dynamics
    from lagwise.forecast.model import Prediction
    from lagwise.selection.survey import Candidate
    from lagwise.terms.data import Data

_NOTICED = 0.01  # the share by which damping must lower the last median to get a note
_weight = attrgetter("weight")


class Outlook(NamedTuple):
    """What joins the candidates in the forecast."""

    members: tuple[smoothers.Member, ...] = ()
    compounding: float | None = None  # how clearly the series grows by a steady share; None if it does not grow


class _Moments(NamedTuple):
    """Of candidates on one scale. Each is (candidates, horizon), apart from the weights."""

    candidates: list[Candidate]
    weights: Floats
    centres: Floats
    shocks: Floats  # the variances from future shocks
    estimation: Floats  # and from the estimates


def outlook_of(options: Options, data: Data, candidates: Sequence[Candidate]) -> Outlook:
    """Nothing joins models that the user has described."""
    if not options.choose_scale:
        return Outlook()
    described = any(name in options.given for name in ("order", "seasonal", "constant", "trend", "max_order"))
    heaviest = max(candidates, key=_weight)
    found = [] if described else smoothers.members(_model_of(heaviest, data, False), heaviest.base.period)
    return Outlook(tuple(found), compounding(candidates, data))


class Average:
    def __init__(
        self, data: Data, candidates: Sequence[Candidate], outlook: Outlook, exact: bool, tapered: bool
    ) -> None:
        """`tapered`: the data vouch for a scale only over their range, so above it the way back is a straight line."""
        self._data, self._outlook, self._exact = data, outlook, exact
        self._scales: dict[float | None, list[Candidate]] = {}
        for each in candidates:
            if each.weight:
                self._scales.setdefault(each.base.power, []).append(each)
        self._anchors = {power: _model_of(max(each, key=_weight), data, exact) for power, each in self._scales.items()}
        self._anchor = self._anchors[max(candidates, key=_weight).base.power]
        self._ceiling = None
        if tapered and not exact:
            self._ceiling = float(np.fmax.reduce(at_present_level(self._anchor)))
            if self._anchor.specification.events:  # the mean stands in after a shift to zero
                self._ceiling = max(self._ceiling, float(np.nanmean(data.series.values)))

    def predict(self, horizon: int, future: Floats | None, bootstrap: bool, periods: Sequence[float]) -> Prediction:
        moments = {power: self._moments(each, horizon, future) for power, each in self._scales.items()}
        shares = [float(each.weights.sum()) for each in moments.values()]
        parts = [self._merged(each, bootstrap) for each in moments.values()]
        members = list(self._outlook.members)
        curves: Curves = parts[0]
        if len(parts) > 1 or members:
            medians = smoothers.medians(members, self._anchor, horizon, future) if members else []
            curves = Blend(shares, _reconciled(shares, parts, [each.weight for each in members], medians))
        models = sum(map(len, self._scales.values())) + len(members)
        notes = [Note("forecast.averaged", models=models)] if models > 1 else []
        undamped = sum(
            share * part._replace(ceiling=None).median[-1] for share, part in zip(shares, parts, strict=True)
        )
        damped = sum(share * part.median[-1] for share, part in zip(shares, parts, strict=True))
        if self._outlook.compounding is not None and 0.0 in moments:
            compound = self._merged(moments[0.0], bootstrap, growing_only=True)._replace(ceiling=None)
            compound = compound._replace(ceiling=np.maximum(compound.median, self._ceiling or 0))
            curves = Growing(curves, compound, self._outlook.compounding)
            drift = max(filter(grows, moments[0.0].candidates), key=_weight).maximum[1][0]
            if drift * horizon > _NOTICED:  # otherwise the two differ by something else than growth
                undamped, damped = compound.median[-1], curves.at(0.0)[-1]
        if damped < (1 - _NOTICED) * undamped:
            notes.append(Note("forecast.damped", undamped=float(undamped), admitted=isinstance(curves, Growing)))
        dynamics = partial(self._dynamics, horizon, future)
        return self._anchor.prediction(curves, horizon, dynamics, bootstrap, periods, notes)

    def _moments(self, candidates: list[Candidate], horizon: int, future: Floats | None) -> _Moments:
        groups: dict[int, list[Candidate]] = {}
        for each in candidates:
            groups.setdefault(id(each.base), []).append(each)
        blocks, ordered, variances = [], [], []
        sketched = Forecaster(self._data, horizon, future)
        for group in groups.values():
            base, count = group[0].base, group[0].count
            models = [((each.orders, base.period, ()), *each.maximum[:2]) for each in group]
            estimated = base.estimated
            if group[0].sketched:
                block, seen = sketched.predict(base, models)
                estimated = round(estimated * count / max(self._anchor.n - base.period - 2, count))  # on all the data
            else:
                problem = pose(base, self._data, horizon, future)
                block, seen = problem.predict(models), problem.count
            block[:, 2] *= seen / count
            blocks.append(block)
            ordered += group
            variances += [
                predictive_variance(each.maximum[3], estimated + len(each.maximum[0]), count) for each in group
            ]
        centres, shocks, estimation = np.concatenate(blocks).transpose(1, 0, 2)
        sigma2 = np.array(variances)[:, None] * (0 if self._exact else 1)
        return _Moments(
            ordered, np.array([each.weight for each in ordered]), centres, sigma2 * shocks, sigma2 * estimation
        )

    def _merged(self, moments: _Moments, bootstrap: bool, growing_only: bool = False) -> Component:
        """With the mean and variance of the candidates' mixture."""
        weights, centres, power = moments.weights, moments.centres, moments.candidates[0].base.power
        if growing_only:
            weights = weights * [grows(each) for each in moments.candidates]
        weights = weights / weights.sum()
        centre = centres[0] + weights @ (centres - centres[0])
        variance, tails = spread_of(
            self._anchors[power].noise_ahead, weights @ moments.shocks, weights @ moments.estimation
        )
        spread = np.sqrt(variance + weights @ (centres - centre) ** 2)
        return Component(power, centre, spread, None if bootstrap else tails, self._ceiling)

    def _dynamics(self, horizon: int, future: Floats | None) -> Dynamics:
        """Those of the heaviest candidate, which stand for those of the average."""
        model = self._anchor
        return model.dynamics(pose(model.specification, self._data, horizon, future).predict([model.parameters])[0, 2])


def _reconciled(
    shares: list[float], parts: list[Component], weights: list[float], medians: list[Floats]
) -> list[Component]:
    """The scales' components, moved toward the members' medians, and widened by every disagreement."""
    own = [part.median for part in parts]
    middle = np.array(shares) @ np.array(own)
    move = np.array(weights) @ (np.reshape(medians, (-1, len(middle))) - middle)
    found = []
    for part, median in zip(parts, own, strict=True):
        variance = part.spread**2 + (part.centre - part.placed(middle)) ** 2 if len(parts) > 1 else part.spread**2
        if medians:
            positions, new = part.placed(np.array([middle, *medians])), part.placed(middle + move)
            variance = variance + np.array([1 - sum(weights), *weights]) @ (positions - new) ** 2
            part = part._replace(centre=part.placed(median + move))
        found.append(part._replace(spread=np.sqrt(variance)))
    return found


def _model_of(candidate: Candidate, data: Data, exact: bool) -> Arima:
    return Arima(candidate.specification, data, [Estimate(*candidate.maximum, candidate.count, exact)])
