"""The quick way through a large, clean CSV of one series.

Its first lines are understood like any small file. The rest then go straight to numbers and dates in pandas' parser,
with no text made of them. Whatever that parser cannot take, or reads otherwise, goes the general way.
"""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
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
    if len(content) < _LARGE or request.series or request.time_format or request.timezone or request.every:
        return None
    if request.aggregate == "count":
        return None
    notes: list[str] = []
    head = content[: content.rfind(b"\n", 0, _HEAD) + 1]
    try:
        sample = dataset_of(head, name, request, notes)
        columns = chosen(sample).columns or value_columns(sample, [])
        if len(columns) > 1 or not _is_simple(sample, head.count(b"\n")):
            return None
        expected = sample.numbers(columns[0], slice(None), notes)
        points, values = _parsed(content, sample, columns[0])
        numbers = Numbers(without_codes(values, request.missing), np.zeros(len(values), bool))
        if np.isnan(points).any() or np.isinf(values).any() or expected.unreadable.any():
            return None
        if not (_begins_with(points, sample.points) and _begins_with(numbers.values, expected.values)):
            return None
        table = replace(sample.table, rows=np.arange(sample.table.rows[0], sample.table.rows[0] + len(values)))
        data = replace(sample, table=table, points=points, months=None, series=np.zeros(len(values), np.int64))
        return finished(data, Choice(np.arange(len(values)), [], columns), columns[0], numbers, notes)
    except (LagwiseError, _NotClean):
        return None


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
        return not sample.pieces and len(table.columns) == 1
    piece = sample.pieces[0]
    return piece.role == "number" if sample.points.dtype.kind == "f" else all(map(_ISO.fullmatch, piece.cells))


def _parsed(content: bytes, sample: Dataset, column: Column) -> tuple[Points, Any]:
    stream = io.BytesIO(content)
    for _ in range(sample.table.rows[0] - 1):
        stream.readline()
    value, times = column.number - 1, [piece.column.number - 1 for piece in sample.pieces]
    dated = sample.points.dtype.kind == "M"
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                stream,
                sep=(sample.table.separator or "").replace("\n", "\x1f"),
                header=None,
                dtype=dict.fromkeys([value] if dated else [value, *times], float),
                parse_dates=times if dated else False,
                date_format="ISO8601",
                decimal="," if any("," in cell for cell in column.sample) else ".",
                na_values=[*USUAL_MARKS, "NaN", "nan"],
                keep_default_na=False,
                skip_blank_lines=False,
                **_EXACT,
            )
        values = frame[value].to_numpy(float)
        if not times:
            return np.arange(1.0, len(values) + 1), values
        if not dated:
            return frame[times[0]].to_numpy(), values
        stamps = frame[times[0]].dt
        if (stamps.tz is None) != (sample.zone is None):
            raise _NotClean
        return (stamps.tz_convert(None) if stamps.tz else frame[times[0]]).to_numpy("M8[us]"), values
    except (ValueError, TypeError, AttributeError, KeyError, OverflowError):
        raise _NotClean from None


def _begins_with(whole: Points, head: Points) -> bool:
    return np.array_equal(whole[: len(head)], head, equal_nan=True)
