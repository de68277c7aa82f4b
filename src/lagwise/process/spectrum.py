"""The generating function of the autocovariances on the unit circle."""

import reprlib
import warnings
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.series import Floats
from lagwise.process import sequences
from lagwise.process.parameters import Parameters, Terms, negated

_TOLERANCE = 1e-10  # relative, on the size of each polynomial


def spectrum(given: Parameters, freqs: Any) -> Floats:
    cycles = _frequencies(freqs)
    sequences.require_stationary(given)
    flat = cycles.ravel()
    with np.errstate(all="ignore"):
        ma = _size(given.ma, flat, 1) * _size(given.seasonal_ma, flat, given.period)
        ar = _size(negated(given.ar), flat, 1) * _size(negated(given.seasonal_ar), flat, given.period)
        density = float(given.sigma2) * (ma / ar) ** 2
    result: Floats = sequences.representable("spectrum", density).reshape(cycles.shape)[()]
    return result


def _frequencies(freqs: Any) -> Floats:
    try:
        cycles = np.asarray(freqs)
        cycles = np.array(np.nan) if cycles.dtype.kind in "cbmM" else cycles.astype(float)
    except (TypeError, ValueError, OverflowError):
        cycles = np.array(np.nan)
    if not np.isfinite(cycles).all():
        raise LagwiseError(f"freqs must be finite numbers, in cycles per step (0 to 0.5), not {reprlib.repr(freqs)}.")
    if (highest := np.abs(cycles).max(initial=0)) > 0.5 + 1e-9:
        warnings.warn(
            f"Frequencies are in cycles per step, and the spectrum only repeats itself past 0.5, but {highest:g} was "
            "given. Divide radians by 2 pi, or multiply hertz by the sampling interval.",
            LagwiseWarning,
            stacklevel=4,
        )
    return cycles


def _size(terms: Terms, cycles: Floats, step: int) -> Floats:
    """|1 + terms[0] z + terms[1] z^2 + ...| at z = exp(2 pi i step cycles), in balls where the sum cancels."""
    polynomial = np.array([1.0, *map(float, terms)])
    sizes: Floats = np.abs(np.polyval(polynomial[::-1], np.exp(2j * np.pi * (step * cycles % 1))))
    error = np.finfo(float).eps * (np.abs(polynomial) @ (1 + 4 * step * np.arange(len(polynomial))))
    doubtful = ~(error <= _TOLERANCE * sizes)
    if doubtful.any():
        sizes[doubtful] = _size_in_balls(terms, cycles[doubtful], step)
    return sizes


def _size_in_balls(terms: Terms, cycles: Floats, step: int) -> list[float]:
    from flint import acb, acb_poly

    from lagwise.process.exact.balls import certain, rational, refined

    def compute() -> list[float]:
        polynomial = acb_poly([acb(1), *(acb(rational(term)) for term in terms)])
        sizes = [abs(polynomial(acb(2 * step * rational(cycle)).exp_pi_i())) for cycle in cycles.tolist()]
        certain(all(size.rel_accuracy_bits() > 60 or size < 1e-170 for size in sizes))
        return [float(size) if size > 1e-170 else 0.0 for size in sizes]

    return refined(compute)
