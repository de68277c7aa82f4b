"""The rows and the column that the user means."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import listed
from lagwise.reading.cells import Ints, Kind, Mask, numeral, shape_of
from lagwise.reading.codes import count_distinct, factorized, joined
from lagwise.reading.layout.table import Column
from lagwise.reading.notes import Doubt
from lagwise.reading.numbers import rough_numbers
from lagwise.reading.phrases import names, nearest, quoted
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.words import COUNTERS, IDS, PARTS, TIMES, VALUES, folded, tidied, words_of

_PROBE = 2000
_BOOKKEEPING = COUNTERS.union(TIMES, ("decimal",), *PARTS.values())


class Choice(NamedTuple):
    rows: Ints
    matched: list[Column]  # the labels in which the names were found
    columns: list[Column]  # of values, that were asked for by name


def chosen(data: Dataset) -> Choice:
    """Names in one column widen the choice, and names in different columns narrow it. A name may be a column's."""
    table, request = data.table, data.request
    wanted, columns = list(request.series), []
    if table.value is not None:
        columns = [table.value]
        wanted += [] if request.column is None or folded(str(request.column)) == "value" else [str(request.column)]
    elif request.column is not None:
        columns = [table.find(request.column, "--column")]
    kept: dict[Column, Mask] = {}
    for name in wanted:
        if found := _label_with(data, name):
            kept[found[0]] = found[1] | kept.get(found[0], False)
        elif not table.value and (request.column is None or columns == table.matching(name)) and table.matching(name):
            columns = list(dict.fromkeys([*columns, table.find(f"name:{name}", "--column")]))
        else:
            raise _unknown(data, name)
    rows = np.flatnonzero(np.logical_and.reduce(list(kept.values()))) if kept else np.arange(len(table))
    if not len(rows):
        raise LagwiseError(f"No row has {names(wanted)} together. Leave out one of them.")
    if request.aggregate == "count":
        if not data.pieces:
            raise LagwiseError("Found no times by which to count the rows. Name their column with --time.")
        columns = [data.counted(columns[0] if columns else None)]
    return Choice(rows, list(kept), columns)


def _searched(data: Dataset) -> list[Column]:
    """Labels that are always filled come first: a country goes before a province of the same name."""
    labels = [each for each in data.labels if each.kind != Kind.NUMBER or each in data.keys or each.is_called(IDS)]
    return sorted(labels, key=lambda label: "" in label.distinct.names)


def _label_with(data: Dataset, name: str) -> tuple[Column, Mask] | None:
    for simplified in (tidied, folded):
        key = simplified(name)
        for label in _searched(data):
            hits = [code for code, text in enumerate(label.distinct.names) if simplified(text) == key]
            if hits:
                return label, np.isin(label.distinct.codes, hits[:1] if label in data.keys else hits)
    return _whole_name(data, name)


def _whole_name(data: Dataset, name: str) -> tuple[Column, Mask] | None:
    """A name such as "North / Apples", as messages and batches give it."""
    parts = [folded(part) for part in name.split(" / ")]
    if len(parts) < 2 or len(parts) != len(data.keys):
        return None
    hits = [
        np.array([folded(text) == part for text in key.distinct.names])[key.distinct.codes]
        for key, part in zip(data.keys, parts, strict=True)
    ]
    rows = np.logical_and.reduce(hits)
    return (data.keys[0], rows) if rows.any() else None


def _unknown(data: Dataset, name: str) -> LagwiseError:
    known = [text for label in _searched(data) for text in label.distinct.names]
    known += [] if data.table.value or data.keys else [column.name for column in value_columns(data, [])]
    return LagwiseError(f"There is no series {quoted(name)}. {nearest(name, known) or 'Leave out --series.'}")


def value_columns(data: Dataset, others: list[Column]) -> list[Column]:
    """The columns of numbers that are not times, names, row numbers or `others`."""
    taken = {column.place for column in [*(piece.column for piece in data.pieces), *data.keys, *others]}
    free = [column for column in data.table.columns if column.place not in taken]
    numeric = [column for column in free if column.kind == Kind.NUMBER and not _is_abbreviated(column)]
    numeric = numeric or [column for column in free if _is_abbreviated(column)]
    if not numeric:
        worded = [f"{column.title} has {quoted(column.sample[0])}" for column in free if column.sample]
        found = f": {listed(worded, 3)}" if worded else ""
        raise LagwiseError(
            f"No column has numbers for the values{found}. Give --column or --missing, or count the rows with "
            "--aggregate count."
        )
    return [column for column in numeric if not _is_bookkeeping(column, data)] or numeric


def _is_abbreviated(column: Column) -> bool:
    """Cells such as 1.2K may also be codes, so they are the values only if asked for, or if nothing else can be."""
    forms = [numeral(shape_of(cell)) for cell in column.sample]
    return 2 * sum(bool(form and form.scale) for form in forms) > len(forms)


def _is_bookkeeping(column: Column, data: Dataset) -> bool:
    """A code, a count of the rows, or the time over again."""
    if column.is_called(IDS) and not column.is_called(VALUES) and words_of(column.name)[-1] in IDS:
        return True
    if column.name and not column.is_called(_BOOKKEEPING):
        return False
    if any(np.array_equal(column.cells[:_PROBE], piece.cells[:_PROBE]) for piece in data.pieces if column.name):
        return True
    values = rough_numbers(column.cells[:_PROBE])
    if len(values) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all():
        return True
    points = data.points[:_PROBE]
    good = ~np.isnan(points) & ~np.isnan(values)
    return points.dtype.kind == "M" and bool(good.any()) and _repeats_time(values[good], points[good])


def _repeats_time(values: np.ndarray, points: np.ndarray) -> bool:
    months, days = (points.astype(f"M8[{unit}]") for unit in "MD")
    month = months.view(np.int64) % 12
    pieces = (month + 1, month // 3 + 1, (days - months).astype(int) + 1, (points - days) // np.timedelta64(1, "h"))
    year = 1970 + days.view(np.int64) / 365.2425
    return any((values == piece).all() for piece in pieces) or bool((np.abs(values - year) <= 1.01).all())


def only_column(data: Dataset, choice: Choice, others: list[Column], notes: list[str]) -> Column:
    """The column of values: the one asked for, the only one, the only one that varies, or the one called "value"."""
    columns = choice.columns or value_columns(data, others)
    if not choice.columns:
        passed = [each for each in data.table.columns if each.kind == Kind.NUMBER and _is_abbreviated(each)]
        passed = [each for each in passed if each not in [*columns, *others]]
        if len(columns) == 1:
            _note_lone_column(data, columns[0], passed, notes)
        elif likely := _likeliest(data, columns, choice.rows, notes):
            return likely
        else:
            columns = sorted(columns + passed, key=lambda column: column.number)
    if len(columns) == 1:
        return columns[0]
    titles = [quoted(column.name) if column.name else column.number for column in columns]
    raise LagwiseError(
        f"Several columns could hold the values: {listed(titles, 12)}. Choose one with --column, by name or number."
    )


def _note_lone_column(data: Dataset, column: Column, passed: list[Column], notes: list[str]) -> None:
    if passed:
        notes.append(f"Took the values from {column.title}. For {passed[0].title}, give --column.")
    if data.request.aggregate != "sum":
        return
    values = rough_numbers(column.cells[:_PROBE])
    steps = np.diff(values)
    if (
        values[0].is_integer()
        and (steps >= 0).all()
        and np.count_nonzero(steps == 1) > max(3, 0.8 * np.count_nonzero(steps))
    ):
        notes.append(
            Doubt(
                f"The sums are of {column.title}, which rises in ones as the numbers of receipts do. "
                "To count the rows instead, give --aggregate count."
            )
        )


def _likeliest(data: Dataset, columns: list[Column], rows: Ints, notes: list[str]) -> Column | None:
    found, reason = [column for column in columns if is_called_value(column)], "by its name"
    if len(found) != 1:
        found, reason = (
            list(islice((each for each in columns if _varies(data, each, rows)), 2)),
            "the only one that varies",
        )
    if len(found) != 1:
        return None
    notes.append(f"Took the values from {found[0].title}, {reason} (see --column).")
    return found[0]


def is_called_value(column: Column) -> bool:
    words = [word for word in words_of(column.name) if word not in ("obs", "observation", "observed")]
    return len(words) == 1 and words[0] in VALUES and not any(map(str.isdigit, column.name))


def _varies(data: Dataset, column: Column, rows: Ints) -> bool:
    """Within a series, unlike a place's code or its latitude."""
    for some in (rows[:_PROBE], rows):
        filled = some[column.cells[some] != ""]
        series = data.series[filled]
        if count_distinct(joined(series, factorized(column.cells[filled])[0])) > count_distinct(series):
            return True
    return False
