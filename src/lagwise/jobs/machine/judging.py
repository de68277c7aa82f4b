"""The verdict on one window: its score, its state and its severity, under the healthy condition that suits it best."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine import impacts, windows
from lagwise.jobs.machine.detector import LEAST_LIMITS, Detector, Distances
from lagwise.jobs.machine.gauge import Reading
from lagwise.jobs.machine.learned import Learned

STATES = ("ok", "gap", "spectrum", "level", "clipped", "silent", "mean", "impacts", "stopped")
STILL = ("silent", "stopped")
VIBRATION = ("spectrum", "level", "impacts")  # the states in which impacts are looked for
WARNING, DANGER = 2.0, 4.0  # severities: 6 and 12 dB above health
_STOPPED = math.log(1 / 5)  # of the level of the quietest healthy condition
_SAME_RATE = 0.02  # rolling elements slip by up to this
_LOUDEST = 100.0  # the log of a rise, which keeps a score finite


class Verdict(NamedTuple):
    state: str
    score: float = math.nan
    rms: float = math.nan
    mean: float = math.nan
    kurtosis: float = math.nan
    severity: float = math.nan
    condition: int = 0
    age: int = 0  # how many windows ago its trouble began
    values: Floats | None = None  # the window with its gaps filled, unless it holds no signal
    comb: impacts.Comb | None = None  # of the part of a snapshot that it lies in

    @property
    def alarm(self) -> bool:
        return self.state not in ("ok", "gap")


def grade(state: str, severity: float) -> str:
    """ "ok", "notice", "warning" or "danger"; or "stopped", which says nothing of damage."""
    if state == "ok":
        return "ok"
    if state == "stopped":
        return "stopped"
    return "danger" if severity >= DANGER else "warning" if severity >= WARNING else "notice"


class Judge:
    """Judges one window after another."""

    def __init__(self, learned: Learned, threshold: float) -> None:
        self._gauge, self._conditions, self._threshold = learned.gauge, learned.conditions, threshold
        self._detectors = [Detector(condition.norms) for condition in learned.conditions]
        self._quietest = min(condition.norms.log_rms for condition in learned.conditions)
        self._rate = 0.0  # of the comb in the latest part of a snapshot

    def forget(self) -> None:
        """What follows owes nothing to the windows so far."""
        for detector in self._detectors:
            detector.forget()

    def snapshot(self, record: Iterable[Floats]) -> Iterator[Verdict]:
        """The verdicts on one of several records, whose envelope as a whole shows impacts too faint for a window.

        That search is slow. So of a long record it takes the first part, and those in or after any trouble.
        """
        suspect = True
        for part in _parts(map(self.verdict, record), max(impacts.MOST_SAMPLES // self._gauge.length, 1)):
            alarmed = any(verdict.state in VIBRATION for verdict in part)
            comb = self._comb(part, alarmed=alarmed) if suspect or alarmed else None
            suspect, before, self._rate = comb is not None, self._rate, comb.rate if comb else 0.0
            # Damage persists. A comb in quiet windows counts only if the search before found the same one.
            if comb and (alarmed or math.isclose(comb.rate, before, rel_tol=_SAME_RATE)):
                yield from (self._struck(verdict, comb) for verdict in part)
            else:
                yield from part

    def _comb(self, part: list[Verdict], *, alarmed: bool) -> impacts.Comb | None:
        running = [each for each in part if each.state in ("ok", *VIBRATION)]
        if self._gauge.basic or not running:
            return None
        stretch = np.concatenate([each.values for each in running])
        condition = self._conditions[Counter(each.condition for each in running).most_common(1)[0][0]]
        if alarmed:
            return impacts.new_comb(stretch, self._gauge.ar, condition.depths)
        # As the only evidence, a comb must be new to every condition. In a short stretch, chance deepens healthy ones.
        if 2 * len(stretch) < min(condition.modes.spectrum.length, impacts.MOST_SAMPLES):
            return None
        return impacts.new_comb(stretch, self._gauge.ar, np.max([each.depths for each in self._conditions], axis=0))

    def _struck(self, verdict: Verdict, comb: impacts.Comb) -> Verdict:
        if verdict.state not in ("ok", *VIBRATION):
            return verdict
        state = "impacts" if comb.score > self._threshold else verdict.state
        return verdict._replace(state=state, score=max(verdict.score, comb.score), comb=comb)

    def verdict(self, window: Floats) -> Verdict:
        if (centred := windows.centred(window)) is None:
            return Verdict("gap")
        deviations, mean = centred
        if windows.is_silent(deviations):
            return Verdict("silent", rms=0.0, mean=mean)
        deviations = windows.filled(deviations, self._gauge.ar)
        reading = self._gauge.read(deviations, mean)
        each = [self._scores(index, reading) for index in range(len(self._conditions))]
        index = min(range(len(each)), key=lambda at: max(each[at]))
        scores, state, age = each[index], "ok", 0
        score = self._score(index, scores, reading)
        if score > self._threshold:
            state = self._state(index, scores, reading, window)
            age = self._detectors[index].run_age() - 1 if scores.run > self._threshold else 0
        rms, severity = math.exp(reading.log_rms), self._severity(index, reading)
        return Verdict(state, score, rms, mean, reading.kurtosis, severity, index, age, deviations + mean)

    def _scores(self, index: int, reading: Reading) -> Distances:
        """Each distance over its limit."""
        limits = self._conditions[index].limits
        distances = self._detectors[index].measure(reading, self._threshold * limits.window)
        return Distances(*(far / limit for far, limit in zip(distances, limits, strict=True)))

    def _score(self, index: int, scores: Distances, reading: Reading) -> float:
        """The bands ignore the gain, but a failure raises them all. So beyond the limits, added power counts too."""
        if self._gauge.basic or max(scores) <= 1:
            return max(scores)
        rise = reading.log_rms - self._conditions[index].norms.log_rms - LEAST_LIMITS.level
        return max(*scores, max(scores.window, scores.run) * math.exp(2 * min(rise, _LOUDEST)))

    def _state(self, index: int, scores: Distances, reading: Reading, window: Floats) -> str:
        shape, each = max(scores.window, scores.run), self._detectors[index].scores
        # A new spectrum reshapes the envelope too, so its lines tell of impacts only while the bands are quiet.
        only_lines = shape > self._threshold >= shape * each[: self._gauge.bands].max() / max(each.max(), 1e-300)
        if not self._gauge.basic and reading.log_rms < self._quietest + _STOPPED:
            return "stopped"
        if windows.has_dropout(window):
            return "silent"
        if windows.is_clipped(window):
            return "clipped"
        if scores.mean > self._threshold and scores.mean == max(scores):
            return "mean"
        if scores.kurtosis > self._threshold or only_lines:
            return "impacts"
        return "spectrum" if shape > self._threshold else "level"

    def _severity(self, index: int, reading: Reading) -> float:
        """The motion as a multiple of the healthy one, by the fourth root of its fourth moment, which feels impacts."""
        norms = self._conditions[index].norms
        move = 0.0 if self._gauge.basic else reading.mean - norms.mean
        size = math.hypot(math.exp(reading.log_rms) * reading.kurtosis**0.25, move)
        return float(size / (math.exp(norms.log_rms) * norms.kurtosis**0.25))


def _parts(verdicts: Iterator[Verdict], size: int) -> Iterator[list[Verdict]]:
    """If the source fails, the verdicts so far come before its error."""
    part: list[Verdict] = []
    try:
        for verdict in verdicts:
            part.append(verdict)
            if len(part) == size:
                yield part
                part = []
    except (Exception, KeyboardInterrupt):
        yield part
        raise
    if part:
        yield part
