"""The unit of work: a block of series goes in, and their rows of the results come out. Both are cheap to send."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

SERIES = "series"  # the column of an outcome's table that has each row's series, by its position in the long table
Table: TypeAlias = "dict[str, NDArray[Any]]"  # by column


class Rows(NamedTuple):
    """Those of a table, and which are each series'."""

    starts: NDArray[np.intp]  # (series,), of each one's rows once they are grouped
    lengths: NDArray[np.intp]  # (series,)
    grouping: NDArray[np.intp] | None  # (rows,), which brings each series' rows together; None if they are
    ticks: NDArray[Any]  # (rows,)
    values: Floats | None  # (rows,); None in a future table
    regressors: dict[str, Any]  # each (rows,)

    def cut(self, span: range) -> Rows:
        """A copy of some series' rows, grouped."""
        starts, lengths = self.starts[span.start : span.stop], self.lengths[span.start : span.stop]
        new_starts = np.cumsum(lengths) - lengths
        rows = np.repeat(starts - new_starts, lengths) + np.arange(lengths.sum())
        if self.grouping is not None:
            rows = self.grouping[rows]
        values = None if self.values is None else self.values[rows]
        regressors = {name: column[rows] for name, column in self.regressors.items()}
        return Rows(new_starts, lengths, None, self.ticks[rows], values, regressors)


class Block(NamedTuple):
    span: range  # of the long table's series
    kind: Any  # the dtype of the times
    past: Rows
    future: Rows | None
    faults: dict[int, str]  # by series of the long table: why it cannot be forecast


class Tally(dict[str, Fraction]):
    """Counts of series, and sums over them. The sums are exact, so they do not depend on how the work was split."""

    def __missing__(self, name: str) -> Fraction:
        return Fraction()

    def add(self, more: Mapping[str, float | Fraction]) -> None:
        for name, amount in more.items():
            self[name] += Fraction(amount)

    def count(self, name: str) -> int:
        return int(self[name])


class Outcome(NamedTuple):
    """Of consecutive series."""

    span: range
    tables: dict[str, Table]
    tally: Tally


def joined(outcomes: Iterable[Outcome]) -> Outcome:
    """Of one or more that follow each other. Their tables are emptied, so the results are never held twice."""
    parts, total = list(outcomes), Tally()
    for part in parts:
        total.add(part.tally)
    tables = {
        name: {column: np.concatenate([part.tables[name].pop(column) for part in parts]) for column in list(table)}
        for name, table in parts[0].tables.items()
    }
    return Outcome(range(parts[0].span.start, parts[-1].span.stop), tables, total)
