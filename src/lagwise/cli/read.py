"""`lagwise read`: a file's series as tidy CSV."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lagwise._base.files import replacing
from lagwise._base.phrases import csv_number
from lagwise.cli.groups import grouped
from lagwise.cli.source import File, SourceOptions, load

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 100_000


@grouped
def command(
    file: File,
    source: SourceOptions,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the CSV here, not to the screen.")] = None,
) -> None:
    """Print a file's series as time,value CSV, and say how the file was understood.

    Dates are ISO 8601, and a missing value is an empty field.
    """
    y = load(file, source).y
    if output is None:
        sys.stdout.writelines(_csv(y))
        return
    with replacing(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(_csv(y))


def _csv(y: "pd.Series[float]") -> Iterator[str]:
    from lagwise.reading.iso import iso_times

    yield "time,value\n"
    times, values = iso_times(y.index), y.to_numpy()
    for first in range(0, len(y), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        pairs = zip(times[rows].tolist(), values[rows].tolist(), strict=True)
        yield "".join(f"{time},{csv_number(value)}\n" for time, value in pairs)
