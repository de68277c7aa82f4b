"""A closed form as text, in which each number has the digits that the sum needs and no more."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from lagwise.process.terms import Term
from lagwise.process.writing.notation import (
    DIGITS,
    MORE,
    Line,
    decimal_text,
    fraction_text,
    polynomial_text,
    power,
    shifted,
    short_text,
    times,
    total,
)

_FEWEST_DIGITS = 3
_LARGEST_REBASING = math.log(1e4)


class Formula(NamedTuple):
    """`digits` asks that the printed formula be within 10^-digits of the value at lag 0, at every lag.
    `exact` writes rational numbers as fractions however long they are. `most` bounds the length: it keeps that many
    of the largest early values past the first, and leaves out a sum of more terms, since a part of it would be wrong.
    """

    name: str
    terms: Sequence[Term]
    early: Sequence[Fraction]  # the values at the lags before the terms hold
    early_is_exact: bool
    scale: float  # the value at lag 0
    stride: int = 1  # the formula is for the lags stride * k

    def lines(self, digits: int = DIGITS, *, exact: bool = False, most: int | None = None) -> list[Line]:
        return [self.general_line(digits, exact=exact, most=most), *self.early_lines(digits, exact=exact, most=most)]

    def general_line(self, digits: int = DIGITS, *, exact: bool = False, most: int | None = None) -> Line:
        whole = most is None or len(self.terms) <= most
        formula = self._sum(self.terms, digits, exact) if whole else MORE
        remark = f"for k >= {len(self.early)}"
        if not whole:
            remark += f": a sum of {len(self.terms):,} modes, too long to show here"
        elif not self.terms and not all(self.early):
            remark += ", and before that at all but these lags"
        return Line(f"{self.name}({times(str(self.stride), 'k')}) = {formula}", remark)

    def early_lines(self, digits: int = DIGITS, *, exact: bool = False, most: int | None = None) -> list[Line]:
        lags = [lag for lag, value in enumerate(self.early) if value or self.terms]
        kept = sorted(sorted(lags, key=lambda lag: -abs(self.early[lag]))[: None if most is None else most + 1])
        as_fractions = self.early_is_exact and (exact or all(part.is_exact for part in self.terms))
        lines = [
            Line(f"{self.name}({lag * self.stride}) = {_number(self.early[lag], digits + 1, as_fractions, exact)}")
            for lag in kept
        ]
        if len(kept) < len(lags):
            remark = f"and {len(lags) - len(kept)} smaller, not shown"
            lines[-1] = lines[-1]._replace(remark=remark)
        return lines

    def leading(self, most: int | None) -> list[int]:
        """The positions of the terms with the largest sums of squares over all lags, in rising order."""

        def weight(part: Term) -> float:
            return 2 * max(part.sizes) - math.log10(
                max(-math.expm1(-2 * part.decay), 1e-300) * (2 if part.angle else 1)
            )

        return sorted(sorted(range(len(self.terms)), key=lambda i: -weight(self.terms[i]))[:most])

    def to_sympy(self) -> Any:
        from lagwise.process.writing.to_sympy import expression, piecewise

        digits = 17
        early = [expression(_number(value, digits, self.early_is_exact, True)) for value in self.early]
        working = digits + max((_extra_digits(term, len(self.terms))[1] for term in self.terms), default=0)
        return piecewise(early, expression(self._sum(self.terms, digits, True), max(working, digits)))

    def _sum(self, terms: Sequence[Term], digits: int, exact: bool) -> str:
        return total(part for term in terms for part in _parts(term, len(self.terms), digits, exact))


def _parts(term: Term, count: int, digits: int, exact: bool) -> list[str]:
    """One product for a real root, and one for each power of k for a pair."""
    weight_digits, base_digits = (max(_FEWEST_DIGITS, digits + extra) for extra in _extra_digits(term, count))
    base_digits = max(base_digits, _FEWEST_DIGITS - math.ceil(math.log10(max(term.decay, 1e-300))))  # never just 1
    origin = term.origin if term.decay * term.origin > _LARGEST_REBASING else 0
    rebasing = term.base ** (origin - term.origin)
    weights = [_number(weight * rebasing, weight_digits, term.is_exact, exact) for weight in term.weights]
    envelope = power(_number(term.base, base_digits, term.is_exact, exact), shifted("k", -origin))
    if not term.angle:
        return [times(polynomial_text(weights, "k"), envelope)]
    angle = times(decimal_text(term.angle, base_digits + 1), "k")
    return [
        times(weight, power("k", j), envelope, f"cos({total([angle, decimal_text(phase, weight_digits)])})")
        for j, (weight, phase) in enumerate(zip(weights, term.phases, strict=True))
    ]


def _extra_digits(term: Term, count: int) -> tuple[int, int]:
    """The digits beyond the target that a term's weights need, and that its base and angle need.

    A term larger than the sum loses digits as it cancels. An error in the base or the angle is multiplied by the lag,
    which matters for as long as the term lasts. The roundings of the terms are independent, so they add in squares.
    """
    size = max(term.sizes) + math.log10(5 * math.sqrt(count) * len(term.sizes))
    lasting = math.log10(max(1, term.origin + len(term.sizes) / max(term.decay, 1e-300)))
    return math.ceil(size), math.ceil(size + lasting)


def _number(value: Fraction, digits: int, is_exact: bool, in_full: bool) -> str:
    if not is_exact:
        return decimal_text(value, digits)
    return fraction_text(value) if in_full else short_text(value, digits)
