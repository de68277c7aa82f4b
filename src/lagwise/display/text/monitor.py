"""A baseline, an alarm and the monitoring of records, as blocks."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np

from lagwise._base.front import core_of
from lagwise._base.phrases import counted, listed
from lagwise.display.blocks import Block, Gap, Heading, Indented, Notes, Table, Words, spaced
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.changes import Change
from lagwise.jobs.machine.resonances import Resonance
from lagwise.jobs.machine.results import Monitoring
from lagwise.jobs.machine.tallies import RecordRow

MOST_CHANGES = 6
_MOST_MODES, _MOST_ALARMS, _MOST_RECORDS = 12, 10, 30
_HUMP = 0.15  # a peak with more damping is more likely several modes, or a filter, than one resonance
_UNITS = (86_400, "days"), (3600, "h"), (60, "min")
_CAUSES = {
    "spectrum": "the spectrum changed",
    "level": "the level changed",
    "mean": "the mean moved",
    "impacts": "impacts or sudden jumps",
    "clipped": "the signal is clipped; lower the gain",
    "silent": "the signal stands still; check the sensor and the machine",
    "stopped": "the machine has stopped, or its sensor has come off",
}


def baseline_view(baseline: Baseline, *, notes: bool = True) -> list[Block]:
    modes = baseline.modes
    rows = [
        (number, _frequency(mode), _damping(mode), f"{mode.variance:.3g}", _kind(mode))
        for number, mode in sorted(largest_modes(baseline).items())
    ]
    conditions = f", in {baseline.n_conditions} different conditions" if baseline.n_conditions > 1 else ""
    header = "Mode", "Frequency (Hz)", "Damping", "Variance", "Kind"
    parts: list[Block] = [
        Heading(f"{baseline_title(baseline)}, RMS {baseline.rms:.3g}"),
        Words(f"Learned from {baseline.n_windows:,} healthy windows of {_length(baseline.window)}{conditions}."),
        Gap(),
        Table(header, rows, left=0) if rows else Words("It has no modes."),
    ]
    if len(modes) > len(rows):
        parts.append(Words(f"These are the largest {len(rows)} of {len(modes)} modes; --json and .modes give all."))
    return [*parts, Notes(baseline.notes if notes else ())]


def baseline_title(baseline: Baseline) -> str:
    rate = baseline.rate
    return f"Baseline: AR({baseline.order}) at " + (f"{rate:g} Hz" if rate >= 1 else f"steps of {_length(1 / rate)}")


def alarm_view(alarm: Alarm) -> list[Block]:
    until = ", still on at" if alarm.ongoing else " to"
    end = _date(alarm.end_time) if alarm.end_time else seconds(alarm.end)
    is_counted = alarm.record is not None and alarm.end_time is None  # seconds over several records say little
    extent = (", still on" if alarm.ongoing else "") if is_counted else f"{until} {end}"
    return _alarm(alarm, f"Alarm from {beginning(alarm)}{extent}")


def raised_view(alarm: Alarm) -> list[Block]:
    """An alarm at the moment when it is raised."""
    return _alarm(alarm, f"Alarm raised, from {beginning(alarm)}")


def monitoring_view(result: Monitoring, *, notes: bool = True) -> list[Block]:
    longest = sorted(result.alarms, key=lambda alarm: -alarm.n_windows)[: _MOST_ALARMS - 2]
    shown = [alarm for alarm in result.alarms if alarm in (result.alarms[0], *longest, result.alarms[-1])]
    sections = [_records(core_of(result).records) if core_of(result).several else [], *map(alarm_view, shown)]
    if len(shown) < len(result.alarms):
        sections.append([Words("These are the first alarm, the last and the longest; --json and .alarms give all.")])
    return [*spaced([*sections, [Heading(verdict(result))]]), Notes(result.notes if notes else ())]


def by_column_view(results: Mapping[str, Baseline | Monitoring], *, notes: bool = True) -> list[Block]:
    sections: list[list[Block]] = []
    for column, each in results.items():
        view = baseline_view(each, notes=notes) if isinstance(each, Baseline) else monitoring_view(each, notes=notes)
        sections.append([Heading(f"Column {column}"), Indented(view)])
    return spaced([*sections, [Heading(words)] if (words := columns_verdict(results)) else []])


def columns_verdict(results: Mapping[str, Baseline | Monitoring]) -> str:
    """Empty for baselines."""
    scored = {column: each for column, each in results.items() if isinstance(each, Monitoring)}
    if alarmed := [column for column, each in scored.items() if each.alarms]:
        return f"ALARM in {len(alarmed)} of {counted(len(scored), 'column')}: {listed(alarmed)}."
    return f"No alarm in {counted(len(scored), 'column')}." if scored else ""


def verdict(result: Monitoring) -> str:
    history = core_of(result)
    scope, alarmed = f"{counted(result.n_windows, 'window')} in {_duration(result.duration)}", result.n_alarmed
    if history.several:
        scope = counted(sum(row.state != "unscored" for row in history.records), "record")
        alarmed = sum(row.alarm for row in history.records)
    if not result.alarms:
        return f"No alarm: {scope}, all within the limits."
    first = next((alarm for alarm in result.alarms if alarm.cause != "stopped"), result.alarms[0])
    words = f"ALARM, first at {beginning(first)}: {alarmed:,} of {scope} were beyond the limits."
    grades = {alarm.grade for alarm in result.alarms}
    if worst := next((grade for grade in ("danger", "warning") if grade in grades), None):
        words += f" The severity reached the {worst} level."
    if result.alarms[-1].cause == "stopped" and result.alarms[-1].ongoing:
        words += " The machine has stopped."
    elif grades == {"stopped"}:
        words += " The machine only stopped for a time."
    return words


def _records(records: Sequence[RecordRow]) -> list[Block]:
    """Of many, those where the grade changes, and the last."""
    shown = list(records)
    if len(records) > _MOST_RECORDS:
        turns = [row for before, row in pairwise(records[:-1]) if row.grade != before.grade]
        shown = [
            records[0],
            *turns[: _MOST_RECORDS // 2],
            *turns[_MOST_RECORDS // 2 :][-_MOST_RECORDS // 2 :],
            records[-1],
        ]
    header = "Record", "State", "Grade", "Score", "Severity", "RMS", "Kurtosis", "Impacts (Hz)"
    rows = [
        (
            row.name,
            row.state,
            row.grade,
            *map(_number, (row.score, row.severity, row.rms, row.kurtosis, row.impact_rate)),
        )
        for row in shown
    ]
    blocks: list[Block] = [Table(header, rows, left=3)]
    if len(shown) < len(records):
        blocks.append(Words(f"Of {len(records):,} records, these change the grade; --output and .records give all."))
    return blocks


def _alarm(alarm: Alarm, title: str) -> list[Block]:
    diagnosis = core_of(alarm)
    healthy, facts = diagnosis.condition.norms, counted(alarm.n_windows, "window")
    if alarm.cause != "silent":
        level = 20 * (math.log(alarm.rms) - healthy.log_rms) / math.log(10)
        facts += f", score up to {alarm.score:.2f}, RMS {alarm.rms:.3g} ({level:+.1f} dB)"
    if alarm.cause not in ("silent", "stopped"):
        facts += f", severity up to {alarm.severity:.1f} ({alarm.grade})"
    details: list[Block] = [Words(f"{facts}.")]
    if alarm.cause == "mean":
        details.append(Words(f"The mean is {diagnosis.mean:.4g}, and was {healthy.mean:.4g} in health."))
    elif changes := told_changes(alarm):
        rows = [_change_row(change, Baseline(diagnosis.learned)) for change in changes[:MOST_CHANGES]]
        details.append(Table(("Mode", "Change", "Frequency (Hz)", "Damping", "Variance"), rows, left=2))
        if len(changes) > len(rows):
            details.append(Words(f"These are the main {len(rows)} of {len(changes)} changes."))
    elif diagnosis.comparison and alarm.cause == "spectrum":
        frequency, decibels = diagnosis.comparison.farthest(diagnosis.learned.rate)
        details.append(Words(f"No mode stands out. The largest change is {decibels:+.1f} dB at {hertz(frequency)} Hz."))
    cause = f"impacts at {hertz(alarm.impact_rate)} Hz" if alarm.impact_rate else _CAUSES[alarm.cause]
    return [Words(f"{title}: {cause}", "alarm"), Indented(details)]


def _change_row(change: Change, baseline: Baseline) -> tuple[str, ...]:
    states = [mode for mode in (change.before, change.after) if mode]
    return (
        mode_name(change, baseline),
        ", ".join(change.kinds),
        " -> ".join(hertz(mode.frequency) for mode in states),
        " -> ".join(_damping(mode, with_error=False) for mode in states),
        " -> ".join(f"{mode.variance:.3g}" for mode in states),
    )


def told_changes(alarm: Alarm) -> list[Change]:
    """The rate of impacts says all that the teeth of their comb would."""
    return [change for change in alarm.changes if change.before or not alarm.impact_rate]


def largest_modes(baseline: Baseline) -> dict[int, Resonance]:
    """Those that the table and the figure show, by their numbers, the largest first."""
    return dict(sorted(enumerate(baseline.modes, 1), key=lambda entry: -entry[1].variance)[:_MOST_MODES])


def mode_name(change: Change, baseline: Baseline) -> str:
    """The number of the nearest mode: each of several conditions has modes of its own."""
    if change.before is None:
        return "new"
    gaps = [abs(mode.frequency - change.before.frequency) for mode in baseline.modes]
    return str(gaps.index(min(gaps)) + 1) if gaps else ""


def beginning(alarm: Alarm) -> str:
    return _date(alarm.start_time) if alarm.start_time else alarm.record or seconds(alarm.start)


def hertz(frequency: float) -> str:
    return np.format_float_positional(frequency, 4, fractional=False, trim="-")


def seconds(time: float) -> str:
    digits = 3 + max(-math.floor(math.log10(time)) - 1, 0) if time else 0
    return f"{np.format_float_positional(time, digits, trim='-')} s"


def _duration(time: float) -> str:
    return _length(time) if time >= 7200 else seconds(time)


def _length(time: float) -> str:
    size, unit = next(((size, unit) for size, unit in _UNITS if time >= 2 * size), (1, "s"))
    return f"{time / size:.{5 if size == 1 else 3}g} {unit}"


def _date(time: datetime) -> str:
    return time.isoformat(" ", "milliseconds" if time.microsecond else "seconds")


def _number(value: float) -> str:
    return "" if math.isnan(value) else np.format_float_positional(value, 3, fractional=False, trim="-")


def _kind(mode: Resonance) -> str:
    return "tone" if mode.tone else "hump" if mode.damping_ratio > _HUMP else "resonance"


def _frequency(mode: Resonance) -> str:
    """To the first digit of its error."""
    decimals = max(-math.floor(math.log10(mode.frequency_error)), 0)
    return f"{mode.frequency:.{decimals}f} ± {mode.frequency_error:.{decimals}f}"


def _damping(mode: Resonance, *, with_error: bool = True) -> str:
    if not mode.resolved:
        return f"< {math.ceil(1e4 * (mode.damping_ratio + 2 * mode.damping_error)) / 100:.2f}%"
    decimals = 2 if mode.damping_error >= 5e-5 else 4
    error = f" ± {100 * mode.damping_error:.{decimals}f}%" if with_error else ""
    return f"{100 * mode.damping_ratio:.{decimals}f}%{error}"
