"""Whether the zeros in a series of counts are late reports."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_FEWEST_BACKLOGS = 5
_SMALLEST_REPORT = 5  # typically; among smaller counts, zeros are nothing odd
_LEAST_CATCHING_UP, _LEAST_SCORE = 0.25, 3.0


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
