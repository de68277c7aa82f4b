"""What a healthy machine's signal is like."""

from __future__ import annotations

from typing import NamedTuple

from lagwise._base.series import Floats
from lagwise.jobs.machine.changes import Modes
from lagwise.jobs.machine.detector import Distances, Norms
from lagwise.jobs.machine.gauge import Gauge
from lagwise.reading.signals.signal import Channel

FEWEST_WINDOWS = 8
SHORTEST, LONGEST = 64, 2**18  # samples in a window


class Condition(NamedTuple):
    """One healthy way of running, such as a load or a speed."""

    norms: Norms
    limits: Distances
    modes: Modes
    depths: Floats  # of the lines in its envelope


class Learned(NamedTuple):
    """All that a baseline knows."""

    rate: float
    n_windows: int
    notes: tuple[str, ...]
    channel: Channel | None
    gauge: Gauge
    modes: Modes  # of all the conditions together
    conditions: tuple[Condition, ...]  # the commonest first
    warnings: tuple[str, ...] = ()  # those of the notes that call for another baseline; they are not saved
