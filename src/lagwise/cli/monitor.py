"""`lagwise monitor`: a machine's signal against its healthy baseline."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.cli.groups import grouped
from lagwise.cli.options import option, switch
from lagwise.cli.places import STANDARD, check_places, say_written

if TYPE_CHECKING:
    from lagwise.jobs.machine.baseline import Baseline, Baselines
    from lagwise.reading.signals.records import Source

ALARM = 1


@dataclass(frozen=True)
class Sampling:
    rate: Annotated[float | None, option("--rate", "HZ", "Samples a second, if a record does not say.")] = None
    column: Annotated[
        list[str] | None,
        option(
            "--column", "COLUMN", "The values or the channel, by name or by number from 1. Repeat it, or give 'all'."
        ),
    ] = None
    time: Annotated[str | None, option("--time", "COLUMN", "The times, in seconds or as dates; or 'none'.")] = None

    @property
    def columns(self) -> str | list[str] | None:
        return self.column[0] if self.column and len(self.column) == 1 else self.column or None

    def source(self, files: list[str]) -> "Source":
        from lagwise.reading.signals.records import source_of

        return source_of(files[0] if len(files) == 1 else list(map(Path, files)), self.rate, self.time)


@dataclass(frozen=True)
class Learning:
    window: Annotated[
        float | None, option("--window", "SECONDS", "A window's length.  [default: from the record, often 0.1]")
    ] = None
    order: Annotated[int | None, option("--order", "N", "The autoregression's order.  [default: by AIC]")] = None


@dataclass(frozen=True)
class Outputs:
    save: Annotated[str | None, option("--save", "FILE", "Save the baseline as JSON, for --baseline.")] = None
    output: Annotated[
        str | None,
        option("--output", "FILE", "Write a row for each window, or for each of several records; - prints it."),
    ] = None
    plot: Annotated[str | None, option("--plot", "FILE", "Draw the result: .png, .svg or .pdf.")] = None
    json: Annotated[bool, switch("--json", "Print one JSON object, when the record ends.")] = False

    @property
    def paths(self) -> dict[str, str | None]:
        return {"--save": self.save, "--output": self.output, "--plot": self.plot}


@grouped
def command(
    *,
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="The records to score: files, a folder, or - for standard input."),
    ] = None,
    baseline: Annotated[
        list[str],
        option(
            "--baseline", "FILE", "A saved baseline; or healthy records: a file, a folder or a pattern. Repeatable."
        ),
    ],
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
      lagwise monitor snapshots/ --baseline 'snapshots/2024-01-*' --plot trend.png
      sensor | lagwise monitor - --baseline pump.json
    """
    scored = sampling.source(files) if files else None
    _check(scored, sampling.source(baseline), outputs)
    healthy = _baseline(baseline, sampling, learning)
    if outputs.save is not None:
        healthy.save(outputs.save)
    if scored is None:
        _describe(healthy, outputs)
    alarmed = scored is not None and _score(scored, healthy, sampling, threshold, outputs)
    say_written(outputs.paths)
    if alarmed:
        raise typer.Exit(ALARM)


def _check(scored: "Source | None", healthy: "Source", outputs: Outputs) -> None:
    files, baselines = ([record.data for record in each.records] if each else [] for each in (scored, healthy))
    if STANDARD in files and STANDARD in baselines:
        raise LagwiseError("Standard input cannot be both the record and the baseline. Put one of them in a file.")
    if files and _is_saved(files[0]):
        raise LagwiseError(f"{files[0]} is a saved result, not a record. Give a saved baseline after --baseline.")
    if len(baselines) > 1 and (saved := next(filter(_is_saved, baselines), None)):
        raise LagwiseError(f"{saved} is a saved baseline, which cannot be added to. Give all the healthy records.")
    if outputs.output is not None and not files:
        raise LagwiseError("--output writes the scores of a record, but no FILE is given. A baseline takes --save.")
    inputs = {f"the input {file}": file for file in files} | {f"--baseline {file}": file for file in baselines}
    check_places(outputs.paths, inputs, json=outputs.json)


def _baseline(files: list[str], sampling: Sampling, learning: Learning) -> "Baseline | Baselines":
    from lagwise.jobs.machine.baseline import Baselines, as_baseline
    from lagwise.jobs.machine.learning import learn

    if not _is_saved(files[0]):
        baseline = learn(sampling.source(files), sampling.columns, learning.window, learning.order)
    elif learning != Learning():
        raise LagwiseError(
            f"{files[0]} is a saved baseline, whose window and order are fixed. Learn a new one instead."
        )
    else:
        baseline = as_baseline(files[0])
    for column, each in (baseline if isinstance(baseline, Baselines) else {"": baseline}).items():
        for sentence in each.notes:
            _say([sentence], column, "Warning" if sentence in core_of(each).warnings else "Note")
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


def _describe(baseline: "Baseline | Baselines", outputs: Outputs) -> None:
    from lagwise.display.terminal import show, show_json
    from lagwise.display.text.monitor import baseline_view, by_column_view
    from lagwise.jobs.machine.baseline import Baseline
    from lagwise.jobs.machine.results import as_data

    _plot(baseline, outputs.plot)
    if outputs.json:
        show_json(as_data(baseline))
    elif isinstance(baseline, Baseline):
        show(baseline_view(baseline, notes=False))
    else:
        show(by_column_view(baseline, notes=False))


def _score(
    source: "Source", baseline: "Baseline | Baselines", sampling: Sampling, threshold: float, outputs: Outputs
) -> bool:
    """Whether there was an alarm. Files come before text, which a terminal that has hung up cannot take."""
    from lagwise.cli.monitor_scoring import Report, Scoring
    from lagwise.display.terminal import show_json
    from lagwise.jobs.machine.monitoring import result_of, watches_of
    from lagwise.jobs.machine.results import as_data

    watches = watches_of(source, baseline, sampling.columns, threshold)
    report = Report(is_live=source.is_live, aside=outputs.json or outputs.output == STANDARD)
    told = {column: (*watch.opening_notes, *watch.warnings) for column, watch in watches.items()}
    for column, watch in watches.items():
        _say(watch.opening_notes, column)
        _say(watch.warnings, column, "Warning")
    if source.is_live:
        report.introduce(watches[""])
    scoring = Scoring(watches, report)
    scoring.run(outputs.output)
    watches = {column: watch for column, watch in watches.items() if watch.judged}
    result = result_of(watches)
    each_result = result if isinstance(result, Mapping) else {"": result}
    _plot(result, outputs.plot)
    for column, each in each_result.items():
        for note in (note for note in each.notes if note not in told[column]):
            _say([note], column, "Warning" if note in watches[column].warnings else "Note")
    if outputs.json:
        show_json(as_data(result))
    else:
        if "" in watches and not source.is_live:
            report.introduce(watches[""])
        report.conclude(result)
    if scoring.stop:
        say_written(outputs.paths)
        raise scoring.stop
    return any(each.alarms for each in each_result.values())


def _plot(result: object, path: str | None) -> None:
    if path is not None:
        from lagwise.display.figures.plot import plot

        plot(result, path)


def _say(notes: Iterable[str], column: str, label: str = "Note") -> None:
    from lagwise.display.terminal import note

    for sentence in notes:
        note(f"Column {column}: {sentence}" if column else sentence, label)
