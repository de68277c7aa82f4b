"""Effects of the calendar as regressors. A day is a whole number, counted from 1970-01-01."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.timeline.axis import is_dated, local_times

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats, Observed
    from lagwise.terms.term import Span

Days: TypeAlias = "NDArray[np.int64]"

_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays")
_MONTHS = "January February March April May June July August September October November December"
_EASTER_DAYS = {-2: "Good Friday", 1: "Easter Monday"}
_MEAN_MONTH = 30.44  # days


class Steps(NamedTuple):
    """The days that each step of a series covers."""

    first: Days
    stop: Days  # the day after the last
    months: int  # in a step; 0 if it is shorter than a month
    hours: NDArray[np.int64] | None = None  # on the clock, if steps are shorter than a day

    @property
    def daily(self) -> bool:
        return self.hours is None and self.stop[0] - self.first[0] == 1

    def holding(self, days: Days) -> Floats:
        """How many of these days, which are in order, fall in each step."""
        return (days.searchsorted(self.stop) - days.searchsorted(self.first)).astype(float)


@dataclass(frozen=True)
class _Stretch:
    """A key for caches, as a selection asks for the same columns many times. It keeps the index, and so its id."""

    series: Observed = field(compare=False)
    index: int
    start: int
    stop: int


def steps_of(series: Observed, start: int, stop: int) -> Steps | None:
    """None if there are no dates. A month or quarter is the one that holds its date; a week starts at its date."""
    return _steps(_Stretch(series, id(series.index), start, stop)) if is_dated(series) else None


@lru_cache(maxsize=16)
def _columns(term: CalendarEffect, stretch: _Stretch) -> Floats:
    steps = _steps(stretch)
    return np.zeros((stretch.stop - stretch.start, 1)) if steps is None else term.column(steps)[:, None]


@lru_cache(maxsize=4)
def _steps(stretch: _Stretch) -> Steps | None:
    series, start, stop = stretch.series, stretch.start, stretch.stop
    times = local_times(series, start, max(stop, start + 8))  # enough to show the shortest step
    if times is None:
        return None
    days = times.astype("M8[D]").astype(np.int64)
    width, days = int((days[1:] - days[:-1]).min()), days[: stop - start]
    if not width:
        return Steps(days, days + 1, 0, times[: len(days)].astype("M8[h]").astype(np.int64) % 24)
    if width < 25:
        return Steps(days, days + 1 if width == 1 else np.append(days[1:], days[-1] + width), 0)
    months = round(width / _MEAN_MONTH)
    if width == 28 and times[7] - times[0] == np.timedelta64(7 * 28, "D"):  # four weeks, and no February
        return Steps(days, days + 28, 0)
    first = _months(days) // months * months
    return Steps(_first_days(first), _first_days(first + months), months)


def dated_steps(span: Span) -> Steps:
    steps = steps_of(span.series, span.start, span.stop)
    if steps is None:
        raise LagwiseError("Holidays need dates, and y has none. Give it a date index.")
    return steps


@dataclass(frozen=True)
class CalendarEffect:
    """A `Term` of one column. The rules, and what their number means:

    weekdays: the days from Monday to Friday, less 2.5 times the others (Bell and Hillmer 1983).
    weekday: the count of one day, from Monday as 0, less that of Sundays.
    leap year: 1 for a 29 February, less a quarter for each February.
    before Easter: the share of so many days before Easter Sunday that falls in the step.
    day of Easter: 1 so many days after Easter Sunday.
    day of month, working day of month: 1 on that day, counted from 1, or from -1 for the last.
    day of year: 1 on the date 100 * month + day.
    """

    rule: str
    number: int = 0

    kinds = ("calendar",)

    @property
    def names(self) -> tuple[str, ...]:
        rule, number = self.rule, self.number
        if rule == "weekday":
            return (_WEEKDAYS[number],)
        if rule == "before Easter":
            return ("the day before Easter" if number == 1 else f"the {number} days before Easter",)
        if rule == "day of Easter":
            return (_EASTER_DAYS.get(number) or shifted_name("Easter", number),)
        if rule == "day of year":
            return (f"{number % 100} {_MONTHS.split()[number // 100 - 1]}",)
        if rule.endswith("day of month"):
            day = rule.removesuffix(" of month")
            which = (
                f"{day} {number}" if number > 0 else f"last {day}" if number == -1 else f"last {day} but {-number - 1}"
            )
            return (f"{which} of the month",)
        return (rule,)

    def columns(self, span: Span) -> Floats:
        """Zero without dates: nobody asked for this term, so it must not keep a model from other data."""
        return _columns(self, _Stretch(span.series, id(span.series.index), span.start, span.stop))

    def column(self, steps: Steps) -> Floats:
        if self.rule == "weekdays":
            return 1.0 * (steps.stop - steps.first) - 3.5 * (_count_of(5, steps) + _count_of(6, steps))
        if self.rule == "weekday":
            return 1.0 * (_count_of(self.number, steps) - _count_of(6, steps))
        years = years_of(steps)
        if self.rule == "leap year":
            return steps.holding(dates_in(years, 229)) - steps.holding(dates_in(years, 201)) / 4
        if self.rule == "before Easter":
            return steps.holding((easters(years)[:, None] + np.arange(-self.number, 0)).ravel()) / self.number
        return steps.holding(self.days(years))

    def days(self, years: Days) -> Days:
        """For a rule that picks single days."""
        if self.rule == "day of Easter":
            return easters(years) + self.number
        if self.rule == "day of year":
            return dates_in(years, self.number)
        months = np.arange(12 * (years[0] - 1970), 12 * (years[-1] - 1969))
        edges, offset = (
            (_first_days(months), self.number - 1) if self.number > 0 else (_first_days(months + 1), self.number)
        )
        if self.rule == "day of month":
            return edges + offset
        return np.busday_offset(edges.astype("M8[D]"), offset, roll="forward").astype(np.int64)


def shifted_name(name: str, days: int) -> str:
    if not days:
        return name
    return f"{'the day' if abs(days) == 1 else f'{abs(days)} days'} {'before' if days < 0 else 'after'} {name}"


def years_of(steps: Steps, margin: int = 0) -> Days:
    first, last = _months(np.array([steps.first[0], steps.stop[-1]])) // 12 + 1970
    return np.arange(first - margin, last + margin + 1)


def weekday_of(days: Days) -> Days:
    """Monday is 0."""
    return (days + 3) % 7


def dates_in(years: Days, date: int) -> Days:
    """100 * month + day, in those of the years that have it."""
    months = 12 * (years - 1970) + date // 100 - 1
    days = _first_days(months) + date % 100 - 1
    return days[days < _first_days(months + 1)]


def date_of(days: Days) -> Days:
    """100 * month + day."""
    months = _months(days)
    return 100 * (months % 12 + 1) + days - _first_days(months) + 1


def easters(years: Days) -> Days:
    """Easter Sunday in the Gregorian calendar: the Sunday after the full moon that the year's epact gives."""
    golden, century = years % 19, years // 100
    moon = (19 * golden + 15 + century - century // 4 - (8 * century + 13) // 25) % 30  # days after 21 March
    moon -= (moon == 29) | ((moon == 28) & (golden > 10))
    full_moon = _first_days(12 * (years - 1970) + 2) + 20 + moon
    return full_moon + 7 - (weekday_of(full_moon) + 1) % 7


def _count_of(weekday: int, steps: Steps) -> Days:
    return (steps.stop + 2 - weekday) // 7 - (steps.first + 2 - weekday) // 7


def _months(days: Any) -> Days:
    """Counted from January 1970."""
    return np.asarray(days.astype("M8[D]").astype("M8[M]").astype(np.int64))


def _first_days(months: Any) -> Days:
    return np.asarray(months.astype("M8[M]").astype("M8[D]").astype(np.int64))
