"""The user's own regressors, from any container."""

from __future__ import annotations

import reprlib
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, numbers, place
from lagwise.terms.coding import OTHER, Coding, encoded
from lagwise.timeline.aligning import shared_times, steps_at, steps_to

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span
    from lagwise.timeline.axis import Index

Codings: TypeAlias = Mapping[str, Coding]  # by the regressors' names

_LARGEST = 1e150
_SUBJECT = "The regressors"


@dataclass(frozen=True)
class Regressors:
    names: tuple[str, ...]

    def columns(self, span: Span) -> Floats:
        assert span.regressors is not None
        table = span.regressors[span.start : span.stop]
        missing = np.isnan(table)  # where one is, so is the series
        return np.where(missing, 0.0, table) if missing.any() else table


def past_regressors(
    given: Any, y: Any, series: Observed, expected: Codings | None = None
) -> tuple[dict[str, Coding], Floats]:
    """(n, k) values on the rows of `series`, which is `y` on its even axis. `expected` are a model's own."""
    given = _as_one_table(given, series)
    codings, matrix = _table(given, expected)
    n, times = len(series.values), shared_times(series, given, _SUBJECT)
    if times is None and len(matrix) == len(y):
        times = shared_times(series, y, "The values")
    if times is not None:
        matrix = _at_steps(matrix, times, series, 0, n)
    if len(matrix) != n:
        raise LagwiseError(f"The regressors have {len(matrix):,} rows and y has {n:,}. Give one row for each value.")
    for row, column in np.argwhere(np.abs(matrix) >= _LARGEST)[:1]:
        raise LagwiseError(
            f"The regressor {list(codings)[column]!r} is {matrix[row, column]} at {place(series, int(row))}. "
            "Correct the value, or make it NaN to mark it as missing."
        )
    return codings, matrix


def future_regressors(given: Any, codings: Codings, horizon: int, series: Observed) -> Floats | None:
    """(horizon, k). The rows for the steps after `series`; NaN where a lag makes one needless."""
    if not codings:
        if given is not None:
            raise LagwiseError("This model has no regressors of your own. Leave `regressors` out.")
        return None
    needed = {name: horizon - min(each.lags) for name, each in codings.items() if horizon > min(each.lags)}
    rows = np.full((horizon, len(codings)), np.nan)
    if not needed:
        return rows
    remedy = "In a file, add rows past the last observation. In Python, pass them to forecast as `regressors`."
    if given is None:
        names = ", ".join(map(repr, needed))
        raise LagwiseError(f"The forecast needs the next {max(needed.values()):,} values of {names}. {remedy}")
    given, n = _as_one_table(given, series), len(series.values)
    # A table with names may leave out the regressors that are not needed.
    read, matrix = _table(given, codings if _labels(given) is None else {name: codings[name] for name in needed})
    if (times := shared_times(series, given, _SUBJECT)) is not None:
        matrix = _at_steps(matrix, times, series, n, n + horizon)
    for name, count in needed.items():
        column = matrix[:count, list(read).index(name)]
        if (known := np.append(np.abs(column) < _LARGEST, False).argmin()) < count:
            raise LagwiseError(
                f"The regressors are known for {known:,} steps after the last observation, and the forecast needs "
                f"{count:,} of {name!r}. Shorten the horizon, or supply the rest. {remedy}"
            )
        rows[:count, list(codings).index(name)] = column
    return rows


def refuse_new_categories(codings: Codings, rows: Floats, series: Observed, first: int) -> None:
    """`rows` start at the step `first`."""
    for (name, coding), column in zip(codings.items(), rows.T, strict=True):
        if coding.categories is not None and (column == OTHER).any():
            raise LagwiseError(
                f"At {place(series, first + int((column == OTHER).argmax()))} the regressor {name!r} has a category "
                f"whose effect is unknown, as the past has only {reprlib.repr(list(coding.categories))}. "
                "Use one of these."
            )


def has_new_category(codings: Codings, rows: Floats) -> bool:
    pairs = zip(codings.values(), rows.T, strict=True)
    return any(coding.categories is not None and OTHER in column for coding, column in pairs)


def rows_ahead(given: Any, series: Observed) -> int | None:
    """How many future steps the regressors have rows for."""
    given, n = _as_one_table(given, series), len(series.values)
    if (times := shared_times(series, given, _SUBJECT)) is not None and len(times):
        return max(int(np.count_nonzero(steps_at(series, times, n, steps_to(series, times.max())) >= 0)), 1)
    columns = list(given.values()) if isinstance(given, Mapping) else [given]
    return len(columns[0]) if columns and hasattr(columns[0], "__len__") else None


def _labels(given: Any) -> list[Any] | None:
    labels = given if isinstance(given, Mapping) else getattr(given, "column_names", getattr(given, "columns", None))
    return None if labels is None else list(labels)


def _table(given: Any, expected: Codings | None) -> tuple[dict[str, Coding], Floats]:
    """A copy as numbers, with its columns in the expected order where they have names."""
    labels = _labels(given)
    if labels is None:
        columns = _unnamed(given, list(expected or ()))
    else:
        if len(set(map(str, labels))) < len(labels):
            raise LagwiseError(f"The regressors' names {labels} are not all different. Rename one.")
        by_name = {str(label): label for label in labels}
        for name in set(expected or ()) - by_name.keys():
            raise LagwiseError(f"The regressors lack {name!r}: they have {list(by_name)}. Add that column.")
        columns = {name: given[by_name[name]] for name in expected or by_name}
    coded = {name: encoded(name, column, expected[name] if expected else None) for name, column in columns.items()}
    if len({len(values) for values, _ in coded.values()}) != 1:
        raise LagwiseError("The regressors must be one or more columns of the same length.")
    return {name: coding for name, (_, coding) in coded.items()}, np.column_stack([each for each, _ in coded.values()])


def _unnamed(given: Any, expected: list[str]) -> dict[str, Any]:
    """The columns of an array, a list or a Series."""
    try:
        matrix: Any = numbers("regressors", given)
    except LagwiseError:
        if (matrix := np.array(given, object)).ndim == 0:
            raise
    if matrix.ndim == 1 and len(expected) < 2:
        own = getattr(given, "name", None)
        return {expected[0] if expected else own if isinstance(own, str) and own else "x1": given}
    matrix = matrix[None, :] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or not matrix.shape[1] or (expected and matrix.shape[1] != len(expected)):
        wanted = f"a column for each of {expected}" if expected else "a column for each regressor"
        raise LagwiseError(f"regressors has the shape {matrix.shape}. Give a row for each step, and {wanted}.")
    return dict(zip(expected or [f"x{column + 1}" for column in range(matrix.shape[1])], matrix.T, strict=True))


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
