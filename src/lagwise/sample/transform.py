"""The Box-Cox transform (y^power - 1) / power, which is the logarithm at power 0. A power of None is no transform."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, place
from lagwise.sample.amounts import are_counts

if TYPE_CHECKING:
    from lagwise._base.series import Floats

POWERS = (0.0, 2.0)
_LEAST_POWERED = 1e-8
_LARGEST_LOG = 700.0  # keeps the far tail of a very long forecast finite


def power_of(transform: Any) -> float | None:
    """The power that a user's `transform` names. "boxcox" starts from the logarithm."""
    if transform is None or (isinstance(transform, str) and transform == "none"):
        return None
    if isinstance(transform, str):
        if transform in ("log", "boxcox"):
            return 0.0
        raise LagwiseError(f"transform must be 'none', 'log', 'boxcox' or a power, not {reprlib.repr(transform)}.")
    power = finite("transform", transform)
    if not POWERS[0] <= power <= POWERS[1]:
        raise LagwiseError(
            f"The Box-Cox power must lie between 0 and 2, not {power:g}. "
            "Below 0 a forecast has no mean and can have no upper bound: use 'log'."
        )
    return power


def forward(series: Observed, power: float | None) -> Floats:
    values = series.values
    if power is None:
        return values
    if not takes(values, power):
        at = int((values < 0 if power else values <= 0).argmax())
        needs = "A Box-Cox transform needs values of 0 or more" if power else "A logarithm needs positive values"
        raise LagwiseError(
            f"{needs}, but y is {values[at]:g} at {place(series, at)}. Leave the transform out"
            f"{', or use the square root (transform 0.5)' if np.nanmin(values) == 0 else ''}."
        )
    if not power:
        return np.log(values)
    if 0 < (largest := np.fmax.reduce(values)) < _LEAST_POWERED ** (1 / power):
        raise LagwiseError(
            f"The values of y reach only {largest:.3g}, so y^{power:g} - 1 would lose their digits. Change their unit."
        )
    with np.errstate(divide="ignore", over="ignore"):
        return box_cox(np.maximum(values, 0), power)


def takes(values: Floats, power: float | None) -> bool:
    """Whether the transform is defined for these values. A root takes a negative correction among counts for 0."""
    if power is None or not np.count_nonzero(values < 0 if power else values <= 0):
        return True
    return bool(power) and are_counts(values[~np.isnan(values)])


def box_cox(positive: Floats | float, power: float) -> Floats:
    logs: Floats = np.log(positive)
    return np.expm1(power * logs) / power if power else logs


def backward(values: Floats, power: float | None) -> Floats:
    """Below the transform's range, the data's value is 0."""
    if power is None:
        return values
    if power:
        with np.errstate(divide="ignore"):
            values = np.log1p(np.maximum(power * values, -1)) / power
    return np.exp(np.minimum(values, _LARGEST_LOG))
