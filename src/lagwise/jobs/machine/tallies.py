"""Running summaries in bounded memory: the rows of the windows, and the row of each record."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from datetime import datetime
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats, frozen
from lagwise.jobs.machine.impacts import Comb, strongest
from lagwise.jobs.machine.judging import STATES, Verdict, grade

_MOST_ROWS = 2**17
COLUMNS = "start", "rms", "score", "state", "mean"  # of `Rows.table`; a state is its index
_WIDTH = len(COLUMNS)


class Score(NamedTuple):
    """One window. Its fields are the columns of `Monitoring.windows`."""

    start: float
    rms: float
    score: float
    alarm: bool
    state: str
    time: datetime | None


class RecordRow(NamedTuple):
    """One record. Its fields are the columns of `Monitoring.records`."""

    name: str
    time: datetime | None
    score: float = math.nan
    rms: float = math.nan
    kurtosis: float = math.nan
    impact_rate: float = math.nan
    alarm: bool = False
    state: str = "unscored"
    severity: float = math.nan
    grade: str = "unscored"


class Rows:
    """When there are too many, each row stands for `stride` windows, by their worst."""

    def __init__(self) -> None:
        self._values, self._count, self.stride = array("d"), 0, 1

    def add(self, start: float, verdict: Verdict) -> None:
        if self._count == _MOST_ROWS * self.stride:
            old = self._values
            self._values, self.stride = array("d"), 2 * self.stride
            for at in range(_WIDTH, len(old), 2 * _WIDTH):
                self._values += max(old[at - _WIDTH : at], old[at : at + _WIDTH], key=self._badness)
        row = array("d", (start, verdict.rms, verdict.score, STATES.index(verdict.state), verdict.mean))
        if self._count % self.stride:
            self._values[-_WIDTH:] = max(self._values[-_WIDTH:], row, key=self._badness)
        else:
            self._values += row
        self._count += 1

    @staticmethod
    def _badness(row: array[float]) -> tuple[float, float]:
        _, _, score, state, _ = row
        return min(state, 2), math.inf if math.isnan(score) else score

    def table(self) -> dict[str, Floats]:
        return dict(zip(COLUMNS, frozen(np.array(self._values).reshape(-1, _WIDTH)).T, strict=True))


class Tally:
    """Of the windows of one record."""

    def __init__(self, name: str, time: datetime | None, rate: float) -> None:
        self._name, self._time, self._rate = name, time, rate
        self.states: Counter[str] = Counter()
        self._score, self._squares = math.nan, 0.0
        self._kurtosis, self._severity, self._measured = 0.0, 0.0, 0  # two sums, and their count
        self._comb: Comb | None = None

    def add(self, verdict: Verdict) -> None:
        if verdict.state == "gap":
            return
        self.states[verdict.state] += 1
        self._squares += verdict.rms**2
        if verdict.values is None:
            return
        self._score = float(np.fmax(self._score, verdict.score))
        self._kurtosis += verdict.kurtosis
        self._severity += verdict.severity
        self._measured += 1
        if verdict.alarm:
            self._comb = strongest(self._comb, verdict.comb)

    def row(self, rate: float | None = None) -> RecordRow:
        """A lone record is told the `rate` of its alarms' impacts."""
        if not self.states:
            return RecordRow(self._name, self._time)
        state = next((state for state, _ in self.states.most_common() if state != "ok"), "ok")
        if self._comb:
            rate = self._comb.rate * self._rate
        severity = self._severity / self._measured if self._measured else math.nan
        return RecordRow(
            name=self._name,
            time=self._time,
            score=self._score,
            rms=math.sqrt(self._squares / self.states.total()),
            kurtosis=self._kurtosis / self._measured if self._measured else math.nan,
            impact_rate=rate or math.nan,
            alarm=state != "ok",
            state="impacts" if rate else state,
            severity=severity,
            grade=grade(state, severity),
        )
