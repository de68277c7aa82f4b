"""Which columns hold the time, and which piece of it each one holds."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import listed
from lagwise.reading.cells import Cells, Ints, Kind, filled_down, is_year, spread
from lagwise.reading.codes import count_distinct, joined
from lagwise.reading.layout.table import Column, Table
from lagwise.reading.numbers import rough_numbers
from lagwise.reading.phrases import names
from lagwise.reading.request import Request, is_word
from lagwise.reading.times.numeric import dated
from lagwise.reading.words import COUNTERS, DATES, IDS, PARTS, TIMES, VALUES, words_of

# What may follow each piece, in order of preference.
_NEXT = {
    "year": ("yearday", "week", "month", "quarter", "half"),
    "month": ("day",),
    "day": ("hour",),
    "yearday": ("hour",),
    "hour": ("minute", "named_offset"),
    "minute": ("second", "named_offset"),
    "second": ("named_offset",),
}
_RANGES = {"quarter": (1, 4), "month": (1, 12), "week": (1, 53), "yearday": (1, 366), "day": (1, 31)}
_RANGES |= {"hour": (0, 24), "minute": (0, 59), "second": (0, 60)}
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_FINEST_FIRST = ("second", "minute", "hour", "yearday", "day", "week", "month", "quarter", "half", "year")


class Piece(NamedTuple):
    column: Column
    role: str  # "stamp" for a written time, "number" for a whole time as one number, or a field such as "month"
    cells: Cells


def time_pieces(table: Table, request: Request, notes: list[str]) -> list[Piece]:
    """The columns that make up the time, coarsest first. There are none if the rows are simply in order."""
    if is_word(request.time, "none"):
        return []
    if request.time is not None and not is_word(request.time, "header"):
        return _as_given(table.find_all(request.time, "--time"), table)
    taken = table.find(request.column, "--column") if request.column is not None and not table.value else None
    free = [column for column in table.columns if column not in (taken, table.value) and column.kind > Kind.MISSING]
    free = _own_block(free, taken)
    headings = [column for column in free if column.is_heading]
    first = _dated(headings, table, notes) or _dated(free, table, notes) or _undated(headings or free, table, request)
    return _refined([first], [column for column in free if column is not first.column], table) if first else []


def _own_block(columns: list[Column], values: Column | None) -> list[Column]:
    """Where tables stand side by side, each with its own times, the columns of the one that has the values."""
    timed = [each for each in columns if each.name and (each.kind == Kind.DATE or each.is_called(PARTS["year"]))]
    timed = timed or [each for each in columns if each.is_called(TIMES) and values and _rises(each)]
    starts = [each.number for each in timed if words_of(each.name) == words_of(timed[0].name)]
    numeric = [each.number for each in [*columns, values] if each and each.kind == Kind.NUMBER and each not in timed]
    blocks = [range(start, end) for start, end in pairwise([*starts, max(numeric, default=0) + 1])]
    blocks = [block for block in blocks if any(number in block for number in numeric)]
    if len(blocks) < 2:
        return columns
    if values is None:
        raise LagwiseError(
            f"Several tables stand side by side, with times in columns {listed([block[0] for block in blocks])}. "
            "Choose the values with --column, by name or number."
        )
    own = next((block for block in blocks if values.number in block), blocks[0])
    return [column for column in columns if column.number in own]


def _piece(column: Column, role: str) -> Piece:
    """A coarse piece may be written only where it changes."""
    sparse = column.is_sparse and (role != "stamp" or "hour" not in column.fields)
    return Piece(column, role, filled_down(column.cells) if sparse else column.cells)


def _as_given(columns: list[Column], table: Table) -> list[Piece]:
    columns = columns + [column for column in table.columns if column.is_heading and column not in columns]
    if len(columns) == 1:
        return [Piece(columns[0], "number" if columns[0].kind == Kind.NUMBER else "stamp", columns[0].cells)]
    first = next((each for each in columns if _has_year(each) or _holds_years(each)), columns[0])
    pieces = [_piece(first, "number" if first.kind == Kind.NUMBER else "stamp")]
    rest = [column for column in columns if column is not first]
    while rest:
        piece = _named_next(pieces, rest) or _by_values(pieces, rest[0])
        if piece is None:
            raise LagwiseError(
                f"Cannot tell what piece of a time {rest[0].title} holds. Give --time the columns from the year down, "
                "as in year,month,day."
            )
        pieces.append(piece)
        rest.remove(piece.column)
    return pieces


def _has_year(column: Column) -> bool:
    return not column.fields.isdisjoint(("year", "short_year"))


def _holds_years(column: Column) -> bool:
    return column.kind == Kind.NUMBER and sum(map(is_year, column.sample)) >= 0.9 * len(column.sample)


def _dated(columns: list[Column], table: Table, notes: list[str]) -> Piece | None:
    """The column with the year in it."""
    stamps = [column for column in columns if column.kind == Kind.DATE and _has_year(column)]
    varying = [column for column in stamps if len(set(column.sample)) > 1]
    if varying:
        return _piece(_best_stamp(varying, notes), "stamp")
    numeric = [column for column in columns if column.kind == Kind.NUMBER]
    if len(numeric) == 1 and not numeric[0].is_heading and _only_numbers(numeric[0], table):
        numeric = []
    years = [column for column in numeric if column.is_called(PARTS["year"]) and _counts_years(column)]
    others = [column for column in numeric if _stands_for_dates(column, table)]
    packed = [column for column in others if column.is_called(TIMES) and not _holds_years(column)]
    if found := packed + years + others:
        return _piece(found[0], "number")
    return _piece(stamps[0], "stamp") if stamps and (len(table) == 1 or _has_clock(columns)) else None


def _has_clock(columns: list[Column]) -> bool:
    return any("hour" in column.fields or column.is_called(PARTS["hour"]) for column in columns)


def _only_numbers(column: Column, table: Table) -> bool:
    """Whether a column must be the values, being the only one with numbers."""
    if column.is_called(TIMES | PARTS["year"]) and len(table.columns) > 1:
        return False
    return all(other is column or other.kind != Kind.NUMBER for other in table.columns)


def _best_stamp(columns: list[Column], notes: list[str]) -> Column:
    if len(columns) == 1:
        return columns[0]
    counts = [len(column.distinct.names) for column in columns]
    best = columns[counts.index(max(counts))]
    rivals = [each for each, count in zip(columns, counts, strict=True) if each is not best and 2 * count > max(counts)]
    if any(count_distinct(joined(best.distinct.codes, each.distinct.codes)) > max(counts) for each in rivals):
        raise LagwiseError(
            f"Several columns hold dates: {names(each.name for each in [best, *rivals])}. Choose one with --time."
        )
    if rivals:
        notes.append(f"Took the times from {best.title}, not {rivals[0].title} (see --time).")
    return best


def _counts_years(column: Column) -> bool:
    return all(len(cell.strip()) == 2 for cell in column.sample) or dated(column.numbers, "year", []) is not None


def _stands_for_dates(column: Column, table: Table) -> bool:
    named = column.is_heading or column.is_called(TIMES | PARTS["month"] | PARTS["week"] | PARTS["quarter"])
    leading = column is next(each for each in table.columns if each.kind == Kind.NUMBER)
    if column.is_called(IDS | VALUES) or not (named or leading or _holds_years(column)):
        return False
    if not (named or leading) and any(each.is_called(TIMES) for each in table.columns):
        return False
    even = _is_even(column) or (leading and _holds_years(column) and _is_sorted(column))
    return (named or even) and dated(column.numbers, name_hint(column), []) is not None


def name_hint(column: Column) -> str | None:
    hints = {"week": PARTS["week"], "year": PARTS["year"], "date": DATES}
    return next((hint for hint, words in hints.items() if column.is_called(words)), None)


def _steps(column: Column) -> np.ndarray:
    changes = np.flatnonzero(column.cells[1:] != column.cells[:-1])[:1000] + 1
    values = rough_numbers(column.cells[np.append(0, changes)])
    steps = np.diff(values[~np.isnan(values)])
    return np.asarray(steps[steps != 0])


def _is_even(column: Column) -> bool:
    """Whether a column counts: most of its changes are the same, up to rounding."""
    steps = _steps(column)
    if len(steps) < 2:
        return len(steps) == 1 and abs(steps[0]) == 1
    usual = np.quantile(steps, 0.5, method="lower")
    return bool(np.mean(np.abs(steps - usual) <= 0.13 * abs(usual)) >= 0.7)


def _is_sorted(column: Column) -> bool:
    return len(set(np.sign(_steps(column)))) <= 1


def _undated(columns: list[Column], table: Table, request: Request) -> Piece | None:
    """A column that counts the rows or the seconds, or that has clock times or months without a year."""
    numeric = [
        each for each in columns if each.kind == Kind.NUMBER and (each.is_heading or not _only_numbers(each, table))
    ]
    words = TIMES.union(*(PARTS[name] for name in _FINEST_FIRST if name not in ("minute", "half")))
    named = [each for each in numeric if each.stored == "seconds" and _rises(each)]
    named += [each for each in numeric if each.is_heading or (each.is_called(words) and _rises(each))]
    written = [each for each in columns if each.kind == Kind.DATE or (each.kind == Kind.PART and each.is_called(words))]
    written += [each for each in columns if each.kind == Kind.PART and (each.is_heading or "month" in each.fields)]
    written += [each for each in columns if each.kind == Kind.TEXT and (each.is_heading or each.is_called(DATES))]
    written += [each for each in columns if each.kind == Kind.TEXT and each.is_called(words) and _has_digits(each)]
    leading = [each for each in numeric if not each.is_sparse][:1]  # an instrument's settings may stand to the left
    counting = [each for each in numeric if each in numeric[:1] + leading or each.is_called(COUNTERS)]
    counting = [each for each in counting if not each.is_called(IDS) and (_is_even(each) or request.time_format)]
    if named and _only_labels_rows(named[0], counting, columns):
        named = []
    packed = packed_dates(numeric)
    repeats = bool(counting) and len(counting[0].distinct.names) < len(table)  # as customers do among their orders
    if len(packed) > 1 or not (request.every or repeats or any(map(_is_sorted, packed))):
        packed = []
    for found, role in ((named, "number"), (written, "stamp"), (packed, "number"), (counting, "number")):
        if found:
            return Piece(found[0], role, found[0].cells)
    return None


def packed_dates(columns: list[Column]) -> list[Column]:
    """Those whose cells are dates such as 20230313, which hardly any other numbers are."""
    return [
        column
        for column in columns
        if len(set(column.sample)) > 2 and all(_PACKED_DATE.fullmatch(cell.strip()) for cell in column.sample)
    ]


def _only_labels_rows(named: Column, counting: list[Column], columns: list[Column]) -> bool:
    """Whether a month or day without a year repeats, with no name of a series to explain it, beside a row counter."""
    if not counting or named.is_heading or named.is_called(TIMES) or len(named.distinct.names) == len(named.cells):
        return False
    has_names = any(each.kind > Kind.NUMBER or each.is_called(IDS) for each in columns)
    return not has_names and len(counting[0].distinct.names) == len(named.cells)


def _rises(column: Column) -> bool:
    signs = np.sign(_steps(column))
    return len(signs) == 0 or abs(signs.mean()) > 0.6 or _is_even(column)


def _has_digits(column: Column) -> bool:
    return all(any(map(str.isdigit, cell)) for cell in column.sample[:5])


def _refined(pieces: list[Piece], free: list[Column], table: Table) -> list[Piece]:
    """Adds finer pieces for as long as the times repeat."""
    codes: Ints | None = None
    while piece := _named_next(pieces, free) or _unnamed_next(pieces, free, table):
        codes = _codes(pieces[0]) if codes is None else codes
        finer = joined(codes, _codes(piece))
        if count_distinct(codes) == len(codes):
            break
        pieces, codes = [*pieces, piece], finer
        free.remove(piece.column)
    if len(pieces) == 1 and pieces[0].cells is not pieces[0].column.cells:  # blank times that nothing tells apart
        others = [column for column in free if column.kind == Kind.TEXT]
        return pieces if others else [pieces[0]._replace(cells=pieces[0].column.cells)]
    return pieces


def _codes(piece: Piece) -> Ints:
    return Column(0, "", (), piece.cells).distinct.codes


def _finest(pieces: list[Piece]) -> str | None:
    last = pieces[-1]
    if last.role == "number":
        whole = last.column.numbers[~np.isnan(last.column.numbers)]
        if (whole == np.round(whole)).all() and whole.max(initial=0) < 10_000:
            return "year" if _counts_years(last.column) else None
        fields = set(dated(last.column.numbers, name_hint(last.column), []) or ())
        fields |= {"day"} if "point" in fields and (whole == np.round(whole)).all() else set()
    else:
        fields = set(last.column.fields) if last.role == "stamp" else {last.role}
    if "named_offset" in fields and len(fields) == 1:
        return None
    return next((name for name in _FINEST_FIRST if name in fields or (name == "month" and "period" in fields)), None)


def _named_next(pieces: list[Piece], free: list[Column]) -> Piece | None:
    """The next piece, known by how it is written or by its column's name."""
    wanted = _NEXT.get(_finest(pieces) or "", ())
    if "month" in wanted and any(_fits(column, "day") for column in free):
        wanted = ("month", *wanted)
    for name in wanted:
        for column in sorted(free, key=lambda column: not column.is_heading):
            if _fits(column, name):
                return _piece(column, name if column.kind == Kind.NUMBER else "stamp")
    return None


def _fits(column: Column, name: str) -> bool:
    if column.kind == Kind.NUMBER:
        words = PARTS.get(name, frozenset()) | (PARTS["day"] if name == "yearday" else frozenset())
        if not column.is_called(words) or (name == "yearday" and np.nanmax(column.numbers) <= 31):
            return False
        return _within(column, (0, 2400) if name == "hour" else _RANGES[name])
    fields = {"month" if field == "period" else field for field in column.fields}
    coarser = _FINEST_FIRST[_FINEST_FIRST.index(name) + 1 :] if name in _FINEST_FIRST else _FINEST_FIRST
    return name in fields and fields.isdisjoint(coarser) and not _has_year(column)


def _within(column: Column, limits: tuple[int, int]) -> bool:
    values = column.numbers[~np.isnan(column.numbers)]
    inside = (values >= limits[0]) & (values <= limits[1]) & (values == np.round(values))
    return len(values) > 0 and bool(inside.mean() >= 0.9)


def _unnamed_next(pieces: list[Piece], free: list[Column], table: Table) -> Piece | None:
    """The next piece as the counting column that stands beside the others, where names say nothing."""
    numeric = [column for column in free if column.kind == Kind.NUMBER]
    used = {piece.column.number for piece in pieces}
    for column in numeric if len(numeric) > (table.value is None) else ():
        beside = not used.isdisjoint((column.number - 1, column.number + 1))
        if column.is_heading or (beside and (not column.name or column.is_called(TIMES))):
            piece = _by_values(pieces, column)
            if piece and (_goes_round(piece) or _is_even(column)):
                return piece
    return None


def _goes_round(piece: Piece) -> bool:
    """Whether a piece counts in ones and starts again. Days of weekly data and quarters of an hour need only range."""
    low, high = _RANGES[piece.role]
    if piece.role in ("day", "minute") and np.ptp(piece.column.numbers[:200]) >= (high - low) / 2:
        return True
    return bool(np.isin(np.abs(_steps(piece.column)), (1, high - low)).all())


def _by_values(pieces: list[Piece], column: Column) -> Piece | None:
    wanted = _NEXT.get(_finest(pieces) or "", ())
    if column.kind != Kind.NUMBER:
        return None
    fitting = [name for name, limits in _RANGES.items() if name in wanted and _within(column, limits)]
    if "quarter" in fitting and len(set(spread(pieces[0].cells, 200))) == 1:
        fitting.remove("quarter")
    return _piece(column, fitting[0]) if fitting else None
