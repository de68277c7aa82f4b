"""`lagwise.plot`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.errors import LagwiseError
from lagwise.display.figures.saving import figure_format, save
from lagwise.display.figures.sheet import laid_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lagwise._base.files import PathLike


def plot(result: object, path: PathLike | None = None) -> Figure:
    """Draws a result, and saves it as PNG, SVG or PDF if there is a path."""
    from lagwise.display.figures import monitor
    from lagwise.jobs.baseline import Baseline
    from lagwise.jobs.monitoring import Monitoring

    if path is not None:
        figure_format(path)
    if isinstance(result, Baseline):
        sheet = monitor.baseline_sheet(result)
    elif isinstance(result, Monitoring):
        sheet = monitor.monitoring_sheet(result)
    else:
        raise LagwiseError(f"There is no figure of a {type(result).__name__}.")
    figure = laid_out(sheet.heading, list(sheet.shown.values()))
    if path is not None:
        save(figure, path)
    return figure
