"""The outcomes of a run so far, on disk. A block that is cut short or damaged there counts as not done."""

from __future__ import annotations

import hashlib
import json
import mmap
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

import lagwise
from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.blocks import Outcome, Table, Tally
from lagwise.jobs.panel.records import MARK, Record, append, body_of, sound_records

if TYPE_CHECKING:
    from lagwise.jobs.panel.long_table import LongTable

# How a file with no sound record begins if it is still ours: a record's mark, zeros, or the first release's SQLite.
_OURS = re.compile(re.escape(MARK) + rb"|\0{8}|SQLite format 3.{53}lagw", re.DOTALL)


class Journal:
    """Its records are a description of the run, the blocks, and the names of scratch files."""

    def __init__(self, file: IO[bytes], name: str, table: LongTable) -> None:
        self._file, self._name, self._table, self._run = file, name, table, ""
        self._records: list[Record] = []
        self.damaged = False
        if size := os.fstat(file.fileno()).st_size:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                sound = list(sound_records(content))
                if not sound and not _OURS.match(content[:72]):
                    raise LagwiseError(f"{name} does not hold a run that can be resumed. Remove it, and run again.")
            self._records = [record for record, _ in sound]
            self.damaged = sum(length for _, length in sound) < size

    @property
    def done(self) -> int:
        """The number of series stored."""
        return sum(len(range(*record.facts["span"])) for record in self._blocks())

    @property
    def missing(self) -> list[range]:
        """The series that are not stored."""
        edges = [0, *(edge for record in self._blocks() for edge in record.facts["span"]), len(self._table)]
        return [range(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]

    @property
    def tally(self) -> Tally:
        total = Tally()
        for record in self._blocks():
            total.add(_tally(record))
        return total

    def begin(self, options: Mapping[str, Any], resume: bool) -> None:
        """Keeps what is stored if it is to be resumed, and came from the same data and options."""
        present = {"version": lagwise.__version__, "data": _digest(self._table)}
        present |= {name: repr(value) for name, value in options.items()}
        self._run = hashlib.sha256(json.dumps(present).encode()).hexdigest()
        for record in self._records:
            if resume and self.done and "description" in record.facts:
                _refuse_changes(record.facts["description"], present)
        for record in self._records:
            if (scratch := Path(record.facts.get("scratch", ""))).name.startswith(".lagwise-"):
                scratch.unlink(missing_ok=True)
        self._records = [record for record in self._blocks() if resume and record.facts["run"] == self._run]
        with _explained(self._name):
            if not self._records:
                self._file.truncate(0)
            append(self._file, {"description": present})

    def add(self, outcome: Outcome) -> None:
        tally = {name: str(amount) for name, amount in outcome.tally.items()}
        facts = {"run": self._run, "span": [outcome.span.start, outcome.span.stop], "tally": tally}
        with _explained(self._name):
            self._records.append(append(self._file, facts, _packed(outcome.tables)))

    def sweep_later(self, scratch: Path) -> None:
        """If the run is killed while it writes this file, the next one removes it."""
        with _explained(self._name):
            append(self._file, {"scratch": str(scratch)})

    def __iter__(self) -> Iterator[Outcome]:
        for record in self._blocks():
            yield Outcome(range(*record.facts["span"]), _unpacked(body_of(self._file, record)), _tally(record))

    def _blocks(self) -> list[Record]:
        return sorted(
            (record for record in self._records if "span" in record.facts), key=lambda each: each.facts["span"]
        )


@contextmanager
def journal_at(path: Path | None, table: LongTable) -> Iterator[Journal]:
    """Locked while the block runs, and removed if it succeeds or stored nothing. With no path it is temporary."""
    name, spent = str(path or "a temporary file"), False
    try:
        with ExitStack() as stack:
            with _explained(name):
                file = stack.enter_context(path.open("a+b") if path else tempfile.TemporaryFile())  # noqa: SIM115
                _lock(file, name)
                journal = Journal(file, name, table)
            try:
                yield journal
                spent = True
            finally:
                spent = spent or not journal.done
                with suppress(OSError):  # on a full disk, closing fails again at what could not be written
                    file.close()
    finally:
        if path and spent:
            with suppress(OSError):
                path.unlink()


def _lock(file: IO[bytes], name: str) -> None:
    """Until the file is closed, or the process dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise LagwiseError(f"Another run is using {name}. Wait for it to end, or choose another --output.") from None


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as problem:
        raise LagwiseError(
            f"Cannot keep the run's progress in {name}: {problem.strerror}. Check the disk and the permissions."
        ) from None


def _tally(record: Record) -> Tally:
    return Tally({name: Fraction(amount) for name, amount in record.facts["tally"].items()})


def _packed(tables: dict[str, Table]) -> bytes:
    """A line of JSON, with each column's texts or else its dtype and length, and then the bytes of the numbers."""
    shapes = {
        name: {
            title: column.tolist() if column.dtype == object else {"dtype": column.dtype.str, "count": len(column)}
            for title, column in table.items()
        }
        for name, table in tables.items()
    }
    numbers = (column.tobytes() for table in tables.values() for column in table.values() if column.dtype != object)
    return b"".join([json.dumps(shapes).encode(), b"\n", *numbers])


def _unpacked(body: bytes) -> dict[str, Table]:
    line, _, numbers = body.partition(b"\n")
    tables, offset = json.loads(line), 0
    for table in tables.values():
        for title, shape in table.items():
            if isinstance(shape, list):
                table[title] = np.array(shape, object)
            else:
                table[title] = np.frombuffer(numbers, offset=offset, **shape)
                offset += table[title].nbytes
    return dict(tables)


def _digest(table: LongTable) -> str:
    digest = hashlib.sha256(
        repr((table.ids.to_numpy().tolist(), str(table.kind), sorted(table.faults.items()))).encode()
    )
    for span in table.spans(1):
        block = table.block(span)
        for rows in filter(None, (block.past, block.future)):
            for column in (rows.lengths, rows.ticks, rows.values, *rows.regressors.values()):
                cells = np.asarray(column)
                digest.update(repr(cells.tolist()).encode() if cells.dtype == object else cells.tobytes())
    return digest.hexdigest()


def _refuse_changes(stored: dict[str, str], present: dict[str, str]) -> None:
    changed = [name for name in present if stored.get(name) != present[name]]
    options = [name for name in changed if name not in ("version", "data")]
    if "version" in changed:
        why = f"it was made by lagwise {stored.get('version')}, and this is {present['version']}"
    elif options:
        listed = "; ".join(f"{name} was {stored.get(name)}, and is now {present[name]}" for name in options)
        why = f"the options have changed ({listed.replace('None', 'not given')})"
    elif changed:
        why = "the input has changed"
    else:
        return
    raise LagwiseError(
        f"Cannot resume the interrupted run: {why}. Undo the change, or leave out --resume to start again."
    )
