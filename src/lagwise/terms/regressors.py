"""The user's own regressors, from any container."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, floats, numbers, place

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span

_LARGEST = 1e150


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
    names, matrix = _table(given, names)
    n, index = len(series.values), series.index
    own = getattr(given, "index", None)
    if index is not None and is_dated(index):
        if not is_dated(own) and len(matrix) == len(y):
            own = y.index
        matrix = _on_dates(matrix, own, index)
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


def future_regressors(given: Any, names: tuple[str, ...], horizon: int, index: Any) -> Floats | None:
    """(horizon, k). `index` labels the steps to forecast."""
    if not names:
        if given is not None:
            raise LagwiseError("This model has no regressors of your own. Leave `regressors` out.")
        return None
    remedy = "In a file, add rows past the last observation. In Python, pass them to forecast as `regressors`."
    if given is None:
        raise LagwiseError(f"The forecast needs the next {horizon:,} values of {', '.join(map(repr, names))}. {remedy}")
    matrix = _table(given, names)[1]
    if is_dated(index):
        matrix = _on_dates(matrix, getattr(given, "index", None), index)
    known = np.append((np.abs(matrix) < _LARGEST).all(axis=1), False).argmin()
    if known < horizon:
        raise LagwiseError(
            f"The regressors are known for {known:,} steps after the last observation, and the forecast needs "
            f"{horizon:,}. Shorten the horizon, or supply the rest. {remedy}"
        )
    return matrix[:horizon]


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


def is_dated(index: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(index, pandas.DatetimeIndex | pandas.PeriodIndex)


def _on_dates(matrix: Floats, own: Any, index: Any) -> Floats:
    """The rows at the dates of `index`, NaN where there is none. Rows with no dates stay as they are."""
    if not is_dated(own):
        return matrix
    if own.has_duplicates:
        raise LagwiseError(f"The regressors have the date {own[own.duplicated()][0]} more than once. Keep one row.")
    rows = own.get_indexer(index)
    if not (rows >= 0).any():
        raise LagwiseError(
            f"The regressors have no row for {index[0]} or the dates after it. Give them those dates, or pass an array."
        )
    return np.where(rows[:, None] >= 0, matrix[rows], np.nan)
