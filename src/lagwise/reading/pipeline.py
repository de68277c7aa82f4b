"""From a file to one series."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from lagwise._base.calendar import on_even_axis
from lagwise._base.errors import LagwiseError
from lagwise.reading.request import Request


class Reading(NamedTuple):
    y: "pd.Series[float]"
    regressors: pd.DataFrame | None = None  # on the index of y
    future_regressors: pd.DataFrame | None = None  # the rows after the last observation; may have none


def read(source: Any, **options: Any) -> "pd.Series[float]":
    return read_series(source, Request(**options)).y


def long_table(source: Any, request: Request) -> pd.DataFrame:
    if str(source).startswith("example:"):
        source = Path(__file__).parent / "data" / f"{source[8:]}.csv"
    try:
        frame = pd.read_csv(source)
    except (OSError, ValueError) as problem:
        raise LagwiseError(f"Cannot read {source}: {problem}") from None
    if "Lat" in frame:
        wide = frame.groupby("Country/Region").sum(numeric_only=True).iloc[:, 2:]
        wide.columns = pd.to_datetime(wide.columns, format="%m/%d/%y")
        return wide.stack().rename_axis(["unique_id", "ds"]).rename("y").reset_index()
    if "unique_id" in frame:
        frame = frame.rename(columns={"t": "ds"})
    elif frame.shape[1] == 1:
        frame = frame.assign(unique_id=frame.columns[0], ds=range(len(frame)), y=frame.iloc[:, 0])
    else:
        name = request.column or frame.columns[1]
        frame = frame.assign(unique_id=name, ds=frame.iloc[:, 0], y=frame[name])
    if frame.ds.dtype.kind not in "if" or frame.ds.iloc[0] > 1000:
        frame["ds"] = pd.to_datetime(frame.ds.astype(str).str.replace("-Q", "Q"), format="mixed")
    return frame


def read_series(source: Any, request: Request, regressors: Sequence[str] = ()) -> Reading:
    frame = long_table(source, request)
    if request.series:
        frame = frame[frame.unique_id == (request.series if isinstance(request.series, str) else request.series[0])]
    values, index = on_even_axis(frame.y.to_numpy(float), pd.Index(frame.ds, name="time"))
    y = pd.Series(values, index, name=frame.unique_id.iloc[0])
    y = (y.diff().iloc[1:] if request.cumulative else y).loc[request.start : request.end]
    y.attrs["notes"] = (f"Read {len(y)} values.",)
    if not regressors:
        return Reading(y)
    x = frame.set_index("ds")[list(regressors)].reindex(y.index).astype(float)
    n = int(y.notna().to_numpy().nonzero()[0][-1]) + 1
    return Reading(y.iloc[:n], x.iloc[:n], x.iloc[n:])
