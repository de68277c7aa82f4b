"""A file understood: its times, its series and its columns of values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Ints, Kind, Mask, is_comment, kind_of, spread
from lagwise.reading.codes import factorized
from lagwise.reading.layout.sheets import table_of
from lagwise.reading.layout.table import Column, Table
from lagwise.reading.numbers import Numbers, Style, read_numbers
from lagwise.reading.phrases import quoted
from lagwise.reading.request import Request
from lagwise.reading.series.identity import key_columns, label_columns, series_codes
from lagwise.reading.times.assembly import Points, Times
from lagwise.reading.times.columns import Piece, time_pieces
from lagwise.reading.times.parsing import read_times
from lagwise.reading.times.window import window
from lagwise.reading.times.zones import Zone, zoned
from lagwise.reading.words import folded


@dataclass(frozen=True)
class Dataset:
    table: Table
    request: Request
    pieces: list[Piece]
    points: Points  # of each row; in UTC if there is a zone
    months: Any  # as in Times
    zone: Zone
    first: Any  # the window of times to keep; None for no limit
    last: Any
    labels: list[Column]  # the columns in which --series is looked for
    keys: list[Column]  # those that tell the series apart
    series: Ints  # of each row

    def numbers(self, column: Column, rows: Ints | slice, notes: list[str]) -> Numbers:
        """Some rows of a column. Its other rows, and the other columns, may show what the decimal mark is."""
        cells = column.cells[rows]
        evidence = self._evidence if len(cells) == len(column.cells) else [*spread(column.cells, 2000), *self._evidence]
        style = Style(self.request.decimal, self.table.separator, self.request.missing, evidence)
        return read_numbers(cells, style, notes)

    @cached_property
    def _numeric(self) -> list[Column]:
        timed = [piece.column for piece in self.pieces]
        return [each for each in self.table.columns[:50] if each not in timed and each.kind == Kind.NUMBER]

    @cached_property
    def _evidence(self) -> list[str]:
        return [cell for column in self._numeric for cell in column.sample]

    @property
    def has_many_series(self) -> bool:
        return bool(self.keys) or len(self._numeric) > 1

    def written_time(self, row: int) -> str:
        return " ".join(piece.cells[row].strip() for piece in self.pieces).strip()


def dataset_of(content: bytes, name: str, request: Request, notes: list[str]) -> Dataset:
    table = table_of(content, name, request, notes)
    pieces = time_pieces(table, request, notes)
    taken = [piece.column for piece in pieces]
    if table.value or request.column is not None:
        taken.append(table.value or table.find(request.column, "--column"))
    labels = label_columns(table, taken, has_value=len(taken) > len(pieces))
    if pieces:
        times = read_times(pieces, request, notes)
        good = ~np.isnan(times.points)
        _check_some_times(good, pieces)
        keys = key_columns(table, labels, _time_codes(times), good, request)
    else:
        good = _rows_of_data(table)
        keys = key_columns(table, labels, None, good, request)
        if request.time is None:
            _note_unread_times([label for label in labels if label not in keys], notes)
    series = series_codes(keys, len(table))
    times = times if pieces else Times(_in_order(series, good))
    points, zone = zoned(times, series, table.rows, request, notes)
    first, last = window(request.start, request.end, points, zone)
    labels = keys + [label for label in labels if label.place not in [key.place for key in keys]]
    return Dataset(table, request, pieces, points, times.months, zone, first, last, labels, keys, series)


def _check_some_times(good: Mask, pieces: list[Piece]) -> None:
    if not good.any():
        example = next(iter(pieces[0].column.sample), "")
        raise LagwiseError(
            f"Cannot read the times in {pieces[0].column.title}, such as {quoted(example)}. Give their pattern, as in "
            "--time-format %d%m%Y, another column with --time, or --time none to take the rows in order."
        )


def _note_unread_times(labels: list[Column], notes: list[str]) -> None:
    for label in labels[:1]:
        if label.kind != Kind.NUMBER and all(any(map(str.isdigit, cell)) for cell in label.sample):
            notes.append(
                f"Found no times, so absent rows go unseen. If {label.title} has them, as in "
                f"{quoted(label.sample[0])}, give --time and --time-format."
            )


def _time_codes(times: Times) -> Ints:
    """Equal for rows of the same moment and the same length of period."""
    moments = times.points.view(np.int64)
    if times.offsets is not None:
        moments = moments - (60e6 * np.nan_to_num(times.offsets)).astype(np.int64)
    if times.months is not None:
        moments = moments + times.months
    if (moments[1:] > moments[:-1]).all():
        return np.arange(len(moments))
    return factorized(moments)[0]


def _rows_of_data(table: Table) -> Mask:
    """Without times, a blank line is a missing value in a single column, unless the lines are double-spaced."""
    filled = [column for column in table.columns if column.kind != Kind.BLANK] or table.columns
    first = filled[0]
    blank = np.logical_and.reduce([column.cells == "" for column in filled])
    skipped = blank if len(filled) > 1 or blank[1::2].all() else np.zeros(len(blank), bool)
    try:
        first.cells[~blank].astype(float)
    except ValueError:
        header = folded(first.name)
        skipped |= [is_comment(cell) or (kind_of(cell) == Kind.TEXT and folded(cell) == header) for cell in first.cells]
    return ~skipped


def _in_order(series: Ints, good: Mask) -> Points:
    """1, 2, 3 within each series."""
    rows = np.flatnonzero(good)
    rows = rows[np.argsort(series[rows], kind="stable")]
    counts = np.bincount(series[rows])
    points = np.full(len(series), np.nan)
    points[rows] = np.arange(1, len(rows) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
    return points
