"""The real term that each pole adds to a closed form: a damped exponential or cosine, times a polynomial in k."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from lagwise._base.series import Floats
from lagwise.process.exact.balls import Scalar, certain, fraction, rational
from lagwise.process.exact.residues import Pole

_BITS = 80  # the accuracy of a term, relative to the scale of the sequence


@dataclass(frozen=True, slots=True)
class Mode:
    """One real characteristic root or conjugate pair. Times and frequencies are in the sampling interval's units."""

    inverse_root: complex
    """For a pair, the member above the real axis."""
    multiplicity: int
    variance: float
    """Its part of gamma(0). A part can be negative or exceed gamma(0): it is not a percentage."""
    half_life: float
    """The time in which its envelope halves."""
    period: float
    """The time of one oscillation: infinite for a positive root, and two steps for a negative one."""
    frequency: float
    """1 / period, the damped frequency."""
    natural_frequency: float
    """The undamped frequency of the continuous system with this pole: |log(root)| / (2 pi) per step."""
    damping_ratio: float
    """-log|root| / |log(root)|, which is 1 for a positive root."""


class Term(NamedTuple):
    """base^(k - origin) * sum over j of weights[j] k^j cos(angle k + phases[j]), to at least 80 bits.

    A real root is its own base, with no cosine. The origin is the first lag at which the closed form holds: counted
    from lag 0, the weight of a tiny root under a long MA part would overflow.
    """

    base: Fraction
    angle: Fraction
    weights: tuple[Fraction, ...]
    phases: tuple[Fraction, ...]
    origin: int
    is_exact: bool
    decay: float  # -log|base|
    turns: Fraction  # of the root's argument
    sizes: tuple[float, ...]  # log10 of the largest that each power of k gets, relative to the scale

    def values(self, lags: NDArray[np.uint64]) -> Floats:
        """In double precision. The phase is reduced in 64-bit fixed point, so it is as accurate at any lag."""
        ticks, rest = divmod(self.turns * 2**64, 1)
        k = lags.astype(float)
        phase = ((lags * np.uint64(ticks)).view(np.int64) + k * float(rest)) * (2 * np.pi / 2**64)
        exponent = self.decay * (self.origin - k)
        sign = -1 if self.base < 0 and self.origin % 2 else 1
        values = np.zeros(len(k))
        for j, (weight, offset) in enumerate(zip(self.weights, self.phases, strict=True)):
            envelope = (k * np.exp(exponent / j)) ** j if j else np.exp(exponent)
            values += sign * _saturated(weight) * envelope * np.cos(phase + float(offset))
        return values


def term(pole: Pole, origin: int, scale: float) -> Term:
    value = pole.root.value
    logarithm = acb(value).log()
    decay, base = -logarithm.real, abs(value) if pole.root.is_pair else value
    certain(decay.rel_accuracy_bits() > _BITS and acb(pole.weights[-1]).rel_accuracy_bits() > _BITS)
    weights = [weight * base**origin for weight in pole.weights]
    peaks = [_peak(j, decay, origin) / scale for j in range(len(weights))]
    sizes = [abs(acb(weight)) * peak for weight, peak in zip(weights, peaks, strict=True)]
    drift = logarithm.rad() * (origin + len(weights) / decay)
    certain(all(size.rad() + size * drift < 2.0**-_BITS for size in sizes))
    amplitudes, phases = zip(*map(_polar, weights), strict=True)
    return Term(
        base=fraction(base),
        angle=fraction(logarithm.imag) if pole.root.is_pair else Fraction(0),
        weights=amplitudes,
        phases=phases,
        origin=origin,
        is_exact=isinstance(value, fmpq),
        decay=float(decay),
        turns=fraction(logarithm.imag / (2 * arb.pi())) if pole.root.is_pair else Fraction(int(value < 0), 2),
        sizes=tuple(float((size.upper() + 1e-300).log()) / math.log(10) for size in sizes),
    )


def mode(pole: Pole, unit: Fraction, interval: float) -> Mode:
    """From a pole of gamma(k) / unit."""
    logarithm = acb(pole.root.value).log()
    rate = abs(logarithm) / interval
    angle = logarithm.imag / interval
    return Mode(
        inverse_root=complex(pole.root),
        multiplicity=pole.root.multiplicity,
        variance=float(acb(pole.weights[0]).real * rational(unit)),
        half_life=float(arb.const_log2() * interval / -logarithm.real),
        period=float(2 * arb.pi() / angle) if angle > 0 else math.inf,
        frequency=float(angle / (2 * arb.pi())),
        natural_frequency=float(rate / (2 * arb.pi())),
        damping_ratio=float(-logarithm.real / abs(logarithm)),
    )


def _peak(power: int, decay: arb, origin: int) -> arb:
    """The largest k^power exp(-decay (k - origin)) for k >= origin."""
    if not power:
        return arb(1)
    k = arb(origin) if origin > power / decay else power / decay
    return k**power * (decay * (origin - k)).exp()


def _polar(weight: Scalar) -> tuple[Fraction, Fraction]:
    """A signed amplitude and a phase within a quarter turn of 0. A ball that holds 0 is taken for it."""
    if isinstance(weight, fmpq):
        return fraction(weight), Fraction(0)
    ball = acb(weight)
    if ball.contains(acb(0)):
        return Fraction(0), Fraction(0)
    if ball.imag.contains(arb(0)):
        return fraction(ball.real), Fraction(0)
    sign = -1 if ball.real < 0 else 1
    return sign * fraction(abs(ball)), fraction((sign * ball).arg())


def _saturated(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
