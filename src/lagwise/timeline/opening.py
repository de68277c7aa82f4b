"""Calendars with steps that never occur: closed weekdays, closed hours, or both."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lagwise.timeline.calendar import DAY, FIRST_MONDAY, SECOND, WEEK, Calendar, Ints, Placed
from lagwise.timeline.even import is_doubtful

_CHANCE = 0.01  # that gaps at random would empty whole days or hours. Below it, these are taken as closed.
_FULL = 0.9  # hours that differ from day to day need this share of their steps; quiet hours would pass for closed
_RARE = 0.25  # of the usual count: a day or hour that is seen less often may be a stray time


def on_open_times(ticks: Ints, *, strays: bool) -> Placed | None:
    """The hours, then the days, then single hours of the week are closed if they are empty too often for chance.

    With `strays`, a day or hour may be open though it is seen only rarely.
    """
    grain = math.gcd(int(np.gcd.reduce(np.diff(ticks))), DAY)
    if grain < SECOND or ticks[-1] - ticks[0] < 2 * DAY:
        return None
    first = int(ticks[0])
    origin = first - (first - FIRST_MONDAY) % WEEK + first % grain
    slots, per_day = (ticks - origin) // grain, DAY // grain
    seen, passed = _tallies(slots, per_day)
    hours = _open(seen.sum(axis=0), passed.sum(axis=0), strays)
    is_open = _open_days(slots // per_day, strays, per_day == 1 or not hours.all())[:, None] & hours
    if seen.sum() >= _FULL * passed[seen > 0].sum():
        is_open[is_open] = _open(seen[is_open], passed[is_open], strays)
    if is_open.all() or is_open.sum() < 2:
        return None
    calendar = Calendar("tick", WEEK, origin, tuple((grain * np.flatnonzero(is_open)).tolist()))
    positions = calendar.positions(ticks)
    start = int(positions[0])
    return Placed(calendar.shifted(start), positions - start, doubtful=is_doubtful(positions - start))


def _tallies(slots: Ints, per_day: int) -> tuple[Any, Any]:
    """Each (7, per_day): how often a slot of the week has a time, and how often the series passes it."""
    week = np.arange(7 * per_day)
    passed = (slots[-1] - week) // len(week) - (slots[0] - 1 - week) // len(week)
    return np.bincount(slots % len(week), minlength=len(week)).reshape(7, -1), passed.reshape(7, -1)


def _open_days(days: Ints, strays: bool, like_work: bool) -> Any:
    """(7,). Weekends are closed so often that one empty weekend is enough, if the times are `like_work`."""
    days = days[np.diff(days, prepend=-1) > 0]
    seen, passed = (each[:, 0] for each in _tallies(days, 1))
    is_open = np.ones(7, bool)
    if like_work and len(days) > 2 and passed[5:].all() and not seen[5:].any() and (np.diff(days) == 1).any():
        is_open[5:] = False
    is_open[is_open] = _open(seen[is_open], passed[is_open], strays)
    return is_open


def _open(seen: Any, passed: Any, strays: bool) -> Any:
    """Which phases of a cycle are open: those seen, if the others were each passed twice and are no accident."""
    empty, all_open = seen == 0, np.ones(len(seen), bool)
    if not empty.any() or passed[empty].min() < 2:
        return all_open
    if not strays and seen[~empty].min() < max(_RARE * np.median(seen[~empty]), 2):
        return all_open
    # If the times were drawn at random from the slots passed, all would miss some set of as many phases this often.
    times, slots = int(seen.sum()), int(passed.sum())
    chance = _log_choices(len(seen), int(empty.sum())) + _log_choices(int(passed[~empty].sum()), times)
    return ~empty if chance - _log_choices(slots, times) < math.log(_CHANCE) else all_open


def _log_choices(among: int, chosen: int) -> float:
    return math.lgamma(among + 1) - math.lgamma(chosen + 1) - math.lgamma(among - chosen + 1)
