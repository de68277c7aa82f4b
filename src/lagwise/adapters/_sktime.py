"""lagwise as a forecaster of sktime."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from lagwise.adapters._shared import ahead, checked_point, choice_of, past_quantile, selected
from lagwise.arima.options import Sinusoids, options_of
from lagwise.terms.data import replaced

try:
    from sktime.forecasting.base import BaseForecaster
except ImportError as problem:
    raise ImportError("SktimeForecaster needs sktime. Install it with: pip install sktime") from problem

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.events.request import EventsLike
    from lagwise.terms.coding import RegressorLags
    from lagwise.terms.holidays import Holidays


class SktimeForecaster(BaseForecaster):  # type: ignore[misc]
    """`lagwise.select` as a forecaster of sktime. The options from `period` on are those of `select`.

    `update` selects again on all the values so far; with `update_params=False` it keeps the estimates.

    Args:
        point: What `predict` gives: "median" or "mean".

    Attributes:
        choice_: The `lagwise.Choice` behind the forecasts.

    Raises:
        LagwiseError: From `fit`, if an option is wrong or the series cannot be modelled.

    Examples:
        >>> import lagwise as lw
        >>> from lagwise.adapters import SktimeForecaster
        >>> y = lw.example("elnino").to_period()[-120:]
        >>> SktimeForecaster().fit(y).predict_interval(fh=[1, 2, 3], coverage=0.8).shape
        (3, 2)
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "lagwise",
        "maintainers": "lagwise",
        "y_inner_mtype": "pd.Series",
        "X_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "capability:exogenous": True,
        "capability:non_contiguous_X": False,
        "capability:missing_values": True,
        "capability:update": True,
        "capability:pred_int": True,
        "capability:insample": True,
        "capability:pred_int:insample": True,
    }

    def __init__(
        self,
        point: str = "median",
        period: float | Sequence[float] | None = None,
        order: Sequence[int | None] | None = None,
        seasonal: Sequence[int | None] | None = None,
        constant: bool | None = None,
        transform: str | float | None = None,
        max_order: int | None = None,
        stationary: bool = False,
        trend: int = 0,
        sinusoids: Sinusoids = (),
        backlog: bool = False,
        variance: str | None = None,
        counts: bool | None = None,
        bounds: tuple[float | None, float | None] = (None, None),
        criterion: str = "bic",
        events: EventsLike | None = None,
        calendar: str | None = None,
        holidays: Holidays | None = None,
        regressor_lags: RegressorLags | None = None,
    ) -> None:
        given = locals()
        for name in self.get_param_names():  # sktime requires each, as it was given, under its own name
            setattr(self, name, given[name])
        super().__init__()

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings that sktime's `check_estimator` tries."""
        return [{}, {"point": "mean", "order": (1, 0, 0), "period": 1, "transform": "none"}]

    def _fit(self, y: pd.Series[float], X: pd.DataFrame | None, fh: Any) -> Self:
        checked_point(self.point)
        self._past, self._past_regressors = y.copy(), None if X is None else X.reindex(y.index)
        self._model = selected(options_of(self.get_params()), y, self._past_regressors)
        self.choice_ = choice_of(self._model)
        return self

    def _update(self, y: pd.Series[float], X: pd.DataFrame | None = None, update_params: bool = True) -> Self:
        """sktime moves the cutoff to the end of `y`, even backwards, so the values after it are dropped."""
        y = y.combine_first(self._past).loc[: y.index[-1]]
        if self._past_regressors is None:
            X = None
        else:
            X = (self._past_regressors if X is None else X.combine_first(self._past_regressors)).reindex(y.index)
        if update_params:
            return self._fit(y, X, None)
        self._model = self._model.on(replaced(self._model.data, y, X))
        self._past, self._past_regressors, self.choice_ = y, X, choice_of(self._model)
        return self

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.Series[float]:
        values = self._at(fh, X, [0.5], mean=self.point == "mean")[:, 0]
        return pd.Series(values, fh.to_absolute_index(self.cutoff), name=self._past.name)

    def _predict_quantiles(self, fh: Any, X: pd.DataFrame | None, alpha: Sequence[float]) -> pd.DataFrame:
        columns = self._get_columns(method="predict_quantiles", alpha=alpha)
        return pd.DataFrame(self._at(fh, X, alpha), fh.to_absolute_index(self.cutoff), columns)

    def _at(self, fh: Any, X: pd.DataFrame | None, levels: Sequence[float], mean: bool = False) -> Floats:
        """(steps of `fh`, levels). A step of the past gets its one-step forecast, and one before the series NaN."""
        steps, n = fh.to_relative(self.cutoff).to_numpy(), len(self._model.data.series.values)
        values = np.full((len(steps), len(levels)), np.nan)
        if (past := (steps <= 0) & (steps > -n)).any():
            values[past] = np.column_stack([past_quantile(self._model, level) for level in levels])[steps[past] - 1]
        if (later := steps > 0).any():
            future = None if X is None else X.loc[X.index > self._past.index[-1]]
            forecast = ahead(self._model, int(steps.max()), future)
            columns = [forecast.mean()] if mean else [forecast.quantile(level) for level in levels]
            values[later] = np.column_stack(columns)[steps[later] - 1]
        return values
