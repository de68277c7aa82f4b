"""One series of a dataset, with its regressors."""

import difflib
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted, listed
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints, Kind
from lagwise.reading.codes import picked
from lagwise.reading.layout.table import Column
from lagwise.reading.notes import delivered
from lagwise.reading.numbers import Numbers
from lagwise.reading.phrases import names, quoted, rows_named
from lagwise.reading.series.choice import Choice, chosen, only_column
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.series.identity import series_name
from lagwise.reading.series.parts import can_sum
from lagwise.reading.series.placing import time_index
from lagwise.reading.series.regressors import regressor_of
from lagwise.reading.series.sentinels import note_codes
from lagwise.reading.series.tidying import tidied_series
from lagwise.timeline.labels import labels


class Reading(NamedTuple):
    y: "pd.Series[float]"
    regressors: pd.DataFrame | None = None  # on the index of y
    future_regressors: pd.DataFrame | None = None  # the rows after the last observation; may have none


def single_series(data: Dataset, notes: list[str]) -> Reading:
    choice = chosen(data)
    others = data.regressors
    firsts = _first_rows(data, choice.rows)
    if len(firsts) > 1 and not choice.matched:
        raise _several(data, firsts, choice)
    column = only_column(data, choice, others, notes)
    if column in others:
        raise LagwiseError(f"The series cannot be its own regressor: {column.title} was given as both.")
    numbers = data.numbers(column, choice.rows, notes)
    if len(firsts) > 1:
        _check_parts(data, choice, firsts, numbers.values, notes)
    _note_misspellings(data, choice, notes)
    return finished(data, choice, column, numbers, notes, in_parts=len(firsts) > 1)


def finished(
    data: Dataset, choice: Choice, column: Column, numbers: Numbers, notes: list[str], *, in_parts: bool = False
) -> Reading:
    """`numbers` are those of the column in the chosen rows."""
    others = {each: regressor_of(data, each, choice.rows, notes) for each in data.regressors}
    if in_parts and any(each.categories for each in others.values()):
        raise LagwiseError("Categories cannot be summed over the parts of a series. Choose one with another --series.")
    columns = {column: numbers} | {each: regressor.numbers for each, regressor in others.items()}
    tidy = tidied_series(data, choice.rows, columns, notes, in_parts=in_parts)
    for each in [numbers, *(regressor.numbers for regressor in others.values() if not regressor.categories)]:
        note_codes(each.values, picked(data.points, choice.rows), notes)
    index, length = time_index(tidy.calendar, len(tidy.values), data.zone), tidy.length
    if data.pieces and data.pieces[0].column.stored == "seconds" and data.request.time_format is None:
        index = pd.to_timedelta(np.round(index.to_numpy(float) * 1e9), "ns").rename("time")
    y = pd.Series(tidy.values[:length, 0], index[:length], name=_name(data, choice, column), copy=True)
    y.attrs["notes"] = delivered([_summary(y, tidy.calendar.name, data, choice, column), *notes])
    if not others:
        return Reading(y)
    frame = pd.DataFrame({at: each.values(tidy.values[:, at]) for at, each in enumerate(others.values(), 1)}, index)
    frame.columns = [each.name or f"column {each.number}" for each in others]
    return Reading(y, frame.iloc[:length], frame.iloc[length:])


def _first_rows(data: Dataset, rows: Ints) -> Ints:
    """A row of each series among those that have a time, and in a wide table a value."""
    if not data.keys:
        return rows[:1]
    rows = rows[~np.isnan(data.points[rows])]
    if data.table.value is not None and (filled := data.table.value.cells[rows] != "").any():
        rows = rows[filled]
    return rows[np.unique(data.series[rows], return_index=True)[1]]


def _several(data: Dataset, firsts: Ints, choice: Choice) -> LagwiseError:
    keys = [key for key in data.keys if len(set(key.distinct.codes[firsts])) > 1]
    found = names([series_name(keys, row) for row in firsts[:7]] + [""] * (len(firsts) - 7))
    by = listed([key.title for key in keys])
    if choice.matched:
        pooled = quoted(",".join(label.name or str(label.number) for label in choice.matched))
        return LagwiseError(
            f"{names(data.request.series) or 'That'} has {len(firsts):,} series, told apart by {by}: {found}. "
            f"Choose one with another --series, or combine them with --id-column {pooled} and --aggregate sum or mean."
        )
    return LagwiseError(
        f"The file has {len(firsts):,} series, told apart by {by}: {found}. Choose one with --series, "
        "or give --id-column none to take all the rows as one series."
    )


def _check_parts(data: Dataset, choice: Choice, firsts: Ints, values: Floats, notes: list[str]) -> None:
    one_parent = all(len(set(label.distinct.codes[firsts])) == 1 for label in choice.matched)
    if not one_parent or not any(can_sum(data, choice.rows, label, values) for label in choice.matched):
        raise _several(data, firsts, choice)
    keys = [key.title for key in data.keys if len(set(key.distinct.codes[firsts])) > 1]
    notes.append(f"Summed its {len(firsts):,} parts, told apart by {listed(keys)}; another --series picks one.")


def _note_misspellings(data: Dataset, choice: Choice, notes: list[str]) -> None:
    """A row or two under a name much like the chosen one may belong to it."""
    for label in choice.matched if len(choice.rows) > 5 else ():
        codes, found = label.distinct
        name = found[codes[choice.rows[0]]]
        rare = {found[code]: code for code in np.flatnonzero(np.bincount(codes) <= 2)[:1000]}
        alike = [text for text in rare if name and name in text] + difflib.get_close_matches(name, rare, 1, 0.75)
        if alike:
            rows = rows_named(data.table.rows[codes == rare[alike[0]]].tolist())
            notes.append(f"{quoted(alike[0])} in {rows} was left out. If it means {quoted(name)}, correct it.")


def _name(data: Dataset, choice: Choice, column: Column) -> str:
    if choice.matched:
        return series_name(choice.matched, choice.rows[0]) or column.name or "value"
    if data.table.value is not None and len(set(data.table.rows)) == 1:
        worded = [label for label in data.labels if label.kind == Kind.TEXT]
        return series_name(worded[:1], 0) or "value"
    return column.name or "value"


def _summary(y: "pd.Series[float]", step: str | None, data: Dataset, choice: Choice, column: Column) -> str:
    first, last = labels(y.index, [0, -1])
    missing = f" ({int(y.isna().sum()):,} missing)" if y.hasnans else ""
    what = "counts per step" if data.request.cumulative or data.request.aggregate == "count" else "values"
    source = "" if data.table.value or data.request.aggregate == "count" else f" in {column.title}"
    of = f" of {quoted(y.name)}" if choice.matched else ""
    rows = data.table.rows[choice.rows[[0, -1]]]
    where = f"row {rows[0]}" if rows[0] == rows[1] else f"rows {rows[0]} to {rows[1]}"
    times = listed(list(dict.fromkeys(piece.column.title for piece in data.pieces)))
    undated = "in row order" if y.index[0] == 1 else f"in row order, at {first} to {last}"
    timing = f"{step + ', ' if step else ''}{first} to {last}, with times from {times}" if times else undated
    count = counted(1, "value") if len(y) == 1 else f"{len(y):,} {what}"
    return f"Read {count}{missing}{of}{source}, {where}: {timing}."
