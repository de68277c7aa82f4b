"""Where the rows of data begin and end, among titles, headers and notes."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from lagwise.reading.cells import Kind, is_comment, is_garbled, is_year, kind_of, spread
from lagwise.reading.files.grid import Grid

_SAMPLE_CELLS = 20_000
_KNOWN_ROWS = 200
_PREAMBLE = 40  # rows in which a later header may still turn up


class Profile(NamedTuple):
    """What most rows of the table look like."""

    key: int  # the column that tells a row of data: its time, or else its first number
    numbers: list[int]  # the other columns of numbers
    timed: bool  # the key is a date or a year
    sparse: bool  # it is written only where it changes
    width: int  # filled cells in a usual row


def body_of(grid: Grid, top: int = 0, *, under_header: bool = False) -> range | None:
    """The rows of data from row `top` on, or None if there are none."""
    profile = _profile(grid, top)
    if profile is None:
        return None
    first = _first(grid, profile, range(top, len(grid)))
    while first is not None and not under_header and (later := _real_header(grid, profile, first)) is not None:
        if (after := _first(grid, profile, range(later + 1, len(grid)))) is None:
            break
        first = after
    last = _first(grid, profile, range(len(grid) - 1, top - 1, -1))
    if first is None or last is None:
        return None
    return range(first, last + 1) if profile.timed else _with_unmeasured(grid, range(first, last + 1), profile, top)


def _with_unmeasured(grid: Grid, body: range, profile: Profile, top: int) -> range:
    """Rows at either end that have no number, but a word that its column has too, as a regressor's future does."""
    known = {pair for row in body[:_KNOWN_ROWS] for pair in enumerate(grid.row(row)) if kind_of(pair[1]) > Kind.NUMBER}

    def belongs(position: int) -> bool:
        row = grid.row(position) if top <= position < len(grid) else []
        return profile.key < len(row) and not row[profile.key].strip() and not known.isdisjoint(enumerate(row))

    start, stop = body.start, body.stop
    while belongs(start - 1):
        start -= 1
    while belongs(stop):
        stop += 1
    return range(start, stop)


def _profile(grid: Grid, top: int) -> Profile | None:
    rows = np.flatnonzero(grid.lengths[top:] > 0) + top
    width = int(np.median(grid.lengths[rows])) if len(rows) else 1
    sample = [grid.row(row) for row in spread(rows, min(max(_SAMPLE_CELLS // width, 8), 500))]
    kinds = [[kind_of(cell) for cell in row] for row in sample]
    votes: dict[int, Counter[Kind]] = defaultdict(Counter)
    years: Counter[int] = Counter()
    widths: Counter[int] = Counter()
    plain = [
        pair for pair in zip(sample, kinds, strict=True) if len(pair[0]) >= min(width, 2) and not is_comment(pair[0][0])
    ]
    figures = [pair for pair in plain if Kind.NUMBER in pair[1]]
    dates = [pair for pair in plain if Kind.DATE in pair[1]]
    for row, found in dates if len(dates) > 3 * len(figures) + 1 else figures or dates:
        weight = found.count(Kind.NUMBER) + 4 * found.count(Kind.DATE) + 2 * sum(map(is_year, row[:2]))
        widths[sum(kind != Kind.BLANK for kind in found)] += weight
        for column, kind in enumerate(found):
            if kind > Kind.MISSING:
                votes[column][kind] += weight
                years[column] += weight if kind == Kind.NUMBER and is_year(row[column]) else 0
    return _from_votes(votes, years, widths.most_common(1)[0][0], [found for _, found in figures]) if votes else None


def _from_votes(
    votes: dict[int, Counter[Kind]], years: Counter[int], width: int, rows: list[list[Kind]]
) -> Profile | None:
    usual = {column: votes[column].most_common(1)[0][0] for column in sorted(votes)}
    numbers = [column for column, kind in usual.items() if kind == Kind.NUMBER]
    dates = [column for column, kind in usual.items() if kind == Kind.DATE]
    most = max(count.total() for count in votes.values())
    full = [column for column in dates if 2 * votes[column].total() > most]
    yearly = [column for column in numbers if years[column] >= 0.9 * votes[column][Kind.NUMBER]][: len(numbers) - 1]
    keys = full or yearly or numbers or dates
    if not keys:
        return None
    key, timed = keys[0], bool(full or yearly)
    blanks = sum(row[key : key + 1] in ([], [Kind.BLANK]) for row in rows)
    sparse = blanks > max(1, len(rows) / 5) or (blanks > 0 and (usual.get(key + 1) == Kind.PART or not timed))
    return Profile(key, [each for each in numbers if each != key][:50], timed, sparse, width)


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _is_keyed(row: list[str], profile: Profile) -> bool:
    """Whether a row has a time or a number where the rows of data have one, even a mistyped one."""
    cell = _cell(row, profile.key)
    kind = kind_of(cell)
    if not row or row[0].startswith("# ") or (is_comment(row[0]) and kind != Kind.DATE):
        return False
    if kind == Kind.BLANK:
        return profile.sparse and (_has_number(row, profile) or any(_is_mark(_cell(row, at)) for at in profile.numbers))
    if profile.timed:
        amiss = is_garbled(cell) or (kind == Kind.PART and any(map(str.isdigit, cell)))
        return kind == Kind.DATE or is_year(cell) or (amiss and _has_number(row, profile))
    if kind == Kind.TEXT:
        return is_garbled(cell) or (any(map(str.isdigit, cell)) and _has_number(row, profile))
    return kind == Kind.NUMBER or _is_mark(cell)


def _is_mark(cell: str) -> bool:
    """A missing value that cannot be a ruled line or a column called x."""
    cell = cell.strip()
    return kind_of(cell) == Kind.MISSING and (
        cell in ("NA", "NaN", "nan", "null") or (len(cell) < 5 and not cell.isalpha())
    )


def _has_number(row: list[str], profile: Profile) -> bool:
    return any(kind_of(_cell(row, column)) == Kind.NUMBER for column in profile.numbers)


def _is_blank(row: list[str]) -> bool:
    return not any(map(str.strip, row))


def _first(grid: Grid, profile: Profile, rows: range) -> int | None:
    """The first row with a key and a number, or the earliest of the rows with only a key that lead up to it."""
    earliest = None
    for position in rows:
        row = grid.row(position)
        if _is_keyed(row, profile) and not _is_stub(row, profile):
            earliest = position if earliest is None else earliest
            if _has_number(row, profile) or (not profile.numbers and kind_of(_cell(row, profile.key)) > Kind.MISSING):
                return earliest
        elif rows.step < 0 or not _is_blank(row):
            earliest = None
    return None


def _is_stub(row: list[str], profile: Profile) -> bool:
    """A line such as "1948 2020" over a wide table, or a lone number under it."""
    filled = [cell for cell in row if cell.strip()]
    if len(filled) == 1 and profile.width > 1 and len(row) == 1:
        return kind_of(filled[0]) != Kind.DATE
    return profile.width > 6 and len(filled) == 2 and all(map(is_year, filled))


def _is_header(row: list[str], profile: Profile) -> bool:
    columns = [profile.key, *profile.numbers[:1]]
    return all(kind_of(_cell(row, column)) in (Kind.TEXT, Kind.PART) for column in columns) and not is_comment(row[0])


def _real_header(grid: Grid, profile: Profile, first: int) -> int | None:
    """The row of a header further down, if the figures above it are only details such as a station's position."""
    above = next((row for row in map(grid.row, range(first - 1, -1, -1)) if not _is_blank(row)), [])
    figures, apart = 0, False
    for position in range(first, min(first + _PREAMBLE, len(grid))):
        row = grid.row(position)
        if _is_header(row, profile):
            headed = _is_header(above, profile)
            apart = apart or "".join(above).rstrip().endswith(":")  # a setting whose value stands under its name
            if row != above and _are_settings(grid, range(first, position)):
                return position
            if row != above and figures <= (2 if headed else 10) and (apart or (profile.numbers and not headed)):
                return position
            return None
        figures += _is_keyed(row, profile)
        apart = _is_blank(row) or (apart and not _is_keyed(row, profile))
    return None


def _are_settings(grid: Grid, rows: range) -> bool:
    """Lines such as "Gain, 1.5, 2.5", above a header whose own rows begin with no word."""
    firsts = [kind_of(_cell(row, 0)) for row in map(grid.row, rows) if not _is_blank(row)]
    under = grid.row(rows.stop + 1) if rows.stop + 1 < len(grid) else []
    kinds = [kind_of(cell) for cell in under]
    return set(firsts) == {Kind.TEXT} and Kind.NUMBER in kinds and Kind.TEXT not in kinds
