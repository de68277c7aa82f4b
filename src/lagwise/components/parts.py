"""A fitted model's series taken apart: its terms are dealt out, and what they leave is split and estimated."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.series import place
from lagwise.arima.clocked import slots_of
from lagwise.arima.effects import unsettled_event
from lagwise.arima.problem import columns_of
from lagwise.components.canonical import Coefficients, ComponentModel, Split, split
from lagwise.components.extraction import IRREGULAR, SEASONAL, TREND, Extraction, extract, final_variances
from lagwise.sample.seasonality import find_periods, season_test
from lagwise.sample.transform import backward, forward, takes
from lagwise.terms.of_time import Trend, Waves
from lagwise.terms.regressors import Regressors
from lagwise.timeline.axis import seasons
from lagwise.timeline.clock import on_clock, spread

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima
    from lagwise.arima.specification import Specification

NAMES = ("trend", "seasonal", "irregular", "adjusted")
# The effects that are also shown on their own, and the component that each is part of.
OWNERS = {
    "shifts": TREND,
    "sinusoids": SEASONAL,
    "calendar": SEASONAL,
    "holidays": SEASONAL,
    "outliers": IRREGULAR,
    "regressors": IRREGULAR,
}
_EFFECT_OF = {"shift": "shifts", "outlier": "outliers", "fading": "outliers", "holiday": "holidays"}  # by a term's kind
_CENTRED = ("calendar", "holidays", "regressors")  # their mean goes to the trend, so that it runs through the data
SEASON_SIZE = 0.01  # of the test for a season, as is usual in official statistics
_MOST_LAGS = 1500  # that a model reaches back; the split takes the cube of this in time
_MOST_CELLS = 100_000_000  # steps, times lags and regressors: about 3 GB
_ROUNDING = 1e-9
_LEAST_REVISED, _MOST_REVISED = 4, 24  # the latest steps whose revisions are given: one season, within these


class SeasonTest(NamedTuple):
    period: float
    autocorrelation: float
    p_value: float
    season_left: bool


class Parts:
    """The core of a `Decomposition`. Its arrays are on the model's scale, unless a method says otherwise."""

    def __init__(self, model: Arima, parts: Split | None = None, periods: tuple[float, ...] | None = None) -> None:
        """`parts` is the model's split, if that is known already. `periods` are those to test, beside the model's."""
        specification, series = model.specification, model.data.series
        self.model, self.split, self._periods = model, parts or split(coefficients_of(model)), periods
        self.power, modelled = specification.power, forward(series, specification.power)
        # A value whose regressor is missing says nothing of the parts, but can still be adjusted.
        self.series = model.data.given if takes(model.data.given.values, self.power) else series
        self.values = forward(self.series, self.power)
        seen, slopes = ~np.isnan(modelled), np.array(model.slopes)
        kinds = np.array(list(_kinds(specification)), dtype=str)
        columns = columns_of(specification, model.data)
        columns = np.zeros((len(seen), 0)) if columns is None else columns
        means = np.where(np.isin(kinds, _CENTRED), seen @ columns / seen.sum(), 0)
        self.effects = {kind: columns @ (slopes * (kinds == kind)) for kind in OWNERS if kind in kinds}
        if "regressors" in self.effects:  # unlike a holiday, a regressor has no natural zero
            self.effects["regressors"] -= self.effects["regressors"][seen].mean()
            self.effects["regressors"][np.isnan(np.asarray(model.data.span().regressors)).any(axis=1)] = np.nan
        owners = np.array([OWNERS.get(kind, TREND) for kind in kinds], dtype=np.intp)
        free = [column for column in range(len(kinds)) if column not in specification.fixed_slopes]
        columns, level = columns - means, means @ slopes
        found = self._extracted(modelled - columns @ slopes - level, columns.take(free, axis=1), owners[free])
        trend = found.trend + columns @ (slopes * (owners == TREND)) + level
        seasonal = found.seasonal + columns @ (slopes * (owners == SEASONAL))
        estimates = trend, seasonal, self.values - trend - seasonal, self.values - seasonal
        self.estimates = dict(zip(NAMES, estimates, strict=True))
        self.sigma2 = 0.0 if model.noiseless else model.estimate.sigma2
        errors = np.sqrt(self.sigma2 * found.variances)
        at_gaps = self.values * 0
        self.errors = dict(
            zip(NAMES, (*errors[:2], errors[IRREGULAR] + at_gaps, errors[SEASONAL] + at_gaps), strict=True)
        )

    @property
    def multiplicative(self) -> bool:
        return self.power == 0

    @property
    def has_season(self) -> bool:
        """Whether the adjusted series differs from the data."""
        return len(self.split.seasonal.denominator) > 1 or any(OWNERS[kind] == SEASONAL for kind in self.effects)

    @property
    def components(self) -> dict[str, ComponentModel]:
        """Those that the model has. It always has an irregular, if only of variance 0."""
        return {
            name: each
            for name, each in zip(("trend", "seasonal", "transitory", "irregular"), self.split[:4], strict=True)
            if name == "irregular" or each.variance or len(each.denominator) > 1
        }

    def spectra(self, frequencies: Floats) -> dict[str, Floats]:
        """Of the components, at frequencies in cycles per step."""
        circle, value = np.exp(2j * np.pi * frequencies), np.polynomial.polynomial.polyval
        spectra = {}
        for name, each in self.components.items():
            top, bottom = (abs(value(circle, polynomial)) ** 2 for polynomial in (each.ma, each.denominator))
            spectra[name] = np.divide(
                self.sigma2 * each.variance * top, bottom, np.full(len(top), np.inf), where=bottom > 0
            )
        return spectra

    def on_data_scale(self, name: str) -> Floats:
        """One of NAMES or of the effects. Under a root, trend and adjusted series fix the rest, which add up."""
        estimate = self.estimates[name] if name in NAMES else self.effects[name]
        if not self.power or name in ("trend", "adjusted"):
            return backward(estimate, self.power)
        if name == "irregular":
            return self.on_data_scale("adjusted") - self.on_data_scale("trend")
        whole = np.where(np.isnan(self.values), self.estimates["trend"] + self.estimates["seasonal"], self.values)
        return backward(whole, self.power) - backward(whole - estimate, self.power)

    def error_on_data_scale(self, name: str, errors: Floats | None = None) -> Floats:
        """Half the change that one standard error either way makes. `errors` stand in for the component's own."""
        errors = self.errors[name] if errors is None else errors
        if self.power is None:
            return errors
        centre = self.estimates[name]
        if self.power and name in ("seasonal", "irregular"):
            centre = self.estimates["trend"]
        return (backward(centre + errors, self.power) - backward(centre - errors, self.power)) / 2

    def band(self, name: str, level: float) -> tuple[Floats, Floats]:
        """Of the trend or the adjusted series, on the data's scale."""
        from statistics import NormalDist

        reach = -NormalDist().inv_cdf((1 - level) / 2) * self.errors[name]
        return backward(self.estimates[name] - reach, self.power), backward(self.estimates[name] + reach, self.power)

    @cached_property
    def revisions(self) -> dict[str, Floats]:
        """For the latest steps, on the data's scale: the standard deviation of all the revision that is yet to come.

        A revision is uncorrelated with the error that is left after it, so their variances add up to the present one.
        """
        period = self.model.specification.period
        steps = min(max(period, _LEAST_REVISED), _MOST_REVISED, (len(self.values) + 1) // 2)
        revisions = {}
        for name, final in zip(("trend", "adjusted"), final_variances(self.split, period), strict=True):
            deviations = np.sqrt(np.maximum(self.errors[name] ** 2 - self.sigma2 * final, 0))
            revisions[name] = self.error_on_data_scale(name, deviations)[-steps:]
        return revisions

    @cached_property
    def season_tests(self) -> list[SeasonTest]:
        """Of the adjusted series less its events and regressors, which could hide a season, at each period."""
        others = sum(effect for kind, effect in self.effects.items() if OWNERS[kind] != SEASONAL)
        values = self.estimates["adjusted"] - others
        series, periods = self.model.data.series, self.periods if self.sigma2 else []
        found = [(period, *season_test(on_clock(series, values, period), period)) for period in periods]
        return [SeasonTest(*each, season_left=each[2] < SEASON_SIZE) for each in found if not math.isnan(each[2])]

    @property
    def notes(self) -> list[Note]:
        notes = []
        if self.split.loss is not None:
            notes.append(Note("components.approximated", loss=self.split.loss))
        if not self.has_season:
            notes.append(Note("components.no_season", needed=self._needed_for_a_season()))
        for test in self.season_tests:
            if test.season_left:
                facts = {"period": test.period, "autocorrelation": test.autocorrelation}
                has = {"is_moving": self._moves(test.period), "has_holidays": "holidays" in self.effects}
                notes.append(Note("components.season_left", **facts, **has))
        if self.power:
            notes.append(Note("components.root_scale"))
        if event := unsettled_event(self.model):
            notes.append(Note("components.unsettled", kind=event.kind, time=place(self.series, event.position)))
        data = self.series.values
        if np.nanmin(data) >= 0 and np.nanmin(self.on_data_scale("adjusted")) < -_ROUNDING * np.nanmax(data):
            notes.append(Note("components.below_zero"))
        return notes

    def _extracted(self, values: Floats, columns: Floats, owners: NDArray[np.intp]) -> Extraction:
        """Where holidays or clock changes part the rows from the season's clock, on its slots, as the fit was."""
        places = slots_of(self.model.specification, self.model.data.series)
        if places is None:
            return extract(self.split, values, columns, owners)
        length = int(places.max()) + 1
        found = extract(self.split, spread(values, places, length, np.nan), spread(columns, places, length, 0), owners)
        return Extraction(*(each[..., np.maximum(places, 0)] for each in found))

    def _needed_for_a_season(self) -> int | None:
        """The length of two cycles of the shortest period, if the series falls short of it."""
        needed = math.ceil(2 * min(self.periods, default=0))
        return needed if len(self.values) < needed else None

    def _moves(self, period: float) -> bool:
        """Whether the model has a moving season of this period."""
        return self.model.specification.period % period == 0 and len(self.split.seasonal.denominator) > 1

    @cached_property
    def periods(self) -> list[float]:
        """Those that were given or found, or that the dates suggest, and the model's own."""
        periods = seasons(self.model.data.series) if self._periods is None else self._periods
        if periods is None:
            periods = find_periods(self.values)
        return sorted({*periods, self.model.specification.period} - {1})


def coefficients_of(model: Arima) -> Coefficients:
    """Raises LagwiseError for a model that cannot be taken apart."""
    specification, n = model.specification, len(model.data.series.values)
    if specification.backlog:
        raise LagwiseError(
            "A model with backlogs describes counts that were never reported step by step, so it has no parts that "
            "give back the data. Leave the backlog out, or adjust the filled series (analyze --fill, or Fit.fill)."
        )
    ar, ma, seasonal_ar, seasonal_ma = specification.parts(model.estimate.coefficients)
    (d, seasonal_d), period = specification.differences, specification.period
    lags = max(len(ar) + d + (len(seasonal_ar) + seasonal_d) * period, len(ma) + len(seasonal_ma) * period)
    if lags > _MOST_LAGS or n * (2 * lags + len(specification.slope_names)) > _MOST_CELLS:
        raise LagwiseError(
            f"{specification.label} reaches back {lags:,} steps, which is too far to split on {n:,} values. "
            "Model a long season with sinusoids, or adjust a shorter stretch."
        )
    return Coefficients(ar, ma, seasonal_ar, seasonal_ma, d, seasonal_d, period)


def _kinds(specification: Specification) -> Iterator[str]:
    """For each regressor: a key of OWNERS, or "trend"."""
    for term in specification.terms[: len(specification.terms) - len(specification.extra_terms)]:
        kind = {Trend: "trend", Waves: "sinusoids", Regressors: "regressors"}[type(term)]
        yield from [kind] * len(term.names)
    for extra in specification.extra_terms:
        yield from (_EFFECT_OF.get(kind, kind) for kind in extra.kinds)
