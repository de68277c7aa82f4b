"""Events, holidays, effects of the calendar and the codings of regressors, as stored content."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lagwise.events.request import Request
from lagwise.storage.schema import Key, Schema
from lagwise.terms.calendar import CalendarEffect
from lagwise.terms.coding import Coding
from lagwise.terms.events import Event, Events
from lagwise.terms.holidays import Holiday

if TYPE_CHECKING:
    from collections.abc import Iterable

    from lagwise.storage.envelope import Content
    from lagwise.terms.term import ExtraTerm

_VERSION = 2  # of fits and choices, which added these


def _keys(*names: str) -> dict[str, Key]:
    return {name: Key(name) for name in names}


_EVENT = Schema(Event, _keys("position", "kind", "stop", "given", "time"))
_CODING = Schema(Coding, _keys("categories", "compared", "lags"))
_REQUEST = Schema(Request, _keys("given", "find", "calendar", "holidays", "lags"))
_EVENTS = Key(
    "events",
    lambda rows: tuple(_EVENT.unpacked(row, _VERSION) for row in rows),
    lambda events: [_EVENT.packed(event) for event in events],
)
_TERMS: dict[str, Schema[Any]] = {
    "calendar": Schema(CalendarEffect, _keys("rule", "number")),
    "holiday": Schema(Holiday, _keys("name", "days", "hours")),
    "events": Schema(Events, {"events": _EVENTS}),
}


def packed_terms(terms: Iterable[ExtraTerm]) -> list[Content]:
    kinds = {schema.make: kind for kind, schema in _TERMS.items()}
    return [{"term": kinds[type(term)]} | _TERMS[kinds[type(term)]].packed(term) for term in terms]


def unpacked_terms(rows: list[Content]) -> tuple[ExtraTerm, ...]:
    return tuple(_TERMS[row["term"]].unpacked(row, _VERSION) for row in rows)


def packed_request(request: Request | None) -> Content | None:
    return None if request is None else _REQUEST.packed(request)


def unpacked_request(content: Content | None) -> Request | None:
    return None if content is None else _REQUEST.unpacked(content, _VERSION)


def packed_codings(codings: dict[str, Coding]) -> list[Content]:
    return [{"name": name} | _CODING.packed(coding) for name, coding in codings.items()]


def unpacked_codings(rows: list[Content]) -> dict[str, Coding]:
    return {row["name"]: _CODING.unpacked(row, _VERSION) for row in rows}
