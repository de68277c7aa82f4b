"""The files of a batch run, written from its journal after the work."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.files import replacing
from lagwise.jobs.panel.axes import as_times
from lagwise.jobs.panel.blocks import SERIES, Outcome, Tally, joined
from lagwise.jobs.panel.tables import frame_of
from lagwise.storage.tables import STANDARD, Pieces, print_pieces, write_pieces

if TYPE_CHECKING:
    from lagwise.jobs.panel.columns import Columns
    from lagwise.jobs.panel.journal import Journal
    from lagwise.jobs.panel.long_table import LongTable

_ROWS_AT_ONCE = 100_000


class Stored(NamedTuple):
    """A finished run, whose tables may be too large to hold."""

    journal: Journal
    table: LongTable
    columns: Columns
    unread: Mapping[str, str]  # the failures that are not in the table, by id
    keys: pd.DataFrame | None = None  # by id: its parts, which become the last columns

    @property
    def tally(self) -> Tally:
        tally = self.journal.tally
        tally.add({"failed": len(self.unread)})
        return tally

    def failures(self) -> Iterator[tuple[str, str]]:
        """Each id and its reason."""
        for piece in self.pieces("failures"):
            yield from zip(piece[self.columns.ids[0]], piece["reason"], strict=True)

    def pieces(self, name: str) -> Iterator[pd.DataFrame]:
        """Of one table."""
        (id_column,) = self.columns.ids
        for number, outcome in enumerate(self._merged(name)):
            piece = frame_of(outcome.tables[name], self.table, self.columns)
            if name == "failures" and number == 0:
                unread = pd.DataFrame({id_column: list(self.unread), "reason": list(self.unread.values())}, dtype=str)
                piece = pd.concat([unread, piece], ignore_index=True)
            yield piece if self.keys is None else piece.join(self.keys, on=str(id_column), rsuffix="_")

    def write(self, paths: Mapping[str, str], files: ExitStack) -> None:
        """`paths` are by table. No file is replaced until `files` closes."""
        for name, path in paths.items():
            pieces = Pieces(self.pieces(name), str(self.columns.time), self._times(name))
            if path == STANDARD:
                print_pieces(pieces)
            else:
                scratch = files.enter_context(replacing(path))
                self.journal.sweep_later(scratch)
                write_pieces(scratch, pieces)

    def _times(self, name: str) -> pd.Index[int]:
        ticks = self.table.past.ticks[:0]
        for outcome in self._merged(name):
            ticks = np.union1d(ticks, outcome.tables[name].get("time", ticks))
        return as_times(ticks, self.table.kind)

    def _merged(self, name: str) -> Iterator[Outcome]:
        held, rows = [], 0
        for outcome in self.journal:
            held.append(outcome._replace(tables={name: outcome.tables[name]}))
            rows += len(outcome.tables[name][SERIES])
            if rows >= _ROWS_AT_ONCE:
                yield joined(held)
                held, rows = [], 0
        if held:
            yield joined(held)
