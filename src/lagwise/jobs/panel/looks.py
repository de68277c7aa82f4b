"""The series of a finished run that most need a look."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.evaluation.levels import Levels, bound_names
from lagwise.jobs.panel.blocks import SERIES, Outcome, Table
from lagwise.jobs.panel.members import member_of
from lagwise.jobs.panel.tasks import TIMES

if TYPE_CHECKING:
    from lagwise._base.series import Observed
    from lagwise.jobs.panel.outputs import Stored


class Look(NamedTuple):
    name: str
    series: Observed
    concern: float
    tables: dict[str, Table]  # its own rows, with the times of its past as positions in it


def least_accurate(run: Stored, count: int) -> list[Look]:
    """Of a backtest. The concern is by how much the MASE exceeds the naive forecast's."""

    def concerns(outcome: Outcome) -> Iterator[tuple[float, int]]:
        scores = outcome.tables["scores"]
        return zip((scores["mase"] - scores["naive_mase"]).tolist(), scores[SERIES].tolist(), strict=True)

    return _greatest(run, (pair for outcome in run.journal for pair in concerns(outcome)), count)


def furthest_reaching(run: Stored, count: int, levels: Levels, totals: int | None) -> list[Look]:
    """Of forecasts. The concern is how far the widest interval goes beyond the range of the past, in such ranges."""

    def concerns(outcome: Outcome) -> Iterator[tuple[float, int]]:
        rows, past = outcome.tables["forecasts"], run.table.past.cut(outcome.span)
        assert past.values is not None
        series, starts = np.unique(rows[SERIES], return_index=True)
        lower, upper = (rows[name] / (totals or 1) for name in bound_names(levels)[-2:])
        least, most = (
            each.reduceat(past.values, past.starts)[series - outcome.span.start] for each in (np.fmin, np.fmax)
        )
        beyond = np.maximum(np.maximum.reduceat(upper, starts) - most, least - np.minimum.reduceat(lower, starts))
        return zip((beyond / np.where(most > least, most - least, np.nan)).tolist(), series.tolist(), strict=True)

    return _greatest(run, (pair for outcome in run.journal for pair in concerns(outcome)), count)


def _greatest(run: Stored, concerns: Iterator[tuple[float, int]], count: int) -> list[Look]:
    ranked = heapq.nlargest(count, (pair for pair in concerns if np.isfinite(pair[0])), key=lambda pair: pair[0])
    looks = {
        series: _look(run, outcome, series, concern)
        for outcome in run.journal
        for concern, series in ranked
        if series in outcome.span
    }
    return [looks[series] for _, series in ranked]


def _look(run: Stored, outcome: Outcome, series: int, concern: float) -> Look:
    member = member_of(run.table.block(range(series, series + 1)), 0)
    tables = {
        name: {title: column[table[SERIES] == series] for title, column in table.items()}
        for name, table in outcome.tables.items()
    }
    ticks = member.ticks(np.arange(len(member.data.series.values)))
    for table in tables.values():
        table.update({name: np.searchsorted(ticks, table[name]) for name in TIMES if name in table})
    return Look(str(run.table.ids.iloc[series, 0]), member.data.series, concern, tables)
