"""The search for events under one pilot: take the strongest while it is strong enough, then think again about each."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lagwise._kernel.events import LONGEST_RUN
from lagwise.events.pilot import is_worth_filling
from lagwise.terms.events import KINDS, Event

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.events.pilot import Pilot
    from lagwise.events.regression import Regression

# Prices are in twice the log-likelihood. Among n steps, chance reaches about 2 log(n); with this much more, about one
# Gaussian series in 25 gets an event.
_PRICE = 5.0
# More, by the length of a run. A cheaper second step would often name an outlier's neighbour too. The late steps are
# dear because a long run can follow any wild stretch or wave.
_RUN_PRICES = (0.0, 9.0, 13.0, 17.0, 21.0, 29.0, 41.0, 57.0, 77.0, 97.0, 117.0, 137.0)
# A fading change of the wrong shape spoils the values after it, and a run only gives up its own. So among the latest
# steps, on which the forecast rests, the fading change must win by this much.
_FADING_DOUBT, _LATEST = 11.0, 24
_DOUBTFUL = 0.55  # of the price; from here on, a pilot that had to explain the event as noise may have hidden it
_UPSETTING = 0.7  # of the sum of squares: once events have left less, the pilot was fitted to them and is not trusted
_NEAR = 3  # steps between events that may be parts of one
_MOST_TRIED, _MOST_SHARE = 25, 0.25  # events; and their steps, as a share of the series
_TIE = 1e-7  # at the last step all kinds are the same, and the first is named


class Proposal(NamedTuple):
    start: int
    kind: str
    length: int

    @property
    def events(self) -> list[Event]:
        return [Event(self.start + step, self.kind) for step in range(self.length)]

    def columns(self, n: int) -> dict[Hashable, Floats]:
        return {event: event.column(0, n) for event in self.events}


class Offer(NamedTuple):
    score: float
    proposal: Proposal
    gain: float  # the fall in the sum of squares


class Search:
    """`found` stay in the regression."""

    def __init__(self, regression: Regression, earlier: Iterable[Proposal]) -> None:
        """`earlier` were found under another pilot."""
        self._regression = regression
        self.found: list[Proposal] = []
        self._doubtful: tuple[Proposal, float] | None = None  # with its local variance over the overall one
        for proposal in earlier:
            self._add(proposal)
        self._reconsider_all()
        before = self.found.copy()
        self.upset = self._extend()
        if not self.upset and len(self.found) > max(len(before), 1):
            self._reconsider_all()

    def pilot_with_doubtful(self) -> tuple[Pilot, Proposal] | None:
        """The best event that fell short, if a pilot fitted with it gains the event's price.

        A pilot takes a shift for a sign that the level wanders, and under such a pilot the shift looks ordinary.
        """
        if self._doubtful is None:
            return None
        regression, (proposal, wildness) = self._regression, self._doubtful
        quicker = is_worth_filling(regression.values, regression.pilot.period)
        values = (regression.filled if quicker else regression.values) - regression.effects()
        without, before = regression.pilot.refitted(values, [])
        pilot, after = without.refitted(values, list(proposal.columns(regression.n).values()))
        terms = regression.n - len(regression.gaps) - pilot.period
        gain = 2 * (after - before) / max(wildness, 1) * (regression.freedom - proposal.length) / terms
        return (pilot, proposal) if gain > self._price(proposal) else None

    def _extend(self) -> bool:
        """True if it stopped because the pilot must be fitted again.

        An event raises the local variance around itself and its echoes. So the largest of all is tried first, and then
        the largest for its place. Each is judged by the variance that it leaves.
        """
        regression = self._regression
        room, squares = _MOST_SHARE * (regression.n - len(regression.gaps)), regression.scan.squares()
        largest_first = True
        while len(self.found) < _MOST_TRIED and sum(each.length for each in self.found) < room:
            tried = self._offers(regression.level(regression.median_variance()))[:1] if largest_first else []
            if not (largest_first := any(map(self._accept, tried))):
                local = self._offers(regression.variances)[:1]
                if not any(self._accept(each) for each in local if not tried or each.proposal != tried[0].proposal):
                    return False
            if regression.scan.squares() < _UPSETTING * squares:
                return True
        return False

    def _accept(self, offer: Offer) -> bool:
        regression, (score, proposal, gain) = self._regression, offer
        if score < 0.9 * _DOUBTFUL * self._least_gain(proposal._replace(length=1)) or not self._add(proposal):
            return False
        variance = float(regression.variances[proposal.start : proposal.start + proposal.length].mean())
        strength = gain / variance / self._least_gain(proposal)
        if strength < 1:
            if strength > _DOUBTFUL:
                self._doubtful = proposal, variance / regression.variance
            self._remove([proposal])
        return strength >= 1

    def _reconsider_all(self) -> None:
        groups: list[list[Proposal]] = []
        for each in sorted(self.found):
            if not groups or each.start > _stop(groups[-1]) + _NEAR:
                groups.append([])
            groups[-1].append(each)
        for group in groups:
            self._reconsider(group)

    def _reconsider(self, group: Sequence[Proposal]) -> None:
        """With the others known, neighbours may be of other kinds or dates, more, fewer or none.

        Each kind gets to go first in turn, since the first choice decides what is left for the later ones.
        """
        regression, start, stop = self._regression, group[0].start, _stop(group)
        around = regression.variances[start:stop]
        variances = regression.level(float(around[around < math.inf].mean()), start - _NEAR, stop + LONGEST_RUN)
        if (near := regression.near(start, stop)) is None:
            self._replace(group, variances)
            return
        before = self.found
        self._regression, self.found = near, before.copy()
        self._replace(group, variances)
        after, self._regression, self.found = self.found, regression, before
        self._remove([each for each in group if each not in after])
        for each in after:
            if each not in self.found:
                self._add(each)

    def _replace(self, group: Sequence[Proposal], variances: Floats) -> None:
        """By the best reading of the steps whose variance is finite."""
        start, stop = group[0].start, _stop(group)
        self._remove(group)
        offers = self._offers(variances)
        risky = stop > self._regression.n - _LATEST and _fades([*group, *(offer.proposal for offer in offers[:1])])
        if stop - start == 1 and offers and offers[0].proposal.length == 1 and not risky:
            if offers[0].score > self._least_gain(offers[0].proposal):
                self._add(offers[0].proposal)
            return
        firsts = [[offer.proposal] for offer in offers]
        firsts += [
            [offer.proposal] for offer in self._offers(variances, singly=True)[:1] if [offer.proposal] not in firsts
        ]
        readings = [self._reading(first, variances) for first in [*firsts, *([] if list(group) in firsts else [group])]]
        merit, best = max(readings, default=(0, []))
        if risky and _fades(best):
            runs = [each for each in readings if not _fades(each[1]) and any(part.length > 2 for part in each[1])]
            merit, best = max((each for each in runs if each[0] > max(merit - _FADING_DOUBT, 0)), default=(merit, best))
        for proposal in best if merit > 0 else ():
            self._add(proposal)

    def _reading(self, first: Sequence[Proposal], variances: Floats) -> tuple[float, list[Proposal]]:
        """These and any that they leave strong enough, with what all gain beyond their prices. Nothing changes."""
        scan, count = self._regression.scan, len(self.found)
        squares, prices = scan.squares(), 0.0
        waiting = list(first)
        while waiting and len(self.found) < count + LONGEST_RUN:
            price = self._least_gain(proposal := waiting.pop())
            if not self._add(proposal):
                break
            prices += price
            if not waiting:
                offers = self._offers(variances)[:1]
                waiting = [
                    each.proposal for each in offers if each.gain / variances.min() > self._least_gain(each.proposal)
                ]
        taken = self.found[count:]
        merit = (squares - scan.squares()) / float(variances.min()) - prices
        self._remove(taken)
        return merit, taken

    def _offers(self, variances: Floats, singly: bool = False) -> list[Offer]:
        """The best of each kind, the strongest first."""
        found = self._regression.scan.strongest(variances, _RUN_PRICES[:1] if singly else _RUN_PRICES)
        offers = [
            Offer(score * (1 - number * _TIE), Proposal(start, KINDS[number], length), gain)
            for number, (start, length, gain, score) in enumerate(found)
            if start >= 0 and self._regression.freedom - length >= 4
        ]
        return sorted(offers, reverse=True)

    def _price(self, proposal: Proposal) -> float:
        return 2 * math.log(self._regression.n) + _PRICE + _RUN_PRICES[proposal.length - 1]

    def _least_gain(self, proposal: Proposal) -> float:
        """In variances, which are estimates: the fewer the values, the more it takes."""
        freedom = max(self._regression.freedom - proposal.length, 1)
        return freedom * math.expm1(self._price(proposal) / freedom)

    def _add(self, proposal: Proposal) -> bool:
        columns = proposal.columns(self._regression.n)
        added = [key for key, column in columns.items() if self._regression.add(key, column)]
        if len(added) < len(columns):
            self._regression.remove(added)
            return False
        self.found.append(proposal)
        return True

    def _remove(self, proposals: Sequence[Proposal]) -> None:
        for proposal in reversed(proposals):
            self._regression.remove(reversed(proposal.events))
            self.found.remove(proposal)


def _stop(group: Sequence[Proposal]) -> int:
    return max(each.start + each.length for each in group)


def _fades(reading: Sequence[Proposal]) -> bool:
    return any(each.kind == "fading" for each in reading)
