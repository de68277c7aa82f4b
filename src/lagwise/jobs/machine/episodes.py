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
from lagwise.jobs.machine.impacts import impact_rate
from lagwise.jobs.machine.judging import STILL, Verdict, grade
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.spectra import Scale, pooled, scales_of

_SUMMED_EVERY = 4
_MOST_HELD = 2**19  # samples, or a run of windows if that is more, before they are summed up
VIBRATION = ("spectrum", "level", "impacts")  # the states in which impacts are looked for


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
        self._rate: float | None = None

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
        if verdict.state not in STILL:
            self.include(seen)

    def include(self, seen: Seen) -> None:
        """A window that the diagnosis rests on."""
        # The modes of a basic baseline are blurred by its windows, and must be compared with their like.
        most = 1 if self._learned.gauge.basic else max(_MOST_HELD // self._length, RUN)
        if self._held and (self._next != (seen.record, seen.first) or len(self._held) >= most):
            self._stretches += 1
            # Both steps are slow. So a long alarm seeks impacts ever more rarely, and sums only some of its stretches.
            if len(self._held) < max(most, RUN) or self._stretches % _SUMMED_EVERY == 1:
                self._scales, self._rate = self._summed(look=(self._stretches - 1).bit_count() <= 1)
            self._held = []
        if seen.verdict.values is not None:
            self._held.append(seen.verdict.values)
            self._next = seen.record, seen.first + self._length

    def alarm(self, *, ongoing: bool) -> Alarm:
        scales, rate = self._summed(look=self._rate is None)
        count, hertz = self._states.total(), self._learned.rate
        cause = "impacts" if rate else self._states.most_common(1)[0][0]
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
            impact_rate=rate,
            start_time=self._first.time,
            end_time=self._last.end_time,
            record=self._first.name,
            _core=Diagnosis(self._learned, self._condition, scales, self._means / count),
        )

    @property
    def _condition(self) -> int:
        return self._conditions.most_common(1)[0][0] if self._conditions else 0

    def _summed(self, *, look: bool) -> tuple[list[Scale], float | None]:
        """The scales and the rate of impacts, with the windows that are held."""
        if not self._held:
            return self._scales, self._rate
        stretch, rate = np.concatenate(self._held), None
        if look and self._states and self._states.most_common(1)[0][0] in VIBRATION:
            rate = impacts_in(stretch, self._learned, self._condition)
        return pooled([self._scales, scales_of(stretch)]), rate or self._rate


def impacts_in(stretch: Floats, learned: Learned, condition: int) -> float | None:
    """Their rate, in hertz. A basic baseline does not know which are healthy."""
    if learned.gauge.basic:
        return None
    rate = impact_rate(stretch, learned.gauge.ar, learned.conditions[condition].depths)
    return rate and rate * learned.rate
