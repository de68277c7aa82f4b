"""From a series to a model that suits adjustment, which is not always the one that forecasts best.

A season gets a seasonal difference and one seasonal MA term, which let it move as fast or as slowly as the data show.
Seasonal AR terms would leak it into the irregular. The trend gets the like, (0,1,1), unless another order is clearly
better. An MA root on the unit circle is welcome: it is a fixed season or a straight trend.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, refuse_infinite
from lagwise.arima.estimate import Estimate
from lagwise.arima.model import Arima
from lagwise.arima.options import Options, shared_terms
from lagwise.arima.problem import regression
from lagwise.arima.specification import Specification
from lagwise.components.canonical import Split, own_split, split
from lagwise.components.parts import SEASON_SIZE, coefficients_of
from lagwise.components.patterns import harmonics_left
from lagwise.events.discovery import discovered
from lagwise.events.request import Request
from lagwise.sample.seasonality import season_test
from lagwise.sample.transform import forward
from lagwise.selection import structure
from lagwise.selection.ensemble import Ensemble
from lagwise.selection.estimation import chosen, estimated, leaves_a_choice
from lagwise.terms.data import Data, with_regressors
from lagwise.terms.events import Event
from lagwise.terms.of_time import Waves
from lagwise.timeline.clock import on_clock

_USUAL = (0, 1, 1)
_RIVALS = ((1, 1, 1), (0, 1, 2), (2, 1, 0), (2, 1, 1), (3, 1, 1), (0, 2, 2))
_CLEARLY_BETTER = 4.0  # in BIC, than the usual order or the plain scale
_LEAST_FOR_USUAL = 6  # values; fewer get whatever `select` can fit
_LEAST_COMPARED, _MOST_COMPARED = 20, 3000  # the latest values, on which orders and scales are compared
_MOST_SWAYED = 1000  # values; in more, a few events sway neither the scale nor the season
_LEAST_CYCLES = 3  # from which a season may move; with fewer it is fixed, as sinusoids
_LONGEST_MOVING = 60  # steps in a season; a longer one is slow to fit, and gets sinusoids


def splittable(options: Options, data: Data) -> tuple[Arima, Split, tuple[float, ...] | None]:
    """The model, its split, and the periods that were considered. What the options settle is kept."""
    if options.seasonal is not None and not leaves_a_choice(options):
        model = estimated(options, data)[0].best
        return model, split(coefficients_of(model)), options.periods
    refuse_infinite(data.series)
    if np.count_nonzero(~np.isnan(data.series.values)) < 2:
        raise LagwiseError("y has fewer than 2 observed values, which show no trend or season. Give more data.")
    # Both are looked for by default, also where the rest of the model comes to be settled.
    events = ("auto",) if options.events is None else options.events
    options = replace(options, events=events, calendar=options.calendar or "auto")
    terms = shared_terms(options, data.column_names)
    seasons = structure.seasons(options, data, structure.tested_values(terms, data))
    events_found, cleaned = _first_look(options, terms, data, seasons)
    if cleaned is not data:
        seasons = structure.seasons(options, data, structure.tested_values(terms, cleaned))

    def model_of(form: Options) -> tuple[Arima, Split, tuple[float, ...]]:
        if form.choose_scale and None in form.order:
            is_log = _is_multiplicative(data.series, form.seasonal_period, events_found)
            form = replace(form, transform="log" if is_log else "none")
        return *_with_orders(form, data, seasons), seasons.periods

    *preferred, last = [options] if options.seasonal is not None else _seasonal_forms(options, terms, cleaned, seasons)
    for form in preferred:
        with suppress(LagwiseError):  # a seasonal difference can remove a regressor, or leave too few values
            return model_of(form)
    return model_of(last)


def _first_look(
    options: Options, terms: Specification, data: Data, seasons: structure.Seasons
) -> tuple[tuple[Event, ...], Data]:
    """The events, and the data without them. One typo would otherwise hide a season, or decide the scale."""
    if len(data.series.values) > _MOST_SWAYED:
        return (), data
    request = terms.request or Request()
    only_events = replace(terms, request=Request(request.given, request.find))
    found = discovered(only_events, data, seasons.seasonal, seasons.periods, options.choose_scale)
    return found.terms.events, found.cleaned


def _seasonal_forms(options: Options, terms: Specification, data: Data, seasons: structure.Seasons) -> list[Options]:
    """The options with the shorter season settled, best first: as one that moves, as a fixed one, or as none."""
    whole = [int(each) for each in seasons.long if each == int(each) and each <= _LONGEST_MOVING]
    period = seasons.seasonal if seasons.seasonal > 1 else min(whole, default=1)
    fixed = replace(options, seasonal=(0, 0, 0, None), period=seasons.periods)
    if period == 1 or any(period % each < 1e-9 for each in terms.sinusoids):
        return [fixed]
    values = on_clock(data.series, structure.tested_values(terms, data), period)
    is_clear = seasons.source != "dates" or season_test(values, period)[1] < SEASON_SIZE
    if period not in seasons.long and options.sinusoids is not None:  # otherwise selection adds them itself
        waves = structure.with_sinusoids(terms, seasons._replace(seasonal=1, long=(period,)), values).sinusoids
        phases = len(np.unique(np.flatnonzero(~np.isnan(values)) % period))
        if phases < period:  # a step of the season that is never observed leaves room for fewer
            waves = waves[: len(terms.sinusoids) + (phases - 1) // 2]
        is_clear |= waves != terms.sinusoids  # the test is weak on a smooth season in few values
        fixed = replace(fixed, sinusoids=waves)
    has_cycles = np.count_nonzero(~np.isnan(values)) >= _LEAST_CYCLES * period
    if is_clear and has_cycles and _allows_differences(options, (options.d or 0) + 1):
        return [replace(options, seasonal=(0, 1, 1, period), period=seasons.periods), fixed]
    return [fixed]


def _with_orders(options: Options, data: Data, seasons: structure.Seasons) -> tuple[Arima, Split]:
    """The options' season is settled. This chooses the plain orders, where they are left open."""
    is_open = options.order == (None,) * 3 and _allows_differences(options, 3)
    if is_open and np.count_nonzero(~np.isnan(data.series.values)) >= _LEAST_FOR_USUAL:
        draft = _draft(chosen(replace(options, order=_USUAL), data))
        for model in _preferred(draft, harmonics_left(draft, seasons.long)):
            if parts := _suitable_split(model):
                return model, parts
    else:
        model = (chosen(options, data) if seasons.long else estimated(options, data)[0]).best
        if more := harmonics_left(model, seasons.long):
            model = Arima.estimated(_with_waves(model.specification, more), model.data)
    return model, split(coefficients_of(model))


def _draft(choice: Ensemble) -> Arima:
    """Its best model as the search left it, which is near enough to choose the rest by."""
    shown = choice.pick.shown
    return Arima(shown.specification, choice.data, [Estimate(*shown.maximum, shown.count, choice.findings.exact)])


def _with_waves(specification: Specification, more: tuple[float, ...]) -> Specification:
    return replace(specification, sinusoids=(*specification.sinusoids, *more))


def _suitable_split(model: Arima) -> Split | None:
    """Its own, if the trend's spectrum falls to zero at the highest frequency. With a notch, the trend keeps noise."""
    parts = own_split(coefficients_of(model))
    if parts is None or model.specification.order == _USUAL:
        return parts
    return parts if abs(np.polynomial.polynomial.polyval(-1, parts.trend.ma)) < 1e-6 else None


def _allows_differences(options: Options, count: int) -> bool:
    """Too many would remove a constant or a trend that the user asked for."""
    return count <= (1 if options.constant else options.trend or math.inf)


def _is_multiplicative(series: Observed, period: int | None, events: Sequence[Event]) -> bool:
    """Compares the usual model on both scales by a Laplace likelihood. Outliers count as gaps, and shifts get terms."""
    if not np.nanmin(series.values) > 0:
        return False
    values = series.values.copy()
    values[[each.position for each in events if each.kind == "outlier"]] = np.nan
    data = _latest(series._replace(values=values), period or 1)
    start = len(values) - len(data.series.values)
    steps = {each.name: each.column(start, len(values)) for each in events if each.kind != "outlier"}
    if steps := {name: column for name, column in steps.items() if np.ptp(column) > 0.5}:
        data = with_regressors(data.series, steps)
    pilot = Specification(_USUAL, (0, 1, 1, period) if period else None, constant=not period, regressors=data.names)
    try:
        plain, logged = (Arima.estimated(replace(pilot, power=power), data, 1) for power in (None, 0.0))
    except LagwiseError:  # too few values to tell
        return False
    if plain.noiseless or logged.noiseless:
        return not plain.noiseless
    seen = ~np.isnan(plain.standardised)
    plain_size, log_size = (abs(each.standardised[seen]).mean() * each.estimate.sigma2**0.5 for each in (plain, logged))
    gain = seen.sum() * math.log(plain_size / log_size) - np.log(data.series.values[seen]).sum()
    return bool(2 * gain > _CLEARLY_BETTER)


def _latest(series: Observed, period: int) -> Data:
    """Enough values to compare models on."""
    return Data(series).tail(max(_MOST_COMPARED, 2 * _LEAST_CYCLES * period))


def _preferred(draft: Arima, more: tuple[float, ...]) -> Iterator[Arima]:
    """Models with its terms and `more` sinusoids, best first.

    One without the seasonal MA term has a split (Hillmer and Tiao 1982).
    """
    specification, data = _with_waves(draft.specification, more), draft.data
    for order in _better_orders(draft, more):
        rival = replace(specification, order=order, constant=specification.constant and order[1] == 1)
        with suppress(LagwiseError):  # a second difference can remove a regressor
            yield Arima.estimated(rival, data)
    yield Arima.estimated(specification, data)
    if specification.seasonal == (0, 1, 1, specification.period):
        yield Arima.estimated(replace(specification, seasonal=(0, 1, 0, specification.period)), data)


def _better_orders(draft: Arima, more: tuple[float, ...]) -> Iterable[tuple[int, int, int]]:
    """Of the rivals that clearly beat the usual order, on what its regression and `more` sinusoids leave."""
    specification, data = draft.specification, draft.data
    if draft.noiseless or draft.n < _LEAST_COMPARED:
        return []
    errors = forward(data.series, specification.power) - regression(specification, data, draft.slopes)
    if more:  # by least squares on the changes, which are nearly white
        waves = Waves(more).columns(data.span())
        seen = ~np.isnan(np.diff(errors))
        changes = np.diff(waves, axis=0)[seen]
        errors = errors - waves @ np.linalg.lstsq(changes.T @ changes, changes.T @ np.diff(errors)[seen], rcond=None)[0]
    rest = data.series._replace(values=errors)
    latest = _latest(rest, specification.period)
    try:
        fits = [Arima.estimated(Specification(each, specification.seasonal), latest, 1) for each in (_USUAL, *_RIVALS)]
    except LagwiseError:  # too few values to tell
        return []
    shared = ~np.isnan(sum(each.innovations.errors for each in fits))  # a second difference costs a value
    count = int(shared.sum())

    def bic(fit: Arima) -> float:
        errors, variances = (each[shared] for each in fit.innovations)
        p, d, q = fit.specification.order
        parameters = p + q + (specification.constant and d == 1)
        spread = max(float(np.mean(errors**2 / variances)), np.finfo(float).tiny)
        return float(count * math.log(spread) + np.log(variances).sum() + parameters * math.log(count))

    needed = bic(fits[0]) - _CLEARLY_BETTER
    better = sorted((each for each in fits if bic(each) < needed), key=bic)
    if len(latest.series.values) < len(errors):  # the split is tried on all of them, before a costly fit of every term
        return (
            each.specification.order
            for each in better
            if _suitable_split(Arima.estimated(each.specification, Data(rest), 1))
        )
    return (each.specification.order for each in better)
