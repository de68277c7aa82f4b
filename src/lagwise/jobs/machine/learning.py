"""`learn_baseline`: the model, the norms and the limits of alarms, from healthy records."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, Literal, overload

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.front import core_of
from lagwise._base.notes import Note
from lagwise._base.series import Floats
from lagwise.display.wording import sentences
from lagwise.jobs.machine import windows
from lagwise.jobs.machine.baseline import Baseline, Baselines
from lagwise.jobs.machine.changes import modes_of
from lagwise.jobs.machine.conditions import grouped, sampled
from lagwise.jobs.machine.detector import LEAST_LIMITS
from lagwise.jobs.machine.gauge import Gauge
from lagwise.jobs.machine.healthy import ENOUGH_WINDOWS, Healthy, Window, gather, usable_windows, window_length
from lagwise.jobs.machine.learned import FEWEST_WINDOWS, Condition, Learned
from lagwise.jobs.machine.resonances import Model
from lagwise.jobs.machine.spectra import pooled, spectrum_of
from lagwise.reading.signals.records import Source, source_of
from lagwise.reading.signals.signal import clock_notes
from lagwise.sample.sums import lagged_products

_USUAL_ORDER, _HIGHEST_ORDER = 200, 1000
_TAPERED = 0.5
_UNSTEADY = 3  # times the least limits


@overload
def learn_baseline(
    y: Any,
    *,
    rate: float | None = ...,
    window: float | None = ...,
    order: int | None = ...,
    column: list[Any] | tuple[str | int, ...] | Literal["all"],
    time: str | int | None = ...,
) -> Baselines: ...
@overload
def learn_baseline(
    y: Any,
    *,
    rate: float | None = ...,
    window: float | None = ...,
    order: int | None = ...,
    column: str | int | None = ...,
    time: str | int | None = ...,
) -> Baseline: ...
def learn_baseline(
    y: Any,
    *,
    rate: float | None = None,
    window: float | None = None,
    order: int | None = None,
    column: str | int | Sequence[str | int] | None = None,
    time: str | int | None = None,
) -> Baseline | Baselines:
    """Learns a machine's modes, and the limits of its alarms, from healthy records.

    Args:
        y: A record: a series, an iterator over blocks of samples, a file, or "-" for standard input. Or several, which
            may differ in load and speed: a list, a mapping by name, a folder, or a pattern such as "run/2024-05*.wav".
        rate: In hertz. A WAV file, a time column or a time index gives its own.
        window: In seconds. By default 0.1 s or 1024 samples, and longer if a low mode needs it.
        order: Of the autoregression whose errors are watched. By default AIC chooses it, up to 200.
        column: Of a file or a table, by name or by number from 1. A list, or "all", learns a baseline for each.
        time: A file's column of times, or "none" to ignore them.

    Returns:
        A `Baseline`; or `Baselines`, a mapping, for a list of columns or "all". A machine that is still running in gets
        a `LagwiseWarning`.

    Raises:
        LagwiseError: If a record cannot be read, its rate is unknown, or there are fewer than 8 windows.

    Example:
        >>> import lagwise as lw
        >>> healthy = lw.ARMA(ar=[1.6, -0.96]).simulate(40_000, seed=1)
        >>> (mode,) = lw.learn_baseline(healthy, rate=1000).modes
        >>> round(mode.frequency), round(mode.damping_ratio, 3), round(mode.damping_error, 3)
        (98, 0.035, 0.001)
    """
    baseline = learn(source_of(y, rate, time), column, window, order)
    for each in baseline.values() if isinstance(baseline, Baselines) else [baseline]:
        for sentence in core_of(each).warnings:
            warnings.warn(sentence, LagwiseWarning, 2)
    return baseline


def learn(source: Source, column: Any, window: float | None, order: int | None) -> Baseline | Baselines:
    columns = source.columns(column)
    if columns is None:
        return Baseline(_learned(gather(source._replace(column=column)), window, order))
    return Baselines(
        {each: Baseline(_learned(gather(source._replace(column=each)), window, order)) for each in columns}
    )


def _learned(healthy: Healthy, window: float | None, order: int | None) -> Learned:
    length = window_length(healthy, window)
    if order is not None:
        order = whole(f"For windows of {length:,} samples, the order", order, 0, min(length // 4, _HIGHEST_ORDER))
    usable = usable_windows(healthy.stretches, length)
    notes = list(_shortfalls(healthy, len(usable), length))
    _mend(usable)
    gauge = Gauge(length, _autoregression([each.deviations for each in sampled(usable)], order))
    groups = grouped(gauge, usable)
    if odd := {window for group in groups for window in group.odd()}:
        notes.append(Note("monitor.odd_left_out", windows=len(odd)))
        usable = [window for window in usable if window not in odd]
        gauge = Gauge(length, _autoregression([each.deviations for each in sampled(usable)], order))
        groups = grouped(gauge, usable)
    conditions = tuple(group.condition() for group in groups)
    modes = conditions[0].modes
    if len(groups) > 1:
        modes = modes_of(spectrum_of(pooled(group.scales for group in groups)), (), length)
    drifts = [Note("monitor.running_in", ratio=drift) for group in groups if (drift := group.drift())][:1]
    said = *healthy.first.notes, *sentences([*notes, *drifts, *_cautions(usable, conditions)])
    return Learned(healthy.rate, len(usable), said, healthy.first.channel, gauge, modes, conditions, sentences(drifts))


def _shortfalls(healthy: Healthy, usable: int, length: int) -> Iterator[Note]:
    """Refuses too few windows."""
    unusable = sum(len(stretch.values) // length for stretch in healthy.stretches) - usable
    if usable < FEWEST_WINDOWS:
        others = f", and {unusable:,} that are silent or have gaps" if unusable else ""
        name = "the set of records" if any(each.record for each in healthy.stretches) else healthy.first.name
        raise LagwiseError(
            f"A baseline needs at least {FEWEST_WINDOWS} windows of {length:,} samples, but {name} has {usable}"
            f"{others} ({healthy.samples:,} samples). Give a longer healthy record, or a shorter window."
        )
    yield from clock_notes([healthy.first])
    if unusable:
        yield Note("monitor.unusable_left_out", windows=unusable)
    if (kept := sum(len(stretch.values) for stretch in healthy.stretches)) < healthy.samples:
        yield Note("monitor.thinned", kept=kept, samples=healthy.samples)


def _autoregression(complete: Sequence[Floats], order: int | None) -> Floats:
    """By the Yule-Walker equations, from the mean autocovariances of the tapered windows, which has a causal model."""
    length = len(complete[0])
    lags, taper = max(min(_USUAL_ORDER, length // 8), order or 0), windows.taper(length, _TAPERED)
    autocovariances = np.mean([lagged_products(window * taper, lags) for window in complete], axis=0) / length
    return Model(autocovariances, len(complete) * length * windows.efficiency(_TAPERED), length, order=order).ar


def _mend(usable: Sequence[Window]) -> None:
    """Fills the gaps from a model, and fits the model to the filled windows, in turn."""
    gappy = {window: window.deviations for window in usable if np.isnan(window.deviations).any()}
    if not gappy:
        return
    complete = [window for window in usable if window not in gappy]
    rounds, basis = (1, complete) if len(complete) >= FEWEST_WINDOWS else (4, usable)
    for _ in range(rounds):
        ar = _autoregression([np.nan_to_num(window.deviations) for window in sampled(basis)], None)
        for window, deviations in gappy.items():
            window.deviations = windows.filled(deviations, ar)


def _cautions(usable: Sequence[Window], conditions: Sequence[Condition]) -> Iterator[Note]:
    if len(usable) < ENOUGH_WINDOWS:
        yield Note("monitor.few_windows", windows=len(usable))
    if (clipped := sum(windows.is_clipped(window.deviations) for window in usable)) > len(usable) / 20:
        yield Note("monitor.clipped", windows=clipped)
    if any((np.divide(each.limits, LEAST_LIMITS) > _UNSTEADY).any() for each in conditions):
        yield Note("monitor.unsteady")
