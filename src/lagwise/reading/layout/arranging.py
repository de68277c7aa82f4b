"""A grid as a table with one observation, or one time, in each row."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import listed
from lagwise.reading.cells import Cells, Ints, Kind, as_cells, is_garbled, is_year, kind_of
from lagwise.reading.files.grid import Grid
from lagwise.reading.layout.across import Headings, headings_of, rows_under, unnamed_months
from lagwise.reading.layout.body import body_of
from lagwise.reading.layout.header import column_names, header_rows
from lagwise.reading.layout.preamble import stated_count, stated_times, without_settings
from lagwise.reading.layout.table import Column, Table
from lagwise.reading.limits import check_cells
from lagwise.reading.notes import Doubt
from lagwise.reading.phrases import names, quoted, rows_named
from lagwise.reading.request import Request, is_word
from lagwise.reading.words import PARTS, tidied

_PROBE = 200
_MOST_WIDER = 10  # times a usual row; one that runs on further, with no header over it, must not widen all the others


def arranged(grid: Grid, name: str, request: Request, notes: list[str]) -> Table:
    whole = _stood_up(grid)
    header = request.header - 1 if request.header else 0 if whole.named else None
    grid = without_settings(whole, header)
    if header is not None and header >= len(grid):
        raise LagwiseError(f"{name} has only {len(grid):,} rows, so row {header + 1} cannot be its header.")
    forced = is_word(request.time, "header")
    if request.header != 0 and not is_word(request.time, "none"):
        headings = headings_of(grid, header, forced=forced)
        if headings and not _names_one_of(headings, grid, request):
            return _unpivoted(grid, headings, len(grid), request, notes)
    if forced:
        raise LagwiseError(f"Found no row of times in {name}. Give its number with --header, or leave out --time.")
    body = (
        range(1, len(grid))
        if grid.named
        else body_of(grid, 0 if header is None else header + 1, under_header=header is not None)
    )
    if not body or (header is None and _is_prose(grid, body)):
        raise LagwiseError(f"Found no rows of numbers in {name}{_glimpse(grid)}. Check the file, or give --separator.")
    table = _wrapped(grid, body, stated_count(whole, body[0]), notes) if request.header is None else None
    return replace(table or _upright(grid, body, header, request, notes), stated=stated_times(whole, body[0]))


def _wrapped(grid: Grid, body: range, count: float | None, notes: list[str]) -> Table | None:
    """Samples written several to a line, as the number that the file states shows. No row names their columns."""
    rows = np.arange(body.start, body.stop)
    width = int(grid.lengths[rows].max())
    if count is None or not len(rows) < count <= width * len(rows):
        return None
    cells = grid.block(rows, range(width)).ravel()
    filled = cells != ""
    named = sum(kind_of(cell) == Kind.TEXT for cell in grid.row(body[0] - 1)) >= np.count_nonzero(filled[:width])
    if named or np.count_nonzero(filled) != count:
        return None
    notes.append(f"Took the numbers along the lines as the {count:,.0f} samples that the file states (see --header).")
    return Table([Column(1, "", (), cells[filled])], np.repeat(rows + 1, width)[filled], grid.separator)


def _is_prose(grid: Grid, body: range) -> bool:
    """A number or two among many lines of words are no table."""
    dated = any(kind_of(cell) == Kind.DATE for cell in grid.row(body[0]))
    return len(body) < 3 and len(grid) > 12 and not dated


def _stood_up(grid: Grid) -> Grid:
    """A file that is one line of numbers is a series."""
    rows = [row for row in map(grid.row, range(len(grid))) if any(row)] if len(grid) < 5 else []
    if len(rows) == 1 and len(rows[0]) > 4 and all(kind_of(cell) <= Kind.NUMBER for cell in rows[0]):
        return Grid.of(([cell] for cell in rows[0]), grid.separator)
    return grid


def _glimpse(grid: Grid) -> str:
    first = next((row for row in map(grid.row, range(len(grid))) if any(row)), None)
    return f", which begins {quoted((grid.separator or ',').join(first))}" if first else ""


def _names_one_of(headings: Headings, grid: Grid, request: Request) -> bool:
    """Asking for one column, such as January's, means the table is to be read downwards."""
    if request.column is None:
        return False
    row = grid.row(headings.row)
    wanted = str(request.column).strip().casefold()
    return any(
        wanted in (str(column + 1), row[column].strip().casefold()) for column in headings.columns if column < len(row)
    ) or (
        len(headings.times) == 1
        and kind_of(headings.times[0][0]) == Kind.PART
        and any(wanted == cell.strip().casefold() or wanted == str(column + 1) for column, cell in enumerate(row))
    )


def _upright(grid: Grid, body: range, header: int | None, request: Request, notes: list[str]) -> Table:
    probe = [grid.row(row) for row in body[:: len(body) // _PROBE + 1]]
    used = sorted({column for row in probe for column, cell in enumerate(row) if cell.strip()})
    above = [] if request.header == 0 else header_rows(grid, body[0], used)
    if header is not None:
        above = [header, *(row for row in above if row > header)]
    elif _is_default_header(grid.row(body[0])) and not above and len(body) > 1 and request.header is None:
        above, body = [body[0]], body[1:]
    if not above and request.column is None and request.time is None and (months := unnamed_months(grid, body)):
        notes.append("Took the twelve numbers after each year to be its months (see --column).")
        return _unpivoted(grid, months, body.stop, request, notes)
    if above:
        body = _first_table(grid, above[0], body, request)
    rows = np.arange(body.start, body.stop)
    longest = min(int(grid.lengths[rows].max()), _MOST_WIDER * (int(grid.lengths[rows].mean()) + 2))
    width = max(longest, int(grid.lengths[above[0]]) if above else 0)
    check_cells(width * len(rows))
    titles = column_names(grid, above, width)
    if above and grid.lengths[above[0]] < width and grid.separator:
        titles = _for_longer_rows(grid, rows, above[0], titles)
    over, below = (_stray_figures(grid, row, body, used) for row in (body.start - 1, body.stop))
    if over:
        notes.append(row_note("Took as the header" if body.start - 1 in above else "Left out", body.start, over))
    if below:
        notes.append(row_note("Left out", body.stop + 1, below))
    columns = [
        Column(at + 1, *title, grid.block(rows, [at])[:, 0], grid.types.get(at, "")) for at, title in enumerate(titles)
    ]
    _doubt_misfits(grid, rows, columns, notes)
    columns[1:] = [
        _as_clock(column) if _is_dotted_clock(column, left) else column for left, column in pairwise(columns)
    ]
    return Table(columns, rows + 1, grid.separator, below=below)


def _is_dotted_clock(column: Column, left: Column) -> bool:
    """18.30 or 18.30.00 beside a date that repeats."""
    return (
        column.is_called(PARTS["hour"])
        and all(re.fullmatch(r"\s*([01]?\d|2[0-4])(\.[0-5]\d){1,2}\s*", cell) for cell in column.sample)
        and left.kind == Kind.DATE
        and len(set(left.cells[:_PROBE])) < len(left.cells[:_PROBE])
    )


def _as_clock(column: Column) -> Column:
    return replace(column, cells=as_cells(cell.replace(".", ":") for cell in column.cells))


def _is_default_header(row: list[str]) -> bool:
    return row[:1] == [""] and row[1:] == [str(number) for number in range(len(row) - 1)]


def _for_longer_rows(
    grid: Grid, rows: Ints, header: int, titles: list[tuple[str, tuple[str, ...]]]
) -> list[tuple[str, tuple[str, ...]]]:
    """Rows may begin with a row name that the header lacks. Digits past its end are a number split at its comma."""
    named = int(grid.lengths[header])
    longer = rows[grid.lengths[rows] > named]
    if len(longer) == len(rows) and named == len(titles) - 1:
        first, last = grid.block(rows[:_PROBE], [0, named]).T
        if list(first) == [str(number + 1) for number in range(len(first))] or (grid.separator != "," and all(last)):
            return [("", ()), *titles[:-1]]
    if grid.separator == ",":
        for row, cell in zip(longer, grid.block(longer, [named])[:, 0], strict=True):
            if kind_of(cell) == Kind.NUMBER:
                raise LagwiseError(
                    f"Row {row + 1} has more fields than the {named} of the header: {quoted(','.join(grid.row(row)))}. "
                    "If a number or a name has a comma in it, put it in quotes; if not, give --header 0."
                )
    return titles


def _doubt_misfits(grid: Grid, rows: Ints, columns: list[Column], notes: list[str]) -> None:
    """A few rows of figures with a field more or less than all the others may have had their cells shifted."""
    lengths = grid.lengths[rows]
    usual = int(np.bincount(lengths).argmax())
    odd = np.flatnonzero((lengths != usual) & (lengths > 1))
    if usual < 2 or len(odd) > max(len(rows) / 10, 1):
        return
    fitting = np.flatnonzero(lengths == usual)
    filled = [column.number for column in columns[:usual] if column.kind == Kind.NUMBER and not column.is_sparse]
    named, misfits = {at for at, column in enumerate(columns) if column.name}, []
    for at in odd[:_PROBE].tolist():
        kinds = [kind_of(cell) for cell in grid.row(rows[at])]
        short = len(kinds) < max(filled, default=0) and fitting[0] < at < fitting[-1] and Kind.NUMBER in kinds[1:]
        long = any(kind == Kind.NUMBER and extra not in named for extra, kind in enumerate(kinds[usual:], usual))
        if (short or long) and kinds[0] == columns[0].kind:
            misfits.append(int(rows[at]) + 1)
    if misfits:
        notes.append(
            Doubt(
                f"Most rows have {usual} fields, but not {rows_named(misfits)}, whose cells were taken from the left "
                "and may be in the wrong columns. If so, correct the file."
            )
        )


def _stray_figures(grid: Grid, position: int, body: range, used: list[int]) -> list[str] | None:
    """Titles and notes go without saying, but not a row next to the data that has a number among its values."""
    row = grid.row(position) if 0 <= position < len(grid) else []
    kinds = [kind_of(row[column]) for column in used if column < len(row)]
    lone = len(used) == 1 and (any(row) if position == body.stop else re.search(r"\s[\d.,]+\s*$", "".join(row)))
    return row if Kind.NUMBER in kinds or lone else None


def row_note(verb: str, number: int, row: list[str]) -> str:
    return f"{verb} row {number}, {quoted(' '.join(tidied(cell) for cell in row))}."


def _first_table(grid: Grid, header: int, body: range, request: Request) -> range:
    """A header may be repeated down a table. If the times then start again, the file has several tables."""
    title, first = grid.row(header), grid.row(body[0])
    column = next((at for at, cell in enumerate(title) if cell.strip()), 0)
    rows = np.arange(body.start + 1, body.stop - 1)
    again = rows[grid.block(rows, [column])[:, 0] == title[column]] if any(title) else rows[:0]
    lead = next((at for at, cell in enumerate(first) if cell.strip()), 0)
    keys = [at for at, cell in enumerate(first) if at == lead or kind_of(cell) > Kind.NUMBER]
    below = again[again + body[0] - header < len(grid)][:100]
    restarts = [
        int(row)
        for row, cells in zip(below, grid.block(below + body[0] - header, keys), strict=True)
        if list(cells) == [first[at] for at in keys] or _are_other_times(cells[:1], first[lead : lead + 1])
    ]
    if not restarts or not keys:
        return body
    if request.header:
        end = restarts[0]
        while end > body.start + 1 and not any(kind_of(cell) == Kind.NUMBER for cell in grid.row(end - 1)):
            end -= 1
        return range(body.start, end)
    raise LagwiseError(
        f"The file has several tables, with headers in rows {listed([row + 1 for row in [header, *restarts]])}. "
        "Choose one with --header."
    )


def _are_other_times(cells: Cells, first: list[str]) -> bool:
    """Years under a table of months."""
    return any(map(is_year, cells)) != any(map(is_year, first)) and all(
        kind_of(cell) in (Kind.NUMBER, Kind.DATE) for cell in cells
    )


def _unpivoted(grid: Grid, headings: Headings, end: int, request: Request, notes: list[str]) -> Table:
    """Each cell under a time becomes a row, with the labels of its row and the times of its column."""
    body = rows_under(grid, headings, end)
    if headings.row >= 0:
        body = _first_table(grid, headings.row, body, request)
    rows, count = np.arange(body.start, body.stop), len(headings.columns)
    labels = _labels(grid, headings, rows)
    check_cells(len(rows) * count * (1 + len(headings.times)))
    _check_no_heading_lost(grid, headings, rows, notes)
    columns = [replace(label, cells=np.repeat(label.cells, count)) for label in labels]
    for times in headings.times:
        columns.append(Column(0, "", (), np.tile(_plain_counts(times), len(rows))))
    if headings.names:
        columns.append(Column(-1, "heading", (), np.tile(as_cells(headings.names), len(rows))))
    value = Column(-1, "value", (), grid.block(rows, headings.columns).ravel())
    return Table([*columns, value], np.repeat(rows + 1, count), grid.separator, value)


def _plain_counts(times: list[str]) -> Cells:
    counted = all(re.fullmatch(r"[^\W\d]*[\s._-]*\d+", time) for time in times)
    if counted and any(kind_of(time) == Kind.TEXT for time in times):
        return as_cells(re.sub(r"\D", "", time) for time in times)
    return as_cells(times)


def _labels(grid: Grid, headings: Headings, rows: Ints) -> list[Column]:
    """The columns beside the times. One that packs several labels, as in "unit,region", is taken apart."""
    width = max(int(grid.lengths[rows].max()), int(headings.columns[0]))
    outside = [at for at in range(width) if not headings.columns[0] <= at <= headings.columns[-1]][:100]
    above = [row for row in (headings.row, headings.row - 1, headings.below - 1) if row >= 0 and headings.row >= 0]
    titles = [grid.block(np.array(above, int), [at])[:, 0] for at in outside]
    labels = []
    for at, title, cells in zip(outside, titles, grid.block(rows, outside).T, strict=True):
        name = next((tidied(text) for text in title[: 1 if at > headings.columns[0] else 3] if text.strip()), "")
        if "," in name and all(cell.count(",") == name.count(",") for cell in cells):
            pieces = zip(name.split(","), zip(*(cell.split(",") for cell in cells), strict=True), strict=True)
            labels += [Column(at + 1, part.split("\\")[0], (), as_cells(texts)) for part, texts in pieces]
        labels.append(Column(at + 1, name, (), cells))
    if len(rows) > 1 and not any(label.kind > Kind.MISSING for label in labels):
        labels.append(Column(-1, "row", (), as_cells(f"row {row + 1}" for row in rows)))
    return labels


def _check_no_heading_lost(grid: Grid, headings: Headings, rows: Ints, notes: list[str]) -> None:
    """Columns of figures beside the times are totals and the like, unless a time is mistyped or a row is too long."""
    if headings.row < 0:
        return
    title = grid.row(headings.row)
    others = sorted(set(range(headings.columns[0] - 1, len(title) + 1)) - set(headings.columns.tolist()) - {-1})
    left_out = []
    for at, cells in zip(others, grid.block(rows[:5000], others).T, strict=True):
        numbers = [row for row, cell in zip(rows, cells, strict=False) if kind_of(cell) == Kind.NUMBER]
        if numbers and at == len(title) and grid.separator == ",":
            raise LagwiseError(
                f"Row {numbers[0] + 1} has more fields than the {at} of the header. "
                "If a number or a name has a comma in it, put it in quotes."
            )
        if numbers and at < len(title) and is_garbled(title[at]):
            raise LagwiseError(f"The heading {quoted(title[at])} of column {at + 1} is not a time. Correct it.")
        if numbers and headings.columns[0] < at < len(title) and title[at].strip():
            left_out.append(title[at])
    if left_out:
        notes.append(f"Left out {names(dict.fromkeys(left_out))}, not being among the times of the header.")
