"""The regressors of a file of many series, and a second file that has their future."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Ints
from lagwise.reading.layout.sheets import table_of
from lagwise.reading.layout.table import Column
from lagwise.reading.numbers import not_a_number
from lagwise.reading.series.dataset import Dataset, dataset_of
from lagwise.reading.series.regressors import Regressor, regressor_of
from lagwise.reading.series.rows import timed_rows
from lagwise.reading.times.assembly import Points


class Future(NamedTuple):
    data: Dataset
    rows: Ints  # those with a time
    keys: list[str]  # the titles, in the first file, of the columns that `data.keys` has again


def future_of(content: bytes, name: str, first: Dataset) -> Future:
    """Read with the first file's options, and by the names of its columns. It may lack some that name the series."""
    if first.request.aggregate is not None:
        raise LagwiseError("--aggregate does not apply to --future. Put those rows in the file, past the last values.")
    request = replace(first.request, series=None, column=None, sheet=None, start=None, end=None, cumulative=False)
    try:
        table = table_of(content, name, request, [])
        keys = [key for key in first.keys if table.matching(key.name)]
        times = [_called(piece.column) for piece in first.pieces] or "none"
        request = replace(request, id_column=[key.name for key in keys] or "none", time=times)
        data = dataset_of(content, name, request, [], [_called(column) for column in first.regressors])
        rows = np.flatnonzero(timed_rows(data, np.arange(len(data.table)), data.regressors[0], []))
        if data.points.dtype != first.points.dtype or not first.pieces:
            raise LagwiseError("Its times cannot be matched to the first file's. Give both a column of times alike.")
    except LagwiseError as problem:
        raise LagwiseError(f"In --future: {problem}") from None
    return Future(data, rows, [title_of(key) for key in keys])


def regressors_of(data: Dataset, rows: Ints, future: Future | None, notes: list[str]) -> list[Regressor]:
    """Of the rows, followed by the future's. They are read as one column, so that a word means the same in both."""
    if future is None:
        return [regressor_of(data, column, rows, notes) for column in data.regressors]
    both = replace(data, points=np.concatenate([data.points, future.data.points]))
    rows, found = np.concatenate([rows, len(data.table) + future.rows]), []
    for column, later in zip(data.regressors, future.data.regressors, strict=True):
        found.append(
            regressor_of(both, replace(column, cells=np.concatenate([column.cells, later.cells])), rows, notes)
        )
        for row in future.rows[found[-1].numbers.unreadable[len(rows) - len(future.rows) :]][:1]:
            raise not_a_number(later.cells[row], f"row {future.data.table.rows[row]} of {later.title} in --future")
    return found


def future_table(future: Future, data: Dataset, regressors: list[Regressor], keys: pd.DataFrame) -> pd.DataFrame:
    """With the columns of the panel's table, but for y. `keys` has the parts of each series' name, by that name."""
    later = future.data
    table = pd.DataFrame({"ds": zoned_times(later.points[future.rows], later)})
    for column, regressor in zip(data.regressors, regressors, strict=True):
        table[title_of(column)] = regressor.values(regressor.numbers.values[-len(future.rows) :])
    if not (shared := [title for title in future.keys if title in keys]):
        return table
    own = key_names(dict(zip(future.keys, later.keys, strict=True)), future.rows)[shared]
    pairs = keys[shared].assign(_series=keys.index).merge(own.assign(_row=own.index), on=shared)
    return table.take(pairs["_row"].to_numpy()).assign(unique_id=pairs["_series"].to_numpy())


def key_names(keys: dict[str, Column], rows: Ints) -> pd.DataFrame:
    return pd.DataFrame(
        {title: np.array(key.distinct.names, object)[key.distinct.codes[rows]] for title, key in keys.items()},
        pd.RangeIndex(len(rows)),
    )


def zoned_times(points: Points, data: Dataset) -> "Points | pd.DatetimeIndex":
    return pd.DatetimeIndex(points).tz_localize("UTC").tz_convert(data.zone) if data.zone else points


def title_of(column: Column) -> str:
    return column.name or f"column {column.number}"


def _called(column: Column) -> str | int:
    return f"name:{column.name}" if column.name.isdigit() else column.name or column.number
