"""What every term offers, and the design matrix that several make."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed

_MOST_ROWS = 16_384  # of columns at a time


class Span(NamedTuple):
    """The steps `start` to `stop` of a series' time axis, from 0. Those past its end are its future."""

    series: Observed
    start: int
    stop: int
    regressors: Floats | None = None  # (at least stop, k): the user's own, from step 0


class Term(Protocol):
    """Regressors that know their own future. A term is immutable and hashable."""

    @property
    def names(self) -> tuple[str, ...]:
        """Of its coefficients."""

    def columns(self, span: Span) -> Floats:
        """(steps of the span, names). The result may be shared, so never write to it."""


class ExtraTerm(Term, Protocol):
    """One that a request adds: events, a holiday or an effect of the calendar."""

    @property
    def kinds(self) -> tuple[str, ...]:
        """For each column: "calendar", "holiday", or the kind of an event."""


def design(terms: Sequence[Term], span: Span) -> Floats | None:
    """The terms' columns side by side, or None if there are none."""
    if len(terms) < 2:
        return terms[0].columns(span) if terms else None
    return np.concatenate([term.columns(span) for term in terms], axis=1)


def combined(terms: Sequence[Term], slopes: Sequence[float], span: Span) -> Floats:
    """(steps of the span,): the design times the slopes, without ever holding the whole design."""
    total = np.zeros(span.stop - span.start)
    for start in range(0, len(total), _MOST_ROWS):
        part, end = (
            Span(span.series, span.start + start, min(span.start + start + _MOST_ROWS, span.stop), span.regressors),
            0,
        )
        for term in terms:
            own = slopes[end : (end := end + len(term.names))]
            if any(own):
                total[start : start + _MOST_ROWS] += term.columns(part) @ np.array(own)
    return total
