"""The fields of a column of written times, taken out a shape at a time."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import LONGEST, Cells, Ints, as_cells
from lagwise.reading.times.templates import Span, Template, template

# Arrays as long as the column, with -1 where a cell lacks the field. "bad" is 1 where a cell is not a time.
Fields: TypeAlias = dict[str, NDArray[Any]]
_ZERO = ord("0")


class Stamps:
    """A column of written times, ready to be read in any order of day, month and year."""

    def __init__(self, cells: Cells) -> None:
        self._characters = _characters(cells)
        shapes = np.where(self._characters - _ZERO < 10, _ZERO, self._characters).astype(self._characters.dtype)
        self._groups = [("".join(map(chr, shapes[rows][0])).rstrip("\0"), rows) for rows in _alike(shapes)]

    def templates(self, order: str) -> list[Template | None]:
        return [template(shape, order) if len(shape) <= LONGEST else None for shape, _ in self._groups]

    def fields(self, order: str) -> Fields:
        count = len(self._characters)
        fields: Fields = {"bad": np.zeros(count, np.int32)}
        for (_, rows), found in zip(self._groups, self.templates(order), strict=True):
            for name, place in (found or {"bad": 1}).items():
                if name not in fields:
                    fields[name] = np.full(count, -1, np.int32)
                fields[name][rows] = place if isinstance(place, int) else self._digits(rows, place, name)
        counted = all(isinstance(each.get("month", ()), tuple) for each in self.templates(order) if each)
        return _by_range(fields) if counted and fields.keys() == {"bad", "year", "month"} else fields

    def _digits(self, rows: Ints | slice, span: Span, name: str) -> NDArray[np.int32]:
        value: Any = 0
        for position in range(*span):
            value = 10 * value + (self._characters[rows, position] - _ZERO).astype(np.int32)
        return np.asarray(value * 10 ** (6 - span[1] + span[0]) if name == "fraction" else value)


def _by_range(fields: Fields) -> Fields:
    """The number beside the year is the month, unless the column shows quarters or weeks."""
    read = (fields["bad"] == 0) & (fields["month"] >= 0)
    year, number = fields["year"][read], fields["month"][read]
    rest = {"bad": fields["bad"], "year": fields["year"]}
    if (
        np.ptp(year) > 0
        and number.min() == 1
        and number.max() == 4
        and (np.diff(np.unique(4 * year + number)) == 1).all()
    ):
        return rest | {"quarter": fields["month"]}
    return rest | {"week": fields["month"]} if number.max() <= 53 and np.mean(number > 12) > 0.3 else fields


def _characters(cells: Cells) -> NDArray[Any]:
    """Code points, (cells, width), padded with zeros."""
    width = max(map(len, cells), default=0)
    if width > LONGEST:
        cells = as_cells(map(str.strip, cells))
    width = min(width, LONGEST) + 1
    try:
        return cells.astype(f"S{width}").view(np.uint8).reshape(-1, width)
    except UnicodeError:
        return cells.astype(f"U{width}").view(np.uint32).reshape(-1, width)


def _alike(shapes: NDArray[Any]) -> Sequence[Ints | slice]:
    """The rows of each shape."""
    if (shapes == shapes[:1]).all():
        return [slice(None)]
    digest = np.zeros(len(shapes), np.uint64)
    for column in shapes.T:
        digest = digest * np.uint64(1_000_003) + column
    return list(groups_of(pd.factorize(digest)[0]))


def groups_of(codes: Ints) -> Iterator[Ints]:
    """The positions of each code from 0 up."""
    return iter(np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]))


def patterned(cells: Cells, pattern: str) -> Fields:
    """Fields by a pattern of `strptime`."""
    try:
        stamps = pd.to_datetime([cell.strip() for cell in cells], format=pattern, errors="coerce", utc=True)
    except Exception as problem:  # pandas passes on the errors of several modules
        raise LagwiseError(f"Cannot use the time format {pattern!r} ({problem}). Write it as in %d%m%Y.") from None
    return fields_from(stamps.tz_localize(None).to_numpy(), utc="%z" in pattern.lower())


def fields_from(points: NDArray[Any], *, utc: bool = False) -> Fields:
    """Fields for times that are already known."""
    fields = {"bad": np.isnat(points).astype(np.int32), "point": points.astype("M8[us]")}
    return fields | {"behind": np.zeros(len(points), np.int32)} if utc else fields
