"""The outcomes of a run so far, in an SQLite file: each block is stored whole or not at all, whenever the run dies."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import lagwise
from lagwise._base.errors import LagwiseError
from lagwise.jobs.panel.blocks import Outcome, from_bytes
from lagwise.jobs.panel.long_table import LongTable

_APPLICATION = 0x6C616777  # "lagw", in the file's header
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION};
    CREATE TABLE IF NOT EXISTS run (description TEXT);
    CREATE TABLE IF NOT EXISTS blocks (series INTEGER, texts TEXT, summaries BLOB, ticks BLOB, numbers BLOB);
    CREATE TABLE IF NOT EXISTS scratch (path TEXT);
    COMMIT;
"""


class Journal:
    def __init__(self, database: sqlite3.Connection, table: LongTable) -> None:
        self._database, self._table = database, table

    @property
    def done(self) -> int:
        """The number of series stored, which are the table's first."""
        return int(self._database.execute("SELECT TOTAL(series) FROM blocks").fetchone()[0])

    def begin(self, options: Mapping[str, Any], resume: bool) -> None:
        """Keeps what is stored if it is to be resumed, and came from the same data and options."""
        present = {"version": lagwise.__version__, "data": _digest(self._table)}
        present |= {name: repr(value) for name, value in options.items()}
        if resume and self.done:
            _refuse_changes(json.loads(self._database.execute("SELECT * FROM run").fetchone()[0]), present)
        with self._database as database:
            for (name,) in database.execute("SELECT * FROM scratch").fetchall():
                if Path(name).name.startswith(".lagwise-"):
                    Path(name).unlink(missing_ok=True)
            for emptied in ("scratch", "run") if resume else ("scratch", "run", "blocks"):
                database.execute(f"DELETE FROM {emptied}")
            database.execute("INSERT INTO run VALUES (?)", [json.dumps(present)])

    def add(self, outcome: Outcome) -> None:
        row = [len(outcome.texts), json.dumps(outcome.texts), *outcome.as_bytes()]
        with self._database as database:
            database.execute("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", row)

    def sweep_later(self, scratch: Path) -> None:
        """If the run is killed while it writes this file, the next one removes it."""
        with self._database as database:
            database.execute("INSERT INTO scratch VALUES (?)", [str(scratch)])

    def __iter__(self) -> Iterator[Outcome]:
        for _, texts, *buffers in self._database.execute("SELECT * FROM blocks ORDER BY rowid"):
            yield from_bytes(json.loads(texts), buffers, self._table.ticks.dtype)


@contextmanager
def journal_at(path: Path | None, table: LongTable) -> Iterator[Journal]:
    """Locked while the block runs, and removed if it succeeds or stored nothing. With no path it is temporary."""
    spent = False
    try:
        with closing(sqlite3.connect(path or "", timeout=0.5)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            marks = [database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "page_count")]
            if marks[0] != _APPLICATION and marks[1]:
                raise sqlite3.DatabaseError("it is some other database")
            database.executescript(_SCHEMA)
            journal = Journal(database, table)
            try:
                yield journal
                spent = True
            finally:
                spent = spent or not journal.done
    except sqlite3.Error as problem:
        raise _explained(path, problem) from None
    finally:
        if path and spent:
            with suppress(OSError):
                path.unlink()


def _explained(path: Path | None, problem: sqlite3.Error) -> LagwiseError:
    if "locked" in str(problem):
        return LagwiseError(f"Another run is using {path}. Wait for it to end, or choose another --output.")
    if isinstance(problem, sqlite3.OperationalError):
        place = path or "a temporary file"
        return LagwiseError(
            f"Cannot keep the run's progress in {place}: {problem}. Check the disk and the permissions."
        )
    return LagwiseError(f"{path} does not hold a run that can be resumed ({problem}). Remove it, and run again.")


def _digest(table: LongTable) -> str:
    digest = hashlib.sha256(repr((table.ids.tolist(), str(table.kind), sorted(table.faults.items()))).encode())
    for span in table.spans(1):
        block = table.block(span)
        for array in (block.ends, block.ticks, block.values):
            digest.update(array.tobytes())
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
