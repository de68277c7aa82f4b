"""`monitor`: a machine's signal against its baseline, window by window."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, overload

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.files import PathLike
from lagwise._base.phrases import listed
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.baseline import Baseline, Baselines, as_baseline
from lagwise.jobs.machine.results import Monitoring, Monitorings
from lagwise.jobs.machine.watch import Watch
from lagwise.reading.signals.records import Source, source_of


@overload
def monitor(
    y: Any,
    baseline: Baseline,
    *,
    rate: float | None = ...,
    threshold: float = ...,
    column: str | int | None = ...,
    time: str | int | None = ...,
    on_alarm: Callable[[Alarm], object] | None = ...,
) -> Monitoring: ...
@overload
def monitor(
    y: Any,
    baseline: PathLike | Mapping[Any, Baseline | PathLike],
    *,
    rate: float | None = ...,
    threshold: float = ...,
    column: str | int | Sequence[str | int] | None = ...,
    time: str | int | None = ...,
    on_alarm: Callable[[Alarm], object] | None = ...,
) -> Any: ...
def monitor(
    y: Any,
    baseline: Baseline | PathLike | Mapping[Any, Baseline | PathLike],
    *,
    rate: float | None = None,
    threshold: float = 1.0,
    column: str | int | Sequence[str | int] | None = None,
    time: str | int | None = None,
    on_alarm: Callable[[Alarm], object] | None = None,
) -> Monitoring | Monitorings:
    """Scores records against a baseline, in constant memory.

    Args:
        y: One record or several, as for `learn_baseline`.
        baseline: From `learn_baseline`, or the file of a saved one; or a mapping of columns to those.
        rate: In hertz. A record that gives none is taken to have the baseline's.
        threshold: A window alarms above this score. 1 is the limit that the baseline learned.
        column: By name or by number from 1. By default the baseline's own; or with several baselines, all of theirs.
        time: A file's column of times, or "none" to ignore them.
        on_alarm: Called as each alarm is raised, and again when it clears.

    Returns:
        A `Monitoring`; or `Monitorings`, a mapping, for several columns.

    Raises:
        LagwiseError: If the record cannot be read, has another rate or holds no whole window. Of several records, a
            bad one is passed over with a warning. Whatever error ends a record midway, its attribute `monitoring` has
            the result up to there.

    Example:
        >>> import lagwise as lw
        >>> baseline = lw.learn_baseline(lw.ARMA(ar=[1.6, -0.96]).simulate(40_000, seed=1), rate=1000)
        >>> result = lw.monitor(lw.ARMA(ar=[1.68, -0.96]).simulate(10_000, seed=2), baseline)
        >>> change = result.alarms[0].changes[0]
        >>> change.kinds, round(change.before.frequency), round(change.after.frequency)
        (('frequency',), 98, 86)
    """
    if on_alarm is not None and not callable(on_alarm):
        raise LagwiseError(f"on_alarm must be a function that takes an alarm, not {on_alarm!r}.")
    watches = watches_of(source_of(y, rate, time), as_baseline(baseline), column, threshold)
    try:
        for watch in watches.values():
            for event in watch.events():
                if on_alarm and isinstance(event, Alarm):
                    on_alarm(event)
    except BaseException as stop:
        if any(watch.judged for watch in watches.values()):
            vars(stop)["monitoring"] = result_of({key: watch for key, watch in watches.items() if watch.judged})
            stop.add_note("The scores up to here are in this error's attribute `monitoring`.")
        raise
    result = result_of(watches)
    for sentence in dict.fromkeys(each for watch in watches.values() for each in watch.warnings):
        warnings.warn(sentence, LagwiseWarning, 2)
    return result


def watches_of(source: Source, baseline: Baseline | Baselines, column: Any, threshold: float) -> dict[str, Watch]:
    """By column. A lone one has the key ""."""
    if isinstance(baseline, Baseline):
        if source.columns(column) is not None:
            raise LagwiseError("Each column needs a baseline of its own. Learn with the same columns, or score one.")
        return {"": Watch(source._replace(column=column), baseline, threshold)}
    columns = source.columns(list(baseline) if column in (None, "all") else column)
    if absent := [each for each in columns or [column] if str(each) not in baseline]:
        raise LagwiseError(f"There is no baseline for column {absent[0]!r}. Choose among {listed(list(baseline))}.")
    if columns is None:
        return {"": Watch(source._replace(column=column), baseline[column], threshold)}
    return {str(each): Watch(source._replace(column=each), baseline[each], threshold) for each in columns}


def result_of(watches: Mapping[str, Watch]) -> Monitoring | Monitorings:
    return watches[""].result() if "" in watches else Monitorings({key: each.result() for key, each in watches.items()})
