"""From a file to every series in it."""

from typing import Any

from lagwise.reading.files.source import fetch
from lagwise.reading.limits import within_memory
from lagwise.reading.request import Request
from lagwise.reading.series.dataset import dataset_of
from lagwise.reading.series.many import Panel, every_series

__all__ = ["Panel", "read_panel"]


def read_panel(source: Any, request: Request) -> Panel:
    """Every series, or those that `request.series` names. One that cannot be read is listed among the failures."""
    notes: list[str] = []
    with within_memory():
        return every_series(dataset_of(*fetch(source), request, notes), notes)
