"""Formulas are written once, as ASCII text, and typeset from that.

The text is Python's expression syntax with ^ for powers: `gamma(k) = 2.88*0.5^k`, `X[t-1]`, `(1 + 0.4*z)/(1 - z/2)`.
Spaces stand only around = and between the terms of a sum, so a line can be broken between terms.
"""

import ast
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lagwise._base.shown import Shown


class Line(NamedTuple):
    """An equation, and words that follow it, such as "for k >= 1"."""

    formula: str
    remark: str = ""


class Typeset(Shown, ABC):
    """A result that notebooks show as mathematics."""

    __slots__ = ()

    @abstractmethod
    def latex(self) -> str:
        """The result as LaTeX, without dollar signs."""

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _repr_html_(self) -> None:
        """None, because notebooks prefer HTML to LaTeX when they get both."""


def terms_of(formula: str) -> list[str]:
    """The formula cut before each + or - outside brackets. Joined by spaces, the pieces are the formula."""
    pieces: list[str] = []
    depth = 0
    for piece in re.split(r" (?=[-+] )", formula):
        if depth:
            pieces[-1] += f" {piece}"
        else:
            pieces.append(piece)
        depth += piece.count("(") - piece.count(")")
    return pieces


def wrapped(line: Line, width: int, indent: str = "    ") -> list[str]:
    """The line as rows of text, broken between terms, and inside a term only if it is wider than a row."""
    pieces = [
        part
        for term in terms_of(line.formula)
        for part in ([term] if len(indent + term) <= width else re.split(r" (?=[-+] )", term))
    ]
    rows = pieces[:1]
    for piece in pieces[1:] + ([f"  {line.remark}"] if line.remark else []):
        if len(rows[-1]) + 1 + len(piece) <= width:
            rows[-1] += f" {piece}"
        else:
            rows.append(indent + piece.lstrip())
    return rows


def latex(formula: str) -> str:
    return _typeset(formula, _LATEX)


def mathml(formula: str) -> str:
    """The content of a <math> element."""
    return _typeset(formula, _MATHML)


def latex_words(words: str) -> str:
    text = re.sub(r"([_%&#{}])", r"\\\1", words).replace("^", r"\^{}")
    return rf"\text{{{text}}}".replace(" >= ", r"} \ge \text{").replace(" <= ", r"} \le \text{")


def latex_lines(lines: Iterable[Line]) -> str:
    """The lines one under another, with long sums broken between terms."""
    rows = []
    for line in lines:
        first, *others = wrapped(Line(line.formula), 100, "") if len(terms_of(line.formula)) > 1 else [line.formula]
        if any(row.count("(") != row.count(")") for row in others):
            first, *others = terms_of(line.formula)
        rows += [latex(first), *(rf"\qquad {{}} {latex(row)}" for row in others)]
        rows[-1] += rf" \quad {latex_words(line.remark)}" if line.remark else ""
    return stacked(rows)


def stacked(rows: list[str]) -> str:
    """Rows of LaTeX, flush left."""
    return rows[0] if len(rows) == 1 else "\\begin{aligned}\n& " + " \\\\\n& ".join(rows) + "\n\\end{aligned}"


class _Style(NamedTuple):
    """Templates for str.format."""

    number: str
    letter: str
    word: str
    operator: str
    times: str
    beside: str
    brackets: str
    fraction: str
    power: str
    index: str
    names: dict[str, str]


_GREEK = {"gamma": "γ", "rho": "ρ", "psi": "ψ", "phi": "ϕ", "theta": "θ", "sigma": "σ", "Phi": "Φ", "Theta": "Θ"}
_LATEX = _Style(
    number="{}",
    letter="{}",
    word=r"\operatorname{{{}}}",
    operator=" {} ",
    times=r" \cdot ",
    beside=r"\,",
    brackets=r"\left({}\right)",
    fraction=r"\frac{{{}}}{{{}}}",
    power="{}^{{{}}}",
    index="{}_{{{}}}",
    names={name: f"\\{name}" for name in (*_GREEK, "cos")},
)
_MATHML = _Style(
    number="<mn>{}</mn>",
    letter="<mi>{}</mi>",
    word="<mi>{}</mi>",
    operator="<mo>{}</mo>",
    times="<mo>⋅</mo>",
    beside='<mspace width="0.17em"></mspace>',
    brackets="<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    fraction="<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
    power="<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
    index="<msub><mrow>{}</mrow><mrow>{}</mrow></msub>",
    names={name: f"<mi>{letter}</mi>" for name, letter in _GREEK.items()},
)
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def _typeset(formula: str, style: _Style) -> str:
    sides = []
    for side in formula.split(" = "):
        # Numbers are quoted so that Python keeps their digits, and terms are parsed singly to bound the recursion.
        terms = (_NUMBER.sub(r"'\g<0>'", term).replace("^", "**") for term in terms_of(side))
        sides.append("".join(_draw(ast.parse(term, mode="eval").body, style) for term in terms))
    drawn = style.operator.format("=").join(sides).replace("<mo>-</mo>", "<mo>−</mo>")
    return re.sub(" +", " ", drawn).strip()


def _draw(node: ast.expr, style: _Style) -> str:
    match node:
        case ast.Constant(value=str(digits)):
            return _number(digits, style)
        case ast.Name(id="sigma2"):
            return style.power.format(style.names["sigma"], style.number.format(2))
        case ast.Name(id=name):
            return style.names.get(name) or (style.letter if len(name) == 1 else style.word).format(name)
        case ast.Subscript(value=name, slice=index):
            return style.index.format(_draw(name, style), _draw(index, style))
        case ast.Call(func=name, args=[argument]):
            return _draw(name, style) + style.brackets.format(_draw(argument, style))
        case ast.UnaryOp(op=sign, operand=operand):
            return _sign(sign, style) + _factor(operand, style)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return "".join(reversed(list(_summands(node, style))))
        case ast.BinOp(left=ast.UnaryOp(op=sign, operand=top), op=ast.Div(), right=bottom):
            return _sign(sign, style) + style.fraction.format(_draw(top, style), _draw(bottom, style))
        case ast.BinOp(left=top, op=ast.Div(), right=bottom):
            return style.fraction.format(_draw(top, style), _draw(bottom, style))
        case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
            bare = isinstance(base, ast.Name) or (isinstance(base, ast.Constant) and "e" not in str(base.value))
            drawn = _draw(base, style)
            return style.power.format(drawn if bare else style.brackets.format(drawn), _draw(exponent, style))
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            second = _factor(right, style)
            if isinstance(right, ast.UnaryOp):
                second = style.brackets.format(second)
            starts_with_number = ast.unparse(right).startswith("'")
            return _factor(left, style) + (style.times if starts_with_number else style.beside) + second
    raise ValueError(f"cannot typeset {ast.unparse(node)}")


def _summands(node: ast.expr, style: _Style) -> Iterator[str]:
    """From the last to the first."""
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield _sign(node.op, style) + _factor(node.right, style)
        node = node.left
    yield _draw(node, style)


def _factor(node: ast.expr, style: _Style) -> str:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    return style.brackets.format(_draw(node, style)) if is_sum else _draw(node, style)


def _sign(operator: ast.AST, style: _Style) -> str:
    return style.operator.format("-" if isinstance(operator, ast.Sub | ast.USub) else "+")


def _number(digits: str, style: _Style) -> str:
    mantissa, _, exponent = digits.partition("e")
    if not exponent:
        return style.number.format(mantissa)
    power = style.power.format(style.number.format(10), style.number.format(int(exponent)))
    return style.number.format(mantissa) + style.times + power
