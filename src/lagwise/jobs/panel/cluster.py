"""Blocks on a Dask cluster, and Dask DataFrames. Dask schedules the work, and repeats what a dead worker lost."""

from __future__ import annotations

import pkgutil
import reprlib
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import lagwise
from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.blocks import joined
from lagwise.jobs.panel.cores import serial_algebra
from lagwise.jobs.panel.long_table import Columns, LongTable, long_table
from lagwise.jobs.panel.tables import Tables, Tally, tables, tally

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.jobs.panel.blocks import Forecaster, Outcome

_BLOCKS_PER_THREAD = 16
_AHEAD_PER_THREAD, _LEAST_AHEAD = 4, 64  # blocks sent before their turn, which keeps the scheduler's memory bounded
_SECONDS_TO_CONNECT = 10


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise LagwiseError("A cluster needs Dask. Install it with: pip install 'lagwise[dask]'") from None
    return distributed


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler. Dask's own setting for the time to wait, if the user made one, comes first."""
    distributed = _distributed()
    from dask import config

    setting = "distributed.comm.timeouts.connect"
    own = config.get(setting) != config.get(setting, config=config.merge(*config.defaults))
    try:
        _, port = distributed.comm.get_address_host_port(address)  # a client with a malformed one hangs as it closes
        if not 0 < port < 2**16:
            raise ValueError("ports run from 1 to 65535")
        client = distributed.Client(
            address, timeout=config.get(setting) if own else _SECONDS_TO_CONNECT, set_as_default=False
        )
    except (OSError, ValueError, RuntimeError, TypeError) as problem:
        raise LagwiseError(
            f"Cannot reach a Dask scheduler at {address} ({problem}). "
            "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
        ) from None
    with client:
        yield client


def check_client(client: Any) -> None:
    """Every machine must run this version, or a series' forecast would depend on where it landed."""
    if "distributed" not in sys.modules or not isinstance(client, _distributed().Client):
        _distributed()
        raise LagwiseError(
            f"client must be a dask.distributed.Client, not {reprlib.repr(client)}. Pass Client(address)."
        )
    if client.status != "running" or client.asynchronous:
        state = "asynchronous" if client.status == "running" else client.status
        raise LagwiseError(f"The Dask client is {state}. Pass a new one, as in Client(address).")
    question = (pkgutil.resolve_name, "lagwise:__version__")  # which a machine without lagwise can still read
    with _explained():
        versions = client.run(*question, on_error="return")
        try:
            versions["the scheduler"] = client.run_on_scheduler(*question)
        except ImportError as problem:
            versions["the scheduler"] = problem
    for machine, version in versions.items():
        if isinstance(version, ImportError | str) and version != lagwise.__version__:
            has = f"lagwise {version}" if isinstance(version, str) else "no lagwise"
            raise LagwiseError(
                f"On the cluster, {machine} has {has}. Install lagwise {lagwise.__version__} on every machine."
            )


def on_cluster(forecaster: Forecaster, table: LongTable, client: Any, first: int = 0) -> Generator[Outcome]:
    """The outcomes of the series from `first` on, in order."""
    sent: deque[Any] = deque()
    with _explained():
        threads = _threads(client)
        try:
            for number, span in enumerate(table.spans(_BLOCKS_PER_THREAD * threads, first), 1):
                sent.append(client.submit(_forecast_block, forecaster, _Sealed(table.block(span)), pure=False))
                if number % _LEAST_AHEAD == 0:  # the cluster may have grown
                    threads = _threads(client)
                while len(sent) > max(_AHEAD_PER_THREAD * threads, _LEAST_AHEAD):
                    yield sent.popleft().result()
            while sent:
                yield sent.popleft().result()
        finally:
            sent.clear()  # Dask cancels the tasks of futures that are dropped


class _Sealed:
    """Keeps Dask from searching a block for tasks and futures."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _forecast_block(forecaster: Forecaster, block: _Sealed) -> Outcome:
    return forecaster(block.content)


def _threads(client: Any) -> int:
    return max(int(sum(client.nthreads().values())), 1)


def on_partitions(
    forecaster: Forecaster,
    frame: Any,
    columns: Columns,
    client: Any,
    workers: int,
    report: Callable[[int, int], object],
) -> tuple[Tables, Tally]:
    """Shuffles a Dask DataFrame by id and forecasts each partition where it lies. The tables stay there too."""
    import dask
    import dask.dataframe

    api: Any = dask
    empty, _ = _forecast_partition(forecaster, columns, frame._meta)  # which also checks the columns' types
    count = max(frame.npartitions, 4 * (_threads(client) if client else workers))
    shuffled = frame[list(columns)].shuffle(on=[columns.id_column], npartitions=count, ignore_index=True)
    results = [api.delayed(_partition_task)(forecaster, _Sealed(columns), part) for part in shuffled.to_delayed()]
    with _explained():
        if client:
            results = client.persist(results)
            arriving = client.compute([result[1] for result in results])
            for done, _ in enumerate(_distributed().as_completed(arriving, loop=client.loop), 1):
                report(done, len(results))
            reports = client.gather(arriving)
        else:
            with serial_algebra():
                results = api.persist(*results, num_workers=workers)
            reports = api.compute(*(result[1] for result in results))
            report(len(results), len(results))
    total, shapes = Tally(), empty
    for found, heads in reports:
        total, shapes = total.plus(found), heads if found.forecast else shapes
    gathered = [
        api.dataframe.from_delayed([result[0][which] for result in results], meta=shape, verify_meta=False)
        for which, shape in enumerate(shapes)
    ]
    return Tables(*gathered), total


def default_client() -> Any:
    """The one that Dask itself would use, or None."""
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _partition_task(
    forecaster: Forecaster, columns: _Sealed, frame: pd.DataFrame
) -> tuple[Tables, tuple[Tally, Tables]]:
    found, counts = _forecast_partition(forecaster, columns.content, frame)
    return found, (counts, Tables(*(table.head(0).copy() for table in found)))


def _forecast_partition(forecaster: Forecaster, columns: Columns, frame: pd.DataFrame) -> tuple[Tables, Tally]:
    table = long_table(frame, columns)
    outcome = joined((forecaster(table.block(span)) for span in table.spans(1)), table.ticks.dtype)
    return tables(outcome, table.ids, table.kind, columns), tally(outcome)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as problem:
        distributed = sys.modules.get("distributed")
        if distributed and isinstance(problem, distributed.KilledWorker):
            raise LagwiseError(
                "Dask's workers died again and again on the same series, perhaps for lack of memory. Give them more."
            ) from problem
        lost = (
            (CancelledError, distributed.comm.CommClosedError, distributed.client.ClosedClientError)
            if distributed
            else ()
        )
        if isinstance(problem, lost):
            raise LagwiseError(
                "The Dask scheduler was lost, or cancelled the work. Check the cluster, and run again."
            ) from problem
        raise
