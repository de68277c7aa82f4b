"""Pure autoregressions without a likelihood search. The series is centred and has no gaps; the fit is always causal."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from lagwise._base.arguments import whole
from lagwise._kernel import autoregression as kernel
from lagwise.sample.sums import lagged_products

if TYPE_CHECKING:
    from lagwise._base.series import Floats


class Autoregression(NamedTuple):
    ar: Floats  # (order,)
    sigma2: float
    variances: Floats  # (order + 1,), of the innovations of AR(0), AR(1), ...; the last is sigma2


def yule_walker(values: Floats, order: int) -> Autoregression:
    """The AR model whose autocovariances up to lag `order` are those of the sample, with the divisor n."""
    scaled, scale = _near_one(values, order)
    return _result(kernel.levinson(lagged_products(scaled, order) / len(values)), scale)


def burg(values: Floats, order: int) -> Autoregression:
    """Burg's estimate, which is less biased than that of Yule and Walker when a root is near the unit circle."""
    scaled, scale = _near_one(values, order)
    return _result(kernel.burg(scaled, order), scale)


def _near_one(values: Floats, order: int) -> tuple[Floats, float]:
    """The series over a power of two, so that its squares neither overflow nor vanish."""
    whole(f"For {len(values):,} values, the AR order", order, 0, len(values) - 1)
    scale = math.ldexp(0.5, math.frexp(max(values.max(), -values.min()))[1])
    return values / scale, scale


def _result(ladder: kernel.Ladder, scale: float) -> Autoregression:
    variances = ladder.variances * scale * scale
    return Autoregression(ladder.ar, float(variances[-1]), variances)
