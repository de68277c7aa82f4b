"""One interval or several, and the columns of a forecast that has them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from lagwise._base.arguments import probability
from lagwise._base.errors import LagwiseError
from lagwise.forecast.distribution import Distribution, interval

if TYPE_CHECKING:
    from lagwise._base.series import Floats

Levels: TypeAlias = dict[str, float]  # by the ending of their columns' names: {"": 0.95}, or {"_80": 0.8, "_95": 0.95}


def levels_of(given: Any) -> Levels:
    """A number gives the columns lower and upper. A list gives lower_80, upper_80 and so on, the narrowest first."""
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return {"": probability("level", given)}
    levels = sorted(probability("level", each) for each in given)
    if not levels:
        raise LagwiseError("level is an empty list. Give one or more probabilities, as in [0.8, 0.95].")
    return {f"_{100 * level:.10g}": level for level in levels}


def as_given(levels: Levels) -> float | tuple[float, ...]:
    return levels[""] if "" in levels else tuple(levels.values())


def bound_names(levels: Levels) -> list[str]:
    return [side + ending for ending in levels for side in ("lower", "upper")]


def forecast_columns(distribution: Distribution, levels: Levels) -> dict[str, Floats]:
    """Each (horizon,): the mean, the median, and the bounds of each interval."""
    columns = {"mean": distribution.mean(), "median": distribution.quantile(0.5)}
    for ending, level in levels.items():
        columns["lower" + ending], columns["upper" + ending] = interval(distribution, level)
    return columns
