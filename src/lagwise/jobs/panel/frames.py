"""Tables of other libraries. Polars goes in and comes out through NumPy, so it needs no pyarrow."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from lagwise._base.errors import LagwiseError

if TYPE_CHECKING:
    from lagwise.jobs.panel.columns import Columns


class Given(NamedTuple):
    frame: Any  # of pandas, or of Dask
    future: Any  # of pandas, or of Dask if the frame is; or None
    others: list[Hashable]  # the columns that are not used
    returned: Callable[[Any], Any] = lambda table: table  # a result, in the library that the table came from


def library_of(frame: object) -> str:
    return type(frame).__module__.partition(".")[0].removesuffix("_expr")


def given(frame: Any, future: Any, columns: Columns) -> Given:
    table = frame.lazy() if _is_polars(frame) else _as_frame(frame, columns)
    if table is None:
        raise LagwiseError(
            f"Many series come as a long table of pandas, polars, Arrow or Dask, not {reprlib.repr(frame)}. "
            "For one series use lagwise.select, and for a file the command lagwise batch."
        )
    present = table.collect_schema().names() if _is_polars(table) else list(table.columns)
    columns.check(present)
    others = [name for name in present if name not in columns.used]
    if future is not None:
        if not columns.regressors:
            raise LagwiseError("future continues regressors, but none are named. Name their columns with regressors=.")
        future = _future(future, columns, lazily=library_of(table) == "dask")
    return _from_polars(table, future, others, columns) if _is_polars(table) else Given(table, future, others)


def _future(table: Any, columns: Columns, lazily: bool) -> Any:
    """Only a Dask table with all the ids can be split like the series."""
    if _is_polars(table):
        frame: Any = pd.DataFrame({each.name: _to_pandas(each) for each in table.lazy().collect().get_columns()})
    elif (frame := _as_frame(table, columns)) is None:
        raise LagwiseError(
            f"future must be a table with the times and the regressors, like the frame, not {reprlib.repr(table)}."
        )
    ids = columns.of_future(list(frame.columns)).ids
    frame = frame[[*ids, columns.time, *columns.regressors]]
    return frame.compute() if library_of(frame) == "dask" and not (lazily and ids == columns.ids) else frame


def _is_polars(table: Any) -> bool:
    return library_of(table) == "polars" and hasattr(table, "lazy")


def _as_frame(table: Any, columns: Columns) -> Any:
    """Of pandas or Dask, or None if it is no table."""
    library = library_of(table)
    if library == "pyarrow" and hasattr(table, "column_names"):
        table = table.to_pandas(date_as_object=False)
    elif isinstance(table, Mapping):
        try:
            table = pd.DataFrame(dict(table))
        except ValueError as problem:
            raise LagwiseError(f"The dict is not a table ({problem}). Give columns of equal length.") from None
    if not isinstance(table, pd.DataFrame) and not (library == "dask" and getattr(table, "ndim", 0) == 2):
        return None
    levels = table.index.names if isinstance(table, pd.DataFrame) else [table.index.name]
    if any(name is not None and name in columns.used and name not in table.columns for name in levels):
        return table.reset_index()
    return table


def _from_polars(lazy: Any, future: pd.DataFrame | None, others: list[Hashable], columns: Columns) -> Given:
    """Each id is replaced by its rank, and put back in the results."""
    cells = {each.name: each for each in lazy.select(columns.used).collect().get_columns()}
    ids = {name: cells[name].drop_nulls().unique().sort() for name in columns.ids}
    for name, distinct in ids.items():
        cells[name] = cells[name].rank("dense") - 1
        if future is not None and name in future:
            future = future.assign(**{str(name): pd.Index(_to_pandas(distinct)).get_indexer(pd.Index(future[name]))})
            future = future[future[name] >= 0]
    frame = pd.DataFrame({name: _to_pandas(column) for name, column in cells.items()}, copy=False)
    return Given(frame, future, others, partial(_to_polars, columns, ids, cells[columns.time].dtype))


def _to_pandas(column: Any) -> pd.Series[Any]:
    cells: pd.Series[Any] = pd.Series(column.to_numpy(), copy=False)
    zone = getattr(column.dtype, "time_zone", None)
    return cells.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else cells


def _to_polars(columns: Columns, ids: dict[Hashable, Any], time_type: Any, table: pd.DataFrame) -> Any:
    import polars as pl

    def converted(name: Any, column: pd.Series[Any]) -> Any:
        if name in ids:
            return ids[name].gather(pl.Series(column.to_numpy(), nan_to_null=True).cast(pl.Int64))
        if name not in (columns.time, "cutoff"):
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
