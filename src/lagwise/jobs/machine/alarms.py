"""An alarm, and its diagnosis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from lagwise._base.front import Front
from lagwise.jobs.machine.changes import Change, Comparison
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.spectra import Scale, spectrum_of

_TEETH = 3  # of a comb: how far it distorts the peaks beside it


class Diagnosis:
    """An alarm's windows beside the healthy condition that they are most like."""

    def __init__(self, learned: Learned, condition: int, scales: list[Scale], mean: float) -> None:
        self.learned, self.condition, self.mean, self._scales = learned, learned.conditions[condition], mean, scales

    @cached_property
    def comparison(self) -> Comparison | None:
        """None if no window held a signal."""
        if not self._scales:
            return None
        modes = self.condition.modes
        alarmed = spectrum_of(self._scales[: len(modes.spectrum.scales)], modes.spectrum.orders)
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
        reach = _TEETH * self.impact_rate

        def stands(change: Change) -> bool:
            if change.before is None:
                return True
            nearest = min((abs(tooth - change.before.frequency) for tooth in teeth), default=0.0)
            return "frequency" in change.kinds and nearest > reach

        return tuple(replace(change, kinds=change.kinds[:1]) for change in changes if stands(change))

    def __repr__(self) -> str:
        return f"<Alarm: {self.cause}, {self.start:.10g} to {self.end:.10g} s>"
