"""Effects as a reader wants them: in the data's unit or as a share, with an interval, and a run of outliers as one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.arima.effects import Effect, effects
from lagwise.arima.inference import estimated_row
from lagwise.sample.transform import backward, forward
from lagwise.terms.events import Event, run_name, runs

if TYPE_CHECKING:
    from lagwise.arima.model import Arima

_DWARFING = 3


class Reading(NamedTuple):
    """Under a log, a share of what the value would have been. Otherwise in the data's unit."""

    name: str
    kind: str  # as in `Effect`
    effect: float
    lower: float  # of the 95% interval
    upper: float
    position: int | None = None  # of an event's first step
    steps: int = 1  # of a run of outliers, whose mean effect this is
    given: bool = True  # False for an event that was found


def event_readings(model: Arima) -> list[Reading]:
    """In order of time. A fading change has its effect at the first step."""
    by_event = {each.event: each for each in effects(model) if each.event}
    values, found = forward(model.data.given, model.specification.power), []
    for run in (piece for whole in runs(by_event) for piece in _pieces(whole, by_event)):
        parts, first = [by_event[event] for event in run], run[0]
        seen = values[first.position :][~np.isnan(values[first.position :])][: len(run)]
        level = float(seen.mean() if len(seen) else np.nanmedian(values)) - sum(each.effect for each in parts) / len(
            run
        )
        reading = _reading(model, run_name(run), parts, 1 / len(run), level)
        found.append(reading._replace(position=first.position, steps=len(run), given=first.given))
    return found


def other_readings(model: Arima) -> list[Reading]:
    """For one unit of each regressor, holiday and effect of the calendar, at the series' median.

    A regressor with several lags also gets their sum: the response to a change that lasts.
    """
    others = {each.name: each for each in effects(model) if not each.event}
    if not others:
        return []
    level = float(np.nanmedian(forward(model.data.series, model.specification.power)))
    totals = {}
    for name, coding in model.data.codings.items():
        if len(coding.lags) > 1 and coding.categories is None:
            parts = [others[column] for column in coding.names(name)]
            totals[parts[-1].name] = [_reading(model, f"{name} at all its lags", parts, 1, level)]
    return [
        reading
        for name, each in others.items()
        for reading in (_reading(model, name, [each], 1, level), *totals.get(name, ()))
    ]


def _pieces(run: list[Event], by_event: dict[Event, Effect]) -> list[list[Event]]:
    """An outlier that dwarfs the rest of its run stands alone, so that their mean does not hide it."""
    sizes = [abs(by_event[event].effect) for event in run]
    peak = int(np.argmax(sizes))
    if len(run) == 1 or sizes[peak] < _DWARFING * sorted(sizes)[-2]:
        return [run]
    return [piece for piece in (run[:peak], [run[peak]], run[peak + 1 :]) if piece]


def _reading(model: Arima, name: str, parts: Sequence[Effect], weight: float, level: float) -> Reading:
    """Of `weight` times the sum of the parts, added to `level` on the model's scale."""
    free = [row.name for row in model.rows if not math.isnan(row.p_value)]
    at = [free.index(each.name) for each in parts if each.name in free]
    error = weight * math.sqrt(max(float(model.covariance.matrix[np.ix_(at, at)].sum()), 0))
    row, power = estimated_row(name, weight * sum(each.effect for each in parts), error), model.specification.power
    values = np.array([row.estimate, row.lower, row.upper])
    if power == 0:
        values = backward(values, 0.0) - 1
    elif power is not None:
        values = backward(level + values, power) - backward(np.array([level]), power)
    return Reading(name, parts[0].kind, *values.tolist())
