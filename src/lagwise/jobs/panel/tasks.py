"""What is done with each series of a block, and the tables that every task gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, cast

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.arima.effects import effects
from lagwise.jobs.panel.blocks import SERIES, Block, Outcome, Table, Tally
from lagwise.jobs.panel.members import Member, member_of
from lagwise.selection.estimation import estimated

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.arima.options import Options
    from lagwise.evaluation.redundant import Pruned
    from lagwise.forecast.model import Model
    from lagwise.selection.ensemble import Ensemble
    from lagwise.terms.data import Data

TIMES = ("time", "cutoff")  # the columns that hold ticks
Layout: TypeAlias = dict[
    str, dict[str, type | None]
]  # by table and column: int, float, object for text, None for ticks


class Result(NamedTuple):
    """Of one series."""

    tables: dict[str, Mapping[str, Any]]  # by table and column, a sequence; a table with no rows may be absent
    counted: list[str]  # the counts of the tally that it adds to
    sums: Mapping[str, float] = {}


class Task(Protocol):
    """It must pickle."""

    @property
    def fits(self) -> int:
        """About how many models a series needs."""

    @property
    def layout(self) -> Layout:
        """Of its own tables."""

    def __call__(self, member: Member) -> Result: ...


def layout_of(task: Task, regressors: bool) -> Layout:
    models: dict[str, type | None] = {"model": object, "period": float, "aicc": float, "n": int, "missing": int}
    return task.layout | {
        "models": models | {"left_out": object} if regressors else models,
        "events": {"time": None, "kind": object, "effect": float, "std_error": float},
        "failures": {"reason": object},
    }


def worked(task: Task, block: Block) -> Outcome:
    layout, tally = layout_of(task, bool(block.past.regressors)), Tally()
    found: dict[str, dict[int, Mapping[str, Any]]] = {name: {} for name in layout}
    counts: Counter[str] = Counter()
    for number, series in enumerate(block.span):
        result = _failed(block.faults[series]) if series in block.faults else _tried(task, block, number)
        for name, rows in result.tables.items():
            found[name][series] = rows
        counts.update(result.counted)
        tally.add(result.sums)
    tally.add(counts)
    tables = {name: _stacked(found[name], columns, block.past.ticks.dtype) for name, columns in layout.items()}
    return Outcome(block.span, tables, tally)


def described(fitted: Pruned, member: Member) -> Result:
    """The rows of the models and of the events, for the model of a whole series."""
    label, _, periods, aicc, has_events = fitted.model.summary
    used, left_out = fitted.model.data, fitted.left_out
    values = used.series.values
    missing = int(np.count_nonzero(np.isnan(values)))
    row = {"model": label, "period": min(periods or (1,)), "aicc": aicc, "n": len(values) - missing, "missing": missing}
    row["left_out"] = ", ".join(left_out)
    tables: dict[str, Mapping[str, Any]] = {"models": {name: [cell] for name, cell in row.items()}}
    if has_events:  # only then is the shown model worth its own search
        tables["events"] = _events(cast("Arima | Ensemble", fitted.model).best, member)
    remarks = {
        "gappy": missing and np.isnan(used.given.values).any(),
        "masked": used.regressors is not None and np.isnan(used.regressors[~np.isnan(used.given.values)]).any(),
        "pruned": left_out,
        "eventful": has_events,
    }
    return Result(tables, ["done", *(name for name, holds in remarks.items() if holds)])


def _events(model: Arima, member: Member) -> dict[str, Any]:
    found = [(each.event.position, each) for each in effects(model) if each.event]
    columns = {name: [getattr(each, name) for _, each in found] for name in ("kind", "effect", "std_error")}
    return {"time": member.ticks(np.array([position for position, _ in found], np.intp)), **columns}


def estimated_by(options: Options, data: Data) -> Model:
    """The model that `analyze` would make."""
    return estimated(options, data)[0]


def _tried(task: Task, block: Block, number: int) -> Result:
    try:
        return task(member_of(block, number))
    except LagwiseError as problem:
        return _failed(str(problem))
    except Exception as problem:  # one series must not end a run of millions
        return _failed(f"{type(problem).__name__}: {problem}. This is a fault in lagwise; please report it.")


def _failed(reason: str) -> Result:
    return Result({"failures": {"reason": [reason]}}, ["failed"])


def _stacked(found: dict[int, Mapping[str, Any]], columns: dict[str, type | None], tick_type: Any) -> Table:
    """`found` has the rows of each series that has any."""
    first = next(iter(columns))
    table = {SERIES: np.repeat(np.array(list(found), np.int32), [len(rows[first]) for rows in found.values()])}
    for name, kind in columns.items():
        kind = kind or tick_type
        table[name] = np.concatenate([np.empty(0, kind), *(np.asarray(rows[name], kind) for rows in found.values())])
    return table
