"""The house style. It is set on each figure and axes, never through rcParams."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import AutoLocator, Formatter, MaxNLocator, ScalarFormatter

from lagwise.display.figures.lettering import literal

# Okabe and Ito's colours. No two marks of one panel differ by colour alone.
BLUE, ORANGE, GREEN, PURPLE, AMBER = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
INK, DATA, MUTED, FAINT, RULE = "#1F2933", "#3E4C59", "#616E7C", "#9AA5B1", "#E4E7EB"
TEXT_SIZE = 9
_KEY, _LETTER = 0.3, 0.06  # inches, for an entry of a legend and for each letter of its label
_KEY_ROW = 12  # points


class NotebookFigure(Figure):
    """A Figure that notebooks show although pyplot does not know it."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=180, facecolor="auto")
        return image.getvalue(), {"width": round(90 * self.get_figwidth())}


class PlainNumbers(Formatter):
    """Ticks that read alone, with no offset or power of ten in a corner."""

    def __init__(self, grouped: bool = True) -> None:
        self.comma = "," if grouped else ""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{x:{self.comma}.10g}")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        step, largest = np.diff(np.asarray(values, float)).min(initial=math.inf), np.abs(values).max(initial=0)
        if not 0 < abs(step) < math.inf:
            return [self(value) for value in values]
        decimals = -math.floor(math.log10(abs(step)) + 1e-6)
        decimals += abs(round(step, decimals) / step - 1) > 1e-3  # as for a step of 0.25
        if 1e-4 <= largest < (1e15 if largest / step > 1e6 else 1e9):  # where a power would save no digits
            return [self.fix_minus(f"{value:z{self.comma}.{max(decimals, 0)}f}") for value in values]
        power = math.floor(math.log10(largest))
        texts = (f"{value / 10.0**power:z.{max(decimals + power, 0)}f}" for value in values)
        return [self.fix_minus(f"{text}e{power}") if float(text) else "0" for text in texts]


def new_figure(width: float, height: float) -> Figure:
    """In inches."""
    layout = ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.08, wspace=0.04, hspace=0.05)
    return NotebookFigure((width, height), facecolor="white", layout=layout)


def inches_wide(axes: Axes) -> float:
    return axes.bbox.width / axes.figure.dpi


def caption(axes: Axes, title: str) -> None:
    """The title, and under it a key to whatever has a label, where neither can cover the data."""
    handles, labels = axes.get_legend_handles_labels()
    rows = 0
    if handles:
        rows = min(math.ceil(sum(_KEY + _LETTER * len(label) for label in labels) / inches_wide(axes)), len(labels))
        columns = math.ceil(len(labels) / rows)
        rows = math.ceil(len(labels) / columns)
        spacing: dict[str, Any] = {"borderpad": 0, "borderaxespad": 0.5, "handletextpad": 0.5, "columnspacing": 1.1}
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": columns, "labelspacing": 0.3}
        key = axes.legend(
            handles, labels, frameon=False, handlelength=1.5, fontsize=TEXT_SIZE - 0.5, **place, **spacing
        )
        key.set_in_layout(False)
        for text in key.get_texts():
            text.set_color(MUTED)
            literal(text)
    axes.set_title(title, loc="left", pad=9 + _KEY_ROW * rows, color=INK, fontsize=TEXT_SIZE + 1, fontweight="bold")


def dress(axes: Axes) -> None:
    """Puts drawn axes in the house style."""
    axes.set_facecolor("white")
    axes.set_axisbelow(True)
    axes.grid(False)
    if axes.get_aspect() == "auto":
        axes.grid(axis="y", color=RULE, linewidth=0.6, linestyle="-")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set(color=FAINT, linewidth=0.7)
    axes.tick_params(which="both", color=FAINT, labelcolor=MUTED, labelsize=TEXT_SIZE, left=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=MUTED, fontsize=TEXT_SIZE)
        axis.get_offset_text().set(color=MUTED, fontsize=TEXT_SIZE)
    if type(axes.yaxis.get_major_locator()) is AutoLocator:
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    if type(axes.yaxis.get_major_formatter()) is ScalarFormatter:
        axes.yaxis.set_major_formatter(PlainNumbers())
