"""What a fitted model says of its events, holidays and regressors, and what they mean for its forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.arima.problem import regression
from lagwise.forecast.either import Either
from lagwise.sample.transform import backward, forward
from lagwise.terms.events import Event

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima
    from lagwise.forecast.distribution import Curves

_UNSETTLED = 3  # steps: until a change has lasted longer, it may yet turn out to be of the other kind


class Effect(NamedTuple):
    """On the model's scale."""

    name: str
    kind: str  # "regressor", "calendar", "holiday", or that of an event
    effect: float
    std_error: float  # NaN if it is fixed
    event: Event | None = None


def effects(model: Arima) -> list[Effect]:
    """Of every term but the trend and the sinusoids. An event that lies outside the data is left out."""
    specification, n = model.specification, len(model.data.series.values)
    kinds = ["regressor"] * len(specification.regressors)
    kinds += [kind for term in specification.extra_terms for kind in term.kinds]
    if not kinds:
        return []
    events = [*[None] * (len(kinds) - len(specification.events)), *specification.events]
    return [
        Effect(row.name, kind, row.estimate, row.std_error, event)
        for row, kind, event in zip(model.slope_rows[-len(kinds) :], kinds, events, strict=True)
        if event is None or 0 <= event.position < n
    ]


def event_effects(model: Arima, kinds: tuple[str, ...] | None = None) -> Floats:
    """(n,), on the model's scale: of all events, or of those of some kinds."""
    specification = model.specification
    counted = [event.position >= 0 and (kinds is None or event.kind in kinds) for event in specification.events]
    slopes = np.array(model.slopes)
    slopes[: len(slopes) - len(counted)] = 0
    slopes[len(slopes) - len(counted) :] *= counted
    return regression(specification, model.data, slopes.tolist())


def without_events(model: Arima, kinds: tuple[str, ...] | None = None) -> Floats:
    """(n,), on the data's scale. Values that no event touched are exactly those given."""
    series, power, total = model.data.given, model.specification.power, event_effects(model, kinds)
    return np.where(total == 0, series.values, backward(forward(series, power) - total, power))


def at_present_level(model: Arima) -> Floats:
    """(n,), on the data's scale: without the events that pass, and as though each shift had always held."""
    series, power = model.data.series, model.specification.power
    if not model.specification.events:
        return series.values
    return backward(forward(series, power) - event_effects(model) + event_effects(model, ("shift",))[-1], power)


def unsettled_event(model: Arima) -> Event | None:
    """One that was found so near the end that it may yet last, or pass."""
    events = model.specification.events
    if not events or events[-1].given:
        return None
    since = int(np.flatnonzero(~np.isnan(model.data.series.values))[-1]) - events[-1].position
    return events[-1] if 0 <= since < (1 if events[-1].kind == "outlier" else _UNSETTLED) else None


def with_doubt(model: Arima, curves: Curves, horizon: int) -> tuple[Curves, list[Note]]:
    """After an unsettled event, the curves admit the reading that it was not named by."""
    if not (event := unsettled_event(model)):
        return curves, []
    series = model.data.series
    slope, n, last = model.slopes[-1], len(series.values), int(np.flatnonzero(~np.isnan(series.values))[-1])
    column = event.column(last, n + horizon)
    other = 0.0 if event.kind == "shift" else column[0]
    note = Note("events.at_the_end", kind=event.kind, time=place(series, event.position))
    return Either(curves, model.specification.power, slope * (other - column[-horizon:])), [note]
