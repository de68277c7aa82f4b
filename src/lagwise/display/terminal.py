"""The terminal. Markup is off everywhere, so users' text stays text; style comes from `rich.text.Text`."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from rich.console import Console
from rich.segment import Segment
from rich.text import Text

from lagwise.display.blocks import Block
from lagwise.display.screen import drawn, safe

_PIPED_WIDTH = 100


def console(file: IO[str] | None = None) -> Console:
    stream = file or sys.stdout
    width = None if stream.isatty() else _PIPED_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def show(view: Iterable[Block]) -> None:
    """A result, on standard output."""
    if sys.stdout.isatty():
        console().print(drawn(view), crop=False)
    else:
        print(plain(view))


def show_json(data: object) -> None:
    """One strict JSON value on standard output. Arrays become lists, and NaN and infinities null."""
    print(json.dumps(_strict(data), allow_nan=False, indent=2))


def note(message: object, label: str = "Note") -> None:
    """A remark on standard error, left unwrapped so that it can be searched and copied."""
    style = "bold red" if label == "Error" else "yellow"
    console(sys.stderr).print(Text.assemble((f"{label}: ", style), safe(message)), soft_wrap=True)


def plain(view: Iterable[Block]) -> str:
    """The view as text with no styles."""
    screen = Console(
        width=_PIPED_WIDTH, markup=False, emoji=False, highlight=False, color_system=None, force_jupyter=False
    )
    lines = Segment.split_lines(screen.render(drawn(view)))
    return "\n".join("".join(piece.text for piece in line).rstrip() for line in lines)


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
