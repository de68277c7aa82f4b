"""Blocks on a Dask cluster. Dask schedules the work, and repeats what a dead worker lost."""

from __future__ import annotations

import pkgutil
import reprlib
import sys
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import lagwise
from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise.jobs.panel.tasks import Task, worked

if TYPE_CHECKING:
    from lagwise.jobs.panel.blocks import Outcome
    from lagwise.jobs.panel.long_table import LongTable

_BLOCKS_PER_THREAD = 16
_AHEAD_PER_THREAD, _LEAST_AHEAD = 4, 64  # blocks sent before their turn, which keeps the scheduler's memory bounded
_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_LOOKS, _LOOKS_BEFORE_WARNING = 1.0, 4  # which leaves a killed worker time to be restarted


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise LagwiseError("A cluster needs Dask. Install it with: pip install 'dask[dataframe,distributed]'") from None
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
    with explained():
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


def on_cluster(task: Task, table: LongTable, client: Any, wanted: Sequence[range] | None) -> Generator[Outcome]:
    """The outcomes of the wanted series, in order."""
    sent: deque[Any] = deque()
    with explained():
        threads = threads_of(client)
        try:
            for number, span in enumerate(table.spans(_BLOCKS_PER_THREAD * threads, wanted, task.fits), 1):
                sent.append(client.submit(_work_on_block, Sealed((task, table.block(span))), pure=False))
                if number % _LEAST_AHEAD == 0:  # the cluster may have grown
                    threads = threads_of(client)
                while len(sent) > max(_AHEAD_PER_THREAD * threads, _LEAST_AHEAD):
                    yield awaited(sent.popleft(), client)
            while sent:
                yield awaited(sent.popleft(), client)
        finally:
            sent.clear()  # Dask cancels the tasks of futures that are dropped


def awaited(future: Any, client: Any) -> Any:
    """Its result. A cluster may regain workers, so one that has none is waited for, but not in silence."""
    answer: Future[Any] = Future()

    def fetch() -> None:  # on a thread, since Dask's own timeout can fail when it ends as the result arrives
        try:
            answer.set_result(future.result())
        except BaseException as problem:
            answer.set_exception(problem)

    threading.Thread(target=fetch, daemon=True).start()
    deserted = 0  # looks in a row that found no worker
    while not wait([answer], _SECONDS_BETWEEN_LOOKS).done:
        deserted = 0 if client.nthreads() else deserted + 1
        if deserted == _LOOKS_BEFORE_WARNING:
            warnings.warn(
                "The Dask cluster has no workers, so the run is waiting. Stop it with Ctrl-C, or start some with: "
                f"dask worker {client.scheduler.address}",
                LagwiseWarning,
                stacklevel=1,
            )
    return answer.result()


class Sealed:
    """Keeps Dask from searching a block for tasks and futures."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _work_on_block(job: Sealed) -> Outcome:
    return worked(*job.content)


def threads_of(client: Any) -> int:
    return max(int(sum(client.nthreads().values())), 1)


def default_client() -> Any:
    """The one that Dask itself would use, or None."""
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


@contextmanager
def explained() -> Iterator[None]:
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
