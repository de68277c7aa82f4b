"""A sampled signal in blocks, with whatever its source knows of its rate, its date and its channel."""

from __future__ import annotations

import math
import re
import reprlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.series import Floats, floats
from lagwise.reading.signals.clock import BLOCK, Clock, Setback, unit_in

Column = str | int  # a name, or a number from 1


class Channel(NamedTuple):
    """Which of its source's columns a signal is."""

    number: int = 1
    name: str = ""
    among: int = 1  # how many the source offers

    def differs_from(self, other: Channel) -> bool:
        """Names decide, or else numbers."""
        if self.among == other.among == 1:
            return False
        if self.name and other.name:
            return sensor_in(self.name) != sensor_in(other.name)
        return min(self.among, other.among) > 1 and self.number != other.number

    def found_in(self, columns: Sequence[Column]) -> Column | None:
        """The same sensor among another source's columns: by name, or by number if there are as many."""
        if not self.name:
            return self.number if self.number in columns and len(columns) == self.among else None
        return next((each for each in columns if sensor_in(str(each)) == sensor_in(self.name)), None)


def sensor_in(name: str) -> str:
    """A column's name less any long number within it, which tells files apart and not sensors, as in X097_DE_time."""
    return re.sub(r"\d{3,}(?=\D)", "", name)


class Signal(NamedTuple):
    blocks: Iterator[Floats]  # NaN is a missing sample
    rate: float | None  # in hertz
    name: str
    notes: tuple[str, ...] = ()
    start: datetime | None = None
    channel: Channel = Channel()
    setbacks: Sequence[Setback] = ()  # grows as the blocks are read

    def date(self, sample: int, assumed_rate: float) -> datetime | None:
        """What the signal's clock showed at a sample that has been read."""
        if self.start is None:
            return None
        rate = self.rate or assumed_rate
        seconds = sample / rate - sum(back.seconds for back in self.setbacks if back.sample <= sample)
        passed = timedelta(seconds=round(seconds, max(math.ceil(math.log10(rate)) + 1, 0)))
        try:
            return self.start + passed
        except (OverflowError, ValueError):
            return None


def clock_notes(signals: Iterable[Signal]) -> list[Note]:
    """On the first time that a clock went back, if any did."""
    setbacks = [(signal.name, back) for signal in signals for back in signal.setbacks]
    return [
        Note("monitor.clock_went_back", name=name, seconds=back.seconds, sample=back.sample, times=len(setbacks))
        for name, back in setbacks[:1]
    ]


class SeveralColumnsError(LagwiseError):
    """A source has several signals, and none was chosen."""

    columns: Sequence[Column] = ()


def several_columns(source: str, columns: Sequence[Column]) -> SeveralColumnsError:
    error = SeveralColumnsError(
        f"{source} has several columns of numbers: {reprlib.repr(list(columns))}. "
        "Choose one with --column, or give --column all."
    )
    error.columns = columns
    return error


def same_rate(one: float, other: float) -> bool:
    """Rates that come from rounded times are not exact."""
    return abs(one / other - 1) < 1e-3


def with_rate(signal: Signal, rate: float | None) -> Signal:
    """The signal at the rate that the user gave, which must not contradict its own."""
    if rate is None:
        return signal
    if signal.rate is not None and not same_rate(signal.rate, rate):
        raise LagwiseError(
            f"{signal.name} is sampled at {signal.rate:g} Hz by its own account, not at the {rate:g} Hz given. "
            "Leave out the rate; or, if its times are wrong, ignore them with --time none or y.to_numpy()."
        )
    return signal._replace(rate=rate)


def blocks_of(values: Any, name: str) -> Iterator[Floats]:
    """Of a one-dimensional array, which may be mapped from a file."""
    return (floats(name, values[start : start + BLOCK]) for start in range(0, len(values), BLOCK))


def series_signal(y: Any, name: str = "y") -> Signal:
    """An index of dates, durations, float seconds or numbers with a named unit gives the rate and the gaps."""
    values = floats(name, y)
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(y, pandas.Series | pandas.DataFrame) or len(y) < 2:
        return Signal(blocks_of(values, name), None, name)
    index = y.index.to_timestamp() if isinstance(y.index, pandas.PeriodIndex) else y.index
    unit = unit_in(str(index.name))
    if index.dtype.kind in "mM":
        seconds = floats("The index", (index - index[0]) / pandas.Timedelta(1, "s"))
    elif index.dtype.kind == "f" or (unit and index.dtype.kind in "iu"):
        seconds = floats("The index", index.to_numpy(float) * (unit or 1))
    else:
        return Signal(blocks_of(values, name), None, name)
    clock, start = Clock(seconds, name), index[0] if index.dtype.kind == "M" else None
    notes = (f"Times are in seconds from {index[0]}.",) if seconds[0] else ()
    return Signal(clock.spaced(seconds, values), clock.rate, name, notes, start, setbacks=clock.setbacks)
