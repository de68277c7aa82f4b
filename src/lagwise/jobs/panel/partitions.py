"""A Dask DataFrame, shuffled by id and worked on where it lies. The results stay there too."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lagwise.jobs.panel.blocks import Tally, joined
from lagwise.jobs.panel.cluster import Sealed, awaited, explained, threads_of
from lagwise.jobs.panel.cores import serial_algebra
from lagwise.jobs.panel.frames import library_of
from lagwise.jobs.panel.long_table import long_table
from lagwise.jobs.panel.tables import frames_of
from lagwise.jobs.panel.tasks import Task, worked

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.jobs.panel.columns import Columns

_PARTITIONS_PER_THREAD = 4


def on_partitions(
    task: Task,
    frame: Any,
    future: Any,
    columns: Columns,
    client: Any,
    workers: int,
    report: Callable[[int, int], object],
) -> tuple[dict[str, Any], Tally]:
    """Dask DataFrames by name. `future` is None, a pandas table for all partitions, or a Dask one with all the ids."""
    import dask
    import dask.dataframe

    api: Any = dask
    shapes, total = _worked(task, columns, api.dataframe.utils.make_meta(frame), None)  # which checks the types
    count = max(frame.npartitions, _PARTITIONS_PER_THREAD * (threads_of(client) if client else workers))
    parts = _shuffled(frame[columns.used], columns, count)
    if library_of(future) == "dask":
        futures = _shuffled(future, columns, count)
    else:
        futures = [api.delayed(future, traverse=False)] * count
    work = api.delayed(_partition_task)
    results = [work(Sealed((task, columns)), *pair) for pair in zip(parts, futures, strict=True)]
    with explained():
        if client:
            results, reports = client.persist(results), []
            for arriving in client.compute([result[1] for result in results]):
                reports.append(awaited(arriving, client))
                report(len(reports), count)
        else:
            with serial_algebra():
                results = api.persist(*results, num_workers=workers)
            reports = api.compute(*(result[1] for result in results))
            report(count, count)
    for tally, heads in reports:
        total.add(tally)
        shapes = heads if tally["done"] else shapes
    return {
        name: api.dataframe.from_delayed([result[0][name] for result in results], meta=shape, verify_meta=False)
        for name, shape in shapes.items()
    }, total


def _shuffled(frame: Any, columns: Columns, count: int) -> list[Any]:
    return list(frame.shuffle(on=list(columns.ids), npartitions=count, ignore_index=True).to_delayed())


def _partition_task(
    plan: Sealed, frame: pd.DataFrame, future: pd.DataFrame | None
) -> tuple[dict[str, pd.DataFrame], tuple[Tally, dict[str, pd.DataFrame]]]:
    task, columns = plan.content
    tables, tally = _worked(task, columns, frame, future)
    return tables, (tally, {name: table.head(0).copy() for name, table in tables.items()})


def _worked(
    task: Task, columns: Columns, frame: pd.DataFrame, future: pd.DataFrame | None
) -> tuple[dict[str, pd.DataFrame], Tally]:
    table = long_table(frame, columns, future)
    outcome = joined(worked(task, table.block(span)) for span in table.spans(1) or [range(0)])
    return frames_of(outcome, table, columns), outcome.tally
