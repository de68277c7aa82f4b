"""From a request to terms: the lags of the regressors, then events, holidays and effects of the calendar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import place, refuse_infinite
from lagwise.events.dates import Dates
from lagwise.events.detection import detected
from lagwise.events.lags import chosen_lags, longest_lag
from lagwise.events.request import Request, placed
from lagwise.events.sample import Sample, sample_of
from lagwise.sample.amounts import is_intermittent
from lagwise.terms.calendar import Steps, dated_steps, steps_of
from lagwise.terms.coding import refuse_unknown_lags
from lagwise.terms.events import Event, Events
from lagwise.terms.term import design
from lagwise.timeline.axis import seasons

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data
    from lagwise.terms.term import ExtraTerm

_LONGEST_SEASON = 24  # that the pilot takes from the dates, if the model has none


class Discovery(NamedTuple):
    terms: Specification  # with the new ones
    cleaned: Data  # the series as it would have been without them, by the pilot's estimates


def completed(specification: Specification, data: Data) -> tuple[Specification, Data]:
    """A model that is given in full, with the terms that its request leads to on these data."""
    request, before = specification.request or Request(), specification.slope_names
    data = lagged(request, specification, data, False)
    specification = replace(specification, regressors=data.column_names, extra_terms=())
    period = _period(specification, data)
    specification = discovered(specification, data, period, seasons(data.series) or (period,), False).terms
    known = specification.arma_names + specification.slope_names
    for name in dict(specification.fixed).keys() - {*known, *before} if data.cut is None else ():
        raise LagwiseError(f"fixed names {name!r}, which is not in this model. It has: {', '.join(known) or 'none'}.")
    return replace(specification, fixed=tuple(each for each in specification.fixed if each[0] in known)), data


def lagged(request: Request, terms: Specification, data: Data, choose_scale: bool) -> Data:
    """With the regressors at the lags that are given, or that the series responds to."""
    if not request.lags:
        return data.with_lags({})
    wanted = dict.fromkeys(data.names, "auto") if isinstance(request.lags, str) else dict(request.lags)
    if data.cut is None:
        refuse_unknown_lags(request.lags, data.names)
    lags = {name: each for name, each in wanted.items() if isinstance(each, tuple)}
    free = [name for name, coding in data.codings.items() if wanted.get(name) == "auto" and coding.categories is None]
    if not free:
        return data.with_lags(lags)
    refuse_infinite(data.series)
    longest = longest_lag(int(np.count_nonzero(~np.isnan(data.given.values))), len(free))
    every = data.with_lags(lags | dict.fromkeys(free, tuple(range(longest + 1))))
    terms = replace(terms, regressors=every.column_names, extra_terms=(), constant=False)
    sample = sample_of(every.series, design(terms.terms, every.span()), _period(terms, data), terms.power, choose_scale)
    if sample is None:
        return data.with_lags(lags | dict.fromkeys(free, (0,)))
    columns = {name: [terms.slope_names.index(each) for each in every.codings[name].names(name)] for name in free}
    return data.with_lags(lags | chosen_lags(sample, columns))


def discovered(terms: Specification, data: Data, period: int, cycles: Sequence[float], choose_scale: bool) -> Discovery:
    """`period` is that of the seasonal terms, and `cycles` are those of all seasons."""
    request, series = terms.request or Request(), data.series
    given = placed(request.given, data)
    steps = dated_steps(data.span()) if request.holidays else None
    if request.calendar and not steps:
        steps = steps_of(series, 0, len(series.values))
    # Where zeros abound, every other value stands out; and a backlog's reports are meant to.
    searchable = not terms.backlog and not is_intermittent(series.values[~np.isnan(series.values)])
    find, calendar = request.find and searchable, request.calendar and searchable and steps is not None
    with_given = _with_terms(terms, [], given)
    if not (find or calendar or request.holidays or (given and choose_scale)):
        return Discovery(with_given, data)
    refuse_infinite(series)
    alone = len(with_given.slope_names) == with_given.constant
    columns = None if alone else design(replace(with_given, constant=False).terms, data.span())
    sample = sample_of(series, columns, period, terms.power, choose_scale)
    if sample is None:
        return Discovery(with_given, data)
    dates = Dates(_sampled(steps, sample), calendar, request.holidays) if steps else None
    found, dated, regression = detected(sample, dates, find, cycles)
    dated = [term for term in dated if term.names[0] not in terms.regressors]
    if not (found or dated or given):
        return Discovery(terms, data)
    fixed = set(range(len(sample.fixed) - len(given), len(sample.fixed))) & set(regression.keys)
    cleaned = sample.without(series, regression.effects([*found, *dated, *fixed]))
    positions = [int(sample.steps[event.position]) for event in found]
    found = [Event(at, event.kind, time=place(series, at)) for at, event in zip(positions, found, strict=True)]
    return Discovery(_with_terms(terms, dated, [*given, *found]), data._replace(series=cleaned))


def without_outliers(terms: Specification, data: Data, cleaned: Data) -> Floats:
    """The values, with each outlier as it would have been. A term of its own takes it out of the likelihood, so it must
    leave the Jacobian of a transform too.
    """
    values = data.series.values
    if outliers := [event.position for event in terms.events if event.kind == "outlier"]:
        values = values.copy()
        values[outliers] = cleaned.series.values[outliers]
    return values


def _with_terms(terms: Specification, dated: Sequence[ExtraTerm], events: Sequence[Event]) -> Specification:
    if not dated and not events:
        return terms
    in_order = tuple(sorted(events, key=lambda event: event[:2]))
    return replace(terms, extra_terms=(*dated, Events(in_order)) if events else tuple(dated))


def _sampled(steps: Steps, sample: Sample) -> Steps:
    at = sample.steps
    return Steps(steps.first[at], steps.stop[at], steps.months, None if steps.hours is None else steps.hours[at])


def _period(terms: Specification, data: Data) -> int:
    short = [int(each) for each in seasons(data.series) or () if each == int(each) <= _LONGEST_SEASON]
    return terms.period if terms.period > 1 else max(short, default=1)
