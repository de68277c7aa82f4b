"""Plain tables of numbers, parsed as they arrive. What needs a look at the whole file is left to `pipeline`."""

from __future__ import annotations

import codecs
import csv
import itertools
import re
import reprlib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.reading.signal_clock import Clock

_FIRST_LINES = 512  # that settle the layout and the rate; a window is usually longer, so a stream is not held up
_LONGEST_LINE = 2**16
_MISSING = {"", "na", "n/a", "nan", "null", "none"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)?)?")
_TIME = re.compile(r"(t|time|times|timestamp|date|datetime|elapsed|s|secs?|seconds)([\W_].*)?", re.IGNORECASE)
_COUNTER = re.compile(r"|i|n|idx|index|sample|step|row", re.IGNORECASE)
_UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


class NotPlainError(Exception):
    """The start of the text is not a plain table. The message says why."""


class Table:
    """One column of values, perhaps with one of times: seconds, unless its name has a unit, or ISO dates."""

    def __init__(self, pieces: Iterator[bytes], name: str, column: str | int | None, time: str | int | None) -> None:
        self._name, self._batches = name, _lines(pieces, name)
        lines: list[str] = []
        while len(lines) < _FIRST_LINES and (batch := next(self._batches, None)) is not None:
            lines += batch
        rows = self._layout(lines[:_FIRST_LINES])
        self._first = lines[self._line :]
        self._time = self._time_column(time, column, rows)
        self._column = self._value_column(column, rows[0])
        self._origin: Any = None
        self._clock: Clock | None = None
        self.rate: float | None = None
        self.notes: tuple[str, ...] = ()
        if self._time is not None and len(rows) > 1 and time != "none":
            self._start_clock(self._time, rows, named=time is not None)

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
        named = [at for at, title in enumerate(self._header) if _TIME.fullmatch(title)]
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
        numeric = [at for at in others if _is_number(row[at]) or row[at].lower() in _MISSING]
        if not numeric:
            raise NotPlainError(f"line {self._line + 1} has no number to read: {reprlib.repr(row)}")
        if len(numeric) > 1:
            names = reprlib.repr([self._header[at] if self._header else at + 1 for at in numeric])
            raise LagwiseError(f"{self._name} has several columns of numbers: {names}. Choose one with --column.")
        return numeric[0]

    def _start_clock(self, at: int, rows: list[list[str]], *, named: bool) -> None:
        first, title = rows[0][at], self._header[at] if self._header else ""
        if _ISO.fullmatch(first):
            self._origin = _dates([first])[0]
        elif not _is_number(first):
            raise NotPlainError(f"its first time, {reprlib.repr(first)}, is neither a number nor an ISO date")
        units = [_UNITS[word] for word in re.split(r"[\W_]+", title.lower()) if word in _UNITS]
        self._unit = units[0] if units else 1.0
        times = self._parsed(self._first[: _FIRST_LINES - self._line], at)[0]
        self._clock = Clock(times, self._name)
        # Whole numbers that rise by one, under no unit, only count the samples.
        is_counter = self._origin is None and self._clock.rate == 1 and not (named or title.lower().startswith("sec"))
        if not is_counter:
            self.rate = self._clock.rate
            origin = f" Times are in seconds from {first}." if self._origin is not None or times[0] else ""
            self.notes = (f"The times in column {at + 1} of {self._name} give a rate of {self.rate:g} Hz.{origin}",)

    def blocks(self) -> Iterator[Floats]:
        for lines in itertools.chain([self._first], self._batches):
            times, values = self._parsed(lines, self._time if self._clock else None)
            self._line += len(lines)
            yield from self._clock.spaced(times, values) if self._clock else [values]

    def _parsed(self, lines: list[str], time: int | None) -> tuple[Floats, Floats]:
        """The seconds, if their column is given, and the values."""
        kinds = ["U1"] * self._width
        kinds[self._column] = "f8"
        if time is not None:
            kinds[time] = "f8" if self._origin is None else "U40"
        layout = np.dtype([(f"f{at}", kind) for at, kind in enumerate(kinds)])
        try:
            with warnings.catch_warnings(action="ignore"):  # of lines with no data
                table = np.loadtxt(lines, layout, delimiter=self._separator, quotechar='"', ndmin=1)
            if len(table) < len(lines):
                raise ValueError("a blank line may be a missing value")
        except ValueError:
            table = np.array(list(self._checked_rows(lines, time)), layout)
        values = np.ascontiguousarray(table[f"f{self._column}"])
        if time is None:
            return values[:0], values
        if self._origin is None:
            return table[f"f{time}"] * self._unit, values
        return (_dates(np.char.strip(table[f"f{time}"])) - self._origin) / np.timedelta64(1, "s"), values

    def _checked_rows(self, lines: list[str], time: int | None) -> Iterator[tuple[Any, ...]]:
        """The slow way, which knows missing values and can name a bad line."""
        for number, line in enumerate(lines, self._line + 1):
            if not line.partition("#")[0].strip() and (self._width > 1 or line.strip()):
                continue
            row: list[Any] = self._fields(line) or [""]
            if len(row) == self._width and row[self._column].lower() in _MISSING:
                row[self._column] = "nan"
            fault = None
            if len(row) != self._width:
                fault = f"{len(row)} fields, not {self._width}"
            elif not _is_number(row[self._column]):
                fault = f"{reprlib.repr(row[self._column])} in place of a number"
            elif time is not None and not (_is_number if self._origin is None else _ISO.fullmatch)(row[time]):
                fault = f"{reprlib.repr(row[time])} in place of a time"
            if fault:
                raise LagwiseError(
                    f"Line {number:,} of {self._name} has {fault}. Correct it, or write NaN for a missing value."
                )
            yield tuple(row)


def _lines(pieces: Iterator[bytes], name: str) -> Iterator[list[str]]:
    """The complete lines of each piece."""
    rest = ""
    for text in codecs.iterdecode(pieces, "utf-8-sig", errors="replace"):
        text = rest + text
        held = "\r" if text.endswith("\r") else ""  # a line feed may follow in the next piece
        *lines, rest = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        rest += held
        if len(rest) > _LONGEST_LINE:
            raise LagwiseError(f"{name} has a line of over {_LONGEST_LINE:,} characters. Put one sample on each line.")
        yield lines
    if rest.strip():
        yield [rest.removesuffix("\r")]


def _dates(fields: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy says that it turns zones into UTC, which is wanted
            return np.array(fields, "datetime64[ns]")
    except ValueError as problem:
        raise LagwiseError(f"A time is not an ISO date ({problem}). Correct it, or give --time none.") from None


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _is_datum(field: str) -> bool:
    return _is_number(field) or field.lower() in _MISSING or bool(_ISO.fullmatch(field))
