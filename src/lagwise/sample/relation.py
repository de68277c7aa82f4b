"""A test of an ARMA order from the relations between autocorrelations, with no likelihood fit.

Nkansah, Gyamu-Atta and Nkansah ("Generalized Autocorrelation Function of Stationary Higher Order ARMA Processes:
Application to Pandemic Data") note that rho(q+1)^2 = rho(q) rho(q+2) for an ARMA(1, q). For an ARMA(p, q), the Hankel
matrix of order p + 1 that starts at rho(q-p+1) is singular. That matrix is the covariance between p + 1 consecutive
values and the same block q + 1 steps earlier, so its determinant is zero just when their least canonical correlation
is. Bartlett's formula gives the variance of that correlation (as in Tsay and Tiao's canonical analysis of 1985), and
its square over that variance is chi-square with one degree of freedom. Summing all products over the same times keeps
the relation exact near a unit root, where the end effects of the sample ACF would swamp it.
"""

from __future__ import annotations

import math
from typing import NamedTuple, overload

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, SeriesLike, frozen, observed
from lagwise.sample.hypothesis import SIZE, HypothesisTest, two_sided
from lagwise.sample.observations import deviations
from lagwise.sample.order_table import OrderTable
from lagwise.sample.sums import complete, lag_rows, lagged_products

_MOST_ORDER = 100
_TABLE_P, _TABLE_Q = 4, 5
_FEW_ROWS = 50


class _Relation(NamedTuple):
    correlation: float
    statistic: float
    rows: int
    notes: tuple[str, ...]

    @property
    def p_value(self) -> float:
        return two_sided(math.sqrt(self.statistic))


@overload
def relation_test(y: SeriesLike, *, p: int, q: int) -> HypothesisTest: ...
@overload
def relation_test(y: SeriesLike) -> OrderTable: ...
def relation_test(y: SeriesLike, *, p: int | None = None, q: int | None = None) -> HypothesisTest | OrderTable:
    """Tests whether the autocorrelations of `y` obey the relation that an ARMA(p, q) implies.

    For p = 1 the relation is rho(q+1)^2 = rho(q) rho(q+2). A small p-value rejects the order. A large one is weak
    support: the test looks at no lag past p + q + 1, and has little power when the correlations past lag q are small.

    Args:
        y: The series. The test leaves out the times at which a term is missing.
        p: The AR order.
        q: The MA order. Leave out both for a table of the test over p up to 4 and q up to 5.

    Returns:
        The test of one order, or the table of them.

    Raises:
        LagwiseError: If only one of p and q is given, or `y` is constant or too short for the order.

    Example:
        >>> import lagwise as lw
        >>> y = lw.ARMA([0.8], [0.5]).simulate(2000, seed=1)
        >>> [lw.relation_test(y, p=1, q=q).p_value < 0.05 for q in (0, 1)]
        [True, False]
    """
    x, n, _ = deviations(observed(y), _least_rows(0) + 1, "The relation test")
    if p is None and q is None:
        return relation_table(x, n)
    if p is None or q is None:
        raise LagwiseError("Give both p and q to test one order, or neither for a table of orders.")
    p, q = whole("p", p, 0, _MOST_ORDER), whole("q", q, 0, _MOST_ORDER)
    relation = _relation(x, p, q)
    passed = f"The autocorrelations are consistent with ARMA({p},{q})."
    return HypothesisTest(
        method="Relation",
        null=f"the autocorrelations obey the ARMA({p},{q}) relation, {_in_symbols(p, q)}",
        statistic=relation.statistic,
        p_value=relation.p_value,
        degrees_of_freedom=1,
        lags=p + q + 1,
        n=relation.rows,
        verdict=f"The autocorrelations do not fit ARMA({p},{q}). Try a higher p or q."
        if relation.p_value < SIZE
        else passed,
        notes=relation.notes + _sample_notes(x, n),
    )


def relation_table(x: Floats, n: int) -> OrderTable:
    """The test at every order that a centred series has rows enough for."""
    most_p, most_q = _TABLE_P, _TABLE_Q
    while most_p + most_q and any(
        complete(_blocks(x, most_p, q)).sum() < _least_rows(most_p) for q in range(most_q + 1)
    ):
        most_p, most_q = (most_p - 1, most_q) if most_p >= most_q else (most_p, most_q - 1)
    cells = [[_relation(x, p, q) for q in range(most_q + 1)] for p in range(most_p + 1)]
    return OrderTable(
        method="Relation test",
        values=frozen(np.array([[cell.correlation for cell in row] for row in cells])),
        p_values=frozen(np.array([[cell.p_value for cell in row] for row in cells])),
        n=n,
        notes=_sample_notes(x, n),
    )


def _least_rows(p: int) -> int:
    return 4 * (p + 2)


def _blocks(x: Floats, p: int, q: int) -> Floats:
    """(2 (p + 1), times): the present block of values above the past one."""
    return lag_rows(x, [*range(p + 1), *range(q + 1, q + p + 2)])


def _relation(x: Floats, p: int, q: int) -> _Relation:
    blocks = _blocks(x, p, q)
    seen = complete(blocks)
    rows = int(seen.sum())
    if rows < _least_rows(p):
        raise LagwiseError(
            f"A test of ARMA({p},{q}) needs {_least_rows(p)} times at which all its lags are observed, and y has "
            f"{rows}. Test a lower order, or pass a longer series."
        )
    table = (blocks[:, seen] - blocks[:, seen].mean(axis=1, keepdims=True)).T
    present, present_sizes, _ = np.linalg.svd(table[:, : p + 1], full_matrices=False)
    past, past_sizes, _ = np.linalg.svd(table[:, p + 1 :], full_matrices=False)
    if min(present_sizes[-1], past_sizes[-1]) <= 1e-11 * present_sizes[0]:
        return _Relation(
            0.0, 0.0, rows, ("y follows an exact recursion with no noise, so the relation holds exactly.",)
        )
    left, correlations, right = np.linalg.svd(present.T @ past)
    variates = np.zeros((3, len(seen)))
    variates[:, seen] = present @ left[:, -1], past @ right[-1], np.ones(rows)
    # Under the null both variates are MA(q), so Bartlett's sum ends at lag q.
    own, earlier, pairs = (lagged_products(row, min(q, len(seen) - 1))[1:] for row in variates)
    variance = max(1 + 2 * float((own * earlier * rows / np.maximum(pairs, 1)).sum()), 1) / (rows - p - 1)
    weak = p > 0 and two_sided(correlations[-2] / math.sqrt(variance)) >= SIZE / 5
    note = f"The correlations past lag {q} are small, or fit a lower p, so the test can hardly reject this order."
    return _Relation(float(correlations[-1]), float(correlations[-1] ** 2 / variance), rows, (note,) if weak else ())


def _sample_notes(x: Floats, n: int) -> tuple[str, ...]:
    gaps = [f"Times with a missing term are left out ({len(x) - n:,} values are missing)."] if n < len(x) else []
    short = [f"With only {n} values, the p-values are rough and the test is weak."] if n < _FEW_ROWS else []
    return (*gaps, *short)


def _in_symbols(p: int, q: int) -> str:
    if p == 0:
        return f"rho({q + 1}) = 0"
    if p == 1:
        return f"rho({q + 1})^2 = rho({q}) rho({q + 2})"
    return f"det[rho({q - p + 1} + i + j)] = 0 for i, j = 0..{p}"
