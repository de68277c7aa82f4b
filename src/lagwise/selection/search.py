"""A selection from start to end: the seasons, the terms that every candidate has, and then the candidates."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import refuse_infinite
from lagwise.arima.options import Options, shared_terms
from lagwise.arima.problem import pose, refuse_unfittable
from lagwise.events.discovery import discovered
from lagwise.events.request import Request
from lagwise.selection import structure
from lagwise.selection.exact import exact_pattern
from lagwise.selection.survey import Candidate, base_of
from lagwise.selection.weighing import Weighing
from lagwise.timeline.clock import on_clock

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.specification import Specification
    from lagwise.forecast.model import Report
    from lagwise.terms.data import Data

_SLOW, _WEEKS = 8, 53  # steps: the period of a sinusoid that cannot draw a peak of one step; a year of weekly data


class Findings(NamedTuple):
    """What the tests before the search found."""

    periods: tuple[float, ...]
    source: str  # of the periods: "given", "dates" or "data"
    strength: float | None = None  # of the season, if it decided the seasonal difference
    log_gain: float | None = None  # in AICc, if the log scale was tried
    exact: bool = False


def search(options: Options, data: Data, report: Report | None = None) -> tuple[list[Candidate], Findings]:
    """The weighed candidates, their leader first. `report` hears of each scale and differencing."""
    refuse_infinite(data.series)
    terms = shared_terms(options, data.column_names)
    if not np.count_nonzero(~np.isnan(data.series.values)) > 1:
        raise LagwiseError("y has fewer than 2 observed values, which show nothing of how it varies. Give more data.")
    plain = terms if options.constant is not False else base_of(terms, terms.power, 0, 0, 1, False)
    refuse_unfittable(plain, data, pose(plain, data))
    values = structure.tested_values(terms, data)
    seasons = structure.seasons(options, data, values)
    request = terms.request or Request()
    if not request.given and not request.holidays and (pattern := exact_pattern(options, terms, data, seasons.periods)):
        return [pattern], Findings(seasons.periods, seasons.source, exact=True)
    waved = _with_sinusoids(terms, seasons, data, values)
    if request.calendar or request.holidays:
        waved = _beside_feasts(waved, terms, seasons, data, options.choose_scale)
    found, cleaned = discovered(waved, data, seasons.seasonal, seasons.periods, options.choose_scale)
    if cleaned is not data:  # an event can hide a season, or pass for harmonics
        values = structure.tested_values(terms, cleaned)
        seasons = structure.seasons(options, data, values)
        waved = _with_sinusoids(terms, seasons, data, values)
    if waved is not terms:
        values = structure.tested_values(waved, cleaned)
    terms = replace(waved, extra_terms=found.extra_terms) if found.extra_terms else waved
    values = on_clock(data.series, values, seasons.seasonal)
    weighing = Weighing(options, terms, data, seasons.seasonal, values, report, cleaned)
    candidates, log_gain = weighing.run()
    return candidates, Findings(seasons.periods, seasons.source, weighing.strength, log_gain)


def _with_sinusoids(terms: Specification, seasons: structure.Seasons, data: Data, values: Floats) -> Specification:
    if not seasons.long:
        return terms
    return structure.with_sinusoids(terms, seasons, on_clock(data.series, values, seasons.long[0]))


def _beside_feasts(
    waved: Specification, terms: Specification, seasons: structure.Seasons, data: Data, choose_scale: bool
) -> Specification:
    """In weekly data, fast harmonics can draw a feast's peak, but not move it with the date. So the dates go first."""
    slow = tuple(each for each in waved.sinusoids if each in terms.sinusoids or each >= _SLOW)
    if slow == waved.sinusoids or not all(period % 1 and period < _WEEKS for period in seasons.long):
        return waved
    cleaned = discovered(replace(waved, sinusoids=slow), data, seasons.seasonal, seasons.periods, choose_scale).cleaned
    return waved if cleaned is data else _with_sinusoids(terms, seasons, data, structure.tested_values(terms, cleaned))
