"""How far the cells of a workbook reach.

A sheet is laid out in full when it is opened, so one stray cell in a far corner would fill the memory.
"""

import posixpath
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator

from lagwise._base.errors import LagwiseError
from lagwise.reading.files.source import member_of
from lagwise.reading.limits import check_cells

Block = tuple[int, int, int]  # the last row and column of some filled cells, from 1, and how many they are

_HARMLESS = 4_000_000  # cells in a sheet, filled or not: about 200 MB
_MOST_EMPTY = 100  # for each filled one, in a larger sheet
_XLSX = re.compile(
    rb"""<(?:\w+:)?(?:row\s(?:[^>]{0,200}?\s)??r=["'](\d{1,12})|(row)\b"""
    rb"""|c(?:\s(?:(?:[^>]{0,99}?\s)??r=["']([A-Z]{1,7})(\d{1,12}))?[^>/]{0,200})?>(?=\s*<[^/]))"""
)
_ODS = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/?)>")
_REPEATED = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,15})""")
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)  # the types of record


class StrayCellError(LagwiseError):
    """A sheet that may hold the series, but cannot be opened."""


def check_blocks(blocks: Iterable[Block], title: str) -> None:
    filled, lowest, widest = 0, (0, 0), (0, 0)
    for row, column, count in blocks:
        filled += count
        if row > lowest[0]:
            lowest = row, column
        if column > widest[1]:
            widest = row, column
    area = lowest[0] * widest[1]
    if area > max(_HARMLESS, _MOST_EMPTY * filled):
        far = lowest if lowest[0] > filled else widest
        raise StrayCellError(
            f"Cell {_letters(far[1])}{far[0]} of the sheet {title!r} lies far from the others, so the sheet spans "
            f"{area:,} cells, of which {filled:,} are filled. Delete it, or copy the table to a new workbook."
        )
    check_cells(area)


def _letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + last)


def check_sheet(archive: zipfile.ZipFile, title: str, position: int, name: str) -> None:
    """One sheet of an Excel workbook, by its position from 0, or all of them if its part is not found."""
    parts = [each for each in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.(xml|bin)", each)]
    own = _part_of(archive, position, name)
    for part in [own] if own in parts else parts:
        content = member_of(archive, part, name)
        check_blocks(_xlsx_blocks(content) if part.endswith(".xml") else _xlsb_blocks(content), title)


def _part_of(archive: zipfile.ZipFile, position: int, name: str) -> str:
    book, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {book, links} <= set(archive.namelist()):
        return ""
    ids = re.findall(rb"""<(?:\w+:)?sheet\s[^>]*?:id=["']([^"']+)""", member_of(archive, book, name))
    for link in re.findall(rb"<(?:\w+:)?Relationship\s[^>]*>", member_of(archive, links, name)):
        said = dict(re.findall(rb"""(\w+)=["']([^"']*)""", link))
        if [said.get(b"Id")] == ids[position : position + 1]:
            return posixpath.join("/xl", said.get(b"Target", b"").decode(errors="replace"))[1:]
    return ""


def _xlsx_blocks(content: bytes) -> Iterator[Block]:
    """A row or a cell that does not give its place follows the one before."""
    row, column, numbers = 0, 0, dict[bytes, int]()
    for match in _XLSX.finditer(content):
        numbered_row, next_row, letters, digits = match.groups()
        if numbered_row or next_row:
            row, column = int(numbered_row or row + 1), 0
            continue
        if letters and letters not in numbers:
            numbers[letters] = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        column = numbers[letters] if letters else column + 1
        yield int(digits or row), column, 1


def _xlsb_blocks(content: bytes) -> Iterator[Block]:
    """Each record has a type and a size, seven bits to a byte. Rows and cells begin with their place."""
    at, row = 0, 0
    while at < len(content):
        kind, at = _varying(content, at)
        size, at = _varying(content, at)
        if (kind == _XLSB_ROW or kind in _XLSB_VALUES) and at + 4 <= len(content):
            place = struct.unpack_from("<I", content, at)[0] + 1
            if kind == _XLSB_ROW:
                row = place
            else:
                yield row, place, 1
        at += size


def _varying(content: bytes, at: int) -> tuple[int, int]:
    value, length = 0, 0
    for length, byte in enumerate(content[at : at + 4], 1):
        value |= (byte & 0x7F) << 7 * (length - 1)
        if byte < 0x80:
            break
    return value, at + length


def check_open_document(content: bytes) -> None:
    """All of its sheets are laid out at once."""
    for sheet in re.split(rb"(?=<table:table[\s>])", content)[1:]:
        title = re.search(rb"""table:name=["']([^"']*)""", sheet[:1000])
        check_blocks(_ods_blocks(sheet), title[1].decode(errors="replace") if title else "")


def _ods_blocks(sheet: bytes) -> Iterator[Block]:
    row, height, column = 0, 1, 0
    for match in _ODS.finditer(sheet):
        tag, attributes = match.groups()
        repeated = _REPEATED.search(attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table-row":
            row, height, column = row + count, count, 0
        elif tag != b"table":
            column += count
            if b"office:" in attributes or b"table:formula" in attributes:
                yield row, column, height * count
