"""What is measured in each window: its level and mean, and the spectrum and envelope of its prediction errors.

The errors of the healthy autoregression are nearly white, so whatever is new stands out in them. Their power is summed
in overlapping bands of many widths. Their envelope's spectrum has a line at the rate of any regular impacts.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.windows import taper

_ENVELOPE_STEP = 4  # samples to one of the envelope: an impact that rings lasts longer
_ROUNDING = 1e-8  # of the variance: errors below this, as those of pure tones are, hold no impacts
_LEAST_LINE = 0.002  # a thousandth of what noise gives
_TAPERED = 0.2
_NARROWEST = 6  # Fourier frequencies in a band
_MOST_BANDS = 1024  # of one width
_MOST_LINES = 1024  # of the envelope's spectrum


class Reading(NamedTuple):
    """Of one window."""

    shape: Floats  # (bands + lines,): the cube root of each one's power, which is nearly normal, without the gain
    log_rms: float  # about the mean
    mean: float
    kurtosis: float
    log_error_kurtosis: float


class Gauge:
    """The bands of one window length, and the filter of one autoregression.

    A `basic` gauge, that of a baseline of format 1, has no lines, and in a long window no narrow bands.
    """

    def __init__(self, length: int, ar: Floats, *, basic: bool = False) -> None:
        self.length, self.ar, self.basic = length, ar, basic
        self._filter = np.fft.rfft(np.concatenate([[1.0], -ar]), length)
        self._taper = taper(length - len(ar), _TAPERED)
        first, end = 2, (length + 1) // 2  # the mean leaks into frequency 1
        narrowest = max(_NARROWEST, 2 * end // _MOST_BANDS)
        widths = [narrowest << step for step in range(((end - first) // (2 * narrowest)).bit_length())]
        starts = [np.append(np.arange(first, end - width, width // 2), end - width) for width in widths]
        self._narrow = len(starts[0])
        # Narrower bands cover only the low frequencies, where the modes of a structure crowd.
        for step in range(0 if basic else (narrowest // (2 * _NARROWEST)).bit_length()):
            widths.append(_NARROWEST << step)
            starts.append(first + widths[-1] // 2 * np.arange(_MOST_BANDS // 8))
        self._starts = np.concatenate(starts)  # (bands,), in cycles per window
        self._widths = np.repeat(widths, [len(row) for row in starts])
        self._ends = self._starts + self._widths
        self.bands = len(self._starts)
        self.lines = 0 if basic else min(length // _ENVELOPE_STEP // 2 - first, _MOST_LINES)

    def read(self, deviations: Floats, mean: float = 0.0) -> Reading:
        energy = deviations @ deviations
        errors = np.fft.irfft(np.fft.rfft(deviations) * self._filter, self.length)[len(self.ar) :]
        errors -= errors.mean()
        logs = np.log(self._band_sums(errors) / self._widths + 1e-12 * energy)
        bands = np.exp((logs - logs[: self._narrow].mean()) / 3)
        excess = np.zeros(self.length)  # of the errors' power over its mean, less 1; the first errors are unknown
        usual = errors @ errors / len(errors)
        excess[len(self.ar) :] = (errors**2 - usual) / (usual + _ROUNDING * energy / self.length)
        squares = deviations**2 / energy
        return Reading(
            shape=np.concatenate([bands, self._line_shape(excess)]),
            log_rms=math.log(energy / self.length) / 2,
            mean=mean,
            kurtosis=float(squares @ squares) * self.length,
            log_error_kurtosis=math.log1p(excess @ excess / len(errors)),
        )

    def shares(self, deviations: Floats) -> Floats:
        """(bands,): the part of the signal's own variance that lies in each band."""
        return self._band_sums(deviations[len(self.ar) :]) * 2 / (len(self._taper) * (deviations @ deviations))

    def chance(self) -> Floats:
        """The relative standard deviation of a reading's shape under white noise."""
        waste = np.mean(self._taper**4) * self.length / len(self._taper)
        return np.asarray(np.sqrt(waste / np.append(self._widths, np.full(self.lines, 2))) / 3)

    def _band_sums(self, values: Floats) -> Floats:
        transform = np.fft.rfft(values * self._taper, self.length)
        total = np.concatenate([[0], np.cumsum(transform.real**2 + transform.imag**2)])
        return np.asarray(total.take(self._ends) - total.take(self._starts))

    def _line_shape(self, excess: Floats) -> Floats:
        """Each line is a pair of neighbouring frequencies, since a rate can fall between two."""
        envelope = excess[self.length % _ENVELOPE_STEP :].reshape(-1, _ENVELOPE_STEP) @ np.ones(_ENVELOPE_STEP)
        transform = np.fft.rfft(envelope)[2:]
        power = transform.real**2 + transform.imag**2 + _LEAST_LINE * self.length
        return np.asarray(np.cbrt((power[:-1] + power[1:])[: self.lines] / power.mean()))
