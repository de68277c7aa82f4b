"""A user's long table, checked and grouped by series. Its rows are not copied until a block is cut from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.axes import as_ticks
from lagwise.jobs.panel.blocks import Block, Rows
from lagwise.jobs.panel.cells import bad_time, bad_value, in_kind, regressor_of, times_of, values_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.jobs.panel.columns import Columns
    from lagwise.timeline.axis import Index

_SERIES_COST = 150  # what a series costs whatever its length, in rows
_LARGEST_BLOCK = 100_000  # in that cost: some hundreds of short series, a second or two of work, under 2 MB


@dataclass(frozen=True)
class LongTable:
    ids: pd.DataFrame  # a row for each series
    kind: Any  # the dtype of the times
    past: Rows
    future: Rows | None  # of a future table
    faults: dict[int, str]  # by series: why it cannot be forecast

    def __len__(self) -> int:
        return len(self.ids)

    def spans(self, parts: int, wanted: Sequence[range] | None = None, fits: int = 1) -> list[range]:
        """The wanted series in about so many parts of equal cost, or more if those would be too large.

        `fits` is the number of models that each series needs.
        """
        wanted = [each for each in ([range(len(self))] if wanted is None else wanted) if each]
        costs = [np.cumsum(self.past.lengths[each.start : each.stop] + _SERIES_COST) for each in wanted]
        size = min(-(-sum(cost[-1] for cost in costs) // parts), -(-_LARGEST_BLOCK // fits))
        spans = []
        for stretch, cost in zip(wanted, costs, strict=True):
            edges = [0, *(np.flatnonzero(np.diff((cost - 1) // size)) + 1).tolist(), len(cost)]
            spans += [stretch[start:stop] for start, stop in pairwise(edges)]
        return spans

    def block(self, span: range) -> Block:
        faults = {series: self.faults[series] for series in span if series in self.faults}
        return Block(span, self.kind, self.past.cut(span), self.future and self.future.cut(span), faults)


def long_table(
    frame: pd.DataFrame, columns: Columns, future: pd.DataFrame | None = None, *, sort: bool = True
) -> LongTable:
    """The series come in the order of their ids or, without `sort`, as they first appear."""
    times, values = times_of(frame[columns.time]), values_of(frame[columns.column])
    codes, ids = _series(frame, columns.ids)
    order = _sorting(ids) if sort else np.arange(len(ids))
    faults = (
        _first_faults(codes, np.isnan(values) & frame[columns.column].notna(), frame[columns.column], bad_value)
        | _first_faults(codes, _are_no_times(times), frame[columns.time], bad_time)
        | dict.fromkeys(np.flatnonzero(ids.isna().any(axis=1)).tolist(), "These rows have no id. Give them one.")
    )
    place = np.argsort(order)
    faults = {int(place[series]): reason for series, reason in faults.items()}
    ids = ids.take(order).reset_index(drop=True)
    past = _grouped(frame, columns, times, values, codes, order)
    return LongTable(ids, times.dtype, past, None if future is None else _future(future, columns, ids, times), faults)


def _future(frame: pd.DataFrame, columns: Columns, ids: pd.DataFrame, past: Index) -> Rows:
    """The rows for each series of `ids`. Those of other series are not used."""
    columns = columns.of_future(list(frame.columns))
    times = times_of(frame[columns.time])
    if (bad := _are_no_times(times)).any():
        raise LagwiseError(f"The future table cannot be used. {bad_time(frame[columns.time].iloc[bad.argmax()])}")
    if columns.ids:
        codes, own = _series(frame, columns.ids)
        order = _keys(own).get_indexer(_keys(ids[list(columns.ids)]))
    else:
        codes, order = np.zeros(len(frame), np.intp), np.zeros(len(ids), np.intp)
    return _grouped(frame, columns, in_kind(times, past.dtype) if len(past) else times, None, codes, order)


def _keys(ids: pd.DataFrame) -> Index:
    """Equal ids match, whatever the dtypes of their columns."""
    keys: Index = pd.Index(list(ids.itertuples(index=False, name=None)), tupleize_cols=False)
    return keys


def _grouped(
    frame: pd.DataFrame,
    columns: Columns,
    times: Index,
    values: Floats | None,
    codes: NDArray[np.intp],
    order: NDArray[np.intp],
) -> Rows:
    """`order` has the code of each series, or -1 for one with no rows here."""
    lengths = np.append(np.bincount(codes, minlength=1), 0)
    starts = np.cumsum(lengths) - lengths
    grouping = None if (codes[1:] >= codes[:-1]).all() else np.argsort(codes, kind="stable")
    regressors = {str(name): regressor_of(frame[name]) for name in columns.regressors}
    return Rows(starts[order], lengths[order], grouping, as_ticks(times), values, regressors)


def _series(frame: pd.DataFrame, names: Sequence[Hashable]) -> tuple[NDArray[np.intp], pd.DataFrame]:
    """The series of each row, numbered as they first appear, and the ids of each. A missing id is one too."""
    codes, distinct = _distinct(frame[names[0]])
    ids = {names[0]: distinct}
    for name in names[1:]:
        more, distinct = _distinct(frame[name])
        codes, pairs = pd.factorize(codes * len(distinct) + more)
        earlier, own = np.divmod(pairs, max(len(distinct), 1))
        ids = {known: index[earlier] for known, index in ids.items()} | {name: distinct[own]}
    return codes, pd.DataFrame(ids)


def _distinct(column: pd.Series[Any]) -> tuple[NDArray[np.intp], Any]:
    try:
        codes, distinct = column.factorize(use_na_sentinel=False)
    except (TypeError, NotImplementedError):
        raise LagwiseError(
            f"The column {column.name!r} holds containers, which cannot name a series. Use text or numbers."
        ) from None
    return codes, distinct


def _sorting(ids: pd.DataFrame) -> NDArray[np.intp]:
    return np.lexsort([_ranks(column) for _, column in ids.items()][::-1])


def _ranks(column: pd.Series[Any]) -> NDArray[np.intp]:
    codes, distinct = _distinct(column)
    try:
        order = distinct.sort_values(return_indexer=True)[1]
    except TypeError:  # of several types
        order = np.argsort([f"{type(each).__name__} {each}" for each in distinct], kind="stable")
    return np.argsort(order)[codes]


def _are_no_times(times: Index) -> NDArray[np.bool_]:
    return np.asarray(~np.isfinite(times) if times.dtype.kind == "f" else times.isna())


def _first_faults(
    codes: NDArray[np.intp], bad: Any, cells: pd.Series[Any], reason: Callable[[Any], str]
) -> dict[int, str]:
    rows = np.flatnonzero(bad)
    series, firsts = np.unique(codes[rows], return_index=True)
    return dict(zip(series.tolist(), map(reason, cells.iloc[rows[firsts]]), strict=True))
