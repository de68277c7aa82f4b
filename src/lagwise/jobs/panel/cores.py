"""Blocks on this machine's cores.

Selection holds the interpreter's lock for part of its time, so threads alone stop paying. A job that is large enough
runs one block at a time in this process and the others in worker processes, which start while the first is at work.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeAlias

from threadpoolctl import threadpool_limits

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._kernel.model import stop_when
from lagwise.jobs.panel.tasks import Task, worked

if TYPE_CHECKING:
    from lagwise.jobs.panel.blocks import Block, Outcome
    from lagwise.jobs.panel.long_table import LongTable

Work: TypeAlias = "Callable[[Block], Outcome]"

_MOST_WORKERS = 1024
_BLOCKS_PER_WORKER = 50  # so that the last block keeps the others waiting for a hundredth of the run
_FITS_FOR_PROCESSES = 500  # fewer are done on threads before a process has repaid its start
_FITS_PER_PROCESS = 100
_IDLE_SECONDS = 30  # that a worker waits for another job
_PATIENCE = 0.02  # seconds between looks at whether the workers have started
_STOP_PATIENCE = 0.25  # seconds for which a run that is stopped waits for a worker's block
_SERIAL_ALGEBRA = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_LIMITING = threading.Lock()  # held by the run that limits the linear algebra
_POOL_USERS: set[threading.Event] = set()  # the runs that share the worker processes, each known by its stop signal


def worker_count(workers: int | None) -> int:
    """By default the cores that this process may use, within a container's quota."""
    if workers is not None:
        return whole("workers", workers, 1, _MOST_WORKERS)
    from joblib import cpu_count

    return int(cpu_count())


def on_cores(task: Task, table: LongTable, workers: int, wanted: Sequence[range] | None) -> Generator[Outcome]:
    """The outcomes of the wanted series, in order."""
    spans = table.spans(_BLOCKS_PER_WORKER * workers, wanted, task.fits)
    fits = task.fits * sum(map(len, spans))
    processes = 0
    if fits >= _FITS_FOR_PROCESSES and not multiprocessing.current_process().daemon:  # a daemon may start none
        workers = min(workers, fits // _FITS_PER_PROCESS, len(spans))
        processes = workers - 1
    stopping = threading.Event()
    with (
        serial_algebra(),
        _shared(partial(worked, task), processes, table.block(range(0)), stopping) as run,
        # A spare thread for each process keeps its next block queued while this process is too busy to send one.
        ThreadPoolExecutor(workers + processes, "lagwise", stop_when, (stopping,)) as threads,
    ):
        outcomes: Any = threads.map(lambda span: run(table.block(span)), spans)
        try:
            yield from outcomes
        finally:  # after Ctrl-C, these cancel the blocks that have not begun, and end those that have
            outcomes.close()
            stopping.set()


@contextmanager
def serial_algebra() -> Iterator[None]:
    """The series fill the cores already. Threads of the linear algebra library would only fight them.

    The limit is the whole process's, and the thread that sets it must lift it. So a run that begins during another
    leaves it alone: it would take the other's limit for the original.
    """
    with ExitStack() as stack:
        if _LIMITING.acquire(blocking=False):
            stack.callback(_LIMITING.release)
            stack.enter_context(threadpool_limits(1, "blas"))
        yield


@contextmanager
def _shared(work: Work, processes: int, empty: Block, stopping: threading.Event) -> Iterator[Work]:
    """The same work, done in this process if no other thread is at it, and otherwise by a worker process.

    No block is sent before a worker has answered the empty one, so a slow start holds nothing up.
    """
    pool = _pool(processes, os.getpid()) if processes else None
    if pool is None:
        yield work
        return
    with _interrupts_held():
        try:
            started = pool.submit(work, empty)
        except BrokenExecutor:  # a worker was killed, in an earlier job or since
            _pool.cache_clear()
            pool = _pool(processes, os.getpid())
            started = pool.submit(work, empty)
    busy, abandoned = threading.Lock(), threading.Event()

    def sent(block: Block) -> Outcome:
        future: Future[Outcome] = pool.submit(work, block)
        while not wait([future], _STOP_PATIENCE).done:
            if stopping.is_set():
                abandoned.set()
                raise KeyboardInterrupt
        return future.result()

    def run(block: Block) -> Outcome:
        while not busy.acquire(timeout=0 if started.done() else _PATIENCE):
            if started.done():
                return sent(block)
        try:
            return work(block)
        finally:
            busy.release()

    _POOL_USERS.add(stopping)
    try:
        yield run
    except BrokenExecutor as problem:
        raise LagwiseError(
            "A worker process was killed, perhaps for lack of memory. Run again with fewer workers."
        ) from problem
    finally:
        _POOL_USERS.remove(stopping)
        if abandoned.is_set() and not _POOL_USERS:  # or the program could not end before the workers' blocks do
            _pool.cache_clear()
            pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes that start meanwhile inherit the hold, so Ctrl-C cannot end their imports in a traceback."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # whose start would lift the hold
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


@lru_cache(maxsize=1)
def _pool(processes: int, parent: int) -> Any:
    """Loky's processes, unlike those of the standard library, do not run the user's script again."""
    from joblib.externals.loky import ProcessPoolExecutor

    try:
        return ProcessPoolExecutor(
            processes, timeout=_IDLE_SECONDS, initializer=_serve, initargs=(parent,), env=_SERIAL_ALGEBRA
        )
    except (OSError, NotImplementedError):  # the system has no semaphores
        return None


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
