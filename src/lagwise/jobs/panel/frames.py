"""Tables of other libraries. Polars goes in and comes out through NumPy, so it needs no pyarrow."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.long_table import Columns


class Given(NamedTuple):
    frame: Any  # of pandas, or of Dask
    others: list[Hashable]  # the columns that are not used
    returned: Callable[[Any], Any] = lambda table: table  # a result, in the library that the table came from


def library_of(frame: object) -> str:
    return type(frame).__module__.partition(".")[0].removesuffix("_expr")


def given(frame: Any, columns: Columns) -> Given:
    library = library_of(frame)
    if library == "polars" and hasattr(frame, "lazy"):
        return _from_polars(frame.lazy(), columns)
    if library == "pyarrow" and hasattr(frame, "column_names"):
        frame = frame.to_pandas(date_as_object=False)
    elif isinstance(frame, Mapping):
        try:
            frame = pd.DataFrame(dict(frame))
        except ValueError as problem:
            raise LagwiseError(f"The dict is not a table ({problem}). Give columns of equal length.") from None
    if not isinstance(frame, pd.DataFrame) and not (library == "dask" and getattr(frame, "ndim", 0) == 2):
        raise LagwiseError(
            f"forecast_many takes a long table of pandas, polars, Arrow or Dask, not {reprlib.repr(frame)}. "
            "For one series use lagwise.select, and for a file the command lagwise batch."
        )
    levels = frame.index.names if isinstance(frame, pd.DataFrame) else [frame.index.name]
    if any(name is not None and name in columns and name not in frame.columns for name in levels):
        frame = frame.reset_index()
    return Given(frame, _others(list(frame.columns), columns))


def _others(present: list[Hashable], columns: Columns) -> list[Hashable]:
    columns.check(present)
    return [name for name in present if name not in columns]


def _from_polars(lazy: Any, columns: Columns) -> Given:
    """Each id is replaced by its rank, and put back in the results."""
    others = _others(lazy.collect_schema().names(), columns)
    ids, times, values = lazy.select(list(columns)).collect().get_columns()
    distinct = ids.drop_nulls().unique().sort()
    ranks = ids.rank("dense") - 1
    ticks = pd.Series(times.to_numpy(), copy=False)
    if zone := getattr(times.dtype, "time_zone", None):
        ticks = ticks.dt.tz_localize("UTC").dt.tz_convert(zone)
    frame = pd.DataFrame(dict(zip(columns, (ranks.to_numpy(), ticks, values.to_numpy()), strict=True)), copy=False)
    return Given(frame, others, partial(_to_polars, columns, distinct, times.dtype))


def _to_polars(columns: Columns, ids: Any, time_type: Any, table: pd.DataFrame) -> Any:
    import polars as pl

    def converted(name: Any, column: pd.Series[Any]) -> Any:
        if name == columns.id_column:
            return ids.gather(pl.Series(column.to_numpy(), nan_to_null=True).cast(pl.Int64))
        if name != columns.time:
            return (
                pl.Series(name, column.tolist(), pl.String)
                if column.dtype.kind == "O"
                else pl.Series(name, column.to_numpy())
            )
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            zone = getattr(time_type, "time_zone", "UTC")
            return (
                pl.Series(name, column.dt.tz_convert(None).to_numpy())
                .dt.replace_time_zone("UTC")
                .dt.convert_time_zone(zone)
            )
        times = pl.Series(name, (column.dt.as_unit("ms") if time_type == pl.Date else column).to_numpy())
        return times.cast(time_type) if time_type.is_temporal() else times

    return pl.DataFrame([converted(name, column) for name, column in table.items()])
