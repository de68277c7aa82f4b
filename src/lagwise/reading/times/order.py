"""Day first or month first, decided from the whole column."""

from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import listed
from lagwise.reading.cells import Cells
from lagwise.reading.phrases import quoted
from lagwise.reading.times.assembly import Points, Times
from lagwise.timeline.inference import regular

_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "my": "month first", "ym": "year first"}


class Candidate(NamedTuple):
    order: str
    times: Times
    notes: list[str]
    has_year: bool


def chosen(candidates: list[Candidate], cells: Cells, notes: list[str]) -> Candidate:
    """The one reading that makes dates of the most cells and, among those, a regular calendar."""
    faults = [int(np.isnat(each.times.points).sum()) for each in candidates]
    rivals = [each for each, count in zip(candidates, faults, strict=True) if count < len(cells)]
    left = _distinct([each for each, count in zip(candidates, faults, strict=True) if count == min(faults)])
    if len(left) > 1:
        left = _likeliest(left)
    if len(left) > 1:
        raise _unclear(left, cells)
    said = left[0].notes
    if len(_distinct(rivals)) > 1 and not any(map(str.isalpha, cells[0])):
        said = [f"Read the dates {_WORDS[left[0].order]}, the one order that fits (see --time-format).", *said]
    notes += said
    return left[0]


def _distinct(candidates: list[Candidate]) -> list[Candidate]:
    kept: list[Candidate] = []
    for each in candidates:
        if not any(np.array_equal(each.times.points, other.times.points, equal_nan=True) for other in kept):
            kept.append(each)
    return kept


def _likeliest(candidates: list[Candidate]) -> list[Candidate]:
    """Those that fill most of a calendar, to the clock or else to the day; then the plausible; then the complete."""
    for unit in ("us", "D"):
        filled = [(each, _filled(_distinct_times(each, unit))) for each in candidates]
        if regular := [pair for pair in filled if pair[1] > 0.5]:
            plausible = [pair for pair in regular if _is_plausible(pair[0])] or regular
            return [each for each, share in plausible if share == 1] or [each for each, _ in plausible]
    return [each for each in candidates if each.has_year and each.order != "ymd"] or candidates


def _distinct_times(candidate: Candidate, unit: str) -> Points:
    points = candidate.times.points
    return np.unique(points[~np.isnat(points)].astype(f"M8[{unit}]")).astype("M8[us]")


def _filled(points: Points) -> float:
    found = regular(points) if len(points) else None
    return len(points) / (int(found.positions[-1]) + 1) if found else 0.0


def _is_plausible(candidate: Candidate) -> bool:
    """Not a date without a year, nor one a year on an odd day, as 01/01/20 to 28/01/20 are with the year first."""
    days = _distinct_times(candidate, "D")
    yearly = len(days) > 1 and np.diff(days).min() > np.timedelta64(360, "D")
    odd_day = 12 < days[0].item().day < 28
    return candidate.has_year and not (yearly and (odd_day or candidate.order == "ymd"))


def _unclear(left: list[Candidate], cells: Cells) -> LagwiseError:
    one, other = (each.times.points for each in left[:2])
    at = int(((one != other) & ~(np.isnat(one) & np.isnat(other))).argmax())
    choices = [f"--time-format {each.order} for {each.times.points[at].astype('M8[D]')}" for each in left]
    return LagwiseError(
        f"The order of day, month and year is unclear in dates such as {quoted(cells[at])}. "
        f"Give {listed(choices, last='or')}."
    )
