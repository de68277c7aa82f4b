"""A long season of whole steps, such as the week of hourly data, in all the detail that the data show.

Selection gives it the slowest few harmonics. A weekend whose hours differ from a weekday's needs many more, and what
they would explain would otherwise stay in the adjusted series.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lagwise.arima.model import Arima
from lagwise.timeline.clock import on_clock

_LEAST_CYCLES = 1.75  # of errors: two of values, less those that the differencing takes
_CLEAR = 4.0  # standard deviations, by which the absent harmonics together must exceed chance
_WORTH_ADDING = 4.0  # in chi-square on two degrees of freedom, as by AIC
_MOST_HARMONICS, _MOST_CELLS = 200, 4_000_000  # that are added; of their columns


def harmonics_left(model: Arima, periods: Iterable[float]) -> tuple[float, ...]:
    """The periods of the sinusoids that the model lacks, and that its one-step errors show."""
    found = model.specification.sinusoids
    for period in periods:
        if period == int(period):
            found += _harmonics(model, int(period), found)
    return found[len(model.specification.sinusoids) :]


def _harmonics(model: Arima, period: int, present: tuple[float, ...]) -> tuple[float, ...]:
    specification = model.specification
    errors = on_clock(model.data.series, model.standardised, period)
    steps = np.flatnonzero(~np.isnan(errors))
    errors, phases = errors[steps], steps % period
    counts = np.bincount(phases, minlength=period)
    if model.noiseless or len(steps) < _LEAST_CYCLES * period or not counts.all():
        return ()
    sums = np.bincount(phases, errors)
    variance = ((errors - (sums / counts)[phases]) ** 2).sum() / (len(steps) - period)
    powers = 2 * abs(np.fft.rfft(sums)) ** 2 / len(steps)  # by chance, each is `variance` times a chi-square of mean 2
    taken = {f"{each:.8g}" for each in present}
    absent = [
        k
        for k in range(1, period // 2 + 1)
        if f"{period / k:.8g}" not in taken and k * specification.period % period  # or else the moving season has it
    ]
    if not powers[absent].sum() > 2 * variance * (len(absent) + _CLEAR * len(absent) ** 0.5):
        return ()
    strongest = sorted((k for k in absent if powers[k] > _WORTH_ADDING * variance), key=lambda k: -powers[k])
    room = min(_MOST_HARMONICS, _MOST_CELLS // (2 * len(model.data.series.values)))
    return tuple(period / k for k in sorted(strongest[:room]))
