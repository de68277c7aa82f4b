"""The report of a given process, with its derivation."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.display.figures.process import process_sheet
from lagwise.display.html.blocks import Block, Heading, Page, Section, Table, Words
from lagwise.display.html.from_text import blocks_of
from lagwise.display.html.pictures import pictures
from lagwise.display.text.process import view
from lagwise.process.overview import overview
from lagwise.process.writing.equation import title

if TYPE_CHECKING:
    from lagwise.process.arma import ARMA
    from lagwise.process.overview import Overview
    from lagwise.process.writing.steps import Derivation

_LAGS, _MOST_CHARACTERS = 24, 100_000


def process_page(process: ARMA) -> Page:
    if process.is_stationary:
        return overview_page(overview(process, _LAGS))
    why = Words("An AR root is on the unit circle, so there are no autocorrelations. Difference the series first.")
    return _page(process, [*blocks_of(view(process)), why], [], [])


def overview_page(found: Overview, derivation: Derivation | None = None, lags: int | None = None) -> Page:
    """With the derivation by difference equations, unless it is given another. `lags` is for the figures."""
    try:
        steps = blocks_of(view(derivation or found.process.steps()))
    except LagwiseError as problem:
        steps = [Words(str(problem))]
    *said, values = blocks_of(view(found))
    return _page(found.process, said, steps, _cut(values), lags)


def _page(process: ARMA, said: list[Block], steps: list[Block], values: list[Block], lags: int | None = None) -> Page:
    """`said` starts with the terminal's heading, which gives the order and the properties."""
    heading, *found = said
    properties = heading.words.partition(": ")[2].capitalize() if isinstance(heading, Heading) else ""
    sections = [
        Section("The process", found),
        Section("Figures", [pictures(process_sheet(process, lags).shown.values())]),
        Section("Derivation", steps),
        Section("Values", values),
    ]
    return Page(f"{title(core_of(process).given)} process", properties, sections)


def _cut(values: Block) -> list[Block]:
    """Many lags, or long fractions, would swell the page."""
    assert isinstance(values, Table)
    lengths = accumulate(sum(len(cell) + len("<td></td>") for cell in row) for row in values.rows)
    kept = max(sum(length <= _MOST_CHARACTERS for length in lengths), 1)
    if kept == len(values.rows):
        return [values]
    return [values._replace(rows=values.rows[:kept]), Words(f"The page stops at lag {kept - 1:,}.", quiet=True)]
