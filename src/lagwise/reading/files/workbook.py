"""Excel and OpenDocument workbooks."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from lagwise._base.errors import LagwiseError
from lagwise.reading.files.grid import Grid, Stored
from lagwise.reading.files.source import member_of
from lagwise.reading.limits import check_cells

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]{0,99}?\s)??r=["']([A-Z]{1,7})(\d{1,12})["'][^>/]*>""")


def sheets_of(data: bytes, name: str) -> dict[str, Callable[[], Grid]]:
    with _opening(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {title: partial(_grid, book, title, name) for title in titles}


def check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is laid out in full when it is opened, so one stray cell in a far corner would fill the memory."""
    for member in archive.namelist():
        if member.startswith("xl/worksheets/") and member.endswith(".xml"):
            letters, rows = {b"A"}, 0
            for cell in _FILLED_CELL.finditer(member_of(archive, member, name)):
                letters.add(cell[1])
                rows = max(rows, int(cell[2]))
            widest = max(letters, key=lambda column: (len(column), column))
            check_cells(rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest))))


def _grid(book: CalamineWorkbook, title: str, name: str) -> Grid:
    with _opening(name):
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    return Grid.of([as_text(value) for value in row] for row in rows)


def as_text(value: Any) -> str:
    """A typed value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as problem:  # a panic in the Rust library is not an Exception
        raise LagwiseError(
            f"Cannot open the workbook {name} ({problem}). Save it again without a password, or as CSV."
        ) from None
