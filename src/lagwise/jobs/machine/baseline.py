"""The public fronts of what was learned: for one column, and for several."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise._base.front import Front, core_of
from lagwise._base.shown import Shown
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.resonances import Resonance
from lagwise.jobs.machine.saving import BASELINE, packed
from lagwise.storage import envelope

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, repr=False)
class Baseline(Front[Learned]):
    """A healthy machine, as `learn_baseline` describes it and `monitor` compares with it."""

    _core: Learned

    @property
    def rate(self) -> float:
        """Samples a second."""
        return self._core.rate

    @property
    def n_windows(self) -> int:
        """The healthy windows that it was learned from."""
        return self._core.n_windows

    @property
    def n_conditions(self) -> int:
        """The different ways of running, such as loads or speeds, that its records show."""
        return len(self._core.conditions)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know of the healthy records, such as that the machine was still running in."""
        return self._core.notes

    @property
    def window(self) -> float:
        """The length of a window, in seconds."""
        return self._core.gauge.length / self.rate

    @property
    def order(self) -> int:
        """Of the autoregression whose prediction errors are watched."""
        return len(self._core.gauge.ar)

    @property
    def rms(self) -> float:
        """The usual root mean square of a window about its mean, in the commonest condition."""
        return math.exp(self._core.conditions[0].norms.log_rms)

    @property
    def modes(self) -> tuple[Resonance, ...]:
        """The modes of vibration, by frequency."""
        return self._core.modes.in_hertz(self.rate)

    def save(self, path: PathLike) -> None:
        """Writes versioned JSON, which `lagwise.load`, `lagwise.monitor` and `lagwise monitor --baseline` read.

        Raises:
            LagwiseError: If the file cannot be written.

        Example:
            >>> import lagwise as lw
            >>> lw.learn_baseline(lw.ARMA(ar=[1.6, -0.96]).simulate(20_000, seed=1), rate=1000).save("pump.json")
            >>> lw.load("pump.json").rate
            1000.0
        """
        envelope.save(path, BASELINE, packed(self._core))

    def __repr__(self) -> str:
        return f"<Baseline: {len(self.modes)} modes, AR({self.order}), {self.rate:g} Hz, window {self.window:.4g} s>"


class ByColumn(Mapping[str, Result], Shown):
    """A result for each of several columns, by its name or number."""

    def __init__(self, results: Mapping[Any, Result]) -> None:
        self._results = {str(column): result for column, result in results.items()}

    def __getitem__(self, column: str | int) -> Result:
        return self._results[str(column)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._results!r})"


class Baselines(ByColumn[Baseline]):
    """A baseline for each of several columns, by its name or number."""

    def save(self, path: PathLike) -> None:
        """Writes them all in one file, as `Baseline.save` does one.

        Raises:
            LagwiseError: If the file cannot be written.

        Example:
            >>> import lagwise as lw
            >>> table = lw.ARMA(ar=[0.5]).simulate(40_000, seed=1).reshape(2, -1).T
            >>> lw.learn_baseline(table, rate=1000, column="all").save("pump.json")
            >>> list(lw.load("pump.json"))
            ['1', '2']
        """
        envelope.save(path, BASELINE, packed({column: core_of(each) for column, each in self.items()}))


def baseline_front(learned: Learned | dict[str, Learned]) -> Baseline | Baselines:
    if isinstance(learned, Learned):
        return Baseline(learned)
    return Baselines({column: Baseline(each) for column, each in learned.items()})


def as_baseline(given: Any) -> Baseline | Baselines:
    """From a baseline, the file of a saved one, or a mapping of columns to either."""
    if isinstance(given, str | os.PathLike):
        return baseline_front(envelope.load(given, BASELINE))
    if isinstance(given, Mapping) and given:
        each = {column: as_baseline(value) for column, value in given.items()}
        single = {column: value for column, value in each.items() if isinstance(value, Baseline)}
        given = Baselines(single) if len(single) == len(each) else given
    if not isinstance(given, Baseline | Baselines):
        raise LagwiseError(
            f"baseline must come from learn_baseline, or be the file of a saved one, not a {type(given).__name__}."
        )
    return given
