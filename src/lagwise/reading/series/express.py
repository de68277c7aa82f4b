"""The quick way through a large, clean CSV of one series.

Its first and last lines are understood like any small file. The rows then go straight to numbers and dates in pandas'
parser, with no text made of them. Whatever that parser cannot take, or reads otherwise, goes the general way.
"""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.reading.layout.arranging import row_note
from lagwise.reading.layout.sheets import table_of
from lagwise.reading.layout.table import Column
from lagwise.reading.numbers import USUAL_MARKS, Numbers, without_codes
from lagwise.reading.request import Request
from lagwise.reading.series.choice import Choice, chosen, value_columns
from lagwise.reading.series.dataset import Dataset, dataset_of
from lagwise.reading.series.single import Reading, finished
from lagwise.reading.times.assembly import Points
from lagwise.reading.words import IDS

_LARGE = 1 << 18  # bytes
_HEAD = 1 << 13
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d[\d:.Z+-]*)?")
# Before pandas 3.1, the default parser of floats is off in the last digit.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if re.match(r"2\.|3\.0\.", pd.__version__) else {}


def express(content: bytes, name: str, request: Request) -> Reading | None:
    """The series, or None if the file needs the general way. That way also words every error."""
    special = request.series or request.time_format or request.timezone or request.every or request.aggregate
    if len(content) < _LARGE or special:
        return None
    notes: list[str] = []
    head = content[: content.rfind(b"\n", 0, _HEAD) + 1]
    try:
        sample = dataset_of(head, name, request, notes)
        columns = chosen(sample).columns or value_columns(sample, [])
        if len(columns) > 1 or not _is_simple(sample, head.count(b"\n")):
            return None
        expected = sample.numbers(columns[0], slice(None), notes)
        footer, below = _footer(content, head, name, request)
        points, values = _parsed(content, footer, sample, columns[0])
        numbers = Numbers(without_codes(values, request.missing), np.zeros(len(values), bool))
        if np.isnan(points).any() or np.isinf(values).any() or expected.unreadable.any():
            return None
        if not (_begins_with(points, sample.points) and _begins_with(numbers.values, expected.values)):
            return None
        table = replace(sample.table, rows=np.arange(sample.table.rows[0], sample.table.rows[0] + len(values)))
        if below:
            notes.append(row_note("Left out", table.rows[-1] + 1, below))
        data = replace(sample, table=table, points=points, months=None, series=np.zeros(len(values), np.int64))
        return finished(data, Choice(np.arange(len(values)), [], columns), columns[0], numbers, notes)
    except (LagwiseError, _NotClean):
        return None


def _footer(content: bytes, head: bytes, name: str, request: Request) -> tuple[int, list[str] | None]:
    """How many lines follow the table, as the file's two ends show when they are put together, and `Table.below`."""
    ends = head + content[content.find(b"\n", len(content) - _HEAD) + 1 or len(content) :]
    table = table_of(ends, name, request, [])
    if table.rows[-1] <= head.count(b"\n"):  # the footer may begin further up
        raise _NotClean
    return _lines(ends) - int(table.rows[-1]), table.below


def _lines(content: bytes) -> int:
    return _count(content, "\n") + (not content.endswith(b"\n"))


def _count(content: bytes, character: str, start: int = 0, end: int | None = None) -> int:
    """Several times as quick as `bytes.count`."""
    codes = np.frombuffer(content, np.uint8)[start:end]
    return sum(int(np.count_nonzero(codes[at : at + _LARGE] == ord(character))) for at in range(0, len(codes), _LARGE))


class _NotClean(Exception):
    pass


def _is_simple(sample: Dataset, lines: int) -> bool:
    """One series down to the last line, with nothing in its rows but numbers and ISO dates."""
    table = sample.table
    if table.separator in (None, " ") or table.value or sample.keys or len(table) < 20 or table.rows[-1] != lines:
        return False
    if any(label.is_called(IDS) for label in sample.labels):  # another series may begin further down
        return False
    if len(sample.pieces) != 1:
        return not sample.pieces and len(table.columns) == 1 and not np.isnan(sample.points).any()
    piece = sample.pieces[0]
    return piece.role == "number" if sample.points.dtype.kind == "f" else all(map(_ISO.fullmatch, piece.cells))


def _parsed(content: bytes, footer: int, sample: Dataset, column: Column) -> tuple[Points, Any]:
    """Nothing here may make pandas warn: to silence it would change the filters of every thread."""
    stream = io.BytesIO(content)
    for _ in range(sample.table.rows[0] - 1):
        stream.readline()
    start, end = stream.tell(), len(content)
    for _ in range(footer):
        end = content.rfind(b"\n", 0, end - 1) + 1
    count = _lines(content) - footer - (int(sample.table.rows[0]) - 1)
    _check_rows_alike(content, start, end, count, sample)
    value, times = column.number - 1, [piece.column.number - 1 for piece in sample.pieces]
    dated = sample.points.dtype.kind == "M"
    unused = {at: "S1" for at in range(len(sample.table.columns)) if at != value and at not in times}
    try:
        frame = pd.read_csv(
            stream if end == len(content) else io.BytesIO(content[start:end]),
            sep=(sample.table.separator or "").replace("\n", "\x1f"),
            header=None,
            dtype=unused | dict.fromkeys([value] if dated else [value, *times], "float64"),
            parse_dates=times if dated else False,
            date_format="ISO8601",
            decimal="," if any("," in cell for cell in column.sample) else ".",
            na_values=[*USUAL_MARKS, "NaN", "nan"],
            keep_default_na=False,
            skip_blank_lines=False,
            **_EXACT,
        )
        values = frame[value].to_numpy(float)
        if len(values) != count:  # a quote has joined some lines
            raise _NotClean
        if not times:
            return sample.points[0] + (sample.points[1] - sample.points[0]) * np.arange(count), values
        if not dated:
            return frame[times[0]].to_numpy(), values
        stamps = frame[times[0]].dt
        if (stamps.tz is None) != (sample.zone is None):
            raise _NotClean
        return (stamps.tz_convert(None) if stamps.tz else frame[times[0]]).to_numpy("M8[us]"), values
    except (ValueError, TypeError, AttributeError, KeyError, OverflowError):
        raise _NotClean from None


def _check_rows_alike(content: bytes, start: int, end: int, count: int, sample: Dataset) -> None:
    """pandas fills a short row in silence, and its older versions warn of times whose offset changes."""
    separator, first = sample.table.separator or "", content[start : content.find(b"\n", start)]
    if not separator.isascii() or (
        len(sample.table.columns) > 2 and _count(content, separator, start, end) != count * _count(first, separator)
    ):
        raise _NotClean
    offset = re.search(r"(?<=:\d\d)[+-][\d:]+$", sample.pieces[0].cells[0]) if sample.zone else None
    if offset and content.count(offset[0].encode(), start, end) < count:
        raise _NotClean


def _begins_with(whole: Points, head: Points) -> bool:
    return np.array_equal(whole[: len(head)], head, equal_nan=True)
