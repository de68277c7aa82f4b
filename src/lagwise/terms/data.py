"""A series with the user's regressors: checked once, then cut, extended or replaced."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, observed, place
from lagwise.terms.coding import Coding, with_compared
from lagwise.terms.regressors import future_regressors, past_regressors, refuse_new_categories
from lagwise.terms.term import Span
from lagwise.timeline.aligning import shared_times, steps_at, steps_to
from lagwise.timeline.axis import Index, extended, is_dated, is_yearly

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_PLAIN = Coding()


class Data(NamedTuple):
    """A copy of what the user gave."""

    series: Observed  # missing also where a regressor that the step needs is
    regressors: Floats | None = None  # (n, k), as numbers
    names: tuple[str, ...] = ()  # of the regressors
    coded: tuple[tuple[str, Coding], ...] = ()  # those that are more than numbers at lag 0
    unmasked: Floats | None = None  # (n,): the series' values as given, if some count as missing for a regressor's sake
    cut: int | None = None  # the steps left off its start, if it is a part: of a backtest's series, or of a panel

    @property
    def codings(self) -> dict[str, Coding]:
        coded = dict(self.coded)
        return {name: coded.get(name, _PLAIN) for name in self.names}

    @property
    def column_names(self) -> tuple[str, ...]:
        """Of the regressors' columns in the model."""
        if not self.coded:
            return self.names
        return tuple(column for name, coding in self.codings.items() for column in coding.names(name))

    @property
    def given(self) -> Observed:
        return self.series if self.unmasked is None else self.series._replace(values=self.unmasked)

    @property
    def foresight(self) -> int | None:
        """The steps that can be forecast without future regressors; None for any number."""
        return min((min(coding.lags) for coding in self.codings.values()), default=None)

    def head(self, steps: int) -> Data:
        return self._stretch(0, steps)

    def tail(self, steps: int) -> Data:
        n = len(self.series.values)
        return self._stretch(max(n - steps, 0), n)

    def _stretch(self, start: int, stop: int) -> Data:
        regressors = None if self.regressors is None else self.regressors[start:stop]
        series, cut = self.given.stretch(start, stop), (self.cut or 0) + start
        return self._replace(series=series, regressors=regressors, unmasked=None, cut=cut).masked()

    def span(self, horizon: int = 0, future: Floats | None = None) -> Span:
        """Every step, and `horizon` more. `future` has the regressors' rows for those."""
        regressors = self.regressors
        if regressors is not None and future is not None:
            regressors = np.vstack([regressors, future])
        if regressors is not None and self.coded:
            pairs = zip(self.codings.values(), regressors.T, strict=True)
            columns = [column for coding, values in pairs for column in coding.columns(values)]
            regressors = np.column_stack(columns) if columns else regressors[:, :0]
        return Span(self.series, 0, len(self.series.values) + horizon, regressors)

    def masked(self) -> Data:
        """With the series missing wherever one of the regressors' columns is."""
        given, columns = self.given, self.span().regressors
        if columns is None or not (lost := np.isnan(columns).any(axis=1) & ~np.isnan(given.values)).any():
            return self if self.unmasked is None else self._replace(series=given, unmasked=None)
        return self._replace(series=given._replace(values=np.where(lost, np.nan, given.values)), unmasked=given.values)

    def with_lags(self, lags: Mapping[str, tuple[int, ...]]) -> Data:
        """Ready for an estimate: at these lags, and with a column for only the categories that are observed."""
        if self.regressors is None:
            return self
        coded, seen = [], np.flatnonzero(~np.isnan(self.given.values))
        for (name, coding), values in zip(self.codings.items(), self.regressors.T, strict=True):
            coding = coding._replace(lags=lags.get(name, coding.lags))
            rows = seen[seen >= max(coding.lags)] - min(coding.lags)
            if (coding := with_compared(name, coding, values[rows])) != _PLAIN:
                coded.append((name, coding))
        return self._replace(coded=tuple(coded)).masked()


def data_of(y: Any, regressors: Any) -> Data:
    """Infinite values are left for the kernel to find, in its own pass."""
    series = _copied(observed(y, check_finite=False))
    if regressors is None:
        return Data(series)
    data = _with_table(series, *past_regressors(regressors, y, series))
    if data.unmasked is not None and np.isnan(data.series.values).all():
        raise LagwiseError("Wherever y has a value, a regressor is missing. Fill the regressors in, or leave one out.")
    return data


def _copied(series: Observed) -> Observed:
    return series._replace(values=series.values.copy())


def with_regressors(series: Observed, columns: Any) -> Data:
    """One series of a panel. `columns` have a row for each step of its axis."""
    return _with_table(series, *past_regressors(columns, series.values, series))._replace(cut=0)


def _with_table(series: Observed, codings: dict[str, Coding], matrix: Floats) -> Data:
    """Categories that never occur are forgotten, so that a forecast can refuse them."""
    for (name, coding), values in zip(codings.items(), matrix.T, strict=True):
        if coding.categories is not None:
            present, values[values >= 0] = np.unique(values[values >= 0], return_inverse=True)
            codings[name] = Coding(tuple(coding.categories[int(code)] for code in present))
    return Data(series, matrix, tuple(codings), tuple(codings.items())).with_lags({})


def replaced(old: Data, y: Any, regressors: Any) -> Data:
    """Other values, with the regressors that the old ones have."""
    series = _copied(observed(y))
    return Data(series, _own_regressors(old, regressors, y, series), old.names, old.coded).masked()


def appended(old: Data, y: Any, regressors: Any) -> Data:
    """Values with times go to their own steps, with a gap for those skipped. Others follow at once."""
    series, n = old.given, len(old.series.values)
    if np.isscalar(y):
        y = [y]
    times = shared_times(series, y, "The new values")
    new = observed(y if times is None else y.to_numpy())  # a few dates do not show their calendar
    values = new.values if times is None else _at_their_steps(series, times, new.values)
    index = extended(series, len(values))
    axis = series.axis if index is None or index.dtype == getattr(series.index, "dtype", None) else None
    longer = Observed(np.concatenate([series.values, values]), index, series.name, axis)
    added = longer.stretch(n, len(longer.values)) if is_dated(longer) or is_yearly(longer) else new
    rows = _own_regressors(old, regressors, y, added)
    rows = None if rows is None or old.regressors is None else np.vstack([old.regressors, rows])
    return Data(longer, rows, old.names, old.coded).masked()


def future_of(data: Data, regressors: Any, horizon: int) -> Floats | None:
    """(horizon, k), from the user's future regressors. In a part, a category that is new counts as the first."""
    n = len(data.series.values)
    rows = future_regressors(regressors, data.codings, horizon, data.series)
    if rows is None or data.regressors is None or not data.coded:
        return rows
    if data.cut is None:
        refuse_new_categories(data.codings, rows, data.series, n)
    for (name, coding), values in zip(data.codings.items(), data.regressors.T, strict=True):
        needed = np.unique(np.arange(n, n + min(horizon, max(coding.lags)))[:, None] - np.array(coding.lags))
        for step in (step for step in needed.tolist() if step < n and (step < 0 or np.isnan(values[step]))):
            when = place(data.series, step) if step >= 0 else "steps before the series"
            raise LagwiseError(
                f"At the lags {list(coding.lags)}, the forecast needs the regressor {name!r} at {when}, where it is "
                "missing. Fill it in."
            )
    return rows


def _own_regressors(old: Data, regressors: Any, y: Any, series: Observed) -> Floats | None:
    if bool(old.names) != (regressors is not None):
        raise LagwiseError(
            f"The new values need their rows of {', '.join(map(repr, old.names))}. Pass them as `regressors`."
            if old.names
            else "This model has no regressors of your own. Leave `regressors` out."
        )
    if not old.names:
        return None
    rows = past_regressors(regressors, y, series, old.codings)[1]
    refuse_new_categories(old.codings, rows, series, 0)
    return rows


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
