"""`lagwise monitor`: a machine's signal against its healthy baseline."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from lagwise._base.errors import LagwiseError
from lagwise.cli.groups import grouped
from lagwise.cli.options import option, switch
from lagwise.cli.places import STANDARD, check_places, say_written, writing
from lagwise.display.blocks import Block, Gap, Heading

if TYPE_CHECKING:
    from lagwise.jobs.machine.baseline import Baseline
    from lagwise.jobs.machine.monitoring import Watch
    from lagwise.jobs.machine.results import Alarm, Monitoring, Score
    from lagwise.reading.signal import Signal

ALARM = 1


@dataclass(frozen=True)
class Sampling:
    rate: Annotated[float | None, option("--rate", "HZ", "Samples a second, if a record does not say.")] = None
    column: Annotated[
        str | None, option("--column", "COLUMN", "The values, by name or by number from 1; or a WAV channel.")
    ] = None
    time: Annotated[str | None, option("--time", "COLUMN", "The times, in seconds or as dates; or 'none'.")] = None

    def open(self, file: str) -> "Signal":
        from lagwise.jobs.machine.windows import as_signal

        return as_signal(file, self.rate, self.column, self.time)


@dataclass(frozen=True)
class Learning:
    window: Annotated[
        float | None, option("--window", "SECONDS", "A window's length.  [default: 0.1, or 1024 samples if more]")
    ] = None
    order: Annotated[int | None, option("--order", "N", "The autoregression's order.  [default: by AIC]")] = None


@dataclass(frozen=True)
class Outputs:
    save: Annotated[str | None, option("--save", "FILE", "Save the baseline as JSON, for --baseline.")] = None
    output: Annotated[
        str | None, option("--output", "FILE", "Write each window's score as CSV; - for standard output.")
    ] = None
    plot: Annotated[str | None, option("--plot", "FILE", "Draw the result: .png, .svg or .pdf.")] = None
    json: Annotated[bool, switch("--json", "Print one JSON object, when the record ends.")] = False

    @property
    def paths(self) -> dict[str, str | None]:
        return {"--save": self.save, "--output": self.output, "--plot": self.plot}


@grouped
def command(
    *,
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="The record to score: text, gzip, WAV or a table; - for standard input."),
    ] = None,
    baseline: Annotated[str, option("--baseline", "FILE", "A healthy record to learn from, or a saved baseline.")],
    sampling: Sampling,
    learning: Learning,
    threshold: Annotated[
        float, option("--threshold", "SCORE", "A window alarms above this score.  [default: 1]")
    ] = 1.0,
    outputs: Outputs,
) -> None:
    """Watch a machine's signal against its healthy baseline.

    The exit status is 0 with no alarm, 1 with an alarm, and 2 on bad input. Without FILE, it shows the baseline.

    \b
    Examples:
      lagwise monitor today.wav --baseline healthy.wav --plot today.png
      lagwise monitor --baseline healthy.csv --rate 48000 --save pump.json
      sensor | lagwise monitor - --baseline pump.json
    """
    _check(file, baseline, outputs)
    healthy = _baseline(baseline, sampling, learning)
    if outputs.save is not None:
        healthy.save(outputs.save)
    if file is None:
        _describe(healthy, outputs)
    alarmed = file is not None and _score(file, healthy, sampling, threshold, outputs).alarms
    say_written(outputs.paths)
    if alarmed:
        raise typer.Exit(ALARM)


def _check(file: str | None, baseline: str, outputs: Outputs) -> None:
    if file == baseline == STANDARD:
        raise LagwiseError("Standard input cannot be both the record and the baseline. Put one of them in a file.")
    if file is not None and _is_saved(file):
        raise LagwiseError(f"{file} is a saved result, not a record. Give a saved baseline after --baseline.")
    if outputs.output is not None and file is None:
        raise LagwiseError("--output writes the scores of a record, but no FILE is given. A baseline takes --save.")
    check_places(outputs.paths, {"the input": file, "--baseline": baseline}, json=outputs.json)


def _baseline(source: str, sampling: Sampling, learning: Learning) -> "Baseline":
    from lagwise.jobs.machine.baseline import BASELINE
    from lagwise.jobs.machine.learning import learn
    from lagwise.storage import envelope as stored

    if not _is_saved(source):
        baseline = learn(sampling.open(source), learning.window, learning.order)
    elif learning != Learning():
        raise LagwiseError(f"{source} is a saved baseline, whose window and order are fixed. Learn a new one instead.")
    else:
        baseline = stored.load(source, BASELINE)
    _say(baseline.notes)
    return baseline


def _is_saved(source: str) -> bool:
    """A saved result is JSON that names lagwise. A pipe is taken for a record, since a look would use it up."""
    path = Path(source).expanduser()
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(2**20)
    except OSError:
        return False
    return start.lstrip().startswith(b"{") and b'"lagwise.' in start


def _describe(baseline: "Baseline", outputs: Outputs) -> None:
    from lagwise.display.terminal import show, show_json
    from lagwise.display.text.monitor import baseline_view
    from lagwise.jobs.machine.results import baseline_data

    _plot(baseline, outputs.plot)
    if outputs.json:
        show_json({"baseline": baseline_data(baseline)})
    else:
        show(baseline_view(baseline, notes=False))


def _score(file: str, baseline: "Baseline", sampling: Sampling, threshold: float, outputs: Outputs) -> "Monitoring":
    from lagwise.jobs.machine.monitoring import Watch

    is_live = file == STANDARD or (os.path.exists(file) and not os.path.isfile(file))
    watch = Watch(sampling.open(file), baseline, threshold)
    _say(watch.opening_notes)
    report = _Report(baseline, outputs, is_live)
    with _csv(outputs.output) as rows:
        finished = _follow(watch, rows, report)
        result = watch.result()
    _plot(result, outputs.plot)
    _say(result.notes[len(watch.opening_notes) :])
    report.conclude(result)
    if not finished:
        raise KeyboardInterrupt
    return result


def _follow(watch: "Watch", rows: TextIO | None, report: "_Report") -> bool:
    """Whether the record came to its end. Stopping a stream is how it ends, so what was scored is still reported."""
    from lagwise.jobs.machine.results import Score

    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if report.is_live else None
    try:
        for event in watch.events():
            if not isinstance(event, Score):
                report.tell(event)
            elif rows:
                print(_row(event), file=rows, flush=report.is_live)
    except KeyboardInterrupt:
        if not (report.is_live and watch.judged):
            raise
        return False
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)
    return True


class _Report:
    """The text for people: on standard output, unless JSON or CSV goes there. A stream's is written as it goes."""

    def __init__(self, baseline: "Baseline", outputs: Outputs, is_live: bool) -> None:
        self.is_live, self._json, self._aside = is_live, outputs.json, outputs.json or outputs.output == STANDARD
        self._baseline = baseline
        if is_live:
            self._introduce()

    def tell(self, alarm: "Alarm") -> None:
        from lagwise.display.text.monitor import alarm_view, raised_view

        if self.is_live:
            self._write(raised_view(alarm) if alarm.ongoing else alarm_view(alarm), [Gap()])

    def conclude(self, result: "Monitoring") -> None:
        from lagwise.display.terminal import show_json
        from lagwise.display.text.monitor import alarm_view, monitoring_view, verdict
        from lagwise.jobs.machine.results import monitoring_data

        if self._json:
            show_json(monitoring_data(result))
        elif self.is_live:
            if result.alarms and result.alarms[-1].ongoing:
                self._write(alarm_view(result.alarms[-1]), [Gap()])
            self._write([Heading(verdict(result))])
        else:
            self._introduce()
            self._write(monitoring_view(result, notes=False))

    def _introduce(self) -> None:
        from lagwise.display.text.monitor import baseline_view

        if not self._aside:
            self._write(baseline_view(self._baseline, notes=False), [Gap()])

    def _write(self, *views: list[Block]) -> None:
        from lagwise.display.terminal import plain, show

        blocks = [block for view in views for block in view]
        if self._aside:
            print(plain(blocks), file=sys.stderr)
        else:
            show(blocks)
            sys.stdout.flush()


@contextmanager
def _csv(path: str | None) -> Iterator[TextIO | None]:
    from lagwise.jobs.machine.results import Score

    with nullcontext() if path is None else writing(path) as rows:
        if rows:
            print(",".join(Score._fields), file=rows)
        yield rows


def _row(score: "Score") -> str:
    numbers = f"{score.start:.12g},{score.rms:.6g},{score.score:.6g}".replace("nan", "")
    return f"{numbers},{str(score.alarm).lower()},{score.state}"


def _plot(result: object, path: str | None) -> None:
    if path is not None:
        from lagwise.display.figures.plot import plot

        plot(result, path)


def _say(notes: Iterable[str]) -> None:
    from lagwise.display.terminal import note

    for sentence in notes:
        note(sentence)
