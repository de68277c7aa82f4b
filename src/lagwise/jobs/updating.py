"""A saved fit or choice, brought up to date with new data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.notes import Note
from lagwise._base.series import Observed, place
from lagwise.terms.data import appended, replaced
from lagwise.timeline.aligning import shared_times, steps_at
from lagwise.timeline.axis import extended

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.selection.ensemble import Ensemble


def updated(model: Arima | Ensemble, y: Any, regressors: Any) -> tuple[Arima | Ensemble, Note]:
    """The model on its history and `y`, and a note on how the two were joined.

    Dated values take the place of the history from their first date on. Others are the whole series, unless they are
    numbered to overlap the history or to follow it.
    """
    series, specification = model.data.series, model.best.specification
    if kept := _steps_before(series, y):
        how = Note("analysis.saved_model_extended", last_kept=place(series, kept - 1))
        return model.on(appended(model.data.head(kept), y, regressors)), how
    how = Note("analysis.saved_model_moved", counts_time=bool(specification.trend or specification.sinusoids))
    return model.on(replaced(model.data, y, regressors)), how


def _steps_before(series: Observed, y: Any) -> int:
    """How much of the history comes before the new times; 0 if they are not on one axis."""
    index, times = series.index, getattr(y, "index", None)
    if index is None or times is None or not getattr(times, "size", 0):
        return 0
    if (shared := shared_times(series, y, "The new values")) is not None:
        steps = steps_at(series, shared, 0, len(index))
        return int(min((index < shared.min()).sum(), steps[steps >= 0].min(initial=len(index))))
    if index.dtype.kind not in "if" or times.dtype.kind not in "if":
        return 0
    return int(np.isclose(np.asarray(extended(series, 1)), times[0], rtol=1e-12, atol=0).argmax())
