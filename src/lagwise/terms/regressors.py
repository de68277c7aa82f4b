"""The user's own regressors, from any container."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, floats, numbers, place
from lagwise.timeline.aligning import shared_times, steps_at, steps_to

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span
    from lagwise.timeline.axis import Index

_LARGEST = 1e150
_SUBJECT = "The regressors"


@dataclass(frozen=True)
class Regressors:
    names: tuple[str, ...]

    @property
    def formulas(self) -> tuple[str, ...]:
        return tuple(f"r_{number + 1}[t]" for number in range(len(self.names)))

    def columns(self, span: Span) -> Floats:
        assert span.regressors is not None
        return np.nan_to_num(span.regressors[span.start : span.stop])  # missing only where the series is


def past_regressors(
    given: Any, y: Any, series: Observed, names: tuple[str, ...] | None = None
) -> tuple[tuple[str, ...], Floats]:
    """Names and (n, k) values on the rows of `series`, which is `y` on its even axis. `names` are a fit's own."""
    given = _as_one_table(given, series)
    names, matrix = _table(given, names)
    n, times = len(series.values), shared_times(series, given, _SUBJECT)
    if times is None and len(matrix) == len(y):
        times = shared_times(series, y, "The values")
    if times is not None:
        matrix = _at_steps(matrix, times, series, 0, n)
    if len(matrix) != n:
        raise LagwiseError(f"The regressors have {len(matrix):,} rows and y has {n:,}. Give one row for each value.")
    unknown = np.isnan(matrix)
    faults = ~(np.abs(matrix) < _LARGEST) & ~(unknown & np.isnan(series.values)[:, None])
    if faults.any():
        row, column = np.argwhere(faults)[0]
        raise LagwiseError(
            f"The regressor {names[column]!r} is {'missing' if unknown[row, column] else matrix[row, column]} at "
            f"{place(series, int(row))}, where y has a value. Fill it in, or mark y as missing there."
        )
    return names, matrix


def future_regressors(given: Any, names: tuple[str, ...], horizon: int, series: Observed) -> Floats | None:
    """(horizon, k). The rows for the steps after `series`."""
    if not names:
        if given is not None:
            raise LagwiseError("This model has no regressors of your own. Leave `regressors` out.")
        return None
    remedy = "In a file, add rows past the last observation. In Python, pass them to forecast as `regressors`."
    if given is None:
        raise LagwiseError(f"The forecast needs the next {horizon:,} values of {', '.join(map(repr, names))}. {remedy}")
    given, n = _as_one_table(given, series), len(series.values)
    matrix = _table(given, names)[1]
    if (times := shared_times(series, given, _SUBJECT)) is not None:
        matrix = _at_steps(matrix, times, series, n, n + horizon)
    known = np.append((np.abs(matrix) < _LARGEST).all(axis=1), False).argmin()
    if known < horizon:
        raise LagwiseError(
            f"The regressors are known for {known:,} steps after the last observation, and the forecast needs "
            f"{horizon:,}. Shorten the horizon, or supply the rest. {remedy}"
        )
    return matrix[:horizon]


def rows_ahead(given: Any, series: Observed) -> int | None:
    """How many future steps the regressors have rows for."""
    given, n = _as_one_table(given, series), len(series.values)
    if (times := shared_times(series, given, _SUBJECT)) is not None and len(times):
        return max(int(np.count_nonzero(steps_at(series, times, n, steps_to(series, times.max())) >= 0)), 1)
    columns = list(given.values()) if isinstance(given, Mapping) else [given]
    return len(columns[0]) if columns and hasattr(columns[0], "__len__") else None


def _table(given: Any, expected: tuple[str, ...] | None) -> tuple[tuple[str, ...], Floats]:
    """A copy, with its columns in the expected order where they have names."""
    labels = (
        list(given) if isinstance(given, Mapping) else getattr(given, "column_names", getattr(given, "columns", None))
    )
    if labels is not None:
        labels = list(labels)
        if len(set(map(str, labels))) < len(labels):
            raise LagwiseError(f"The regressors' names {labels} are not all different. Rename one.")
        by_name = {str(label): label for label in labels}
        for name in set(expected or ()) - by_name.keys():
            raise LagwiseError(f"The regressors lack {name!r}: they have {list(by_name)}. Add that column.")
        names = expected or tuple(by_name)
        columns = [floats(f"The regressor {name!r}", given[by_name[name]]) for name in names]
        if len({len(column) for column in columns}) != 1:
            raise LagwiseError("The regressors must be one or more columns of the same length.")
        return names, np.column_stack(columns)
    matrix = np.array(numbers("regressors", given), order="C")
    if matrix.ndim == 1:
        matrix = matrix[None, :] if expected and len(expected) > 1 else matrix[:, None]
    if matrix.ndim != 2 or not matrix.shape[1] or (expected and matrix.shape[1] != len(expected)):
        wanted = f"a column for each of {list(expected)}" if expected else "a column for each regressor"
        raise LagwiseError(f"regressors has the shape {matrix.shape}. Give a row for each step, and {wanted}.")
    own = getattr(given, "name", None)
    numbered = tuple(f"x{column + 1}" for column in range(matrix.shape[1]))
    return expected or ((own,) if isinstance(own, str) and own else numbered), matrix


def _as_one_table(given: Any, series: Observed) -> Any:
    """A mapping whose columns carry times, as a DataFrame. Its other columns go beside these by position."""
    if not isinstance(given, Mapping):
        return given
    timed = {name for name, column in given.items() if shared_times(series, column, _SUBJECT) is not None}
    if not timed:
        return given
    columns = {name: column if name in timed else np.asarray(column) for name, column in given.items()}
    try:
        return sys.modules["pandas"].DataFrame(columns)
    except (ValueError, TypeError):
        raise LagwiseError("The regressors must be columns of the same length, or all have times alike.") from None


def _at_steps(matrix: Floats, times: Index, series: Observed, start: int, stop: int) -> Floats:
    """The rows for these steps of the series, with NaN where there is none."""
    steps = steps_at(series, times, start, stop)
    if not (steps >= 0).any():
        own = f": theirs run from {times.min()} to {times.max()}".replace(" 00:00:00", "") if len(times) else ""
        raise LagwiseError(
            f"The regressors have no row for {place(series, start)} or the dates after it{own}. "
            "Give them those dates, or pass an array to go by position."
        )
    rows = np.full((stop - start, matrix.shape[1]), np.nan)
    rows[steps[steps >= 0]] = matrix[steps >= 0]
    return rows
