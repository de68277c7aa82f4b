"""What a user should know about a maximum before trusting it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lagwise.arima.estimate import inverse_roots

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.arima.specification import Specification

_NEAR_CIRCLE, _ON_CIRCLE = 1 / 1.01, 0.999  # sizes of inverse roots
_CANCELLING = 0.1  # the distance of two inverse roots, over that of one from the other's mirror image in the circle
_TOUCHING = 0.03  # their plain distance, which matters near the circle
RIVAL = 1.0  # in log-likelihood


def caveats(model: Arima) -> Iterator[str]:
    specification, estimate = model.specification, model.estimate
    rival = estimate.loglik - model.rivals[0].loglik if model.rivals else None
    if estimate.exact:
        yield exactness(specification)
        return
    if not estimate.converged:
        yield "The search did not converge, so these may not be the best estimates. Try a smaller model."
    yield from root_caveats(specification, estimate.coefficients, estimate.count)
    if not model.covariance.observed:
        yield "The likelihood is flat or ends abruptly here, so the standard errors are only rough."
    if rival is not None and rival < RIVAL:
        yield (
            f"Another maximum is only {max(rival, 0):.2f} lower in log-likelihood, so the data hardly settle these "
            "coefficients, whatever their standard errors say."
        )


def exactness(specification: Specification) -> str:
    if specification.is_level:
        return "The series is constant, so its forecast is that constant."
    return "The series follows an exact pattern with no noise, and the forecast continues it."


def root_caveats(specification: Specification, coefficients: Sequence[float], count: int) -> Iterator[str]:
    """Roots on or near the unit circle, and factors that nearly cancel."""
    parts = specification.parts(coefficients)
    for kind, ar_part, ma_part in zip(("", "seasonal "), parts[::2], parts[1::2], strict=True):
        ar, ma = inverse_roots(ar_part, False), inverse_roots(ma_part, True)
        if ar.size and abs(root := ar[abs(ar).argmax()]) > min(_NEAR_CIRCLE, max(1 - 1 / count, 0.95)):
            trending = abs(np.angle(root)) < 0.3
            remedy = f"Try a {kind}difference." if trending else "It acts as a fixed cycle: try a season or sinusoids."
            where = "1" if trending else "the unit circle"
            yield f"{_article(kind)} AR root is near {where} (modulus {1 / abs(root):.4f}): barely stationary. {remedy}"
        if ma.size and abs(root := ma[abs(ma).argmax()]) > _NEAR_CIRCLE:
            yield _moving_average_caveat(specification, kind, complex(root))
        distance = abs(ar[:, None] - ma)
        close = (distance < _CANCELLING * abs(1 - ar[:, None] * ma.conj())) | (distance < _TOUCHING)
        if (close & (abs(ar[:, None]) + abs(ma) > 0)).any():
            yield f"{_article(kind)} AR and an MA factor nearly cancel. Try one {kind}AR and one {kind}MA term fewer."


def _moving_average_caveat(specification: Specification, kind: str, root: complex) -> str:
    size = abs(root)
    if size > 1 / _ON_CIRCLE:
        return f"The {kind}MA part is not invertible (a root has modulus {1 / size:.4f})."
    where = "on the unit circle" if size > _ON_CIRCLE else f"near the unit circle (modulus {1 / size:.4f})"
    if root.real > 0.9 and specification.differences[bool(kind)]:
        meaning = "The season is stable; sinusoids would also do." if kind else "Try one difference fewer."
    else:
        meaning = "Such a maximum often fits chance, and a smaller model may forecast better."
    return f"{_article(kind)} MA root is {where}, where standard errors are unreliable. {meaning}"


def _article(kind: str) -> str:
    return "A seasonal" if kind else "An"
