"""What a user asks for: events by name, and whether more events, calendar effects and lags are to be looked for."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import place
from lagwise.terms.events import KINDS, Event
from lagwise.timeline.locating import step_of

if TYPE_CHECKING:
    from lagwise.terms.coding import Lags
    from lagwise.terms.data import Data
    from lagwise.terms.holidays import NamedDays

EventsLike: TypeAlias = str | Iterable[Any]
Given: TypeAlias = tuple[Any, ...]  # a kind, a time, and perhaps a last time

_FORMS = "'auto', 'none' or a list such as [('shift', '1983-02'), ('outlier', '2020-03', '2020-06'), 'auto']"
_MOST_GIVEN = 1000  # columns


class Request(NamedTuple):
    """A model keeps it, so that an estimate on other data looks afresh."""

    given: tuple[Given, ...] = ()
    find: bool = False
    calendar: bool = False
    holidays: str | NamedDays | None = None
    lags: str | tuple[tuple[str, Lags], ...] = ()


def checked_events(given: Any) -> tuple[Given | str, ...]:
    """A user's `events`, as named ones and perhaps "auto". One may be written as the command does: "shift:1983-02"."""
    if not isinstance(given, Iterable) or isinstance(given, Mapping | bytes) or hasattr(given, "columns"):
        raise LagwiseError(f"events must be {_FORMS}, not {reprlib.repr(given)}.")
    entries = [given] if isinstance(given, str) else list(given)
    if len(entries) > 1 and isinstance(entries[0], str) and entries[0] in KINDS:
        entries = [entries]
    checked = list(dict.fromkeys(map(_entry, entries)))
    if "none" in checked and "auto" in checked:
        raise LagwiseError("events has both 'auto' and 'none'. Leave one of them out.")
    return tuple(each for each in checked if each != "none")


def _entry(entry: Any) -> Given | str:
    if isinstance(entry, str) and entry in ("auto", "none"):
        return entry
    parts = list(entry) if isinstance(entry, list | tuple) else []
    if isinstance(entry, str) and ":" in entry:
        kind, _, times = entry.partition(":")
        parts = [kind.strip(), *(time.strip() for time in times.split(".."))]
    if len(parts) not in (2, 3) or not isinstance(parts[0], str) or parts[0] not in KINDS:
        raise LagwiseError(
            f"{reprlib.repr(entry)} is no event. Give a kind (outlier, shift or fading), a time, and perhaps a last "
            "time: ('outlier', '2020-03', '2020-06') in Python, and outlier:2020-03..2020-06 in a command."
        )
    if len(parts) == 3 and parts[0] == "fading":
        raise LagwiseError(f"A fading change has no last time, but {reprlib.repr(entry)} gives one. Leave it out.")
    return parts[0], *(int(time) if isinstance(time, numbers.Integral) else str(time) for time in parts[1:])


def placed(given: Iterable[Given], data: Data) -> list[Event]:
    """On the steps of the data. One that the data cannot show is refused, or left out if they are a part."""
    events: dict[tuple[int, str], Event] = {}
    seen = np.flatnonzero(~np.isnan(data.series.values))
    for kind, *times in given:
        first, last = step_of(data.series, times[0]), step_of(data.series, times[-1], last=True)
        name = f"{kind} at {times[0]}" if len(times) == 1 else f"{kind} from {times[0]} to {times[1]}"
        if len(times) > 1 and last < first and max(first, last) > 0:
            raise LagwiseError(f"The {name} ends before it starts. Swap the two times.")
        last = max(first, last)
        stop = last + 1 if kind == "shift" and len(times) > 1 else None
        within = seen[(seen >= first) & ((seen <= last) if kind == "outlier" or stop is not None else True)]
        fault = _fault(kind, first, last, len(within), len(seen), len(data.series.values))
        if fault and data.cut is None:
            span = f"{place(data.series, 0)} to {place(data.series, len(data.series.values) - 1)}"
            raise LagwiseError(f"The {name} {fault} The series runs from {span}.")
        if kind == "outlier":
            steps = within.tolist()
        else:
            steps = [max(first, 0)] if 0 < len(within) < len(seen) and (first >= 0 or stop is not None) else []
        for step in steps:
            events[step, kind] = Event(step, kind, stop, True, place(data.series, step))
    if len(events) > _MOST_GIVEN:
        raise LagwiseError(
            f"The events cover {len(events):,} steps, and the limit is {_MOST_GIVEN:,}. Give a long stretch as a shift "
            "with a last time, or mark its values as missing."
        )
    return list(events.values())


def _fault(kind: str, first: int, last: int, within: int, observed: int, n: int) -> str:
    if first < 0 or first >= n:
        return "is outside the data, so its effect cannot be estimated. Check its time, or leave it out."
    if not within:
        return "has no observed value to show its effect. Leave it out."
    if kind == "shift" and within == observed:
        return "covers every value, so nothing shows what it changed. Check its time, or leave it out."
    if kind == "outlier" and last >= n:
        return "goes on past the data, and each of its steps needs a value. End it sooner, or give it as a shift."
    return ""
