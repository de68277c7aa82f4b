"""What the user has settled about a selection, checked once. None stands for "choose it"."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lagwise._base.arguments import finite, whole
from lagwise._base.errors import LagwiseError
from lagwise.arima.specification import (
    MOST_DIFFERENCES,
    Specification,
    specify,
    unpacked,
    with_fixed,
    with_options,
)

_MOST_ORDER = 50


class Request(NamedTuple):
    terms: Specification  # the trend, sinusoids, regressors, transform and backlog that every candidate has
    periods: tuple[float, ...] | None = None  # shortest first
    seasonal_period: int | None = None  # if seasonal terms were asked for at this period, however long
    orders: tuple[int | None, ...] = (None,) * 4  # p, q, P, Q
    d: int | None = None
    seasonal_d: int | None = None
    constant: bool | None = None
    choose_scale: bool = True
    max_order: int | None = None


def request(
    *,
    period: Any = None,
    order: Any = None,
    seasonal: Any = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    trend: int = 0,
    sinusoids: Any = (),
    backlog: bool = False,
    names: tuple[str, ...] = (),
) -> Request:
    """The keywords of `select`. `names` are the regressors'."""
    p, d, q = (None,) * 3 if order is None else unpacked("order", order, "(p, d, q)", "(None, 1, None)")
    form = "seasonal", seasonal, "(P, D, Q, period)", "(None, 1, None, 12)"
    seasonal_p, seasonal_d, seasonal_q, seasonal_period = (None,) * 4 if seasonal is None else unpacked(*form)
    orders = tuple(
        _optional(f"The order {name}", each, _MOST_ORDER)
        for name, each in zip("pqPQ", (p, q, seasonal_p, seasonal_q), strict=True)
    )
    d, seasonal_d = _optional("The order d", d, MOST_DIFFERENCES), _optional("The order D", seasonal_d, 2)
    periods = _periods(period)
    if seasonal_period is not None and (seasonal_p, seasonal_d, seasonal_q) != (0, 0, 0):
        seasonal_period = whole("The seasonal period", seasonal_period, 2, 1_000_000)
        periods = tuple(sorted({*(periods or ()), seasonal_period}))
    else:
        seasonal_period = None
    if stationary:
        if d or seasonal_d:
            raise LagwiseError(
                "stationary rules out differencing, and the order asks for it. Leave one of the two out."
            )
        d, seasonal_d, periods = 0, 0, periods or ()
    differences = (d or 0) + (seasonal_d or 0)
    specify((0, min(differences, MOST_DIFFERENCES), 0), None, constant, trend)  # for its checks
    terms = with_options(specify((0, 0, 0), None, True, trend, sinusoids), names, transform, backlog)
    return Request(
        terms=with_fixed(terms, None),
        periods=periods,
        seasonal_period=seasonal_period,
        orders=orders,
        d=d,
        seasonal_d=seasonal_d,
        constant=None if constant is None else bool(constant),
        choose_scale=transform is None and not stationary and not backlog,
        max_order=_optional("max_order", max_order, _MOST_ORDER),
    )


def _optional(name: str, given: Any, most: int) -> int | None:
    if isinstance(given, Sequence) and not isinstance(given, str):
        raise LagwiseError(f"{name} is the list of lags {list(given)}. That needs the whole order given, as in fit().")
    return None if given is None else whole(name, given, 0, most)


def _periods(given: Any) -> tuple[float, ...] | None:
    if given is None:
        return None
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    periods = {finite("period", each, positive=True) for each in listed} - {1}
    if periods and not 2 <= min(periods) <= max(periods) <= 1e9:
        wrong = min(periods) if min(periods) < 2 else max(periods)
        raise LagwiseError(f"period is the number of steps in a season: from 2 up, or 1 for none. It is {wrong:g}.")
    return tuple(int(each) if each.is_integer() else each for each in sorted(periods))
