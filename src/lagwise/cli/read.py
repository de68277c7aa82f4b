"""`lagwise read`: a file's series as tidy CSV."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lagwise._base.phrases import csv_number
from lagwise.cli.groups import grouped
from lagwise.cli.options import SeriesOutput
from lagwise.cli.places import STANDARD, check_places, writing
from lagwise.cli.source import File, SourceOptions, load

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 100_000


@grouped
def command(file: File, source: SourceOptions, output: SeriesOutput = STANDARD) -> None:
    """Print a file's series as tidy time,value CSV.

    Dates are ISO 8601, and a missing value is an empty field. Notes on standard error say how the file was understood.

    \b
    Examples:
      lagwise read example:elnino --from 2009
      lagwise read cases.csv --series Ghana --cumulative --output ghana.csv
    """
    check_places({"--output": output}, {"the input": file})
    y = load(file, source).y
    with writing(output) as stream:
        stream.writelines(_csv(y))


def _csv(y: "pd.Series[float]") -> Iterator[str]:
    from lagwise.reading.iso import iso_times

    yield "time,value\n"
    times, values = iso_times(y.index), y.to_numpy()
    for first in range(0, len(y), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        pairs = zip(times[rows].tolist(), values[rows].tolist(), strict=True)
        yield "".join(f"{time},{csv_number(value)}\n" for time, value in pairs)
