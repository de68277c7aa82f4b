"""The terms that depend only on the step's number t, which counts from 1: a trend and sinusoids."""

from __future__ import annotations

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
_BLOCK = 128  # steps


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
        clocks = [slots(span.series, period, span.start, span.stop) for period in self.periods if span.series.axis]
        if all(clock is None for clock in clocks):
            return _columns(span, (), self.periods)
        blocks = []
        for period, clock in zip(self.periods, clocks, strict=True):
            places = np.arange(span.start, span.stop) if clock is None else clock
            first = int(places.min())
            blocks.append(waves(first, int(places.max()) + 1, (period,))[places - first])
        return np.hstack(blocks)

    def _waves(self) -> list[tuple[str, float]]:
        return [(wave, period) for period in self.periods for wave in (("cos",) if period == 2 else ("sin", "cos"))]


def waves(start: int, stop: int, periods: tuple[float, ...]) -> Floats:
    """The columns of `Waves` for these steps, from 0.

    Each angle is a whole number of blocks plus a rest, so that one product takes the place of a sine and a cosine.
    """
    cycles = np.array(periods)

    def turns(times: Any) -> Any:
        return np.exp(-2j * np.pi * (times[:, None] % cycles / cycles))

    skipped = start % _BLOCK
    blocks, rests = turns(np.arange(start - skipped, stop, _BLOCK)), 1j * turns(np.arange(1, _BLOCK + 1))
    pairs = (blocks[:, None] * rests).reshape(-1, len(periods))[skipped : skipped + stop - start]  # sine + i cosine
    columns: Floats = pairs.view(float)
    return np.delete(columns, 2 * periods.index(2), axis=1) if 2 in periods else columns


def _columns(span: Span, powers: tuple[int, ...], periods: tuple[float, ...]) -> Floats:
    small = (span.stop - span.start) * (len(powers) + 2 * len(periods)) <= _MOST_CACHED
    return (_cached if small else _computed)(span.start, span.stop, powers, periods)


def _computed(start: int, stop: int, powers: tuple[int, ...], periods: tuple[float, ...]) -> Floats:
    time = np.arange(start + 1.0, stop + 1)
    return frozen(waves(start, stop, periods) if periods else np.column_stack([time**each for each in powers]))


_cached = lru_cache(maxsize=256)(_computed)
