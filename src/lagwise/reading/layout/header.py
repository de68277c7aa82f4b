"""The names of the columns, from the rows above the data."""

import re
from collections import Counter

from lagwise.reading.cells import Kind, as_cells, filled_down, is_comment, kind_of
from lagwise.reading.files.grid import Grid
from lagwise.reading.words import PARTS, TIMES, mentions, tidied

_MOST_ROWS = 15
_RULE = re.compile(r"[-=_+|:*~`\s]*")
_TIME_WORDS = TIMES | PARTS["year"] | PARTS["month"] | PARTS["second"]


def header_rows(grid: Grid, first: int, used: list[int]) -> list[int]:
    """The rows that name the `used` columns of the data that begins in row `first`, the chief one first."""
    found: list[int] = []
    skipped = 0
    for position in range(first - 1, max(first - 3 * _MOST_ROWS, -1), -1):
        row = grid.row(position)
        if _RULE.fullmatch("".join(row)):
            if found and not "".join(row).strip():
                break
        elif _names_columns(row, used) and (found or position == first - 1 or not _is_detail(row, used)):
            found.insert(0, position)
        elif (found and (len(row) < 2 or is_comment(row[0]) or (skipped := skipped + 1) > 3)) or (
            not found and (skipped := skipped + 1) > 3
        ):
            break
        if len(found) == _MOST_ROWS or (found and len(used) == 1):
            break
    return sorted(found, key=lambda position: _rank(grid.row(position), used, position))


def _names_columns(row: list[str], used: list[int]) -> bool:
    """Not a title, which fills the first column alone, nor a stray number or two."""
    filled = [column for column in used if column < len(row) and row[column].strip()]
    if 2 * len(filled) < len(used) and all(kind_of(row[column]) == Kind.NUMBER for column in filled):
        return False
    return bool(filled) and (len(used) == 1 or filled != used[:1])


def _is_detail(row: list[str], used: list[int]) -> bool:
    """A line such as "Rows: 40" at some distance from the data."""
    return sum(map(bool, row)) == 2 and (kind_of(row[1]) in (Kind.NUMBER, Kind.DATE) or len(row) < len(used) - 1)


def _rank(row: list[str], used: list[int], position: int) -> tuple[bool, int, int]:
    """The chief row calls a column the time, or has the most distinct words; else it is the highest."""
    cells = [tidied(row[column]) for column in used if column < len(row)]
    words = {cell for cell in cells if kind_of(cell) in (Kind.TEXT, Kind.PART) or cell.isalpha()}
    timed = any(mentions(cell, _TIME_WORDS) and len(cell) < 12 for cell in cells[:2]) and len(words) > len(used) / 2
    described = len(cells) > 1 and not cells[0] and len(words) == len(used) - 1  # the time's column needs no name
    return not timed, -len(words) - described, -position if timed else position


def column_names(grid: Grid, rows: list[int], width: int) -> list[tuple[str, tuple[str, ...]]]:
    """Each column's name and its other names. A name that several columns share takes in the other rows."""
    if not rows:
        return [("", ())] * width
    lines = {row: [tidied(cell) for cell in (grid.row(row) + [""] * width)[:width]] for row in rows}
    for line in lines.values():
        line[0] = line[0].lstrip("#% ") or line[0]
    chief = lines[rows[0]]
    counts = Counter(chief)
    spanning = [list(filled_down(as_cells(lines[row]))) if row < max(rows) else lines[row] for row in sorted(rows)]
    named = []
    for column in range(width):
        own = [lines[row][column] for row in sorted(rows) if lines[row][column]]
        whole = " ".join(dict.fromkeys(line[column] for line in spanning if line[column])) if own else ""
        name = chief[column] if chief[column] and counts[chief[column]] == 1 else whole
        named.append((name, (*own, whole) if own else ()))
    return named
