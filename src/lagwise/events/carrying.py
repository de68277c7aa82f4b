"""A model's events on other data: more of the same series, a corrected copy, or another series."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import place
from lagwise.terms.events import Event, Events
from lagwise.timeline.axis import is_dated, is_yearly
from lagwise.timeline.locating import position_of

if TYPE_CHECKING:
    from lagwise._base.series import Observed
    from lagwise.arima.specification import Specification


def carried(specification: Specification, old: Observed, new: Observed) -> Specification:
    """Given events keep their times, and found ones belong to their values.

    So an outlier that was corrected no longer applies. In another series nothing found does, and every shift is past.
    """
    if not specification.events:
        return specification
    ahead = _steps_ahead(old, new)
    steps = np.arange(max(ahead, 0), min(len(old.values), len(new.values) + ahead))
    same = set(steps[old.values[steps] == new.values[steps - ahead]].tolist())
    related = len(same) > np.count_nonzero(~np.isnan(old.values[steps])) / 2

    def moved(event: Event) -> Event:
        if event.given or (related and (event.kind != "outlier" or event.position in same)):
            return event._replace(position=event.position - ahead, stop=event.stop and event.stop - ahead)
        return event._replace(position=-1, stop=None if event.kind == "shift" else -1)

    events = Events(tuple(map(moved, specification.events)))
    return replace(specification, extra_terms=(*specification.extra_terms[:-1], events))


def _steps_ahead(old: Observed, new: Observed) -> int:
    """By how many steps the new series starts later; 0 if their times do not say."""
    if all(map(is_dated, (old, new))) or all(map(is_yearly, (old, new))):
        for sign, one, other in ((1, old, new), (-1, new, old)):
            try:
                return sign * position_of(one, place(other, 0))
            except LagwiseError:  # it starts before the one
                continue
    return 0
