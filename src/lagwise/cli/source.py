"""The FILE argument and its options, for every command that reads a table."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from lagwise.cli.options import option, switch

if TYPE_CHECKING:
    from lagwise.reading.pipeline import Reading

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A table as text, a workbook, JSON or Parquet; - for standard input; example:sunspots or example:elnino.",
    ),
]


@dataclass(frozen=True)
class SourceOptions:
    """The keywords of `lagwise.read`. A command takes them all through `groups.grouped`."""

    series: Annotated[
        list[str] | None, option("--series", "NAME", "The series, in a file of many. Repeat it to narrow the choice.")
    ] = None
    column: Annotated[str | None, option("--column", "COLUMN", "The values: a name, or a number from 1.")] = None
    time: Annotated[
        str | None, option("--time", "COLUMN", "The times: a column, several as in year,month, 'header' or 'none'.")
    ] = None
    id_column: Annotated[str | None, option("--id-column", "COLUMN", "The column or columns naming the series.")] = None
    missing: Annotated[
        list[str] | None, option("--missing", "CODE", "A code for a missing value, such as -99.99. May be repeated.")
    ] = None
    cumulative: Annotated[bool, switch("--cumulative", "Turn running totals into counts per step.")] = False
    start: Annotated[str | None, option("--from", "TIME", "The first time to keep: 2020, 2020-03, 2020-03-15.")] = None
    end: Annotated[str | None, option("--to", "TIME", "The last time to keep; a month or year is kept whole.")] = None
    every: Annotated[str | None, option("--every", "STEP", "The calendar: day, weekday, week, month, 15min.")] = None
    aggregate: Annotated[
        str | None, option("--aggregate", "HOW", "Combine a step's rows: sum, mean, min, max, first, last or count.")
    ] = None
    empty: Annotated[str | None, option("--empty", "VALUE", "What a step with no rows is: missing or zero.")] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook, or the file in a zip.")] = None
    header: Annotated[int | None, option("--header", "ROW", "The row that names the columns; 0 for none.")] = None
    separator: Annotated[str | None, option("--separator", "MARK", "Between fields: a character, tab or space.")] = None
    decimal: Annotated[str | None, option("--decimal", "MARK", "The decimal mark: point or comma.")] = None
    encoding: Annotated[str | None, option("--encoding", "NAME", "The text's encoding, such as cp1252.")] = None
    time_format: Annotated[
        str | None, option("--time-format", "FORMAT", "dmy, mdy, ymd, year, excel, unix, number, or as in %d%m%Y.")
    ] = None
    weeks: Annotated[str | None, option("--weeks", "SYSTEM", "iso, from Monday, or cdc, from Sunday.")] = None
    century: Annotated[int | None, option("--century", "YEAR", "Of the earliest two-digit year: 1900.")] = None
    timezone: Annotated[str | None, option("--timezone", "ZONE", "The clock's zone, such as Europe/Paris.")] = None


def load(file: str, options: SourceOptions, regressors: Sequence[str] = ()) -> "Reading":
    """One series, with any regressors. Says on standard error how the file was understood."""
    from lagwise.reading.pipeline import read_series
    from lagwise.reading.request import Request

    reading = read_series(file, Request(**asdict(options)), regressors)
    _say(reading.y.attrs["notes"])
    return reading


def _say(notes: Iterable[str]) -> None:
    from lagwise.display.terminal import note

    for sentence in notes:
        note(sentence)
