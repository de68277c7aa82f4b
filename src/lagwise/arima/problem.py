"""Data and a specification, put as the kernel needs them, and the reasons why some pairs cannot be fitted."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, place, refuse_infinite
from lagwise._kernel.model import Orders, Problem, new_problem
from lagwise.arima.clocked import ClockedProblem, slots_of
from lagwise.sample.transform import forward
from lagwise.terms.data import Data
from lagwise.terms.term import combined, design

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.specification import Specification

_MOST_MEMORY, _MOST_MEMORY_WITH_GAPS = 20_000, 1_500  # lags; with gaps, the filter keeps a matrix of this size
_MOST_COEFFICIENTS = 400


def pose(
    specification: Specification,
    data: Data,
    horizon: int = 0,
    future: Floats | None = None,
    *,
    posed: Callable[..., Any] = new_problem,
    first: int = 0,
    less: Floats | None = None,
) -> Problem:
    """`posed` takes the arguments of `new_problem`. Fixed slopes are taken out; `known_part` puts them back.

    `less` (n,) is taken from the transformed values, and the steps before `first` are left out.
    """
    refuse_far(specification, data)
    values = forward(data.series, specification.power)
    columns = columns_of(specification, data, horizon, future, first)
    if columns is not None and specification.fixed_slopes:
        values = values - known_part(specification, data)
        columns = np.delete(columns, list(specification.fixed_slopes), axis=1)
    values = (values if less is None else values - less)[first:]
    differences, seasonal_differences = specification.differences
    backlog = specification.backlog
    if backlog:
        values = np.cumsum(np.append(0.0, values))
        values[1:][unreported(data.series)[first:]] = np.nan
        columns = None if columns is None else np.cumsum(np.insert(columns, 0, 0, axis=0), axis=0)
    form = differences + backlog, seasonal_differences, specification.period, backlog
    places = slots_of(specification, data.series, horizon)
    if places is None:
        return cast("Problem", posed(values, columns, horizon, *form))
    return cast(
        "Problem", ClockedProblem(lambda y, x, steps: posed(y, x, steps, *form), values, columns, places[first:])
    )


def is_within_reach(specification: Specification, orders: Orders, data: Data) -> bool:
    """Whether the filter can hold these orders, at the specification's period and differencing."""
    return _beyond_reach(specification, orders, data) is None


def refuse_far(specification: Specification, data: Data) -> None:
    """Before any work, whose time and memory grow with the square of the reach."""
    if beyond := _beyond_reach(specification, specification.shape[0], data):
        reach, most = beyond
        raise LagwiseError(
            f"{specification.orders_label} reaches back {reach:,} steps, and the limit is {most:,}"
            f"{' for a series with gaps' if most == _MOST_MEMORY_WITH_GAPS else ''}. "
            "Model so long a season with sinusoids."
        )


def _beyond_reach(specification: Specification, orders: Orders, data: Data) -> tuple[int, int] | None:
    """The furthest lag that the filter keeps and its limit, if it is past that."""
    p, q, seasonal_p, seasonal_q = orders
    d, seasonal_d = specification.differences
    ar, ma = p + seasonal_p * specification.period, q + seasonal_q * specification.period
    undifferenced = max(ar + d + seasonal_d * specification.period, ma)
    if undifferenced <= _MOST_MEMORY_WITH_GAPS:
        return None
    if specification.backlog or np.isnan(data.series.values).any():
        return undifferenced, _MOST_MEMORY_WITH_GAPS
    return (max(ar, ma), _MOST_MEMORY) if max(ar, ma) > _MOST_MEMORY else None


def known_part(specification: Specification, data: Data, horizon: int = 0, future: Floats | None = None) -> Floats:
    """(n + horizon,): what the fixed slopes contribute."""
    fixed = specification.fixed_slopes
    return regression(
        specification, data, [fixed.get(j, 0.0) for j in range(len(specification.slope_names))], horizon, future
    )


def regression(
    specification: Specification, data: Data, slopes: Sequence[float], horizon: int = 0, future: Floats | None = None
) -> Floats:
    """(n + horizon,): the regressors times a slope for each."""
    return combined(specification.terms, slopes, data.span(horizon, future))


def unreported(series: Observed) -> NDArray[np.bool_]:
    """The steps after the first count at which the running total did not move."""
    counts = series.values
    if np.isnan(counts).any():
        raise LagwiseError(
            f"A backlog needs every count, but y is missing at {place(series, int(np.isnan(counts).argmax()))}. "
            "Write 0 for a step without a report."
        )
    zero: NDArray[np.bool_] = (counts == 0) & np.logical_or.accumulate(counts != 0)
    return zero


def refuse_unusable(specification: Specification, data: Data, problem: Problem) -> None:
    """What stops a model from even being run over the data."""
    if not problem.usable or 0 < problem.magnitude < 1e-140:
        refuse_infinite(data.series)
        if problem.magnitude and not 1e-140 <= problem.magnitude < 1e150:
            size = "large" if problem.magnitude > 1 else "small"
            raise LagwiseError(
                f"The largest value of y is {problem.magnitude:.3g}, too {size} to be squared. Change its unit."
            )
        if problem.count > specification.estimated:
            raise LagwiseError(
                f"Some steps of the season of {specification.period} are observed too rarely for a seasonal "
                "difference. Leave it out, or use sinusoids."
            )
        raise _too_few(specification, data, specification.estimated + 2)


def refuse_unfittable(specification: Specification, data: Data, problem: Problem) -> None:
    """What stops a model from being estimated."""
    refuse_unusable(specification, data, problem)
    needed = specification.estimated + 1 + bool(specification.free_arma)
    if specification.seasonal and (reach := max(specification.shape[0][2:]) * specification.period):
        gaps = int(np.isnan(data.series.values).sum()) if problem.has_gaps else 0
        needed = max(needed, reach + 1 - gaps)
    if problem.count < needed:
        raise _too_few(specification, data, needed)
    if problem.collinear >= 0:
        raise _collinear(specification, data, problem.collinear)
    if specification.free_arma > _MOST_COEFFICIENTS and specification.method == "likelihood":
        raise LagwiseError(
            f"The likelihood search takes up to {_MOST_COEFFICIENTS} ARMA coefficients, not {specification.free_arma}. "
            "For a long autoregression, use the method 'burg'."
        )


def columns_of(
    specification: Specification, data: Data, horizon: int = 0, future: Floats | None = None, first: int = 0
) -> Floats | None:
    """(n - first + horizon, slopes): every regressor, or None if there is none."""
    span = data.span(horizon, future)
    return design(specification.terms, span._replace(start=first) if first else span)


def _too_few(specification: Specification, data: Data, innovations: int) -> LagwiseError:
    d, seasonal_d = specification.differences
    values = data.series.values
    have = len(values) - int((unreported(data.series) if specification.backlog else np.isnan(values)).sum())
    needed = max(innovations + d + seasonal_d * specification.period, have + 1)
    return LagwiseError(
        f"{specification.label} needs at least {needed:,} observed values, and y has {have:,}. "
        "Use a smaller model or more data."
    )


def _collinear(specification: Specification, data: Data, position: int) -> LagwiseError:
    """Names the regressors that account for the one which adds nothing."""
    free = [j for j in range(len(specification.slope_names)) if j not in specification.fixed_slopes][: position + 1]
    *earlier, name = (specification.slope_names[j] for j in free)
    columns = columns_of(specification, data)
    assert columns is not None
    size = np.linalg.norm(columns[:, free[-1]])
    columns = differenced(specification, np.where(np.isnan(data.series.values)[:, None], math.nan, columns[:, free]))
    columns = columns[~np.isnan(columns).any(axis=1)]
    norms = np.linalg.norm(columns, axis=0)
    if not earlier or norms[-1] <= 1e-10 * size:
        why = "removed by the differencing" if size else "zero wherever y is observed"
        return LagwiseError(f"The regressor {name!r} is {why}, so its effect cannot be estimated. Leave it out.")
    columns = columns / np.where(norms > 0, norms, 1)
    shares = np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=None)[0]
    others = ", ".join(repr(other) for other, share in zip(earlier, shares, strict=True) if abs(share) > 1e-7)
    return LagwiseError(
        f"The regressor {name!r} is collinear with {others}, so their effects cannot be told apart. Leave one out."
    )


def differenced(specification: Specification, values: Floats) -> Floats:
    """Along the first axis, which gets shorter."""
    d, seasonal_d = specification.differences
    for lag in (1,) * d + (specification.period,) * seasonal_d:
        values = values[lag:] - values[:-lag]
    return values
