"""What a user should know about a maximum before trusting it."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.arima.estimate import inverse_roots
from lagwise.timeline.axis import is_dated

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.arima.specification import Specification

_NEAR_CIRCLE, _ON_CIRCLE = 1 / 1.01, 0.999  # sizes of inverse roots
_CANCELLING = 0.1  # the distance of two inverse roots, over that of one from the other's mirror image in the circle
_TOUCHING = 0.03  # their plain distance, which matters near the circle
RIVAL = 1.0  # in log-likelihood


def caveats(model: Arima) -> Iterator[Note]:
    specification, estimate = model.specification, model.estimate
    if model.data.unmasked is not None:
        lost = np.flatnonzero(np.isnan(model.data.series.values) & ~np.isnan(model.data.unmasked))
        yield Note("events.regressors_missing", steps=len(lost), first=place(model.data.series, int(lost[0])))
    if any("calendar" in term.kinds for term in specification.extra_terms) and not is_dated(model.data.series):
        yield Note("events.undated")
    if specification.power and (corrections := np.count_nonzero(model.data.series.values < 0)):
        yield Note("caveats.corrections", count=int(corrections))
    if estimate.exact:
        yield Note("selection.exact", constant=specification.is_level)
        return
    if not estimate.converged:
        yield Note("caveats.not_converged")
    yield from root_caveats(specification, estimate.coefficients, estimate.count)
    if not model.covariance.observed:
        yield Note("caveats.flat_likelihood")
    if model.rivals and (gap := estimate.loglik - model.rivals[0].loglik) < RIVAL:
        yield Note("caveats.rival", gap=max(gap, 0))


def root_caveats(specification: Specification, coefficients: Sequence[float], count: int) -> Iterator[Note]:
    """Roots on or near the unit circle, and factors that nearly cancel."""
    parts = specification.parts(coefficients)
    for seasonal, ar_part, ma_part in zip((False, True), parts[::2], parts[1::2], strict=True):
        ar, ma = inverse_roots(ar_part, False), inverse_roots(ma_part, True)
        if ar.size and abs(root := ar[abs(ar).argmax()]) > min(_NEAR_CIRCLE, max(1 - 1 / count, 0.95)):
            yield Note("caveats.ar_root", seasonal=seasonal, modulus=1 / abs(root), trending=abs(np.angle(root)) < 0.3)
        if ma.size and abs(root := ma[abs(ma).argmax()]) > 1 / _ON_CIRCLE:
            yield Note("caveats.not_invertible", seasonal=seasonal, modulus=1 / abs(root))
        elif ma.size and abs(root) > _NEAR_CIRCLE:
            modulus = None if abs(root) > _ON_CIRCLE else 1 / abs(root)
            undoing = root.real > 0.9 and specification.differences[seasonal] > 0
            yield Note("caveats.ma_root", seasonal=seasonal, modulus=modulus, undoing=undoing)
        if cancelling(ar_part, ma_part):
            yield Note("caveats.cancelling", seasonal=seasonal)


def cancelling(ar: Sequence[float], ma: Sequence[float]) -> bool:
    """Whether a root of the polynomial with these AR coefficients is close to one with these MA coefficients."""
    if not ar or not ma:
        return False
    pairs = product(_few_inverse_roots(ar, False), _few_inverse_roots(ma, True))
    return any(abs(a - b) < max(_CANCELLING * abs(1 - a * b.conjugate()), _TOUCHING) for a, b in pairs if a or b)


def _few_inverse_roots(coefficients: Sequence[float], moving_average: bool) -> list[complex]:
    """Up to two by formula, as the eigenvalues take longer than fitting a short series."""
    if len(coefficients) > 2:
        return list(inverse_roots(coefficients, moving_average).tolist())
    first, *second = (-each if moving_average else each for each in coefficients)
    if not second:
        return [first]
    spread = cmath.sqrt(first * first + 4 * second[0])
    return [(first + spread) / 2, (first - spread) / 2]
