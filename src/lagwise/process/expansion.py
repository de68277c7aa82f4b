"""A sequence of a process, expanded in the powers of its inverse roots: the core of a `ClosedForm`."""

from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
from flint import ctx
from numpy.typing import NDArray

from lagwise._base.arguments import finite, one_of
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.process import sequences
from lagwise.process.exact import precise
from lagwise.process.exact.balls import FIRST_BITS, refined, rounded
from lagwise.process.exact.residues import Pole, covariance_integrand, psi_integrand
from lagwise.process.parameters import Parameters, exact, trimmed
from lagwise.process.terms import Mode, Term, mode, term
from lagwise.process.writing.formula import Formula

MAX_ORDER = 1_500
NAMES = {"acvf": "gamma", "acf": "rho", "psi": "psi"}
_EXACT_P, _EXACT_Q = 30, 100  # up to these orders the first values are found as fractions
_DOUBLE_CANCELLATION = 100  # how far the terms may exceed their sum's scale, for doubles to keep 1e-13 of it


class Expansion:
    def __init__(self, given: Parameters, of: str, interval: float = 1) -> None:
        self.given = given
        self.kind = cast(precise.Kind, one_of("of", of, NAMES))
        self.interval = finite("interval", interval, positive=True)
        if max(given.p, given.q) > MAX_ORDER:
            raise LagwiseError(
                f"A closed form is given up to order {MAX_ORDER:,}, seasonal lags included, "
                f"not {max(given.p, given.q):,}. acvf() and acf() give the numbers."
            )
        self.start = sequences.floats(self.kind, given, self.valid_from)
        self.scale = float(self.start[0])
        if not self.scale:
            raise LagwiseError("The variance is below 5e-324, the smallest float. Use a larger sigma2.")
        self._integrand = psi_integrand(given) if of == "psi" else covariance_integrand(given, self._unit)
        self._poles_at: dict[int, list[Pole]] = {}
        self._bits, self.terms = refined(self._resolved, 2 * FIRST_BITS)

    @property
    def valid_from(self) -> int:
        return max(0, self.given.q - self.given.p + 1)

    @property
    def correction(self) -> Floats:
        return self._integrand.correction(self.scale) if self.valid_from else np.empty(0)

    @cached_property
    def formula(self) -> Formula:
        start, terms = self._rational_start, self.terms
        if start is None:
            terms = [part._replace(is_exact=part.is_exact and self.kind != "acf") for part in terms]
        early = [value / self._unit for value in start] if start else [*map(Fraction, self.start.tolist())]
        return Formula(NAMES[self.kind], terms, early[: self.valid_from], start is not None, self.scale)

    def by_season(self) -> Formula | None:
        """If the process has seasonal terms alone, the formula at multiples of the period. Other lags have 0."""
        given = self.given
        if given.period == 1 or not self.terms or trimmed(given.ar) or trimmed(given.ma):
            return None
        yearly = Parameters(given.seasonal_ar, given.seasonal_ma, (), (), 1, given.sigma2)
        return Expansion(yearly, self.kind).formula._replace(stride=given.period)

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        if self.kind == "psi":
            return Expansion(self.given, "acvf", self.interval).modes
        return refined(lambda: tuple(mode(pole, self._unit, self.interval) for pole in self._poles()), self._bits)

    @cached_property
    def _rational_start(self) -> list[Fraction] | None:
        """The psi weights or the autocovariances up to `valid_from`, if they are rational and cheap to find."""
        if self.given.p > _EXACT_P or self.given.q > _EXACT_Q:
            return None
        return precise.rationals("psi" if self.kind == "psi" else "acvf", self.given, self.valid_from)

    @cached_property
    def _unit(self) -> Fraction:
        """What the sequence is divided by: gamma(0) for the ACF."""
        if self.kind != "acf":
            return Fraction(1)
        if self._rational_start:
            return self._rational_start[0]
        return exact(self.given.sigma2) * Fraction(sequences.floats("acvf", self.given._replace(sigma2=1.0), 0)[0])

    def _poles(self) -> list[Pole]:
        if ctx.prec not in self._poles_at:
            self._poles_at[ctx.prec] = self._integrand.poles()
        return self._poles_at[ctx.prec]

    def _resolved(self) -> tuple[int, list[Term]]:
        return ctx.prec, [term(pole, self.valid_from, self.scale) for pole in self._poles()]

    def sum_of_modes(self, lags: NDArray[Any]) -> Any:
        largest = sum(10 ** min(size, 9) for part in self.terms for size in part.sizes)
        if largest < _DOUBLE_CANCELLATION and lags.dtype == np.uint64 and self.scale < 1e300:
            return sum(part.values(lags) for part in self.terms)

        def in_balls() -> Floats:
            return rounded([sum(pole.at(k) for pole in self._poles()) for k in lags.tolist()], self.scale)

        return refined(in_balls, self._bits)
