"""From an outcome to pandas tables, under the user's names."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.axes import as_times
from lagwise.jobs.panel.blocks import SERIES, Outcome, Table
from lagwise.jobs.panel.tasks import TIMES, Task, layout_of

if TYPE_CHECKING:
    from lagwise.jobs.panel.columns import Columns
    from lagwise.jobs.panel.long_table import LongTable


def refuse_taken_names(task: Task, columns: Columns) -> None:
    """The events are a side result, so their columns give way instead."""
    for table, layout in layout_of(task, bool(columns.regressors)).items():
        names = [*columns.ids, *(_called(name, columns) for name in layout)]
        for name in names if table != "events" else ():
            if names.count(name) > 1:
                raise LagwiseError(f"The results have a column {name!r} of their own. Rename yours first.")


def frames_of(outcome: Outcome, source: LongTable, columns: Columns) -> dict[str, pd.DataFrame]:
    return {name: frame_of(table, source, columns) for name, table in outcome.tables.items()}


def frame_of(table: Table, source: LongTable, columns: Columns) -> pd.DataFrame:
    """It shares the outcome's memory."""
    cells: dict[Hashable, Any] = {name: ids.array.take(table[SERIES]) for name, ids in source.ids.items()}
    for name, column in table.items():
        if name in TIMES:
            cells[_called(name, columns)] = as_times(column, source.kind)
        elif name != SERIES:
            title = f"{name}_" if name in cells else _called(name, columns)
            cells[title] = pd.Series(column, dtype=str).array if column.dtype == object else column
    return pd.DataFrame(cells, copy=False)


def _called(name: str, columns: Columns) -> Hashable:
    return {"time": columns.time, "actual": columns.column}.get(name, name)
