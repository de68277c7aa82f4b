"""The terminal. Markup is off everywhere, so users' text stays text; style comes from `rich.text.Text`."""

import copy
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PIPED_WIDTH = 100
_GAP = 2  # between the columns of a table
_ASCII_HEAD = box.Box(str(box.SIMPLE_HEAD).replace("\N{BOX DRAWINGS LIGHT HORIZONTAL}", "-"), ascii=True)


def safe(text: object) -> str:
    """Users' text with control characters spelled out, so that it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def console(file: IO[str] | None = None) -> Console:
    stream = file or sys.stdout
    width = None if stream.isatty() else _PIPED_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def show(view: RenderableType) -> None:
    """A result, on standard output."""
    if sys.stdout.isatty():
        console().print(view)
    else:
        print(plain(view))


def show_json(data: object) -> None:
    """One strict JSON value on standard output. Arrays become lists, and NaN and infinities null."""
    print(json.dumps(_strict(data), allow_nan=False, indent=2))


def note(message: object, label: str = "Note") -> None:
    """A remark on standard error, left unwrapped so that it can be searched and copied."""
    style = "bold red" if label == "Error" else "yellow"
    console(sys.stderr).print(Text.assemble((f"{label}: ", style), safe(message)), soft_wrap=True)


def plain(view: RenderableType) -> str:
    """The view as text with no styles."""
    screen = Console(
        width=_PIPED_WIDTH, markup=False, emoji=False, highlight=False, color_system=None, force_jupyter=False
    )
    lines = screen.render_lines(view, pad=False)
    return "\n".join("".join(piece.text for piece in line).rstrip() for line in lines)


def heading(title: str) -> Text:
    return Text(safe(title), style="bold")


class _Table(Table):
    """Cut in several where it is too wide, to keep numbers whole. Each part repeats the first column."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for number, positions in enumerate(self._parts(options.max_width)):
            part = copy.copy(self)
            part.columns = [replace(self.columns[old], _index=new) for new, old in enumerate(positions)]
            part.box = _ASCII_HEAD if options.ascii_only else self.box
            yield from [Text()] * bool(number)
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


def table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> Table:
    """The house table: the first `left` columns are words, and the rest are numbers."""
    grid = _Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="bold")
    for position, title in enumerate(header):
        grid.add_column(safe(title), justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else safe(cell) for cell in row))
    return grid


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields `report(done, total)`. A bar appears on a terminal once the work has taken half a second."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from threading import Timer

    from rich.progress import Progress

    bar = Progress(console=console(sys.stderr), transient=True)
    task, delay = bar.add_task(description, total=None), Timer(0.5, bar.start)  # it pulses until the first report
    delay.start()
    try:
        yield lambda done, total: bar.update(task, completed=done, total=total)
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()


def _strict(data: Any) -> Any:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
