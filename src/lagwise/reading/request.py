"""What the user asked for."""

import os
import reprlib
from dataclasses import dataclass
from numbers import Real
from typing import Any

from lagwise._base.arguments import one_of, truth, whole
from lagwise._base.errors import LagwiseError

AGGREGATES = ("sum", "mean", "min", "max", "first", "last", "count")
WEEKS = ("iso", "cdc")
EMPTY = ("missing", "zero")
TIME_FORMATS = ("dmy", "mdy", "ymd", "my", "ym", "year", "excel", "unix", "number")
_MARKS = {"point": ".", "comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "none": "\n"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The keywords of `lagwise.read`, checked. `series` and `missing` become tuples of text, and marks characters."""

    series: Any = None
    column: Any = None
    time: Any = None
    id_column: Any = None
    missing: Any = None
    cumulative: bool = False
    start: Any = None
    end: Any = None
    every: Any = None
    aggregate: str | None = None
    empty: str | None = None
    sheet: Any = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    time_format: str | None = None
    weeks: str | None = None
    century: int | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        for name in ("separator", "decimal", "encoding", "time_format", "timezone"):
            if not isinstance(value := getattr(self, name), str | None):
                raise LagwiseError(f"{name} must be text, not {reprlib.repr(value)}.")
        for name in ("series", "missing"):
            object.__setattr__(self, name, _texts(name, getattr(self, name)))
        for name in ("separator", "decimal"):
            mark = getattr(self, name)
            object.__setattr__(self, name, mark and _MARKS.get(mark.lower(), mark))
        for name, most in (("header", None), ("century", 9900)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), 0, most))
        object.__setattr__(self, "cumulative", self.cumulative is not None and truth("cumulative", self.cumulative))
        self._check_choices()

    @property
    def empty_is_zero(self) -> bool:
        """Whether a step with no rows is 0."""
        return self.empty == "zero" or (self.empty is None and self.aggregate == "count")

    def _check_choices(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r'):
            raise LagwiseError(f"separator must be one character, 'tab', 'space' or 'none', not {self.separator!r}.")
        if self.decimal not in (None, ".", ","):
            raise LagwiseError(f"decimal must be 'point' or 'comma', not {self.decimal!r}.")
        for name, choices in (("aggregate", AGGREGATES), ("empty", EMPTY), ("weeks", WEEKS)):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        if self.cumulative and self.empty_is_zero:
            raise LagwiseError(
                "A running total has no count of rows, and is not 0 when absent. Leave out --cumulative."
            )
        if self.time_format is not None and "%" not in self.time_format:
            one_of("time_format, unless it is a pattern such as '%d%m%Y',", self.time_format, TIME_FORMATS)
        if self.century is not None and self.century % 100:
            raise LagwiseError(f"century must be a year such as 1900 or 2000, not {self.century}.")
        if self.cumulative and self.every is not None and self.aggregate not in (None, "sum", "last"):
            raise LagwiseError(
                f"Running totals give the sum over each step, not the {self.aggregate}. Use --aggregate sum."
            )


def is_word(option: Any, word: str) -> bool:
    return isinstance(option, str) and option.lower() == word


def _texts(name: str, given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    several = hasattr(given, "__iter__") and not isinstance(given, str | bytes | os.PathLike)
    items = list(given) if several else [given]
    if not all(isinstance(item, str | Real) for item in items):
        raise LagwiseError(f"{name} must be text, a number or a list of them, not {reprlib.repr(given)}.")
    return tuple(str(item) for item in items)
