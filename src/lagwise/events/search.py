"""The search for events under one pilot: take the strongest while it is strong enough, then think again about each."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._kernel.events import LONGEST_RUN
from lagwise.terms.events import KINDS, Event

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.events.pilot import Pilot
    from lagwise.events.regression import Regression

# Prices are in twice the log-likelihood. Among n steps, chance reaches about 2 log(n); with this much more, about one
# Gaussian series in 25 gets an event.
_PRICE = 5.0
_DISCOUNT = 1.5  # a series that has had one event is likelier to have another
_STEP_PRICE = 10.0  # of each step of a run but the first: less would often name an outlier's neighbour too
_DOUBTFUL = 0.55  # of the price; from here on, a pilot that had to explain the event as noise may have hidden it
_MOST_TRIED, _MOST_SHARE = 40, 0.2  # events; and their steps, as a share of the series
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


class Search:
    """`found` stay in the regression."""

    def __init__(self, regression: Regression) -> None:
        self._regression = regression
        self.found: list[Proposal] = []
        self._doubtful: tuple[Proposal, float] | None = None  # with its local variance over the overall one
        self._extend()
        if len(self.found) > 1 or any(each.length > 1 for each in self.found):
            for proposal in self.found.copy():
                self._reconsider(proposal)

    def pilot_with_doubtful(self) -> Pilot | None:
        """The pilot fitted with the best event that fell short, if the likelihood then gains that event's price.

        A pilot takes a shift for a sign that the level wanders, and under such a pilot the shift looks ordinary.
        """
        if self._doubtful is None:
            return None
        regression, (proposal, wildness) = self._regression, self._doubtful
        values = regression.values - regression.effects()
        without, before = regression.pilot.refitted(values, [])
        pilot, after = without.refitted(values, list(proposal.columns(regression.n).values()))
        terms = regression.n - len(regression.gaps) - pilot.period
        gain = 2 * (after - before) / max(wildness, 1) * (regression.freedom - proposal.length) / terms
        return pilot if gain > self._price(proposal) else None

    def _extend(self) -> None:
        regression = self._regression
        room = _MOST_SHARE * (regression.n - len(regression.gaps))
        while len(self.found) < _MOST_TRIED and sum(each.length for each in self.found) < room:
            proposal, gain = self._strongest(regression.variances, _STEP_PRICE)
            if proposal is None:
                return
            least = self._least_gain(proposal)
            if gain / regression.variances[proposal.start] < 0.9 * _DOUBTFUL * least or not self._add(proposal):
                return
            variance = regression.variances[proposal.start]  # now without the event's own echoes
            if gain / variance < least:
                if gain / variance > _DOUBTFUL * least:
                    self._doubtful = proposal, variance / regression.variance
                self._remove(proposal)
                return

    def _reconsider(self, proposal: Proposal) -> None:
        """With the later events known, it may be of another kind or date, several events, or none."""
        variances = np.full(self._regression.n, math.inf)
        nearby = slice(max(proposal.start - LONGEST_RUN, 0), proposal.start + 2 * LONGEST_RUN)
        variances[nearby] = self._regression.local_variances(clip=False)[proposal.start]
        variances[self._regression.gaps] = math.inf
        self._remove(proposal)
        merit, as_one = self._take(variances, _STEP_PRICE, 1)
        if as_one and as_one[0].length > 1:
            self._remove(as_one[0])
            rival_merit, as_several = self._take(variances, 1e300, as_one[0].length)
            if merit >= rival_merit:
                for each in as_several:
                    self._remove(each)
                self._add(as_one[0])

    def _take(self, variances: Floats, step_price: float, most: int) -> tuple[float, list[Proposal]]:
        """Adds up to so many events. Returns what they gain beyond their price, and them."""
        merit, taken = 0.0, list[Proposal]()
        while len(taken) < most:
            proposal, gain = self._strongest(variances, step_price)
            if proposal is None or gain / variances[proposal.start] < self._least_gain(proposal):
                break
            price = self._price(proposal)
            if not self._add(proposal):
                break
            merit += gain / variances[proposal.start] - price
            taken.append(proposal)
        return merit, taken

    def _strongest(self, variances: Floats, step_price: float) -> tuple[Proposal | None, float]:
        best = self._regression.scan.strongest(variances, step_price)
        kind = max(range(len(KINDS)), key=lambda kind: best[kind][3] * (1 - kind * _TIE))
        start, length, gain, _ = best[kind]
        if start < 0 or self._regression.freedom - length < 4:
            return None, 0.0
        return Proposal(start, KINDS[kind], length), gain

    def _price(self, proposal: Proposal) -> float:
        first = 2 * math.log(self._regression.n) + _PRICE - (_DISCOUNT if self.found else 0)
        return first + (proposal.length - 1) * _STEP_PRICE

    def _least_gain(self, proposal: Proposal) -> float:
        """In variances, which are estimates: the fewer the values, the more it takes."""
        freedom = self._regression.freedom - proposal.length
        return freedom * math.expm1(self._price(proposal) / freedom)

    def _add(self, proposal: Proposal) -> bool:
        columns = proposal.columns(self._regression.n)
        added = [key for key, column in columns.items() if self._regression.add(key, column)]
        if len(added) < len(columns):
            self._regression.remove(added)
            return False
        self.found.append(proposal)
        return True

    def _remove(self, proposal: Proposal) -> None:
        self._regression.remove(proposal.events)
        self.found.remove(proposal)
