"""Which holidays and effects of the calendar a series shows."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from lagwise.terms.calendar import CalendarEffect, Days, Steps, date_of, shifted_name, weekday_of, years_of
from lagwise.terms.holidays import Holiday, NamedDays, public_holidays

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.events.regression import Regression

Dated: TypeAlias = CalendarEffect | Holiday
Group: TypeAlias = tuple[float, Mapping[Hashable, "Floats"]]  # a price, and the columns that come together for it

# Prices are in twice the log-likelihood, so 4 is two standard errors.
_EXPECTED = 4.0  # of an effect that there is reason to expect: a holiday, or Easter in a series with trading days
_CLEAR = 11.0  # of one among a few that nobody asked for
_FURTHER_DAY = 2.5  # of each further column, where every day of the week has its own
_ANY_DATE = 22.0  # of one among the 366 dates
_LEAST_USUAL = 0.4  # of a day's mean effect, which its median must reach: else one odd value made the mean
_YEARS_KEPT = 30  # before and after the data: the holidays that a model carries for its forecasts
_FEWEST_YEARS = 3  # for trading days
_HOURS = 3  # in each part of a holiday that has an effect of its own


class Day(NamedTuple):
    """A candidate that is 1 on days far apart."""

    price: float
    term: Dated
    days: Days


class Dates:
    """The candidates for one series, made once and tried under each pilot."""

    def __init__(self, steps: Steps, calendar: bool, holidays: str | NamedDays | None) -> None:
        self._steps, self._calendar, self._own = steps, calendar, not isinstance(holidays, str)
        self._years = years_of(steps, _YEARS_KEPT)
        if isinstance(holidays, str):
            holidays = public_holidays(holidays, int(self._years[0]), int(self._years[-1]))
        self._holidays = {name: np.array(days, np.int64) for name, days in holidays or ()}
        by_day = not steps.months and steps.hours is None
        self._days = [*self._holiday_days(), *self._calendar_days()] if by_day else []

    @property
    def hidden_by_events(self) -> bool:
        """Whether they are tested against the overall variance, which one typo can swamp."""
        return bool(self._steps.months) or self._steps.hours is not None

    def add_to(self, regression: Regression) -> list[Dated]:
        """Those that the evidence supports. The user's own holidays need none."""
        steps, before = self._steps, len(regression.keys)
        if steps.hours is not None:
            self._add_hours(regression)
        elif steps.months:
            self._add_months(regression)
        else:
            for name, days in self._holidays.items() if self._own and steps.daily else ():
                self._add(regression, _holiday(name, days))
            _add_days(regression, steps, [*self._days, *self._yearly_dates(regression)])
            self._add_rest(regression, regression.keys[before:])
        return [key for key in regression.keys[before:] if isinstance(key, Dated)]

    def _add(self, regression: Regression, term: Dated) -> None:
        regression.add(term, term.column(self._steps))

    def _group(self, price: float, term: Dated) -> Group:
        return price, {term: term.column(self._steps)}

    def _add_months(self, regression: Regression) -> None:
        steps = self._steps
        if steps.months > 3:
            return
        cycle = 12 // steps.months
        if self._calendar and regression.n >= _FEWEST_YEARS * cycle:
            trading, leap, easter = _month_groups(int(steps.first[0]), regression.n, steps.months)
            waiting, count = {"trading": trading, "leap": leap, "easter": easter}, 0
            while count != len(waiting):  # one effect can hide another until it is taken
                count = len(waiting)
                for name, groups in list(waiting.items()):
                    price = _CLEAR if "trading" in waiting else _EXPECTED
                    if _add_best(regression, [(price + extra, columns) for extra, columns in groups]):
                        del waiting[name]
        for name, days in self._holidays.items():
            counts = steps.holding(days)
            if (counts[cycle:] == counts[:-cycle]).all():
                continue  # always in the same month, so it is season
            weeks = {f"the week {side} {name}": np.arange(low, low + 8) for side, low in (("to", -7), ("from", 0))}
            groups = [self._group(_CLEAR, _holiday(key, days[:, None] + each)) for key, each in weeks.items()]
            _add_best(regression, [self._group(0 if self._own else 1.5 * _EXPECTED, _holiday(name, days)), *groups])

    def _add_hours(self, regression: Regression) -> None:
        """Holidays are too few for each to have its own course through the day, so they share one."""
        if not self._holidays:
            return
        days = np.unique(np.concatenate(list(self._holidays.values())))
        before = len(regression.keys)
        kinds = [
            ("holidays", days[weekday_of(days) < 5], _EXPECTED),
            ("weekend holidays", days[weekday_of(days) > 4], _CLEAR),
        ]
        kinds += [(shifted_name("holidays", shift), np.setdiff1d(days + shift, days), _CLEAR) for shift in (-1, 1)]
        for name, some, price in kinds:
            parts = [
                _holiday(f"{name}, {hour} to {hour + _HOURS} h", some, (hour, hour + _HOURS))
                for hour in range(0, 24, _HOURS)
            ]
            columns: dict[Hashable, Floats] = {part: each for part in parts if (each := part.column(self._steps)).any()}
            in_parts = price + _FURTHER_DAY * len(columns), columns
            _add_best(regression, [self._group(price, _holiday(name, some)), in_parts])
        if len(regression.keys) == before:
            self._add(regression, _holiday("holidays", days))

    def _add_rest(self, regression: Regression, taken: Sequence[Hashable]) -> None:
        """The holidays that show no effect of their own share one."""
        named = [term.name for term in taken if isinstance(term, Holiday)]
        rest = {name: days for name, days in self._holidays.items() if not any(name in each for each in named)}
        if rest:
            name = next(iter(rest)) if len(rest) == 1 else "other holidays" if named else "holidays"
            self._add(regression, _holiday(name, np.concatenate(list(rest.values()))))

    def _holiday_days(self) -> Iterator[Day]:
        """The nearer to the holiday, the earlier: of two that fall in the same weeks, the first is named."""
        daily = self._steps.daily
        for shift in (
            (0, -1, 1, -2, 2, -3, 3) if daily else (0, -1, -7, 6, 7, -2, -3, -4, -5, -6, 1, 2, 3, 4, 5, -8, -14)
        ):
            for name, days in self._holidays.items():
                name, days = shifted_name(name, shift), days + shift
                yield _holiday_day(_CLEAR if shift else _EXPECTED, name, days)
                at_weekends = weekday_of(days) > 4
                if daily and abs(shift) < 2 and 0 < at_weekends.sum() < len(days):
                    yield _holiday_day(_CLEAR, f"{name} on a weekday", days[~at_weekends])
                    yield _holiday_day(_CLEAR, f"{name} at a weekend", days[at_weekends])
        if daily and self._holidays:
            days = np.concatenate(list(self._holidays.values()))
            bridges = np.append(days[weekday_of(days) == 1] - 1, days[weekday_of(days) == 3] + 1)
            yield _holiday_day(_CLEAR, "bridge days", np.setdiff1d(bridges, days))

    def _calendar_days(self) -> Iterator[Day]:
        if not self._calendar or not self._steps.daily:
            return
        effects = [CalendarEffect("day of month", day) for day in (1, -1, 2, -2, 3, -3, 15)]
        effects += [CalendarEffect("working day of month", day) for day in (1, -1, 2, -2)]
        effects += [CalendarEffect("day of Easter", day) for day in (0, -2, 1, -1, -3, 2)]
        years = years_of(self._steps)
        yield from (Day(_CLEAR + _EXPECTED, effect, effect.days(years)) for effect in effects)

    def _yearly_dates(self, regression: Regression) -> Iterator[Day]:
        """A peak on the same date of each year is season, though too sharp for sinusoids."""
        steps = self._steps
        if not self._calendar or steps.stop[-1] - steps.first[0] <= 366:
            return
        days = np.arange(steps.first[0], steps.stop[-1])
        rows, dates = steps.first.searchsorted(days, "right") - 1, date_of(days)
        products, information = regression.scan.pulses()
        gains = np.bincount(dates, products[rows]) ** 2
        noise = np.bincount(dates, (information * np.nan_to_num(regression.variances, posinf=0))[rows])
        for date in np.flatnonzero(gains > _ANY_DATE / 4 * noise).tolist():
            yield Day(_ANY_DATE, CalendarEffect("day of year", date), days[dates == date])


def _holiday(name: str, days: Days, hours: tuple[int, int] = (0, 24)) -> Holiday:
    return Holiday(name, tuple(sorted(set(days.ravel().tolist()))), hours)


def _holiday_day(price: float, name: str, days: Days) -> Day:
    return Day(price, _holiday(name, days), days)


@lru_cache(maxsize=256)
def _month_groups(first_day: int, n: int, months: int) -> tuple[list[Group], list[Group], list[Group]]:
    """The choices for trading days, the leap year and Easter."""
    edges = (np.datetime64(first_day, "D").astype("M8[M]") + months * np.arange(n + 1)).astype("M8[D]").astype(np.int64)
    steps = Steps(edges[:-1], edges[1:], months)

    def group(price: float, rule: str, *numbers: int) -> Group:
        return price, {(effect := CalendarEffect(rule, number)): effect.column(steps) for number in numbers}

    trading = [group(0, "weekdays", 0), group(5 * _FURTHER_DAY, "weekday", *range(6))]
    return trading, [group(0, "leap year", 0)], [group(2, "before Easter", days) for days in (1, 8, 15)]


def _add_best(regression: Regression, groups: Sequence[Group]) -> bool:
    """The one whose evidence most exceeds its price, if any does."""
    merits = [regression.evidence(columns) - price for price, columns in groups]
    if max(merits) <= 0:
        return False
    for key, column in groups[merits.index(max(merits))][1].items():
        regression.add(key, column)
    return True


def _add_days(regression: Regression, steps: Steps, candidates: Sequence[Day]) -> None:
    """The strongest first. Days far apart are nearly independent, so a candidate's evidence is a sum over its days."""
    observed = ~np.isnan(regression.values)
    places = [_rows(steps, each.days) for each in candidates]
    places = [rows[observed[rows]] for rows in places]
    # Only a holiday can be told from an outlier by a single day.
    prices = np.array(
        [
            each.price if len(rows) > 1 or isinstance(each.term, Holiday) else np.inf
            for each, rows in zip(candidates, places, strict=True)
        ]
    )
    if not len(prices):
        return
    owners, rows = np.repeat(np.arange(len(places)), [len(each) for each in places]), np.concatenate(places)
    taken: list[int] = []
    while True:
        products, information = regression.scan.pulses()
        sums = np.bincount(owners, products[rows], len(places))
        noise = np.bincount(owners, (np.maximum(information[rows], 1e-6) * regression.variances[rows]), len(places))
        merits = sums**2 / np.maximum(noise, 1e-300) - prices
        for best in np.argsort(-merits.round(6), kind="stable")[: np.count_nonzero(merits > 0)].tolist():
            term = candidates[best].term
            if _is_usual(products[places[best]]) and regression.add(term, term.column(steps)):
                taken.append(best)
                prices[best] = np.inf
                break
        else:
            break
    for each in taken:  # later ones may have made it needless
        price, term, _ = candidates[each]
        if regression.gain_of(term) < price * regression.variances[places[each]].mean():
            regression.remove([term])


def _rows(steps: Steps, days: Days) -> Days:
    days = days[(days >= steps.first[0]) & (days < steps.stop[-1])]
    rows = steps.first.searchsorted(days, "right") - 1
    return np.asarray(rows[days < steps.stop[rows]])


def _is_usual(effects: Floats) -> bool:
    mean = effects.sum() / len(effects)
    return bool(np.sort(effects / mean)[(len(effects) - 1) // 2] >= _LEAST_USUAL)
