"""Formulas as MathML in pieces, since browsers do not break a line of mathematics themselves."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

from markupsafe import Markup

from lagwise.process.writing.typeset import mathml

_LONG = 14  # characters; brackets around more may be broken into, and a product this long may break between factors
_SYMBOLS = {
    "gamma": "γ",
    "rho": "ρ",
    "psi": "ψ",
    "phi": "ϕ",
    "theta": "θ",
    "Phi": "Φ",
    "Theta": "Θ",
    "sigma2": "σ²",
    "omega": "ω",
    "delta": "δ",
}
_NAMES = re.compile(rf"\b({'|'.join(_SYMBOLS)})(?![a-z])")
_NUMBERED = re.compile(r"(?<=\br)_\d+(?= is )")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉", "_")


def with_symbols(words: str) -> str:
    """One of our own sentences, with the letters that the typeset formulas use."""
    return _NAMES.sub(lambda name: _SYMBOLS[name[0]], words).replace(">=", "≥").replace("<=", "≤").replace("+/-", "±")


def with_subscripts(words: str) -> str:
    """A remark that says which of the user's regressors r_1 is."""
    return _NUMBERED.sub(lambda number: number[0].translate(_SUBSCRIPTS), words)


def pieces(formula: str) -> list[Markup]:
    """Cut before each sign between terms, and between the factors of a long product."""
    groups: list[list[Element]] = [[]]
    for element in _opened(fromstring(f"<math>{mathml(formula)}</math>")):
        group = groups[-1]
        is_sign = element.tag == "mo" and element.text in ("+", "−", "=")
        infix = is_sign and bool(group) and group[-1].text not in ("(", "=")
        if is_sign:
            element.set("form", "infix" if infix else "prefix")
        between_factors = element.tag == "mspace" and group[-1].tag != "mn" and sum(map(_length, group)) > _LONG
        if between_factors:  # a row that starts with a factor must show that it is one
            element.tag, element.text, element.attrib = "mo", "⋅", {"form": "infix"}
        if infix or between_factors:
            groups.append([])
        groups[-1].append(element)
    return [Markup("".join(tostring(e, "unicode", short_empty_elements=False) for e in group)) for group in groups]


def _opened(parent: Element) -> Iterator[Element]:
    """The children, with long brackets replaced by their contents. Only brackets around a fraction stretch."""
    for row in parent.iter("mrow"):
        if row.find(".//mfrac") is None:
            _unstretch(row)
    for child in parent:
        if child.tag == "mrow" and _length(child) > _LONG:
            _unstretch(child)
            yield from _opened(child)
        else:
            yield child


def _unstretch(row: Element) -> None:
    for mark in row.findall("mo"):
        if mark.text in ("(", ")"):
            mark.attrib |= {"stretchy": "false", "lspace": "0", "rspace": "0"}


def _length(element: Element) -> int:
    return len("".join(element.itertext()))
