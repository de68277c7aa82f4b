"""Autoregressions fitted order by order."""

from __future__ import annotations

from typing import NamedTuple

from lagwise._base.series import Floats
from lagwise._kernel import core


class Ladder(NamedTuple):
    """AR(0), AR(1), ... up to some order. A reflection of size 1 or more is pulled just inside; later ones are 0."""

    ar: Floats  # (order,), of the last order
    reflections: Floats  # (order,)
    variances: Floats  # (order + 1,), of the innovations
    definite: bool  # whether every reflection lay inside (-1, 1)


def levinson(autocovariances: Floats) -> Ladder:
    """Solves the Yule-Walker equations at every order up to the last lag."""
    return Ladder(*core.autoregression_levinson(autocovariances))


def burg(values: Floats, order: int) -> Ladder:
    """Burg's method on a centred, complete series."""
    return Ladder(*core.autoregression_burg(values, order))
