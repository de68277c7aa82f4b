"""From checked options and data to a model: one that is given in full, or a selection."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.arima.model import Arima
from lagwise.arima.options import Options, refuse_unsearchable, seasonal_period, whole_specification
from lagwise.events.discovery import completed
from lagwise.forecast.limits import refuse_outside
from lagwise.sample.seasonality import find_periods
from lagwise.sample.sinusoids import Sinusoid, find_sinusoids
from lagwise.sample.transform import forward, power_of
from lagwise.selection.ensemble import Ensemble
from lagwise.timeline.axis import seasons

if TYPE_CHECKING:
    from lagwise.forecast.model import Report
    from lagwise.terms.data import Data

_SAME_FREQUENCY = 0.25  # of the spacing of the Fourier frequencies


def fitted(options: Options, data: Data) -> Arima:
    refuse_outside(data.series, options.limits)
    options, _ = _with_sinusoids(options, data)
    specification = whole_specification(options, data.column_names)
    if specification.request or data.coded:
        specification, data = completed(specification, data)
    return Arima.estimated(specification, data, options.starts)


def chosen(options: Options, data: Data, report: Report | None = None) -> Ensemble:
    refuse_unsearchable(options)
    refuse_outside(data.series, options.limits)
    return Ensemble.chosen(_with_sinusoids(options, data)[0], data, report)


def estimated(
    options: Options, data: Data, report: Report | None = None
) -> tuple[Arima | Ensemble, tuple[Sinusoid, ...]]:
    """Whichever of the two the options call for, and the sinusoids that the periodogram found."""
    choosing = leaves_a_choice(options)
    if options.seasonal and options.seasonal[3] is None and options.seasonal[:3] != (0, 0, 0):
        options = replace(options, seasonal=(*options.seasonal[:3], seasonal_period(_season(options, data))))
    options, found = _with_sinusoids(options, data)
    return chosen(options, data, report) if choosing else fitted(options, data), found


def leaves_a_choice(options: Options) -> bool:
    """A period with no seasonal order asks for one to be chosen."""
    if None in options.order or len(options.period or ()) > 1:
        return True
    return bool(options.period) if options.seasonal is None else None in options.seasonal[:3]


def refuse_contradictions(options: Options) -> None:
    """Those that `estimated` would meet, before any data are read."""
    own = options.seasonal_period
    if options.period is not None and own is not None and own not in options.period:
        raise LagwiseError(
            f"seasonal has the period {own}, but period is {min(options.period, default=1):g}. Give it once."
        )
    if leaves_a_choice(options):
        refuse_unsearchable(options)
    elif options.max_order is not None:
        raise LagwiseError("max_order limits a search, but the order is given in full. Leave one of them out.")


def _season(options: Options, data: Data) -> float:
    """The period of a seasonal order that was given without one."""
    if options.period is not None:
        return min(options.period, default=1)
    for period in [each for each in seasons(data.series) or () if each == round(each)] or find_periods(
        data.series.values
    ):
        return period
    raise LagwiseError(
        "The seasonal order needs a period, and neither the dates nor the data show one. Give it, as in 0,1,1,12."
    )


def _with_sinusoids(options: Options, data: Data) -> tuple[Options, tuple[Sinusoid, ...]]:
    """Where they are to be found, they stand in for the seasons that would otherwise be looked for."""
    if options.sinusoids is not None:
        return options, ()
    found = _found_sinusoids(options, data)
    period = () if found and options.period is None and options.seasonal is None else options.period
    return replace(options, sinusoids=tuple(each.period for each in found), period=period), found


def _found_sinusoids(options: Options, data: Data) -> tuple[Sinusoid, ...]:
    """Around the trend and the regressors. One that a calendar's harmonic explains takes that exact frequency."""
    values = forward(data.series, power_of(options.transform))
    if (columns := data.span().regressors) is not None and (seen := ~np.isnan(values)).any():
        columns = np.nan_to_num(columns)
        columns = (columns - columns[seen].mean(axis=0)) / np.maximum(columns[seen].std(axis=0), 1e-300)
        values = values - columns @ np.linalg.lstsq(columns[seen], values[seen], rcond=None)[0]
    spacing = 1 / len(values)
    cycles = (*(options.period or ()), *(seasons(data.series) or ()))
    found = {}
    for each in find_sinusoids(values, max(options.trend, 1)):
        if options.seasonal_d and _harmonic(each.frequency, [options.seasonal_period or 1], spacing):
            continue  # the seasonal difference removes it
        frequency = min(_harmonic(each.frequency, cycles, _SAME_FREQUENCY * spacing) or each.frequency, 0.5)
        found[frequency] = replace(each, frequency=frequency)
    return tuple(found.values())


def _harmonic(frequency: float, periods: Iterable[float], tolerance: float) -> float | None:
    """A harmonic of one of the periods within `tolerance` of the frequency, and too near to be so by chance."""
    for period in periods:
        nearest = round(frequency * period) / period
        if nearest and abs(frequency - nearest) < min(tolerance, 0.1 / period):
            return nearest
    return None
