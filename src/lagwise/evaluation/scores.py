"""The forecasts of a backtest, scored against what came next."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise.evaluation.backtest import COLUMNS, Trial

if TYPE_CHECKING:
    import pandas as pd


class Scores(NamedTuple):
    overall: pd.DataFrame
    by_step: pd.DataFrame
    table: pd.DataFrame
    verdict: Note
    notes: list[Note]


def scored(trial: Trial) -> Scores:
    import pandas as pd

    series, notes = trial.series, list(trial.notes)
    rows = pd.DataFrame(trial.cells, columns=list(COLUMNS)).astype({"end": int, "step": int})
    seen = rows.dropna(subset="actual")
    if seen.empty:
        raise LagwiseError("The backtest has no observed value to score its forecasts on. Use more origins.")
    slack = 1e-9 * float(np.nanmax(series.values) - np.nanmin(series.values)) + 1e-14 * seen["actual"].abs()  # rounding
    error, naive_error = ((seen[name] - seen["actual"]).abs() for name in ("median", "naive"))
    error = error.where(error > slack, 0)
    inside = seen["actual"].between(seen["lower"] - slack, seen["upper"] + slack)
    own = pd.DataFrame({"mae": error, "mase": error / seen["scale"], "coverage": inside})
    naive = {"mae": naive_error, "mase": naive_error / seen["scale"], "coverage": naive_error <= seen["naive_reach"]}
    scores = pd.DataFrame({"model": own.mean(), "naive": pd.DataFrame(naive).mean()}).T
    times = pd.RangeIndex(len(series.values)) if series.index is None else series.index
    last = rows["end"].to_numpy() - 1
    table = rows.assign(origin=times[last], time=times[last + rows["step"].to_numpy()])
    if seen["scale"].isna().any():
        notes.append(Note("backtest.unscaled_origins"))
    mae, naive_mae, coverage = float(error.mean()), float(naive_error.mean()), float(inside.mean())
    return Scores(
        scores,
        own.assign(naive_mae=naive_error).groupby(seen["step"]).mean(),
        table[["origin", "step", "time", "actual", "median", "lower", "upper", "naive"]],
        Note("backtest.verdict", mae=mae, naive_mae=naive_mae, coverage=coverage, level=trial.level),
        notes,
    )
