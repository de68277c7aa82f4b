"""Day first or month first, decided from the whole column."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Cells
from lagwise.reading.phrases import listed, quoted
from lagwise.reading.times.assembly import Times
from lagwise.reading.times.calendar import placed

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
    tests: tuple[Callable[[Candidate], bool], ...] = (_is_regular, _is_plausible, _is_complete)
    for test in tests:
        if len(left) > 1 and (test is _is_regular or all(map(_is_regular, left))):
            left = [each for each in left if test(each)] or left
    if len(left) > 1 and not any(map(_is_regular, left)):
        left = [each for each in left if each.has_year and each.order != "ymd"] or left
    if len(left) > 1:
        raise _unclear(left, cells)
    if len(_distinct(rivals)) > 1 and not any(map(str.isalpha, cells[0])):
        notes.append(f"Read the dates {_WORDS[left[0].order]}, the one order that fits; --time-format overrides this.")
    notes += left[0].notes
    return left[0]


def _distinct(candidates: list[Candidate]) -> list[Candidate]:
    kept: list[Candidate] = []
    for each in candidates:
        if not any(np.array_equal(each.times.points, other.times.points, equal_nan=True) for other in kept):
            kept.append(each)
    return kept


def _days(candidate: Candidate) -> np.ndarray:
    points = candidate.times.points
    return np.unique(points[~np.isnat(points)].astype("M8[D]")).astype("M8[us]")


def _filled(candidate: Candidate) -> float:
    """The share of its calendar that a reading fills."""
    days = _days(candidate)
    found = placed(days) if len(days) else None
    return len(days) / (int(found.positions[-1]) + 1) if found else 0.0


def _is_regular(candidate: Candidate) -> bool:
    return _filled(candidate) > 0.5


def _is_complete(candidate: Candidate) -> bool:
    return _filled(candidate) == 1


def _is_plausible(candidate: Candidate) -> bool:
    """Not a date without a year, nor one a year on a day such as the 20th, which is what 01/01/20 to 28/01/20 can be."""
    days = _days(candidate)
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
