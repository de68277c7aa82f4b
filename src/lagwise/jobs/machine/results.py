"""What monitoring finds: the score of each window, the alarms, and their form in JSON."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise._base.shown import Shown
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.changes import Change, Comparison
from lagwise.jobs.machine.resonances import Model

if TYPE_CHECKING:
    import pandas as pd

STATES = ("ok", "gap", "spectrum", "level", "clipped", "silent")  # all but the first two are alarms


class Score(NamedTuple):
    """One window. Its fields are the columns of `Monitoring.windows`."""

    start: float
    rms: float
    score: float
    alarm: bool
    state: str


@dataclass(frozen=True, eq=False, repr=False)
class Alarm(Shown):
    """A stretch of windows beyond the limits. Times are in seconds from the start of the record."""

    start: float
    end: float
    ongoing: bool
    """Whether it had not yet cleared at the end of the record, or when `on_alarm` was called."""
    cause: str
    """The commonest state of its windows: "spectrum", "level", "clipped" or "silent"."""
    n_windows: int
    score: float
    """The highest of its windows; NaN if all were silent."""
    rms: float
    _baseline: Baseline
    _autocovariances: Floats
    _included: int  # the windows that they are the mean of

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The modes that changed, appeared or vanished, the main one first. Empty for a silent or clipped signal."""
        return self._comparison.changes(self._baseline.rate) if self._comparison else ()

    @cached_property
    def _comparison(self) -> Comparison | None:
        if self.cause in ("silent", "clipped"):
            return None
        length, healthy, _, _, poles, wander = self._baseline._learned
        alarmed = Model(self._autocovariances, self._included, length, least=healthy.order)
        return Comparison(healthy, poles, wander, alarmed)

    def __repr__(self) -> str:
        return f"<Alarm: {self.cause}, {self.start:.10g} to {self.end:.10g} s>"


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring(Shown):
    """What `monitor` found in a record."""

    baseline: Baseline
    threshold: float
    alarms: tuple[Alarm, ...]
    """In order of time; empty if all is well."""
    n_windows: int
    """The windows that were judged, which leaves out those with gaps."""
    n_alarmed: int
    """Those of them that were beyond the limits."""
    duration: float
    """Of the record, in seconds."""
    notes: tuple[str, ...]
    _rows: Floats  # (rows, 4): start, rms, score, and the index of the state

    @property
    def windows(self) -> pd.DataFrame:
        """A row for each window: `start`, `rms`, `score`, `alarm` and `state`."""
        import pandas as pd

        start, rms, score, states = self._rows.T
        columns = start, rms, score, states >= 2, np.array(STATES)[states.astype(int)]
        return pd.DataFrame(dict(zip(Score._fields, columns, strict=True)))

    def __repr__(self) -> str:
        return f"<Monitoring: {self.n_alarmed:,} of {self.n_windows:,} windows alarmed>"


def baseline_data(baseline: Baseline) -> dict[str, Any]:
    """For JSON."""
    numbers = {name: getattr(baseline, name) for name in ("rate", "window", "n_windows", "order", "rms")}
    return {**numbers, "modes": [asdict(mode) for mode in baseline.modes], "notes": baseline.notes}


def monitoring_data(result: Monitoring) -> dict[str, Any]:
    """For JSON."""
    names = "start", "end", "ongoing", "cause", "n_windows", "score", "rms"
    alarms = [
        {name: getattr(alarm, name) for name in names} | {"changes": [asdict(change) for change in alarm.changes]}
        for alarm in result.alarms
    ]
    numbers = {name: getattr(result, name) for name in ("n_windows", "n_alarmed", "duration", "threshold", "notes")}
    return {"alarm": bool(alarms), **numbers, "alarms": alarms, "baseline": baseline_data(result.baseline)}
