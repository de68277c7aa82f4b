"""`lagwise monitor` at work: the scores go to their table as they are made, and alarms are told as they come."""

import math
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from typing import Any

from lagwise._base.files import replacing
from lagwise.display.blocks import Block, Gap, Heading
from lagwise.display.terminal import plain, show
from lagwise.display.text.monitor import (
    alarm_view,
    baseline_view,
    by_column_view,
    monitoring_view,
    raised_view,
    verdict,
)
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.results import Monitoring, Monitorings
from lagwise.jobs.machine.tallies import RecordRow, Score
from lagwise.jobs.machine.watch import Watch
from lagwise.storage.tables import STANDARD, Pieces, print_pieces, write_pieces

_ROWS_AT_ONCE = 1024
_TYPED = (".parquet", ".pq", ".feather", ".arrow", ".xlsx")  # formats that have booleans and dates of their own


class Report:
    """The text for people: on standard output, unless JSON or CSV goes there. A stream's is written as it goes."""

    def __init__(self, *, is_live: bool, aside: bool) -> None:
        self.is_live, self._aside = is_live, aside

    def introduce(self, watch: Watch) -> None:
        if not self._aside:
            self._write(*baseline_view(watch.baseline, notes=False), Gap())

    def tell(self, alarm: Alarm) -> None:
        if self.is_live:
            self._write(*(raised_view(alarm) if alarm.ongoing else alarm_view(alarm)), Gap())

    def conclude(self, result: Monitoring | Monitorings) -> None:
        if isinstance(result, Monitorings):
            self._write(*by_column_view(result, notes=False))
        elif not self.is_live:
            self._write(*monitoring_view(result, notes=False))
        else:
            if result.alarms and result.alarms[-1].ongoing:
                self._write(*alarm_view(result.alarms[-1]), Gap())
            self._write(Heading(verdict(result)))

    def _write(self, *blocks: Block) -> None:
        if self._aside:
            print(plain(blocks), file=sys.stderr)
        else:
            show(blocks)
            sys.stdout.flush()


class Scoring:
    """Whatever ends the records early is kept in `stop`, so that the scores up to there are still written."""

    def __init__(self, watches: Mapping[str, Watch], report: Report) -> None:
        self._watches, self._report = watches, report
        self.stop: BaseException | None = None

    def run(self, output: str | None) -> None:
        with _stoppable() if threading.current_thread() is threading.main_thread() else nullcontext():
            if output is None:
                for _ in self._rows():
                    pass
            elif output == STANDARD:
                print_pieces(Pieces(_frames(self._rows(), 1 if self._report.is_live else _ROWS_AT_ONCE, typed=False)))
            else:
                with replacing(output) as scratch:
                    typed = Path(output).suffix.lower() in _TYPED
                    write_pieces(scratch, Pieces(_frames(self._rows(), _ROWS_AT_ONCE, typed=typed)))

    def _rows(self) -> Iterator[dict[str, Any]]:
        """Of the windows of a lone record, or else of the records."""
        try:
            for column, watch in self._watches.items():
                for event in watch.events():
                    if isinstance(event, Alarm):
                        self._report.tell(event)
                    elif isinstance(event, RecordRow if watch.source.several else Score):
                        row = event._asdict() | ({"column": column} if column else {})
                        if not (watch.dated or watch.source.several):
                            del row["time"]
                        yield row
                watch.require_scores()  # before any file is replaced
        except (Exception, KeyboardInterrupt) as stop:
            if not any(watch.judged for watch in self._watches.values()):
                raise
            self.stop = stop


def _frames(rows: Iterator[dict[str, Any]], size: int, *, typed: bool) -> Iterator[Any]:
    import pandas as pd

    while batch := list(islice(rows, size)):
        yield pd.DataFrame(batch if typed else list(map(_spelled, batch)))
        sys.stdout.flush()


def _spelled(row: dict[str, Any]) -> dict[str, Any]:
    """For text: no more digits than mean something."""
    spelled = dict(row, alarm=str(row["alarm"]).lower())
    for name, value in row.items():
        if isinstance(value, float) and math.isfinite(value):
            spelled[name] = float(f"{value:.12g}" if name == "start" else f"{value:.6g}")
    if row.get("time"):
        spelled["time"] = row["time"].isoformat()
    return spelled


@contextmanager
def _stoppable() -> Iterator[None]:
    """A request to end, or a hang-up, stops the work as Ctrl-C does. One that nohup ignores stays ignored."""
    names = (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))
    heeded = [name for name in names if signal.getsignal(name) == signal.SIG_DFL]
    for name in heeded:
        signal.signal(name, signal.default_int_handler)
    try:
        yield
    finally:
        for name in heeded:
            signal.signal(name, signal.SIG_DFL)
