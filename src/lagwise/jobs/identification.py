"""The first look at a series, before any model: its correlograms once transformed and differenced, and their hint."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, labelled, observed
from lagwise.arima.options import MOST_DIFFERENCES
from lagwise.evaluation.checks import MOST_LAGS
from lagwise.fronts.cross import CrossCorrelogram, ccf
from lagwise.sample.correlogram import Correlogram, acf, pacf
from lagwise.sample.hint import LEAST_VALUES, OrderHint, hint_of, season_of
from lagwise.sample.transform import forward, power_of

if TYPE_CHECKING:
    from lagwise._base.series import Labelled

_FEWEST, _ROUNDING = 3, 1e-13
_SEASONS_SHOWN, _LONGEST_SEASON_SHOWN = 2, 30


class Identification(NamedTuple):
    changes: Observed  # the series once transformed and differenced
    look: Look  # with the period that was used
    acf: Correlogram
    pacf: Correlogram
    hint: OrderHint | None  # its orders count the differences already taken; None if the series is too short
    cross: CrossCorrelogram | None

    @property
    def further(self) -> tuple[int, int] | None:
        """The plain and seasonal differences of the hint, if it took more than these correlograms have."""
        if self.hint is None:
            return None
        asked = self.hint.orders[0][1], self.hint.seasonal[1] if self.hint.seasonal else 0
        return None if asked == (self.look.differences, self.look.seasonal_differences) else asked


@dataclass(frozen=True)
class Look:
    """How to look at a series, checked before any work is done."""

    transform: str | float | None = None
    differences: int = 0
    seasonal_differences: int = 0
    period: int | None = None
    lags: int | None = None
    level: float = 0.95

    def __post_init__(self) -> None:
        if self.transform == "boxcox":
            raise LagwiseError(
                "transform cannot be boxcox here, as only a model can estimate it. Give log, or a power."
            )
        power_of(self.transform)
        whole("differences", self.differences, 0, MOST_DIFFERENCES)
        whole("seasonal_differences", self.seasonal_differences, 0, 2)
        for name in ("period", "lags"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), 1, MOST_LAGS)
        probability("level", self.level)

    @property
    def spans(self) -> tuple[int, ...]:
        """The lag of each difference."""
        return (1,) * self.differences + (self.period or 1,) * self.seasonal_differences

    def at(self, y: Any, other: Any = None) -> Identification:
        """`other` is a series on the same steps. It is differenced alike, but not transformed."""
        series = observed(y)
        scaled = series._replace(values=forward(series, power_of(self.transform)))
        look = replace(self, period=self.period or season_of(scaled) or 1)
        if look.seasonal_differences and look.period == 1:
            raise LagwiseError("A seasonal difference needs a season, and there is none. Give one, as in --period 12.")
        changes = look.differenced(scaled)
        x, n = _labelled(changes), int(np.count_nonzero(~np.isnan(changes.values)))
        sample = acf(x, self.lags, level=self.level)
        seasons = min(_SEASONS_SHOWN * (look.period or 1), n // 2)
        if self.lags is None and len(sample) <= seasons and (look.period or 1) <= _LONGEST_SEASON_SHOWN:
            sample = acf(x, seasons, level=self.level)
        cross = None
        if other is not None:
            cross = ccf(
                _labelled(look.differenced(observed(other))), x, self.lags and min(self.lags, n // 2), level=self.level
            )
        hint = look.hint(changes) if n >= LEAST_VALUES else None
        return Identification(changes, look, sample, pacf(x, len(sample) - 1, level=self.level), hint, cross)

    def differenced(self, series: Observed) -> Observed:
        values, name = series.values, series.title or "The series"
        for lag in self.spans:
            values = np.append(np.full(min(lag, len(values)), np.nan), values[lag:] - values[:-lag])
        seen, once = values[~np.isnan(values)], " once differenced" if values is not series.values else ""
        if len(seen) < _FEWEST:
            remedy = "Take fewer differences" if once else "Give more data"
            raise LagwiseError(f"{name} has {len(seen)} values{once}, and a correlogram needs {_FEWEST}. {remedy}.")
        if np.ptp(seen) <= _ROUNDING * np.nanmax(abs(series.values)):
            remedy = "It follows an exact pattern: take fewer differences" if once else "Choose a series that varies"
            raise LagwiseError(f"{name} is constant{once}, so it has no correlations. {remedy}.")
        return series._replace(values=values)

    def hint(self, changes: Observed) -> OrderHint:
        hint = hint_of(changes, self.period)
        seasonal_p, seasonal_d, seasonal_q, period = hint.seasonal or (0, 0, 0, self.period or 1)
        seasonal = seasonal_p, seasonal_d + self.seasonal_differences, seasonal_q, period
        orders = tuple((p, d + self.differences, q) for p, d, q in hint.orders)
        return replace(hint, orders=orders, seasonal=seasonal if any(seasonal[:3]) else None)


def identification_data(found: Identification) -> dict[str, Any]:
    """For JSON. A key that has been released is kept for good."""
    look, hint, cross = found.look, found.hint, found.cross
    return {
        "name": found.changes.name,
        "n": found.acf.n,
        **{
            name: getattr(look, name)
            for name in ("transform", "differences", "seasonal_differences", "period", "level")
        },
        "acf": found.acf.values,
        "pacf": found.pacf.values,
        "white_noise_band": found.acf.white_noise_band,
        "bartlett_band": found.acf.bartlett_band,
        "hint": hint and vars(hint),
        "cross": cross
        and {name: getattr(cross, name) for name in ("names", "lags", "values", "band", "lead", "verdict", "notes")},
        "notes": found.pacf.notes,
    }


def _labelled(series: Observed) -> Labelled:
    return labelled(series.values, series.index, series.title)
