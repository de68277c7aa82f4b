"""A series with the user's regressors: checked once, then cut, extended or replaced."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, observed, place
from lagwise.terms.regressors import is_dated, past_regressors
from lagwise.terms.term import Span

if TYPE_CHECKING:
    from lagwise._base.series import Floats


class Data(NamedTuple):
    """A copy of what the user gave."""

    series: Observed
    regressors: Floats | None = None  # (n, k); NaN only where the series is missing
    names: tuple[str, ...] = ()  # of the regressors

    def head(self, steps: int) -> Data:
        return self._stretch(0, steps)

    def tail(self, steps: int) -> Data:
        n = len(self.series.values)
        return self._stretch(max(n - steps, 0), n)

    def _stretch(self, start: int, stop: int) -> Data:
        regressors = None if self.regressors is None else self.regressors[start:stop]
        return self._replace(series=self.series.stretch(start, stop), regressors=regressors)

    def span(self, horizon: int = 0, future: Floats | None = None) -> Span:
        """Every step, and `horizon` more. `future` has the regressors' rows for those."""
        regressors = self.regressors
        if regressors is not None and future is not None:
            regressors = np.vstack([regressors, future])
        return Span(self.series, 0, len(self.series.values) + horizon, regressors)


def data_of(y: Any, regressors: Any) -> Data:
    """Infinite values are left for the kernel to find, in its own pass."""
    series = _copied(observed(y, check_finite=False))
    if regressors is None:
        return Data(series)
    names, matrix = past_regressors(regressors, y, series)
    return Data(series, matrix, names)


def _copied(series: Observed) -> Observed:
    return series._replace(values=series.values.copy())


def replaced(names: tuple[str, ...], y: Any, regressors: Any) -> Data:
    """`names` are those of the model's own regressors."""
    series = _copied(observed(y))
    if bool(names) != (regressors is not None):
        raise LagwiseError(
            f"The new values need their rows of {', '.join(map(repr, names))}. Pass them as `regressors`."
            if names
            else "This model has no regressors of your own. Leave `regressors` out."
        )
    return Data(series, past_regressors(regressors, y, series, names)[1] if names else None, names)


def appended(old: Data, y: Any, regressors: Any) -> Data:
    """Dated values go to their own dates, with a gap for those skipped. Others follow at once."""
    names, dates = old.names, getattr(y, "index", None)
    dated = is_dated(old.series.index) and is_dated(dates)
    if np.isscalar(y):
        y = [y]
    new = replaced(names, y.to_numpy() if dated else y, regressors)  # a few dates do not show their calendar
    steps = _steps_ahead(old.series, dates) if dated else np.arange(len(new.series.values))
    added = int(steps.max()) + 1

    def joined(before: Any, after: Any) -> Any:
        rows = np.full((added, *before.shape[1:]), np.nan)
        rows[steps] = after
        return np.concatenate([before, rows])

    index = old.series.index
    if index is not None:
        from lagwise.timeline.calendar import extended

        index = extended(index, added)
    series = Observed(joined(old.series.values, new.series.values), index, old.series.name)
    return Data(series, joined(old.regressors, new.regressors) if names else None, names)


def _steps_ahead(series: Observed, dates: Any) -> Any:
    """Each date's position after the end of the series, from 0."""
    from lagwise.timeline.calendar import future

    assert series.index is not None
    reach, steps = len(dates), np.array([-1])
    while (steps < 0).any() and reach < 40 * (len(dates) + len(series.values)):
        steps = future(series.index, reach).get_indexer(dates)
        reach *= 4
    if (steps < 0).any() or dates.has_duplicates:
        wrong = dates[(steps < 0) | dates.duplicated()][0]
        raise LagwiseError(
            f"The date {wrong} is not a new step of the series, which ends at {place(series, len(series.values) - 1)}. "
            "Append only later dates of the same calendar, each once, or use apply() on the whole series."
        )
    return steps
