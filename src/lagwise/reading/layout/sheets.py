"""The one table of a file, among the sheets of a workbook or the files of a zip."""

from typing import Any

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Kind, is_year
from lagwise.reading.files.extent import StrayCellError
from lagwise.reading.files.formats import Loader, grids_of
from lagwise.reading.layout.arranging import arranged
from lagwise.reading.layout.table import Table
from lagwise.reading.phrases import names, nearest, quoted
from lagwise.reading.request import Request
from lagwise.reading.words import folded

_FEW = 4  # rows of a sheet of notes that may happen to hold numbers


def table_of(data: bytes, name: str, request: Request, notes: list[str]) -> Table:
    sheets = grids_of(data, name, request)
    if request.sheet is not None and "" not in sheets:
        return arranged(sheets[_named(sheets, request.sheet, name)](notes), name, request, notes)
    if len(sheets) == 1:
        return arranged(sheets.popitem()[1](notes), name, request, notes)
    return _only_table(sheets, name, request, notes)


def _named(sheets: dict[str, Loader], key: Any, name: str) -> str:
    titles = list(sheets)
    found = [title for title in titles if title == key]
    found += [title for title in titles if folded(str(key)) in (folded(title), folded(title.split("/")[-1]))]
    found += [title for number, title in enumerate(titles, 1) if str(number) == str(key)]
    if not found:
        raise LagwiseError(f"{name} has no sheet {quoted(key)}. {nearest(str(key), titles)}")
    return found[0]


def _only_table(sheets: dict[str, Loader], name: str, request: Request, notes: list[str]) -> Table:
    tables: dict[str, tuple[Table, list[str]]] = {}
    problems = []
    for title, load in sheets.items():
        own: list[str] = []
        try:
            tables[title] = arranged(load(own), f"the sheet {quoted(title)}", request, own), own
        except StrayCellError:
            raise
        except LagwiseError as problem:
            problems.append(str(problem))
    if not tables:
        raise LagwiseError(f"{name} has no table of numbers in it. {problems[-1] if problems else 'Check the file.'}")
    merits = {title: _merit(table) for title, (table, _) in tables.items()}
    best = [title for title, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise LagwiseError(f"{name} has several sheets with data: {names(best, 12)}. Choose one with --sheet.")
    table, own = tables[best[0]]
    notes += [f"Took the sheet {quoted(best[0])}, the only one with a series (see --sheet).", *own]
    return table


def _merit(table: Table) -> tuple[bool, bool, bool]:
    numeric = [column for column in table.columns if column.kind == Kind.NUMBER]
    years = len(numeric) > 1 and any(all(map(is_year, column.sample)) for column in numeric)
    dates = any(column.kind == Kind.DATE and len(set(column.sample)) > 1 for column in table.columns)
    return bool(numeric), len(table) > _FEW, table.value is not None or years or dates
