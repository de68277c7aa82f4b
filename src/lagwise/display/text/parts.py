"""The parts that text views are built from. `display.html.from_text` has a counterpart for each."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.text import Text

from lagwise.display.terminal import safe
from lagwise.process.writing.notation import Line, filled, wrapped

INDENT, NOTE = "  ", "Note: "
_WIDTH = 80


class Formulas:
    """Indented formulas, broken between terms at the terminal's width. With `run_on`, short ones share a row."""

    def __init__(self, lines: Sequence[Line], *, run_on: bool = False) -> None:
        self.lines, self.run_on = lines, run_on

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = min(options.max_width, _WIDTH) - len(INDENT)
        if self.run_on:
            rows = filled([f"{part}  " for line in self.lines for part in line if part], width + 2)
        else:
            rows = [row for line in self.lines for row in wrapped(line, width)]
        pieces = (piece for row in rows for piece in _within(row.rstrip(), width))
        yield from (Text(INDENT + piece, overflow="fold") for piece in pieces)


def _within(row: str, width: int) -> list[str]:
    """A damped wave that is too long for a row of its own is broken before its cosine or sine."""
    first, *waves = re.split(r"(?=\*(?:cos|sin)\()", row) if len(row) > width else [row]
    return [first, *(2 * INDENT + wave for wave in waves)]


class Paragraph:
    """Our own words, wrapped to a width that is easy to read."""

    def __init__(self, words: str) -> None:
        self.words = words

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(textwrap.fill(self.words, min(options.max_width, _WIDTH), break_on_hyphens=False))


def spaced(sections: Iterable[RenderableType]) -> Group:
    """With a blank line between each and the next."""
    return Group(*[part for section in sections for part in (Text(), section)][1:])


def notes_view(notes: Iterable[str]) -> list[RenderableType]:
    return [Text(NOTE + safe(note)) for note in notes]
