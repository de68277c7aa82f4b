"""The task of forecasting each series."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import place
from lagwise.evaluation.levels import Levels, bound_names, forecast_columns
from lagwise.evaluation.redundant import pruned
from lagwise.forecast.model import MOST_HORIZON, Model, horizon_for
from lagwise.forecast.totals import totals
from lagwise.jobs.panel.tasks import Layout, Result, described
from lagwise.terms.regressors import has_new_category
from lagwise.timeline.locating import is_label, last_step_until

if TYPE_CHECKING:
    from lagwise.jobs.panel.members import Member
    from lagwise.terms.data import Data


@dataclass(frozen=True)
class Forecaster:
    """A `tasks.Task`."""

    estimate: Callable[[Data], Model]  # which must pickle
    horizon: int | None
    levels: Levels
    until: Any = None
    totals: int | None = None

    fits = 1

    def __post_init__(self) -> None:
        for name in ("horizon", "totals"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), 1, MOST_HORIZON))
        if self.until is not None and not is_label(self.until):
            raise LagwiseError(f"until must be a time such as 2025-12 or 2025-12-31, not {reprlib.repr(self.until)}.")
        if self.horizon and self.totals and self.horizon < self.totals:
            raise LagwiseError(f"totals of {self.totals:,} steps need a horizon of that or more, not {self.horizon:,}.")

    @property
    def layout(self) -> Layout:
        return {"forecasts": {"time": None} | dict.fromkeys(["mean", "median", *bound_names(self.levels)], float)}

    def __call__(self, member: Member) -> Result:
        horizon, size = self._steps_asked(member), self.totals or 1
        fitted = pruned(self.estimate, member.data)
        model = fitted.model
        if horizon is None:
            horizon = horizon_for(model.data.series, None, model.summary.period)
            horizon += -horizon % size
            horizon = min(horizon, model.data.foresight or horizon)
        future = member.future(horizon, model.data)
        columns = forecast_columns(totals(model.predict(horizon, future), size).distribution, self.levels)
        result = described(fitted, member)
        result.tables["forecasts"] = {"time": member.axis.following(horizon)[: horizon - size + 1 : size], **columns}
        if horizon % size:
            result.counted.append("left over")
        if future is not None and has_new_category(model.data.codings, future):
            result.counted.append("new category")
        return result

    def _steps_asked(self, member: Member) -> int | None:
        """None leaves it to the frequency."""
        if self.until is None:
            return self.horizon or member.steps_given()
        series = member.data.series
        last = len(series.values) - 1
        steps = last_step_until(series, self.until) - last
        if steps < 1:
            raise LagwiseError(
                f"The series runs to {place(series, last)}, so no step is left until {self.until}. Give a later time."
            )
        return whole(f"The number of steps until {self.until}", min(steps, self.horizon or steps), 1, MOST_HORIZON)
