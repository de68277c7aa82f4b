"""A result's figure is a sheet of named panels. `plot` lays them out together, and the report draws each alone."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lagwise.display.figures.lettering import literal
from lagwise.display.figures.style import INK, TEXT_SIZE, caption, dress, new_figure

_WIDTH, _ROW, _HEADING = 10.0, 2.9, 0.35  # inches
_SINGLE = 7.5, 3.8
_LETTERS_PER_INCH = 8


class Panel(NamedTuple):
    """One axes' worth of a result."""

    title: str
    description: str  # how to read it: the report's caption
    draw: Callable[[Axes], None]
    gist: str = ""  # what it shows of this result, for those who cannot see it
    wide: bool = False  # takes a whole row
    optional: bool = False  # drawn only when it is asked for by name


class Sheet(NamedTuple):
    heading: str  # may hold the user's text
    panels: dict[str, Panel]

    @property
    def shown(self) -> dict[str, Panel]:
        return {name: panel for name, panel in self.panels.items() if not panel.optional}


def headed(name: str | None, words: str) -> str:
    return f"{name}: {words}" if name else words


def draw_on(axes: Axes, panel: Panel) -> None:
    """On the user's axes, with an ordinary title and legend that they can replace."""
    panel.draw(axes)
    axes.set_title(axes.get_title() or panel.title)
    if axes.get_legend_handles_labels()[0]:
        for text in axes.legend(loc="best", fontsize="small").get_texts():
            literal(text)


def laid_out(heading: str, panels: Sequence[Panel], size: tuple[float, float] | None = None) -> Figure:
    """The panels in the house style, two to a row."""
    rows = in_rows(panels)
    width, height = size or (_SINGLE if len(panels) == 1 else (_WIDTH, _ROW * len(rows) + _HEADING))
    figure = new_figure(width, height)
    grid = figure.add_gridspec(len(rows), max(map(len, rows)))
    for number, row in enumerate(rows):
        for column, panel in enumerate(row):
            axes = figure.add_subplot(grid[number, :] if len(row) == 1 else grid[number, column])
            panel.draw(axes)
            dress(axes)
            caption(axes, panel.title)
    if heading:
        lines = textwrap.wrap(heading, int(_LETTERS_PER_INCH * width), max_lines=3, placeholder=" ...")
        literal(figure.suptitle("\n".join(lines), x=0.1 / width, ha="left", color=INK, fontsize=TEXT_SIZE + 4))
    return figure


def in_rows(panels: Sequence[Panel]) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    for panel in panels:
        if rows and len(rows[-1]) == 1 and not (panel.wide or rows[-1][0].wide):
            rows[-1].append(panel)
        else:
            rows.append([panel])
    return rows
