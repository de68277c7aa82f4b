"""An alarm while it is open, in bounded memory."""

from __future__ import annotations

import math
from collections import Counter
from datetime import datetime
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.alarms import Alarm, Diagnosis
from lagwise.jobs.machine.detector import RUN
from lagwise.jobs.machine.impacts import MOST_SAMPLES, Comb, new_comb, strongest
from lagwise.jobs.machine.judging import STILL, VIBRATION, Verdict, grade
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.spectra import Scale, pooled, scales_of

_SUMMED_EVERY = 16  # of the stretches of a long alarm


class Seen(NamedTuple):
    """A window: its verdict and its place."""

    verdict: Verdict
    record: int
    name: str | None  # of the record, if there are several
    first: int  # its first sample, counted over all the records
    time: datetime | None
    end_time: datetime | None


class Episode:
    def __init__(self, first: Seen, learned: Learned) -> None:
        self._first = self._last = first
        self._learned, self._length = learned, learned.gauge.length
        self._states: Counter[str] = Counter()
        self._conditions: Counter[int] = Counter()
        self._score = self._severity = math.nan
        self._squares = self._means = 0.0
        self._held: list[Floats] = []  # windows that follow one another
        self._next = -1, -1  # the record and the first sample of the window that would continue them
        self._scales: list[Scale] = []
        self._stretches = 0
        self._comb: Comb | None = None  # the strongest so far

    def admits(self, state: str) -> bool:
        """A stop is an alarm of its own, and not the end of the damage before it."""
        return state in STILL if self._states["stopped"] else state != "stopped" or set(self._states) == {"silent"}

    def add(self, seen: Seen) -> None:
        """A window that alarms."""
        verdict, self._last = seen.verdict, seen
        self._states[verdict.state] += 1
        self._conditions[verdict.condition] += 1
        self._score = float(np.fmax(self._score, verdict.score))
        self._severity = float(np.fmax(self._severity, verdict.severity))
        self._squares += verdict.rms**2
        self._means += verdict.mean
        self._comb = strongest(self._comb, verdict.comb)
        if verdict.state not in STILL:
            self.include(seen)

    def include(self, seen: Seen) -> None:
        """A window that the diagnosis rests on."""
        # The modes of a basic baseline are blurred by its windows, and must be compared with their like.
        most = 1 if self._learned.gauge.basic else max(MOST_SAMPLES // self._length, RUN)
        if self._held and (self._next != (seen.record, seen.first) or len(self._held) >= most):
            self._stretches += 1
            # Both steps are slow. So a long alarm seeks impacts ever more rarely, and sums only some of its stretches.
            if len(self._held) < max(most, RUN) or self._stretches % _SUMMED_EVERY == 1:
                self._scales, self._comb = self._summed(look=(self._stretches - 1).bit_count() <= 1)
            self._held = []
        if seen.verdict.values is not None:
            self._held.append(seen.verdict.values)
            self._next = seen.record, seen.first + self._length

    def alarm(self, *, ongoing: bool) -> Alarm:
        scales, comb = self._summed(look=self._comb is None)
        count, hertz = self._states.total(), self._learned.rate
        cause = "impacts" if comb else self._states.most_common(1)[0][0]
        return Alarm(
            start=self._first.first / hertz,
            end=(self._last.first + self._length) / hertz,
            ongoing=ongoing,
            cause=cause,
            n_windows=count,
            score=self._score,
            rms=math.sqrt(self._squares / count),
            severity=self._severity,
            grade=grade(cause, self._severity),
            impact_rate=comb.rate * hertz if comb else None,
            start_time=self._first.time,
            end_time=self._last.end_time,
            record=self._first.name,
            _core=Diagnosis(self._learned, self._condition, scales, self._means / count, comb),
        )

    @property
    def _condition(self) -> int:
        return self._conditions.most_common(1)[0][0] if self._conditions else 0

    def _summed(self, *, look: bool) -> tuple[list[Scale], Comb | None]:
        """The scales and the impacts, with the windows that are held."""
        if not self._held:
            return self._scales, self._comb
        stretch, gauge, comb = np.concatenate(self._held), self._learned.gauge, None
        # The verdicts on snapshots bring their own combs. A basic baseline does not know which are healthy.
        look = look and self._first.name is None and not gauge.basic
        if look and self._states and self._states.most_common(1)[0][0] in VIBRATION:
            comb = new_comb(stretch, gauge.ar, self._learned.conditions[self._condition].depths)
        return pooled([self._scales, scales_of(stretch)]), strongest(self._comb, comb)
