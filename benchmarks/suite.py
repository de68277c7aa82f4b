"""Simulated series for the fitter's benchmark."""

from itertools import product
from typing import NamedTuple

import numpy as np

import lagwise as lw


class Case(NamedTuple):
    y: np.ndarray
    order: tuple[int, int, int]
    seasonal: tuple[int, int, int, int] | None = None


def random_case(random: np.random.Generator, p: int, q: int, n: int) -> Case:
    """A Gaussian ARMA series whose polynomials have partial autocorrelations uniform on (-0.9, 0.9)."""

    def polynomial(order: int) -> np.ndarray:
        c = np.zeros(0)
        for partial in random.uniform(-0.9, 0.9, order):
            c = np.append(c - partial * c[::-1], partial)
        return c

    return Case(lw.ARMA(ar=polynomial(p), ma=-polynomial(q)).simulate(n, seed=int(random.integers(2**32))), (p, 0, q))


def suite(seed: int) -> list[Case]:
    """288 series: p and q in 1..3, four lengths, eight of each."""
    random = np.random.default_rng(seed)
    return [
        random_case(random, p, q, n) for p, q, n, _ in product((1, 2, 3), (1, 2, 3), (50, 100, 500, 1000), range(8))
    ]


def seasonal_series(process: lw.ARMA, n: int, d: int, seed: int) -> np.ndarray:
    """The process, summed once over its season and d times over single steps."""
    cycles = process.simulate(n + -n % process.period, seed=seed).reshape(-1, process.period)
    y = cycles.cumsum(axis=0).ravel()[:n]
    return y.cumsum() if d else y


def airline(seed: int) -> list[Case]:
    """Twelve years of months, with about the coefficients of Box and Jenkins' airline passengers."""
    process = lw.ARMA(ma=[-0.4], seasonal_ma=[-0.56], period=12)
    return [Case(seasonal_series(process, 144, 1, seed + i), (0, 1, 1), (0, 1, 1, 12)) for i in range(40)]


def long(seed: int, n: int) -> list[Case]:
    """Four ARMA(2,2) models, the same at every length."""
    return [random_case(np.random.default_rng([seed, i]), 2, 2, n) for i in range(4)]
