"""The times of a signal's samples: the rate that they imply, and the samples that they skip."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats

BLOCK = 2**16  # samples
TIME_TITLE = re.compile(r"(t|time|times|timestamp|date|datetime|elapsed|s|secs?|seconds)([\W_].*)?", re.IGNORECASE)
_LONGEST_GAP = 2**28  # samples; past this, the time is more likely wrong than the sensor off
_STEADY_SAMPLES = 100  # a clock that goes back again sooner than this was not reset: its times are out of order
_UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


def unit_in(title: str) -> float | None:
    """The unit that a name such as "Time (ms)" gives, in seconds."""
    return next((_UNITS[word] for word in re.split(r"[\W_]+", title.lower()) if word in _UNITS), None)


class Setback(NamedTuple):
    """A clock went back, as at the end of summer time, while the samples went on."""

    sample: int  # the first after it, counted from 0 with the missing ones
    seconds: float


class Clock:
    """Learns the step from the first times, which may be rounded, and then follows all of them."""

    def __init__(self, times: Floats, name: str) -> None:
        self._name, self._seen, self._skipped, self._steady_since = name, 0, 0, 0
        self.setbacks: list[Setback] = []
        steps = np.diff(times)
        back = (steps <= 0) & (np.arange(1, len(times)) >= _STEADY_SAMPLES)  # `spaced` judges these
        self._require((steps > 0) | back, times, "do not increase")
        single = ~back & (steps < 1.75 * np.median(steps[~back]))
        self._step = float(steps[single].mean())
        self._require((steps > 0.5 * self._step) | back, times, "are not evenly spaced")
        if single.all():
            self._step = float(np.polyfit(np.arange(len(times)), times - times[0], 1)[0])
        elif np.median(np.abs(steps / self._step - np.rint(steps / self._step))) > 0.15:
            self._require(single, times, "are not evenly spaced")
        self._last = float(times[0]) - self._step
        self.rate = self._tidy(1 / self._step, float(steps[single].std() / self._step / single.sum()))

    @staticmethod
    def _tidy(rate: float, error: float) -> float:
        """The number with the fewest digits that the times allow: of the rate, or below 1 Hz of the step."""
        rounded = (float(f"{rate:.{n}g}") if rate >= 1 else 1 / float(f"{1 / rate:.{n}g}") for n in range(1, 18))
        return next(value for value in rounded if abs(value / rate - 1) <= min(3 * error + 1e-9, 3e-4))

    def spaced(self, times: Floats, values: Floats) -> Iterator[Floats]:
        """The next values, with NaN for each sample that their times skip. A fault is raised when it is reached."""
        times = np.concatenate([[self._last], times])
        steps = np.rint(np.diff(times) / self._step)
        start = 0
        for after in np.flatnonzero(steps != 1).tolist():
            yield values[start:after]
            start, sample = after, self._seen + after
            if steps[after] > _LONGEST_GAP:
                raise self._fault("leap too far", sample, times[after : after + 2])
            if steps[after] > 1:
                self._skipped += int(steps[after]) - 1
                for left in range(int(steps[after]) - 1, 0, -BLOCK):
                    yield np.full(min(left, BLOCK), np.nan)
            elif steps[after] < 1 and sample >= self._steady_since + _STEADY_SAMPLES:
                self._steady_since = sample
                self.setbacks.append(Setback(sample + self._skipped, self._step - times[after + 1] + times[after]))
            else:
                raise self._fault("repeat, go back or come too soon", sample, times[after : after + 2])
        self._last, self._seen = float(times[-1]), self._seen + len(values)
        yield values[start:]

    def _require(self, holds: "np.typing.NDArray[np.bool_]", times: Floats, fault: str) -> None:
        """`holds` is about the steps between the first times."""
        if not holds.all():
            at = int(holds.argmin())
            raise self._fault(fault, at + 1, times[at : at + 2])

    def _fault(self, fault: str, sample: int, pair: Floats) -> LagwiseError:
        return LagwiseError(
            f"The times of {self._name} {fault}: at sample {sample + 1:,}, {pair[1]:.12g} s follows {pair[0]:.12g} s. "
            "To ignore the times, give the rate, with --time none or y.to_numpy()."
        )
