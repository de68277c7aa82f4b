"""The curves of models on the scales of their transforms, and weighted means of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.forecast.distribution import SCORE_WEIGHTS, SCORES, Curves
from lagwise.forecast.noise import heavy_tailed
from lagwise.sample.transform import backward, box_cox

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_LEAST_SHARE = 0.1  # of a component's median: a rival's lower one would be endlessly far away on the log scale
# Amounts surge further than they slump. On the scale of a root, the upper tail beyond one standard deviation is longer
# by this many times the tails' heaviness.
_SURGE = 2.0
_ADMITTING = (0.5, 1.9)  # the scores between which the upper quantiles rise to those of compound growth


class Component(NamedTuple):
    """`Curves` that are normal or Student's t on the scale of a transform."""

    power: float | None
    centre: Floats  # (horizon,)
    spread: Floats  # (horizon,), the standard deviation
    tails: Floats | None = None  # (horizon,), one over the degrees of freedom
    ceiling: Floats | float | None = None  # on the data's scale, where the way back turns into its tangent

    def at(self, scores: Floats | float) -> Floats:
        if self.tails is not None and not (isinstance(scores, float) and scores == 0):
            scores = heavy_tailed(scores, self.tails)
            if self.power is not None and 0 < self.power < 1:
                scores = scores + _SURGE * self.tails * np.maximum(scores - 1, 0)
        return self._on_data_scale(self.centre + self.spread * scores)

    def mean(self) -> Floats:
        if self.power is None:
            return self.centre
        if self.power == 0 and self.ceiling is None and self.tails is None:
            return backward(self.centre + self.spread**2 / 2, 0)
        return np.asarray(SCORE_WEIGHTS @ self.at(SCORES))

    @property
    def median(self) -> Floats:
        return self._on_data_scale(self.centre)

    def placed(self, values: Floats) -> Floats:
        """Values of the data on this component's scale."""
        if self.power is None:
            return values
        values = np.maximum(values, _LEAST_SHARE * self.median + 1e-300)
        if self.ceiling is None:
            return box_cox(values, self.power)
        above = np.maximum(values - self.ceiling, 0) / self.ceiling ** (1 - self.power)
        return np.asarray(box_cox(np.minimum(values, self.ceiling), self.power) + above)

    def _on_data_scale(self, values: Floats) -> Floats:
        if self.ceiling is None or self.power is None:
            return backward(values, self.power)
        top = box_cox(self.ceiling, self.power)
        slope = self.ceiling ** (1 - self.power)
        return np.asarray(backward(np.minimum(values, top), self.power) + slope * np.maximum(values - top, 0))


class Blend(NamedTuple):
    """`Curves` whose every quantile is the weighted mean of their parts'."""

    weights: Sequence[float]
    parts: Sequence[Curves]

    def at(self, scores: Floats | float) -> Floats:
        return np.asarray(sum(weight * part.at(scores) for weight, part in zip(self.weights, self.parts, strict=True)))

    def mean(self) -> Floats:
        return np.asarray(sum(weight * part.mean() for weight, part in zip(self.weights, self.parts, strict=True)))


class Growing(NamedTuple):
    """`Curves` a `share` of the way from damped growth to compound growth, and all the way in the upper tail."""

    damped: Curves
    compound: Curves
    share: float

    def at(self, scores: Floats | float) -> Floats:
        damped = self.damped.at(scores)
        gap = self.compound.at(scores) - damped
        admitted = np.interp(scores, _ADMITTING, (0, 1 - self.share))
        return np.asarray(damped + self.share * gap + admitted * np.maximum(gap, 0))

    def mean(self) -> Floats:
        return np.asarray(SCORE_WEIGHTS @ self.at(SCORES))
