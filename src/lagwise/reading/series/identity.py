"""Which columns tell one series from another."""

from dataclasses import replace

import numpy as np

from lagwise.reading.cells import Ints, Kind, Mask, as_cells, filled_down
from lagwise.reading.codes import count_distinct, factorized, joined
from lagwise.reading.layout.table import Column, Table
from lagwise.reading.request import Request, is_word
from lagwise.reading.words import IDS, folded, is_weekday

_SURELY_IDS = frozenset(("id", "series"))


def label_columns(table: Table, taken: list[Column], *, has_value: bool) -> list[Column]:
    """The columns that may name a series: words first, then whole numbers."""
    free = [column for column in table.columns if column not in taken and column.kind != Kind.BLANK]
    numeric = [column for column in free if column.kind == Kind.NUMBER]
    spare = has_value or len(numeric) > 1
    worded = [column for column in free if column.kind > Kind.NUMBER]
    return worded + [column for column in numeric[:10] if spare and _is_whole(column)]


def _is_whole(column: Column) -> bool:
    return all(cell.strip().removesuffix(".0").isdigit() for cell in column.sample)


def key_columns(table: Table, labels: list[Column], times: Ints | None, good: Mask, request: Request) -> list[Column]:
    """The fewest labels with which no series has a time twice. `times` are codes, or None if there are no times."""
    if is_word(request.id_column, "none"):
        return []
    if request.id_column is not None:
        return [_unified(column, times) for column in table.find_all(request.id_column, "--id-column")]
    rows: Mask | slice = slice(None) if good.all() else good
    if times is None:
        return [column for column in labels if _groups_rows(column)][:1]
    keys, codes = [], times[rows]
    count = count_distinct(codes)
    while count < len(codes) and (best := _most_telling(table, labels, codes, count, rows, times)):
        keys.append(best)
        labels = [column for column in labels if column.place != best.place]
        codes = joined(codes, best.distinct.codes[rows])
        count = count_distinct(codes)
    keys = keys or [column for column in labels if column.is_called(_SURELY_IDS) and _groups_rows(column)][:1]
    return sorted(keys, key=lambda column: column.number)


def _groups_rows(column: Column) -> bool:
    if column.kind == Kind.NUMBER and not column.is_called(IDS):
        return False
    found = column.distinct.names
    return (
        "" not in found
        and 1 < len(found) <= len(column.cells) / 2
        and not all(is_weekday(folded(name)) for name in found)
    )


def _most_telling(
    table: Table, labels: list[Column], codes: Ints, count: int, rows: Mask | slice, times: Ints
) -> Column | None:
    """The label that tells apart the most rows of one time. Of equals, a name goes before a code."""
    best, best_merit = None, (0, 0.0)
    for label in labels:
        named = label.is_called(IDS)
        if label.kind == Kind.NUMBER and best and (not named or best_merit[0] == len(codes)):
            break
        column = _unified(_merged_down(label, codes, rows), times)
        found = column.distinct.names
        after = count_distinct(joined(codes, column.distinct.codes[rows]))
        if table.value is None and not named:
            sparse = column.kind == Kind.NUMBER and len(found) * count > 2 * len(codes)
            if sparse or 2 * len(found) > len(codes) or after - count < min(3, len(codes) / 4):
                continue
        wording = np.mean([sum(map(str.islower, name)) > 0 for name in found[:100]]) + named / 2
        if after > count and (after, float(wording)) > best_merit:
            best, best_merit = column, (after, float(wording))
    return best


def _merged_down(column: Column, codes: Ints, rows: Mask | slice) -> Column:
    """A name that is written only on the first row of its series is carried down."""
    if not column.is_sparse:
        return column
    own, found = column.distinct
    blank = own == found.index("") if "" in found else np.zeros(len(own), bool)
    written = np.count_nonzero(~blank)
    starts = np.count_nonzero(np.diff(own, prepend=-1)[~blank])
    if starts != len(found) - 1 or not written:
        return column
    filled = replace(column, cells=filled_down(column.cells))
    before, after = (count_distinct(joined(codes, each.distinct.codes[rows])) for each in (column, filled))
    return filled if after > before and (written == starts or after == len(codes)) else column


def _unified(column: Column, times: Ints | None) -> Column:
    """Spellings such as North, NORTH and North. are one name, unless that would give it a time twice."""
    codes, found = column.distinct
    same, keys = factorized(as_cells(map(folded, found)))
    if len(keys) == len(found) or times is None:
        return column
    if count_distinct(joined(times, same[codes])) < count_distinct(joined(times, codes)):
        return column
    commonest = dict(zip(same[order := np.argsort(np.bincount(codes))], order, strict=True))
    return replace(column, cells=as_cells(found[commonest[key]] for key in same)[codes])


def series_codes(keys: list[Column], count: int) -> Ints:
    """The series of each row, numbered in order of first appearance."""
    if len(keys) < 2:
        return keys[0].distinct.codes if keys else np.zeros(count, np.int64)
    return factorized(joined(*(key.distinct.codes for key in keys)))[0]


def series_name(keys: list[Column], row: int) -> str:
    return " / ".join(filter(None, (key.distinct.names[key.distinct.codes[row]] for key in keys)))


def is_within(child: Column, parent: Column) -> bool:
    """Whether the child's names belong to one parent each, as provinces do and indicators do not."""
    codes, found = child.distinct
    if len(parent.distinct.names) < 2:
        return False
    pairs = np.unique(factorized(joined(parent.distinct.codes, codes))[1]) % (int(codes.max()) + 1)
    parents = np.bincount(pairs, minlength=len(found))[[bool(name) for name in found]]
    return bool(len(parents) and np.mean(parents == 1) > 0.5)
