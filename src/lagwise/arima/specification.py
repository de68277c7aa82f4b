"""What is to be fitted: orders, deterministic terms, transform and fixed coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from lagwise._base.phrases import counted, listed
from lagwise.terms.events import Event, Events, runs
from lagwise.terms.of_time import Trend, Waves
from lagwise.terms.regressors import Regressors

if TYPE_CHECKING:
    from lagwise._kernel.model import Shape
    from lagwise.events.request import Request
    from lagwise.forecast.limits import Limits
    from lagwise.terms.term import ExtraTerm, Term

PARTS = ("ar", "ma", "sar", "sma")
SCALES = {0.0: "log", 1 / 2: "square-root", 1 / 3: "cube-root"}  # the Box-Cox powers that have names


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
    variance: str = "steady"  # or "auto" or "garch"
    limits: Limits | None = None  # None for no limits at all, as in files of format version 1
    extra_terms: tuple[ExtraTerm, ...] = ()  # their columns follow the user's regressors, and events come last
    request: Request | None = None  # what led to those, and to the regressors' lags

    def __hash__(self) -> int:
        """Of a few fields, since caches ask often."""
        return hash((self.order, self.seasonal, self.constant, self.power, self.sinusoids, self.extra_terms))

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
    def terms(self) -> tuple[Term, ...]:
        terms: list[Term] = [Trend(self.powers), Waves(self.sinusoids), Regressors(self.regressors), *self.extra_terms]
        return tuple(term for term in terms if term.names)

    @property
    def events(self) -> tuple[Event, ...]:
        """Theirs are the last slopes."""
        last = self.extra_terms[-1] if self.extra_terms else None
        return last.events if isinstance(last, Events) else ()

    @property
    def is_level(self) -> bool:
        """Whether there is no differencing, and no term but a mean."""
        return self.slope_names in ((), ("mean",)) and not any(self.differences)

    @cached_property
    def slope_names(self) -> tuple[str, ...]:
        names = [name for term in self.terms for name in term.names]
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
        dated = len(self.extra_terms) - bool(self.events)
        events = len(runs(event for event in self.events if event.position >= 0))
        counts = len(self.sinusoids), len(self.regressors), dated, events
        for count, noun in zip(counts, ("sinusoid", "regressor", "calendar effect", "event"), strict=True):
            if count:
                terms.append(counted(count, noun))
        phrase = self.orders_label
        if terms:
            phrase += f" with {listed(terms)}"
        if self.power is not None:
            phrase += f", on the {SCALES.get(self.power, 'Box-Cox')} scale"
            phrase += "" if self.power in SCALES else f" of power {self.power:.3g}"
        return phrase + (", allowing for reporting backlogs" if self.backlog else "")

    def bare(self, constant: bool) -> Specification:
        """For what the regression leaves: without any term but, if asked, the constant."""
        return replace(self, constant=constant, trend=0, sinusoids=(), regressors=(), extra_terms=(), fixed=())

    def parts(self, coefficients: Sequence[float]) -> list[Sequence[float]]:
        """The ar, ma, seasonal ar and seasonal ma coefficients."""
        p, q, seasonal_p, _ = self._orders
        bounds = (0, p, p + q, p + q + seasonal_p, len(coefficients))
        return [coefficients[bounds[i] : bounds[i + 1]] for i in range(4)]

    @property
    def _orders(self) -> tuple[int, int, int, int]:
        seasonal = self.seasonal or (0, 0, 0, 1)
        return self.order[0], self.order[2], seasonal[0], seasonal[2]
