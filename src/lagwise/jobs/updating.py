"""A saved fit or choice, brought up to date with new data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, place
from lagwise.model.new_data import appended, replaced
from lagwise.model.problem import Data
from lagwise.model.regressors import is_dated
from lagwise.model.result import Fit

if TYPE_CHECKING:
    from lagwise.model.backtest import Model


def regressor_names(model: Model) -> tuple[str, ...]:
    return (model._specification if isinstance(model, Fit) else model._leader).regressors


def updated(model: Model, y: Any, regressors: Any) -> tuple[Model, str]:
    """The model on its history and `y`, and a sentence that says how the two were joined.

    Dated values take the place of the history from their first date on. Others are the whole series, unless they are
    numbered to follow it.
    """
    names, old = regressor_names(model), model._data
    index, times = old.series.index, getattr(y, "index", None)
    kept = 0
    if index is not None and is_dated(index) and is_dated(times):
        kept = _steps_before(index, times)
    elif index is not None and index.dtype.kind in "if" and getattr(times, "dtype", np.dtype(bool)).kind in "if":
        kept = _steps_before(index, times) if times.min() in index or _follows(index, times) else 0  # type: ignore[union-attr]
    if kept:
        values, _, name = old.series
        history = Observed(values[:kept], index[:kept], name)  # type: ignore[index]
        data = appended(Data(history, None if old.regressors is None else old.regressors[:kept]), names, y, regressors)
        how = f"its data up to {place(history, kept - 1)}, followed by the new values"
    else:
        data, how = replaced(names, y, regressors), "the new values alone"
    return model._on(data), f"The saved model is applied to {how}. Nothing was estimated again."


def _follows(index: Any, times: Any) -> bool:
    from lagwise._base.calendar import future

    return bool(np.isclose(future(index, 1)[0], times.min(), rtol=1e-12))


def _steps_before(index: Any, times: Any) -> int:
    try:
        return int((index < times.min()).sum())
    except TypeError:
        raise LagwiseError(
            f"The new dates ({times.dtype}) cannot be compared with those of the saved model ({index.dtype}). "
            "Read both series in the same way."
        ) from None
