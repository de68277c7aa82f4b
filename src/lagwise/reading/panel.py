"""From a file to every series in it."""

from typing import Any, NamedTuple

import pandas as pd

from lagwise.reading.pipeline import long_table
from lagwise.reading.request import Request


class Panel(NamedTuple):
    table: pd.DataFrame  # unique_id (text), ds, y: each series together, in time order, NaN at absent times
    failures: dict[str, str]  # unique_id to the reason, for the series that are not in the table
    notes: tuple[str, ...]


def read_panel(source: Any, request: Request) -> Panel:
    table = long_table(source, request)[["unique_id", "ds", "y"]].astype({"y": float})
    if request.cumulative:
        table = table.assign(y=table.groupby("unique_id").y.diff()).dropna()
    return Panel(table, {}, ())
