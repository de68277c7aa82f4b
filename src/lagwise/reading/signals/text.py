"""Plain tables of numbers, parsed as they arrive. What needs a look at the whole file is left to `pipeline`."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.reading.signals.clock import TIME_TITLE, Clock, unit_in
from lagwise.reading.signals.signal import Channel, Signal, several_columns

_FIRST_LINES = 512  # that settle the layout and the rate; a window is usually longer, so a stream is not held up
_FEW_LINES = 200  # are quicker to parse one by one
_LONGEST_LINE = 2**16
_MISSING = {"", "na", "n/a", "nan", "null", "none"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)?)?")
_COUNTER = re.compile(r"|i|n|idx|index|sample|step|row", re.IGNORECASE)


class NotPlainError(Exception):
    """The text is not a plain table. The message says why."""


class Table:
    """One column of values, perhaps with one of times: seconds, unless its name has a unit, or ISO dates."""

    def __init__(self, pieces: Iterator[bytes], name: str, column: str | int | None, time: str | int | None) -> None:
        self._name, self._batches = name, _whole_lines(pieces)
        lines: list[str] = []
        while len(lines) < _FIRST_LINES and (batch := next(self._batches, None)) is not None:
            lines += batch.split("\n")[:-1]
        rows = self._layout(lines[:_FIRST_LINES])
        self._first = lines[self._line :]
        self._time = self._time_column(time, column, rows)
        self._column = self._value_column(column, rows[0])
        self._origin: Any = None  # the first time, if the times are dates
        self._unit = 1.0  # of the times, in seconds
        self._clock: Clock | None = None
        self._rate: float | None = None
        self._notes: tuple[str, ...] = ()
        self._start: datetime | None = None
        if self._time is not None and len(rows) > 1 and time != "none":
            self._start_clock(self._time, rows, named=time is not None)

    def signal(self) -> Signal:
        title = self._header[self._column] if self._header else ""
        channel = Channel(self._column + 1, title, self._width if self._time is None else self._width - 1)
        setbacks = self._clock.setbacks if self._clock else ()
        return Signal(self._blocks(), self._rate, self._name, self._notes, self._start, channel, setbacks)

    def _layout(self, lines: list[str]) -> list[list[str]]:
        """Finds the separator, the header and the first line of data, and returns the first rows."""
        used = [(number, line) for number, line in enumerate(lines) if line.partition("#")[0].strip()]
        if not used:
            raise LagwiseError(f"{self._name} is empty. Give a signal with one sample on each line.")
        self._separator = next((mark for mark in ";\t," if mark in used[-1][1].partition("#")[0].strip(" ")), None)
        if any("\0" in line for _, line in used):
            raise NotPlainError("it is not UTF-8 text")
        rows = [self._fields(line) for _, line in used]
        has_header = not all(map(_is_datum, rows[0]))
        if has_header and len(rows) == 1:
            raise NotPlainError(f"it holds only {reprlib.repr(used[0][1])}")
        width = len(rows[has_header])
        self._header = rows[0] if has_header else []
        if has_header and width == 1:
            self._header = [used[0][1].strip().strip('"')]
        self._line = used[has_header][0]  # lines before the next to be parsed
        self._width, rows = width, rows[has_header:]
        if len(self._header) not in (0, width) or not any(map(_is_datum, rows[0])):
            raise NotPlainError(f"line {self._line + 1} is {reprlib.repr(lines[self._line])}")
        return [row for row in rows if len(row) == width]

    def _fields(self, line: str) -> list[str]:
        line = line.partition("#")[0]
        if self._separator is None:
            return [field.strip('"') for field in line.split()]
        return [field.strip() for field in next(csv.reader([line], delimiter=self._separator), [])]

    def _position(self, choice: str | int) -> int:
        if choice in self._header:
            return self._header.index(str(choice))
        if str(choice).isdecimal() and 1 <= int(choice) <= self._width:
            return int(choice) - 1
        names = f"one of {reprlib.repr(self._header)}, or " if self._header else ""
        raise LagwiseError(f"{self._name} has no column {choice!r}. Give {names}a number from 1 to {self._width}.")

    def _time_column(self, time: str | int | None, column: str | int | None, rows: list[list[str]]) -> int | None:
        if time not in (None, "none"):
            return self._position(time or "")
        taken = None if column is None else self._position(column)
        named = [at for at, title in enumerate(self._header) if TIME_TITLE.fullmatch(title)]
        for at in [*named, 0] if self._width > 1 else []:
            fields = [row[at] for row in rows]
            rising = all(map(_is_number, fields)) and len(rows) > 2 and (np.diff(np.array(fields, float)) > 0).all()
            if at != taken and (at in named or rising or _ISO.fullmatch(fields[0])):
                return at
        return None

    def _value_column(self, column: str | int | None, row: list[str]) -> int:
        others = [at for at in range(self._width) if at != self._time]
        if column is not None:
            others = [self._position(column)]
        elif self._header and self._time and _COUNTER.fullmatch(self._header[0]):
            others.remove(0)
        numeric = [at for at in others if _is_value(row[at])]
        if not numeric:
            raise NotPlainError(f"line {self._line + 1} has no number to read: {reprlib.repr(row)}")
        if len(numeric) > 1:
            raise several_columns(self._name, [self._header[at] if self._header else at + 1 for at in numeric])
        return numeric[0]

    def _start_clock(self, at: int, rows: list[list[str]], *, named: bool) -> None:
        first, title = rows[0][at], self._header[at] if self._header else ""
        if _ISO.fullmatch(first):
            self._origin = _dates([first])[0]
            with suppress(ValueError):
                self._start = datetime.fromisoformat(first)
        elif not _is_number(first):
            raise NotPlainError(f"its first time, {reprlib.repr(first)}, is neither a number nor an ISO date")
        self._unit = unit_in(title) or self._unit
        fields, _, fault = self._line_by_line(self._first[: _FIRST_LINES - self._line], at)
        if fault and len(fields) < _FEW_LINES:
            raise fault
        times = self._seconds(fields)
        self._clock = Clock(times, self._name)
        # Whole numbers that rise by one, under no unit, only count the samples.
        is_counter = self._origin is None and self._clock.rate == 1 and not (named or title.lower().startswith("sec"))
        if not is_counter:
            self._rate = self._clock.rate
            origin = f" Times are in seconds from {first}." if times[0] else ""
            self._notes = (f"The times in column {at + 1} of {self._name} give a rate of {self._rate:g} Hz.{origin}",)

    def _blocks(self) -> Iterator[Floats]:
        for text in itertools.chain([_joined(self._first)], self._batches):
            count = text.count("\n")
            time = self._time if self._clock else None
            quick = self._in_bulk(text, count, time) if count > _FEW_LINES else None
            times, values, fault = (*quick, None) if quick else self._line_by_line(text.split("\n")[:-1], time)
            self._line += count
            yield from self._clock.spaced(self._seconds(times), values) if self._clock else [values]
            if fault:
                raise fault

    def _seconds(self, times: Any) -> Floats:
        if self._origin is None:
            return np.asarray(np.asarray(times, float) * self._unit)
        return np.asarray((_dates(times) - self._origin) / np.timedelta64(1, "s"))

    def _in_bulk(self, text: str, count: int, time: int | None) -> tuple[Any, Floats] | None:
        """The times and values by pandas' parser, which is several times NumPy's speed. None if anything is odd."""
        import pandas as pd

        if "#" in text or "\0" in text:
            return None
        kinds = {self._column: "float64"} | ({time: "float64"} if time is not None and self._origin is None else {})
        try:
            table = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=self._separator or r"\s+",
                header=None,
                dtype=kinds,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                keep_default_na=False,
                na_values=[*_MISSING, "NA", "NaN"],
            )
        except (ValueError, IndexError):
            return None
        if table.shape != (count, self._width) or (time is not None and table[time].hasnans):
            return None
        may_be_ragged = self._width > 1 and table[self._width - 1].hasnans  # pandas pads a short line
        if may_be_ragged and not (self._separator and text.count(self._separator) == count * (self._width - 1)):
            return None
        return None if time is None else table[time].to_numpy(), table[self._column].to_numpy(float)

    def _line_by_line(self, lines: list[str], time: int | None) -> tuple[Any, Floats, LagwiseError | None]:
        """The times and values the slow way, up to any bad line, and the error that names that line."""
        times: list[str] = []
        values: list[str] = []
        for number, line in enumerate(lines, self._line + 1):
            if not line.partition("#")[0].strip() and (self._width > 1 or line.strip()):
                continue
            row = self._fields(line) or [""]
            if fault := self._fault(row, time):
                message = f"Line {number:,} of {self._name} has {fault}. Correct it, or write NaN for a missing value."
                return times, np.array(values, float), LagwiseError(message)
            times.append(row[time or 0])
            values.append("nan" if row[self._column].lower() in _MISSING else row[self._column])
        return times, np.array(values, float), None

    def _fault(self, row: list[str], time: int | None) -> str | None:
        if len(row) != self._width:
            return f"the wrong number of fields: {len(row)}, not {self._width}"
        if not _is_value(row[self._column]):
            return f"{reprlib.repr(row[self._column])} in place of a number"
        if time is not None and not (_is_number if self._origin is None else _ISO.fullmatch)(row[time]):
            return f"{reprlib.repr(row[time])} in place of a time"
        return None


def _whole_lines(pieces: Iterator[bytes]) -> Iterator[str]:
    """The complete lines of each piece, each ending in a line feed."""
    rest = ""
    for piece in codecs.iterdecode(pieces, "utf-8-sig", errors="replace"):
        text = rest + piece
        if "\r" in text:  # a last one is held back, since its line feed may be in the next piece
            text = re.sub(r"\r\n|\r(?!\Z)", "\n", text)
        end = text.rfind("\n") + 1
        rest = text[end:]
        if len(rest) > _LONGEST_LINE:
            raise NotPlainError(f"one line has over {_LONGEST_LINE:,} characters")
        yield text[:end]
    if rest.strip():
        yield _joined([rest.removesuffix("\r")])


def _joined(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _dates(fields: Any) -> Any:
    """Times with a zone become UTC, which NumPy would do only with a warning."""
    try:
        if not re.search(r"Z|:\d\d[\d:.]*[+-]", "\n".join(map(str, fields))):
            return np.array(fields, "datetime64[ns]")
        import pandas as pd

        return pd.to_datetime(fields, format="ISO8601", utc=True).tz_localize(None).to_numpy("datetime64[ns]")
    except ValueError as problem:
        raise LagwiseError(f"A time is not an ISO date ({problem}). Correct it, or give --time none.") from None


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _is_value(field: str) -> bool:
    return _is_number(field) or field.lower() in _MISSING


def _is_datum(field: str) -> bool:
    return _is_value(field) or bool(_ISO.fullmatch(field))
