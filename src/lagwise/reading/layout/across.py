"""Tables whose times run across the header: a series in each row, or years by months."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import (
    Ints,
    Kind,
    are_split_years,
    as_cells,
    fields_of,
    filled_down,
    is_comment,
    is_year,
    kind_of,
    shape_of,
)
from lagwise.reading.files.grid import Grid
from lagwise.reading.numbers import rough_numbers
from lagwise.reading.times.numeric import dated
from lagwise.reading.words import PARTS, SEASONS, folded, mentions, month_number

_TOP = 300  # rows in which to look for the header
_BELOW = 30  # rows that show what stands under it
_DRESSING = re.compile(r"^(?:[XYFy_]|YR|yr)(?=\d{4}|\d+\.\d+\.\d+$)|(?<=\S)\s*(\[[^\]]*\]|\([a-zA-Z\d]\)|\*+)$")
_NUMBERED = re.compile(r"[^\W\d]*[\s._-]*(\d{1,6})")
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_COUNTS = {12: (1,), 24: (0, 1), 31: (1,)}  # months, hours and days, and the numbers that they may start from


class Headings(NamedTuple):
    row: int  # the row that names the other columns
    below: int  # the first row after the header
    columns: Ints  # those that stand under a time
    times: list[list[str]]  # for each row of the header that holds times, or a piece of them, its cell in each column
    names: list[str] | None = None  # a row that tells apart the columns of one time


class _Beside(NamedTuple):
    """What the columns to the side of the headings hold."""

    dates: bool
    years: bool
    months: bool
    labels: bool


def headings_of(grid: Grid, header: int | None, *, forced: bool) -> Headings | None:
    """The times across the header, if it has any. `header` is its row, where the user gave it."""
    figures = 0
    for position in range(min(len(grid), _TOP)) if header is None else [header]:
        row = grid.row(position)
        if len(row) > 1 and (found := _at(grid, position, forced)):
            return found
        numbers = sum(kind_of(cell) == Kind.NUMBER for cell in row[:50])
        figures += numbers >= 2 and not is_comment(row[0])
        if figures > 3:
            break
    return None


def _bare(cell: str) -> str:
    return _DRESSING.sub("", cell.strip())


def _with_initials_spelled(row: list[str]) -> list[str]:
    start = "".join(cell.upper() if len(cell) == 1 else "?" for cell in row[:40]).find("JFMAMJJASOND")
    return row if start < 0 else [*row[:start], *_MONTHS, *row[start + 12 :]]


def _at(grid: Grid, position: int, forced: bool) -> Headings | None:
    row = _with_initials_spelled([_bare(cell) for cell in grid.row(position)])
    columns, sort = _time_cells(row, forced)
    if len(columns) < 2:
        return None
    following = [_bare(cell) for cell in grid.row(position + 1)] if position + 1 < len(grid) else []
    if sort == "number" and _time_cells(following, False)[1] == "part":
        return _at(grid, position + 1, forced)
    under = [cells for cells in map(grid.row, range(position + 1, min(position + _BELOW, len(grid)))) if any(cells)]
    if (
        sort == "count"
        and under
        and _holds_figures(under[0], columns[1:])
        and kind_of(under[0][columns[0]]) > Kind.NUMBER
    ):
        columns = columns[1:]  # V1 holds the names
    data = [cells for cells in under if _holds_figures(cells, columns)]
    if not data or (not forced and _is_a_line_of_figures(grid, position, columns, sort)):
        return None
    between = under[: under.index(data[0])]
    if (
        len(columns) < 4
        and any(sum(map(bool, cells)) > 1 for cells in between)
        and not _subheadings(following, columns)
    ):
        return None
    times = [[row[column] for column in columns]]
    if sort == "part" and (years := _years_above(grid, position, columns)):
        return Headings(position, position + 1, np.array(columns), [years, *times])
    if not forced and not _is_plausible(times[0], sort, _beside(row, data, columns), data, columns):
        return None
    if sort == "part" and not are_split_years(cells[columns[0] - 1] for cells in data):
        _check_months_in_one_year(times[0], _beside(row, data, columns))
    if sort != "part" and (wider := _subheadings(following, columns)):
        merged = filled_down(as_cells(row + [""] * len(following)))
        names = [following[column] for column in wider]
        return Headings(position, position + 2, np.array(wider), [list(merged[wider])], names)
    return Headings(position, position + 1, np.array(columns), times)


def _check_months_in_one_year(headings: list[str], beside: _Beside) -> None:
    months = [month_number(folded(heading)) for heading in headings]
    if beside.years and (12, 1) in pairwise(months):
        raise LagwiseError(
            f"The months run from {headings[0]} over the new year, so it is unclear which year each is in. Write the "
            "years as in 2019/20."
        )


def _is_a_line_of_figures(grid: Grid, position: int, columns: list[int], sort: str) -> bool:
    """Whether numbers that could be years or a count stand where data would: under figures, or under their names."""
    if sort not in ("number", "count") or kind_of(grid.row(position)[columns[0]]) != Kind.NUMBER:
        return False
    above = grid.row(position - 1) if position else []
    names = {above[column] for column in columns if column < len(above) and kind_of(above[column]) > Kind.NUMBER}
    return _holds_figures(above, columns) or len(names) == len(columns) or (columns[0] == 0 and len(columns) < 4)


def _time_cells(row: list[str], forced: bool) -> tuple[list[int], str]:
    """The columns whose cells may be times, and their sort: "date", "part", "number" or "count"."""
    kinds = [kind_of(cell) for cell in row]
    numbers = [column for column, kind in enumerate(kinds) if kind == Kind.NUMBER]
    dates = [column for column, kind in enumerate(kinds) if kind == Kind.DATE]
    parts = [column for column, kind in enumerate(kinds) if kind == Kind.PART]
    if len(dates) > max(len(parts), 1) and all(is_year(row[column]) for column in numbers):
        with_year = any("year" in field for field in fields_of(shape_of(row[dates[0]])))
        return sorted(dates + numbers), "date" if with_year else "clock"
    if len(numbers) > max(len(parts), 1):
        values = rough_numbers(as_cells(row[column] for column in numbers))
        steps = np.diff(values)
        if (steps == 1).all() and values[0] in (0, 1):
            return numbers, "count"
        one_way = ((steps >= 0).all() or (steps <= 0).all()) and steps.any()
        even = all(is_year(row[column]) for column in numbers) or (
            len(steps) > 2 and np.isclose(steps, np.median(steps), rtol=0.13).mean() > 0.6
        )
        return (numbers, "number") if one_way and (forced or (even and dated(values, None, []))) else ([], "")
    numbered = [column for column, cell in enumerate(row) if _NUMBERED.fullmatch(cell)]
    counts = [int(re.sub(r"\D", "", row[column])) for column in numbered]
    if len(numbered) > 4 and counts == list(range(counts[0], counts[0] + len(counts))) and len(numbered) != len(parts):
        return numbered, "count"
    if len(parts) > 1 and not numbers:
        months = [column for column in parts if folded(row[column]) not in SEASONS]
        return months if len(months) > 1 else parts, "part"
    return [], ""


def _holds_figures(row: list[str], columns: list[int]) -> bool:
    kinds = Counter(kind_of(row[column]) for column in columns[-200:] if column < len(row))
    return kinds[Kind.NUMBER] > kinds[Kind.TEXT] + kinds[Kind.DATE] + kinds[Kind.PART]


def _subheadings(row: list[str], columns: list[int]) -> list[int]:
    """The columns of a row such as Men, Women, Men, Women under the times."""
    worded = [column for column in range(columns[0], len(row)) if kind_of(row[column]) == Kind.TEXT]
    distinct = len({row[column] for column in worded})
    return worded if set(columns) <= set(worded) and 1 < distinct <= len(worded) / 2 else []


def _years_above(grid: Grid, position: int, columns: list[int]) -> list[str] | None:
    for above in range(position - 1, max(position - 3, -1), -1):
        cells = [_bare(cell) for cell in grid.block(np.array([above]), columns)[0]]
        if cells[0] and all(is_year(cell) for cell in cells if cell):
            return list(filled_down(as_cells(cells)))
    return None


def _beside(header: list[str], data: list[list[str]], columns: list[int]) -> _Beside:
    found = Counter[str]()
    for column in sorted(set(range(len(header))) - set(columns))[:50]:
        cells = [row[column] for row in data if column < len(row) and row[column].strip()]
        if not cells:
            continue
        kind = Counter(map(kind_of, cells)).most_common(1)[0][0]
        years = (2 * sum(map(is_year, cells)) > len(cells) or are_split_years(cells)) and column < columns[0]
        found["dates"] += kind == Kind.DATE and not years and len(set(cells)) > min(len(cells) / 4, len(cells) - 1)
        found["years"] += years or (kind == Kind.NUMBER and mentions(header[column], PARTS["year"]))
        found["months"] += mentions(header[column], PARTS["month"])
        found["labels"] += kind in (Kind.TEXT, Kind.PART)
    return _Beside(*(found[name] > 0 for name in _Beside._fields))


def _is_plausible(times: list[str], sort: str, beside: _Beside, data: list[list[str]], columns: list[int]) -> bool:
    """Whether the headings are times, and not names such as M1 and M2, or a line of details above a table."""
    distinct = len(set(times))
    if sort in ("date", "number"):
        if beside.dates or (beside.years and sort == "number"):
            return distinct == len(times) >= 6 and beside.labels
        figures = max(sum(kind_of(cell) == Kind.NUMBER for cell in row) for row in data[:3])
        return distinct > 1 and figures <= 2 * len(columns) + 6
    if sort == "clock":
        return distinct > 3
    fields = fields_of(shape_of(times[0]))
    if sort == "part":
        complete = "month" in fields or distinct >= (4 if "quarter" in fields else 12)
        return complete and not beside.dates and (beside.years or distinct > 3)
    starts = _COUNTS.get(len(times), ())
    piece = {12: beside.years and not beside.months, 24: beside.dates, 31: beside.years and beside.months}
    if int(re.sub(r"\D", "", times[0])) in starts and piece[len(times)]:
        return True
    bare = all(time.isdigit() for time in times)
    return not (beside.dates or beside.years) and beside.labels and len(times) > (3 if bare else 12)


def unnamed_months(grid: Grid, body: range) -> Headings | None:
    """With no header at all, a year and twelve numbers in each row are its months."""
    rows = [[cell for cell in grid.row(row) if cell.strip()] for row in body[:_BELOW]]
    if len(rows) < 2 or not all(row and is_year(row[0]) for row in rows) or any(len(row) != 13 for row in rows[:-1]):
        return None
    if len({row[0] for row in rows}) < len(rows):
        return None
    filled = [column for column, cell in enumerate(grid.row(body[0])) if cell.strip()]
    return Headings(-1, body[0], np.array(filled[1:]), [_MONTHS])


def rows_under(grid: Grid, headings: Headings, end: int) -> range:
    """From the first to the last row with figures under the headings and, where they are years, a year beside."""
    columns = headings.columns.tolist()
    candidates = range(headings.below, end)
    first = next((row for row in candidates if _holds_figures(grid.row(row), columns)), end)
    last = next((row for row in reversed(candidates) if _holds_figures(grid.row(row), columns)), first - 1)
    while first > headings.below and _is_empty_series(grid.row(first - 1), columns):
        first -= 1
    while last + 1 < end and _is_empty_series(grid.row(last + 1), columns):
        last += 1
    return range(first, last + 1)


def _is_empty_series(row: list[str], columns: list[int]) -> bool:
    """A row without figures that is no note: it has several labels, or marks, or a mistyped number."""
    under = [row[column] for column in columns if column < len(row)]
    marked = any(kind_of(cell) == Kind.MISSING and len(cell) < 5 for cell in under)
    return len(under) == len(columns) and (marked or (not any(under) and sum(map(bool, row)) > 1))
