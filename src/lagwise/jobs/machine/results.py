"""What monitoring finds, and its form in JSON."""

from __future__ import annotations

import bisect
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.deferred import pd
from lagwise._base.front import Front, core_of
from lagwise._base.series import Floats
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.baseline import Baseline, Baselines, ByColumn
from lagwise.jobs.machine.judging import STATES
from lagwise.jobs.machine.tallies import RecordRow
from lagwise.reading.signals.signal import Signal


class History(NamedTuple):
    rows: dict[str, Floats]  # of the windows
    records: tuple[RecordRow, ...]
    several: bool
    signals: tuple[tuple[int, Signal], ...]  # each after the samples of those before it, and without its blocks

    def dates(self, rate: float) -> list[datetime | None]:
        """Of the rows. Empty if no record is dated."""
        if not any(signal.start for _, signal in self.signals):
            return []
        offsets, samples = (
            [offset for offset, _ in self.signals],
            np.rint(self.rows["start"] * rate).astype(int).tolist(),
        )
        homes = (self.signals[bisect.bisect_right(offsets, sample) - 1] for sample in samples)
        return [signal.date(sample - offset, rate) for sample, (offset, signal) in zip(samples, homes, strict=True)]


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring(Front[History]):
    """What `monitor` found in a record, or in several."""

    baseline: Baseline
    threshold: float
    alarms: tuple[Alarm, ...]
    """In order of time; empty if all is well."""
    n_windows: int
    """The windows that were judged, which leaves out those with gaps."""
    n_alarmed: int
    """Those of them that were beyond the limits."""
    duration: float
    """Of the records together, in seconds."""
    notes: tuple[str, ...]
    _core: History

    @property
    def windows(self) -> pd.DataFrame:
        """A row for each window: `start`, `rms`, `score`, `alarm` and `state`; and `time`, if the record is dated."""
        rows = self._core.rows
        table = pd.DataFrame({name: rows[name] for name in ("start", "rms", "score")})
        table = table.assign(
            alarm=rows["state"] > STATES.index("gap"), state=np.array(STATES)[rows["state"].astype(int)]
        )
        dates = self._core.dates(self.baseline.rate)
        return table.assign(time=pd.Series(dates)) if dates else table

    @property
    def records(self) -> pd.DataFrame:
        """A row for each record: `name`, `time`, `score` (the highest), `rms`, `kurtosis` (3 for normal noise),
        `impact_rate`, `alarm`, `state`, `severity` (the mean) and `grade`."""
        return pd.DataFrame(list(self._core.records))

    def __repr__(self) -> str:
        return f"<Monitoring: {self.n_alarmed:,} of {self.n_windows:,} windows alarmed>"


class Monitorings(ByColumn[Monitoring]):
    """What `monitor` found in each of several columns, by its name or number."""

    @property
    def records(self) -> pd.DataFrame:
        """The columns' own tables, one under another, with `column` added."""
        return pd.concat([each.records.assign(column=column) for column, each in self.items()], ignore_index=True)


def as_data(result: Baseline | Monitoring | Baselines | Monitorings) -> dict[str, Any]:
    """For JSON."""
    if isinstance(result, Baseline):
        return {"baseline": _baseline_data(result)}
    if isinstance(result, Monitoring):
        return _monitoring_data(result)
    columns = {"columns": {column: as_data(result[column]) for column in result}}
    return (
        columns if isinstance(result, Baselines) else {"alarm": any(each.alarms for each in result.values())} | columns
    )


def _baseline_data(baseline: Baseline) -> dict[str, Any]:
    numbers = _picked(baseline, "rate", "window", "n_windows", "n_conditions", "order", "rms")
    return {**numbers, "modes": [asdict(mode) for mode in baseline.modes], "notes": baseline.notes}


def _monitoring_data(result: Monitoring) -> dict[str, Any]:
    names = "start", "end", "ongoing", "cause", "n_windows", "score", "rms", "severity", "grade", "impact_rate"
    alarms = [
        _picked(alarm, *names, "start_time", "end_time", "record") | {"changes": list(map(asdict, alarm.changes))}
        for alarm in result.alarms
    ]
    return {
        "alarm": bool(alarms),
        **_picked(result, "n_windows", "n_alarmed", "duration", "threshold", "notes"),
        "alarms": alarms,
        "records": [_picked(row, *RecordRow._fields) for row in core_of(result).records],
        "baseline": _baseline_data(result.baseline),
    }


def _picked(result: object, *names: str) -> dict[str, Any]:
    values = {name: getattr(result, name) for name in names}
    return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in values.items()}
