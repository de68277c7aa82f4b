"""What is particular to a series of counts: it cannot go below zero, and its reports can be late."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Floats

_FEWEST_BACKLOGS = 5
_SMALLEST_REPORT = 5  # typically; among smaller counts, zeros are nothing odd
_LEAST_CATCHING_UP, _LEAST_SCORE = 0.25, 3.0


def are_counts(values: Floats) -> bool:
    seen = values[~np.isnan(values)]
    return bool((seen >= 0).all() and (seen == np.rint(seen)).all())


def cut_at_zero(table: pd.DataFrame, values: Floats) -> tuple[pd.DataFrame, list[Note]]:
    """The forecast table without negative numbers, and a note if it had any."""
    table = table.where(table.abs() > 1e-13 * float(np.nanmax(abs(values))), 0.0)  # less is rounding
    below = (table < 0).sum()
    steps = int(below["median"] or below["lower"])
    note = Note("analysis.cut_at_zero", median=bool(below["median"]), steps=steps, horizon=len(table))
    return table.clip(lower=0), [note] if below.any() else []


def backlog_hint(values: Floats) -> list[Note]:
    """Suggests the option if a report is larger when more zeros come before it. After a closed day it is not.

    If every report makes up for the steps that it covers, log(report) rises with log(steps covered) at a slope of 1.
    Changes from one report to the next take out the level of the series.
    """
    reports = np.flatnonzero(values > 0)
    covered = np.diff(reports)
    if (
        np.isnan(values).any()
        or (covered > 1).sum() < _FEWEST_BACKLOGS
        or np.median(values[reports]) < _SMALLEST_REPORT
    ):
        return []
    x, y = np.diff(np.log(covered)), np.diff(np.log(values[reports[1:]]))
    slope = float(x @ y / (x @ x)) if x.any() else 1.0  # reports at a fixed stride
    error = math.sqrt(float(np.mean((y - slope * x) ** 2) / (x @ x))) if x.any() else 0.0
    if slope < max(_LEAST_CATCHING_UP, _LEAST_SCORE * error):
        return []
    zeros = int((values[reports[0] :] == 0).sum())
    return [Note("analysis.backlog", zeros=zeros)]
