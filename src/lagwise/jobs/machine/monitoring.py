"""`monitor`: a machine's signal against its baseline, window by window."""

from __future__ import annotations

import math
import os
from array import array
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise._base.series import Floats, SeriesLike, frozen
from lagwise.jobs.machine import windows
from lagwise.jobs.machine.baseline import BASELINE, Baseline
from lagwise.jobs.machine.detector import RUN, Bands, Detector, Distances, log_rms
from lagwise.jobs.machine.results import STATES, Alarm, Monitoring, Score
from lagwise.reading.signal import Signal, same_rate
from lagwise.storage import envelope as stored

_QUIET = 5  # windows without an alarm that end one
_MOST_ALARMS, _MOST_ROWS = 1000, 2**17


def monitor(
    y: SeriesLike | Iterator[Any] | PathLike,
    baseline: Baseline | PathLike,
    *,
    rate: float | None = None,
    threshold: float = 1.0,
    column: str | int | None = None,
    time: str | int | None = None,
    on_alarm: Callable[[Alarm], object] | None = None,
) -> Monitoring:
    """Scores a record against a baseline, or the file of a saved one, in constant memory.

    `y`, `rate`, `column` and `time` are as in `learn_baseline`. A window alarms when its score passes `threshold`;
    1 is the limit that the baseline learned. `on_alarm` is called as each alarm is raised, and again when it clears.
    """
    if isinstance(baseline, str | os.PathLike):
        baseline = stored.load(baseline, BASELINE)
    if not isinstance(baseline, Baseline):
        raise LagwiseError(
            f"baseline must come from learn_baseline, or be the file of a saved one, not a {type(baseline).__name__}."
        )
    if on_alarm is not None and not callable(on_alarm):
        raise LagwiseError(f"on_alarm must be a function that takes an alarm, not {on_alarm!r}.")
    watch = Watch(windows.as_signal(y, rate, column, time), baseline, threshold)
    for event in watch.events():
        if on_alarm and isinstance(event, Alarm):
            on_alarm(event)
    return watch.result()


class Watch:
    """One pass over a signal. There is a result at any point of it."""

    def __init__(self, signal: Signal, baseline: Baseline, threshold: float) -> None:
        if signal.rate is not None and not same_rate(signal.rate, baseline.rate):
            raise LagwiseError(
                f"{signal.name} is sampled at {signal.rate:g} Hz, but the baseline at {baseline.rate:g} Hz. "
                "Resample the record, or learn a baseline at its rate."
            )
        self._threshold = finite("threshold", threshold, positive=True)
        self._signal, self._baseline, self._learned = signal, baseline, baseline._learned
        self._limits = Distances(*(self._threshold * limit for limit in self._learned.limits))
        self._windows = windows.Windows(signal.blocks, self._learned.length)
        self._detector = Detector(Bands(self._learned.length, self._learned.model.ar), self._learned.norms)
        self._recent: deque[tuple[int, Floats]] = deque(maxlen=RUN)  # windows since the last that alarmed
        self._episode: _Episode | None = None
        self._alarms: list[Alarm] = []
        self._unlisted = 0
        self._states: Counter[str] = Counter()
        self._rows = _Rows()
        assumed = f"No rate was given for {signal.name}, so the baseline's {baseline.rate:g} Hz is assumed."
        self.opening_notes = signal.notes if signal.rate else (*signal.notes, assumed)

    @property
    def judged(self) -> int:
        return self._states.total() - self._states["gap"]

    def events(self) -> Iterator[Score | Alarm]:
        """The score of each window, and an alarm when one is raised and when it clears."""
        for index, window in enumerate(self._windows):
            score, deviations, age = self._scored(index, window)
            self._states[score.state] += 1
            self._rows.add(score)
            yield score
            if score.alarm:
                yield from self._raise(index, score, deviations, age)
            elif deviations is not None:
                self._recent.append((index, deviations))
                if self._episode and len(self._recent) >= _QUIET:
                    yield self._clear(self._episode)

    def _scored(self, index: int, window: Floats) -> tuple[Score, Floats | None, int]:
        """The score, the window's complete deviations if it has any, and how many windows ago its trouble began."""
        start, deviations = self._time(index), windows.centred(window)
        if deviations is None:
            return Score(start, math.nan, math.nan, False, "gap"), None, 0
        if windows.is_silent(deviations):
            return Score(start, 0.0, math.nan, True, "silent"), None, 0
        deviations = windows.filled(deviations, self._learned.model.ar)
        distances = self._detector.measure(deviations, self._limits.window)
        alone, run, level = (far / limit for far, limit in zip(distances, self._learned.limits, strict=True))
        score, state, age = max(alone, run, level), "ok", 0
        if score > self._threshold:
            state = "spectrum" if max(alone, run) > self._threshold else "level"
            state = "silent" if windows.has_dropout(window) else "clipped" if windows.is_clipped(window) else state
            age = self._detector.run_age() - 1 if run > self._threshold else 0
        return Score(start, math.exp(log_rms(deviations)), score, state != "ok", state), deviations, age

    def _raise(self, index: int, score: Score, deviations: Floats | None, age: int) -> Iterator[Alarm]:
        """Opens an alarm, dated back by `age` windows, or adds to the open one."""
        earlier = list(self._recent)[-age:] if age else []
        self._recent.clear()
        first = earlier[0][0] if earlier else index
        episode = self._episode or _Episode(first, len(self._learned.model.autocovariances) - 1)
        for _, window in earlier:
            episode.include(window)
        episode.add(index, score, deviations)
        if self._episode is None:
            self._episode = episode  # only now, so that an interrupted stream never ends on an empty alarm
            yield self._alarm(episode, ongoing=True)

    def _clear(self, episode: _Episode) -> Alarm:
        self._episode = None
        self._alarms.append(self._alarm(episode, ongoing=False))
        if len(self._alarms) > _MOST_ALARMS:
            del self._alarms[_MOST_ALARMS // 2]
            self._unlisted += 1
        return self._alarms[-1]

    def _alarm(self, episode: _Episode, *, ongoing: bool) -> Alarm:
        count = episode.states.total()
        return Alarm(
            start=self._time(episode.first),
            end=self._time(episode.last + 1),
            ongoing=ongoing,
            cause=episode.states.most_common(1)[0][0],
            n_windows=count,
            score=episode.score,
            rms=math.sqrt(episode.squares / count),
            _baseline=self._baseline,
            _autocovariances=episode.autocovariances / max(episode.included, 1),
            _included=episode.included,
        )

    def _time(self, index: int) -> float:
        return index * self._learned.length / self._baseline.rate

    def result(self) -> Monitoring:
        if not self.judged:
            found = f"only {self._windows.samples:,} samples"
            if self._states["gap"]:
                found = f"more than {windows.MOST_MISSING:.0%} of the samples missing in every window"
            raise LagwiseError(
                f"Nothing could be scored: {self._signal.name} has {found}. "
                f"Give at least one unbroken window of {self._learned.length:,} samples."
            )
        still_open = [self._alarm(self._episode, ongoing=True)] if self._episode else []
        return Monitoring(
            baseline=self._baseline,
            threshold=self._threshold,
            alarms=(*self._alarms, *still_open),
            n_windows=self.judged,
            n_alarmed=self.judged - self._states["ok"],
            duration=self._windows.samples / self._baseline.rate,
            notes=(*self.opening_notes, *self._notes()),
            _rows=self._rows.table(),
        )

    def _notes(self) -> Iterator[str]:
        if gaps := self._states["gap"]:
            yield f"{gaps:,} of the windows had over {windows.MOST_MISSING:.0%} of their samples missing and no score."
        if rest := self._windows.samples % self._learned.length:
            yield f"The last {rest:,} samples are less than a window, and have no score."
        if self._unlisted:
            yield f"Only the first and last {_MOST_ALARMS // 2} alarms are kept, not the {self._unlisted:,} between."
        if self._rows.stride > 1:
            yield f"Each row of the windows' table, and point of the plot, is the worst of {self._rows.stride} windows."


class _Episode:
    """The running sums of an open alarm."""

    def __init__(self, first: int, lags: int) -> None:
        self.first = self.last = first
        self.states: Counter[str] = Counter()
        self.score, self.squares = math.nan, 0.0
        self.autocovariances, self.included = np.zeros(lags + 1), 0

    def add(self, index: int, score: Score, deviations: Floats | None) -> None:
        self.last, self.score = index, float(np.fmax(self.score, score.score))
        self.states[score.state] += 1
        self.squares += score.rms**2
        if deviations is not None and score.state != "silent":
            self.include(deviations)

    def include(self, deviations: Floats) -> None:
        self.autocovariances += windows.autocovariances(deviations, len(self.autocovariances) - 1)
        self.included += 1


class _Rows:
    """The scores, in bounded memory: when there are too many, each row stands for `stride` windows, by their worst."""

    def __init__(self) -> None:
        self._values, self._count, self.stride = array("d"), 0, 1

    def add(self, score: Score) -> None:
        if self._count == _MOST_ROWS * self.stride:
            old = self._values
            self._values, self.stride = array("d"), 2 * self.stride
            for at in range(0, len(old), 8):
                self._values += max(old[at : at + 4], old[at + 4 : at + 8], key=self._badness)
        row = array("d", (score.start, score.rms, score.score, STATES.index(score.state)))
        if self._count % self.stride:
            self._values[-4:] = max(self._values[-4:], row, key=self._badness)
        else:
            self._values += row
        self._count += 1

    @staticmethod
    def _badness(row: array[float]) -> tuple[float, float]:
        return min(row[3], 2), math.inf if math.isnan(row[2]) else row[2]

    def table(self) -> Floats:
        return frozen(np.array(self._values).reshape(-1, 4))
