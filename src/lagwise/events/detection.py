"""Events and effects of the calendar, and the pilot under which they are judged, each improved in turn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.events.pilot import chosen_pilot
from lagwise.events.recurring import recurring
from lagwise.events.search import Proposal, Search
from lagwise.terms.events import Event

if TYPE_CHECKING:
    from lagwise.events.dates import Dated, Dates
    from lagwise.events.regression import Regression
    from lagwise.events.sample import Sample

_MOST_ROUNDS = 6
_MOST_JOINT = 8  # columns of events that are estimated with the pilot; more are only taken out before
_MOST_EVENTS = 20  # a run counts once. More are the heavy tails of the noise, so only the strongest are kept.
_FEW, _FREQUENT = 4, 0.02  # a count, and a share of the steps. Past both, only events beyond any shock are kept.
_WILDEST_SHOCK = 7.0  # standard deviations, which the tails of real series reach. Typos mostly lie beyond.
_WILDEST_WAVE = 6.0  # the same, as a root mean square over several steps
_LASTING, _SMOOTH = 0.5, 0.9  # shares of a shock that stay in the level: most of it, and about all
_LONG_SEASON = 12  # steps
_MOMENTUM = 1.25  # times a shock, one step later


class Detected(NamedTuple):
    events: list[Event]  # at the sample's positions
    dated: list[Dated]
    regression: Regression  # has them all


def detected(sample: Sample, dates: Dates | None, find_events: bool, cycles: Sequence[float]) -> Detected:
    """`cycles` are the seasons' periods."""
    pilot, explained = sample.first_pilot()
    found: list[Proposal] = []
    dated: list[Dated] = []
    doubted = False
    for _ in range(_MOST_ROUNDS):
        regression, before = sample.regression(pilot, explained), (found, dated)
        dated = _dated(regression, dates, found) if dates else []
        search = Search(regression, found) if find_events else None
        found = sorted(search.found) if search else []
        if regression.exact:  # another pilot would be fitted to rounding errors
            break
        if (found, dated) != before:
            explained, doubted = regression.effects(), False
            columns = [event.column(0, regression.n) for each in found for event in each.events]
            joint = columns if len(columns) <= _MOST_JOINT else []
            former, pilot = pilot, chosen_pilot(sample.values - explained, sample.period, joint)
            if (search and search.upset) or not pilot.is_near(former):
                continue
        if doubted or not search or not (better := search.pilot_with_doubtful()):
            break
        pilot, doubted = better[0], True
    seasonal = recurring(regression, found, [cycle for cycle in cycles if cycle != regression.pilot.period])
    kept = [each for each in found if each not in seasonal and not _is_wave(each, regression)]
    if sample.period > _LONG_SEASON:  # an odd morning is no shift: that takes a whole day to show
        kept = [each for each in kept if each.kind != "shift" or regression.n - each.start >= sample.period]
    if len(kept) > max(_FEW, _FREQUENT * regression.n):
        kept = [each for each in kept if _size(each, regression) > _WILDEST_SHOCK]
    if len(kept) > _MOST_EVENTS:
        kept = sorted(kept, key=lambda each: -_size(each, regression))[:_MOST_EVENTS]
    return Detected([event for each in kept for event in _events_of(each, regression, sample)], dated, regression)


def _size(proposal: Proposal, regression: Regression) -> float:
    """Of its largest step, in standard errors."""
    return math.sqrt(max(map(regression.gain_of, proposal.events)) / regression.variances[proposal.start])


def _is_wave(proposal: Proposal, regression: Regression) -> bool:
    """Where shocks last, a few wild ones in a row make a wave, and a run of outliers can follow it.

    Until the series has been back for half as long as it was away, even a huge run may be the start of one. Where a
    shock leads to more of the same, so may a jolt among the last values.
    """
    pilot, since = regression.pilot, regression.n - proposal.start
    gathers = pilot.echo > _MOMENTUM
    if proposal.length == 1:
        return gathers and since <= 2 and _size(proposal, regression) < _WILDEST_SHOCK
    if pilot.persistence < _SMOOTH and not gathers:
        return False
    gain = regression.gain_of(*proposal.events) / regression.variances[proposal.start]
    return since < 1.5 * proposal.length or bool(gain < _WILDEST_WAVE**2 * proposal.length)


def _events_of(proposal: Proposal, regression: Regression, sample: Sample) -> list[Event]:
    """One or two last values cannot show that a change lasts. It is taken to last only if shocks mostly do."""
    seen = proposal.start + np.flatnonzero(~np.isnan(sample.values[proposal.start :]))
    if len(seen) > (2 if proposal.kind == "shift" else 1):
        return proposal.events
    like_a_typo = len(seen) == 1 and (sample.ends_in_leap or _size(proposal, regression) > _WILDEST_SHOCK)
    lasts = regression.pilot.persistence > _LASTING and not like_a_typo
    events = [Event(proposal.start, "shift")] if lasts else [Event(step, "outlier") for step in seen.tolist()]
    regression.remove(proposal.events)
    return [event for event in events if regression.add(event, event.column(0, regression.n))]


def _dated(regression: Regression, dates: Dates, found: Sequence[Proposal]) -> list[Dated]:
    """The events of the last round stand in meanwhile, where they would hide an effect."""
    events = [event for each in found for event in each.events] if dates.hidden_by_events else []
    standing = [event for event in events if regression.add(event, event.column(0, regression.n))]
    dated = dates.add_to(regression)
    regression.remove(standing)
    return dated
