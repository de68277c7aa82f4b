"""The search over ARMA orders and the constant, at one scale and one differencing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._kernel.model import Maximum, Orders, Problem, roots_beyond
from lagwise.arima.estimate import aicc
from lagwise.arima.problem import is_within_reach, refuse_far, refuse_unfittable, unreported
from lagwise.arima.sketch import enough, for_survey, sketch_of

if TYPE_CHECKING:
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data

Key: TypeAlias = tuple[int, int, int, int, bool]  # p, q, P, Q, constant

# A maximum that hugs the unit circle by chance gains a few points of AICc, and forecasts badly. One that gains more
# than this is no accident.
SCREEN_PENALTY = 50.0
_LONG = 200  # values, from which the search starts from every pure AR and MA order too
_MOST_PLAIN, _MOST_SEASONAL = 10, 2
_MOVES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
# Where too few values leave every AICc infinite, the model with no constant wins.
_rank = attrgetter("score", "base.constant")


@dataclass(slots=True)
class Candidate:
    base: Specification  # all but the ARMA orders
    orders: Orders
    maximum: Maximum
    count: int  # of innovations
    aicc: float  # with the Jacobian of the transform
    reason: str = ""  # why it fails the screen
    weight: float = 0.0
    sketched: bool = False  # found on a sketch of the problem, and so to be forecast from one
    score: float = field(init=False)

    def __post_init__(self) -> None:
        self.score = self.aicc + SCREEN_PENALTY if self.reason else self.aicc

    @property
    def specification(self) -> Specification:
        return _with_orders(self.base, self.orders)


@lru_cache(maxsize=512)
def base_of(
    terms: Specification, power: float | None, d: int, seasonal_d: int, period: int, constant: bool
) -> Specification:
    seasonal = (0, seasonal_d, 0, period) if period > 1 else None
    return replace(terms, order=(0, d, 0), seasonal=seasonal, power=power, constant=constant)


def screen(orders: Orders, coefficients: Sequence[float], count: int, spare_difference: bool = False) -> str:
    """Why a maximum is set aside, or "". Only the plain factors count: a seasonal root there is a stable season.

    A long series can tell a root from the circle more finely. An MA root that undoes a spare difference is welcome.
    """
    p, q = orders[:2]
    modulus = 1 + min(0.01, 5 / count)
    if p and not roots_beyond(coefficients[:p], False, modulus):
        return "an AR root is too near the unit circle"
    if q and not spare_difference and not roots_beyond(coefficients[p : p + q], True, modulus):
        return "an MA root is too near the unit circle"
    return ""


class Problems:
    """Where the orders of each base are weighed. A sketch's likelihoods compare only with its own."""

    def __init__(self, options: Options, data: Data) -> None:
        self._options, self._data = options, data
        self._posed: dict[Specification, Problem] = {}

    def of(self, base: Specification) -> Problem:
        if (problem := self._posed.get(base)) is None:
            problem = self._posed[base] = self._new(base)
        return problem

    def _new(self, base: Specification) -> Problem:
        options = self._options
        if not base.constant and options.constant is None and sum(base.differences) == 1:
            drifting = self.of(base_of(base, base.power, *base.differences, base.period, True))
            if sketch := sketch_of(drifting):
                return sketch.without_constant()
        return for_survey(base, self._data, _smallest(options), limits(options))


def limits(options: Options) -> Orders:
    """The largest orders that any search tries."""
    plain = _MOST_PLAIN if options.max_order is None else options.max_order
    free = plain, plain, _MOST_SEASONAL, _MOST_SEASONAL
    return cast(
        "Orders", tuple(top if given is None else given for given, top in zip(options.orders, free, strict=True))
    )


class Survey:
    """Starts from a few small models, and tries the neighbours of the best until none is better.

    Raises LagwiseError if not even the smallest model can be fitted.
    """

    def __init__(
        self, options: Options, bases: Sequence[Specification], data: Data, logs: Any, spare_difference: bool
    ) -> None:
        """`bases` differ only in the constant. `logs` are those of the observed values, under a transform."""
        base = bases[0]
        self._smallest = _smallest(options)
        if any(self._smallest):  # else posing the base will see to it
            refuse_far(_with_orders(base, self._smallest), data)
        self._largest = _largest(options, base, data)
        self._problems = self._posed(bases, data, Problems(options, data))
        base, problem = next(iter(self._problems.values()))
        self._count, self._period, self._spare = problem.count, base.period, spare_difference
        self._jacobian = 0.0 if base.power is None else 2 * (1 - base.power) * float(logs[-self._count :].sum())
        # Left to itself, the search keeps the sum of the orders to what a person can read.
        free = options.max_order is None and options.orders[:2] == (None, None)
        self._most_plain = self._largest[0] + 1 if free else math.inf
        self._most_seasonal = _MOST_SEASONAL if options.orders[2:] == (None, None) else math.inf
        self._tried: dict[Key, Candidate] = {}
        self._leader: Candidate | None = None
        self._seasonal_start = (0 if base.differences[1] else 1, 1)

    def run(self, thorough: bool) -> list[Candidate]:
        """The candidates, best first. Unless `thorough`, a short series gets one round: more seldom move a forecast."""
        starts = [(0, 0), (1, 0), (0, 1), (1, 1)]
        if thorough and self._count >= _LONG:
            starts += [
                each for k in range(2, max(self._largest) + 1) for each in ((k, 0), (0, k), (k // 2 + 1, k // 2))
            ]
            starts += [(2, 2), (3, 3)]
        constant = max(self._problems)
        keys = [self._within((*plain, *self._seasonal_start), constant) for plain in starts]
        self._fit([*keys, *(self._within((0, 0, 0, 0), each) for each in self._problems)], None)
        best = None
        while self._leader is not best and (best := self._leader):
            self._fit(self._neighbours(best), best)
            if not thorough and self._count < _LONG:
                break
        return sorted(self._tried.values(), key=_rank)

    def _posed(
        self, bases: Sequence[Specification], data: Data, source: Problems
    ) -> dict[bool, tuple[Specification, Problem]]:
        """By whether they have the constant, those that can be fitted."""
        problems: dict[bool, tuple[Specification, Problem]] = {}
        for base in bases:
            problem = source.of(base)
            try:
                refuse_unfittable(_with_orders(base, self._smallest), data, problem)
                problems[base.constant] = base, problem
            except LagwiseError:
                if base is bases[-1] and not problems:
                    raise
        return problems

    def _within(self, orders: Sequence[int], constant: bool) -> Key:
        p, q, seasonal_p, seasonal_q = map(min, map(max, orders, self._smallest), self._largest)
        return p, q, seasonal_p, seasonal_q, constant

    def _neighbours(self, of: Candidate) -> list[Key]:
        p, q, seasonal_p, seasonal_q = of.orders
        constant = of.base.constant
        low_p, low_q, low_sp, low_sq = self._smallest
        top_p, top_q, top_sp, top_sq = self._largest
        keys: list[Key] = [(*of.orders, each) for each in self._problems]
        for ar, ma in _MOVES:
            if low_p <= p + ar <= top_p and low_q <= q + ma <= top_q:
                keys.append((p + ar, q + ma, seasonal_p, seasonal_q, constant))
            if low_sp <= seasonal_p + ar <= top_sp and low_sq <= seasonal_q + ma <= top_sq:
                keys.append((p, q, seasonal_p + ar, seasonal_q + ma, constant))
        return keys

    def _fit(self, keys: Iterable[Key], parent: Candidate | None) -> None:
        count, tried = self._count, self._tried
        fresh = [
            key
            for key in dict.fromkeys(keys)
            if key not in tried and key[0] + key[1] <= self._most_plain and key[2] + key[3] <= self._most_seasonal
        ]
        start = (parent.orders, parent.maximum[0]) if parent else None
        for constant, (base, problem) in self._problems.items() if fresh else ():
            estimated = base.estimated
            room = max(count - estimated - 3, sum(self._smallest))
            orders = [key[:4] for key in fresh if key[4] == constant and sum(key[:4]) <= room]
            if not orders:
                continue
            sketched = sketch_of(problem) is not None
            for each, maximum in zip(orders, problem.survey(orders, self._period, start, False), strict=True):
                score = aicc(maximum[2], estimated + len(maximum[0]), count) + self._jacobian
                reason = screen(each, maximum[0], count, self._spare) if maximum[4] else "the search did not converge"
                found = tried[*each, constant] = Candidate(base, each, maximum, count, score, reason, 0.0, sketched)
                leader = self._leader
                if leader is None or (score <= leader.score and _rank(found) < _rank(leader)):
                    self._leader = found


def _smallest(options: Options) -> Orders:
    return cast("Orders", tuple(order or 0 for order in options.orders))


def _largest(options: Options, base: Specification, data: Data) -> Orders:
    """The orders grow with the data, as far as the filter can reach."""
    d, seasonal_d = base.differences
    unseen = unreported(data.series) if base.backlog else np.isnan(data.series.values)
    count = len(unseen) - int(np.count_nonzero(unseen)) - d - seasonal_d * base.period
    count = max(min(count, enough(base.period)), 0)
    plain = options.max_order
    if plain is None:
        plain = int(min(math.sqrt(count) / 2, 5 + math.log2(max(count / 200, 1)), _MOST_PLAIN))
    cycles = count / base.period if base.period > 1 else 0
    p, q = (plain if order is None else order for order in options.orders[:2])
    seasonal_p = seasonal_q = int(cycles > 1.25) + int(cycles >= 12)
    while seasonal_p and not is_within_reach(base, (p, 0, seasonal_p, 0), data):
        seasonal_p -= 1
    while seasonal_q and not is_within_reach(base, (0, q, 0, seasonal_q), data):
        seasonal_q -= 1
    given_p, given_q = options.orders[2:]
    return p, q, seasonal_p if given_p is None else given_p, seasonal_q if given_q is None else given_q


@lru_cache(maxsize=512)
def _with_orders(base: Specification, orders: Orders) -> Specification:
    p, q, seasonal_p, seasonal_q = orders
    d, seasonal_d = base.differences
    seasonal = (seasonal_p, seasonal_d, seasonal_q, base.period)
    return replace(base, order=(p, d, q), seasonal=seasonal if any(seasonal[:3]) else None)
