"""A forecast under one reading of the latest values, whose tail reaches the forecast under another."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.forecast.distribution import SCORE_WEIGHTS, SCORES, Curves
from lagwise.sample.transform import backward, box_cox

if TYPE_CHECKING:
    from lagwise._base.series import Floats

# The scores between which the curves pass from one reading to the other, which so gets about a third of the chance.
_PASSAGE = (0.3, 0.6)


class Either(NamedTuple):
    """`Curves`. The median is that of the first reading, since one between the two would be right under neither."""

    first: Curves
    power: float | None
    difference: Floats  # (horizon,): the other reading less the first, on the scale of that power

    def at(self, scores: Floats | float) -> Floats:
        values = self.first.at(scores)
        move = self.difference * np.interp(np.sign(self.difference) * scores, _PASSAGE, (0, 1))
        if self.power is None:
            return np.asarray(values + move)
        return np.where(
            values > 0, backward(box_cox(np.maximum(values, 1e-300), self.power) + move, self.power), values
        )

    def mean(self) -> Floats:
        return np.asarray(SCORE_WEIGHTS @ self.at(SCORES))
