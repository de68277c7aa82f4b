"""The tests of the residuals' distribution: its centre, its shape and its outliers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.evaluation.result import Result, best_of, tested
from lagwise.sample.hypothesis import SIZE

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats, Observed

# How large a departure must be to fail, each in the unit of its finding's size.
_BIAS = 0.08  # standard deviations: ten such steps add up to a quarter of their spread
_INFLATION = 0.05  # by which outliers widen the intervals
_MISPLACED = 0.05  # of the errors, too many or too few beyond a bound
_BOUNDS = np.array([0.025, 0.1, 0.25, 0.75, 0.9, 0.975])  # of the 50%, 80% and 95% intervals
_MOST_LISTED = 100


@dataclass(frozen=True, kw_only=True)
class Outlier:
    """A value too far from its one-step forecast for a series of this length.

    Attributes:
        position: In the series, from 0.
        time: Its date or label, as text.
        value: On the data's scale.
        score: Its residual, in standard deviations of the other residuals.
    """

    position: int
    time: str
    value: float
    score: float


def normal_scores(errors: Floats, tail: float) -> Floats:
    """Errors of variance 1 that follow Student's t with 1 / tail degrees of freedom, as normal ones of equal rank."""
    from scipy.special import ndtri, stdtr

    if tail < 1e-3:
        return errors
    chances = stdtr(1 / tail, -abs(errors) / math.sqrt(1 - 2 * tail))
    return np.asarray(np.copysign(ndtri(np.maximum(chances, 1e-300)), errors))


def mean(errors: Floats) -> Result:
    """Student's test, for a model with no constant to take up an offset."""
    from scipy.special import stdtr

    bias = float(errors.mean() / errors.std(ddof=1))
    t = bias * math.sqrt(len(errors))
    p_value = 2 * float(stdtr(len(errors) - 1, -abs(t)))
    return tested("mean", t, p_value, abs(bias), _BIAS, Note("checks.centred"), Note("checks.biased", bias=bias))


def normality(errors: Floats, tail: float) -> Result:
    """Doornik and Hansen's omnibus test of normal scores: skewness and kurtosis, made normal even in a small sample."""
    from scipy.special import ndtri

    n, z = float(len(errors)), (errors - errors.mean()) / errors.std()
    squares = z * z
    skewness, kurtosis = float(squares @ z) / n, float(squares @ squares) / n
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = math.sqrt(2 * (beta - 1)) - 1
    scaled = skewness * math.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    of_skewness = math.asinh(scaled) / math.sqrt(math.log(omega2) / 2)
    unit = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4))
    shape = unit * ((n - 2) * (n * n + 27 * n - 70) + skewness**2 * (n - 7) * (n * n + 2 * n - 5))
    chi = unit * (n**3 + 37 * n * n + 11 * n - 313) * (kurtosis - 1 - skewness**2)
    of_kurtosis = (math.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * math.sqrt(9 * shape)
    statistic = of_skewness**2 + of_kurtosis**2
    excess = np.searchsorted(np.sort(z), ndtri(_BOUNDS)) / n - _BOUNDS
    size = float(abs(excess).max())
    good = Note("checks.shape_fits", tail=tail)
    bad = Note("checks.shape_differs", tail=tail, skewness=skewness, kurtosis=kurtosis, misplaced=size)
    return tested("normality", statistic, math.exp(-statistic / 2), size, _MISPLACED, good, bad)


def outliers(
    series: Observed, errors: Floats, normal: Floats, positions: NDArray[np.intp]
) -> tuple[Result, tuple[Outlier, ...]]:
    """Grubbs' test on the `normal` scores of the errors. Its threshold allows for their number."""
    from scipy.special import stdtr, stdtrit

    n, scores, judged = len(errors), _against_others(errors), abs(_against_others(normal))
    limit = -float(stdtrit(n - 2, -math.expm1(math.log1p(-SIZE) / n) / 2))
    beyond = np.flatnonzero(judged > limit)
    found = tuple(
        Outlier(position=int(at), time=place(series, int(at)), value=float(series.values[at]), score=float(scores[i]))
        for i in beyond[np.argsort(-judged[beyond], kind="stable")][:_MOST_LISTED]
        for at in [positions[i]]
    )
    largest, size = float(abs(scores).max()), float(errors.std() / max(np.delete(errors, beyond).std(), 1e-9)) - 1
    good = Note("checks.no_outlier", largest=largest)
    bad = Note("checks.outliers", count=len(beyond), times=[each.time for each in found[:3]], largest=largest)
    p_value = best_of(2 * float(stdtr(n - 2, -judged.max())), n)
    return tested("outliers", float(judged.max()), p_value, size, _INFLATION, good, bad), found


def _against_others(errors: Floats) -> Floats:
    """Each in standard deviations of the others, from their mean."""
    n, z = len(errors), (errors - errors.mean()) / errors.std()
    return np.asarray(z * np.sqrt((n - 2) / np.maximum(n - 1 - z * z, 1e-12)))
