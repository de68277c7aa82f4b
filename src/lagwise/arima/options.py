"""The model options, declared and checked once, by whatever function or command they arrive."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache, partial
from typing import Any, TypeAlias

from lagwise._base.arguments import finite, one_of, truth, whole
from lagwise._base.errors import LagwiseError
from lagwise.arima.specification import PARTS, Specification
from lagwise.events.request import Given, Request, checked_events
from lagwise.forecast.limits import FAR, Limits
from lagwise.forecast.noise import VARIANCES
from lagwise.sample.transform import power_of
from lagwise.terms.coding import checked_lags
from lagwise.terms.holidays import NamedDays, checked_holidays

Lags: TypeAlias = int | Sequence[int]
Sinusoids: TypeAlias = float | Sequence[float] | Mapping[float, int]

MOST_ORDER, MOST_SEARCHED_ORDER, MOST_DIFFERENCES, MOST_TREND = 1000, 50, 4, 6
_MOST_SINUSOIDS, _MOST_STARTS = 500, 100_000


@dataclass(frozen=True, kw_only=True, eq=False)  # hashed by identity, which keeps a short fit short
class Options:
    """What the user has settled about a model. None stands for "choose it". `options_of` makes it from keywords."""

    order: tuple[Any, ...] = (None,) * 3  # p, d, q; p and q may be tuples of lags
    seasonal: tuple[Any, ...] | None = None  # P, D, Q, period
    period: tuple[float, ...] | None = None  # shortest first; empty for no season
    constant: bool | None = None
    transform: str | float | None = None
    trend: int = 0
    sinusoids: tuple[float, ...] | None = ()  # periods, harmonics included
    fixed: tuple[tuple[str, float], ...] = ()
    backlog: bool = False
    stationary: bool = False
    max_order: int | None = None
    method: str = "likelihood"
    starts: int | None = None
    variance: str | None = None
    counts: bool | None = None
    bounds: tuple[float | None, float | None] = (None, None)
    criterion: str = "bic"  # of the model that a selection shows
    events: tuple[Given | str, ...] | None = None  # named ones, and perhaps "auto"
    calendar: str | None = None
    holidays: str | NamedDays | None = None
    regressor_lags: str | tuple[tuple[str, Any], ...] = ()

    @cached_property
    def given(self) -> list[str]:
        """The names of those that are not at their defaults."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]

    @cached_property
    def orders(self) -> tuple[Any, ...]:
        """p, q, P and Q."""
        seasonal = self.seasonal or (None,) * 3
        return self.order[0], self.order[2], seasonal[0], seasonal[2]

    @cached_property
    def d(self) -> int | None:
        return 0 if self.stationary else self.order[1]

    @cached_property
    def seasonal_d(self) -> int | None:
        return 0 if self.stationary else self.seasonal[1] if self.seasonal else None

    @cached_property
    def seasonal_period(self) -> int | None:
        """If seasonal terms were asked for at one, however long."""
        return self.seasonal[3] if self.seasonal and self.seasonal[:3] != (0, 0, 0) else None

    @cached_property
    def periods(self) -> tuple[float, ...] | None:
        """Every season that was given, shortest first."""
        if self.seasonal_period is not None:
            return tuple(sorted({*(self.period or ()), self.seasonal_period}))
        return self.period or () if self.stationary else self.period

    def request(self, choosing: bool) -> Request | None:
        """None if it asks for nothing. Unless told, only a selection looks for events and effects of the calendar."""
        unless_told = choosing and not self.stationary
        request = Request(
            tuple(each for each in self.events or () if isinstance(each, tuple)),
            unless_told if self.events is None else "auto" in self.events,
            unless_told if self.calendar is None else self.calendar == "auto",
            self.holidays,
            self.regressor_lags,
        )
        return request if any(request) else None

    @cached_property
    def limits(self) -> Limits:
        return Limits(self.counts, *self.bounds)

    @cached_property
    def choose_scale(self) -> bool:
        return self.transform is None and not self.stationary and not self.backlog


def options_of(keywords: Mapping[str, Any]) -> Options:
    """From those of the keywords that are model options, so a public function can pass its `locals()`."""
    given = tuple(map(keywords.get, _CHECKS))
    try:
        return _remembered(given)
    except TypeError:  # a list is no key
        return _checked(given)


@lru_cache(maxsize=512)
def shared_terms(options: Options, names: tuple[str, ...]) -> Specification:
    """What every candidate of a selection has, in a model with a mean and no orders. `names` are the regressors'."""
    variance = options.variance or ("steady" if options.stationary else "auto")
    return _specification(
        options, names, order=(0, 0, 0), constant=True, variance=variance, request=options.request(True)
    )


@lru_cache(maxsize=512)
def whole_specification(options: Options, names: tuple[str, ...]) -> Specification:
    """Of an order that is given in full. A list of lags becomes its highest, with the others fixed at 0."""
    seasonal = options.seasonal or (0, 0, 0, None)
    if None in options.order or None in seasonal[:3]:
        raise LagwiseError("The order must be given in full, as in (1, 0, 2). To have it chosen, use lagwise.select.")
    if any(seasonal[:3]) and seasonal[3] is None:
        raise LagwiseError(f"seasonal must be (P, D, Q, period), as in (0, 1, 1, 12), not {seasonal[:3]}.")
    lags = [each if isinstance(each, tuple) else range(1, (each or 0) + 1) for each in options.orders]
    p, q, seasonal_p, seasonal_q = (max(each, default=0) for each in lags)
    d, seasonal_d = options.order[1], seasonal[1]
    specification = _specification(
        options,
        names,
        order=(p, d, q),
        seasonal=(seasonal_p, seasonal_d, seasonal_q, seasonal[3]) if any(seasonal[:3]) else None,
        constant=d + seasonal_d == 0 if options.constant is None else options.constant,
        method=options.method,
        request=options.request(False),
        variance=options.variance or "steady",
    )
    known = specification.arma_names + specification.slope_names
    later = tuple(name for name, _ in options.fixed if name not in known)  # a request may yet add them
    for name in later if specification.request is None else ():
        raise LagwiseError(f"fixed names {name!r}, which is not in this model. It has: {', '.join(known) or 'none'}.")
    values = {
        f"{part}{lag}": 0.0
        for part, each in zip(PARTS, lags, strict=True)
        for lag in range(1, max(each, default=0))
        if lag not in each
    } | dict(options.fixed)
    return replace(specification, fixed=tuple((name, values[name]) for name in known + later if name in values))


def refuse_unsearchable(options: Options) -> None:
    """What only a model given in full can take."""
    subsets = ["A list of lags"] if any(isinstance(each, tuple) for each in options.orders) else []
    for name in subsets + [name for name in options.given if name in ("fixed", "method", "starts")]:
        raise LagwiseError(
            f"{name} applies to one model, but here a model is to be chosen. Give the order in full, as in 2,0,0, "
            "and with a period the seasonal order too."
        )
    for name, order in zip("pqPQ", options.orders, strict=True):
        whole(f"The order {name}", order or 0, 0, MOST_SEARCHED_ORDER)


def _specification(options: Options, names: tuple[str, ...], **own: Any) -> Specification:
    specification = Specification(
        trend=options.trend,
        sinusoids=options.sinusoids or (),
        regressors=names,
        power=power_of(options.transform),
        power_estimated=options.transform == "boxcox",
        backlog=options.backlog,
        limits=options.limits,
        **own,
    )
    known = specification.arma_names + specification.slope_names
    if len(set(known)) < len(known):
        twice = next(name for name in known if known.count(name) > 1)
        raise LagwiseError(f"Two coefficients would be called {twice!r}. Give each regressor a name of its own.")
    return specification


def _checked(given: tuple[Any, ...]) -> Options:
    """`given` is in the order of `_CHECKS`."""
    options = Options(
        **{name: _CHECKS[name](value) for name, value in zip(_CHECKS, given, strict=True) if value is not None}
    )
    differences = (options.order[1] or 0) + ((options.seasonal[1] or 0) if options.seasonal else 0)
    if options.stationary and differences:
        raise LagwiseError("stationary rules out differencing, but the order asks for it. Leave one of them out.")
    if options.constant and differences > 1:
        raise LagwiseError(
            f"A constant with {differences} differences is a trend of degree {differences}, which forecasts badly. "
            f"Leave the constant out, or ask for a trend of that degree."
        )
    if 0 < options.trend < differences:
        raise LagwiseError(f"{differences} differences remove a trend of degree {options.trend}. Leave the trend out.")
    if options.backlog and power_of(options.transform) is not None:
        raise LagwiseError("A backlog adds counts up, which a transform would spoil. Leave one of the two out.")
    return options


_remembered = lru_cache(maxsize=256)(_checked)


def _is_sequence(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)


def _places(name: str, given: Any, lengths: tuple[int, ...], form: str) -> list[Any]:
    places = list(given) if _is_sequence(given) else []
    if len(places) not in lengths:
        raise LagwiseError(f"{name} must be {form}, not {reprlib.repr(given)}.")
    return places


def _lags(name: str, given: Any) -> int | tuple[int, ...] | None:
    if _is_sequence(given):
        return tuple(whole(f"A lag in the order {name}", lag, 1, MOST_ORDER) for lag in given) or 0
    return None if given is None else whole(f"The order {name}", given, 0, MOST_ORDER)


def _order(given: Any) -> tuple[Any, ...]:
    p, d, q = _places("order", given, (3,), "(p, d, q), as in (1, 0, 2)")
    d = None if d is None else whole("The number of differences d", d, 0, MOST_DIFFERENCES)
    return _lags("p", p), d, _lags("q", q)


def _seasonal(given: Any) -> tuple[Any, ...]:
    p, d, q, period = [*_places("seasonal", given, (3, 4), "(P, D, Q, period), as in (0, 1, 1, 12)"), None][:4]
    d = None if d is None else whole("The number of seasonal differences D", d, 0, 2)
    orders = _lags("P", p), d, _lags("Q", q)
    return *orders, period if period is None or orders == (0, 0, 0) else seasonal_period(period)


def seasonal_period(given: Any) -> int:
    return whole("The seasonal period (for a fractional one, use sinusoids)", given, 2, 1_000_000)


def _periods(given: Any) -> tuple[float, ...]:
    periods = {finite("period", each, positive=True) for each in (given if _is_sequence(given) else [given])} - {1}
    if periods and not 2 <= min(periods) <= max(periods) <= 1e9:
        wrong = min(periods) if min(periods) < 2 else max(periods)
        raise LagwiseError(f"period is the number of steps in a season: from 2 up, or 1 for none. It is {wrong:g}.")
    return tuple(int(each) if each.is_integer() else each for each in sorted(periods))


def _transform(given: Any) -> str | float | None:
    power = power_of(given)
    return given if isinstance(given, str) else power


def _sinusoids(given: Any) -> tuple[float, ...] | None:
    """A mapping gives the number of harmonics of each period. A harmonic that two periods share counts once."""
    if isinstance(given, str):
        if given != "auto":
            raise LagwiseError(f"sinusoids must be 'auto' or periods, not {reprlib.repr(given)}.")
        return None
    if not isinstance(given, Mapping):
        given = dict.fromkeys(given if _is_sequence(given) else [given], 1)
    periods: dict[str, float] = {}
    for period, harmonics in given.items():
        if finite("The period of a sinusoid", period, positive=True) < 2:
            raise LagwiseError(f"The period of a sinusoid is counted in steps and must be at least 2, not {period}.")
        most = min(int(period / 2), _MOST_SINUSOIDS)
        for harmonic in range(1, whole(f"The number of harmonics of {period:g}", harmonics, 1, most) + 1):
            periods.setdefault(f"{period / harmonic:.8g}", float(period) / harmonic)
    whole("The number of sinusoids", len(periods), 0, _MOST_SINUSOIDS)
    return tuple(periods.values())


def _fixed(given: Any) -> tuple[tuple[str, float], ...]:
    if not isinstance(given, Mapping):
        raise LagwiseError(f"fixed must map names to values, as in {{'ar2': 0}}, not {reprlib.repr(given)}.")
    return tuple((name, finite(f"The fixed {name}", value)) for name, value in given.items())


def _bounds(given: Any) -> tuple[float | None, float | None]:
    """An infinite bound is kept as the largest float, which JSON can hold."""
    places = _places("bounds", given, (2,), "(lowest, highest), as in (0, 100) or (0, None)")
    lowest, highest = (
        each if each is None else math.copysign(FAR, each) if each in (-math.inf, math.inf) else finite("A bound", each)
        for each in places
    )
    if lowest is not None and highest is not None and lowest >= highest:
        raise LagwiseError(f"bounds must be (lowest, highest), but {places[0]} is not below {places[1]}. Swap them.")
    return lowest, highest


# For each option: from a user's value, other than None, to the field of `Options`.
_CHECKS: dict[str, Callable[[Any], Any]] = {
    "order": _order,
    "seasonal": _seasonal,
    "period": _periods,
    "constant": partial(truth, "constant"),
    "transform": _transform,
    "trend": partial(whole, "The degree of the trend", most=MOST_TREND),
    "sinusoids": _sinusoids,
    "fixed": _fixed,
    "backlog": partial(truth, "backlog"),
    "stationary": partial(truth, "stationary"),
    "max_order": partial(whole, "max_order", most=MOST_SEARCHED_ORDER),
    "method": partial(one_of, "method", choices=("likelihood", "yule-walker", "burg")),
    "starts": partial(whole, "starts", least=1, most=_MOST_STARTS),
    "variance": partial(one_of, "variance", choices=VARIANCES),
    "counts": partial(truth, "counts"),
    "bounds": _bounds,
    "criterion": partial(one_of, "criterion", choices=("bic", "aicc")),
    "events": checked_events,
    "calendar": partial(one_of, "calendar", choices=("auto", "none")),
    "holidays": checked_holidays,
    "regressor_lags": checked_lags,
}
