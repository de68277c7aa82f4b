"""The extended sample ACF of Tsay and Tiao (1984), for finding mixed ARMA orders."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, Observed, SeriesLike, frozen, observed
from lagwise.sample.correlogram import moments
from lagwise.sample.hypothesis import two_sided
from lagwise.sample.observations import deviations
from lagwise.sample.order_table import OrderTable
from lagwise.sample.sums import filtered, lag_rows

_VALUES_PER_LAG = 3


def eacf(y: SeriesLike, *, max_p: int | None = None, max_q: int | None = None) -> OrderTable:
    """The extended ACF table. The true order is the tip of a wedge of values near zero.

    Cell (p, q) is the autocorrelation at lag q + 1 of `y` less an AR(p) part, which is estimated so that an MA(q)
    part does not bias it. The p-values use Bartlett's variance.

    Args:
        y: The series. With gaps, the AR parts come from the sample ACF and not from least squares.
        max_p: The last AR order. By default 5, or less for a short or gappy series.
        max_q: The last MA order. By default 7, or less for a short series.

    Returns:
        The table, with the orders that it supports.

    Raises:
        LagwiseError: If `y` is constant, or has too few values for a table of this size. The smallest takes 12.

    Example:
        >>> import lagwise as lw
        >>> lw.eacf(lw.ARMA([0.8], [0.5]).simulate(2000, seed=1)).orders[0]
        (1, 1)
    """
    x, n, _ = deviations(observed(y), 4 * _VALUES_PER_LAG, "The extended ACF")
    room = n // _VALUES_PER_LAG - 2
    max_p = _default_max_p(x, room) if max_p is None else whole("max_p", max_p, 0, 30)
    max_q = max(min(7, room - max_p), 0) if max_q is None else whole("max_q", max_q, 0, 30)
    if max_p + max_q > room:
        raise LagwiseError(f"With {n} values, max_p + max_q can be at most {room}, not {max_p + max_q}. Lower them.")
    ar = _autoregressions(x, n, max_p + max_q + 1)
    cells = np.empty((2, max_p + 1, max_q + 1))
    for q in range(max_q + 1):
        ar = _iterated(ar)
        for p in range(max_p + 1):
            cells[:, p, q] = _cell(filtered(x, ar[p]), p, q)
    notes = (f"{len(x) - n:,} values are missing, which makes the lower rows rough.",) if n < len(x) else ()
    return OrderTable(method="Extended ACF", values=frozen(cells[0]), p_values=frozen(cells[1]), n=n, notes=notes)


def _default_max_p(x: Floats, room: int) -> int:
    """Each AR term loses the values just after a gap, so stop while half of them are left."""
    left = [np.isfinite(filtered(x, np.ones(p))).sum() for p in range(min(5, room // 2) + 1)]
    return sum(int(2 * count >= left[0]) for count in left[1:])


def _autoregressions(x: Floats, n: int, most: int) -> list[Floats]:
    """The coefficients of AR(0) to AR(most)."""
    if n == len(x):
        rows = lag_rows(x, range(most + 1))
        products = rows @ rows.T
    else:
        lag = np.arange(most + 1)
        products = moments(Observed(x), most).valid_correlations()[0][abs(lag[:, None] - lag)]
    fits = (np.linalg.lstsq(products[1:k, 1:k], products[0, 1:k], rcond=None)[0] for k in range(2, most + 2))
    return [np.empty(0), *(np.asarray(fit, float) for fit in fits)]


def _iterated(ar: list[Floats]) -> list[Floats]:
    """Tsay and Tiao's recursion, which gives each regression one more lag of its own residuals."""
    stepped = [ar[0]]
    for own, above in pairwise(ar[1:]):
        ratio = above[-1] / own[-1] if abs(own[-1]) > 1e-12 else 0.0
        stepped.append(above[:-1] - ratio * np.concatenate([[-1.0], own[:-1]]))
    return stepped


def _cell(residuals: Floats, p: int, q: int) -> tuple[float, float]:
    """The autocorrelation at lag q + 1, and its p-value if the residuals are MA(q)."""
    if np.isfinite(residuals).sum() < q + 3:
        raise LagwiseError(f"The gaps in y leave too few runs of {p + 1} values for row {p}. Lower max_p.")
    if np.nanstd(residuals) < 1e-9:
        return 0.0, 1.0
    sample = moments(Observed(residuals), q + 1)
    correlations = sample.correlations()
    size = np.broadcast_to(sample.divisors(), correlations.shape)[-1]
    variance = (1 + 2 * correlations[1:-1] @ correlations[1:-1]) / size
    return correlations[-1], two_sided(correlations[-1] / math.sqrt(variance))
