"""Whether the size of the errors follows the level, shifts at some time, or comes in spells.

Sizes are capped and studentised, so that heavy tails alone do not count.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.evaluation.result import FAILING, Result, best_of, tested
from lagwise.forecast.noise import variance_notes
from lagwise.sample.hypothesis import SIZE, two_sided
from lagwise.sample.transform import forward

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima

_LARGEST_SIZE = 3  # in standard deviations: past this a residual is an outlier, and no sign of changing variance
_SPREAD = math.sqrt(math.pi / 2 - 1)  # of the size of a normal error, over its mean
_SPELL = 5  # errors, whose size may foretell that of the next
_TOLERANCE = 1.5  # the ratio of the large errors to the small ones: below it, no interval is off by more than a quarter


def variance(fit: Arima, errors: Floats, positions: NDArray[np.intp]) -> Result:
    """The three tests together. It describes the departure that is both sure and largest, or else the surest."""
    sizes = _sizes(errors)
    level = (forward(fit.data.series, fit.specification.power) - fit.innovations.errors)[positions]
    found = [_with_level(sizes, level), *_in_time(fit, sizes, positions)]
    return min(found, key=lambda each: (-each.gravity, 0 if each.outcome == "fail" else each.p_value))


def followed(fit: Arima, positions: NDArray[np.intp]) -> Note | None:
    """How the variance changes, if the model follows it and that is worth saying."""
    if fit.noise is None:
        return None
    ratio = math.sqrt(fit.noise.variances[-1])
    first = _in_time(fit, _sizes(fit.standardised[positions]), positions)[0]
    if first.note.kind == "checks.spells" and (first.p_value or 0) < FAILING:
        return Note("checks.clusters")
    if first.note.kind == "checks.variance_shift" and (first.p_value or 0) < SIZE:
        return Note("checks.variance_moved", larger=first.note.facts["larger"])
    if variance_notes(fit.noise):
        return Note("checks.variance_moved", larger=ratio > 1)
    return None


def _sizes(errors: Floats) -> Floats:
    return np.asarray(np.minimum(abs(errors - errors.mean()), _LARGEST_SIZE * errors.std()))


def _with_level(sizes: Floats, level: Floats) -> Result:
    score, ratio = _score(sizes, level), _ratio(*_quarters(sizes, level))
    return _result(score, two_sided(score), ratio, Note("checks.follows_level", growing=score > 0, ratio=ratio))


def _in_time(fit: Arima, sizes: Floats, positions: NDArray[np.intp]) -> list[Result]:
    """A shift and spells, the better description first. Each looks like the other, but only spells outlast a split."""
    from scipy.special import kolmogorov

    bridge = np.cumsum(_unit(sizes))[:-1]
    split = int(abs(bridge).argmax()) + 1
    height = abs(float(bridge[split - 1])) + 0.58 / math.sqrt(len(sizes))  # what steps fall short of Brownian motion
    before, after = float(sizes[:split].mean()), float(sizes[split:].mean())
    time, ratio = place(fit.data.series, int(positions[split])), _ratio(before, after)
    note = Note("checks.variance_shift", larger=after > before, time=time, ratio=ratio)
    # The split was chosen to make the ratio large, so the size is taken one standard error lower.
    size = max(ratio * math.exp(-_SPREAD * math.sqrt(1 / split + 1 / (len(sizes) - split))), 1)
    shift, spells = _result(height, float(kolmogorov(height)), size, note), _spells(sizes)
    within = _spells(np.append(sizes[:split] / (before or 1), sizes[split:] / (after or 1)))
    return [spells, shift] if (within.p_value or 0) < FAILING or shift.outcome == "pass" else [shift, spells]


def _spells(sizes: Floats) -> Result:
    recent, following = np.convolve(sizes[:-1], np.ones(_SPELL), "valid"), sizes[_SPELL:]
    score, ratio = _score(following, recent), _ratio(*_quarters(following, recent))
    return _result(score, two_sided(max(score, 0)) / 2, ratio, Note("checks.spells", ratio=ratio))


def _result(statistic: float, p_value: float, ratio: float, note: Note) -> Result:
    return tested("variance", statistic, best_of(p_value, 3), ratio, _TOLERANCE, Note("checks.steady"), note)


def _quarters(sizes: Floats, by: Floats) -> tuple[float, float]:
    """The mean size where `by` is in its lowest quarter, and in its highest."""
    ordered, quarter = sizes[np.argsort(by, kind="stable")], len(sizes) // 4
    return float(ordered[:quarter].mean()), float(ordered[-quarter:].mean())


def _ratio(first: float, second: float) -> float:
    """Of the larger to the smaller."""
    larger = max(first, second)
    return larger / max(min(first, second), 1e-6 * larger) if larger else 1.0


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
