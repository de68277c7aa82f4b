"""Formulas are written once, as ASCII text. LaTeX, MathML and SymPy are all made from that.

The text is Python's expression syntax with ^ for powers: `gamma(k) = 2.88*0.5^k`, `X[t-1]`, `(1 + theta_1)/(1 - z)`.
Spaces stand only around = and between the terms of a sum, so a line can be broken between terms.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

DIGITS = 6
MORE = "..."  # stands for terms that are not shown
_LONGEST_DECIMAL, _LONGEST_FRACTION = 10, 10**10
_BRACKET_OR_BREAK = re.compile(r"[()]| (?=[-+=] )|[*/](?=\()|(?<=\))[*/]")
_BETWEEN_TERMS = re.compile(r" (?=[-+] )")


class Line(NamedTuple):
    """An equation, and words that follow it, such as "for k >= 1"."""

    formula: str
    remark: str = ""


def decimal_text(value: Fraction | float, digits: int = DIGITS, rounding: str = ROUND_HALF_EVEN) -> str:
    """Rounded to that many significant digits, of any size."""
    context = Context(prec=digits, rounding=rounding)
    number = context.divide(*map(Decimal, value.as_integer_ratio())).normalize(context)
    return format(number, "f" if -5 < number.adjusted() < max(digits, 9) else "e").replace("e+", "e")


def fraction_text(value: Fraction) -> str:
    """Through Decimal, because Python refuses to print an int of over 4,300 digits."""
    return "/".join(str(Decimal(part)) for part in value.as_integer_ratio()).removesuffix("/1")


def short_text(value: Fraction, digits: int = DIGITS) -> str:
    """An exact number: as a decimal or a fraction where one is short, and otherwise rounded."""
    decimal = decimal_text(value, max(digits, _LONGEST_DECIMAL))
    if Decimal(decimal) == value:
        return decimal
    short = abs(value.numerator) * value.denominator < _LONGEST_FRACTION
    return fraction_text(value) if short else decimal_text(value, digits)


def plain_text(value: Fraction) -> str:
    """An exact number as a decimal: in full where that is short, and otherwise rounded."""
    decimal = decimal_text(value, _LONGEST_DECIMAL)
    return decimal if Decimal(decimal) == value else decimal_text(value)


def total(terms: Iterable[str]) -> str:
    """The sum of the terms, without those that are 0."""
    kept = [term for term in terms if term != "0"] or ["0"]
    return kept[0] + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in kept[1:])


def times(*factors: str) -> str:
    """The product of the factors, without those that are 1. Sums get brackets, and so do negatives after the first."""
    if "0" in factors:
        return "0"
    kept = [factor for factor in factors if factor != "1"] or ["1"]
    if len(kept) > 1 and kept[0] == "-1":
        rest = times(*kept[1:])
        return f"-({rest})" if rest[0] == "-" else f"-{_enclosed(rest)}"
    if len(kept) == 1:
        return kept[0]
    return "*".join(f"({factor})" if i and factor[0] == "-" else _enclosed(factor) for i, factor in enumerate(kept))


def over(top: str, bottom: str) -> str:
    return top if bottom == "1" or top == "0" else f"{_enclosed(top)}/{_atom(bottom)}"


def power(base: str, exponent: int | str) -> str:
    return {"0": "1", "1": base}.get(str(exponent), f"{_atom(base)}^{_atom(str(exponent))}")


def shifted(name: str, steps: int) -> str:
    """k, k+1 or k-1."""
    return f"{name}{steps:+}" if steps else name


def polynomial_text(terms: Sequence[str], variable: str, step: int = 1) -> str:
    """In rising powers of variable^step."""
    return total(times(term, power(variable, step * i)) for i, term in enumerate(terms))


def terms_of(formula: str) -> list[str]:
    """The formula cut before each + or - outside brackets. Joined by spaces, the pieces are the formula."""
    terms: list[list[str]] = []
    depth = 0
    for piece in _BETWEEN_TERMS.split(formula):
        if not depth:
            terms.append([])
        terms[-1].append(piece)
        depth += piece.count("(") - piece.count(")")
    return [" ".join(pieces) for pieces in terms]


def wrapped(line: Line, width: int, indent: str = "    ") -> list[str]:
    """The line as rows of text, broken between terms, and inside a term only if it is wider than a row."""
    remark = line.remark.split(" ") if len(indent + line.remark) > width else [line.remark]
    pieces = _pieces(line.formula, width - len(indent))
    pieces += [f"   {remark[0]}", *(f" {word}" for word in remark[1:])] if line.remark else []
    return filled(pieces, width, indent, space="")


def filled(pieces: Sequence[str], width: int, indent: str = "", *, space: str = " ") -> list[str]:
    """Rows of whole pieces."""
    rows = list(pieces[:1])
    for piece in pieces[1:]:
        if len(rows[-1]) + len(space + piece) <= width:
            rows[-1] += space + piece
        else:
            rows.append(indent + piece.lstrip())
    return rows


def _pieces(text: str, width: int) -> list[str]:
    """The text cut at its outermost breaks, and each piece that is too wide cut again."""
    depth, breaks = 0, []
    for mark in _BRACKET_OR_BREAK.finditer(text):
        if mark[0] in "()":
            depth += 1 if mark[0] == "(" else -1
        elif mark.start():
            breaks.append(((depth, mark[0] != " "), mark.start()))
    if not breaks:
        return [text]
    outermost = min(breaks)[0]
    cuts = [0, *(position for level, position in breaks if level == outermost), len(text)]
    pieces = (text[start:end] for start, end in pairwise(cuts))
    return [part for piece in pieces for part in ([piece] if len(piece) <= width else _pieces(piece, width))]


def _enclosed(factor: str) -> str:
    return f"({factor})" if len(terms_of(factor)) > 1 else factor


def _atom(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z]\w*|[\d.]+", text) else f"({text})"
