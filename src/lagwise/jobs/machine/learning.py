"""`learn_baseline`: the model, the norms and the limits of alarms, from a healthy record."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from lagwise._base.arguments import finite, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise._base.series import Floats, SeriesLike
from lagwise.jobs.machine import detector, windows
from lagwise.jobs.machine.baseline import FEWEST_WINDOWS, LONGEST, SHORTEST, Baseline, Learned
from lagwise.jobs.machine.changes import wander
from lagwise.jobs.machine.detector import Bands, Detector, Distances
from lagwise.jobs.machine.resonances import Model
from lagwise.reading.signal import Signal

_PARTS = 4  # of the record; each is held out in turn
_ENOUGH_WINDOWS = 16
_USUAL_LENGTH, _USUAL_SECONDS = 1024, 0.1  # of a window
_USUAL_ORDER, _HIGHEST_ORDER = 200, 1000
_MOST_SAMPLES, _MOST_WINDOWS = 2**23, 2048  # that are kept of a long record


def learn_baseline(
    y: SeriesLike | Iterator[Any] | PathLike,
    *,
    rate: float | None = None,
    window: float | None = None,
    order: int | None = None,
    column: str | int | None = None,
    time: str | int | None = None,
) -> Baseline:
    """Learns a machine's modes, and the limits of its alarms, from a healthy record.

    `y` is a series, an iterator over blocks of samples, or a file: text, gzip or WAV, or "-" for standard input.
    `rate` is in hertz; a WAV file, a time column or a time index gives its own. `window` is in seconds: by default
    0.1 s, but at least 1024 samples if the record is long enough. `order` is that of the autoregression, by default
    chosen by AIC up to 200. `column` and `time` choose from a file, by name or by number from 1.
    """
    return learn(windows.as_signal(y, rate, column, time), window, order)


def learn(signal: Signal, window: float | None, order: int | None) -> Baseline:
    if signal.rate is None:
        raise LagwiseError(
            f"The sampling rate of {signal.name} is unknown. Give it in hertz, as in --rate 48000 or rate=48000."
        )
    length, blocks = _window_length(signal.blocks, signal.rate, window)
    lags = min(_USUAL_ORDER, length // 8)
    if order is not None:
        order = whole(f"For windows of {length:,} samples, the order", order, 0, min(length // 4, _HIGHEST_ORDER))
        lags = max(lags, order)
    notes = list(signal.notes)
    healthy = _mended(_usable(windows.Windows(blocks, length), length, signal.name, notes), lags)
    record = _Record(healthy, lags, order)
    distances = record.held_out()
    odd = _odd(distances)
    if odd.any():
        notes.append(f"{odd.sum():,} of the healthy windows stood far out from the rest, and were left out.")
        record = _Record(list(itertools.compress(healthy, ~odd)), lags, order)
        distances = record.held_out()
    learned = record.learned(detector.limits(distances))
    return Baseline(signal.rate, len(record.windows), (*notes, *_cautions(record, learned.limits)), learned)


def _window_length(blocks: Iterator[Floats], rate: float, window: float | None) -> tuple[int, Iterable[Floats]]:
    """The samples in a window, and the blocks again. The default depends on whether the record is short."""
    if window is not None:
        samples = finite("window", window, positive=True) * rate + 1e-6
        if not SHORTEST <= samples < LONGEST + 1:
            raise LagwiseError(
                f"A window of {window:g} s holds {samples:,.0f} samples at {rate:g} Hz, but needs {SHORTEST} to "
                f"{LONGEST:,}. Give it in seconds, from {1.001 * SHORTEST / rate:.4g} to {LONGEST / rate:.4g}."
            )
        return int(samples), blocks
    length = int(min(max(_USUAL_SECONDS * rate + 1e-6, _USUAL_LENGTH), LONGEST))
    first, count = [], 0
    for block in blocks:
        first.append(block.copy())  # the source may reuse its memory
        count += len(block)
        if count >= _ENOUGH_WINDOWS * length:
            break
    return max(min(length, count // _ENOUGH_WINDOWS), SHORTEST), itertools.chain(first, blocks)


def _usable(source: windows.Windows, length: int, name: str, notes: list[str]) -> list[Floats]:
    """The centred windows that hold a signal. Of a long record, evenly spaced runs of them."""
    most = max(min(_MOST_SAMPLES // length, _MOST_WINDOWS), 4 * detector.RUN)
    kept: list[tuple[int, Floats]] = []
    usable, stride = 0, 1
    for window in source:
        deviations = windows.centred(window)
        if deviations is None or windows.is_silent(deviations):
            continue
        run, usable = usable // detector.RUN, usable + 1
        if run % stride == 0:
            kept.append((run, deviations))
        if len(kept) > most:
            stride *= 2
            kept = [entry for entry in kept if entry[0] % stride == 0]
    unusable = source.samples // length - usable
    if usable < FEWEST_WINDOWS:
        others = f", and {unusable:,} that are silent or have gaps" if unusable else ""
        raise LagwiseError(
            f"A baseline needs at least {FEWEST_WINDOWS} windows of {length:,} samples, but {name} has {usable}"
            f"{others} ({source.samples:,} samples). Give a longer healthy record, or a shorter window."
        )
    if unusable:
        notes.append(f"{unusable:,} of the healthy windows were silent or had gaps, and were left out.")
    if stride > 1:
        notes.append(f"The baseline uses {len(kept):,} of the {usable:,} healthy windows, spread over the record.")
    return [deviations for _, deviations in kept]


def _mended(gappy: Sequence[Floats], lags: int) -> list[Floats]:
    """Fills the gaps from a model, and fits the model to the filled windows, in turn."""
    complete = [window for window in gappy if not np.isnan(window).any()]
    if len(complete) == len(gappy):
        return complete
    rounds = 1 if len(complete) >= FEWEST_WINDOWS else 4
    mended = complete if rounds == 1 else [np.nan_to_num(window) for window in gappy]
    for _ in range(rounds):
        ar = _Record(mended, lags, None).model.ar
        mended = [windows.filled(window, ar) for window in gappy]
    return mended


class _Record:
    """Complete, centred, healthy windows, in order."""

    def __init__(self, healthy: list[Floats], lags: int, order: int | None) -> None:
        self.windows, self._length = healthy, len(healthy[0])
        self._gammas = np.array([windows.autocovariances(window, lags) for window in healthy])
        self._parts = np.array_split(np.arange(len(healthy)), _PARTS)
        self.model = self._fit(np.arange(len(healthy)), order)

    def _fit(self, chosen: Any, order: int | None) -> Model:
        return Model(self._gammas[chosen].mean(axis=0), len(chosen), self._length, order=order)

    def held_out(self) -> Floats:
        """(windows, 3): the distances of each window from a model and norms that were fitted without its part."""
        distances = []
        for part in self._parts:
            rest = np.delete(np.arange(len(self.windows)), part)
            bands = Bands(self._length, self._fit(rest, self.model.order).ar)
            judge = Detector(bands, detector.norms(bands, [self.windows[index] for index in rest]))
            measured = np.array([judge.measure(self.windows[index], np.inf) for index in part])
            measured[:, 1] *= np.sqrt(max(detector.RUN / len(part), 1))  # a short part cannot fill a run
            distances.append(measured)
        return np.concatenate(distances)

    def learned(self, limits: Distances) -> Learned:
        norms = detector.norms(Bands(self._length, self.model.ar), self.windows)
        strays = wander(self.model.poles, [self._fit(part, self.model.order) for part in self._parts])
        return Learned(self._length, self.model, norms, limits, self.model.poles, strays)


def _odd(distances: Floats) -> Any:
    """A few windows far beyond the others, such as a knock or a dropout, would widen the limits for good."""
    alone = distances[:, [0, 2]]
    usual = np.maximum(np.quantile(alone, 0.75, axis=0), np.take(detector.LEAST_LIMITS, [0, 2]))
    odd = (alone > 2 * usual).any(axis=1)
    return odd & (np.count_nonzero(~odd) >= FEWEST_WINDOWS)


def _cautions(record: _Record, limits: Distances) -> Iterator[str]:
    if len(record.windows) < _ENOUGH_WINDOWS:
        yield f"The limits rest on only {len(record.windows)} healthy windows. A longer record makes them surer."
    if (clipped := sum(map(windows.is_clipped, record.windows))) > len(record.windows) / 20:
        yield f"{clipped:,} of the healthy windows look clipped, which distorts the modes. Record at a lower gain."
    if (np.divide(limits, detector.LEAST_LIMITS) > 3).any():
        yield "The healthy record is not steady, so the limits are wide. Learn one baseline for each speed and load."
