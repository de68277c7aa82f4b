"""Formulas as LaTeX and MathML."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from lagwise._base.shown import Shown
from lagwise.process.writing.expression import Call, Indexed, Node, Power, Product, Ratio, Sum, parse
from lagwise.process.writing.notation import MORE, Line, filled, terms_of

NOTEBOOK_TERMS = 24
_ROW = 90  # characters of a formula's text that typeset to about a page's width
_POWER = re.compile(r"\w\^(?:\w|\([^()]*\))")
_GREEK = {
    "gamma": "γ",
    "rho": "ρ",
    "psi": "ψ",
    "phi": "ϕ",
    "theta": "θ",
    "sigma": "σ",
    "Phi": "Φ",
    "Theta": "Θ",
    "omega": "ω",
    "delta": "δ",
}


class Typeset(Shown, ABC):
    """A result that notebooks show as mathematics."""

    __slots__ = ()

    @abstractmethod
    def latex(self) -> str:
        """The result as LaTeX, without dollar signs."""

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._notebook_latex()}$"

    def _notebook_latex(self) -> str:
        """A result whose formula can run to pages shows `NOTEBOOK_TERMS` of its terms here."""
        return self.latex()

    def _repr_html_(self) -> None:
        """None, because notebooks prefer HTML to LaTeX when they get both."""


class Step(NamedTuple):
    """A sentence, and the equations that it introduces."""

    words: str
    lines: tuple[Line, ...] = ()


def latex(formula: str) -> str:
    return " = ".join(_draw(parse(side), _LATEX) for side in formula.split(" = "))


def mathml(formula: str) -> str:
    """The content of a <math> element. Each of `notation.terms_of(formula)` can be typeset alone too."""
    return "<mo>=</mo>".join(_draw(parse(side), _MATHML) for side in formula.split(" = "))


def latex_lines(lines: Iterable[Line]) -> str:
    """The lines one under another, with long sums broken between terms."""
    return _stacked([row for line in lines for row in _rows(line)])


def latex_steps(steps: Iterable[Step]) -> str:
    rows = []
    for step in steps:
        rows += [_words(row) for row in filled(step.words.split(), _ROW)]
        rows += [rf"\quad {row}" for line in step.lines for row in _rows(line)]
    return _stacked(rows)


def _rows(line: Line) -> list[str]:
    first, *others = filled(terms_of(line.formula), _ROW)
    rows = [latex(first), *(rf"\qquad {{}} {latex(row)}" for row in others)]
    if len(line.remark) + len([first, *others][-1]) > _ROW:
        rows += [rf"\qquad {_words(row)}" for row in filled(line.remark.split(), _ROW)]
    elif line.remark:
        rows[-1] += rf" \quad {_words(line.remark)}"
    return rows


def _words(words: str) -> str:
    """Our own sentences, which hold none of TeX's special characters outside powers such as a^(p-1)."""
    text = rf"\text{{{words}}}"
    text = _POWER.sub(lambda match: rf"}} {latex(match[0])} \text{{", text)
    return text.replace(" >= ", r"} \ge \text{").replace(" > ", r"} > \text{").replace(" < ", r"} < \text{")


def _stacked(rows: list[str]) -> str:
    return rows[0] if len(rows) == 1 else "\\begin{aligned}\n& " + " \\\\\n& ".join(rows) + "\n\\end{aligned}"


class _Style(NamedTuple):
    """Templates for str.format, and the spellings of signs and names."""

    number: str
    letter: str
    dot: str
    beside: str
    brackets: str
    ratio: str
    power: str
    subscript: str
    root: str
    spellings: dict[str, str]


_LATEX = _Style(
    number="{}",
    letter="{}",
    dot=r" \cdot ",
    beside=r"\,",
    brackets=r"\left({}\right)",
    ratio=r"\frac{{{}}}{{{}}}",
    power="{}^{{{}}}",
    subscript="{}_{{{}}}",
    root=r"\sqrt{{{}}}",
    spellings={"": "", "+": " + ", "-": " - ", MORE: r"\cdots"}
    | {name: f"\\{name}" for name in (*_GREEK, "cos", "sin", "arccos", "arctan")},
)
_MATHML = _Style(
    number="<mn>{}</mn>",
    letter="<mi>{}</mi>",
    dot="<mo>⋅</mo>",
    beside='<mspace width="0.17em"></mspace>',
    brackets="<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    ratio="<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
    power="<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
    subscript="<msub><mrow>{}</mrow><mrow>{}</mrow></msub>",
    root="<msqrt>{}</msqrt>",
    spellings={"": "", "+": "<mo>+</mo>", "-": "<mo>−</mo>", MORE: "<mo>⋯</mo>"}
    | {name: f"<mi>{x}</mi>" for name, x in _GREEK.items()},
)


def _draw(node: Node, style: _Style) -> str:
    match node:
        case Sum(terms):
            drawn = "".join(style.spellings[sign] + _factor(term, style) for sign, term in terms)
            return re.sub(r"^ ([-+]) ", r"\1", drawn)
        case Product([first, *others]):
            joined = ((style.dot if _starts_with_digit(f) else style.beside) + _factor(f, style) for f in others)
            return _factor(first, style) + "".join(joined)
        case Ratio(top, bottom):
            return style.ratio.format(_draw(top, style), _draw(bottom, style))
        case Power(base, exponent):
            drawn = _draw(base, style)
            bare = isinstance(base, str) and not re.match(r"[\d.]+e", base)
            return style.power.format(drawn if bare else style.brackets.format(drawn), _draw(exponent, style))
        case Call("sqrt", argument):
            return style.root.format(_draw(argument, style))
        case Call(name, argument):
            return _leaf(name, style) + style.brackets.format(_draw(argument, style))
        case Indexed(name, position):
            return style.subscript.format(_leaf(name, style), _draw(position, style))
    return _leaf(str(node), style)


def _factor(node: Node, style: _Style) -> str:
    return style.brackets.format(_draw(node, style)) if isinstance(node, Sum) else _draw(node, style)


def _starts_with_digit(node: Node) -> bool:
    leaf = node.base if isinstance(node, Power) else node
    return isinstance(leaf, Ratio) or (isinstance(leaf, str) and leaf[0].isdigit())


def _leaf(text: str, style: _Style) -> str:
    if text == "sigma2":
        return _draw(Power("sigma", "2"), style)
    if text[0].isdigit():
        mantissa, _, exponent = text.partition("e")
        return _draw(parse(f"{mantissa}*10^({exponent})"), style) if exponent else style.number.format(text)
    name, _, index = text.partition("_")
    drawn = style.spellings.get(name) or style.letter.format(name)
    return style.subscript.format(drawn, _leaf(index, style)) if index else drawn
