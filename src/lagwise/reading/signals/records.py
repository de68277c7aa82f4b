"""What a user gives as a signal: one record or several, each opened when its turn comes, and which of their columns."""

from __future__ import annotations

import glob
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.files import is_stream
from lagwise._base.series import floats, numbers
from lagwise.reading.signals.arrays import position
from lagwise.reading.signals.opening import open_signal
from lagwise.reading.signals.signal import (
    Channel,
    Column,
    SeveralColumnsError,
    Signal,
    series_signal,
    several_columns,
    with_rate,
)

_DATE = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-._]?(\d\d)[-._]?(\d\d)(?:[-._T ]{0,2}(\d\d)[-._:h]?(\d\d)(?:[-._:m]?(\d\d))?)?(?!\d)"
)
_UNIX_TIME = re.compile(r"(?<!\d)(1[3-9]\d{8})(\d{3})?(?!\d)")  # seconds or milliseconds, from 2011 to 2033


class Record(NamedTuple):
    name: str
    data: Any  # a file's name, values, or an iterator over blocks


class Source(NamedTuple):
    """Records, and how to read them."""

    records: list[Record]
    several: bool  # whether they were given as a collection, however small
    rate: float | None
    time: Column | None
    column: Column | None = None

    @property
    def is_live(self) -> bool:
        """Whether it can be read only once, as it comes."""
        return any(
            isinstance(data, Iterator) or (isinstance(data, str) and (data == "-" or is_stream(data)))
            for _, data in self.records
        )

    def open(self, record: Record) -> Signal:
        if isinstance(record.data, str):
            signal = open_signal(record.data, self.column, self.time)
        else:
            signal = _in_memory(record, self.column, self.time)
        if signal.start is None and self.several:
            signal = signal._replace(start=date_in(record.name))
        return with_rate(signal, self.rate)

    def columns(self, column: Any) -> list[Column] | None:
        """Those that a list or "all" stands for. None for a single column."""
        if not (isinstance(column, list | tuple) or column == "all"):
            return None
        if self.is_live:
            raise LagwiseError("A stream can be read only once, so it takes one column. Put several in a file.")
        columns = self._offered() if column == "all" else list(column)
        if not columns:
            raise LagwiseError("column is an empty list. Give the columns' names, or their numbers from 1.")
        return None if column == "all" and "all" in columns else columns

    def _offered(self) -> list[Column]:
        try:
            channel = self._replace(column=None).open(self.records[0]).channel
        except SeveralColumnsError as several:
            return list(several.columns)
        return list(range(1, channel.among + 1)) if channel.among > 1 else [channel.name or channel.number]


def source_of(y: Any, rate: float | None, time: Column | None) -> Source:
    """A list keeps its order. The files of a folder or a pattern are in order of date, or else of name."""
    source = Source([], True, None if rate is None else finite("rate", rate, positive=True), time)
    if isinstance(y, Mapping):
        records = [Record(str(name), os.fspath(data) if _is_path(data) else data) for name, data in y.items()]
    elif isinstance(y, list | tuple) and y and (_is_path(y[0]) or (np.iterable(y[0]) and _size(y[0]) > 1)):
        records = [record for number, item in enumerate(y, 1) for record in _records(item, f"record {number}", source)]
    else:
        records = _records(y, "y", source)
        source = source._replace(several=isinstance(y, str | os.PathLike) and _is_collection(os.fspath(y)))
    if not records:
        raise LagwiseError("There is no record in y. Give at least one.")
    return source._replace(records=records)


def date_in(name: str) -> datetime | None:
    """From a name such as 2004.02.12.10.32.39 or pump_20240501T1200.wav; or, in UTC, from Unix time."""
    for match in _DATE.finditer(name):
        year, month, day, hour, minute, second = map(int, match.groups("0"))
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second)
    stamp = _UNIX_TIME.search(name)
    return datetime.fromtimestamp(float(f"{stamp[1]}.{stamp[2] or 0}"), UTC) if stamp else None


def _is_path(item: Any) -> bool:
    return isinstance(item, os.PathLike) or (isinstance(item, str) and not _is_numeral(item))


def _is_numeral(text: str) -> bool:
    """A list of numbers may hold them as text."""
    with suppress(ValueError):
        return bool(float(text) != np.inf) and not os.path.exists(text)
    return False


def _size(item: Any) -> float:
    return 1 if isinstance(item, str) else len(item) if hasattr(item, "__len__") else np.inf


def _is_collection(path: str) -> bool:
    place = os.path.expanduser(path)
    return os.path.isdir(place) or (not os.path.exists(place) and bool(re.search(r"[*?[]", place)))


def _records(item: Any, name: str, source: Source) -> list[Record]:
    if not isinstance(item, str | os.PathLike):
        return [Record(name, item)]
    path = os.fspath(item)
    if not _is_collection(path):
        return [Record(os.path.basename(path), path)]
    records = sorted((Record(os.path.basename(file), file) for file in _files(path)), key=_natural)
    dates = [date_in(record.name) for record in records]
    if not all(dates) and _date_within(records[0], source):
        dates = [_date_within(record, source) for record in records]
    if not all(dates):
        return records
    stamps = {record.data: date.timestamp() for record, date in zip(records, dates, strict=True) if date}
    return sorted(records, key=lambda record: stamps[record.data])


def _files(path: str) -> list[str]:
    """Of a folder, those of its commonest kind, so that a read-me or a saved plot is not taken for a record."""
    place = os.path.expanduser(path)
    is_folder = os.path.isdir(place)
    files = list(
        filter(os.path.isfile, sorted(glob.glob(os.path.join(glob.escape(place), "*") if is_folder else place)))
    )
    if not files:
        raise LagwiseError(f"There is no file in {path}. Give a record, a folder of records, or a pattern of names.")
    kinds = {file: re.sub(r"^\.\d+$", "", Path(file).suffix.lower()) for file in files}
    commonest = Counter(kinds.values()).most_common(1)[0][0]
    return [file for file in files if kinds[file] == commonest or not is_folder]


def _natural(record: Record) -> list[Any]:
    """A key under which run9 comes before run10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d+)", record.data))]


def _date_within(record: Record, source: Source) -> datetime | None:
    try:
        return source.open(record).start
    except SeveralColumnsError as several:
        return _date_within(record, source._replace(column=several.columns[0]))
    except LagwiseError:  # it is reported when its turn comes
        return None


def _in_memory(record: Record, column: Column | None, time: Column | None) -> Signal:
    name, y = record
    pandas = sys.modules.get("pandas")
    is_frame = pandas is not None and isinstance(y, pandas.DataFrame)
    is_table = is_frame or getattr(y, "ndim", 1) == 2
    if time is not None or (column is not None and not is_table):
        raise LagwiseError(
            f"column and time choose from a file, but {name} holds values. Pass one series, indexed by its times."
        )
    if isinstance(y, Iterator):
        return Signal((floats(f"Each block of {name}", np.atleast_1d(block)) for block in y), None, name)
    if not is_table or (column is None and y.shape[1] == 1):
        return series_signal(y, name)
    titles = [title if isinstance(title, str) else "" for title in (y.columns if is_frame else range(y.shape[1]))]
    if column is None:
        error = several_columns(name, [title or number for number, title in enumerate(titles, 1)])
        error.args = (
            f"{name} must be one sequence of numbers, not a table of shape {y.shape}. Choose with column=, give "
            'column="all", or pass list(y) if each row is a record.',
        )
        raise error
    at = position(titles, column, name)
    values = y.iloc[:, at] if is_frame else numbers(name, y)[:, at]
    return series_signal(values, name)._replace(channel=Channel(at + 1, titles[at], len(titles)))
