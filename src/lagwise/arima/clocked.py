"""A seasonal model on a series whose rows part from the clock: the kernel sees slots, and everything else sees rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise.timeline.clock import last_in_slot, slots, spread

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed
    from lagwise._kernel.model import Model, Problem
    from lagwise.arima.specification import Specification
    from lagwise.timeline.calendar import Ints

_LONGEST_CLOCKED = 336  # a period; a slot with no row is a gap, and with gaps the filter cannot reach back much further


def slots_of(specification: Specification, series: Observed, horizon: int = 0) -> Ints | None:
    """Of the steps up to the horizon, if the model's seasonal lags must count slots and not rows."""
    if series.axis is None or specification.backlog or not 1 < specification.period <= _LONGEST_CLOCKED:
        return None
    return slots(series, specification.period, 0, len(series.values) + horizon)


class ClockedProblem:
    """A `_kernel.model.Problem`. A slot with no row is a gap, and a row that the clock goes back over is left out."""

    def __init__(
        self,
        posed: Callable[[Floats, Floats | None, int], Problem],
        values: Floats,
        columns: Floats | None,
        places: Ints,
    ) -> None:
        """`columns` and the rows' slots cover the horizon too. `posed` takes values, columns and a horizon."""
        n, places = len(values), places - places[0]
        self._known = max(int(min(places[n - 1] + 1, places[n:].min(initial=places[n - 1] + 1))), 1)
        self._past, self._ahead = places[:n], np.maximum(places[n:] - self._known, 0)
        self._kept = last_in_slot(self._past) & (self._past < self._known)
        self._values = spread(values, self._past, self._known, np.nan)
        horizon = int(self._ahead.max(initial=-1)) + 1
        design = self._own_columns = None
        if columns is not None:
            future = spread(columns[n:], self._ahead, horizon, 0.0) if horizon else columns[n:]
            design = np.vstack([spread(columns[:n], self._past, self._known, 0.0), future])
            self._own_columns = columns[n:] - future[self._ahead]  # not 0 where two rows share a slot
        self.by_slot = posed(self._values, design, horizon)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.by_slot, name)

    def innovations(self, model: Model, /) -> tuple[Floats, Floats]:
        errors, variances = self.by_slot.innovations(model)
        return self._by_row(errors), self._by_row(variances)

    def fill(self, model: Model, /) -> tuple[Floats, Floats]:
        values, variances = self.by_slot.fill(model)
        return self._by_row(values), self._by_row(variances)

    def predict(self, models: Sequence[Model], estimation: bool = True, /) -> Floats:
        predictions = self.by_slot.predict(models, estimation)[:, :, self._ahead]
        if self._own_columns is not None:
            predictions[:, 0] += np.array([slopes for _, _, slopes in models]) @ self._own_columns.T
        return predictions

    def _by_row(self, by_slot: Floats) -> Floats:
        rows = np.full(len(self._past), np.nan)
        rows[self._kept] = by_slot[self._past[self._kept]]
        return rows
