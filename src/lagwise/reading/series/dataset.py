"""A file understood: its times, its series and its columns of values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Ints, Kind, Mask, is_comment, is_garbled, kind_of, spread
from lagwise.reading.codes import factorized
from lagwise.reading.layout.sheets import table_of
from lagwise.reading.layout.table import Column, Table
from lagwise.reading.notes import Doubt
from lagwise.reading.numbers import Numbers, Style, read_numbers
from lagwise.reading.phrases import quoted
from lagwise.reading.request import Request
from lagwise.reading.series.identity import key_columns, label_columns, series_codes
from lagwise.reading.times.assembly import Points, Times
from lagwise.reading.times.columns import Piece, packed_dates, time_pieces
from lagwise.reading.times.parsing import read_times
from lagwise.reading.times.window import window
from lagwise.reading.times.zones import Zone, zoned
from lagwise.reading.words import TEMPERATURES, TIMES, folded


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
    regressors: list[Column]
    skipped: Ints  # the rows whose times the clocks skipped

    def numbers(self, column: Column, rows: Ints | slice, notes: list[str]) -> Numbers:
        """Some rows of a column. Its other rows, and the other columns, may show what the decimal mark is."""
        cells = column.cells[rows]
        evidence = self._evidence if len(cells) == len(column.cells) else [*spread(column.cells, 2000), *self._evidence]
        scaled = not column.is_called(TEMPERATURES)
        style = Style(self.request.decimal, self.table.separator, self.request.missing, evidence, scaled)
        return read_numbers(cells, style, notes)

    def counted(self, column: Column | None) -> Column:
        """A column with 1 in each row that counts: one with a value in `column`, or else with a time."""
        if column is None:
            present = ~np.isnan(self.points)
            for row in np.flatnonzero(~present).tolist():  # so that a mistyped time is refused, as for any value
                present[row] = is_garbled(self.written_time(row))
        else:
            codes, names = column.distinct
            absent = {folded(code) for code in self.request.missing}
            present = np.array([kind_of(name) > Kind.MISSING and folded(name) not in absent for name in names])[codes]
        return Column(-1, "count", (), np.where(present, "1", np.where(np.isnan(self.points), "", "0")).astype(object))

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


def dataset_of(
    content: bytes, name: str, request: Request, notes: list[str], regressors: Sequence[Any] = ()
) -> Dataset:
    table = table_of(content, name, request, notes)
    if regressors and table.value:
        raise LagwiseError("Regressors must be columns beside the series, but this table has its times across.")
    others = list(dict.fromkeys(column for key in regressors for column in table.find_all(key, "--regressors")))
    value = table.value or (None if request.column is None else table.find(request.column, "--column"))
    _note_numbers_that_are_names(table, request, notes)
    pieces = time_pieces(table, request, notes)
    taken = [*(piece.column for piece in pieces), *others, *([value] if value else [])]
    labels = label_columns(table, taken, has_value=value is not None or request.aggregate == "count")
    if pieces:
        times = read_times(pieces, request, notes)
        good = ~np.isnan(times.points)
        _check_some_times(good, pieces)
        keys = key_columns(table, labels, _time_codes(times), good, request)
    else:
        good = _rows_of_data(table)
        keys = key_columns(table, labels, None, good, request)
    series = series_codes(keys, len(table))
    times = times if pieces else Times(_in_order(series, good))
    if request.time is None and times.points.dtype.kind == "f":
        times = _as_stated(times, table, pieces, value, notes)
        _note_unread_times([label for label in labels if label not in keys], bool(pieces), notes)
    if request.timezone is None and pieces and "/" in pieces[0].column.stored:
        request = replace(request, timezone=pieces[0].column.stored)
    points, zone = zoned(times, series, table.rows, request, notes)
    skipped = np.flatnonzero(good & np.isnan(points))
    first, last = window(request, points, zone)
    labels = keys + [label for label in labels if label.place not in [key.place for key in keys]]
    return Dataset(
        table, request, pieces, points, times.months, zone, first, last, labels, keys, series, others, skipped
    )


def _note_numbers_that_are_names(table: Table, request: Request, notes: list[str]) -> None:
    """In Python a number is a position, whatever the header says."""
    for flag, key in (("--column", request.column), ("--time", request.time)):
        if hasattr(key, "__index__") and not table.value and (question := table.name_or_number(key, flag)):
            notes.append(Doubt(f"Took {key} to be a column's number. {question}"))


def _as_stated(times: Times, table: Table, pieces: list[Piece], value: Column | None, notes: list[str]) -> Times:
    """Rows that are only counted, by their order or in a column, take the step that the file states."""
    rule = table.stated and table.stated.rule(value.number if value else None)
    if not table.stated or not rule:
        return times
    counts = times.points[~np.isnan(times.points)]
    if pieces and (pieces[0].column.is_called(TIMES) or counts[0] not in (0, 1) or (np.diff(counts) != 1).any()):
        return times
    start, step = rule
    notes.append(
        f"Took the times to start at {start:g} and rise by {step:g}, from row {table.stated.row} (see --time)."
    )
    return Times(start + step * (times.points - counts[:1].sum()))


def _check_some_times(good: Mask, pieces: list[Piece]) -> None:
    if not good.any():
        example = next(iter(pieces[0].column.sample), "")
        raise LagwiseError(
            f"Cannot read the times in {pieces[0].column.title}, such as {quoted(example)}. Give their pattern, as in "
            "--time-format %d%m%Y, another column with --time, or --time none to take the rows in order."
        )


def _note_unread_times(labels: list[Column], counted: bool, notes: list[str]) -> None:
    if dates := packed_dates(labels):
        notes.append(
            f"Found no dates. If {dates[0].title} has them, as in {quoted(dates[0].sample[0])}, "
            f"give --time {dates[0].number}."
        )
        return
    for label in [] if counted else labels[:1]:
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
