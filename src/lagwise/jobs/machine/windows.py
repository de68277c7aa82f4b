"""A signal in windows of equal length, and what can be said of one window without a baseline."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, floats, frozen
from lagwise.reading.signal import Signal, open_signal, series_signal, with_rate
from lagwise.sample.sums import lagged_products

TAPERED = 0.5  # the part of a window under the cosine ends of its taper
EFFICIENCY = 0.74  # what a tapered sample is worth: mean(taper^2)^2 / mean(taper^4)
MOST_MISSING = 0.02
_LARGEST = 1e100  # squares and their sums stay in range


def as_signal(y: Any, rate: float | None, column: str | int | None, time: str | int | None) -> Signal:
    """A file, a series or an iterator over blocks of samples."""
    rate = None if rate is None else finite("rate", rate, positive=True)
    if isinstance(y, str | os.PathLike):
        return with_rate(open_signal(y, column, time), rate)
    if column is not None or time is not None:
        raise LagwiseError("column and time choose from a file, but y holds values. Pass one series, as in y[name].")
    if isinstance(y, Iterator):
        return Signal((floats("Each block of y", np.atleast_1d(block)) for block in y), rate, "y")
    return with_rate(series_signal(y), rate)


class Windows:
    """Iterates once over the whole windows, each as soon as its last sample has come."""

    def __init__(self, blocks: Iterable[Floats], length: int) -> None:
        self._blocks, self._length = blocks, length
        self.samples = 0  # read so far

    def __iter__(self) -> Iterator[Floats]:
        window = np.empty(self._length)
        for block in self._blocks:
            _refuse_huge(block, self.samples)
            while len(block):
                filled = self.samples % self._length
                piece, block = block[: self._length - filled], block[self._length - filled :]
                window[filled : filled + len(piece)] = piece
                self.samples += len(piece)
                if self.samples % self._length == 0:
                    yield window
                    window = np.empty(self._length)


def _refuse_huge(block: Floats, before: int) -> None:
    huge = np.abs(block) > _LARGEST
    if huge.any():
        at = int(huge.argmax())
        raise LagwiseError(
            f"Sample {before + at + 1:,} is {block[at]:g}, which no sensor measures. "
            "Correct the value, or make it NaN to mark it as missing."
        )


def centred(window: Floats) -> Floats | None:
    """The window less its mean, still with its gaps. None if too much of it is missing."""
    mean = window.mean()
    if np.isnan(mean):
        if np.isnan(window).mean() > MOST_MISSING:
            return None
        mean = np.nanmean(window)
    return window - float(mean)


def is_silent(deviations: Floats) -> bool:
    return bool(np.fmax.reduce(deviations) - np.fmin.reduce(deviations) < 1 / _LARGEST)


def has_dropout(window: Floats) -> bool:
    """Whether the signal stands still for a twentieth of the window."""
    moves = np.flatnonzero(np.diff(window))
    return bool(np.diff(moves, prepend=-1, append=len(window) - 1).max() > max(len(window) / 20, 16))


def is_clipped(window: Floats) -> bool:
    """Whether samples pile up at the highest or the lowest value, well beyond what rounding does."""
    for side in (window, -window):
        at_top = side == np.fmax.reduce(side)
        pile = np.count_nonzero(at_top)
        if pile >= 5 and pile > 3 * np.count_nonzero(side == np.fmax.reduce(side[~at_top], initial=-np.inf)):
            return True
    return False


def filled(deviations: Floats, ar: Floats) -> Floats:
    """The window with the missing values that make the forward and backward prediction errors smallest."""
    missing = np.isnan(deviations)
    if not missing.any():
        return deviations
    known, places, order = np.where(missing, 0.0, deviations), np.flatnonzero(missing), len(ar)
    forward = np.concatenate([[1.0], -ar])
    for group in np.split(places, np.flatnonzero(np.diff(places) > order) + 1):  # no error involves two groups
        start, end = max(group[0] - order, 0), min(group[-1] + order + 1, len(known))
        lags = np.arange(start + order, end)[:, None] - group
        inside = (lags >= 0) & (lags <= order)
        effects = np.vstack([weights[lags.clip(0, order)] * inside for weights in (forward, forward[::-1])])
        errors = np.concatenate([np.convolve(known[start:end], w, "valid") for w in (forward, forward[::-1])])
        known[group] = -np.linalg.solve(effects.T @ effects, effects.T @ errors)
    return known


@lru_cache(maxsize=8)
def taper(length: int, part: float) -> Floats:
    """Tukey's taper, with a mean square of 1."""
    position = (np.arange(length) + 0.5) / length
    weights = np.sin(np.pi * np.minimum(np.minimum(position, 1 - position) / part, 0.5)) ** 2
    return frozen(weights / np.sqrt(np.mean(weights**2)))


def autocovariances(deviations: Floats, lags: int) -> Floats:
    """Of the tapered window. Those of separate windows can be averaged, and the average has a causal AR model."""
    return lagged_products(deviations * taper(len(deviations), TAPERED), lags) / len(deviations)
