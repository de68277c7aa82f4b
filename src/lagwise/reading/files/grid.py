"""A file's cells, before anything is known about them."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lagwise.reading.cells import Cells, Ints, Mask, as_cells


class Stored(str):
    """A number that the file stores as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths, end to end, so that one long title does not widen a million rows."""

    cells: Cells
    lengths: Ints  # (rows,)
    separator: str | None = None  # None where the file is not delimited text
    named: bool = False  # the format itself says that the first row names the columns
    types: dict[int, str] = field(default_factory=dict)  # by position, as in Column.stored

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], separator: str | None = None, *, named: bool = False) -> "Grid":
        cells: list[str] = []
        lengths = []
        for row in rows:
            cells += row
            lengths.append(len(row))
        return cls(as_cells(cells), np.array(lengths, np.int64), separator, named)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def keeping(self, rows: Mask) -> "Grid":
        """With the other rows emptied, so that all keep their numbers."""
        return replace(self, cells=self.cells[np.repeat(rows, self.lengths)], lengths=np.where(rows, self.lengths, 0))

    def row(self, row: int, most: int | None = None) -> list[str]:
        start, length = self._starts[row], self.lengths[row]
        return list(self.cells[start : start + (length if most is None else min(length, most))])

    def block(self, rows: Ints, columns: Sequence[int] | Ints) -> Cells:
        """The cells at (rows, columns), blank where a row is too short."""
        across = np.asarray(columns, np.int64)
        cells: Cells = self.cells.take(self._starts[rows, None] + across, mode="clip")
        cells[self.lengths[rows, None] <= across] = ""
        return cells


def as_text(value: Any) -> str:
    """A typed value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
