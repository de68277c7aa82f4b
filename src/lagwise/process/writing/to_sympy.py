"""Formulas as SymPy expressions. Symbols carry no assumptions, so `Symbol("k")` is the k of any result."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import sympy

from lagwise.process.writing.expression import Call, Node, Power, Product, Ratio, Sum, parse


def expression(formula: str, digits: int = 17) -> Any:
    """An expression, or an equation if the text is one. Decimals become Floats of that many digits."""
    sides = [_built(parse(side), digits) for side in formula.split(" = ")]
    return sides[0] if len(sides) == 1 else sympy.Eq(*sides, evaluate=False)


def piecewise(early: Sequence[Any], later: Any) -> Any:
    """early[k] where there is one, and `later` from there on."""
    if not early:
        return later
    cases = [(value, sympy.Eq(sympy.Symbol("k"), lag)) for lag, value in enumerate(early)]
    return sympy.Piecewise(*cases, (later, True), evaluate=False)


def _built(node: Node, digits: int) -> Any:
    match node:
        case Sum(terms):
            return sympy.Add(*(-_built(term, digits) if sign == "-" else _built(term, digits) for sign, term in terms))
        case Product(factors):
            return sympy.Mul(*(_built(factor, digits) for factor in factors))
        case Ratio(top, bottom):
            return _built(top, digits) / _built(bottom, digits)
        case Power(base, exponent):
            return _built(base, digits) ** _built(exponent, digits)
        case Call(name, argument):
            return (sympy.cos if name == "cos" else sympy.Function(name))(_built(argument, digits))
    text = str(node)
    if text.isdigit():
        return sympy.Integer(int(Decimal(text)))
    return sympy.Float(text, digits) if text[0].isdigit() else sympy.Symbol(text)
