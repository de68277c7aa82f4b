"""What a healthy machine's signal is like, and its saved file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagwise._base.arguments import finite, whole
from lagwise._base.files import PathLike
from lagwise._base.shown import Shown
from lagwise.jobs.machine.changes import Wander
from lagwise.jobs.machine.detector import Bands, Distances, Norms
from lagwise.jobs.machine.resonances import Model, Pole, Resonance
from lagwise.storage import envelope as stored

FEWEST_WINDOWS = 8
SHORTEST, LONGEST = 64, 2**18  # samples in a window


class Learned(NamedTuple):
    """What scoring and diagnosis need."""

    length: int  # of a window, in samples
    model: Model
    norms: Norms
    limits: Distances
    poles: tuple[Pole, ...]
    wander: tuple[Wander, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Baseline(Shown):
    """A healthy machine, as `learn_baseline` describes it and `monitor` compares with it."""

    rate: float
    """Samples a second."""
    n_windows: int
    """The healthy windows that it was learned from."""
    notes: tuple[str, ...]
    _learned: Learned

    @property
    def window(self) -> float:
        """The length of a window, in seconds."""
        return self._learned.length / self.rate

    @property
    def order(self) -> int:
        """Of the autoregression."""
        return self._learned.model.order

    @property
    def rms(self) -> float:
        """The usual root mean square of a window about its mean."""
        return float(np.exp(self._learned.norms.log_rms))

    @property
    def modes(self) -> tuple[Resonance, ...]:
        """The modes of vibration, by frequency."""
        return tuple(pole.in_hertz(self.rate) for pole in self._learned.poles)

    def save(self, path: PathLike) -> None:
        """Writes versioned JSON, which `lagwise.load`, `lagwise.monitor` and `lagwise monitor --baseline` read."""
        length, model, norms, limits, poles, strays = self._learned
        content = {
            "rate": self.rate,
            "n_windows": self.n_windows,
            "notes": self.notes,
            "length": length,
            "order": model.order,
            "autocovariances": model.autocovariances.tolist(),
            "limits": limits._asdict(),
            "poles": [pole._asdict() for pole in poles],
            "wander": [stray._asdict() for stray in strays],
            "norms": {name: np.asarray(value).tolist() for name, value in norms._asdict().items()},
        }
        stored.save(path, BASELINE, content)

    def __repr__(self) -> str:
        return f"<Baseline: {len(self.modes)} modes, AR({self.order}), {self.rate:g} Hz, window {self.window:.4g} s>"


def read_baseline(content: stored.Content, version: int) -> Baseline:
    length = whole("length", content["length"], SHORTEST, LONGEST)
    gamma = np.array([finite("an autocovariance", value) for value in content["autocovariances"]])
    finite("the variance", gamma[0], positive=True)
    order = whole("order", content["order"], 0, min(len(gamma) - 1, length // 4))
    count = whole("n_windows", content["n_windows"], FEWEST_WINDOWS)
    model = Model(gamma, count, length, order=order)
    rows = np.array([content["norms"][name] for name in Norms._fields[:3]], float)
    if rows.shape != (3, len(Bands(length, model.ar).starts)) or not (np.isfinite(rows) & (rows > 0)).all():
        raise ValueError("its norms do not fit its windows")
    norms = Norms(rows[0], rows[1], rows[2], finite("log_rms", content["norms"]["log_rms"]))
    limits = Distances(*(finite(name, content["limits"][name], positive=True) for name in Distances._fields))
    poles = tuple(Pole(*(finite(name, row[name], positive=True) for name in Pole._fields)) for row in content["poles"])
    strays = tuple(Wander(*(finite(name, row[name]) for name in Wander._fields)) for row in content["wander"])
    whole("the number of poles", len(poles), len(strays), len(strays))
    return Baseline(
        finite("rate", content["rate"], positive=True),
        count,
        tuple(map(str, content["notes"])),
        Learned(length, model, norms, limits, poles, strays),
    )


BASELINE = stored.Format("baseline", 1, read_baseline)
