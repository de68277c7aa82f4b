"""Tables written in the format that the file's name asks for."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike, replacing
from lagwise._base.phrases import csv_number

if TYPE_CHECKING:
    import pandas as pd

STANDARD = "-"  # the name of standard output
_ROWS_AT_ONCE = 100_000
_SHEET_ROWS = 1_048_576
_COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", fileobj=file, mtime=0),  # or it would unpack under the scratch name
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115 (the caller closes it)
}
_PACKAGES = {".parquet": "pyarrow", ".pq": "pyarrow", ".feather": "pyarrow", ".arrow": "pyarrow", ".xlsx": "openpyxl"}
# Names that promise something other than text with separators. Any other name, such as out.dat, gets CSV.
_NOT_WRITTEN = re.compile(
    r"\.(xls[bm]?|ods|numbers|jsonl?|ndjson|xml|html?|ya?ml|zip|zst|7z|tar|tgz|npy|npz|mat|h5|hdf5?|nc|pkl|pickle|"
    r"rds|rdata|dta|sav|sqlite|db|orc|avro|wav|pdf|png|svg|jpe?g|docx?)"
)
_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")  # a plain number is none
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # some spreadsheets split at semicolons and tabs too
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Pieces(NamedTuple):
    """A table too large to hold at once, as one or more frames with the same columns.

    `times` holds every value of the column `time` once, so that text gives them all the same precision.
    """

    frames: Iterable[pd.DataFrame]
    time: str | None = None
    times: pd.Index[Any] | None = None


def check_format(path: PathLike) -> None:
    """Refuses a name whose format cannot be written. Call it before long work."""
    suffix, compression = _suffixes(path)
    if _NOT_WRITTEN.fullmatch(suffix) or (compression and suffix in _PACKAGES):
        raise LagwiseError(
            f"Cannot write a table as {path}. End the name in .csv, .tsv, .csv.gz, .xlsx, .parquet or .feather."
        )
    if (package := _PACKAGES.get(suffix)) and find_spec(package) is None:
        raise LagwiseError(f"Writing {path} needs {package}. Install it with: pip install {package}")


def write_table(path: PathLike, table: pd.DataFrame, *, time: str | None = "time") -> None:
    """Whole or not at all; "-" is CSV on standard output. The index becomes the column `time`, unless that is None."""
    whole = table if time is None else table.rename_axis(time).reset_index(allow_duplicates=True)
    frames = (whole.iloc[first : first + _ROWS_AT_ONCE] for first in range(0, len(whole) or 1, _ROWS_AT_ONCE))
    pieces = Pieces(frames, time, None if time is None else table.index.unique())
    if path == STANDARD:
        print_pieces(pieces)
        return
    check_format(path)
    with replacing(path) as scratch:
        write_pieces(scratch, pieces)


def write_pieces(scratch: Path, pieces: Pieces) -> None:
    """Straight into a file that `replacing` gave, for a caller who replaces several files together."""
    suffix, compression = _suffixes(scratch)
    if suffix == ".xlsx":
        _write_workbook(scratch, pieces)
    elif suffix in _PACKAGES:
        _write_arrow(scratch, iter(pieces.frames), parquet=suffix in (".parquet", ".pq"))
    else:
        lines = _lines(pieces, "\t" if suffix in (".tsv", ".tab") else ",")
        with open(scratch, "wb") as file, _COMPRESSORS.get(compression, nullcontext)(file) as stream:
            stream.writelines(text.encode(errors="replace") for text in lines)


def print_pieces(pieces: Pieces) -> None:
    """CSV on standard output: UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    for text in _lines(pieces, ","):
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(text.encode(errors="replace"))
        else:
            sys.stdout.write(text)
    sys.stdout.flush()


def _suffixes(path: PathLike) -> tuple[str, str]:
    """Those of the format and of any compression."""
    name = Path(Path(path).name.lower())
    return (Path(name.stem).suffix, name.suffix) if name.suffix in _COMPRESSORS else (name.suffix, "")


def _lines(pieces: Pieces, separator: str) -> Iterator[str]:
    from lagwise.reading.iso import iso_times

    times = pieces.times
    spelled = None if times is None else iso_times(times)
    for number, frame in enumerate(pieces.frames):
        if number == 0:
            yield separator.join(_text(name) for name in frame.columns) + "\n"
        cells = []
        for name, column in frame.items():
            if name == pieces.time and times is not None and spelled is not None:
                cells.append(_time_cells(spelled[times.get_indexer(column)]))  # type: ignore[arg-type]
            else:
                cells.append(_cells(column))
        yield "".join(separator.join(row) + "\n" for row in zip(*cells, strict=True))


def _time_cells(spelled: Any) -> list[str]:
    """Labels that are neither dates nor numbers are the user's text."""
    return list(map(_text if spelled.dtype == object else str, spelled.tolist()))


def _cells(column: pd.Series[Any]) -> list[str]:
    import numpy as np
    import pandas as pd

    from lagwise.reading.iso import iso_times

    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return list(map(csv_number, column.tolist()))
    codes, distinct = column.factorize()
    texts = iso_times(pd.Index(distinct)).tolist() if column.dtype.kind == "M" else map(_text, distinct)
    cells: list[str] = np.array([*texts, ""], object)[codes].tolist()  # a missing value has the code -1
    return cells


def _text(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    text = str(value)
    if isinstance(value, str) and _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_arrow(path: Path, frames: Iterator[pd.DataFrame], parquet: bool) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    first = pa.Table.from_pandas(_typed(next(frames)), preserve_index=False)
    with open(path, "wb") as file, (ParquetWriter if parquet else pa.ipc.new_file)(file, first.schema) as writer:
        writer.write_table(first)
        for frame in frames:
            writer.write_table(pa.Table.from_pandas(_typed(frame), first.schema, preserve_index=False))


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Arrow cannot tell that an empty column of objects is text."""
    return frame.astype({name: "string" for name, column in frame.items() if column.dtype == object})


def _write_workbook(path: Path, pieces: Pieces) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        text.data_type = "s"  # never a formula
        return text

    frames = []
    for frame in pieces.frames:
        frames.append(frame)
        if sum(map(len, frames)) >= _SHEET_ROWS:
            raise LagwiseError(f"A sheet holds {_SHEET_ROWS:,} rows, and this table has more. Write .csv or .parquet.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("lagwise")
    sheet.append([cell(str(name)) for name in frames[0].columns])
    for frame in frames:
        for row in zip(*(_sheet_values(column) for _, column in frame.items()), strict=True):
            sheet.append([cell(value) for value in row])
    book.save(path)


def _sheet_values(column: pd.Series[Any]) -> list[Any]:
    """A sheet has no time zones, no dates before March 1900 and no infinity, so those go as text."""
    import numpy as np

    values, absent = column.tolist(), column.isna().tolist()
    if column.dtype.kind == "M":
        if column.dt.tz is not None or (column < "1900-03-01").any():
            values = _cells(column)
        elif (column == column.dt.normalize()).all():
            values = column.dt.date.tolist()
    elif column.dtype.kind == "f":
        values = [str(value) if abs(value) == np.inf else value for value in column.astype(float)]
    elif column.dtype.kind not in "iub":
        values = list(map(str, values))
    return [None if missing else value for value, missing in zip(values, absent, strict=True)]
