"""A baseline, an alarm and the monitoring of a record, as blocks."""

import math

import numpy as np

from lagwise._base.phrases import counted
from lagwise.display.blocks import Block, Gap, Heading, Indented, Notes, Table, Words
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.changes import Change
from lagwise.jobs.machine.resonances import Resonance
from lagwise.jobs.machine.results import Alarm, Monitoring

MOST_CHANGES = 6
_MOST_MODES, _MOST_ALARMS = 12, 10
_CAUSES = {
    "spectrum": "the spectrum changed",
    "level": "the level changed",
    "clipped": "the signal is clipped; lower the gain",
    "silent": "the signal stands still; check the sensor and the machine",
}


def baseline_view(baseline: Baseline, *, notes: bool = True) -> list[Block]:
    modes = baseline.modes
    rows = [
        (number, hertz(mode.frequency), _percent(mode.damping_ratio), f"{mode.variance:.3g}")
        for number, mode in sorted(largest_modes(baseline).items())
    ]
    parts: list[Block] = [
        Heading(f"Baseline: AR({baseline.order}) at {baseline.rate:g} Hz, RMS {baseline.rms:.3g}"),
        Words(f"Learned from {baseline.n_windows:,} healthy windows of {baseline.window:.4g} s."),
        Gap(),
        Table(("Mode", "Frequency (Hz)", "Damping", "Variance"), rows, left=0) if rows else Words("It has no modes."),
    ]
    if len(modes) > len(rows):
        parts.append(Words(f"These are the largest {len(rows)} of {len(modes)} modes; --json and .modes give all."))
    return [*parts, Notes(baseline.notes if notes else ())]


def alarm_view(alarm: Alarm) -> list[Block]:
    until = ", still on at" if alarm.ongoing else " to"
    return _alarm(alarm, f"Alarm from {seconds(alarm.start)}{until} {seconds(alarm.end)}")


def raised_view(alarm: Alarm) -> list[Block]:
    """An alarm at the moment when it is raised."""
    return _alarm(alarm, f"Alarm raised, from {seconds(alarm.start)}")


def monitoring_view(result: Monitoring, *, notes: bool = True) -> list[Block]:
    longest = sorted(result.alarms, key=lambda alarm: -alarm.n_windows)[: _MOST_ALARMS - 1]
    listed = [alarm for alarm in result.alarms if alarm in (result.alarms[0], *longest)]
    parts: list[Block] = [block for alarm in listed for block in (*alarm_view(alarm), Gap())]
    if len(listed) < len(result.alarms):
        parts += [Words("These are the first alarm and the longest; --json and .alarms give all."), Gap()]
    return [*parts, Heading(verdict(result)), Notes(result.notes if notes else ())]


def verdict(result: Monitoring) -> str:
    scope = f"{counted(result.n_windows, 'window')} in {seconds(result.duration)}"
    if not result.alarms:
        return f"No alarm: {scope}, all within the limits."
    first = seconds(result.alarms[0].start)
    return f"ALARM, first at {first}: {result.n_alarmed:,} of {scope} were beyond the limits."


def _alarm(alarm: Alarm, title: str) -> list[Block]:
    facts = counted(alarm.n_windows, "window")
    if alarm.cause != "silent":
        level = 20 * math.log10(alarm.rms / alarm._baseline.rms)
        facts += f", score up to {alarm.score:.2f}, RMS {alarm.rms:.3g} ({level:+.1f} dB)"
    details: list[Block] = [Words(f"{facts}.")]
    if alarm.changes:
        rows = [_change_row(change, alarm._baseline) for change in alarm.changes[:MOST_CHANGES]]
        details.append(Table(("Mode", "Change", "Frequency (Hz)", "Damping", "Variance"), rows, left=2))
        if len(alarm.changes) > len(rows):
            details.append(Words(f"These are the main {len(rows)} of {len(alarm.changes)} changes."))
    elif alarm._comparison and alarm.cause == "spectrum":
        frequency, decibels = alarm._comparison.farthest(alarm._baseline.rate)
        details.append(Words(f"No mode stands out. The largest change is {decibels:+.1f} dB at {hertz(frequency)} Hz."))
    return [Words(f"{title}: {_CAUSES[alarm.cause]}", "alarm"), Indented(details)]


def _change_row(change: Change, baseline: Baseline) -> tuple[str, ...]:
    states = [mode for mode in (change.before, change.after) if mode]
    return (
        mode_name(change, baseline),
        ", ".join(change.kinds),
        " -> ".join(hertz(mode.frequency) for mode in states),
        " -> ".join(_percent(mode.damping_ratio) for mode in states),
        " -> ".join(f"{mode.variance:.3g}" for mode in states),
    )


def largest_modes(baseline: Baseline) -> dict[int, Resonance]:
    """Those that the table and the figure show, by their numbers, the largest first."""
    return dict(sorted(enumerate(baseline.modes, 1), key=lambda entry: -entry[1].variance)[:_MOST_MODES])


def mode_name(change: Change, baseline: Baseline) -> str:
    return str(baseline.modes.index(change.before) + 1) if change.before else "new"


def hertz(frequency: float) -> str:
    return np.format_float_positional(frequency, 4, fractional=False, trim="-")


def seconds(time: float) -> str:
    digits = 3 + max(-math.floor(math.log10(time)) - 1, 0) if time else 0
    return f"{np.format_float_positional(time, digits, trim='-')} s"


def _percent(ratio: float) -> str:
    return f"{100 * ratio:.2f}%" if ratio >= 5e-5 else "<0.01%"
