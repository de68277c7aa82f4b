"""The text of a formula (see `notation`) as a tree that keeps its order and its digits.

Python's own parser would round the numbers, and runs out of stack on a sum of a few thousand terms.
"""

import re
from typing import NamedTuple, TypeAlias

_TOKEN = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?|[A-Za-z]\w*|\.\.\.|\S")


class Sum(NamedTuple):
    terms: "list[tuple[str, Node]]"  # each with its sign, which for the first may be empty


class Product(NamedTuple):
    factors: "list[Node]"


class Ratio(NamedTuple):
    top: "Node"
    bottom: "Node"


class Power(NamedTuple):
    base: "Node"
    exponent: "Node"


class Call(NamedTuple):
    name: str
    argument: "Node"


class Indexed(NamedTuple):
    name: str
    position: "Node"


Node: TypeAlias = str | Sum | Product | Ratio | Power | Call | Indexed  # a str is a number or a name


def parse(text: str) -> Node:
    """One side of an equation."""
    tokens = ["", *reversed(_TOKEN.findall(text))]
    tree = _sum(tokens)
    assert tokens == [""], f"cannot parse {text}"
    return tree


def _sum(tokens: list[str]) -> Node:
    terms = [(tokens.pop() if tokens[-1] in ("+", "-") else "", _product(tokens))]
    while tokens[-1] in ("+", "-"):
        terms.append((tokens.pop(), _product(tokens)))
    return Sum(terms) if len(terms) > 1 or terms[0][0] else terms[0][1]


def _product(tokens: list[str]) -> Node:
    def joined() -> Node:
        return Product(factors) if len(factors) > 1 else factors[0]

    factors = [_power(tokens)]
    while tokens[-1] in ("*", "/"):
        if tokens.pop() == "*":
            factors.append(_power(tokens))
        else:
            factors = [Ratio(joined(), _power(tokens))]
    return joined()


def _power(tokens: list[str]) -> Node:
    base = _atom(tokens)
    if tokens[-1] != "^":
        return base
    tokens.pop()
    return Power(base, _atom(tokens))


def _atom(tokens: list[str]) -> Node:
    token = tokens.pop()
    if token != "(" and tokens[-1] not in ("(", "["):
        return token
    opening = "" if token == "(" else tokens.pop()
    inner = _sum(tokens)
    tokens.pop()
    return (Call if opening == "(" else Indexed)(token, inner) if opening else inner
