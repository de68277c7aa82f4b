"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum

from lagwise._base.errors import LagwiseError
from lagwise.reading.files.extent import check_open_document, check_sheet
from lagwise.reading.files.grid import Grid, as_text
from lagwise.reading.files.source import member_of

OPEN_DOCUMENT = "content.xml"


def sheets_of(data: bytes, name: str, archive: zipfile.ZipFile | None) -> dict[str, Callable[[], Grid]]:
    """`archive` is the workbook as a zip, which all but the oldest are."""
    if archive and OPEN_DOCUMENT in archive.namelist():
        check_open_document(member_of(archive, OPEN_DOCUMENT, name))
    with _opening(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        sheet.name: partial(_grid, book, position, name, archive)
        for position, sheet in enumerate(book.sheets_metadata)
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _grid(book: CalamineWorkbook, position: int, name: str, archive: zipfile.ZipFile | None) -> Grid:
    title = book.sheet_names[position]
    if archive:
        check_sheet(archive, title, position, name)
    with _opening(name):
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    return Grid.of([as_text(value) for value in row] if row.count("") < len(row) else [] for row in rows)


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
