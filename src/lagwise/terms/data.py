"""A series with the user's regressors: checked once, then cut, extended or replaced."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, observed, place
from lagwise.terms.regressors import past_regressors
from lagwise.terms.term import Span
from lagwise.timeline.aligning import shared_times, steps_at, steps_to
from lagwise.timeline.axis import Index, extended, is_dated, is_yearly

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


def with_regressors(series: Observed, columns: Any) -> Data:
    """`columns` have a row for each step of the series' axis."""
    names, matrix = past_regressors(columns, series.values, series)
    return Data(series, matrix, names)


def replaced(names: tuple[str, ...], y: Any, regressors: Any) -> Data:
    """`names` are those of the model's own regressors."""
    series = _copied(observed(y))
    return Data(series, _own_regressors(names, regressors, y, series), names)


def appended(old: Data, y: Any, regressors: Any) -> Data:
    """Values with times go to their own steps, with a gap for those skipped. Others follow at once."""
    series, n = old.series, len(old.series.values)
    if np.isscalar(y):
        y = [y]
    times = shared_times(series, y, "The new values")
    new = observed(y if times is None else y.to_numpy())  # a few dates do not show their calendar
    values = new.values if times is None else _at_their_steps(series, times, new.values)
    index = extended(series, len(values))
    axis = series.axis if index is None or index.dtype == getattr(series.index, "dtype", None) else None
    longer = Observed(np.concatenate([series.values, values]), index, series.name, axis)
    added = longer.stretch(n, len(longer.values)) if is_dated(longer) or is_yearly(longer) else new
    rows = _own_regressors(old.names, regressors, y, added)
    return Data(
        longer, None if rows is None or old.regressors is None else np.vstack([old.regressors, rows]), old.names
    )


def _own_regressors(names: tuple[str, ...], regressors: Any, y: Any, series: Observed) -> Floats | None:
    if bool(names) != (regressors is not None):
        raise LagwiseError(
            f"The new values need their rows of {', '.join(map(repr, names))}. Pass them as `regressors`."
            if names
            else "This model has no regressors of your own. Leave `regressors` out."
        )
    return past_regressors(regressors, y, series, names)[1] if names else None


def _at_their_steps(series: Observed, times: Index, values: Floats) -> Floats:
    """From the step after the series' end. A missing value may be at a time that is no step, such as a closed day."""
    n = len(series.values)
    steps = steps_at(series, times, n, steps_to(series, times.max()))
    wrong = (steps < 0) & ~np.isnan(values) if (steps >= 0).any() else steps < 0
    if wrong.any():
        raise LagwiseError(
            f"The date {times[wrong][0]} is not a new step of the series, which ends at {place(series, n - 1)}. "
            "Append only later dates of the same calendar, each once, or use apply() on the whole series."
        )
    filled = np.full(steps.max() + 1, np.nan)
    filled[steps[steps >= 0]] = values[steps >= 0]
    return filled
