"""The best estimates of trend and season from a finite series with gaps, and their errors, in linear time.

A differenced component is one that starts from zero, plus a path that its differencing removes, about which nothing is
assumed. Those paths are regressors. So the kernel smooths the series and every regressor alike, and generalised least
squares does the rest (de Jong 1991). Without gaps or regressors, this equals the matrix formula of McElroy (2008).
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._kernel.components import smooth_components
from lagwise.components.canonical import ComponentModel, Split, grid_size, spectra
from lagwise.components.polynomials import padded

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

TREND, SEASONAL, IRREGULAR = range(3)
_MOST_DOUBLINGS = 60
_LEAST_EIGENVALUE = 1e-13  # of the regressors' correlations; below it, a combination is not in the data
_POINTS_PER_LAG = 128  # of the integral for the final errors


class Extraction(NamedTuple):
    trend: Floats  # (n,)
    seasonal: Floats  # (n,)
    variances: Floats  # (3, n): of the errors of trend, season and irregular, as multiples of the model's variance


def extract(parts: Split, values: Floats, columns: Floats, owners: NDArray[np.intp]) -> Extraction:
    """`values` is the series less its regression, with NaN at gaps.

    `columns` (n, k) are the regressors whose slopes were estimated, and `owners` (k,) says whether each belongs to the
    TREND, the SEASONAL or the IRREGULAR. The errors of the slopes count towards the variances.
    """
    level = float(np.nanmean(values)) if len(parts.trend.differencing) > 1 else 0.0  # keeps digits
    paths, path_owners = _free_paths(parts, len(values))
    table = np.column_stack([values - level, paths, columns])
    owners = np.concatenate([path_owners, owners])
    white, smoothed, covariances = smooth_components(*_system(parts), parts.irregular.variance, table, 2)
    products = white.T @ white
    del white
    starts = slice(1, 1 + len(path_owners))
    root = _inverse_root(products[starts, starts])
    slopes = root @ (root.T @ products[starts, 0])
    root = _inverse_root(products[1:, 1:])
    estimates, errors = [], []
    for owner in (TREND, SEASONAL):
        excess = smoothed[owner]  # of each regressor: what the smoother gives this component, less what is its due
        np.subtract(excess, table, out=excess, where=np.append(False, owners == owner))
        estimates.append(excess[:, 0] - excess[:, starts] @ slopes)
        errors.append(excess[:, 1:] @ root)
    trend, seasonal, both = (
        covariances[:, i, j] + np.einsum("tk,tk->t", errors[i], errors[j]) for i, j in ((0, 0), (1, 1), (0, 1))
    )
    variances = np.maximum([trend, seasonal, trend + seasonal + 2 * both], 0)
    return Extraction(estimates[TREND] + level, estimates[SEASONAL], variances)


def final_variances(parts: Split, period: int) -> tuple[float, float]:
    """Of the errors of trend and season, once there is no end of data on either side.

    The error of a signal of spectrum f, among noise of spectrum g, has the spectrum f g / (f + g).
    """
    each = spectra(parts, grid_size(parts, period, _POINTS_PER_LAG))
    whole = each.sum(axis=0)
    trend, seasonal = (np.mean(each[own] * np.delete(each, own, axis=0).sum(axis=0) / whole) for own in (0, 1))
    return float(trend), float(seasonal)


def _block_size(component: ComponentModel) -> int:
    return max(len(component.differencing) + len(component.ar) - 2, len(component.ma))


def _system(parts: Split) -> tuple[list[int], Floats, Floats, Floats]:
    """The bounds of the state's blocks, its AR and shock coefficients, and its first covariance."""
    bounds, ar, shocks = [0], [], []
    start = np.zeros((sum(map(_block_size, parts[:3])),) * 2)
    for component in parts[:3]:
        size, first = _block_size(component), bounds[-1]
        bounds.append(first + size)
        ar.append(padded(-component.denominator[1:], size))
        shocks.append(padded(component.ma * np.sqrt(component.variance), size))
        start[first : first + size, first : first + size] = _steady_covariance(component.ar, shocks[-1])
    return bounds, np.concatenate(ar), np.concatenate(shocks), start


def _steady_covariance(ar: Floats, shocks: Floats) -> Floats:
    """Of the state of the differenced component, which is also the first state of the one that starts from zero.

    Each round doubles the number of past shocks that are counted.
    """
    transition = np.eye(len(shocks), k=1)
    transition[: len(ar) - 1, 0] = -ar[1:]
    covariance = np.outer(shocks, shocks)
    for _ in range(_MOST_DOUBLINGS):
        if abs(transition).max() < 1e-10:
            break
        covariance += transition @ covariance @ transition.T
        transition = transition @ transition
    return covariance


def _free_paths(parts: Split, n: int) -> tuple[Floats, NDArray[np.intp]]:
    """(n, paths): polynomials for the trend, and for the season patterns that sum to zero. Also the owner of each."""
    time = np.arange(n)[:, None]
    degree = len(parts.trend.differencing) - 1
    paths = [(time / n) ** np.arange(degree)]
    if len(summing := parts.seasonal.differencing) > 1:
        repeats = round(summing[1])  # (1 + B + ... + B^(s-1))^D starts with 1 + D B
        period = (len(summing) - 1) // repeats + 1
        pattern = np.vstack([np.eye(period - 1), -np.ones(period - 1)])[time[:, 0] % period]
        paths += [pattern * (time / n) ** power for power in range(repeats)]
    table = np.hstack(paths)
    return table, np.where(np.arange(table.shape[1]) < degree, TREND, SEASONAL)


def _inverse_root(products: Floats) -> Floats:
    """R, such that R R' is the inverse, within the combinations that the data determine."""
    sizes = np.sqrt(products.diagonal())
    sizes[sizes == 0] = 1
    eigenvalues, vectors = np.linalg.eigh(products / np.outer(sizes, sizes))
    kept = eigenvalues > _LEAST_EIGENVALUE
    return np.asarray(vectors[:, kept] / np.sqrt(eigenvalues[kept]) / sizes[:, None])
