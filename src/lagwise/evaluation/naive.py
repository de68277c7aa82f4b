"""The model that a backtest measures others by: each step repeats the last value seen at its phase of the season."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise.forecast.blend import Component
from lagwise.forecast.distribution import Dynamics, Joint
from lagwise.forecast.model import Innovations, Prediction, Summary
from lagwise.timeline.clock import on_clock, slots_or_steps

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.data import Data


@dataclass(frozen=True)
class Naive:
    """A `forecast.model.Model`. Its intervals are those of a random walk at each phase."""

    data: Data
    period: int

    def on(self, data: Data) -> Naive:
        return replace(self, data=data)

    refitted = on

    @property
    def summary(self) -> Summary:
        return Summary("Naive", self.period, (self.period,) if self.period > 1 else (), math.nan)

    @property
    def innovations(self) -> Innovations:
        series = self.data.series
        clocked = on_clock(series, series.values, self.period)
        before = slots_or_steps(series, self.period, 0, len(series.values)) - self.period
        errors = series.values - np.where(before < 0, np.nan, clocked.take(before, mode="clip"))
        return Innovations(errors, errors * 0 + 1)

    @property
    def observed_errors(self) -> Floats:
        errors = self.innovations.errors
        return errors[~np.isnan(errors)]

    @property
    def scale(self) -> float:
        """What MASE divides by: the mean absolute error so far, or NaN if there was none."""
        errors = self.observed_errors
        return float(abs(errors).mean()) if errors.any() else math.nan

    def predict(self, horizon: int, future: Floats | None = None, *, bootstrap: bool = False) -> Prediction:
        series, period, errors = self.data.series, self.period, self.observed_errors
        past, n = on_clock(series, series.values, period), len(series.values)
        ahead = slots_or_steps(series, period, n, n + horizon)
        seen, steps = np.flatnonzero(~np.isnan(past)), np.arange(horizon)
        latest = np.full(period, -1)
        np.maximum.at(latest, seen % period, seen)
        source = np.where(latest < 0, seen[-1], latest)[ahead % period]
        spread = math.sqrt((errors**2).mean()) if len(errors) else 0.0
        component = Component(None, past[source], spread * np.sqrt(np.maximum(np.ceil((ahead - source) / period), 1)))
        dynamics = Dynamics(np.where(steps % period, 0.0, 1.0), np.zeros(horizon), errors)
        return Prediction(self.data.series, horizon, Joint(component, horizon, lambda: dynamics, bootstrap))
