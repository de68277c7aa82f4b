"""Blocks as a terminal draws them. Markup is off everywhere, so users' text stays text."""

import copy
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import assert_never

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from lagwise.display import blocks
from lagwise.process.writing.notation import Line, filled, wrapped

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_GAP = 2  # between the columns of a table
_ASCII_HEAD = box.Box(str(box.SIMPLE_HEAD).replace("\N{BOX DRAWINGS LIGHT HORIZONTAL}", "-"), ascii=True)


_INDENT = "  "
_WIDTH = 80  # of formulas and of the words about them
_TONES = {"plain": "", "quiet": "dim", "alarm": "bold red"}
_OUTCOMES = {"pass": "green", "remark": "green", "doubt": "yellow", "fail": "bold red"}
_VERDICTS = {"fail": "bold red", "none": "bold"}


def safe(text: object) -> str:
    """Users' text with control characters spelled out, so that it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def drawn(view: Iterable[blocks.Block]) -> Group:
    return Group(*map(_drawn, view))


def _drawn(block: blocks.Block) -> RenderableType:
    match block:
        case blocks.Heading(words):
            return Text(safe(words), style="bold")
        case blocks.Words(words, tone):
            return Text(safe(words), style=_TONES[tone])
        case blocks.Paragraph(words):
            return _Paragraph(words)
        case blocks.Notes(sentences):
            return Group(*(Text(f"Note: {safe(sentence)}") for sentence in sentences))
        case blocks.Formulas(lines, run_on):
            return _Formulas([Line(line.formula, safe(line.remark)) for line in lines], run_on)
        case blocks.Table(header, rows, left):
            return _table(header, rows, left)
        case blocks.Verdict(outcome, lead, rest, command):
            said = Text.assemble(("Verdict: ", _VERDICTS.get(outcome, "bold green")), safe(f"{lead} {rest}".rstrip()))
            return Group(said, _drawn(blocks.Command(command))) if command else said
        case blocks.Command(words):
            return Text(_INDENT + safe(words), overflow="ignore", no_wrap=True)
        case blocks.Outcomes(outcomes):
            return _table(["Check", "Outcome", "p-value", "Finding"], map(_outcome_row, outcomes), 4)
        case blocks.Bars():
            from lagwise.display.bars import BarChart

            return BarChart(block)
        case blocks.Indented(inner):
            return Padding(drawn(inner), (0, 0, 0, len(_INDENT)))
        case blocks.Gap():
            return Text()
    assert_never(block)


def _outcome_row(row: blocks.Outcome) -> list[object]:
    outcome = Text(row.outcome, style=_OUTCOMES[row.outcome])
    return [row.name, outcome, row.p_value, row.summary]


class _Table(Table):
    """Cut in several where it is too wide, to keep numbers whole. Each part repeats the first column."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for number, positions in enumerate(self._parts(options.max_width)):
            part = copy.copy(self)
            part.columns = [replace(self.columns[old], _index=new) for new, old in enumerate(positions)]
            part.box = _ASCII_HEAD if options.ascii_only else self.box
            if number:
                yield Text()
            yield from Table.__rich_console__(part, console, options)

    def _parts(self, room: int) -> list[list[int]]:
        if all(column.justify == "left" for column in self.columns):  # words can wrap
            return [list(range(len(self.columns)))]
        widths = [max(cell_len(str(cell)) for cell in (each.header, *each.cells)) + _GAP for each in self.columns]
        parts = [[0]]
        for position in range(1, len(widths)):
            beside = sum(widths[each] for each in parts[-1][1:])
            first = min(widths[0], max(widths[1:]) + room // 3)  # a long one wraps, as the widest column does first
            if beside and first + beside + widths[position] - _GAP > room:
                parts.append([0])
            parts[-1].append(position)
        return parts


def _table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int) -> Table:
    grid = _Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="bold")
    for position, title in enumerate(header):
        grid.add_column(safe(title), justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else safe(cell) for cell in row))
    return grid


class _Formulas:
    """Indented formulas, broken between terms at the terminal's width. With `run_on`, short ones share a row."""

    def __init__(self, lines: Sequence[Line], run_on: bool) -> None:
        self.lines, self.run_on = lines, run_on

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = min(options.max_width, _WIDTH) - len(_INDENT)
        if self.run_on:
            rows = filled([f"{part}  " for line in self.lines for part in line if part], width + 2)
        else:
            rows = [row for line in self.lines for row in wrapped(line, width)]
        pieces = (piece for row in rows for piece in _within(row.rstrip(), width))
        yield from (Text(_INDENT + piece, overflow="fold") for piece in pieces)


def _within(row: str, width: int) -> list[str]:
    """A damped wave that is too long for a row of its own is broken before its cosine or sine."""
    first, *waves = re.split(r"(?=\*(?:cos|sin)\()", row) if len(row) > width else [row]
    return [first, *(2 * _INDENT + wave for wave in waves)]


class _Paragraph:
    """Our own words, wrapped to a width that is easy to read."""

    def __init__(self, words: str) -> None:
        self.words = words

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(textwrap.fill(self.words, min(options.max_width, _WIDTH), break_on_hyphens=False))
