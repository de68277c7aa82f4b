"""Observations onto an even calendar, or an error that names the rows in the way."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints
from lagwise.reading.limits import check_steps
from lagwise.reading.phrases import rows_named
from lagwise.reading.request import Request
from lagwise.reading.times.assembly import Points
from lagwise.reading.times.steps import binned
from lagwise.reading.times.zones import Zone
from lagwise.timeline.axis import Index
from lagwise.timeline.calendar import DAY, SECOND, Calendar
from lagwise.timeline.indexes import index_of
from lagwise.timeline.inference import MOST_ABSENT, regular

_ZONES = ("Europe/Paris", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
_STEPS = {"second": SECOND, "minute": 60 * SECOND, "hour": 3600 * SECOND, "day": DAY, "week": 7 * DAY}
_STEPS |= {"month": 28 * DAY, "quarter": 89 * DAY, "year": 365 * DAY}


class Observations(NamedTuple):
    points: Points
    values: Floats  # (rows, columns)
    rows: Ints  # their numbers in the file
    zone: Zone

    def take(self, which: np.ndarray | slice) -> "Observations":
        return Observations(self.points[which], self.values[which], self.rows[which], self.zone)

    @property
    def numbers(self) -> Points:
        """The points as plain numbers, which compare several times as quickly as dates."""
        return self.points if self.points.dtype.kind == "f" else self.points.view(np.int64)

    def time(self, position: int) -> str:
        return written(self.points[position], self.zone)


def written(point: np.generic, zone: Zone) -> str:
    if not isinstance(point, np.datetime64):
        return f"{point:.12g}"
    stamp = pd.Timestamp(point) if zone is None else pd.Timestamp(point, tz="UTC").tz_convert(zone)
    return stamp.isoformat(" ").removesuffix(" 00:00:00")


def in_time_order(seen: Observations, notes: list[str]) -> Observations:
    earlier = seen.numbers[1:] < seen.numbers[:-1]
    if not earlier.any():
        return seen
    later = seen.numbers[1:] > seen.numbers[:-1]
    if not later.any():
        notes.append("The newest row comes first, so the order was reversed.")
        return seen.take(slice(None, None, -1))
    if (np.diff(seen.rows) > 0).all():
        odd = earlier if earlier.sum() <= later.sum() else later
        notes.append(f"Sorted the rows by time: the order breaks at {rows_named(seen.rows[1:][odd].tolist())}.")
    return seen.take(np.argsort(seen.points, kind="stable"))


def on_calendar(seen: Observations, request: Request, notes: list[str]) -> tuple[Calendar, Floats]:
    """The values at every step from the first time to the last. The observations are in time order."""
    if request.every is not None:
        calendar, positions = binned(seen.points, request.every, _ahead(seen), sundays=request.weeks == "cdc")
    else:
        fresh = np.concatenate([[True], seen.numbers[1:] != seen.numbers[:-1]])
        if request.aggregate is None and not fresh.all():
            raise _repeated(seen, fresh, request)
        calendar, positions = _inferred(seen if fresh.all() else seen.take(fresh), notes)
        positions = positions if fresh.all() else positions[np.cumsum(fresh) - 1]
    check_steps(
        int(positions[-1]) + 1, f"from {seen.time(0)} (row {seen.rows[0]}) to {seen.time(-1)} (row {seen.rows[-1]})"
    )
    values = seen.values
    if (positions[1:] == positions[:-1]).any():
        positions, values = _combined(seen, positions, request, notes)
    if seen.zone is None and (zone := _zone_that_changes(seen.points[np.isnan(seen.values[:, 0])])):
        notes.append(f"If the empty rows are times that the clocks skipped, name the zone, as in --timezone {zone}.")
    if len(positions) > positions[-1]:
        return calendar, values
    filled = np.full((positions[-1] + 1, values.shape[1]), np.nan)
    if request.empty_is_zero:
        filled[:, 0] = 0
        notes.append(f"{counted(len(filled) - len(positions), 'step')} with no rows became 0 (see --empty).")
    else:
        _note_absent(calendar, positions, seen.zone, notes)
        if request.aggregate == "sum" and request.empty is None and not request.cumulative:
            notes.append("If a step with no rows means that there was nothing to add, give --empty zero.")
    filled[positions] = values
    return calendar, filled


def time_index(calendar: Calendar, count: int, zone: Zone) -> Index:
    kind = calendar.points(np.arange(1)).dtype if zone is None else pd.DatetimeTZDtype("us", zone)
    return index_of(calendar, count, kind, "time")


def _ahead(seen: Observations) -> int:
    if seen.zone is None:
        return 0
    offset = pd.Timestamp(seen.points[0], tz="UTC").tz_convert(seen.zone).utcoffset()
    return round(offset.total_seconds()) * SECOND if offset else 0


def _inferred(seen: Observations, notes: list[str]) -> tuple[Calendar, Ints]:
    found = regular(seen.points, seen.zone)
    if found is None:
        raise _irregular(seen)
    count, length = len(found.positions), found.length
    if length > count + 30:
        gaps = np.diff(found.positions)
        at = int(gaps.argmax())
        stray = min(at + 1, count - at - 1) <= 2 and gaps[at] > max(30, length / 2)
        if stray or length > max(MOST_ABSENT * count, 100):
            timed = seen.points.dtype.kind == "M" and not stray and np.median(np.diff(seen.numbers)) < DAY
            records = " For records such as sales, give --every day and --aggregate sum or count." if timed else ""
            raise LagwiseError(
                f"The times jump from {seen.time(at)} (row {seen.rows[at]}) to {seen.time(at + 1)} "
                f"(row {seen.rows[at + 1]}), so {length - count:,} of {length:,} steps would be missing. Correct a "
                f"mistyped time, cut with --from or --to, or keep the gaps with --every {_step_word(seen)}.{records}"
            )
    if found.moved:
        notes.append("The times are nearly even, and each was moved to its step (see --every).")
    return found.calendar, found.positions


def _step_word(seen: Observations, quantile: float = 0.5) -> str:
    """A step for --every that holds that share of the gaps."""
    gaps = np.diff(seen.points)
    gaps = gaps[gaps.astype(bool)]
    if seen.points.dtype.kind == "f":
        size = np.quantile(gaps, quantile, method="lower") if len(gaps) else 1
        return np.format_float_positional(size, 3, fractional=False, trim="-")
    usual = np.quantile(gaps.view(np.int64), quantile, method="lower") if len(gaps) else DAY
    if SECOND * 60 < usual < SECOND * 3600 and usual % (60 * SECOND) == 0:
        return f"{usual // (60 * SECOND)}min"
    return next((word for word, size in _STEPS.items() if usual <= 1.15 * size), "year")


def _irregular(seen: Observations) -> LagwiseError:
    sizes = np.diff(seen.numbers)
    with np.errstate(all="ignore"):
        ratios = sizes / np.quantile(sizes, 0.5, method="lower")
        off = np.abs(ratios - np.maximum(np.round(ratios), 1))
    at = int((off > 0.11).argmax() if (off > 0.11).any() else (off > 0).argmax())
    zone = " If clock changes move them, give --timezone." if seen.zone else ""
    return LagwiseError(
        f"The times are not evenly spaced, as from {seen.time(at)} (row {seen.rows[at]}) to {seen.time(at + 1)} "
        f"(row {seen.rows[at + 1]}). Put them on a calendar, as with --every {_step_word(seen, 0.8)} and --aggregate "
        f"sum, mean or count, or give --time none to take the rows in order.{zone}"
    )


def _repeated(seen: Observations, fresh: np.ndarray, request: Request) -> LagwiseError:
    at = int(fresh.argmin())
    rows = seen.rows[seen.points == seen.points[at]].tolist()
    again = np.unique(seen.points[~fresh])
    more = (
        f", and so {'is' if len(again) == 2 else 'are'} {counted(len(again) - 1, 'other time')}"
        if len(again) > 1
        else ""
    )
    remedy = f"Combine them with --every {_step_word(seen)} and --aggregate sum, mean or count"
    if seen.zone is None and (zone := _zone_that_changes(again)):
        remedy = f"If the clocks went back then, name their zone, as in --timezone {zone}. {remedy} otherwise"
    elif 4 * np.count_nonzero(~fresh) > len(fresh):
        unused = [flag for flag, given in (("--time", request.time), ("--id-column", request.id_column)) if not given]
        remedy += f", or name the columns that tell the rows apart with {' or '.join(unused)}" if unused else ""
    return LagwiseError(f"The time {seen.time(at)} is repeated, in {rows_named(rows)}{more}. {remedy}.")


def _zone_that_changes(points: Points) -> str | None:
    """A zone whose clocks skip or repeat all of these times."""
    if points.dtype.kind == "f" or not len(points):
        return None
    if ((points.view(np.int64) // DAY) % 7 != 3).any():  # they all change on Sundays
        return None
    times = pd.DatetimeIndex(points)
    return next((zone for zone in _ZONES if times.tz_localize(zone, "NaT", "NaT").isna().all()), None)


def _combined(seen: Observations, positions: Ints, request: Request, notes: list[str]) -> tuple[Ints, Floats]:
    how = "last" if request.cumulative and request.every is not None else request.aggregate
    if how is None:
        at = int(np.diff(positions).argmin())
        raise LagwiseError(
            f"{seen.time(at)} (row {seen.rows[at]}) and {seen.time(at + 1)} (row {seen.rows[at + 1]}) fall in the same "
            f"step of --every {request.every}. Say how to combine them with --aggregate sum, mean or count."
        )
    groups = pd.DataFrame(seen.values).groupby(positions, sort=False)
    counts = groups.count().to_numpy()
    values = np.where(counts > 0, groups.agg("sum" if how == "count" else how).to_numpy(), np.nan)  # of ones
    notes.append(f"Took the {how} of the values in each {request.every or 'time'}.")
    sizes = counts[:, 0][counts[:, 0] > 0]
    if request.every is not None and (how == "sum" or request.cumulative) and len(sizes) and not request.empty:
        usual = np.median(sizes)
        if short := np.count_nonzero(sizes < 0.89 * usual):
            ends = [word for word, size in (("first", sizes[0]), ("last", sizes[-1])) if size < 0.89 * usual]
            among = f", including the {' and the '.join(ends)}" if ends else ""
            notes.append(f"{counted(int(short), 'sum')} had fewer than the usual {usual:.0f} values{among}.")
    return np.unique(positions), values


def _note_absent(calendar: Calendar, positions: Ints, zone: Zone, notes: list[str]) -> None:
    gaps = np.diff(positions) - 1
    at = int(gaps.argmax())
    first = calendar.points(positions[at : at + 1] + 1)
    where = f"{written(first[0], zone)}" if gaps[at] == 1 else f"{gaps[at]:,} from {written(first[0], zone)}"
    likely = _zone_that_changes(first) if zone is None else None
    change = f" If the clocks went forward then, name their zone, as in --timezone {likely}." if likely else ""
    notes.append(
        f"{counted(int(gaps.sum()), 'time')} absent from the file became missing values"
        f"{': ' if gaps.sum() == gaps[at] else '; the longest gap is '}{where}.{change}"
    )
