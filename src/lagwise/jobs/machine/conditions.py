"""The healthy conditions that some records show, each with its norms, its limits and its modes.

One set of norms for several speeds would be wide enough to hide a fault at any of them.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine import detector, impacts
from lagwise.jobs.machine.changes import modes_of
from lagwise.jobs.machine.detector import LEAST_LIMITS, PARTS, RUN, Detector, Norms
from lagwise.jobs.machine.gauge import Gauge, Reading
from lagwise.jobs.machine.healthy import Window, unbroken
from lagwise.jobs.machine.learned import FEWEST_WINDOWS, Condition
from lagwise.jobs.machine.spectra import Scale, pooled, spectrum_of

Item = TypeVar("Item")

_MOST_CONDITIONS = 12  # each one slows the scoring
_MANY_RECORDS = 8  # fewer are taken to be one for each condition
_MANY_ALONE, _FEW_ALONE = 0.2, 0.05  # of the records, each in a condition of its own
_REACHES = [2 ** (step / 2) for step in range(1, 17)]  # of a condition, as scores under its first record
_MOST_WINDOWS = 2048  # that the norms are learned from
_SOME = 16  # windows or stretches, for what needs only a sample of them
_ODD = 2, 3  # times the upper quartile of the distances, in shape and in level
_MOST_ODD = 0.1  # of the windows; more than that is how the machine runs
_SETTLED = math.log(1.2)  # the most that the level may drift from the first quarter to the last
_SURE_TREND = 3.0  # standard errors of a rank correlation


def some(items: Sequence[Item], most: int = _SOME) -> Sequence[Item]:
    return items[:: math.ceil(len(items) / most)]


def sampled(healthy: Sequence[Window]) -> list[Window]:
    """Evenly spaced runs of them, if there are too many."""
    runs = np.array_split(np.arange(len(healthy)), max(len(healthy) // RUN, 1))
    return [healthy[index] for run in some(runs, _MOST_WINDOWS // RUN) for index in run]


class Group:
    """Windows of one condition, in order. `readings` has those that were `sampled`."""

    def __init__(self, gauge: Gauge, windows: Sequence[Window], readings: dict[Window, Reading]) -> None:
        self.windows, self._gauge = windows, gauge
        self._read = [window for window in windows if window in readings]
        self.readings = [readings[window] for window in self._read]

    @cached_property
    def _allowed(self) -> Floats:
        return detector.allowance(self._gauge, [window.deviations for window in some(self._read)])

    @cached_property
    def _norms(self) -> Norms:
        return detector.norms(self._gauge, self.readings, self._allowed)

    @cached_property
    def _held_out(self) -> Floats:
        return detector.held_out(self._gauge, self.readings, self._allowed)

    @cached_property
    def scales(self) -> list[Scale]:
        return pooled(stretch.scales for stretch in unbroken(self.windows))

    def distance(self, other: Group) -> float:
        """The score that the other's typical window would have here, at the least limits."""
        distances = [Detector(self._norms).measure(reading, -1) for reading in some(other.readings)]
        return float(np.median(np.divide(distances, LEAST_LIMITS).max(axis=1)))

    def odd(self) -> list[Window]:
        """A few windows far beyond the others, such as a knock or a stop, would widen the limits for good."""
        alone = self._held_out[:, [0, 2]]
        usual = np.maximum(np.quantile(alone, 0.75, axis=0), [LEAST_LIMITS.window, LEAST_LIMITS.level])
        odd = np.asarray((alone > _ODD * usual).any(axis=1))
        are_few = np.count_nonzero(odd) <= max(_MOST_ODD * len(odd), 1) and np.count_nonzero(~odd) >= FEWEST_WINDOWS
        return list(itertools.compress(self._read, odd)) if are_few else []

    def drift(self) -> float | None:
        """The ratio of the last quarter's level to the first's, if the level has a trend that matters."""
        levels = np.array([reading.log_rms for reading in self.readings])
        first, *_, last = map(np.median, np.array_split(levels, PARTS))
        trend = np.corrcoef(levels.argsort().argsort(), np.arange(len(levels)))[0, 1] * math.sqrt(len(levels) - 1)
        return math.exp(last - first) if abs(last - first) > _SETTLED and abs(trend) > _SURE_TREND else None

    def condition(self) -> Condition:
        gauge, spectrum = self._gauge, spectrum_of(self.scales)
        parts = [
            spectrum_of(pooled(stretch.scales for stretch in unbroken(self.windows[part[0] : part[-1] + 1])))
            for part in np.array_split(np.arange(len(self.windows)), PARTS)
        ]
        size = impacts.MOST_SAMPLES
        pieces = [
            stretch.values[max(end - size, 0) : end]
            for stretch in unbroken(self.windows)
            for end in range(len(stretch.values), 0, -size)
        ]
        longest = max(map(len, pieces))
        pieces = [piece for piece in pieces if len(piece) > longest / 2]
        each = [impacts.depths(piece, gauge.ar) for piece in some(pieces, 2 * _SOME)]
        depths = np.quantile(each, 0.9, axis=0, method="higher")  # the highest would grow with their number
        return Condition(self._norms, detector.limits(self._held_out), modes_of(spectrum, parts, gauge.length), depths)


def grouped(gauge: Gauge, healthy: Sequence[Window]) -> list[Group]:
    """The conditions, the largest first."""
    readings = {window: gauge.read(window.deviations, window.mean) for window in sampled(healthy)}
    each = (Group(gauge, list(run), readings) for _, run in itertools.groupby(healthy, lambda at: at.stretch.record))
    records: list[Group] = []
    short: list[Window] = []  # of records with too few windows to be told apart, which go together
    for record in each:
        if len(record.readings) < FEWEST_WINDOWS:
            short += record.windows
        else:
            records.append(record)
    if len((rest := Group(gauge, short, readings)).readings) >= FEWEST_WINDOWS:
        records, short = [*records, rest], []
    members = [[window for record in cluster for window in record.windows] for cluster in _alike(records)]
    members[0] += short
    return [Group(gauge, windows, readings) for windows in sorted(members, key=len, reverse=True)]


def _alike(records: Sequence[Group]) -> list[list[Group]]:
    """A record joins the nearest condition if it would be quiet there, or else starts one.

    The share of records that stand alone is the chance that the next healthy one is unlike them all (Good and Turing).
    Where that is large, the machine differs from day to day, and the conditions reach further until it is small.
    """

    def alone(clusters: list[list[Group]]) -> float:
        return sum(len(cluster) == 1 for cluster in clusters) / len(records)

    distance = cache(Group.distance)
    clusters = _clusters(records, distance, 1)
    if len(records) < _MANY_RECORDS or alone(clusters) <= _MANY_ALONE:
        return clusters
    wider = (_clusters(records, distance, reach) for reach in _REACHES)
    return next((each for each in wider if alone(each) <= max(_FEW_ALONE, 1 / len(records))), [list(records)])


def _clusters(records: Sequence[Group], distance: Callable[[Group, Group], float], reach: float) -> list[list[Group]]:
    clusters = [[records[0]]]
    for record in records[1:]:
        nearest = min(clusters, key=lambda cluster: distance(cluster[0], record))
        if distance(nearest[0], record) > reach and len(clusters) < _MOST_CONDITIONS:
            clusters.append([record])
        else:
            nearest.append(record)
    return clusters
