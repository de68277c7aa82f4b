"""The forecasts of a backtest, scored against what came next."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.evaluation.backtest import Cells, Trial
    from lagwise.evaluation.levels import Levels


class Misses(NamedTuple):
    """Of one forecaster. Each array has an entry for each outcome that was observed."""

    origins: NDArray[np.intp]  # from 0
    steps: NDArray[np.intp]  # from 1
    averaged: dict[str, Floats]  # by the score that is their mean: mae, mase, and the coverage of each interval
    losses: Floats  # of the quantiles
    sizes: Floats  # the outcomes' absolute values


def misses(trial: Trial) -> tuple[Misses, Misses]:
    """Of the model, and of the naive forecast."""
    if np.isnan(trial.series.values[trial.positions]).all():
        raise LagwiseError("The backtest has no observed value to score its forecasts on. Use more origins.")
    return _misses(trial, trial.own), _misses(trial, trial.naive)


def score_names(levels: Levels) -> list[str]:
    return ["mae", "mase", *(f"coverage{ending}" for ending in levels), "wql"]


def scores_of(found: Misses) -> dict[str, float]:
    """As `score_names` lists them. MASE is NaN if no origin has a scale, and WQL if every outcome is 0."""
    known = {name: values[~np.isnan(values)] for name, values in found.averaged.items()}
    scores = {name: ratio(values.sum(), len(values)) for name, values in known.items()}
    return scores | {"wql": ratio(found.losses.sum(), found.sizes.sum())}


def ratio(total: float, base: float) -> float:
    return float(total / base) if base else math.nan


def by_step(own: Misses, naive: Misses) -> pd.DataFrame:
    import pandas as pd

    columns = own.averaged | {"naive_mae": naive.averaged["mae"], "wql": own.losses, "naive_wql": naive.losses}
    means = pd.DataFrame(columns | {"size": own.sizes, "step": own.steps}).groupby("step").mean()
    sizes = means.pop("size")
    return means.assign(**{name: means[name] / sizes.where(sizes > 0) for name in ("wql", "naive_wql")})


def _misses(trial: Trial, cells: Cells) -> Misses:
    values = trial.series.values
    origins, steps = seen = np.nonzero(~np.isnan(values[trial.positions]))
    actual = values[trial.positions][seen]
    rounding = 1e-9 * float(np.nanmax(values) - np.nanmin(values)) + 1e-14 * abs(actual)
    errors = abs(cells["median"][seen] - actual)
    errors[errors <= rounding] = 0
    averaged = {"mae": errors, "mase": errors / trial.scales[origins]}
    for ending in trial.levels:
        outside = np.maximum(cells["lower" + ending][seen] - actual, actual - cells["upper" + ending][seen])
        averaged["coverage" + ending] = (outside <= rounding).astype(float)
    losses = cells["loss"][seen]
    return Misses(origins, steps + 1, averaged, np.where(losses > rounding, losses, 0.0), abs(actual))
