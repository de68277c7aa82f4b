"""Tables written piece by piece, as CSV or Parquet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import csv_number
from lagwise.reading.iso import iso_times

_PARQUET, _TEXT = (".parquet", ".pq"), (".csv", ".txt", "")
_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")  # a plain number is none
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # some spreadsheets split at semicolons and tabs too


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _PARQUET + _TEXT:
        raise LagwiseError(f"Cannot write {path}: the formats are CSV and Parquet. End the name in .csv or .parquet.")
    if is_parquet(path) and find_spec("pyarrow") is None:
        raise LagwiseError("Parquet needs pyarrow. Install it with: pip install 'lagwise[parquet]'")


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() in _PARQUET


def write_parquet(path: Path, pieces: Iterator[pd.DataFrame]) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    first = pa.Table.from_pandas(next(pieces).pipe(_typed), preserve_index=False)
    with ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for piece in pieces:
            writer.write_table(pa.Table.from_pandas(piece, first.schema, preserve_index=False))


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """Arrow cannot tell that an empty column of objects is text."""
    return table.astype({name: "string" for name, column in table.items() if column.dtype == object})


def write_csv(stream: IO[str], pieces: Iterable[pd.DataFrame], times: pd.Index[Any]) -> None:
    """`times` holds every time of the pieces once, so that all are written to the same precision."""
    spelled = np.asarray(iso_times(times)).astype(str)
    for number, piece in enumerate(pieces):
        if not number:
            stream.write(",".join(piece.columns) + "\n")
        cells = [
            spelled[times.get_indexer(pd.Index(column))].tolist() if name == "ds" else _cells(column)
            for name, column in piece.items()
        ]
        stream.writelines(",".join(row) + "\n" for row in zip(*cells, strict=True))


def _cells(column: pd.Series[Any]) -> list[str]:
    if column.dtype.kind in "if":
        return list(map(csv_number, column.tolist()))
    codes, distinct = column.factorize()
    cells: list[str] = np.array([_text(each) for each in distinct], object)[codes].tolist()
    return cells


def _text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
