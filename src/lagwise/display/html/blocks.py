"""A page, and the blocks that only pages have. Each kind of block has a macro of its name in templates/blocks.html."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lagwise.display.blocks import Block
from lagwise.display.html.maths import pieces, with_subscripts, with_symbols
from lagwise.display.screen import safe


class Fact(NamedTuple):
    name: str
    value: str
    detail: str = ""


class Facts(NamedTuple):
    facts: Sequence[Fact]


class Picture(NamedTuple):
    source: str  # a data URL
    wide: bool  # takes a whole row
    narrow_source: str | None  # the same for a phone
    alternative: str
    caption: str


class Pictures(NamedTuple):
    pictures: Sequence[Picture]


PageBlock: TypeAlias = Block | Facts | Pictures


class Section(NamedTuple):
    title: str
    blocks: Sequence[PageBlock]


class Page(NamedTuple):
    title: str
    subtitle: str
    sections: Sequence[Section]


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("lagwise.display.html"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else safe(value).encode(errors="replace").decode(),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters |= {"pieces": pieces, "with_symbols": with_symbols, "with_subscripts": with_subscripts}
    return environment
