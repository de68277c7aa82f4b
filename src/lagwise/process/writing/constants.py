"""How each route of a derivation finds the constants of a closed form, as lines of working."""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from lagwise.process.terms import Term
from lagwise.process.writing import waves
from lagwise.process.writing.formula import Formula
from lagwise.process.writing.notation import DIGITS, Line, decimal_text, over, power, times, total

Number = Fraction | complex  # a Fraction is exact
Write = Callable[[Fraction], str]
_LETTERS = "ABCDEF"
_MOST_ROOTS = 4


class _Basis(NamedTuple):
    """One solution of the AR recursion, k^degree base^k wave(angle k), and its constant."""

    term: Term
    degree: int
    wave: str  # "cos", "sin", or "" for a real root

    def text(self, write: Write) -> str:
        wave = f"{self.wave}({decimal_text(self.term.angle)}*k)" if self.wave else "1"
        return times(power("k", self.degree), power(_text(_real(self.term.base, self.term), write), "k"), wave)

    def at(self, k: int) -> Number:
        value = _real(k**self.degree * self.term.base**k, self.term)
        return value * _rounded(getattr(math, self.wave)(k * self.term.angle)) if self.wave else value

    def constant(self) -> Number:
        weight = _weight(self.term, self.degree)
        return {"": weight, "cos": complex(weight.real), "sin": complex(-weight.imag)}[self.wave]


def from_first_values(formula: Formula, values: Sequence[Fraction], write: Write) -> list[Line]:
    """The general solution with unknown constants, an equation for each of its first lags, and their solution."""
    bases = [
        _Basis(term, degree, wave)
        for term in formula.terms
        for degree in range(len(term.weights))
        for wave in (("cos", "sin") if term.angle else ("",))
    ]
    if not 0 < len(bases) <= len(_LETTERS):
        return []
    named, first = list(zip(_LETTERS, bases, strict=False)), len(formula.early)
    lines = [
        Line(f"{formula.name}(k) = {total(times(letter, b.text(write)) for letter, b in named)}", f"for k >= {first}")
    ]
    for k in range(first, first + len(bases)):
        left = total(times(_text(basis.at(k), write), letter) for letter, basis in named)
        lines.append(Line(f"{left} = {write(values[k])}", f"at k = {k}"))
    stated = {line.formula for line in lines}
    solved = (f"{letter} = {_text(basis.constant(), write)}" for letter, basis in named)
    return lines + [Line(each) for each in solved if each not in stated]


def from_psi_weights(
    psi: Formula, gamma: Formula, ar: Sequence[Fraction], ma: Sequence[Fraction], sigma2: str, write: Write
) -> list[Line]:
    """d = sigma2 u Theta(a) / Phi(a) for each term u a^k of the psi weights."""
    if not _is_simple(psi) or len(psi.terms) != len(gamma.terms):
        return []
    lines = []
    for index, (source, result) in enumerate(zip(psi.terms, gamma.terms, strict=True), 1):
        a, u = _root(source), _residue(source)
        working = over(times(sigma2, _text(u, write), _text(_value(ma, a), write)), _text(_value(ar, a), write))
        lines += [
            Line(f"a_{index} = {_text(a, write)}"),
            Line(f"u_{index} = {_text(u, write)}"),
            _constant(index, working, result, write),
        ]
    return lines


def from_residues(pure_ar: Formula, ar: Sequence[Fraction], sigma2: str, write: Write) -> list[Line]:
    """d = sigma2 a^(p-1) / (Phi(a) times the product of a - b over the other roots b)."""
    if not _is_simple(pure_ar):
        return []
    roots = [_root(term) for term in pure_ar.terms]
    every = roots + [root.conjugate() for root in roots if root.imag]
    lines = []
    for index, (a, term) in enumerate(zip(roots, pure_ar.terms, strict=True), 1):
        gaps = (_text(a - b, write) for position, b in enumerate(every, 1) if position != index)
        working = over(times(sigma2, power(_text(a, write), len(every) - 1)), times(_text(_value(ar, a), write), *gaps))
        lines += [Line(f"a_{index} = {_text(a, write)}"), _constant(index, working, term, write)]
    return lines


def _is_simple(formula: Formula) -> bool:
    """Whether the roots are few, and far enough apart for working at the printed digits to make sense."""
    apart = all(len(term.weights) == 1 and max(term.sizes) < DIGITS / 2 for term in formula.terms)
    return apart and 0 < len(formula.terms) <= _MOST_ROOTS and all(t.decay * t.origin < 100 for t in formula.terms)


def _constant(index: int, working: str, term: Term, write: Write) -> Line:
    remark = "and its conjugate for the conjugate root" if term.angle else ""
    return Line(" = ".join(dict.fromkeys([f"d_{index}", working, _text(_residue(term), write)])), remark)


def _root(term: Term) -> Number:
    return cmath.rect(term.base, term.angle) if term.angle else _real(term.base, term)


def _weight(term: Term, degree: int) -> Number:
    """The term is the real part of weight k^degree root^k."""
    return waves.weight(term, degree) if term.angle else _real(term.weights[degree] / term.base**term.origin, term)


def _residue(term: Term) -> Number:
    return _weight(term, 0) / (2 if term.angle else 1)


def _value(polynomial: Sequence[Fraction], point: Number) -> Number:
    return sum((term * point**lag for lag, term in enumerate(polynomial)), Fraction(0))


def _real(value: Fraction, term: Term) -> Number:
    return value if term.is_exact else complex(value)


def _rounded(value: float) -> float:
    """cos(pi/2) is 0."""
    return round(value, 12)


def _text(value: Number, write: Write) -> str:
    if isinstance(value, Fraction):
        return write(value)
    real, imaginary = (part if abs(part) > 1e-12 * abs(value) else 0.0 for part in (value.real, value.imag))
    return total([decimal_text(real), times(decimal_text(imaginary), "i")])
