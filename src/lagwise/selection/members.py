"""Two smoothers that join the average: Theta and a damped trend, on the series without its season.

They are ARIMA models, held to the corner of their parameters that forecasts well. Theta is (0,1,1) with half the slope
of a straight line through the data as its drift. A damped trend is (1,1,2).
"""

from __future__ import annotations

from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._kernel.model import Model, Problem, new_problem
from lagwise.arima.problem import regression
from lagwise.sample.transform import backward, box_cox, forward
from lagwise.timeline.clock import on_clock, slots_or_steps

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed
    from lagwise.arima.model import Arima

_THETA, _DAMPED = ((0, 1, 0, 0), 1, ()), ((1, 2, 0, 0), 1, ())
_DAMPING = 0.9
# From the smoothing of the level (a) and of the slope (b), in Holt's notation.
_DAMPED_GRID = [
    [_DAMPING, a + _DAMPING * a * b - 1 - _DAMPING, _DAMPING * (1 - a)]
    for a in (0.15, 0.4, 0.7, 1)
    for b in (0.04, 0.25)
]
_LEAST_SMOOTHING = 0.05
_HALF_LIFE = 3  # in cycles, of a value's weight in the season
_FEWEST, _MOST = 8, 1000  # values. With more, the ARIMA models have learnt all that these could add.
_LONGEST_PERIOD = 12
_PRIORS = {"Theta": 0.5, "Damped trend": 0.35}  # against 1 for the ARIMA models together
_SHARPNESS, _VALUES_TO_SHARPEN = 4.0, 30.0  # the power of a ratio of errors; the values that raise it by 1
_MOST_GAIN = 1.5  # on the prior. The errors are those of the fit, which flatters a member with a season.
_LEAST_WEIGHT = 0.02


class Member(NamedTuple):
    name: str
    weight: float  # in the forecast's median
    coefficients: tuple[float, ...]
    drift: float
    season: tuple[float, ...]  # by phase from the first step: factors if `multiplies`, and otherwise terms
    multiplies: bool

    @property
    def model(self) -> Model:
        return _THETA if len(self.coefficients) == 1 else _DAMPED, self.coefficients, [self.drift] if self.drift else []


def members(anchor: Arima, period: int) -> list[Member]:
    """Weighted by how near their one-step errors come to those of `anchor`, the heaviest ARIMA model.

    None for a long season: a departure from it fades, and a smoother would scale the day by the night's.
    """
    series = anchor.data.series
    if not _FEWEST <= anchor.n <= _MOST or anchor.specification.sinusoids or period > _LONGEST_PERIOD:
        return []
    values = _without_terms(anchor, _effects(anchor, 0, None))
    multiplies = bool(np.fmin.reduce(values) > 0)
    clocked = on_clock(series, values, period)
    season = np.exp(_season(np.log(clocked), period)) if multiplies else _season(clocked, period)
    cycle = _cycle(season, series, 0)
    adjusted = values / cycle if multiplies else values - cycle
    plain = new_problem(adjusted, None, 0, 1, 0, 1, False)
    if not plain.usable or plain.exact or plain.count < _FEWEST - 1:
        return []
    smoothing = min(max(1 + plain.survey([_THETA[0]], 1, None, False)[0][0][0], _LEAST_SMOOTHING), 1)
    damped = max(_DAMPED_GRID, key=lambda coefficients: plain.evaluate((_DAMPED, coefficients, []))[0])
    found = [
        Member("Theta", 0, (smoothing - 1,), _slope(adjusted) / 2, tuple(season.tolist()), multiplies),
        Member("Damped trend", 0, tuple(damped), 0.0, tuple(season.tolist()), multiplies),
    ]
    power = anchor.specification.power
    rival = abs(values - backward(_transformed(anchor, values) - anchor.innovations.errors, power))
    odds = []
    for member in found:
        problem = _problem(member, adjusted, 0) if member.drift else plain
        errors = abs(problem.innovations(member.model)[0])
        odds.append(_PRIORS[member.name] * _precision(errors * cycle if multiplies else errors, rival))
    weights = [each / (1 + sum(odds)) for each in odds]
    return [
        each._replace(weight=weight) for each, weight in zip(found, weights, strict=True) if weight >= _LEAST_WEIGHT
    ]


def medians(found: list[Member], anchor: Arima, horizon: int, future: Floats | None) -> list[Floats]:
    """Each (horizon,), on the data's scale. The effects of regressors and events are those that `anchor` estimated."""
    n, effects = len(anchor.data.series.values), _effects(anchor, horizon, future)
    values, cycle = _without_terms(anchor, effects), _cycle(np.array(found[0].season), anchor.data.series, horizon)
    adjusted = values / cycle[:n] if found[0].multiplies else values - cycle[:n]
    ahead = [_problem(member, adjusted, horizon).predict([member.model], False)[0, 0] for member in found]
    ahead = [each * cycle[n:] if found[0].multiplies else each + cycle[n:] for each in ahead]
    if effects is None:
        return ahead
    return [backward(_transformed(anchor, each) + effects[n:], anchor.specification.power) for each in ahead]


def _cycle(season: Floats, series: Observed, horizon: int) -> Floats:
    """(n + horizon,): the season at each step, by the calendar and the local clock."""
    return season[slots_or_steps(series, len(season), 0, len(series.values) + horizon) % len(season)]


def _problem(member: Member, adjusted: Floats, horizon: int) -> Problem:
    time = np.arange(1.0, len(adjusted) + horizon + 1)[:, None] if member.drift else None
    return new_problem(adjusted, time, horizon, 1, 0, 1, False)


def _effects(anchor: Arima, horizon: int, future: Floats | None) -> Floats | None:
    """(n + horizon,), on the anchor's scale: of all its terms but the trend, measured from their latest mean."""
    trend, n = len(anchor.specification.powers), len(anchor.data.series.values)
    if len(anchor.slopes) == trend:
        return None
    effects = regression(anchor.specification, anchor.data, [0.0] * trend + anchor.slopes[trend:], horizon, future)
    return np.asarray(effects - median(effects[max(n - 12, 0) : n].tolist()))


def _without_terms(anchor: Arima, effects: Floats | None) -> Floats:
    series, power = anchor.data.series, anchor.specification.power
    return series.values if effects is None else backward(forward(series, power) - effects[: len(series.values)], power)


def _transformed(anchor: Arima, values: Floats) -> Floats:
    power = anchor.specification.power
    return values if power is None else box_cox(np.maximum(values, 1e-300), power)


def _season(values: Floats, period: int) -> Floats:
    """(period,): recent departures from a moving average, by phase, shrunk as far as they may be noise."""
    n = len(values)
    if period == 1 or n < 2 * period + 2:
        return np.zeros(1)
    window = np.convolve(np.ones(period), [0.5, 0.5] if period % 2 == 0 else [1]) / period
    half, departures = len(window) // 2, np.full(n + -n % period, np.nan)
    departures[half : n - half] = values[half : n - half] - np.convolve(values, window, "valid")
    table = departures.reshape(-1, period)
    missing = np.isnan(table)
    weights = ~missing * 0.5 ** (np.arange(len(table))[::-1, None] / _HALF_LIFE)
    table[missing], totals = 0, weights.sum(axis=0)
    if not totals.all():
        return np.zeros(1)
    season = (table * weights).sum(axis=0) / totals
    season -= season.mean()
    cycles = float((totals**2 / (weights**2).sum(axis=0)).mean())  # that the weights are worth
    noise = float(((table - season) ** 2 * weights).sum() / totals.sum()) / max(cycles - 1, 0.3)
    return np.asarray(season * max(0, 1 - noise * (period - 1) / max(float(season @ season), 1e-300)))


def _slope(values: Floats) -> float:
    time = np.flatnonzero(~np.isnan(values))
    centred = time - time.mean()
    return float(centred @ values[time] / (centred @ centred))


def _precision(errors: Floats, rival: Floats) -> float:
    """A power of the ratio of the mean absolute errors, the later ones counting more. It sharpens as evidence grows."""
    shared = np.flatnonzero(~np.isnan(errors + rival))
    weights = np.exp((shared - len(errors)) / (len(errors) / 2))
    own, other = float(weights @ errors[shared]), float(weights @ rival[shared])
    if not own > 0:
        return 0.0
    return float(min(min(other / own, 2) ** (_SHARPNESS + len(shared) / _VALUES_TO_SHARPEN), _MOST_GAIN))
