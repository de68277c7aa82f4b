"""What every predictive distribution offers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import numpy as np

    from lagwise._base.series import Floats


class Distribution(Protocol):
    """Of each step ahead, on the data's scale."""

    def mean(self) -> Floats:
        """(horizon,)"""

    def quantile(self, level: float) -> Floats:
        """(horizon,)"""

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """(count, horizon): whole paths."""


def interval(distribution: Distribution, level: float) -> tuple[Floats, Floats]:
    """The central one."""
    tail = (1 - level) / 2
    return distribution.quantile(tail), distribution.quantile(1 - tail)
