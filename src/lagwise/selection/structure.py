"""What selection settles before it weighs orders: the seasons, the sinusoids and the differencing."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._kernel.model import new_problem
from lagwise.arima.autoregression import yule_walker
from lagwise.arima.problem import columns_of, regression, unreported
from lagwise.arima.sketch import first_weighed
from lagwise.sample.seasonality import STRONG_SEASON, find_periods, seasonal_strength
from lagwise.sample.transform import forward
from lagwise.sample.unit_root import kpss_statistic
from lagwise.terms.of_time import waves
from lagwise.timeline import axis

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data

_KPSS_LIMIT = 0.463  # at the 5% level
_LONGEST_SEASONAL = 24  # past this, seasonal terms are slow, and learn each step of the season from few cycles
_MOST_HARMONICS, _MOST_CELLS = 26, 10_000_000  # of one period; of the sinusoids' columns
_LATEST = 20_000  # values, from which the harmonics are counted


class Seasons(NamedTuple):
    periods: tuple[float, ...]  # all that were given or found
    source: str  # "given", "dates" or "data"
    seasonal: int  # the one that gets seasonal terms, or 1
    long: tuple[float, ...]  # those that get sinusoids


def tested_values(terms: Specification, data: Data) -> Floats:
    """The series that the tests look at: transformed, with backlogs spread evenly, less its regression."""
    values = forward(data.series, terms.power)
    if terms.backlog:
        reported = np.flatnonzero(~unreported(data.series))
        totals = np.interp(np.arange(len(values)), reported, np.cumsum(values)[reported], right=math.nan)
        values = np.diff(totals, prepend=0)
    if len(terms.slope_names) < 2:
        return values
    first = first_weighed(terms, data)
    slopes = new_problem(values[first:], columns_of(terms, data, first=first), 0, 0, 0, 1, False).least_squares
    return values - regression(terms, data, slopes) if slopes else values


def seasons(options: Options, data: Data, values: Floats) -> Seasons:
    """A season needs two whole cycles to be told from anything else."""
    periods, source = options.periods, "given"
    if periods is None:
        periods, source = axis.seasons(data.series), "dates"
    if periods is None:
        periods, source = find_periods(values), "data"
    asked = any(options.orders[2:]) or bool(options.seasonal_d)
    whole = [int(period) for period in periods if period == int(period)]
    if asked and not whole:
        raise LagwiseError("Seasonal terms need a period of whole steps, and none is known. Give the period.")
    usable = [period for period in periods if 2 * period <= len(values)]
    short = [period for period in whole if period in usable and period <= _LONGEST_SEASONAL]
    seasonal = options.seasonal_period or (max(short) if short else whole[0] if asked else 1)
    return Seasons(periods, source, seasonal, tuple(period for period in usable if seasonal % period))


def with_sinusoids(terms: Specification, found: Seasons, values: Floats) -> Specification:
    """Adds the harmonics of each long period, as many as BIC supports. Those of the short season are left to it."""
    for period in found.long:
        room = _MOST_CELLS // (2 * len(values) * len(found.long))
        taken = {f"{each:.8g}" for each in terms.sinusoids}
        harmonics = [period / k for k in range(1, int(min(period / 2, _MOST_HARMONICS, room + 1)) + 1)]
        harmonics = [each for each in harmonics if f"{each:.8g}" not in taken and not _divides(each, found.seasonal)]
        count = _supported(values, terms.sinusoids, harmonics, found.seasonal, max(_LATEST, int(3 * period)))
        terms = replace(terms, sinusoids=(*terms.sinusoids, *harmonics[:count]))
    return terms


def seasonal_differences(options: Options, values: Floats, period: int) -> tuple[int, float | None]:
    """D, and the strength of the season if that decided it."""
    if options.seasonal_d is not None or period == 1:
        return options.seasonal_d or 0, None
    strength = seasonal_strength(values, period)
    return int(strength > STRONG_SEASON and not (options.constant and options.d)), strength


def differences(values: Floats, seasonal_d: int, period: int, most: int) -> int:
    """How often to difference until the KPSS test finds the level steady."""
    for _ in range(seasonal_d):
        values = values[period:] - values[:-period]
    for d in range(most):
        if len(values) < 4 or kpss_statistic(values, int(3 * math.sqrt(len(values)) / 13)) <= _KPSS_LIMIT:
            return d
        values = values[~np.isnan(values)]
        values = values[1:] - values[:-1]
    return max(most, 0)


def _steadied(products: Floats) -> Floats:
    """Positive definite, even if a column adds nothing."""
    return products + np.diag(1e-11 * products.diagonal() + 1e-100)


def _divides(period: float, whole: int) -> bool:
    return abs(whole / period - round(whole / period)) < 1e-9


def _supported(values: Floats, present: tuple[float, ...], harmonics: list[float], seasonal: int, latest: int) -> int:
    """Generalised least squares, with errors that follow a long autoregression, for each count of harmonics."""
    values = values[-latest:]
    time, seen = np.arange(len(values)), ~np.isnan(values)
    harmonics = harmonics[: max(int(seen.sum()) // 4 - len(present), 0)]
    if not harmonics or len(values) < 8:
        return 0
    changes = np.diff(np.interp(time, time[seen], values[seen]))
    changes = (changes - changes.mean()) / (abs(changes).max() or 1)
    # Differencing and filtering only shift and scale a sinusoid, so the same pair of columns serves after them.
    columns = waves(0, len(changes), (*present, *harmonics))
    columns -= columns.mean(axis=0)
    products = columns.T @ columns
    errors = changes - columns @ np.linalg.solve(_steadied(products), columns.T @ changes)
    order = min(seasonal + 4, len(errors) // 8)
    ar = yule_walker(errors, order).ar if errors.any() else np.zeros(order)
    white = np.convolve(changes, np.append(1, -ar), "valid")
    crossed = (white @ columns[order:])[None]
    products = np.block([[products - columns[:order].T @ columns[:order], crossed.T], [crossed, white @ white]])
    unexplained = np.cumsum(np.linalg.cholesky(_steadied(products))[-1, ::-1] ** 2)[::-1]
    widths = np.cumsum([sum(2 - (each == 2) for each in present), *(2 - (each == 2) for each in harmonics)])
    n = min(len(white), int(seen.sum()))
    scores = n * np.log(unexplained[widths]) + math.log(n) * widths
    return int(scores.argmin())
