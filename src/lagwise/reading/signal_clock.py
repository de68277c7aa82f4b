"""The times of a signal's samples: the rate that they imply, and the samples that they skip."""

import re
from collections.abc import Iterator

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats

_LONGEST_GAP = 2**28  # samples; past this, the time is more likely wrong than the sensor off
_BLOCK = 2**16
_UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_REMEDY = "To ignore the times, give the rate, with --time none or y.to_numpy()."


def unit_in(title: str) -> float | None:
    """The unit that a name such as "Time (ms)" gives, in seconds."""
    return next((_UNITS[word] for word in re.split(r"[\W_]+", title.lower()) if word in _UNITS), None)


class Clock:
    """Learns the step from the first times, which may be rounded, and then follows all of them."""

    def __init__(self, times: Floats, name: str) -> None:
        self._name, self._seen = name, 0
        steps = np.diff(times)
        self._require(steps > 0, times, "do not increase")
        single = steps < 1.75 * np.median(steps)
        self._step = float(steps[single].mean())
        self._require(steps > 0.5 * self._step, times, "are not evenly spaced")
        if single.all():
            self._step = float(np.polyfit(np.arange(len(times)), times - times[0], 1)[0])
        elif np.median(np.abs(steps / self._step - np.rint(steps / self._step))) > 0.15:
            self._require(single, times, "are not evenly spaced")
        self._last = float(times[0]) - self._step
        self.rate = self._tidy(1 / self._step, float(steps[single].std() / self._step / single.sum()))

    @staticmethod
    def _tidy(rate: float, error: float) -> float:
        """The number with the fewest digits that the times allow."""
        rounded = (float(f"{rate:.{digits}g}") for digits in range(1, 18))
        return next(value for value in rounded if abs(value / rate - 1) <= min(3 * error + 1e-9, 3e-4))

    def spaced(self, times: Floats, values: Floats) -> Iterator[Floats]:
        """The next values, with NaN for each sample that their times skip."""
        times = np.concatenate([[self._last], times])
        steps = np.rint(np.diff(times) / self._step)
        self._require(steps >= 1, times, "repeat, go back or come too soon", first=0)
        self._require(steps <= _LONGEST_GAP, times, "leap too far", first=0)
        self._last, self._seen = float(times[-1]), self._seen + len(values)
        start = 0
        for after in np.flatnonzero(steps > 1).tolist():
            yield values[start:after]
            for left in range(int(steps[after]) - 1, 0, -_BLOCK):
                yield np.full(min(left, _BLOCK), np.nan)
            start = after
        yield values[start:]

    def _require(self, holds: "np.typing.NDArray[np.bool_]", times: Floats, fault: str, first: int = 1) -> None:
        """`holds` is about the steps between the times; the first step leads to sample `first` of them."""
        if not holds.all():
            at = int(holds.argmin())
            raise LagwiseError(
                f"The times of {self._name} {fault}: at sample {self._seen + at + first + 1:,}, "
                f"{times[at + 1]:.12g} s follows {times[at]:.12g} s. {_REMEDY}"
            )
