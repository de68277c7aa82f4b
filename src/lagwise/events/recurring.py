"""What comes back with each year or season is no event, even where the model has no term for it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from lagwise.events.regression import Regression
    from lagwise.events.search import Proposal

_WANDER = 0.02  # of a cycle: a week in a year, which holds a feast such as the fourth Thursday of November
_ALIKE = 0.4  # of the event's effect, which a recurrence reaches
_NOTICEABLE = 2.5  # standard errors


def recurring(regression: Regression, found: Sequence[Proposal], cycles: Sequence[float]) -> set[Proposal]:
    """Those that have their like in most other cycles. `found` are in the regression."""
    if not found or not cycles:
        return set()
    slopes, (products, information) = regression.slopes(), regression.scan.pulses()
    # At each step, the effect of the outlier that is there, or nearly; and of the shift.
    peaks, shifts = np.zeros((2, regression.n))
    noticeable = products**2 > _NOTICEABLE**2 * np.maximum(information, 1e-6) * regression.variances
    peaks[noticeable] = products[noticeable] / information[noticeable]
    for event in (event for each in found for event in each.events):
        (shifts if event.kind == "shift" else peaks)[event.position] = slopes[event]
    peaks[regression.gaps] = shifts[regression.gaps] = np.nan

    def recurs(proposal: Proposal, cycle: float) -> bool:
        event = max(proposal.events, key=lambda each: abs(slopes[each]))
        sizes = (shifts if event.kind == "shift" else peaks) / slopes[event]
        reach = round(_WANDER * cycle)
        others = np.rint(np.arange(event.position % cycle, regression.n - 0.5, cycle)).astype(int)
        others = others[(abs(others - event.position) > cycle / 2) & ~np.isnan(sizes[others])]
        alike = sum((sizes[max(other - reach, 0) : other + reach + 1] > _ALIKE).any() for other in others.tolist())
        return bool(alike > len(others) / 2)

    return {proposal for proposal in found if any(recurs(proposal, cycle) for cycle in cycles)}
