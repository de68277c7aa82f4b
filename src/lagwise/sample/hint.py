"""A reading of the correlograms in the manner of Box and Jenkins: what cuts off, what tails off, and what to try."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, Observed, SeriesLike, observed
from lagwise._base.shown import Shown
from lagwise._kernel.autoregression import levinson
from lagwise.sample.correlogram import Correlogram, acf, pacf
from lagwise.sample.hypothesis import SIZE
from lagwise.sample.observations import deviations, short_season, trimmed
from lagwise.sample.relation import relation_test
from lagwise.sample.seasonality import STRONG_SEASON, find_periods, seasonal_strength
from lagwise.sample.sums import filtered
from lagwise.sample.unit_root import adf, kpss
from lagwise.timeline.axis import frequency_name

LEAST_VALUES = 16
_MOST_LAGS, _VALUES_A_LAG = 15, 10
_LATEST_CUTOFF = 5  # a correlogram that lasts longer is said to tail off
_ROUNDING = 1e-9  # of a centred series, whose size is near 1


@dataclass(frozen=True, repr=False, kw_only=True)
class OrderHint(Shown):
    """What the correlograms suggest. `lagwise.select` compares fitted models, and is the better judge.

    Attributes:
        orders: Up to three orders (p, d, q) for `lagwise.fit`, the most likely first.
        seasonal: (P, D, Q, m) to go with them, or None if there is no season.
        acf_cutoff: The last lag at which the ACF of the differenced series stands out; None if it tails off.
        pacf_cutoff: The same for the PACF.
        verdict: The reading, in words.
        notes: What to know before trusting it.
    """

    orders: tuple[tuple[int, int, int], ...]
    seasonal: tuple[int, int, int, int] | None
    acf_cutoff: int | None
    pacf_cutoff: int | None
    verdict: str
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<OrderHint: orders {list(self.orders)}, seasonal {self.seasonal}>"


def suggest_orders(y: SeriesLike) -> OrderHint:
    """Reads the ACF and PACF of `y`, after any differencing that it needs, and suggests orders to fit.

    A PACF that cuts off after lag p points to AR(p), and an ACF that cuts off after lag q to MA(q). Mixed orders
    come from the table of the relation test.

    Returns:
        Up to three orders, a seasonal order, and the reading in words.

    Raises:
        LagwiseError: If `y` is constant, or has fewer than 16 observed values.

    Example:
        >>> import lagwise as lw
        >>> lw.suggest_orders(lw.ARMA([0.5, 0.3]).simulate(2000, seed=1)).orders[0]
        (2, 0, 0)
    """
    return hint_of(observed(y, check_finite=False))


def hint_of(series: Observed, period: int | None = None) -> OrderHint:
    """A `period` of 1 is no season. By default it comes from the dates, or else from the data."""
    x, n, _ = deviations(series, LEAST_VALUES, "A hint at the orders")
    period = period or season_of(series)
    period = period if period and 3 < 3 * period <= len(x) else None
    x, seasonal_d, d = _differenced(x, period)
    steps = [f"a seasonal difference at lag {period}"] if seasonal_d else []
    if d:
        steps.append("one difference" if d == 1 else "two differences")
    opening = f"After {' and '.join(steps)}, the" if steps else "The"
    pairs, acf_end, pacf_end, reading = _reading(x, period)
    short = (f"With only {n} values, the correlograms show little.",) if n < 50 else ()
    return OrderHint(
        orders=tuple((p, d, q) for p, q in pairs),
        seasonal=_seasonal(x, period, seasonal_d) if period else None,
        acf_cutoff=acf_end,
        pacf_cutoff=pacf_end,
        verdict=f"{opening} {reading}",
        notes=short,
    )


def season_of(series: Observed) -> int | None:
    return short_season(series) if frequency_name(series) else next(iter(find_periods(series.values)), None)


def _is_constant(x: Floats) -> bool:
    return bool(np.nanstd(x) < _ROUNDING)


def _differenced(x: Floats, period: int | None) -> tuple[Floats, int, int]:
    """The stationary series, D and d. A difference is not taken if the gaps would leave too little."""

    def leaves_enough(lag: int) -> bool:
        return bool(np.isfinite(x[lag:] - x[:-lag]).sum() >= LEAST_VALUES - 4)

    seasonal_d = d = 0
    if period and seasonal_strength(x, period) > STRONG_SEASON and leaves_enough(period):
        x, seasonal_d = trimmed(x[period:] - x[:-period]), 1
    while d + seasonal_d < 2 and leaves_enough(1) and _wanders(x):
        x, d = trimmed(np.diff(x)), d + 1
    return x, seasonal_d, d


def _wanders(x: Floats) -> bool:
    """KPSS alone rejects too often on a persistent, stationary series, so Dickey-Fuller may overrule it.

    So may an ACF that soon turns clearly negative, as a cycle's does. That of a wandering series takes far longer.
    """
    if _is_constant(x) or kpss(x).p_value >= SIZE:
        return False
    sample = acf(x, max(min(_MOST_LAGS, len(x) // _VALUES_A_LAG), 1))
    if (sample.values < -sample.bartlett_band).any():
        return False
    try:
        return adf(x).p_value >= SIZE / 5
    except LagwiseError:  # an exact pattern, or too many gaps for its regression
        return True


def _reading(x: Floats, period: int | None) -> tuple[list[tuple[int, int]], int | None, int | None, str]:
    """The orders (p, q), the cutoffs of the ACF and the PACF, and the words that follow "The"."""
    if _is_constant(x):
        return [(0, 0)], 0, 0, "series is constant."
    lags = min(_MOST_LAGS, len(x) // 4)
    if period and _stands_out(x, period):  # the season echoes at its own lag and the ones beside it
        lags = min(lags, max(period - 3, 2))
    q, p = _last_lag(acf(x, lags)), _last_lag(pacf(x, lags))
    if min(p, q) == 0:
        return [(0, 0)], 0, 0, f"ACF and PACF are those of white noise up to lag {lags}."
    supported = _supported_orders(x)
    simpler = [order for order in supported if all(order) and sum(order) <= min(p, q)]
    if min(p, q) > _LATEST_CUTOFF or any(sum(order) < min(p, q) for order in simpler):
        words = "ACF and PACF both tail off, as in a mixed model."
        if not supported:
            return [(1, 1), (2, 1), (1, 2)], None, None, f"{words} No low order clearly fits."
        return supported, None, None, f"{words} The orders come from the relation test."
    if p < q:
        return [(p, 0), *simpler][:3], None, p, f"PACF cuts off after lag {p} and the ACF tails off, as in AR({p})."
    if q < p:
        return [(0, q), *simpler][:3], q, None, f"ACF cuts off after lag {q} and the PACF tails off, as in MA({q})."
    return [(p, 0), (0, q), *simpler][:3], q, p, f"ACF and PACF both end at lag {p}, which fits AR({p}) or MA({q})."


def _last_lag(correlogram: Correlogram) -> int:
    """The least k such that lag k + 1 is inside its band, and the later ones are with allowance for their number."""
    normal = NormalDist()
    sizes = abs(correlogram.values[1:]) / correlogram.bartlett_band[1:]
    wider = normal.inv_cdf(SIZE / 2 / len(sizes)) / normal.inv_cdf(SIZE / 2)
    return next((k for k in range(len(sizes)) if sizes[k] <= 1 and sizes[k:].max() <= wider), len(sizes))


def _supported_orders(x: Floats) -> list[tuple[int, int]]:
    with suppress(LagwiseError):  # too many gaps for a table
        return list(relation_test(x).orders)
    return []


def _stands_out(x: Floats, period: int) -> int:
    """The sign of the seasonal correlation once the short-run one is filtered out, or 0 if it is inside its band."""
    if _is_constant(x):
        return 0
    rest = filtered(x, levinson(acf(x, min(period - 1, 2)).values).ar)
    if np.isfinite(rest).sum() <= max(period, LEAST_VALUES / 2) or _is_constant(rest):
        return 0
    sample = acf(rest, period)
    return int(np.sign(sample[period])) if abs(sample[period]) > sample.bartlett_band[period] else 0


def _seasonal(x: Floats, period: int, seasonal_d: int) -> tuple[int, int, int, int] | None:
    """A positive seasonal correlation calls for an AR term, and a negative one for an MA term."""
    sign = _stands_out(x, period)
    return (int(sign > 0), seasonal_d, int(sign < 0), period) if sign or seasonal_d else None
