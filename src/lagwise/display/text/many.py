"""A run over many series as blocks: what was done, the commonest models or the scores, and the first failures."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lagwise._base.front import core_of
from lagwise._base.phrases import listed, percent
from lagwise.display.blocks import Block, Heading, Notes, Table, Words, spaced
from lagwise.display.text.backtest import score_cells
from lagwise.evaluation.levels import levels_of
from lagwise.jobs.panel.frames import library_of

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.jobs.many import ManyBacktests, ManyForecasts
    from lagwise.jobs.panel.running import Run

_MOST_ROWS = 5
_AFTER_ORDERS = re.compile(" with |, ")


def many_view(result: ManyForecasts) -> list[Block]:
    run, levels = core_of(result), levels_of(result.level).values()
    done = run.tally.count("done")
    return spaced(
        [
            [Heading(f"Forecasts of {done:,} series, with {listed([*map(percent, levels)])} intervals")],
            [models_table(_counts(result.models["model"], run.holder), _MOST_ROWS)] if done else [],
            _failures(run),
            [Words("The tables are .forecasts, .models, .events and .failures."), Notes(result.notes)],
        ]
    )


def backtests_view(result: ManyBacktests) -> list[Block]:
    run = core_of(result)
    done, levels = run.tally.count("done"), levels_of(result.level).values()
    tables = "The tables are .forecasts, .scores, .overall, .models, .events and .failures."
    return spaced(
        [
            [Heading(f"Backtest of {done:,} series, estimated afresh at each origin")],
            overall_view(result.overall, levels, result.verdict) if done else [],
            _failures(run),
            [Words(tables), Notes(result.notes)],
        ]
    )


def overall_view(overall: pd.DataFrame, levels: Iterable[float], verdict: str) -> list[Block]:
    return [Table(*score_cells(overall, levels, "Naive")), Words(verdict)]


def models_table(counts: Iterable[tuple[str, int]], most: int) -> Table:
    """The commonest orders. The rest of a label, such as its number of events, would set most series apart."""
    orders: Counter[str] = Counter()
    for label, count in counts:
        orders[_AFTER_ORDERS.split(label)[0]] += count
    models = sorted(orders.items(), key=lambda pair: (-pair[1], pair[0]))
    rows = [(model, f"{count:,}") for model, count in models[:most]]
    if rest := models[most:]:
        rows.append((f"{len(rest):,} more", f"{sum(count for _, count in rest):,}"))
    return Table(("Orders of the best model", "Series"), rows)


def _counts(labels: Any, client: Any) -> Any:
    counts = labels.value_counts()
    if library_of(counts) == "polars":
        return counts.rows()
    return (counts.compute(scheduler=client) if library_of(counts) == "dask" else counts).items()


def _failures(run: Run) -> list[Block]:
    failed, table = run.tally.count("failed"), run.tables["failures"]
    if not failed:
        return []
    if library_of(table) == "dask":
        table = table.map_partitions(lambda part: part.head(_MOST_ROWS)).compute(scheduler=run.holder)
    head = table.head(_MOST_ROWS)
    rows = zip(*(head[name] for name in head.columns), strict=True)
    shown = f"; the first {_MOST_ROWS}" if failed > _MOST_ROWS else ""
    lines = [Words(f"{' / '.join(map(str, ids))}: {reason}") for *ids, reason in rows]
    return [Heading(f"{failed:,} series failed{shown}:"), *lines]
