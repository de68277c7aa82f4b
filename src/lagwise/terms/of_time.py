"""The terms that depend only on the step's number t, which counts from 1: a trend and sinusoids."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.series import frozen
from lagwise.process.writing.notation import decimal_text, power
from lagwise.timeline.clock import slots

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span

_MOST_CACHED = 20_000  # cells of one matrix


@dataclass(frozen=True)
class Trend:
    powers: tuple[int, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple("t" if each == 1 else f"t^{each}" for each in self.powers)

    @property
    def formulas(self) -> tuple[str, ...]:
        return tuple(power("t", each) for each in self.powers)

    def columns(self, span: Span) -> Floats:
        return _columns(span, self.powers, ())


@dataclass(frozen=True)
class Waves:
    """A sine and a cosine for each period. At period 2 the sine is zero, and is left out.

    For the calendar's own seasons, t counts the slots of its clock.
    """

    periods: tuple[float, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{wave}({period:.8g})" for wave, period in self._waves())

    @property
    def formulas(self) -> tuple[str, ...]:
        return tuple(f"{wave}(2*pi*t/{decimal_text(period)})" for wave, period in self._waves())

    def columns(self, span: Span) -> Floats:
        if span.series.axis is not None:
            clocks = [slots(span.series, period, span.start, span.stop) for period in self.periods]
            if any(clock is not None for clock in clocks):
                steps = np.arange(span.start, span.stop)
                times = ((steps if clock is None else clock) + 1.0 for clock in clocks)
                return np.column_stack(
                    [wave for pair in zip(times, self.periods, strict=True) for wave in waves(pair[0], pair[1:])]
                )
        return _columns(span, (), self.periods)

    def _waves(self) -> list[tuple[str, float]]:
        return [(wave, period) for period in self.periods for wave in (("cos",) if period == 2 else ("sin", "cos"))]


def waves(time: Any, periods: tuple[float, ...]) -> Iterator[Floats]:
    """The columns of `Waves`, at any times."""
    for period in periods:
        angle = 2 * np.pi * (time % period / period)
        yield from [np.cos(angle)] if period == 2 else [np.sin(angle), np.cos(angle)]


def _columns(span: Span, powers: tuple[int, ...], periods: tuple[float, ...]) -> Floats:
    small = (span.stop - span.start) * (len(powers) + 2 * len(periods)) <= _MOST_CACHED
    return (_cached if small else _computed)(span.start, span.stop, powers, periods)


def _computed(start: int, stop: int, powers: tuple[int, ...], periods: tuple[float, ...]) -> Floats:
    time = np.arange(start + 1.0, stop + 1)
    return frozen(np.column_stack([*(time**each for each in powers), *waves(time, periods)]))


_cached = lru_cache(maxsize=256)(_computed)
