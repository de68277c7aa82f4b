"""A user's long table, checked and grouped by series. Its rows are not copied until a block is cut from it."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.axes import as_ticks
from lagwise.jobs.panel.blocks import MODEL_COLUMNS, NUMBERS, Block
from lagwise.timeline.axis import Index
from lagwise.timeline.indexes import parsed

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

_SERIES_COST = 150  # what a series costs whatever its length, in rows
_LARGEST_BLOCK = 100_000  # in that cost: some hundreds of short series, a second or two of work, under 2 MB


class Columns(NamedTuple):
    """The names of the three columns, by the keywords that give them."""

    id_column: Hashable = "unique_id"
    time: Hashable = "ds"
    column: Hashable = "y"

    def check(self, present: Sequence[Hashable]) -> None:
        for keyword, name, holds in zip(self._fields, self, ("series' ids", "times", "values"), strict=True):
            if not isinstance(name, Hashable) or name not in present:
                raise LagwiseError(
                    f"The table has no column {name!r}; it has {reprlib.repr(list(present))}. Name the column of the "
                    f"{holds} with {keyword}=. A table with a column for each series must be melted first."
                )
            if list(present).count(name) > 1:
                raise LagwiseError(f"The table has several columns called {name!r}. Rename all but one.")
        if len(set(self)) < 3:
            raise LagwiseError(f"id_column, time and column must name three different columns, not {tuple(self)}.")
        for name, taken in ((self.id_column, (*NUMBERS, *MODEL_COLUMNS, "reason")), (self.time, NUMBERS)):
            if name in taken:
                raise LagwiseError(f"The results have a column {name!r} of their own. Rename yours first.")


@dataclass(frozen=True)
class LongTable:
    ids: Index  # (series,)
    starts: NDArray[np.intp]  # (series,), of each one's rows once they are grouped
    lengths: NDArray[np.intp]  # (series,)
    grouping: NDArray[np.intp] | None  # (rows,), which brings each series' rows together; None if they are
    kind: Any  # the dtype of the times
    ticks: NDArray[Any]  # (rows,)
    values: Floats  # (rows,)
    faults: dict[int, str]  # by series: why it cannot be forecast

    def spans(self, parts: int, first: int = 0) -> list[range]:
        """The series from `first` on, in about so many parts of equal cost, or more if those would be too large."""
        cost = np.cumsum(self.lengths[first:] + _SERIES_COST)
        if not len(cost):
            return []
        size = min(-(-cost[-1] // parts), _LARGEST_BLOCK)
        edges = [0, *(np.flatnonzero(np.diff((cost - 1) // size)) + 1).tolist(), len(cost)]
        return [range(first + start, first + stop) for start, stop in pairwise(edges)]

    def block(self, span: range) -> Block:
        starts, lengths = self.starts[span.start : span.stop], self.lengths[span.start : span.stop]
        ends = np.cumsum(lengths)
        rows = np.repeat(starts - (ends - lengths), lengths) + np.arange(lengths.sum())
        if self.grouping is not None:
            rows = self.grouping[rows]
        faults = {series - span.start: self.faults[series] for series in span if series in self.faults}
        return Block(ends, self.kind, self.ticks[rows], self.values[rows], faults)


def long_table(frame: pd.DataFrame, columns: Columns, *, sort: bool = True) -> LongTable:
    """The series come in the order of their ids or, without `sort`, as they first appear."""
    given_ids, given_times, given_values = (frame[name] for name in columns)
    times, values = _times(given_times), _values(given_values)
    try:
        codes, ids = _distinct(given_ids)
    except (TypeError, NotImplementedError):
        raise LagwiseError(
            f"The column {columns.id_column!r} holds containers, which cannot name a series. Use text or numbers."
        ) from None
    ticks = as_ticks(times)
    faults = dict.fromkeys(np.flatnonzero(pd.isna(ids)).tolist(), "These rows have no id. Give them one, or drop them.")
    for bad, cells, reason in (
        (~np.isfinite(ticks) if ticks.dtype.kind == "f" else times.isna(), given_times, _bad_time),
        (np.isnan(values) & given_values.notna().to_numpy(), given_values, _bad_value),
    ):
        rows = np.flatnonzero(bad)
        series, firsts = np.unique(codes[rows], return_index=True)
        faults = dict(zip(series.tolist(), map(reason, cells.iloc[rows[firsts]]), strict=True)) | faults
    lengths = np.bincount(codes, minlength=len(ids))
    grouping = None if (codes[1:] >= codes[:-1]).all() else np.argsort(codes, kind="stable")
    order = _sorting(ids) if sort else np.arange(len(ids))
    place = np.argsort(order)
    faults = {int(place[series]): reason for series, reason in faults.items()}
    starts = np.cumsum(lengths) - lengths
    return LongTable(ids[order], starts[order], lengths[order], grouping, times.dtype, ticks, values, faults)


def _distinct(column: pd.Series[Any]) -> tuple[NDArray[np.intp], Any]:
    """The position of each cell in an index of the distinct ones, missing among them."""
    return column.factorize(use_na_sentinel=False)


def _sorting(ids: Index) -> NDArray[np.intp]:
    try:
        return ids.sort_values(return_indexer=True)[1]
    except TypeError:  # of several types
        return np.argsort([f"{type(each).__name__} {each}" for each in ids], kind="stable")


def _times(column: pd.Series[Any]) -> Index:
    """As int64, float64, dates, periods or durations. What is not a time becomes NaN or NaT."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.Series(np.asarray(column))
    if column.dtype == object:
        column = column.infer_objects()
    kind = column.dtype.kind
    if kind in "iuf":
        whole = kind != "f" and not column.hasnans
        times: Index = pd.Index(
            column.to_numpy(np.int64) if whole else column.to_numpy(float, na_value=np.nan), copy=False
        )
        return times
    if kind in "Mm":
        return pd.DatetimeIndex(column, copy=False) if kind == "M" else pd.TimedeltaIndex(column, copy=False)
    if isinstance(column.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column)
    if kind not in "OU":
        raise LagwiseError(f"The column {column.name!r} is of type {column.dtype}. Times must be dates or numbers.")
    return _parsed(column)


def _parsed(column: pd.Series[Any]) -> Index:
    codes, distinct = _distinct(column.astype(str))
    return parsed(distinct)[codes]


def _values(column: pd.Series[Any]) -> Floats:
    if column.dtype.kind in "Mmc":
        raise LagwiseError(f"The column {column.name!r} is of type {column.dtype}. The values must be real numbers.")
    if column.dtype.kind in "biuf":
        return column.to_numpy(float) if isinstance(column.dtype, np.dtype) else column.to_numpy(float, na_value=np.nan)
    return np.fromiter(map(_number, column), float, len(column))


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _bad_time(cell: Any) -> str:
    if pd.isna(cell) is True:
        return "A row has no time. Give it one, or drop it."
    return f"The time {reprlib.repr(cell)} is not a date such as 2021-04-17. Convert the column to dates or numbers."


def _bad_value(cell: Any) -> str:
    return f"The value {reprlib.repr(cell)} is not a number. Correct it, or make it NaN to mark it as missing."
