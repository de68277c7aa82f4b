"""The working that a complex pair of roots needs: its modulus and angle, and the amplitude and phase of its wave."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction

from lagwise.process.terms import Term
from lagwise.process.writing.formula import Formula
from lagwise.process.writing.notation import Line, decimal_text, over, plain_text, power, times, total
from lagwise.process.writing.typeset import Step

_MOST_PAIRS = 3


def polar_step(roots: Sequence[complex], phi: dict[int, Fraction]) -> Step:
    """`roots` are all the inverse roots, and `phi` the AR coefficients by lag. It has no lines without a pair."""
    pairs = list(dict.fromkeys(root for root in roots if root.imag > 0))
    words = "Write a complex pair a = x +/- i y by its modulus r and angle omega, in radians."
    if len(pairs) > _MOST_PAIRS:
        return Step(words)
    lines = []
    for index, root in zip(_indices(len(pairs)), pairs, strict=True):
        x, y, r = (decimal_text(part) for part in (_real_part(root), root.imag, abs(root)))
        angle = cmath.phase(root)
        if len(roots) == 2:
            first, second = (plain_text(phi.get(lag, Fraction(0))) for lag in (1, 2))
            solution = over(total([first, f"sqrt({total([_squared(first), times('4', second)])})"]), "2")
            lines.append(Line(f"a = {solution} = {total([x, times(y, 'i')])}", "by the quadratic formula"))
        lines += [
            Line(f"r{index} = {_length(x, y)} = {r}"),
            Line(
                f"omega{index} = arccos({over(x, r)}) = {decimal_text(angle)}",
                f"so one cycle takes {decimal_text(2 * math.pi / angle, 4)} steps",
            ),
        ]
    return Step(f"{words} Its powers then make the damped waves r^k cos(omega k) and r^k sin(omega k):", tuple(lines))


def amplitude_step(formula: Formula, from_residues: bool) -> Step:
    """From the constants A and B of a cosine and a sine, or else from the complex constant d of one root."""
    weights = [weight(term, degree) for term in formula.terms if term.angle for degree in range(len(term.weights))]
    lines = []
    for index, each in zip(_indices(len(weights)), weights, strict=True):
        if not _real_part(each):
            continue  # a sine alone
        part = each / 2 if from_residues else each
        x, y = decimal_text(part.real), decimal_text(_real_part(part / 1j))
        sign = 1 if each.real > 0 else -1
        working = times(str(sign * (2 if from_residues else 1)), _length(x, y))
        lines += [
            Line(f"R{index} = {working} = {decimal_text(sign * abs(each))}"),
            Line(f"delta{index} = arctan({over(y, x)}) = {decimal_text(math.atan(float(y) / float(x)))}"),
        ]
    if from_residues:
        words = "A term d a^k and its conjugate add up to R r^k cos(omega k + delta). The amplitude R is twice the "
        return Step(words + "modulus of d, and the phase delta is its angle:", tuple(lines))
    words = (
        "A cos(omega k) + B sin(omega k) is the one wave R cos(omega k + delta). The amplitude R has the sign of A, "
    )
    return Step(words + "with R^2 = A^2 + B^2, and the phase has tan(delta) = -B/A:", tuple(lines))


def weight(term: Term, degree: int) -> complex:
    """A pair's term is the real part of weight k^degree root^k."""
    return cmath.rect(term.weights[degree] / term.base**term.origin, term.phases[degree])


def _indices(count: int) -> list[str]:
    return [""] if count == 1 else [f"_{number}" for number in range(1, count + 1)]


def _length(x: str, y: str) -> str:
    return f"sqrt({total([_squared(x), _squared(y)])})"


def _squared(number: str) -> str:
    return "0" if number == "0" else power(number.removeprefix("-"), 2)


def _real_part(value: complex) -> float:
    """0 if it is only rounding error."""
    return value.real if abs(value.real) > 1e-12 * abs(value) else 0.0
