"""lagwise as a model of statsforecast, which asks only for methods of certain names and so is never imported."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise.adapters._shared import ahead, checked_point, choice_of, past_quantile, selected
from lagwise.arima.options import Sinusoids, options_of, refuse_unsearchable
from lagwise.terms.data import replaced

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.evaluation.redundant import Pruned
    from lagwise.events.request import EventsLike
    from lagwise.fronts.choice import Choice
    from lagwise.terms.coding import RegressorLags
    from lagwise.terms.holidays import Holidays


class StatsForecastModel:
    """`lagwise.select` for `StatsForecast(models=[...])`. The options from `period` on are those of `select`.

    statsforecast gives its models no dates, so give `period` as you would `season_length`.

    Args:
        alias: The name of the model's columns.
        point: The point forecast: "median" or "mean".

    Raises:
        LagwiseError: If an option is wrong.

    Example:
        >>> import lagwise as lw
        >>> from lagwise.adapters import StatsForecastModel
        >>> y = lw.example("elnino").to_numpy()[-120:]
        >>> list(StatsForecastModel(period=12).forecast(y, h=3, level=[80]))
        ['mean', 'lo-80', 'hi-80']
    """

    uses_exog = True

    def __init__(
        self,
        *,
        alias: str = "lagwise",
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
        self._options = options_of(locals())
        refuse_unsearchable(self._options)
        self.alias, self._point = alias, checked_point(point)
        self._fitted: Pruned | None = None

    def __repr__(self) -> str:
        return self.alias

    @property
    def choice_(self) -> Choice:
        """The selection that `fit` made."""
        return choice_of(self._held())

    def new(self) -> Self:
        """A copy, to fit to one series."""
        return copy.copy(self)

    def fit(self, y: Floats, X: Floats | None = None) -> Self:
        """Selects for the series, with the columns of `X` as regressors."""
        self._fitted = selected(self._options, y, X)
        return self

    def predict(self, h: int, X: Floats | None = None, level: Sequence[float] | None = None) -> dict[str, Floats]:
        """The next `h` steps after `fit`. Levels are percentages."""
        return self._result(self._held(), h, X, level, fitted=False)

    def predict_in_sample(self, level: Sequence[float] | None = None) -> dict[str, Floats]:
        """The one-step forecasts of the series that `fit` saw."""
        return _past(self._held(), level)

    def forecast(
        self,
        y: Floats,
        h: int,
        X: Floats | None = None,
        X_future: Floats | None = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Selects and forecasts, and keeps nothing."""
        return self._result(selected(self._options, y, X), h, X_future, level, fitted)

    def forward(
        self,
        y: Floats,
        h: int,
        X: Floats | None = None,
        X_future: Floats | None = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Forecasts other values with the estimates of `fit`."""
        held = self._held()
        return self._result(held.on(replaced(held.data, y, X)), h, X_future, level, fitted)

    def _held(self) -> Pruned:
        if self._fitted is None:
            raise LagwiseError("This model has seen no series yet. Call fit first.")
        return self._fitted

    def _result(
        self, model: Pruned, horizon: int, future: Any, levels: Sequence[float] | None, fitted: bool
    ) -> dict[str, Floats]:
        distribution = ahead(model, horizon, future)
        point = distribution.mean() if self._point == "mean" else distribution.quantile(0.5)
        result = {"mean": point} | _bounds(distribution.quantile, levels, "")
        return result | _past(model, levels) if fitted else result


def _past(model: Pruned, levels: Sequence[float] | None) -> dict[str, Floats]:
    return {"fitted": past_quantile(model, 0.5)} | _bounds(partial(past_quantile, model), levels, "fitted-")


def _bounds(quantile: Callable[[float], Floats], levels: Sequence[float] | None, prefix: str) -> dict[str, Floats]:
    """From the lowest to the highest, as statsforecast's own models order them."""
    levels = sorted(() if levels is None else levels)
    for level in levels:
        if not 0 < finite("level", level) < 100:
            raise LagwiseError(f"statsforecast's levels are percentages between 0 and 100, not {level}. Write 95.")
    lower = {f"{prefix}lo-{level}": quantile((100 - level) / 200) for level in reversed(levels)}
    return lower | {f"{prefix}hi-{level}": quantile((100 + level) / 200) for level in levels}
