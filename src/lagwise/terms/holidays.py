"""Holidays as regressors: a country's, or the user's own."""

from __future__ import annotations

import datetime
import reprlib
import threading
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.terms.calendar import Steps, dated_steps

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span

NamedDays: TypeAlias = tuple[tuple[str, tuple[int, ...]], ...]  # each holiday's days from 1970-01-01, in order
Holidays: TypeAlias = str | Iterable[Any] | Mapping[str, Any]

_FILTERS = threading.Lock()  # threads that overlap in catch_warnings leave each other's filters in place
_FORMS = "a country such as 'US' or 'DE-BY', a list of dates, or a mapping of names to dates"


@dataclass(frozen=True)
class Holiday:
    """A `Term` of one column: how many of its days a step holds. It has its days, so a saved model needs no list."""

    name: str
    days: tuple[int, ...]
    hours: tuple[int, int] = (0, 24)  # from and up to, where steps are shorter than a day

    kinds = ("holiday",)

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def columns(self, span: Span) -> Floats:
        return self.column(dated_steps(span))[:, None]

    def column(self, steps: Steps) -> Floats:
        counts = steps.holding(np.array(self.days, np.int64))
        if steps.hours is not None:
            counts[(steps.hours < self.hours[0]) | (steps.hours >= self.hours[1])] = 0
        return counts


def checked_holidays(given: Any) -> str | NamedDays | None:
    """A user's `holidays`, as a country's code or as days."""
    if isinstance(given, str):
        if given == "none":
            return None
        if given[:1].isdigit():
            return (("holidays", _days([given])),)
        public_holidays(given, 2000, 2000)  # refuses a code that is unknown
        return given
    if isinstance(given, Mapping):
        if not given:
            raise LagwiseError(f"holidays is empty. Give {_FORMS}.")
        if isinstance(next(iter(given)), datetime.date):  # as the package `holidays` has them
            return _by_name(given)
        return tuple((str(name), _days(dates if _is_list(dates) else [dates])) for name, dates in given.items())
    if not _is_list(given) or hasattr(given, "columns"):
        raise LagwiseError(f"holidays must be {_FORMS}, not {reprlib.repr(given)}.")
    return (("holidays", _days(given)),)


@lru_cache(maxsize=64)
def public_holidays(code: str, first_year: int, last_year: int) -> NamedDays:
    import holidays

    country, _, region = code.partition("-")
    try:
        entity = holidays.country_holidays(country.upper(), subdiv=region or None)
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(country.upper())
        known = f"The regions of {country} are {', '.join(regions)}." if regions else f"Give {_FORMS}."
        raise LagwiseError(f"No holidays are known for {reprlib.repr(code)}. {known}") from None
    # Otherwise the names would follow the machine's language.
    language = "en_US" if "en_US" in entity.supported_languages else entity.default_language
    years = range(max(first_year, 1), min(last_year, datetime.MAXYEAR - 1) + 1)
    with _FILTERS, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that some lunar feasts are not listed for far years
        return _by_name(
            holidays.country_holidays(country.upper(), subdiv=region or None, years=years, language=language)
        )


def _by_name(names: Mapping[Any, Any]) -> NamedDays:
    dates: dict[str, list[Any]] = {}
    for date in sorted(names):
        for name in str(names[date]).split("; "):
            dates.setdefault(name.replace(" (estimated)", "").replace(", estimated", ""), []).append(date)
    return tuple((name, _days(each)) for name, each in dates.items())


def _is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes)


def _days(dates: Iterable[Any]) -> tuple[int, ...]:
    days = set()
    for date in dates:
        try:
            days.add((datetime.date.fromisoformat(str(date)[:10]) - datetime.date(1970, 1, 1)).days)
        except ValueError:
            raise LagwiseError(f"The holiday {reprlib.repr(date)} is no date. Write it as in 2024-12-25.") from None
    return tuple(sorted(days))
