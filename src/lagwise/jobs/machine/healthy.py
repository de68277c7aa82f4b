"""Healthy records in bounded memory, and the windows that they are cut into."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.jobs.machine import windows
from lagwise.jobs.machine.learned import LONGEST, SHORTEST
from lagwise.jobs.machine.resonances import blur
from lagwise.jobs.machine.spectra import Scale, scales_of, spectrum_of
from lagwise.reading.signals.records import Source
from lagwise.reading.signals.signal import Signal, same_rate

ENOUGH_WINDOWS = 16
_USUAL_LENGTH, _USUAL_SECONDS = 1024, 0.1  # of a window
_AMPLE_CYCLES = 64  # of the lowest mode, in a window that is made longer for its sake
_STRONG = 0.03  # of the variance, for a mode to have a say in the window
_MOST_UNSCORED = 0.1  # of a record, after its last whole window
_ASKED = 3  # stretches, about the window that their modes need
_MOST_SAMPLES = 2**24  # that are kept
_PIECES, _PIECES_IN_STRETCH = 8, 4  # that they are thinned by; and that are transformed at once


@dataclass(eq=False)
class Stretch:
    """Samples that follow one another in one record."""

    record: int
    values: Floats

    @cached_property
    def scales(self) -> list[Scale]:
        """With any gaps bridged roughly. Empty if it holds no signal."""
        known = np.flatnonzero(~np.isnan(self.values))
        if len(known) < SHORTEST or windows.is_silent(self.values):
            return []
        whole = len(known) == len(self.values)
        return scales_of(self.values if whole else np.interp(np.arange(len(self.values)), known, self.values[known]))


@dataclass(eq=False)
class Window:
    stretch: Stretch
    index: int  # in the stretch
    deviations: Floats
    mean: float


class Healthy(NamedTuple):
    first: Signal
    rate: float
    stretches: list[Stretch]
    samples: int  # that were read, kept or not


def gather(source: Source) -> Healthy:
    """Of long records it keeps evenly spaced pieces."""
    first = source.open(source.records[0])
    if first.rate is None:
        raise LagwiseError(
            f"The sampling rate of {first.name} is unknown. Give it in hertz, as in --rate 48000 or rate=48000."
        )
    signals = itertools.chain([first], map(source.open, source.records[1:]))
    kept: list[tuple[int, int, Floats]] = []
    samples, held, stride = 0, 0, 1
    for number, (record, piece) in enumerate(_pieces(signals, first.rate, first.name)):
        samples += len(piece)
        if number % stride == 0:
            kept.append((number, record, piece))
            held += len(piece)
        if held > _MOST_SAMPLES:
            stride *= 2
            kept = [entry for entry in kept if entry[0] % stride == 0]
            held = sum(len(entry[2]) for entry in kept)
    stretches = []
    for record, entries in itertools.groupby(kept, lambda entry: entry[1]):
        pieces, step = [entry[2] for entry in entries], _PIECES_IN_STRETCH if stride == 1 else 1
        stretches += [Stretch(record, np.concatenate(pieces[at : at + step])) for at in range(0, len(pieces), step)]
    return Healthy(first, first.rate, stretches, samples)


def _pieces(signals: Iterable[Signal], rate: float, first_name: str) -> Iterator[tuple[int, Floats]]:
    for record, signal in enumerate(signals):
        if signal.rate is not None and not same_rate(signal.rate, rate):
            raise LagwiseError(
                f"{signal.name} is sampled at {signal.rate:g} Hz, but {first_name} at {rate:g} Hz. "
                "Learn a baseline for each rate."
            )
        cut = windows.Windows(signal.blocks, _MOST_SAMPLES // _PIECES)
        yield from ((record, piece) for piece in cut)
        if len(cut.rest):
            yield record, cut.rest.copy()


def window_length(healthy: Healthy, window: float | None) -> int:
    """In samples. By default it holds enough cycles of the lowest strong resonance, if the records allow that."""
    rate = healthy.rate
    if window is not None:
        samples = finite("window", window, positive=True) * rate + 1e-6
        if not SHORTEST <= samples < LONGEST + 1:
            raise LagwiseError(
                f"A window of {window:g} s holds {samples:,.0f} samples at {rate:g} Hz, but needs {SHORTEST} to "
                f"{LONGEST:,}. Give it in seconds, from {1.001 * SHORTEST / rate:.4g} to {LONGEST / rate:.4g}."
            )
        return int(samples)
    lengths = sorted(len(stretch.values) for stretch in healthy.stretches) or [0]
    typical = lengths[len(lengths) // 2]
    longest = min(healthy.samples // ENOUGH_WINDOWS, typical, LONGEST)
    length = max(_USUAL_SECONDS * rate + 1e-6, _USUAL_LENGTH)
    if length < longest and (period := _longest_period(healthy.stretches)) * windows.FEWEST_CYCLES > length:
        length = 2 ** math.ceil(math.log2(_AMPLE_CYCLES * period))
    length = max(int(min(length, longest)), SHORTEST)
    if typical % length > _MOST_UNSCORED * typical:  # short snapshots are divided evenly
        length = typical // (typical // length + 1)
    return max(length, SHORTEST)


def _longest_period(stretches: Sequence[Stretch]) -> float:
    """Each stretch is asked alone: pooled, a tone whose speed differs between records would pass for a resonance."""
    periods = []
    for stretch in sorted(stretches, key=lambda each: -len(each.values))[:_ASKED]:
        if scales := stretch.scales:
            least = _STRONG * scales[0].autocovariances[0]
            strong = (pole for pole in spectrum_of(scales).poles if pole.variance > least and not pole.tone)
            # A drift or a step can pass for a heavily damped mode, whose place is as uncertain as it is wide.
            sure = (pole for pole in strong if blur(scales[0].length) < pole.decay and pole.error < 0.02 * pole.angle)
            periods.append(max((math.tau / pole.angle for pole in sure), default=0.0))
    return float(np.median(periods or [0.0]))


def usable_windows(stretches: Iterable[Stretch], length: int) -> list[Window]:
    """Those that hold a signal, perhaps with a few gaps."""
    usable = []
    for stretch in stretches:
        for index in range(len(stretch.values) // length):
            centred = windows.centred(stretch.values[index * length : (index + 1) * length])
            if centred and not windows.is_silent(centred[0]):
                usable.append(Window(stretch, index, *centred))
    return usable


def unbroken(chosen: Sequence[Window]) -> Iterator[Stretch]:
    """The stretches that complete windows join up to."""
    for (stretch, _), entries in itertools.groupby(enumerate(chosen), lambda at: (at[1].stretch, at[1].index - at[0])):
        run = [window for _, window in entries]
        if len(run) == len(stretch.values) // len(run[0].deviations) and not np.isnan(stretch.values).any():
            yield stretch
        else:
            yield Stretch(stretch.record, np.concatenate([window.deviations + window.mean for window in run]))
