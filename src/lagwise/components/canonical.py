"""The canonical split of a model into trend, season and noise (Hillmer and Tiao 1982).

The AR roots are dealt out by frequency. The partial fractions of the generating function over those three groups are
the components' generating functions, but for a constant each. Each gives up its minimum to the white irregular, which
makes it as smooth as the model allows. All variances are multiples of the model's.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.components.nearest import nearest
from lagwise.components.polynomials import factored, gain, least_ratio, padded, product, spread, squared

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_TREND_MODULUS = 0.5  # an inverse root below this is forgotten within a few steps, so it is no trend
_SHORTEST_CYCLE = 8  # steps; a cycle in the trend is also longer than two seasons
_SEASON_MEMORY = 0.2  # the share of a wave that must be left a season later, for it to be seasonal
_SEASON_WIDTH = 1 / 15  # of the distance between seasonal frequencies: 2 degrees for months
_NEGLIGIBLE = 1e-7  # a negative variance this small is rounding error
_START_MEMORY = 0.6  # a seasonal MA coefficient that is common in practice
_POINTS_PER_LAG = 16  # of the grid on which models are compared
_WORST_MISMATCH = 1e-3  # between the model's spectrum and the sum of the components', on average


class Coefficients(NamedTuple):
    """A seasonal model's coefficients, with the signs of `lagwise.ARMA`."""

    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    seasonal_ar: Sequence[float] = ()
    seasonal_ma: Sequence[float] = ()
    d: int = 0
    seasonal_d: int = 0
    period: int = 1

    @property
    def moving_average(self) -> Floats:
        return np.convolve([1, *self.ma], spread([1, *self.seasonal_ma], self.period))


class ComponentModel(NamedTuple):
    """differencing(B) ar(B) X[t] = ma(B) Z[t]. Each polynomial is its coefficients from lag 0 up, and starts with 1.

    `variance` is that of Z, as a multiple of the variance of the whole model's shocks.
    """

    differencing: Floats
    ar: Floats
    ma: Floats
    variance: float

    @property
    def denominator(self) -> Floats:
        return np.convolve(self.differencing, self.ar)


class Split(NamedTuple):
    trend: ComponentModel
    seasonal: ComponentModel
    transitory: ComponentModel  # the part of the irregular that is not white
    irregular: ComponentModel
    loss: float | None = None  # if the nearest model stands in: the share by which its one-step errors vary more


def own_split(model: Coefficients) -> Split | None:
    """None if the components' minima add up to less than 0, which leaves the irregular no variance."""
    parts, noise = _attempt(model)
    return parts if noise > -_NEGLIGIBLE else None


def split(model: Coefficients) -> Split:
    """That of the nearest model which has one, if this one has none."""
    parts, noise = _attempt(model)
    if noise > -_NEGLIGIBLE:
        return parts
    bottoms = [each.denominator for each in parts[:3]]
    # The search starts from components that are nearly white, but for a peak at each of their roots.
    starts = [
        padded(bottom * _START_MEMORY ** (np.arange(len(bottom)) / model.period), max(len(each.ma), len(bottom)))
        for each, bottom in zip(parts[:3], bottoms, strict=True)
    ]
    averages, loss = nearest(model.moving_average, bottoms, starts, grid_size(parts, model.period, _POINTS_PER_LAG))
    groups = [(each.differencing, each.ar) for each in parts[:3]]
    return _canonical(groups, [squared(each) for each in averages])[0]._replace(loss=loss)


def spectra(parts: Split, count: int) -> Floats:
    """(4, count): the generating function of each component on the unit circle, at `midpoints(count)`."""
    return np.array([each.variance * gain(each.ma, count) / gain(each.denominator, count) for each in parts[:4]])


def grid_size(parts: Split, period: int, per_lag: int) -> int:
    """A number of frequencies that suits `spectra`. None of them falls on a unit root."""
    longest = max(max(len(each.ma), len(each.differencing) + len(each.ar)) for each in parts[:4])
    return per_lag * period * -(-max(longest, 12) // period)


def _attempt(model: Coefficients) -> tuple[Split, float]:
    """The components, and the variance that they leave for the irregular, which may be negative."""
    differencings = [
        product([[1, -1]] * (model.d + model.seasonal_d)),
        product([np.ones(model.period)] * model.seasonal_d),
        np.ones(1),
    ]
    groups = list(zip(differencings, _dealt_roots(model), strict=True))
    bottoms, ma = [np.convolve(*group) for group in groups], model.moving_average
    parts, noise = _canonical(groups, _numerators(ma, bottoms))
    _refuse_imprecise(parts, min(noise, 0), ma, product(bottoms), model.period)
    return parts, noise


def _canonical(groups: Sequence[tuple[Floats, Floats]], tops: Sequence[Floats]) -> tuple[Split, float]:
    """The components without their minima, and the sum of those. A group is a differencing and an AR polynomial."""
    components, noise = [], 0.0
    for group, top in zip(groups, tops, strict=True):
        bottom = np.convolve(*group)
        length = max(len(top), len(bottom))
        least = least_ratio(top, bottom) if length > 1 else float(top[0])
        rest = padded(top, length) - least * padded(squared(bottom), length)
        components.append(ComponentModel(*group, *factored(rest)))
        noise += least
    trend, seasonal, transitory = components
    return Split(
        trend, seasonal, transitory, ComponentModel(np.ones(1), np.ones(1), np.ones(1), max(noise, 0.0))
    ), noise


def _dealt_roots(model: Coefficients) -> list[Floats]:
    """The stationary AR polynomials of the trend, the season and the rest."""
    period = model.period
    groups: list[list[np.ndarray]] = [[], [], []]
    trend, seasonal, rest = groups
    for root in np.roots([1, *(-each for each in model.ar)]):
        angle, modulus = abs(np.angle(root)), abs(root)
        harmonic = angle * period / (2 * np.pi)
        if modulus >= _TREND_MODULUS and angle < 2 * np.pi / max(2 * period, _SHORTEST_CYCLE):
            group = trend
        elif modulus**period >= _SEASON_MEMORY and abs(harmonic - max(round(harmonic), 1)) < _SEASON_WIDTH:
            group = seasonal
        else:
            group = rest
        group.append(np.array([1, -root]))
    for root in np.roots([1, *(-each for each in model.seasonal_ar)]):
        if root.imag == 0 and root.real >= _SEASON_MEMORY:
            step = root.real ** (1 / period)  # 1 - root B^s = (1 - step B)(1 + step B + ... + (step B)^(s-1))
            trend.append(np.array([1, -step]))
            seasonal.append(step ** np.arange(period))
        else:
            rest.append(np.concatenate([[1], np.zeros(period - 1), [-root]]))
    return [np.trim_zeros(product(group).real, "b") for group in groups]


def _numerators(ma: Floats, bottoms: Sequence[Floats]) -> list[Floats]:
    """The cosine series N for which |ma|^2 / (|bottom 1|^2 |bottom 2|^2 ...) is the sum of N / |bottom|^2.

    The last takes the polynomial part too, and so stays well determined however small its roots are.
    """
    sizes = [len(bottom) - 1 for bottom in bottoms]
    sizes[-1] = max(sizes[-1], len(ma) - sum(sizes[:-1]))
    total = sum(sizes)
    lags, blocks = np.arange(total)[:, None], []
    for position, size in enumerate(sizes):
        others = padded(squared(product([*bottoms[:position], *bottoms[position + 1 :]])), 2 * total + 1)
        own = np.arange(size)
        blocks.append(others[abs(lags - own)] + np.where(own > 0, others[lags + own], 0))
    system = np.hstack(blocks)
    solution, for_one = np.linalg.solve(system, np.column_stack([padded(squared(ma), total), lags == 0])).T
    # Where an MA root cancels a unit root, rounding could leave a pole with a negative residue, and so no minimum.
    # Raising |ma|^2 by the most that rounding can have lowered it keeps every residue positive.
    solution = solution + for_one * 4 * np.finfo(float).eps * (abs(system) @ abs(solution)).sum()
    return [part if len(part) else np.zeros(1) for part in np.split(solution, np.cumsum(sizes)[:-1])]


def _refuse_imprecise(parts: Split, shortfall: float, ma: Floats, bottom: Floats, period: int) -> None:
    count = 2 * grid_size(parts, period, 2)
    whole = gain(ma, count) / gain(bottom, count) - shortfall
    found = spectra(parts, count).sum(axis=0)
    if not np.mean(abs(found - whole) / (found + whole)) < _WORST_MISMATCH:
        raise LagwiseError(
            "The roots of this model lie too close together for its trend and season to be told apart in double "
            "precision. Use fewer differences or AR terms, or sinusoids for a long season."
        )
