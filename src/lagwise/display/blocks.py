"""What a result is shown with. A view in `display.text` returns a list of these, which are plain data.

`display.screen` draws them on a terminal, and templates/blocks.html, with a macro for each, on a page. Both keep users'
text as text, so a view need not escape anything.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.process.writing.notation import Line
    from lagwise.sample.correlogram import Correlogram


class Heading(NamedTuple):
    words: str


class Words(NamedTuple):
    words: str
    tone: Literal["plain", "quiet", "alarm"] = "plain"


class Paragraph(NamedTuple):
    """Our own words about formulas. A page spells their Greek letters as the formulas do."""

    words: str


class Notes(NamedTuple):
    sentences: Sequence[str]


class Formulas(NamedTuple):
    lines: Sequence[Line]
    run_on: bool = False  # short ones share a row
    literal: bool = False  # the remarks hold users' names, whose letters must stay as they are


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: int = 1  # so many columns are words, and the rest are numbers


class Verdict(NamedTuple):
    outcome: str  # pass, remark, doubt, fail or none
    lead: str
    rest: str
    command: str = ""  # that the rest ends by advising


class Command(NamedTuple):
    """It stays on one line, to be copied."""

    words: str


class Outcome(NamedTuple):
    name: str
    outcome: str
    p_value: str
    summary: str


class Outcomes(NamedTuple):
    outcomes: Sequence[Outcome]


class Bars(NamedTuple):
    """The first `most` lags of a sample correlogram, and beside them a model's values, which start at lag 0."""

    sample: Correlogram
    model: Floats | None = None
    most: int = 40
    beside: Correlogram | None = None  # a second one, of as many lags


class Indented(NamedTuple):
    blocks: Sequence[Block]


class Gap(NamedTuple):
    """A blank line. A page has margins instead."""


Block: TypeAlias = (
    Heading | Words | Paragraph | Notes | Formulas | Table | Verdict | Command | Outcomes | Bars | Indented | Gap
)


def spaced(sections: Iterable[Sequence[Block]]) -> list[Block]:
    """With a gap between each and the next. Empty ones are left out."""
    return [block for section in sections if section for block in (Gap(), *section)][1:]
