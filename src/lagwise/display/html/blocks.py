"""What a page is made of. Each kind of block has a macro of its name in templates/blocks.html, which escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lagwise.display.terminal import safe


class Heading(NamedTuple):
    words: str


class Words(NamedTuple):
    words: str
    quiet: bool = False


class Verbatim(NamedTuple):
    words: str


class Notes(NamedTuple):
    sentences: Sequence[str]


class Verdict(NamedTuple):
    outcome: str  # pass, doubt, fail or none
    lead: str
    rest: str


class Fact(NamedTuple):
    name: str
    value: str
    detail: str = ""


class Facts(NamedTuple):
    facts: Sequence[Fact]


class Outcome(NamedTuple):
    outcome: str
    summary: str
    advice: str
    evidence: str


class Outcomes(NamedTuple):
    outcomes: Sequence[Outcome]


class Formula(NamedTuple):
    pieces: Sequence[Markup]  # MathML; the line may break between any two
    remark: str


class Formulas(NamedTuple):
    formulas: Sequence[Formula]
    run_on: bool = False  # short ones share a row


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]  # by column


class Picture(NamedTuple):
    source: str  # a data URL
    wide: bool  # takes a whole row
    narrow_source: str | None  # the same for a phone
    alternative: str
    caption: str


class Pictures(NamedTuple):
    pictures: Sequence[Picture]


Block: TypeAlias = Heading | Words | Verbatim | Notes | Verdict | Facts | Outcomes | Formulas | Table | Pictures


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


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
    return environment
