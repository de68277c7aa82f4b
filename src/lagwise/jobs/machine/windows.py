"""A signal in windows of equal length, and what can be said of one window without a baseline."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats

MOST_MISSING = 0.02
FEWEST_CYCLES = 16  # of a mode, for a window or a stretch to show it
_LARGEST = 1e100  # squares and their sums stay in range


class Windows:
    """Iterates once over the whole windows, each as soon as its last sample has come."""

    def __init__(self, blocks: Iterable[Floats], length: int) -> None:
        self._blocks, self._length = blocks, length
        self._window = np.empty(length)
        self.samples = 0  # read so far

    @property
    def rest(self) -> Floats:
        """The samples after the last whole window."""
        return self._window[: self.samples % self._length]

    def __iter__(self) -> Iterator[Floats]:
        for whole_block in self._blocks:
            block, fault = _up_to_huge(whole_block, self.samples)
            while len(block):
                filled = self.samples % self._length
                piece, block = block[: self._length - filled], block[self._length - filled :]
                self._window[filled : filled + len(piece)] = piece
                self.samples += len(piece)
                if self.samples % self._length == 0:
                    yield self._window
                    self._window = np.empty(self._length)
            if fault:
                raise fault


def _up_to_huge(block: Floats, before: int) -> tuple[Floats, LagwiseError | None]:
    """The samples up to any that no sensor could give, and the error that names it."""
    huge = np.abs(block) > _LARGEST
    if not huge.any():
        return block, None
    at = int(huge.argmax())
    return block[:at], LagwiseError(
        f"Sample {before + at + 1:,} is {block[at]:g}, which no sensor measures. "
        "Correct the value, or make it NaN to mark it as missing."
    )


def centred(window: Floats) -> tuple[Floats, float] | None:
    """The window less its mean, still with its gaps, and that mean. None if too much of it is missing."""
    mean = window.mean()
    if np.isnan(mean):
        if np.isnan(window).mean() > MOST_MISSING:
            return None
        mean = np.nanmean(window)
    return window - float(mean), float(mean)


def is_silent(deviations: Floats) -> bool:
    return bool(np.fmax.reduce(deviations) - np.fmin.reduce(deviations) < 1 / _LARGEST)


def has_dropout(window: Floats) -> bool:
    """Whether the signal stands still for a twentieth of the window."""
    least, moved = max(len(window) / 20, 16), window[1:] != window[:-1]
    if len(window) - np.count_nonzero(moved) <= least:
        return False
    return bool(np.diff(np.flatnonzero(moved), prepend=-1, append=len(window) - 1).max() > least)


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


def efficiency(part: float) -> float:
    """What a sample under the taper is worth: mean(taper^2)^2 / mean(taper^4)."""
    return (1 - 5 * part / 8) ** 2 / (1 - 93 * part / 128)


def taper(length: int, part: float) -> Floats:
    """Tukey's taper, with a mean square of 1. `part` of it lies under the cosine ends."""
    end = math.ceil(length * part / 2)
    ends = np.r_[:end, length - end : length]
    position, weights = (ends + 0.5) / length, np.ones(length)
    weights[ends] = np.sin(np.pi * np.minimum(np.minimum(position, 1 - position) / part, 0.5)) ** 2
    return np.asarray(weights / np.sqrt(np.mean(weights**2)))
