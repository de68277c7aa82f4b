"""The task of backtesting each series, and the scores of them all."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.notes import Note
from lagwise.evaluation.backtest import MOST_ORIGINS, ORIGINS, Trial, checked_window, rolling
from lagwise.evaluation.levels import Levels, as_given, bound_names
from lagwise.evaluation.redundant import pruned
from lagwise.evaluation.scores import misses, ratio, score_names, scores_of
from lagwise.forecast.model import MOST_HORIZON, Model
from lagwise.jobs.panel.tasks import Layout, Result, described

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.jobs.panel.blocks import Tally
    from lagwise.jobs.panel.members import Member
    from lagwise.terms.data import Data

_PREFIXES = {"model": "", "naive": "naive_"}  # of each one's columns of scores


@dataclass(frozen=True)
class Backtester:
    """A `tasks.Task`."""

    estimate: Callable[[Data], Model]  # which must pickle
    horizon: int | None
    levels: Levels
    origins: int | None
    window: int | None
    period: int | None  # of the naive forecast

    def __post_init__(self) -> None:
        for name, most in (("horizon", MOST_HORIZON), ("origins", MOST_ORIGINS)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), 1, most))
        object.__setattr__(self, "window", checked_window(self.window))

    @property
    def fits(self) -> int:
        return 1 + (self.origins or ORIGINS)

    @property
    def layout(self) -> Layout:
        numbers = ["actual", "mean", "median", *bound_names(self.levels), "naive"]
        scores = [prefix + name for prefix in _PREFIXES.values() for name in score_names(self.levels)]
        return {
            "forecasts": {"time": None, "cutoff": None, "step": int} | dict.fromkeys(numbers, float),
            "scores": {"origins": int, **dict.fromkeys(scores, float)},
        }

    def __call__(self, member: Member) -> Result:
        fitted, level = pruned(self.estimate, member.data), as_given(self.levels)
        trial = rolling(fitted.model, self.estimate, self.horizon, self.origins, level, self.period, window=self.window)
        scores, sums = _scored(trial)
        result = described(fitted, member)
        result.tables["forecasts"] = _forecasts(trial, member)
        result.tables["scores"] = {"origins": [len(trial.ends)]} | {name: [score] for name, score in scores.items()}
        remarks = {
            "pruned": trial.left_out and not fitted.left_out,
            "foreseen": fitted.model.data.names,
            "thinned": trial.failed,
            "unscaled": math.isnan(scores["mase"]),
            "better": scores["mae"] < scores["naive_mae"],
        }
        return Result(result.tables, [*result.counted, *(name for name, holds in remarks.items() if holds)], sums)


def overall(tally: Tally, levels: Levels) -> pd.DataFrame:
    """Each score's mean over the series that have it. WQL pools all the outcomes, as forecasting benchmarks do."""
    import pandas as pd

    rows = [{name: _overall(tally, prefix + name) for name in score_names(levels)} for prefix in _PREFIXES.values()]
    return pd.DataFrame(rows, index=list(_PREFIXES))


def verdict(tally: Tally, levels: Levels) -> Note:
    """Of the widest interval."""
    ending, level = list(levels.items())[-1]
    coverage = _overall(tally, f"coverage{ending}")
    return Note(
        "many.verdict", better=tally.count("better"), series=tally.count("done"), coverage=coverage, level=level
    )


def _overall(tally: Tally, score: str) -> float:
    return ratio(float(tally[f"{score} total"]), float(tally[f"{score} base"]))


def _scored(trial: Trial) -> tuple[dict[str, float], dict[str, float]]:
    """The series' scores, and what it adds to the totals and bases of the overall ones."""
    scores: dict[str, float] = {}
    sums: dict[str, float] = {}
    for prefix, found in zip(_PREFIXES.values(), misses(trial), strict=True):
        for name, score in scores_of(found).items():
            scores[prefix + name] = score
            total, base = (float(found.losses.sum()), float(found.sizes.sum())) if name == "wql" else (score, 1)
            if math.isfinite(total):
                sums |= {f"{prefix}{name} total": total, f"{prefix}{name} base": base}
    return scores, sums


def _forecasts(trial: Trial, member: Member) -> dict[str, Any]:
    positions, last = trial.positions.ravel(), np.repeat(trial.ends - 1, trial.horizon)
    return {
        "time": member.ticks(positions),
        "cutoff": member.ticks(last),
        "step": positions - last,
        "actual": trial.series.values[positions],
        **{name: cells.ravel() for name, cells in trial.own.items()},
        "naive": trial.naive["median"].ravel(),
    }
