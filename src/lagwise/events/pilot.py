"""The pilot: a small ARIMA model, fitted before any order is chosen, under which events and effects are judged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._kernel.events import LONGEST_RUN, Scan, new_scan
from lagwise._kernel.model import Orders, Problem, new_problem
from lagwise.terms.events import FADING_RATE

if TYPE_CHECKING:
    from lagwise._base.series import Floats

# p and q, with one difference. That suits a stationary series too, as an MA root can undo it.
_ORDERS = ((0, 1), (1, 0), (1, 1), (2, 1))
_LEAST_CYCLES = 2.5  # with fewer, a seasonal difference cannot tell which of two years is the odd one
_LONGEST_SEASONAL_MA = 60  # past this period, a scan would take too long over the unknown start
_FIXED_SEASON = -0.8  # a seasonal MA coefficient below this may undo a difference that was not needed
_SAME = 0.03  # a change in the coefficients that would not change what is found
_SLOW, _MOST_FILLED = 30_000, 0.06  # values times the period squared; the share of them that is missing
_USUAL = (-0.4, -0.7)  # the airline model's coefficients, with which gaps are first filled
_LATEST = 2000  # values, which fix so few coefficients well enough


class Pilot(NamedTuple):
    """ARIMA(p,1,q) with drift if the period is 1, and else ARIMA(p,1,q)(0,1,Q). Values may have gaps."""

    period: int
    orders: Orders = (0, 0, 0, 0)
    coefficients: Sequence[float] = ()

    @property
    def spent(self) -> int:
        """The degrees of freedom that it takes."""
        return 1 + self.period + len(self.coefficients)

    @property
    def persistence(self) -> float:
        """The share of a shock that stays in the level for good."""
        p, q = self.orders[:2]
        return (1 + sum(self.coefficients[p : p + q])) / (1 - sum(self.coefficients[:p]))

    @property
    def echo(self) -> float:
        """The size of a unit shock one step later."""
        p, q = self.orders[:2]
        return 1 + (self.coefficients[0] if p else 0) + (self.coefficients[p] if q else 0)

    def is_near(self, other: Pilot) -> bool:
        if self[:2] != other[:2]:
            return False
        return all(abs(a - b) < _SAME for a, b in zip(self.coefficients, other.coefficients, strict=True))

    def refitted(self, values: Floats, columns: Sequence[Floats]) -> tuple[Pilot, float]:
        """The same orders, estimated together with the slopes of these columns; and the log-likelihood."""
        start = self.orders, self.coefficients
        best = _problem(values, self.period, columns).survey([self.orders], self.period, start, False)[0]
        return Pilot(self.period, self.orders, best[0]), best[2]

    def filled(self, values: Floats) -> Floats:
        """With each gap estimated from both sides."""
        problem = _problem(values, self.period)
        slopes = [] if self.period > 1 else [(values[-1] - values[0]) / (len(values) - 1)]
        estimates = problem.fill(((self.orders, self.period, ()), self.coefficients, slopes))[0]
        return np.where(np.isnan(values), estimates, values)

    def scan(self, values: Floats) -> Scan:
        """Of values without gaps. Where the period is 1, the drift is still to be added."""
        p, q = self.orders[:2]
        negated = [-each for each in self.coefficients[p:]]
        ar, ma = [(self.coefficients[:p], 1)], [(negated[:q], 1), (negated[q:], self.period)]
        differencing = [((1.0,), lag) for lag in {1, self.period}]
        return new_scan(values, ar, ma, differencing, FADING_RATE, max(min(LONGEST_RUN, len(values) // 8), 1))


def usable_period(values: Floats, period: int) -> int:
    """The period, or 1 if the values are too few or too gappy for a seasonal difference."""
    missing = np.isnan(values)
    gaps = np.count_nonzero(missing)
    if period == 1 or len(values) - gaps < _LEAST_CYCLES * period:
        return 1
    return period if not gaps or np.bincount(np.flatnonzero(~missing) % period, minlength=period).all() else 1


def is_worth_filling(values: Floats, period: int) -> bool:
    """Whether the gaps make a fit slow, and are too few to bias a pilot if they are filled."""
    if not 1 < period <= _LONGEST_SEASONAL_MA or len(values) * period**2 < _SLOW:
        return False
    return bool(0 < np.count_nonzero(np.isnan(values)) <= _MOST_FILLED * len(values))


def chosen_pilot(values: Floats, period: int, columns: Sequence[Floats] = ()) -> Pilot:
    """The best of a few by BIC, with the slopes of these columns. `period` is usable."""
    enough = max(_LATEST, 10 * period)
    latest = values[-enough:]
    if len(values) > enough and usable_period(latest, period) == period and np.isnan(latest).sum() < enough / 2:
        values, columns = latest, []
    if is_worth_filling(values, period):
        usual = Pilot(period, (0, 1, 0, 1), _USUAL)
        values = usual.refitted(usual.filled(values), [])[0].filled(values)
    best = _best(values, period, columns)
    if best[1].orders[3] and best[1].coefficients[-1] < _FIXED_SEASON:
        best = min(best, _best(values, 1, columns))
    return best[1]


def _best(values: Floats, period: int, columns: Sequence[Floats]) -> tuple[float, Pilot]:
    """With its BIC, for as many terms of the likelihood as there are values, so that differencings compare."""
    orders = [(p, q, 0, int(1 < period <= _LONGEST_SEASONAL_MA)) for p, q in _ORDERS]
    problem = _problem(values, period, columns)
    if columns and (problem.collinear >= 0 or not problem.usable):
        problem = _problem(values, period)
    n = problem.count + (1 if period == 1 else 1 + period)
    return min(
        (
            math.log(n) * (len(found[0]) + (period == 1)) - 2 * found[2] * n / problem.count,
            Pilot(period, each, found[0]),
        )
        for each, found in zip(orders, problem.survey(orders, period, None, False), strict=True)
    )


def _problem(values: Floats, period: int, columns: Sequence[Floats] = ()) -> Problem:
    if period == 1:
        columns = [np.arange(float(len(values))), *columns]
    design = np.array(columns).T.copy() if columns else None
    return new_problem(values, design, 0, 1, int(period > 1), period, False)
