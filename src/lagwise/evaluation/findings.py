"""The tests of a fit's standardised residuals, each with its outcome and what to try next."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.sample.hypothesis import SIZE, two_sided
from lagwise.sample.transform import forward

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima

FAILING = SIZE / 5  # so that the tests together fail about one true model in twenty
_LARGEST_SIZE = 3  # in standard deviations: past this a residual is an outlier, and no sign of changing variance
_MOST_LISTED = 100


Outcome: TypeAlias = Literal["pass", "doubt", "fail"]


class Result(NamedTuple):
    """One check as data: the core of a `Finding`."""

    name: str
    outcome: Outcome
    note: Note  # what was found
    statistic: float | None = None
    p_value: float | None = None
    advice: Note | None = None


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


def tested(name: str, statistic: float, p_value: float, good: Note, bad: Note, advice: Note | None) -> Result:
    if p_value >= SIZE:
        return Result(name, "pass", good, statistic, p_value)
    return Result(name, "fail" if p_value < FAILING else "doubt", bad, statistic, p_value, advice)


def best_of(p_value: float, count: int) -> float:
    """The chance that the least of `count` independent p-values is this small (Sidak)."""
    return -math.expm1(count * math.log1p(-p_value)) if p_value < 1 else 1.0


def mean(fit: Arima, errors: Floats) -> Result:
    """Student's test, for a model with no constant to take up an offset."""
    from scipy.special import stdtr

    t = float(errors.mean() / errors.std(ddof=1)) * math.sqrt(len(errors))
    return tested(
        "mean",
        t,
        2 * float(stdtr(len(errors) - 1, -abs(t))),
        Note("checks.centred"),
        Note("checks.biased", low=t > 0),
        Note("checks.try_constant", differences=sum(fit.specification.differences)),
    )


def normality(errors: Floats) -> Result:
    """Doornik and Hansen's omnibus test: skewness and kurtosis, each made normal even in a small sample."""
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
    good, bad = (Note("checks.shape", normal=normal, skewness=skewness, kurtosis=kurtosis) for normal in (True, False))
    return tested("normality", statistic, math.exp(-statistic / 2), good, bad, Note("checks.try_bootstrap"))


def variance(fit: Arima, errors: Floats, positions: NDArray[np.intp]) -> Result:
    """Whether the residuals' size follows the level, shifts at some time, or follows the size before it.

    Sizes are capped and studentised, so that heavy tails alone do not count.
    """
    from scipy.special import kolmogorov

    series, n = fit.data.series, len(errors)
    sizes = np.minimum(abs(errors - errors.mean()), _LARGEST_SIZE * errors.std())
    level = (forward(series, fit.specification.power) - fit.innovations[0])[positions]
    with_level, with_last = _score(sizes, level), _score(sizes[1:], sizes[:-1])
    bridge = np.cumsum(_unit(sizes))[:-1]
    split = int(abs(bridge).argmax())
    shift = abs(float(bridge[split])) + 0.58 / math.sqrt(n)  # what a walk in steps falls short of Brownian motion
    p_level, p_shift, p_last = two_sided(with_level), float(kolmogorov(shift)), two_sided(max(with_last, 0)) / 2
    least = min(p_level, p_shift, p_last)
    if p_level <= max(least, FAILING) and (remedy := _steadying_scale(fit, with_level > 0)):
        statistic, bad = with_level, Note("checks.follows_level", growing=with_level > 0)
    elif p_shift <= max(min(p_level, p_last), FAILING):
        when = place(series, int(positions[split + 1]))
        statistic, bad = shift, Note("checks.variance_shift", larger=bridge[split] < 0, time=when)
        remedy = Note("checks.try_later_part")
    else:
        statistic, bad, remedy = (
            max(with_last, with_level, key=abs),
            Note("checks.spells"),
            Note("checks.expect_spells"),
        )
    return tested("variance", statistic, best_of(least, 3), Note("checks.steady"), bad, remedy)


def outliers(fit: Arima, errors: Floats, positions: NDArray[np.intp]) -> tuple[Result, tuple[Outlier, ...]]:
    """Grubbs' test: each residual is measured against the others, and the threshold allows for their number."""
    from scipy.special import stdtr, stdtrit

    series, n = fit.data.series, len(errors)
    z = (errors - errors.mean()) / errors.std()
    scores = z * np.sqrt((n - 2) / np.maximum(n - 1 - z * z, 1e-12))
    limit = -float(stdtrit(n - 2, -math.expm1(math.log1p(-SIZE) / n) / 2))
    beyond = np.flatnonzero(abs(scores) > limit)
    found = tuple(
        Outlier(position=int(at), time=place(series, int(at)), value=float(series.values[at]), score=float(scores[i]))
        for i in beyond[np.argsort(-abs(scores[beyond]), kind="stable")][:_MOST_LISTED]
        for at in [positions[i]]
    )
    largest = float(abs(scores).max())
    finding = tested(
        "outliers",
        largest,
        best_of(2 * float(stdtr(n - 2, -largest)), n),
        Note("checks.no_outlier", largest=largest),
        Note("checks.outliers", count=len(beyond), times=[outlier.time for outlier in found[:3]]),
        Note("checks.look_at_data"),
    )
    return finding, found


def _steadying_scale(fit: Arima, growing: bool) -> Note | None:
    """The transform to try, if the data allow one."""
    lowest, specification = np.nanmin(fit.data.series.values), fit.specification
    if lowest < 0 or specification.backlog or specification.power_estimated:
        return None
    if specification.power is None:
        return Note("checks.try_transform", transform="log" if lowest > 0 else 0.5) if growing else None
    if growing:
        return Note("checks.try_lower_power") if specification.power else None
    return Note("checks.try_transform", transform="boxcox" if lowest > 0 else "none")


def _unit(values: Floats) -> Floats:
    """Centred and of length 1, or all zeros if the values are the same but for rounding."""
    centred: Floats = values - values.mean()
    largest = float(abs(centred).max())
    if largest <= 1e-12 * float(abs(values).max()):
        return centred * 0
    centred /= largest
    return centred / math.sqrt(centred @ centred)


def _score(first: Floats, second: Floats) -> float:
    """Their correlation, scaled to be standard normal if there is none."""
    return float(_unit(first) @ _unit(second)) * math.sqrt(len(first) - 1)
