"""A terminal view as blocks, so that tables and sentences are worded once and the page agrees with the terminal."""

from itertools import groupby

from rich.console import Group, RenderableType
from rich.table import Table as TextTable
from rich.text import Text

from lagwise.display.html.blocks import Block, Heading, Notes, Table, Verbatim, Words
from lagwise.display.html.maths import formulas, with_symbols
from lagwise.display.terminal import plain
from lagwise.display.text.parts import NOTE, Formulas, Paragraph


def blocks_of(view: RenderableType) -> list[Block]:
    """What has no counterpart in HTML is kept as preformatted text."""
    joined: list[Block] = []
    for are_notes, run in groupby(_blocks(view), lambda block: isinstance(block, Notes)):
        if are_notes:
            joined.append(Notes([note for block in run if isinstance(block, Notes) for note in block.sentences]))
        else:
            joined += run
    return joined


def _blocks(view: RenderableType) -> list[Block]:
    match view:
        case Group():
            return [block for part in view.renderables for block in _blocks(part)]
        case str():
            return _text(Text(view))
        case Text():
            return _text(view)
        case TextTable():
            header = [str(column.header) for column in view.columns]
            rows = list(zip(*(map(str, column.cells) for column in view.columns), strict=True))
            return [Table(header, rows, [column.justify == "right" for column in view.columns])]
        case Formulas():
            return [formulas(view.lines, run_on=view.run_on)] if view.lines else []
        case Paragraph():
            return [Words(with_symbols(view.words.strip()))]
    return [Verbatim(plain(view))]


def _text(text: Text) -> list[Block]:
    words = text.plain.strip()
    if words.startswith(NOTE):
        return [Notes([words.removeprefix(NOTE)])]
    return [Heading(words) if text.style == "bold" else Words(words, text.style == "dim")] if words else []
