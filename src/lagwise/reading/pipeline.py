"""From a file to one series: bytes, cells, table, times, choice of series, numbers, calendar."""

import datetime as dt
import os
import re
from collections.abc import Sequence
from typing import IO, Any, TypeAlias

from lagwise._base.deferred import Series
from lagwise._base.files import PathLike
from lagwise.reading.files.source import opened
from lagwise.reading.limits import within_memory
from lagwise.reading.request import Request
from lagwise.reading.series.dataset import dataset_of
from lagwise.reading.series.express import express
from lagwise.reading.series.single import Reading, single_series

__all__ = ["Reading", "read", "read_series"]

Key: TypeAlias = str | int
Moment: TypeAlias = str | float | dt.date


def read(
    source: PathLike | IO[Any],
    *,
    series: Key | Sequence[Key] | None = None,
    column: Key | None = None,
    time: Key | Sequence[Key] | None = None,
    id_column: Key | Sequence[Key] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    cumulative: bool = False,
    start: Moment | None = None,
    end: Moment | None = None,
    every: str | float | None = None,
    aggregate: str | None = None,
    empty: str | None = None,
    sheet: Key | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    time_format: str | None = None,
    weeks: str | None = None,
    century: int | None = None,
    timezone: str | None = None,
) -> Series:
    """One series from a table as agencies publish it and spreadsheets save it.

    The result is a named Series of floats on an even calendar, from its first value to its last, with NaN where a
    value is missing or a date is absent. Dates give a DatetimeIndex with a `freq`. `attrs["notes"]` says how the file
    was understood. Where the file is unclear, a LagwiseError names the choices and the option that settles it; it
    spells options as the command line does, where `start` and `end` are --from and --to.

    Args:
        source: A file name, an open file, "-" for standard input, or "example:sunspots". Delimited or aligned text, a
            workbook, JSON, Parquet or Feather, which may be packed with gzip, zip, bzip2 or xz.
        series: The name of a series in a file of many. Names from several columns narrow the choice.
        column: The column of values, by name in any letter case or by number from 1. Where "2" could be either,
            give "name:2" or "number:2".
        time: The column or columns of times; "header" if they run across it; "none" to take the rows in order.
        id_column: The column or columns that name the series; "none" if all rows are one series.
        missing: Codes for a missing value, such as -99.99, besides the usual marks.
        cumulative: Turn running totals into counts per step.
        start: The first time to keep, such as "2020", "2020-Q2" or "2020-03-15".
        end: The last time to keep. A year, month or day is kept whole.
        every: The calendar: "day", "weekday", "week", "month", "quarter", "year", "hour", "15min".
        aggregate: How to combine the values in one step: "sum", "mean", "min", "max", "first" or "last"; or
            "count" for the number of rows, or of those that have a value in `column`.
        empty: What a step with no rows is: "missing" or "zero". Only counts are zero by default.
        sheet: The sheet of a workbook or the file in a zip, by name or by number from 1.
        header: The number of the row that names the columns, from 1; 0 if there is none.
        separator: What stands between fields: a character, "tab", "space" or "none".
        decimal: The decimal mark, "point" or "comma".
        encoding: The encoding of text, such as "cp1250".
        time_format: "dmy", "mdy", "ymd", "my" or "ym" for the order in dates; "year", "excel", "unix" or "number" for
            times that are numbers; or a pattern of `strptime`, such as "%d%m%y".
        weeks: How weeks are numbered: "iso", from Monday, or "cdc", from Sunday.
        century: The century of the earliest two-digit year, such as 1900.
        timezone: The zone of the clock, such as "Europe/Paris".

    Returns:
        The series, with the notes in `attrs["notes"]`.

    Raises:
        LagwiseError: If the file cannot be read, or can be read in several ways.

    Example:
        >>> import io
        >>> import lagwise as lw
        >>> orders = io.StringIO("date,amount\\n2024-03-01,5\\n2024-03-01,7\\n2024-03-03,4\\n")
        >>> lw.read(orders, every="day", aggregate="sum", empty="zero").tolist()
        [12.0, 0.0, 4.0]
    """
    options = dict(locals())
    return read_series(options.pop("source"), Request(**options)).y


def read_series(source: Any, request: Request, regressors: Sequence[Key] = ()) -> Reading:
    """A series with the named columns as regressors. Their rows past its last observation are kept apart."""
    notes: list[str] = []
    with within_memory():
        with opened(source) as (stream, name):
            quick = None if regressors else express(stream, name, request)
            stream.seek(0)
            content = b"" if quick else stream.read()
        reading = quick or single_series(dataset_of(content, name, request, notes, regressors), notes)
    if isinstance(source, str | os.PathLike) and os.path.isfile(os.path.expanduser(name)):
        reading.y.attrs["file"] = re.sub(
            r"(?<=.)(\.[A-Za-z]\w*)?(\.(gz|bz2|xz|zip))?$", "", os.path.basename(name), count=1
        )
    return reading
