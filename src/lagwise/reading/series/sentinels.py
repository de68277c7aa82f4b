"""Numbers that stand for a missing value, known by their behaviour: one value, repeated, far from all the rest."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.reading.cells import Mask
from lagwise.reading.notes import Doubt
from lagwise.reading.times.assembly import Points

# Behaviour cannot give away a code that stands once, or among very few values. These spellings do.
_SPELLED = re.compile(r"-?(9{2,}(\.9+)?|8{4,})|-?(1|9\.9+\d*|3\.4\d*)e\+[23]\d|-?3276[78]|65535")
_MOST_CODES = 3  # on one side, such as -999 for no reading and -888 for a faulty one
_FEWEST_OTHERS = 5  # distinct values; among fewer, any value is repeated and far from the rest
_FAR = 3  # interquartile ranges of the distinct values, which is 1.5 times the range of evenly spread ones
_FAR_BELOW_ZERO = 10  # usual steps between distinct values, for a negative value in a series that has no other
_NEARLY_ALL = 0.9
_MOST_OF_A_CYCLE = 0.75  # five days of seven are a pattern; a value that stands nearly everywhere is not


def note_codes(values: Floats, points: Points, notes: list[str]) -> None:
    """Casts doubt on each likely code. `points` are the times of the values."""
    for code in _codes(values):
        found = values == code
        text = f"{code:.15g}"
        if (code < 0 and _SPELLED.fullmatch(text)) or not _follows_calendar(found, points, ~np.isnan(values)):
            notes.append(
                Doubt(
                    f"The value {text} ({counted(int(found.sum()), 'time')}) looks like a code for a missing value, "
                    f"but was read as a number. If it is a code, give --missing {text}."
                )
            )


def _codes(values: Floats) -> Iterator[float]:
    ends = (np.fmin.reduce(values), np.fmax.reduce(values))
    if not any(_is_suspect(end, int(np.count_nonzero(values == end))) for end in ends):
        return
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    for order in (slice(None), slice(None, None, -1)):
        inward, often = distinct[order], counts[order]
        for size in range(min(_MOST_CODES, len(distinct) - 1), 0, -1):
            if all(map(_is_suspect, inward[:size], often)) and _stand_apart(inward[:size], inward[size:], values):
                yield from inward[:size].tolist()
                break


def _is_suspect(value: float, count: int) -> bool:
    return value != 0 and (count > 1 or _is_spelled(value))


def _is_spelled(value: float) -> bool:
    return _SPELLED.fullmatch(f"{value:.15g}") is not None


def _stand_apart(suspects: Floats, others: Floats, values: Floats) -> bool:
    """Both are distinct values, in order from the outermost."""
    with np.errstate(over="ignore", invalid="ignore"):
        gap = abs(others[0] - suspects[-1])
        alone_below_zero = suspects[-1] < 0 <= others.min()
        rest = values[(values >= others.min()) & (values <= others.max())]
        if all(map(_is_spelled, suspects)):
            low, high = np.quantile(rest, [0.01, 0.99])
            apart = max(low - suspects[-1], suspects[-1] - high) > high - low
            return len(rest) > 1 and bool(alone_below_zero or (apart and (len(suspects) == 1 or gap > high - low)))
        if alone_below_zero and suspects.tolist() == [-1] and others.max() > 10:
            return True
        if len(others) < _FEWEST_OTHERS or _is_a_staircase(rest):
            return False
        low, high = np.quantile(others, [0.25, 0.75])
        step = np.median(np.abs(np.diff(others)))
        deep = alone_below_zero and -suspects[-1] > _FAR_BELOW_ZERO * step
        return bool(deep or gap > _FAR * (high - low))


def _is_a_staircase(values: Floats) -> bool:
    """In prices, set rates and running totals, every value is repeated."""
    moving = values[values != 0]
    return bool(2 * np.count_nonzero(moving[1:] == moving[:-1]) > len(moving))


def _follows_calendar(found: Mask, points: Points, observed: Mask) -> bool:
    """Whether the value comes at certain places in a cycle, such as Sundays or each 1st, and nearly always there."""
    timed = observed & ~np.isnan(points)
    found, points = found[timed], points[timed]
    if np.count_nonzero(found) < 2:
        return False
    for turns, places in _cycles(points, found):
        own = np.unique(places[found])
        there = np.isin(places, own)
        if there.mean() <= _MOST_OF_A_CYCLE and found[there].mean() >= _NEARLY_ALL:
            visits = np.unique(np.column_stack([turns[found], places[found]]), axis=0)
            if len(visits) >= 2 * _NEARLY_ALL * len(own):  # one long outage comes to each place once
                return True
    return False


def _cycles(points: Points, found: Mask) -> Iterator[tuple[Points, Points]]:
    """For each cycle, the turn that each time is in, and its place in that turn."""
    if points.dtype.kind == "f":
        steps = np.unique(points, return_inverse=True)[1]
        gaps = np.diff(np.unique(steps[found]))
        for period in {7, 12, 24, int(gaps[0]) if len(gaps) > 2 else 4} - {1}:
            yield np.divmod(steps, period)
        return
    times = pd.DatetimeIndex(points)
    days, months, years = (points.astype(f"M8[{unit}]").view(np.int64) for unit in "DMY")
    day, hour = times.day.to_numpy(), times.hour.to_numpy()
    yield days, hour
    yield np.divmod(days, 7)
    yield days // 7, 24 * (days % 7) + hour
    yield months, day
    yield months, times.days_in_month.to_numpy() - day
    yield years, months % 12
    yield years, 32 * (months % 12) + day
