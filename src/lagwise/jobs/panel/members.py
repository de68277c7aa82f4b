"""One series of a block, as `select` would see it, with the future of its regressors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import place
from lagwise.jobs.panel.axes import Axis, as_ticks, as_times, axis_of
from lagwise.terms.data import Data, future_of, with_regressors
from lagwise.timeline.aligning import steps_at

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.jobs.panel.blocks import Block, Rows


_SAME_TIME = 0.05  # of a step, for times that were rounded, such as decimal years


class Later(NamedTuple):
    """The rows that may hold a series' future regressors, in any order."""

    ticks: NDArray[Any]
    regressors: dict[str, Any]


class Member(NamedTuple):
    axis: Axis
    data: Data
    later: Later | None = None  # None without regressors

    def ticks(self, positions: NDArray[np.intp]) -> NDArray[Any]:
        """Of steps of the past."""
        labels = self.axis.labels
        return labels.start + labels.step * positions if isinstance(labels, range) else as_ticks(labels)[positions]

    def steps_given(self) -> int | None:
        """How many steps in a row, from the next, the future rows cover. None if they cover none."""
        if self.later is None or not len(self.later.ticks):
            return None
        return int(np.append(self._rows(len(self.later.ticks)) >= 0, False).argmin()) or None

    def future(self, horizon: int, used: Data) -> Floats | None:
        """The next rows of the regressors of `used`, a model's own data, as that model takes them."""
        if self.later is None or not used.names:
            return None
        rows = self._rows(horizon)
        columns = _taken({name: self.later.regressors[name] for name in used.names}, rows)
        try:
            return future_of(used, columns, horizon)
        except LagwiseError:
            self._refuse_gaps(rows, columns, used)
            raise

    def _rows(self, horizon: int) -> NDArray[np.intp]:
        """(horizon,): the row of `later` for each next step, or -1."""
        assert self.later is not None
        steps = self._steps_of(self.later.ticks, horizon)
        if (twice := np.bincount(steps[steps >= 0], minlength=1) > 1).any():
            raise LagwiseError(
                f"The regressors have more than one row for {self._next(int(twice.argmax()))}. Keep one."
            )
        rows = np.full(horizon, -1)
        rows[steps[steps >= 0]] = np.flatnonzero(steps >= 0)
        return rows

    def _steps_of(self, ticks: NDArray[Any], horizon: int) -> NDArray[np.intp]:
        """The place of each among the next steps, or -1."""
        import pandas as pd

        series, n = self.data.series, len(self.data.series.values)
        if series.index is not None and series.index.dtype.kind == "M":
            return steps_at(series, as_times(ticks, series.index.dtype), n, n + horizon)
        wanted = pd.Index(self.axis.following(horizon))
        slack = _SAME_TIME * np.ptp(self.ticks(np.arange(2))) if wanted.dtype.kind == "f" else 0
        return np.asarray(wanted.get_indexer(pd.Index(ticks), "nearest", tolerance=slack))

    def _refuse_gaps(self, rows: NDArray[np.intp], columns: dict[str, Any], used: Data) -> None:
        import pandas as pd

        assert self.later is not None
        left = len(rows) - np.arange(len(rows))  # a row is not needed if its shortest lag reaches past the horizon
        gaps = {name: pd.isna(columns[name]) & (left > min(coding.lags)) for name, coding in used.codings.items()}
        for step in np.flatnonzero(np.any(list(gaps.values()), axis=0))[:1].tolist():
            name = next(name for name, gap in gaps.items() if gap[step])
            lack = "There is no future row" if rows[step] < 0 else f"The regressor {name!r} is missing"
            if not len(self.later.ticks):
                raise LagwiseError(
                    f"There is no future row for {self._next(0)}, nor any other with these ids. Give the regressors' "
                    "future (--future, or in Python future=), with the ids written and typed as in the table."
                )
            raise LagwiseError(
                f"{lack} for {self._next(step)}, step {step + 1:,} of the forecast's {len(rows):,}. "
                "Add it to the future table (--future, or in Python future=), or shorten the horizon."
            )

    def _next(self, step: int) -> str:
        return place(self.data.series, len(self.data.series.values) + step)


def member_of(block: Block, number: int) -> Member:
    """`number` counts from the block's first series. With no future table, rows past the last value stand for one."""
    past, rows = block.past, _own(block.past, number)
    assert past.values is not None
    ticks, values = past.ticks[rows], past.values[rows]
    if not past.regressors:
        axis = axis_of(ticks, block.kind)
        return Member(axis, Data(axis.series(values), cut=0))
    regressors = _at(past.regressors, rows)
    if block.future is None:
        seen = ticks[~np.isnan(values)]
        known = ticks <= (seen if len(seen) else ticks).max()
        later = Later(ticks[~known], _at(regressors, ~known))
        ticks, values, regressors = ticks[known], values[known], _at(regressors, known)
    else:
        rows = _own(block.future, number)
        later = Later(block.future.ticks[rows], _at(block.future.regressors, rows))
    axis = axis_of(ticks, block.kind)
    if axis.positions is not None:
        at_step = np.full(len(axis.labels), -1)
        at_step[axis.positions] = np.arange(len(ticks))
        regressors = _taken(regressors, at_step)
    return Member(axis, with_regressors(axis.series(values), regressors), later)


def _own(rows: Rows, number: int) -> slice:
    return slice(rows.starts[number], rows.starts[number] + rows.lengths[number])


def _at(columns: dict[str, Any], rows: slice | NDArray[np.bool_]) -> dict[str, Any]:
    return {name: column[rows] for name, column in columns.items()}


def _taken(columns: dict[str, Any], rows: NDArray[np.intp]) -> dict[str, Any]:
    """Missing where the row is -1."""
    from pandas.api.extensions import take

    return {name: take(column, rows, allow_fill=True) for name, column in columns.items()}
