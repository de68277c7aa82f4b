"""The unit of work: a block of series goes in, and their forecasts come out. Both are small and cheap to send."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed
from lagwise.forecast.distribution import interval
from lagwise.forecast.model import MOST_HORIZON, Model, horizon_for
from lagwise.jobs.panel.axes import axis_of
from lagwise.sample.amounts import are_counts
from lagwise.selection.estimation import estimated
from lagwise.terms.data import Data

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.options import Options

NUMBERS = ("mean", "median", "lower", "upper")
MODEL_COLUMNS = ("model", "period", "aicc", "n", "missing")
SUMMARY = np.dtype([("steps", "i8"), ("period", "f8"), ("aicc", "f8"), ("n", "i8"), ("missing", "i8"), ("cut", "?")])
_FAILED = (0, 0.0, 0.0, 0, 0, False)


class Block(NamedTuple):
    ends: NDArray[np.intp]  # (series,), one past each one's last row
    kind: Any  # the dtype of the times
    ticks: NDArray[Any]  # (rows,)
    values: Floats  # (rows,)
    faults: dict[int, str]  # by series: why it cannot be forecast


class Outcome(NamedTuple):
    """Of consecutive series. One that failed has no steps."""

    texts: list[str]  # (series,), the model's label or the reason for the failure
    summaries: NDArray[np.void]  # (series,), of the dtype SUMMARY
    ticks: NDArray[Any]  # (steps,)
    numbers: Floats  # (steps, 4), as NUMBERS names them

    def as_bytes(self) -> tuple[bytes, bytes, bytes]:
        return self.summaries.tobytes(), self.ticks.tobytes(), self.numbers.tobytes()


@dataclass(frozen=True)
class Forecaster:
    """What to do with each series."""

    estimate: Callable[[Data], Model]  # which must pickle
    horizon: int | None
    level: float
    counts: bool | None = False  # whether to cut forecasts and bounds at 0; None does for series that look like counts

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", probability("level", self.level))
        if self.horizon is not None:
            object.__setattr__(self, "horizon", whole("horizon", self.horizon, 1, MOST_HORIZON))

    def __call__(self, block: Block) -> Outcome:
        texts, summaries, ticks, numbers = [], [], [block.ticks[:0]], [np.empty((len(NUMBERS), 0))]
        ends = block.ends.tolist()
        for series, rows in enumerate(map(slice, [0, *ends], ends)):
            text, summary, axis = block.faults.get(series), _FAILED, None
            try:
                if text is None:
                    axis = axis_of(block.ticks[rows], block.kind)
                    text, found, table = self._forecast(axis.series(block.values[rows]))
                    ticks.append(axis.following(table.shape[1]))
                    numbers.append(table)
                    summary = found
            except LagwiseError as problem:
                text = str(problem)
            except Exception as problem:  # one series must not end a run of millions
                text = f"{type(problem).__name__}: {problem}. This is a fault in lagwise; please report it."
            texts.append(text)
            summaries.append(summary)
        return Outcome(texts, np.array(summaries, SUMMARY), np.concatenate(ticks), np.hstack(numbers).T)

    def _forecast(self, series: Observed) -> tuple[str, tuple[int, float, float, int, int, bool], Floats]:
        model = self.estimate(Data(series))
        label, period, periods, aicc = model.summary
        ahead = model.predict(horizon_for(series, self.horizon, period)).distribution
        table = np.array([ahead.mean(), ahead.quantile(0.5), *interval(ahead, self.level)])
        cut = self.counts is not False and table.min() < 0 and (self.counts or are_counts(series.values))
        missing = int(np.count_nonzero(np.isnan(series.values)))
        summary = (table.shape[1], min(periods or (1,)), aicc, len(series.values) - missing, missing, cut)
        return label, summary, np.maximum(table, 0) if cut else table


def estimated_by(options: Options, data: Data) -> Model:
    """The model that `analyze` would make."""
    return estimated(options, data)[0]


def joined(outcomes: Iterable[Outcome], tick_type: Any) -> Outcome:
    """Each is appended as it arrives, so the results are never held twice."""
    texts: list[str] = []
    buffers = bytearray(), bytearray(), bytearray()
    for outcome in outcomes:
        texts += outcome.texts
        for buffer, content in zip(buffers, outcome.as_bytes(), strict=True):
            buffer.extend(content)
    return from_bytes(texts, buffers, tick_type)


def from_bytes(texts: list[str], buffers: Sequence[bytes | bytearray], tick_type: Any) -> Outcome:
    summaries, ticks, numbers = map(np.frombuffer, buffers, (SUMMARY, tick_type, float))
    return Outcome(texts, summaries, ticks, numbers.reshape(-1, len(NUMBERS)))
