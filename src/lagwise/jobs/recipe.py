"""The user's wishes about a model, and how they lead to a fit or to a selection."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.arguments import finite, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import labelled
from lagwise.arima.fitting import fit
from lagwise.arima.specification import MOST_TREND
from lagwise.sample.seasonality import find_periods
from lagwise.sample.sinusoids import Sinusoid, find_sinusoids
from lagwise.sample.transform import forward, power_of

if TYPE_CHECKING:
    from lagwise.arima.problem import Data
    from lagwise.evaluation.backtest import Model, Report

_SAME_FREQUENCY = 0.25  # of the spacing of the Fourier frequencies


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The model keywords of `lagwise.analyze`. Those that contradict each other are refused at once."""

    order: Any = None
    seasonal: Any = None
    period: Any = None
    constant: bool | None = None
    transform: str | float | None = None
    trend: int = 0
    sinusoids: Any = ()
    fixed: Mapping[str, float] | None = None
    backlog: bool = False
    stationary: bool = False
    max_order: int | None = None
    method: str = "likelihood"
    starts: int | None = None

    def __post_init__(self) -> None:
        order, seasonal = _places("order", self.order, (3,)), _places("seasonal", self.seasonal, (3, 4))
        object.__setattr__(self, "order", order)
        object.__setattr__(self, "seasonal", seasonal and (*seasonal, None)[:4])
        whole("trend", self.trend, 0, MOST_TREND)
        if isinstance(self.sinusoids, str) and self.sinusoids != "auto":
            raise LagwiseError(f"sinusoids must be 'auto' or periods, not {reprlib.repr(self.sinusoids)}.")
        periods, own = self._periods, self.seasonal and self.seasonal[3]
        if periods and own is not None and own not in periods:
            raise LagwiseError(f"seasonal has the period {own}, but period is {periods[0]:g}. Give it once.")
        if self.stationary and any(places and places[1] for places in (order, seasonal)):
            raise LagwiseError("stationary rules out differencing, but the order asks for it. Leave one of them out.")
        if self.selects:
            self._refuse_fitting_options()
        elif self.max_order is not None:
            raise LagwiseError("max_order limits a search, but the order is given in full. Leave one of them out.")

    @property
    def selects(self) -> bool:
        """Whether anything is left to choose. A period with no seasonal order asks for one to be chosen."""
        if self.order is None or None in self.order or len(self._periods) > 1:
            return True
        return max(self._periods, default=1) > 1 if self.seasonal is None else None in self.seasonal[:3]

    @property
    def given(self) -> list[str]:
        """The names of the options that are not at their defaults."""
        values = ((each.name, getattr(self, each.name), each.default) for each in fields(self))
        return [name for name, value, default in values if type(value) is not type(default) or value != default]

    def estimate(
        self, data: Data, names: tuple[str, ...], report: Report | None = None
    ) -> tuple[Model, tuple[Sinusoid, ...]]:
        """The model, and the sinusoids that the periodogram found. `names` are those of the regressors."""
        if self.seasonal and self.seasonal[3] is None:
            return replace(self, seasonal=(*self.seasonal[:3], self._season(data))).estimate(data, names, report)
        found = self._found_sinusoids(data) if isinstance(self.sinusoids, str) else ()
        shared: dict[str, Any] = {
            name: getattr(self, name) for name in ("order", "seasonal", "constant", "transform", "trend", "backlog")
        }
        shared["sinusoids"] = (
            tuple(each.period for each in found) if isinstance(self.sinusoids, str) else self.sinusoids
        )
        if self.selects:
            from lagwise.selection.request import request
            from lagwise.selection.search import choose

            period = 1 if found and self.period is None and self.seasonal is None else self.period
            asked = request(**shared, period=period, max_order=self.max_order, stationary=self.stationary, names=names)
            return choose(asked, data, report), found
        regressors = None if data.regressors is None else dict(zip(names, data.regressors.T, strict=True))
        y = labelled(*data.series)
        model = fit(y, **shared, regressors=regressors, fixed=self.fixed, starts=self.starts, method=self.method)
        model._data = data  # an array has lost the series' name
        return model, found

    @property
    def _periods(self) -> tuple[float, ...]:
        if self.period is None:
            return ()
        several = isinstance(self.period, Iterable) and not isinstance(self.period, str)
        periods = tuple(finite("period", each) for each in (self.period if several else [self.period]))
        if min(periods, default=1) < 1:
            raise LagwiseError(f"period is counted in steps and must be at least 1, not {min(periods):g}.")
        return periods

    def _refuse_fitting_options(self) -> None:
        subsets = any(isinstance(place, Iterable) for place in (*(self.order or ()), *(self.seasonal or ())))
        for name in ["A list of lags"] * subsets + [
            name for name in self.given if name in ("fixed", "method", "starts")
        ]:
            raise LagwiseError(
                f"{name} applies to one model, but here a model is to be chosen. Give the order in full, as in 2,0,0, "
                "and with a period the seasonal order too."
            )

    def _season(self, data: Data) -> float:
        """The period of a seasonal order that was given without one."""
        whole_steps = [period for period in _calendar_periods(data) if period == round(period)]
        for period in self._periods or whole_steps or find_periods(data.series.values):
            return round(period) if period == round(period) else period
        raise LagwiseError(
            "The seasonal order needs a period, and neither the dates nor the data show one. Give it, as in 0,1,1,12."
        )

    def _found_sinusoids(self, data: Data) -> tuple[Sinusoid, ...]:
        """Around the trend and the regressors. One that a calendar's harmonic explains takes that exact frequency."""
        values = forward(data.series, power_of(self.transform))
        if data.regressors is not None and (seen := ~np.isnan(values)).any():
            columns = np.nan_to_num(data.regressors)
            columns = (columns - columns[seen].mean(axis=0)) / np.maximum(columns[seen].std(axis=0), 1e-300)
            values = values - columns @ np.linalg.lstsq(columns[seen], values[seen], rcond=None)[0]
        spacing = 1 / len(values)
        cycles = (*self._periods, *_calendar_periods(data))
        found = {}
        for each in find_sinusoids(values, max(self.trend, 1)):
            if self.seasonal and self.seasonal[1] and _harmonic(each.frequency, [self.seasonal[3]], spacing):
                continue  # the seasonal difference removes it
            frequency = min(_harmonic(each.frequency, cycles, _SAME_FREQUENCY * spacing) or each.frequency, 0.5)
            found[frequency] = replace(each, frequency=frequency)
        return tuple(found.values())


def _calendar_periods(data: Data) -> tuple[float, ...]:
    from lagwise.timeline.calendar import seasons

    return seasons(data.series.index) or ()


def _harmonic(frequency: float, periods: Iterable[float], tolerance: float) -> float | None:
    """A harmonic of one of the periods within `tolerance` of the frequency, and too near to be so by chance."""
    for period in periods:
        nearest = round(frequency * period) / period
        if nearest and abs(frequency - nearest) < min(tolerance, 0.1 / period):
            return nearest
    return None


def _places(name: str, given: Any, lengths: tuple[int, ...]) -> tuple[Any, ...] | None:
    if given is None:
        return None
    places = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping) else ()
    if len(places) not in lengths or any(isinstance(place, str) for place in places):
        form = "(p, d, q), as in (1, 0, 2)" if name == "order" else "(P, D, Q, period), as in (0, 1, 1, 12)"
        raise LagwiseError(f"{name} must be {form}, with None where it is to be chosen, not {reprlib.repr(given)}.")
    return tuple(list(place) if np.ndim(place) else place for place in places)
