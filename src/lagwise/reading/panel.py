"""From a file to every series in it."""

from collections.abc import Sequence
from typing import Any

from lagwise.reading.files.source import fetch
from lagwise.reading.limits import within_memory
from lagwise.reading.request import Request
from lagwise.reading.series.dataset import dataset_of
from lagwise.reading.series.future import future_of
from lagwise.reading.series.many import Panel, every_series

__all__ = ["Panel", "read_panel"]


def read_panel(source: Any, request: Request, regressors: Sequence[str] = (), future: Any = None) -> Panel:
    """Every series, or those that `request.series` names. One that cannot be read is listed among the failures.

    `future` is a second source, with later rows of the regressors.
    """
    notes: list[str] = []
    with within_memory():
        data = dataset_of(*fetch(source), request, notes, regressors)
        return every_series(data, None if future is None else future_of(*fetch(future), data), notes)
