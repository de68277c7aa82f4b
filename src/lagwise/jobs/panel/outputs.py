"""The files of a batch run: checked before the work, and written from its journal after it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.files import replacing
from lagwise.jobs.panel.axes import as_times
from lagwise.jobs.panel.blocks import Outcome, joined
from lagwise.jobs.panel.journal import Journal
from lagwise.jobs.panel.long_table import Columns, LongTable
from lagwise.jobs.panel.tables import Tables, tables
from lagwise.jobs.panel.writing import check_format, is_parquet, write_csv, write_parquet

_ROWS_AT_ONCE = 100_000
_DEVICES = (Path("/dev"), Path("/dev/fd"))  # where a redirected stream looks like a file


class Outputs(NamedTuple):
    """Where each table goes. Forecasts with no file go to standard output, and the others nowhere."""

    forecasts: Path | None
    models: Path | None
    failures: Path | None

    @property
    def journal(self) -> Path | None:
        """Beside the forecasts, unless those go to a pipe or a device."""
        path = self.forecasts and self.forecasts.expanduser()
        if path is None or (path.exists() and not path.is_file()) or path.parent in _DEVICES:
            return None
        return path.with_name(path.name + ".resume")

    def check(self, source: str) -> None:
        """So that hours of work do not end in a file that cannot be written."""
        taken = {os.path.realpath(os.path.expanduser(source)): "the input"}
        for name, path in zip(self._fields, self, strict=True):
            if path is None:
                continue
            real = Path(os.path.realpath(path.expanduser()))
            if real.exists() and not (real.is_file() or real.is_dir()):
                continue
            if str(real) in taken:
                raise LagwiseError(f"{path} is also {taken[str(real)]}. Give the {name} a file of their own.")
            taken[str(real)] = f"the file of the {name}"
            if real.is_dir():
                raise LagwiseError(f"Cannot write {path}: it is a folder. Give a file name.")
            if not os.access(real.parent, os.W_OK):
                fault = "cannot be written to" if real.parent.exists() else "does not exist"
                raise LagwiseError(f"Cannot write {path}: the folder {path.parent} {fault}. Choose another place.")
            check_format(path)

    def write(self, journal: Journal, table: LongTable, unread: Mapping[str, str]) -> None:
        """No file is replaced until all are complete. `unread` has the failures that are not in `table`."""
        ticks = table.ticks[:0]
        for outcome in _merged(journal):
            ticks = np.union1d(ticks, outcome.ticks)
        times = as_times(ticks, table.kind)
        with ExitStack() as files:
            for name, path in zip(self._fields, self, strict=True):
                pieces = failures(journal, table, unread) if name == "failures" else _pieces(journal, table, name)
                if path is None:
                    if name == "forecasts":
                        write_csv(sys.stdout, pieces, times)
                    continue
                scratch = files.enter_context(replacing(path))
                journal.sweep_later(scratch)
                if is_parquet(path):
                    write_parquet(scratch, pieces)
                else:
                    with scratch.open("w", encoding="utf-8", errors="replace", newline="") as stream:
                        write_csv(stream, pieces, times)


def failures(journal: Journal, table: LongTable, unread: Mapping[str, str]) -> Iterator[pd.DataFrame]:
    yield pd.DataFrame({Columns().id_column: list(unread), "reason": list(unread.values())}, dtype=str)
    yield from _pieces(journal, table, "failures")


def _pieces(journal: Journal, table: LongTable, name: str) -> Iterator[pd.DataFrame]:
    first = 0
    for outcome in _merged(journal):
        ids = table.ids[first : first + len(outcome.texts)]
        first += len(ids)
        yield tables(outcome, ids, table.kind, Columns())[Tables._fields.index(name)]


def _merged(journal: Journal) -> Iterator[Outcome]:
    held, rows = [], 0
    for outcome in journal:
        held.append(outcome)
        rows += len(outcome.ticks) + len(outcome.texts)
        if rows >= _ROWS_AT_ONCE:
            yield joined(held, held[0].ticks.dtype)
            held, rows = [], 0
    if held:
        yield joined(held, held[0].ticks.dtype)
