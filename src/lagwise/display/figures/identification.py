"""The series that a correlogram is of, over its ACF and PACF."""

from __future__ import annotations

from functools import partial

from matplotlib.axes import Axes

from lagwise.display.figures.plot import sheet_of
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.display.text.identification import described
from lagwise.jobs.identification import Identification


def identification_sheet(found: Identification) -> Sheet:
    panels = {"series": Panel("The series", "", partial(_series, found=found), wide=True)}
    for result in filter(None, (found.acf, found.pacf, found.cross)):
        panels |= sheet_of(result).panels
    return Sheet(described(found), panels)


def _series(axes: Axes, found: Identification) -> None:
    """The first steps, which the differences use up, are no gap."""
    time, start = timeline(found.changes), sum(found.look.spans)
    draw_line(axes, time.points[start:], found.changes.values[start:])
    draw_gaps(axes, time.points[start:], found.changes.values[start:])
    time.mark(axes)
