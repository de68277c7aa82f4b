"""What is to be fitted: orders, deterministic terms, transform and fixed coefficients, checked once."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from lagwise._base.arguments import finite, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted, listed
from lagwise.sample.transform import power_of

if TYPE_CHECKING:
    from lagwise._kernel.model import Shape

Lags: TypeAlias = int | Sequence[int]
Sinusoids: TypeAlias = float | Sequence[float] | Mapping[float, int]

PARTS = ("ar", "ma", "sar", "sma")
MOST_ORDER, MOST_DIFFERENCES, MOST_TREND, MOST_SINUSOIDS = 1000, 4, 6, 500


@dataclass(frozen=True)
class Specification:
    order: tuple[int, int, int]
    seasonal: tuple[int, int, int, int] | None = None
    constant: bool = False
    trend: int = 0  # the highest power of time
    sinusoids: tuple[float, ...] = ()  # periods, each of one sine and cosine
    regressors: tuple[str, ...] = ()  # the user's own
    power: float | None = None  # of the Box-Cox transform; 0 is the logarithm
    power_estimated: bool = False
    fixed: tuple[tuple[str, float], ...] = ()
    backlog: bool = False
    method: str = "likelihood"

    @cached_property
    def period(self) -> int:
        return self.seasonal[3] if self.seasonal else 1

    @cached_property
    def differences(self) -> tuple[int, int]:
        return self.order[1], self.seasonal[1] if self.seasonal else 0

    @cached_property
    def arma_names(self) -> tuple[str, ...]:
        return tuple(f"{part}{i + 1}" for part, order in zip(PARTS, self._orders, strict=True) for i in range(order))

    @cached_property
    def powers(self) -> tuple[int, ...]:
        """The powers of time among the regressors. Differencing removes those below its own count."""
        lowest = sum(self.differences)
        trend = range(max(lowest, 1), self.trend + 1)
        return tuple(sorted({lowest, *trend} if self.constant else trend))

    @cached_property
    def slope_names(self) -> tuple[str, ...]:
        names = ["t" if power == 1 else f"t^{power}" for power in self.powers]
        for period in self.sinusoids:
            names += [f"{wave}({period:.8g})" for wave in (("cos",) if period == 2 else ("sin", "cos"))]
        names += self.regressors
        if self.constant:
            names[0] = "drift" if self.powers[0] else "mean" if len(names) == 1 else "constant"
        return tuple(names)

    @cached_property
    def shape(self) -> Shape:
        fixed = dict(self.fixed)
        values = tuple(fixed.get(name, math.nan) for name in self.arma_names)
        return self._orders, self.period, values if fixed.keys() & set(self.arma_names) else ()

    @cached_property
    def fixed_slopes(self) -> dict[int, float]:
        fixed = dict(self.fixed)
        return {column: fixed[name] for column, name in enumerate(self.slope_names) if name in fixed}

    @cached_property
    def estimated(self) -> int:
        """The number of parameters, apart from the variance."""
        return len(self.arma_names) + len(self.slope_names) - len(self.fixed) + self.power_estimated

    @cached_property
    def free_arma(self) -> int:
        """The degrees of freedom that a test of the residuals' autocorrelation loses."""
        return len(set(self.arma_names) - dict(self.fixed).keys())

    @cached_property
    def orders_label(self) -> str:
        seasonal = "({},{},{})[{}]".format(*self.seasonal) if self.seasonal else ""
        return "ARIMA({},{},{})".format(*self.order) + seasonal

    @cached_property
    def label(self) -> str:
        """The model in a phrase: "ARIMA(1,1,0) with drift, on the log scale"."""
        terms = [{"mean": "a mean", "drift": "drift"}.get(self.slope_names[0], "a constant")] if self.constant else []
        if len(self.powers) > self.constant:
            terms.append("a linear trend" if self.trend == 1 else f"a trend of degree {self.trend}")
        for count, noun in ((len(self.sinusoids), "sinusoid"), (len(self.regressors), "regressor")):
            terms += [counted(count, noun)] * bool(count)
        phrase = self.orders_label
        if terms:
            phrase += f" with {listed(terms)}"
        if self.power is not None:
            phrase += f", on the Box-Cox scale of power {self.power:.3g}" if self.power else ", on the log scale"
        return phrase + (", allowing for reporting backlogs" if self.backlog else "")

    def parts(self, coefficients: Sequence[float]) -> list[Sequence[float]]:
        """The ar, ma, seasonal ar and seasonal ma coefficients."""
        p, q, seasonal_p, _ = self._orders
        bounds = (0, p, p + q, p + q + seasonal_p, len(coefficients))
        return [coefficients[bounds[i] : bounds[i + 1]] for i in range(4)]

    @property
    def _orders(self) -> tuple[int, int, int, int]:
        seasonal = self.seasonal or (0, 0, 0, 1)
        return self.order[0], self.order[2], seasonal[0], seasonal[2]


def specify(order: Any, seasonal: Any, constant: Any, trend: Any = 0, sinusoids: Any = ()) -> Specification:
    """The checked orders and deterministic terms. A list of lags becomes its highest, with the others fixed at 0."""
    p, d, q = unpacked("order", order, "(p, d, q)", "(1, 0, 2)")
    d = whole("The number of differences d", d, 0, MOST_DIFFERENCES)
    given, seasonal_d, period = [p, q, 0, 0], 0, 1
    if seasonal is not None:
        given[2], seasonal_d, given[3], period = unpacked("seasonal", seasonal, "(P, D, Q, period)", "(0, 1, 1, 12)")
        seasonal_d = whole("The number of seasonal differences D", seasonal_d, 0, 2)
    lags = [_lags(name, each) for name, each in zip("pqPQ", given, strict=True)]
    p, q, seasonal_p, seasonal_q = (max(each, default=0) for each in lags)
    has_season = bool(seasonal_p or seasonal_d or seasonal_q)
    if has_season:
        period = whole("The seasonal period (for a fractional one, use sinusoids)", period, 2, 1_000_000)
    skipped = [
        (f"{part}{lag}", 0.0)
        for part, each in zip(PARTS, lags, strict=True)
        for lag in range(1, max(each, default=0))
        if lag not in each
    ]
    return Specification(
        order=(p, d, q),
        seasonal=(seasonal_p, seasonal_d, seasonal_q, period) if has_season else None,
        constant=_constant(constant, d + seasonal_d),
        trend=_trend(trend, d + seasonal_d),
        sinusoids=sinusoid_periods(sinusoids),
        fixed=tuple(skipped),
    )


def with_options(
    specification: Specification, regressors: tuple[str, ...], transform: Any, backlog: bool
) -> Specification:
    power = power_of(transform)
    if backlog and power is not None:
        raise LagwiseError("A backlog adds counts up, which a transform would spoil. Leave one of the two out.")
    estimated = isinstance(transform, str) and transform == "boxcox"
    return replace(specification, regressors=regressors, power=power, power_estimated=estimated, backlog=bool(backlog))


def with_fixed(specification: Specification, fixed: Any) -> Specification:
    """Adds the user's fixed coefficients, by the names of the coefficient table."""
    names = specification.arma_names + specification.slope_names
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise LagwiseError(f"Two coefficients would be called {twice!r}. Give each regressor a name of its own.")
    if fixed is None:
        return specification
    if not isinstance(fixed, Mapping):
        raise LagwiseError(f"fixed must map names to values, as in {{'ar2': 0}}, not {reprlib.repr(fixed)}.")
    for name in fixed.keys() - set(names):
        raise LagwiseError(f"fixed names {name!r}, which is not in this model. It has: {', '.join(names) or 'none'}.")
    values = dict(specification.fixed) | {name: finite(f"The fixed {name}", value) for name, value in fixed.items()}
    return replace(specification, fixed=tuple((name, values[name]) for name in names if name in values))


def sinusoid_periods(given: Any) -> tuple[float, ...]:
    """A mapping gives the number of harmonics of each period. A harmonic that two periods share counts once."""
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        given = dict.fromkeys(given if isinstance(given, Iterable) and not isinstance(given, str) else [given], 1)
    periods: dict[str, float] = {}
    for period, harmonics in given.items():
        if finite("The period of a sinusoid", period, positive=True) < 2:
            raise LagwiseError(f"The period of a sinusoid is counted in steps and must be at least 2, not {period}.")
        most = min(int(period / 2), MOST_SINUSOIDS)
        for harmonic in range(1, whole(f"The number of harmonics of {period:g}", harmonics, 1, most) + 1):
            periods.setdefault(f"{period / harmonic:.8g}", float(period) / harmonic)
    whole("The number of sinusoids", len(periods), 0, MOST_SINUSOIDS)
    return tuple(periods.values())


def unpacked(name: str, given: Any, form: str, example: str) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping) else []
    if len(items) != form.count(",") + 1:
        raise LagwiseError(f"{name} must be {form}, as in {example}, not {reprlib.repr(given)}.")
    return items


def _lags(name: str, given: Any) -> Sequence[int]:
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return [whole(f"A lag in the order {name}", lag, 1, MOST_ORDER) for lag in given]
    return range(1, whole(f"The order {name}", given, 0, MOST_ORDER) + 1)


def _constant(given: Any, differences: int) -> bool:
    if given is None:
        return differences == 0
    if isinstance(given, Iterable) or given not in (True, False):
        raise LagwiseError(f"constant must be True, False or left out, not {reprlib.repr(given)}.")
    if given and differences > 1:
        raise LagwiseError(
            f"A constant with {differences} differences is a trend of degree {differences}, which forecasts badly. "
            f"Leave the constant out, or ask for a trend of that degree."
        )
    return bool(given)


def _trend(given: Any, differences: int) -> int:
    trend = whole("The degree of the trend", given, 0, MOST_TREND)
    if 0 < trend < differences:
        raise LagwiseError(f"{differences} differences remove a trend of degree {trend}. Leave the trend out.")
    return trend
