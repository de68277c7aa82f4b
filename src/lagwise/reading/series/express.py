"""The quick way through a large, clean CSV of one series.

Its first and last lines are understood like any small file. The rows then go straight to numbers and dates in pandas'
parser, with no text made of them. Whatever that parser cannot take, or reads otherwise, goes the general way.
"""

import csv
import io
import re
import threading
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import IO, Any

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
_SHORT_HEAD, _HEAD = 1 << 10, 1 << 13
_FIGURES = re.compile(rb"-?\d[\d.]*")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d[\d:.Z+-]*)?")
# pandas 2 swaps the warning filters while it parses dates, so threads that overlap would leave its filter behind.
_PARSING = threading.Lock() if pd.__version__.startswith("2.") else nullcontext()
# Before pandas 3.1, the default parser of floats is off in the last digit.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if re.match(r"2\.|3\.0\.", pd.__version__) else {}


def express(stream: IO[bytes], name: str, request: Request) -> Reading | None:
    """The series, or None if the file needs the general way. That way also words every error."""
    special = request.series or request.time_format or request.timezone or request.every or request.aggregate
    size = stream.seek(0, io.SEEK_END)
    if size < _LARGE or special:
        return None
    try:
        head, sample, notes = _sampled(_part(stream, 0, _HEAD).read(), name, request)
        columns = chosen(sample).columns or value_columns(sample, [])
        if len(columns) > 1 or not _is_simple(sample, head.count(b"\n")):
            return None
        expected = sample.numbers(columns[0], slice(None), notes)
        first = int(sample.table.rows[0])
        footer, below = _footer(head, _part(stream, size - _HEAD, size).read(), name, request)
        start = sum(map(len, io.BytesIO(head).readlines()[: first - 1]))
        points, values = _parsed(stream, start, size - footer, sample, columns[0], quoted=b'"' in head[start:])
        numbers = Numbers(without_codes(values, request.missing), np.zeros(len(values), bool))
        if np.isnan(points).any() or np.isinf(values).any() or expected.unreadable.any():
            return None
        if not (_begins_with(points, sample.points) and _begins_with(numbers.values, expected.values)):
            return None
        counts = np.arange(first + len(values))
        table = replace(sample.table, rows=counts[first:])
        if below:
            notes.append(row_note("Left out", first + len(values), below))
        data = replace(sample, table=table, points=points, months=None, series=np.broadcast_to(0, len(values)))
        return finished(data, Choice(counts[: len(values)], [], columns), columns[0], numbers, notes)
    except (LagwiseError, _NotClean):
        return None


class _NotClean(Exception):
    pass


def _part(stream: IO[bytes], start: int, end: int) -> IO[bytes]:
    """A stream's bytes from `start` up to `end`."""
    whole = stream.seek(0, io.SEEK_END) == end
    stream.seek(start)
    return stream if whole else io.BufferedReader(_Limited(stream, end - start))


class _Limited(io.RawIOBase):
    def __init__(self, stream: Any, size: int) -> None:
        self._stream, self._left = stream, size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._stream.readinto(memoryview(buffer)[: self._left])
        self._left -= count
        return count


def _sampled(start: bytes, name: str, request: Request) -> tuple[bytes, Dataset, list[str]]:
    """The first lines, how they are understood, and the notes. A few do where there are no columns to choose among."""
    for size in (_SHORT_HEAD, _HEAD):
        head, notes = start[: start.rfind(b"\n", 0, size) + 1], list[str]()
        with suppress(LagwiseError):
            sample = dataset_of(head, name, request, notes)
            if size == _HEAD or (len(sample.table.columns) <= 2 and _is_simple(sample, head.count(b"\n"))):
                return head, sample, notes
    raise _NotClean


def _footer(head: bytes, tail: bytes, name: str, request: Request) -> tuple[int, list[str] | None]:
    """How many bytes follow the table, as the file's two ends show when they are put together, and `Table.below`."""
    top, bottom = io.BytesIO(head).readlines(), io.BytesIO(tail).readlines()[1:]
    if bottom and _FIGURES.sub(b"0", bottom[-1].strip()) == _FIGURES.sub(b"0", top[-1].strip()):
        return 0, None
    table = table_of(b"".join(top + bottom), name, request, [])
    if table.rows[-1] <= len(top):  # the footer may begin further up
        raise _NotClean
    return sum(map(len, bottom[table.rows[-1] - len(top) :])), table.below


def _is_simple(sample: Dataset, lines: int) -> bool:
    """One series down to the last line, with nothing in its rows but numbers and ISO dates."""
    table = sample.table
    if table.separator in (None, " ") or table.value or sample.keys or len(table) < 20 or table.rows[-1] != lines:
        return False
    if not str(table.separator).isascii():  # pandas would warn that it changes to its slow parser
        return False
    if any(label.is_called(IDS) for label in sample.labels):  # another series may begin further down
        return False
    if len(sample.pieces) != 1:
        return not sample.pieces and len(table.columns) == 1 and not np.isnan(sample.points).any()
    piece = sample.pieces[0]
    return piece.role == "number" if sample.points.dtype.kind == "f" else all(map(_ISO.fullmatch, piece.cells))


def _parsed(
    stream: IO[bytes], start: int, end: int, sample: Dataset, column: Column, *, quoted: bool
) -> tuple[Points, Any]:
    """Nothing here may make pandas warn: to silence it would change the filters of every thread."""
    bare = len(sample.table.columns) <= 2 and sample.zone is None and not quoted  # any odd row then fails to parse
    count = None if bare else _count_rows(_part(stream, start, end), sample)
    value, times = column.number - 1, [piece.column.number - 1 for piece in sample.pieces]
    dated = sample.points.dtype.kind == "M"
    unused = {at: "S1" for at in range(len(sample.table.columns)) if at != value and at not in times}
    try:
        with _PARSING:
            frame = pd.read_csv(
                _part(stream, start, end),
                sep=(sample.table.separator or "").replace("\n", "\x1f"),
                header=None,
                quoting=csv.QUOTE_NONE if bare else csv.QUOTE_MINIMAL,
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
        if count not in (None, len(values)):  # a quote has joined some lines
            raise _NotClean
        if not times:
            return sample.points[0] + (sample.points[1] - sample.points[0]) * np.arange(len(values)), values
        if not dated:
            return frame[times[0]].to_numpy(), values
        stamps = frame[times[0]].dt
        if (stamps.tz is None) != (sample.zone is None):
            raise _NotClean
        return (stamps.tz_convert(None) if stamps.tz else frame[times[0]]).to_numpy("M8[us]"), values
    except (ValueError, TypeError, AttributeError, KeyError, OverflowError):
        raise _NotClean from None


def _count_rows(body: IO[bytes], sample: Dataset) -> int:
    """They must be alike: pandas fills a short row in silence, and older versions warn if a time's offset changes."""
    separator, block = (sample.table.separator or "").encode(), body.readline()
    count, marks = 0, block.count(separator) if len(sample.table.columns) > 2 else 0
    offset = re.search(r"(?<=:\d\d)[+-][\d:]+$", sample.pieces[0].cells[0]) if sample.zone else None
    while block:
        codes = np.frombuffer(block, np.uint8)  # several times as quick as bytes.count
        lines = int(np.count_nonzero(codes == ord("\n"))) + (not block.endswith(b"\n"))
        if marks and np.count_nonzero(codes == ord(separator)) != lines * marks:
            raise _NotClean
        if offset and block.count(offset[0].encode()) < lines:
            raise _NotClean
        count, block = count + lines, body.read(_LARGE) + body.readline()
    return count


def _begins_with(whole: Points, head: Points) -> bool:
    return np.array_equal(whole[: len(head)], head, equal_nan=True)
