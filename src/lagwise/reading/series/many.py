"""Every series of a dataset. Those with nothing amiss are placed on their common calendar all at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted, listed
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints, Mask
from lagwise.reading.codes import factorized, first_of_each
from lagwise.reading.layout.table import Column
from lagwise.reading.limits import check_steps
from lagwise.reading.notes import delivered
from lagwise.reading.numbers import Numbers
from lagwise.reading.phrases import names
from lagwise.reading.series.choice import Choice, chosen, is_called_value, only_column, value_columns
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.series.future import Future, future_table, key_names, regressors_of, title_of, zoned_times
from lagwise.reading.series.identity import is_within, series_codes, series_name
from lagwise.reading.series.parts import are_whole, can_sum
from lagwise.reading.series.regressors import Regressor
from lagwise.reading.series.sentinels import note_codes
from lagwise.reading.series.tidying import Tidy, tidied_series
from lagwise.reading.times.assembly import Points
from lagwise.timeline.calendar import WEEK, Calendar
from lagwise.timeline.inference import regular


class Panel(NamedTuple):
    # unique_id (text), ds, y and any regressors: each series together, in time order, NaN at absent times
    table: pd.DataFrame
    failures: dict[str, str]  # unique_id to the reason, for the series that are not in the table
    notes: tuple[str, ...]
    keys: pd.DataFrame  # by unique_id: the columns that it was made from
    future: pd.DataFrame | None  # like the table, without y; without unique_id if all series share it


class _Long(NamedTuple):
    """The cells of all the series, end to end."""

    series: Ints  # positions in `names`
    rows: Ints  # of the table
    numbers: Numbers
    names: list[str]
    columns: list[Column]  # of values: one for all, or one for each series
    parent: Column | None = None  # the label whose parts are summed


class _Placed(NamedTuple):
    series: Ints
    points: Points
    values: Floats  # (steps, columns): the series, and then the regressors


def every_series(data: Dataset, future: Future | None, notes: list[str]) -> Panel:
    long = _long(data, chosen(data), notes)
    note_codes(long.numbers.values, data.points[long.rows], notes)
    regressors = regressors_of(data, long.rows, future, notes)
    together, left = _all_at_once(data, long, notes)
    failures: dict[str, str] = {}
    parts = [*together, *_one_by_one(data, long, regressors, left, failures, notes)]
    if not parts:
        raise LagwiseError(f"No series could be read. {next(iter(failures))}: {next(iter(failures.values()))}")
    series, points, values = (np.concatenate(each) for each in zip(*parts, strict=True))
    if len(parts) > 1:
        order = np.argsort(series, kind="stable")
        series, points, values = series[order], points[order], values[order]
    ids = pd.Index(long.names).take(series)
    table = pd.DataFrame({"unique_id": ids, "ds": zoned_times(points, data), "y": values[:, 0]})
    for place, (column, regressor) in enumerate(zip(data.regressors, regressors, strict=True), 1):
        table.insert(len(table.columns), title_of(column), regressor.values(values[:, place]), allow_duplicates=True)
    named = {title_of(key): key for key in ([long.parent] if long.parent else data.keys)}
    keys = key_names(named, long.rows[first_of_each(long.series)]).set_axis(long.names)
    later = future_table(future, data, regressors, keys) if future else None
    return Panel(table, failures, delivered([_summary(data, long, failures, values[:, 0]), *notes]), keys, later)


def _summary(data: Dataset, long: _Long, failures: dict[str, str], values: Floats) -> str:
    count = f"{len(long.names) - len(failures):,} series with {counted(len(values), 'value')}"
    missing = f" ({np.count_nonzero(np.isnan(values)):,} missing)" if np.isnan(values).any() else ""
    by = listed([key.title for key in ([long.parent] if long.parent else data.keys)])
    source = "" if data.table.value or len(long.columns) > 1 else f" in {long.columns[0].title}"
    return f"Read {count}{missing}{source}, {f'told apart by {by}' if by else 'one to a column'}."


def _long(data: Dataset, choice: Choice, notes: list[str]) -> _Long:
    rows = choice.rows
    columns = choice.columns or value_columns(data, data.regressors)
    if data.keys or (not choice.columns and sum(map(is_called_value, columns)) == 1):
        columns = [only_column(data, choice, data.regressors, notes)]
    for column in set(columns) & set(data.regressors):
        raise LagwiseError(f"The series cannot be its own regressor: {column.title} was given as both.")
    if not data.keys:
        read = [data.numbers(column, rows, notes) for column in columns]
        numbers = Numbers(*(np.concatenate(each) for each in zip(*read, strict=True)))
        titles = [title_of(column) for column in columns]
        return _Long(
            np.repeat(np.arange(len(columns)), len(rows)),
            np.tile(rows, len(columns)),
            numbers,
            _unique(titles),
            columns,
        )
    timed = np.bincount(data.series, ~np.isnan(data.points)) > 0
    rows = rows[timed[data.series[rows]]]  # repeated headers and notes are not series
    numbers = data.numbers(columns[0], rows, notes)
    parent = _parent(data, numbers.values) if len(choice.matched) < 2 else None
    keys = [parent] if parent else data.keys
    series = factorized(series_codes(keys, len(data.table))[rows])[0]
    titles = [series_name(keys, row) or "(blank)" for row in rows[first_of_each(series)].tolist()]
    return _Long(series, rows, numbers, _unique(titles), columns, parent)


def _unique(titles: list[str]) -> list[str]:
    again = pd.Index(titles).duplicated()
    return [
        f"{title} ({number})" if twice else title
        for number, (title, twice) in enumerate(zip(titles, again, strict=True), 1)
    ]


def _parent(data: Dataset, values: Floats) -> Column | None:
    """The label that is a series by itself in some rows, and is divided into parts in others."""
    if len(data.keys) == 2 and are_whole(values):
        for parent, child in (data.keys, data.keys[::-1]):
            if "" in child.distinct.names and "" not in parent.distinct.names and is_within(child, parent):
                return parent
    return None


def _all_at_once(data: Dataset, long: _Long, notes: list[str]) -> tuple[list[_Placed], Mask]:
    """The series that lie densely on the calendar of all the times, and which series are left."""
    common = None if data.regressors else _on_common_calendar(data, long)
    if common is None:
        return [], np.ones(len(long.names), bool)
    calendar, series, positions, values = common
    left = ~_are_dense(series, positions, calendar, len(long.names))
    left[long.series[np.isnan(data.points[long.rows]) | long.numbers.unreadable]] = True
    if long.parent:
        left |= _are_in_parts(data, long)
    if data.request.cumulative:
        values = _counts_per_step(series, positions, np.where(left[series], np.nan, values), long, notes)
    seen = ~left[series] & ~np.isnan(values)
    left = np.bincount(series[seen], minlength=len(left)) == 0
    if left.all():
        return [], left
    if gappy := len(np.unique(series[1:][(np.diff(series) == 0) & (np.diff(positions) > 1) & ~left[series[1:]]])):
        notes.append(f"Times absent from the file became missing values in {gappy:,} series.")
    if not left.any() and (step := calendar.name):
        notes.append(f"The calendar is {step}.")
    series, positions, values = _filled(series[seen], positions[seen], values[seen])
    codes, distinct = factorized(positions)
    return [_Placed(series, calendar.points(distinct)[codes], values[:, None])], left


def _on_common_calendar(data: Dataset, long: _Long) -> tuple[Calendar, Ints, Ints, Floats] | None:
    """The calendar, and the series, position and value of each cell in the window, sorted in that order."""
    request, points = data.request, data.points[long.rows]
    keep = ~np.isnan(points)
    mixed = data.months is not None and keep.any() and np.ptp(data.months[long.rows][keep]) > 0
    combined = request.every is not None or request.empty_is_zero or request.aggregate == "count"
    if combined or mixed or (request.cumulative and data.first is not None):
        return None
    keep &= (data.first is None or points >= data.first) & (data.last is None or points <= data.last)
    codes, distinct = factorized(points[keep])
    order = np.argsort(distinct)
    found = regular(distinct[order], data.zone) if len(distinct) > 1 else None
    if found is None or found.moved:
        return None
    series, positions, values = long.series[keep], found.positions[np.argsort(order)][codes], long.numbers.values[keep]
    if ((np.diff(series) < 0) | ((np.diff(series) == 0) & (np.diff(positions) < 0))).any():
        order = np.lexsort((positions, series))
        series, positions, values = series[order], positions[order], values[order]
    return found.calendar, series, positions, values


def _are_dense(series: Ints, positions: Ints, calendar: Calendar, count: int) -> Mask:
    """Which series would get this calendar if read alone: no time twice, mostly single steps, no long gap."""
    within = series[1:] == series[:-1]
    owner, steps = series[1:][within], np.diff(positions)[within]
    total, single, length = (np.bincount(owner, weights, count) for weights in (None, steps == 1, steps))
    faults = np.bincount(owner[(steps == 0) | (steps > 30)], minlength=count)
    dense: Mask = (total > 0) & (faults == 0) & (2 * single >= total) & (length < 10 * total)
    week = len(calendar.marks) * WEEK // calendar.cycle if calendar.unit == "tick" else 0
    if week > 1 and (gappy := dense & (length > total)).any():  # one that lacks a step of the week may be closed then
        phases = np.unique(series[gappy[series]] * week + positions[gappy[series]] % week)
        dense &= ~gappy | (np.bincount(phases // week, minlength=count) == week)
    return dense


def _are_in_parts(data: Dataset, long: _Long) -> Mask:
    firsts = np.unique(data.series[long.rows], return_index=True)[1]
    return np.bincount(long.series[firsts], minlength=len(long.names)) > 1


def _counts_per_step(series: Ints, positions: Ints, totals: Floats, long: _Long, notes: list[str]) -> Floats:
    follows = (np.diff(series, prepend=-1) == 0) & (np.diff(positions, prepend=0) == 1)
    with np.errstate(over="ignore"):
        counts = np.where(follows, np.diff(totals, prepend=np.nan), np.nan)
    if len(falling := np.unique(series[counts < 0])):
        notes.append(
            f"The running total falls in {names(long.names[each] for each in falling)}, which gives negative counts."
        )
    return counts


def _filled(series: Ints, positions: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    """Each series at every step from its first value to its last."""
    repeats = np.append(np.where(series[1:] == series[:-1], np.diff(positions), 1), 1)
    if (repeats == 1).all():
        return series, positions, values
    total = int(repeats.sum())
    check_steps(total, "of all the series together")
    starts = np.cumsum(repeats) - repeats
    filled = np.full(total, np.nan)
    filled[starts] = values
    return np.repeat(series, repeats), np.repeat(positions - starts, repeats) + np.arange(total), filled


def _one_by_one(
    data: Dataset, long: _Long, regressors: list[Regressor], left: Mask, failures: dict[str, str], notes: list[str]
) -> Iterator[_Placed]:
    cells = np.flatnonzero(left[long.series])
    cells = cells[np.argsort(long.series[cells], kind="stable")]
    remarks: dict[str, list[str]] = {}
    steps = 0
    for own in np.split(cells, np.flatnonzero(np.diff(long.series[cells])) + 1) if len(cells) else ():
        number = int(long.series[own[0]])
        name = long.names[number]
        said: list[str] = []
        try:
            tidy = _alone(data, long, regressors, own, number, said)
        except LagwiseError as problem:
            failures[name] = str(problem)
            continue
        check_steps(steps := steps + len(tidy.values), "of all the series together")
        if said:
            remarks[name] = said
        length = len(tidy.values)  # regressors may run on past the series
        yield _Placed(np.full(length, number), tidy.calendar.points(np.arange(length)), tidy.values)
    notes += _gathered(remarks)


def _alone(data: Dataset, long: _Long, regressors: list[Regressor], own: Ints, number: int, notes: list[str]) -> Tidy:
    rows = long.rows[own]
    numbers, *others = (
        Numbers(each.values[own], each.unreadable[own])
        for each in (long.numbers, *(each.numbers for each in regressors))
    )
    in_parts = long.parent is not None and bool(np.ptp(data.series[rows]))
    if long.parent and in_parts:
        if not can_sum(data, rows, long.parent, numbers.values):
            raise LagwiseError("Its parts include their own total. Name the series by both labels with --id-column.")
        if any(each.categories for each in regressors):
            raise LagwiseError("Categories cannot be summed over its parts. Name it by both labels with --id-column.")
        notes.append("Summed its parts.")
    column = long.columns[number if len(long.columns) > 1 else 0]
    columns = {column: numbers} | dict(zip(data.regressors, others, strict=True))
    return tidied_series(data, rows, columns, notes, in_parts=in_parts)


def _gathered(remarks: dict[str, list[str]]) -> list[str]:
    """One note for each kind of remark, with the first series as its example."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for name, said in remarks.items():
        for remark in said:
            words = [word.rstrip("s") for word in remark.split() if word.isalpha()]
            kinds.setdefault(" ".join(words[:2]), []).append((name, remark))
    return [
        f"{found[0][0]}: {found[0][1]}"
        + (f" Likewise {names((name for name, _ in found[1:]), 3)}." if found[1:] else "")
        for found in kinds.values()
    ]
