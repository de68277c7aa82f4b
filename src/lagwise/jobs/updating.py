"""A saved fit or choice, brought up to date with new data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, place
from lagwise.arima.new_data import appended, replaced
from lagwise.arima.problem import Data
from lagwise.arima.result import Fit
from lagwise.terms.regressors import is_dated

if TYPE_CHECKING:
    from lagwise.arima.specification import Specification
    from lagwise.evaluation.backtest import Model


def regressor_names(model: Model) -> tuple[str, ...]:
    return _specification(model).regressors


def updated(model: Model, y: Any, regressors: Any) -> tuple[Model, str]:
    """The model on its history and `y`, and a sentence that says how the two were joined.

    Dated values take the place of the history from their first date on. Others are the whole series, unless they are
    numbered to overlap the history or to follow it.
    """
    specification, ((values, index, name), own) = _specification(model), model._data
    if index is not None and (kept := _steps_before(index, getattr(y, "index", None))):
        history = Observed(values[:kept], index[:kept], name)
        data = appended(Data(history, None if own is None else own[:kept]), specification.regressors, y, regressors)
        how = f"its data up to {place(history, kept - 1)}, followed by the new values"
    else:
        data, how = replaced(specification.regressors, y, regressors), "the new values alone"
        how += ", with t counting from the first of them" * bool(specification.trend or specification.sinusoids)
    return model._on(data), f"The saved model is applied to {how}. Nothing was estimated again."


def _specification(model: Model) -> Specification:
    return model._specification if isinstance(model, Fit) else model._leader


def _steps_before(index: Any, times: Any) -> int:
    """How much of the history comes before the new times; 0 if they are not on one axis."""
    from lagwise.timeline.calendar import extended

    if not getattr(times, "size", 0):
        return 0
    if is_dated(index) and is_dated(times):
        try:
            return int((index < times.min()).sum())
        except TypeError:
            raise LagwiseError(
                f"The new dates ({times.dtype}) cannot be compared with those of the saved model ({index.dtype}). "
                "Read both series in the same way."
            ) from None
    if index.dtype.kind not in "if" or times.dtype.kind not in "if":
        return 0
    return int(np.isclose(extended(index, 1), times[0], rtol=1e-12, atol=0).argmax())
