"""From outcomes to the three tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lagwise.jobs.panel.axes import as_times
from lagwise.jobs.panel.blocks import MODEL_COLUMNS, NUMBERS, Outcome
from lagwise.jobs.panel.long_table import Columns
from lagwise.timeline.axis import Index


class Tables(NamedTuple):
    forecasts: Any
    models: Any
    failures: Any


class Tally(NamedTuple):
    """Numbers of series."""

    forecast: int = 0
    failed: int = 0
    gappy: int = 0
    cut: int = 0

    def plus(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(self, other, strict=True)))


def tally(outcome: Outcome) -> Tally:
    forecast, gappy, cut = (int(np.count_nonzero(outcome.summaries[name])) for name in ("steps", "missing", "cut"))
    return Tally(forecast, len(outcome.texts) - forecast, gappy, cut)


def tables(outcome: Outcome, ids: Index, kind: Any, columns: Columns) -> Tables:
    """As pandas frames, which share the outcome's memory. `ids` are those of its series."""
    steps = outcome.summaries["steps"]
    done, texts = steps > 0, pd.Series(outcome.texts, dtype=str).array
    forecasts = {columns.id_column: ids.repeat(steps), columns.time: as_times(outcome.ticks, kind)}
    models = {columns.id_column: ids[done], "model": texts[done]}
    return Tables(
        pd.DataFrame(forecasts | dict(zip(NUMBERS, outcome.numbers.T, strict=True)), copy=False),
        pd.DataFrame(models | {name: outcome.summaries[name][done] for name in MODEL_COLUMNS[1:]}),
        pd.DataFrame({columns.id_column: ids[~done], "reason": texts[~done]}),
    )
