"""`forecast_many`: a forecast for every series of a long table."""

from __future__ import annotations

import reprlib
import warnings
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.shown import Shown
from lagwise.arima.options import options_of, refuse_unsearchable
from lagwise.jobs.panel.blocks import Forecaster, Outcome, joined
from lagwise.jobs.panel.cluster import check_client, default_client, on_cluster, on_partitions
from lagwise.jobs.panel.cores import on_cores, worker_count
from lagwise.jobs.panel.frames import given, library_of
from lagwise.jobs.panel.long_table import Columns, LongTable, long_table
from lagwise.jobs.panel.tables import Tables, Tally, tables, tally
from lagwise.selection.estimation import chosen

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.arima.options import Sinusoids


@dataclass(frozen=True, eq=False, repr=False)
class ManyForecasts(Shown):
    """What `lagwise.forecast_many` returns. The tables are of polars or Dask if the input was, and otherwise of pandas.

    Attributes:
        forecasts: A row for each series and step: the id, the time, mean, median, lower and upper.
        models: A row for each series that was forecast: the id, model, period, aicc, n and missing.
        failures: A row for each series that was not: the id and the reason.
        level: That of the interval from lower to upper.
    """

    forecasts: Any
    models: Any
    failures: Any
    level: float
    notes: tuple[str, ...]
    _tally: Tally
    _holder: Any  # the client of the cluster that holds the tables, if one does

    def __repr__(self) -> str:
        return f"<ManyForecasts: {self._tally.forecast:,} series forecast, {self._tally.failed:,} failed>"


def forecast_many(
    frame: Any,
    horizon: int | None = None,
    *,
    level: float = 0.95,
    id_column: Hashable = "unique_id",
    time: Hashable = "ds",
    column: Hashable = "y",
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    backlog: bool = False,
    workers: int | None = None,
    client: Any = None,
    progress: Callable[[int, int], object] | None = None,
) -> ManyForecasts:
    """Forecasts each series of a long table, exactly as `lagwise.select(series).forecast(horizon)` would alone.

    A series that cannot be forecast is listed in `.failures`, and the others go on. The options from `period` to
    `backlog` are those of `lagwise.select`, and apply to every series.

    Args:
        frame: A pandas, polars, Arrow or Dask table with a row for each series and time, in any order.
        horizon: The number of steps. By default, one that suits each series' frequency.
        level: The probability of the interval.
        id_column: The column that names the series.
        time: The column of dates or numbers. Those that are absent within a series are missing values.
        column: The column of values.
        workers: The number of cores to use. By default, all.
        client: A `dask.distributed.Client`, to run on its cluster.
        progress: Called with the number of series done and their total; for a Dask table, of partitions.
    """
    options = options_of(locals())
    refuse_unsearchable(options)
    forecaster = Forecaster(partial(chosen, options), horizon, level)
    if progress is not None and not callable(progress):
        raise LagwiseError(f"progress must be a function of (done, total), not {reprlib.repr(progress)}. Try print.")
    if client is not None:
        if workers is not None:
            raise LagwiseError("workers counts this machine's cores, and client names a cluster. Give one of them.")
        check_client(client)
    columns, report = Columns(id_column, time, column), progress or (lambda done, total: None)
    frame, others, returned = given(frame, columns)
    holder = None
    if library_of(frame) == "dask":
        holder = client or default_client()
        found, counts = on_partitions(forecaster, frame, columns, holder, worker_count(workers), report)
    else:
        found, counts = _in_memory(forecaster, frame, columns, client, worker_count(workers), report)
    if not counts.forecast + counts.failed:
        raise LagwiseError("The table has no rows. Give it a row for each series and time.")
    if not counts.forecast:
        warnings.warn("No series could be forecast. See .failures for the reasons.", LagwiseWarning, stacklevel=2)
    unused = [f"Only {column!r} is modelled; the table's {reprlib.repr(others)[1:-1]} went unused."] * bool(others)
    forecasts, models, failures = map(returned, found)
    return ManyForecasts(forecasts, models, failures, forecaster.level, (*unused, *notes_on(counts)), counts, holder)


def outcomes(forecaster: Forecaster, table: LongTable, client: Any, workers: int, first: int = 0) -> Generator[Outcome]:
    """Of the series from `first` on, in order. Closing the generator stops the work."""
    return (
        on_cores(forecaster, table, workers, first) if client is None else on_cluster(forecaster, table, client, first)
    )


def notes_on(counts: Tally) -> list[str]:
    notes = {
        f"Missing values or absent times were taken as gaps, not as zeros, in {counts.gappy:,} series.": counts.gappy,
        f"Negative forecasts or bounds were cut to 0 in {counts.cut:,} series of counts.": counts.cut,
    }
    return [note for note, count in notes.items() if count]


def _in_memory(
    forecaster: Forecaster,
    frame: pd.DataFrame,
    columns: Columns,
    client: Any,
    workers: int,
    report: Callable[[int, int], object],
) -> tuple[Tables, Tally]:
    table = long_table(frame, columns)

    def reported(arriving: Iterable[Outcome]) -> Iterator[Outcome]:
        done = 0
        for outcome in arriving:
            done += len(outcome.texts)
            report(done, len(table.ids))
            yield outcome

    with closing(outcomes(forecaster, table, client, workers)) as arriving:
        whole = joined(reported(arriving), table.ticks.dtype)
    return tables(whole, table.ids, table.kind, columns), tally(whole)
