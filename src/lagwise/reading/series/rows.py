"""The rows of one series that are observations: with a time, of one length of period, and within the window."""

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted
from lagwise.reading.cells import Ints, Kind, Mask, is_comment, is_garbled, kind_of
from lagwise.reading.codes import picked
from lagwise.reading.layout.table import Column
from lagwise.reading.phrases import quoted, rows_named
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.times.steps import months_in
from lagwise.reading.words import TOTALS, words_of

_PERIODS = {12: "year", 6: "half-year", 3: "quarter", 1: "month", 0: "day"}


def timed_rows(data: Dataset, rows: Ints, column: Column, notes: list[str]) -> Mask:
    """Rows without a time are left out if they are blank, remarks or totals. Any other is an error."""
    keep: Mask = ~np.isnan(picked(data.points, rows))
    totals = []
    for row in rows[~keep] if data.pieces else ():
        time, value = data.written_time(row), column.cells[row]
        if is_comment(data.table.columns[0].cells[row]) or not _is_figure(value, data):
            continue
        if row in data.skipped:
            raise LagwiseError(
                f"Clocks in {data.zone} skipped {quoted(time)}, but row {data.table.rows[row]} has the value "
                f"{quoted(value)} for it. Delete the row, or if the clock was never changed, leave out --timezone."
            )
        if _is_summary(data, row, time):
            totals.append(int(data.table.rows[row]))
        elif not time or any(map(str.isdigit, time)) or not _is_header(data, row):
            fault = f"{quoted(time)} is not a time like the others" if time else "there is no time"
            raise LagwiseError(
                f"In row {data.table.rows[row]}, {fault}, for the value {quoted(value)}. "
                "Correct or delete the row, or say how to read the times with --time or --time-format."
            )
    if totals:
        notes.append(f"Left out the totals or averages in {rows_named(totals)}.")
    return keep & _of_one_length(data, rows, keep, notes)


def _is_figure(cell: str, data: Dataset) -> bool:
    if kind_of(cell) != Kind.NUMBER and not is_garbled(cell):
        return False
    try:
        return all(float(cell) != float(code) for code in data.request.missing if kind_of(code) == Kind.NUMBER)
    except ValueError:
        return cell.strip() not in data.request.missing


def _is_summary(data: Dataset, row: int, time: str) -> bool:
    texts = [time] if time else [label.cells[row] for label in data.labels]
    return any(not TOTALS.isdisjoint(words_of(text)) for text in texts) and not _is_header(data, row)


def _is_header(data: Dataset, row: int) -> bool:
    return any(piece.column.name and piece.cells[row].strip() == piece.column.name for piece in data.pieces)


def _of_one_length(data: Dataset, rows: Ints, timed: Mask, notes: list[str]) -> Mask:
    """Years and quarters among months sum the months up. The shortest periods are kept, or those of `every`."""
    months = None if data.months is None else data.months[rows]
    if months is None or not timed.any() or np.ptp(months[timed]) == 0:
        return timed
    lengths, counts = np.unique(months[timed], return_counts=True)
    asked = months_in(data.request.every)
    kept = asked if asked and asked in lengths and data.request.aggregate is None else int(lengths[0])
    points = data.points[rows]
    covered = np.isin(points.astype("M8[Y]"), points[timed & (months == lengths[0])].astype("M8[Y]"))
    if lengths[0] == 0 or (kept != asked and (counts[0] < 2 or not covered[timed & (months != kept)].any())):
        rare, usual = lengths[counts.argmin()], lengths[::-1][counts[::-1].argmax()]
        row = rows[(timed & (months == rare)).argmax()]
        raise LagwiseError(
            f"{quoted(data.written_time(row))} in row {data.table.rows[row]} is a {_PERIODS[rare]}, but other times "
            f"are {_PERIODS[usual]}s. Write all of them alike, or delete the row."
        )
    others = [f"{counted(count, _PERIODS[each])}" for each, count in zip(lengths, counts, strict=True) if each != kept]
    notes.append(f"Kept the {_PERIODS[kept]}s and left out the {' and '.join(others)} among them; --every chooses.")
    return np.asarray(months == kept)
