"""A task run over a user's table, wherever the table and the workers are."""

from __future__ import annotations

import reprlib
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.notes import Note
from lagwise.jobs.panel.blocks import Outcome, Tally, joined
from lagwise.jobs.panel.cluster import check_client, default_client, on_cluster
from lagwise.jobs.panel.cores import on_cores, worker_count
from lagwise.jobs.panel.frames import given, library_of
from lagwise.jobs.panel.long_table import LongTable, long_table
from lagwise.jobs.panel.partitions import on_partitions
from lagwise.jobs.panel.tables import frames_of, refuse_taken_names

if TYPE_CHECKING:
    from lagwise.jobs.panel.columns import Columns
    from lagwise.jobs.panel.tasks import Task

Progress = Callable[[int, int], object]


class Run(NamedTuple):
    tables: dict[str, Any]  # in the library that the user's table came from
    tally: Tally
    notes: list[Note]
    holder: Any  # the client of the cluster that holds the tables, if one does


def run(
    task: Task, frame: Any, future: Any, columns: Columns, workers: int | None, client: Any, progress: Progress | None
) -> Run:
    if progress is not None and not callable(progress):
        raise LagwiseError(f"progress must be a function of (done, total), not {reprlib.repr(progress)}. Try print.")
    if client is not None:
        if workers is not None:
            raise LagwiseError("workers counts this machine's cores, and client names a cluster. Give one of them.")
        check_client(client)
    cores, report, holder = worker_count(workers), progress or (lambda done, total: None), None
    frame, future, others, returned = given(frame, future, columns)
    refuse_taken_names(task, columns)
    if library_of(frame) == "dask":
        holder = client or default_client()
        tables, tally = on_partitions(task, frame, future, columns, holder, cores, report)
    else:
        table = long_table(frame, columns, future)
        outcome = _whole(task, table, client, cores, report) if len(table) else Outcome(range(0), {}, Tally())
        tables, tally = frames_of(outcome, table, columns), outcome.tally
    if not tally["done"] + tally["failed"]:
        raise LagwiseError("The table has no rows. Give it a row for each series and time.")
    if not tally["done"]:
        warnings.warn("No series could be forecast. See .failures for the reasons.", LagwiseWarning, stacklevel=3)
    notes = [Note("many.unused", column=columns.column, others=others)] if others else []
    return Run({name: returned(each) for name, each in tables.items()}, tally, notes + notes_on(tally), holder)


def outcomes(
    task: Task, table: LongTable, client: Any, workers: int, wanted: Sequence[range] | None = None
) -> Generator[Outcome]:
    """Of all the series or the wanted ones, in order. Closing the generator stops the work."""
    return on_cores(task, table, workers, wanted) if client is None else on_cluster(task, table, client, wanted)


def notes_on(tally: Tally) -> list[Note]:
    notes = [
        Note("many.gappy", series=tally.count("gappy")),
        Note("many.pruned", series=tally.count("pruned")),
        Note("many.masked", series=tally.count("masked")),
        Note("many.new_category", series=tally.count("new category")),
        Note("many.eventful", series=tally.count("eventful")),
        Note("many.left_over", series=tally.count("left over")),
        Note("many.thinned", series=tally.count("thinned")),
        Note("many.unscaled", series=tally.count("unscaled")),
    ]
    notes = [note for note in notes if note.facts["series"]]
    return [*notes, Note("backtest.known_regressors")] if tally["foreseen"] else notes


def _whole(task: Task, table: LongTable, client: Any, workers: int, report: Progress) -> Outcome:
    parts = []
    with closing(outcomes(task, table, client, workers)) as arriving:
        for outcome in arriving:
            parts.append(outcome)
            report(outcome.span.stop, len(table))
    return joined(parts)
