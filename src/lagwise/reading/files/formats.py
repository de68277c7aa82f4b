"""A file's format is told by its content, never by its name."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from lagwise._base.errors import LagwiseError
from lagwise.reading.files import arrow
from lagwise.reading.files.decoding import decoded
from lagwise.reading.files.delimited import split_text
from lagwise.reading.files.grid import Grid
from lagwise.reading.files.records import is_json, json_grid
from lagwise.reading.files.source import member_of, opened_zip, unpacked
from lagwise.reading.files.workbook import OPEN_DOCUMENT, sheets_of
from lagwise.reading.request import Request

Loader = Callable[[list[str]], Grid]  # takes the notes to add to
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", OPEN_DOCUMENT}


def grids_of(data: bytes, name: str, request: Request, *, inside: bool = False) -> dict[str, Loader]:
    """The sheets of a workbook or the files of a zip by name, or the one grid of another file under ""."""
    archive = None
    if data.startswith(_ZIP):
        archive = opened_zip(data, name)
        if _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
            if inside:
                raise LagwiseError(f"{name} is a zip inside a zip. Unpack it first.")
            members = [each for each in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", each)]
            return _members({each: partial(member_of, archive, each, name) for each in members}, request)
    elif not data.startswith(_OLD_EXCEL):
        return {"": partial(_only_grid, data, name, request)}
    return {title: partial(_quietly, load) for title, load in sheets_of(data, name, archive).items()}


def _quietly(load: Callable[[], Grid], _notes: list[str]) -> Grid:
    return load()


def _members(members: dict[str, Callable[[], bytes]], request: Request) -> dict[str, Loader]:
    found: dict[str, Loader] = {}
    for member, content in members.items():
        if PurePosixPath(member).suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
            sheets = grids_of(content(), member, request, inside=True)
            found |= {f"{member}/{title}" if len(members) > 1 else title: load for title, load in sheets.items()}
        else:
            found[member] = partial(_member_grid, content, member, request)
    return found


def _member_grid(content: Callable[[], bytes], name: str, request: Request, notes: list[str]) -> Grid:
    return _only_grid(unpacked(content(), name), name, request, notes, inside=True)


def _only_grid(data: bytes, name: str, request: Request, notes: list[str], *, inside: bool = False) -> Grid:
    if data.startswith(arrow.MAGIC):
        return arrow.arrow_grid(data, name)
    text = decoded(data, name, request.encoding, notes)
    if text.startswith("```"):  # copied from a README with its fence; the lines keep their numbers
        text = re.sub(r"(?m)^```.*", "", text)
    if not text or text.isspace():
        raise LagwiseError(f"{name} is empty. Give a file with a table in it.")
    if re.match(r"\s*<(!doctype|html|\?xml|table|head)", text, re.IGNORECASE):
        raise LagwiseError(f"{name} is a web page or XML, not a table. Download the data as CSV, or save it as CSV.")
    if request.separator is None and is_json(text):
        return json_grid(text, name, None if inside else request.sheet)
    if request.sheet is not None and not inside:
        raise LagwiseError(f"{name} is not a workbook or a zip, so it has no sheets. Leave out --sheet.")
    return split_text(text, request, notes)
