"""An alarm, and its diagnosis."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from lagwise._base.front import Front
from lagwise.jobs.machine.changes import Change, Comparison
from lagwise.jobs.machine.impacts import Comb
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.spectra import Scale, Spectrum, spectrum_of

_TEETH = 3  # of a comb: how far it distorts the peaks beside it
_ON_TOOTH = 0.1  # of the rate: a peak this near a multiple of it may be a tooth


class Diagnosis:
    """An alarm's windows beside the healthy condition that they are most like."""

    def __init__(self, learned: Learned, condition: int, scales: list[Scale], mean: float, comb: Comb | None) -> None:
        self.learned, self.condition, self._scales = learned, learned.conditions[condition], scales
        self.mean, self.comb = mean, comb

    @cached_property
    def comparison(self) -> Comparison | None:
        """None if no window held a signal."""
        if not self._scales:
            return None
        modes = self.condition.modes
        scales, orders = self._scales[: len(modes.spectrum.scales)], modes.spectrum.orders
        # A basic baseline's order may be too low for its modes, and only the same order biases them alike.
        alarmed = Spectrum(scales, orders) if self.learned.gauge.basic else spectrum_of(scales, orders)
        return Comparison(modes, alarmed, self.learned.gauge.length)


@dataclass(frozen=True, eq=False, repr=False)
class Alarm(Front[Diagnosis]):
    """A stretch of windows beyond the limits."""

    start: float
    """In seconds from the start of the record. Several records are counted end to end."""
    end: float
    ongoing: bool
    """Whether it had not yet cleared at the end of the record, or when `on_alarm` was called."""
    cause: str
    """The commonest state of its windows; or "impacts", if they have a rate."""
    n_windows: int
    score: float
    """The highest of its windows; NaN if all were silent."""
    rms: float
    severity: float
    """The largest motion of its windows, as a multiple of the healthy one."""
    grade: str
    """ "notice", "warning" from a severity of 2, "danger" from 4, or "stopped"."""
    impact_rate: float | None
    """Of regular impacts that the healthy machine did not have, in hertz."""
    start_time: datetime | None
    """None unless the record is dated."""
    end_time: datetime | None
    record: str | None
    """The name of the record in which it began, if there are several."""
    _core: Diagnosis

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The modes that changed, appeared or vanished, the main one first.

        Empty for a silent, stopped or clipped signal. Regular impacts ring every mode, and their comb of new peaks
        distorts the old ones. So beside them, only those peaks are listed, and modes that moved well clear of them.
        """
        if self.cause in ("silent", "stopped", "clipped") or not self._core.comparison:
            return ()
        changes = self._core.comparison.changes(self._core.learned.rate)
        if self.impact_rate is None:
            return changes
        teeth = [change.after.frequency for change in changes if change.after and not change.before]
        rate = self.impact_rate

        def stands(change: Change) -> bool:
            if change.before is None or change.after is None:
                return change.before is None
            nearest = min((abs(tooth - change.before.frequency) for tooth in teeth), default=0.0)
            is_tooth = abs(math.remainder(change.after.frequency, rate)) < _ON_TOOTH * rate or "damping" in change.kinds
            return "frequency" in change.kinds and nearest > _TEETH * rate and not is_tooth

        return tuple(replace(change, kinds=change.kinds[:1]) for change in changes if stands(change))

    def __repr__(self) -> str:
        return f"<Alarm: {self.cause}, {self.start:.10g} to {self.end:.10g} s>"
