"""The report of a given process, with its derivation."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.display.blocks import Block, Table, Words
from lagwise.display.figures.process import process_sheet
from lagwise.display.html.blocks import Page, Section
from lagwise.display.html.pictures import pictures
from lagwise.display.text.process import equation_view, implications, properties, values_table, view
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
    return _page(process, [*equation_view(process), why], [], [])


def overview_page(found: Overview, derivation: Derivation | None = None, lags: int | None = None) -> Page:
    """With the derivation by difference equations, unless it is given another. `lags` is for the figures."""
    try:
        steps = view(derivation or found.process.steps())
    except LagwiseError as problem:
        steps = [Words(str(problem))]
    return _page(found.process, implications(found), steps, _cut(values_table(found)), lags)


def _page(process: ARMA, said: list[Block], steps: list[Block], values: list[Block], lags: int | None = None) -> Page:
    sections = [
        Section("The process", said),
        Section("Figures", [pictures(process_sheet(process, lags).shown.values())]),
        Section("Derivation", steps),
        Section("Values", values),
    ]
    return Page(f"{title(core_of(process).given)} process", properties(process).capitalize(), sections)


def _cut(values: Table) -> list[Block]:
    """Many lags, or long fractions, would swell the page."""
    lengths = accumulate(sum(len(str(cell)) + len("<td></td>") for cell in row) for row in values.rows)
    kept = max(sum(length <= _MOST_CHARACTERS for length in lengths), 1)
    if kept == len(values.rows):
        return [values]
    return [values._replace(rows=values.rows[:kept]), Words(f"The page stops at lag {kept - 1:,}.", "quiet")]
