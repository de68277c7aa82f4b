"""`lagwise batch`: a forecast or a backtest for every series of a file."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from lagwise._base.errors import LagwiseError
from lagwise.cli.batch_options import Outputs, Regression, Work
from lagwise.cli.groups import grouped
from lagwise.cli.model_options import ModelOptions
from lagwise.cli.options import option, switch
from lagwise.cli.places import STANDARD
from lagwise.cli.source import File, SourceOptions

if TYPE_CHECKING:
    from lagwise.jobs.panel.backtesting import Backtester
    from lagwise.jobs.panel.forecasting import Forecaster
    from lagwise.jobs.panel.journal import Journal
    from lagwise.jobs.panel.outputs import Stored
    from lagwise.jobs.panel.tasks import Task


@grouped
def command(
    *,
    file: File,
    outputs: Outputs,
    work: Work,
    regression: Regression,
    workers: Annotated[int | None, option("--workers", "N", "The cores to use.  [default: all]")] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.")
    ] = None,
    resume: Annotated[bool, switch("--resume", "Carry on an interrupted run with the same --output.")] = False,
    model: ModelOptions,
    source: SourceOptions,
) -> None:
    """Forecast or backtest every series of a file, on all cores or a cluster.

    The forecasts have the columns unique_id, ds, mean, median, lower and upper. A series that fails is reported, and
    the others go on.

    \b
    Examples:
      lagwise batch sales.csv --horizon 12 --output forecasts.csv
      lagwise batch sales.csv --regressors price --future plan.csv --level 0.8,0.95
      lagwise batch sales.csv --origins 3 --output past.csv --html scores.html
      lagwise batch cases.csv --cumulative --output out.parquet --resume
    """
    from lagwise.jobs.panel.cores import worker_count
    from lagwise.jobs.panel.journal import journal_at
    from lagwise.jobs.panel.outputs import Stored
    from lagwise.terms.coding import refuse_unknown_lags

    settled = model.checked(source.cumulative)
    task, cores = work.task(settled), worker_count(workers)
    outputs.check({"the input": file, "--future": regression.future}, work)
    regression.check(work)
    if resume and outputs.journal is None:
        raise LagwiseError("--resume finds a run's progress beside its output. Give the same --output FILE as before.")
    if workers is not None and scheduler is not None:
        raise LagwiseError("--workers counts this machine's cores, and --scheduler names a cluster. Give one of them.")
    with ExitStack() as stack:
        client = None if scheduler is None else _client(stack, scheduler)
        table, columns, panel = regression.load(file, source)
        refuse_unknown_lags(settled.regressor_lags, tuple(map(str, columns.regressors)))
        journal = stack.enter_context(journal_at(outputs.journal, table))
        options = asdict(work) | {"regressors": regression.regressors} | asdict(model) | asdict(source)
        _begin(journal, options, resume, len(table))
        keys = panel.keys if source.id_column and len(panel.keys.columns) > 1 else None
        run = Stored(journal, table, columns, panel.failures, keys)
        _work(task, run, client, cores, resumable=outputs.journal is not None)
        refusal = _finish(task, run, outputs, file)
    if refusal:
        raise refusal


def _client(stack: ExitStack, address: str) -> Any:
    import logging

    from lagwise.jobs.panel.cluster import check_client, connected

    logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what reaches the user as an error
    stack.callback(logging.disable, logging.NOTSET)
    client = stack.enter_context(connected(address))
    check_client(client)
    return client


def _begin(journal: "Journal", options: Mapping[str, Any], resume: bool, total: int) -> None:
    from lagwise.display.terminal import note

    flags = {"start": "from", "end": "to", "fixed": "fix"}
    found = journal.done
    journal.begin({"--" + flags.get(name, name.replace("_", "-")): value for name, value in options.items()}, resume)
    if resume and journal.damaged:
        note("Part of the stored progress is damaged or cut short, so its series are done again.")
    if resume and journal.done:
        note(f"Resuming after {journal.done:,} of {total:,} series.")
    elif resume:
        note("There is no interrupted run to resume, so this one starts from the first series.")
    elif found:
        note("An interrupted run was found. Without --resume, this one starts again from the first series.")


def _work(task: "Task", run: "Stored", client: Any, cores: int, resumable: bool) -> None:
    from lagwise.display.terminal import note, progress
    from lagwise.jobs.panel.running import outcomes

    done, total = run.journal.done, len(run.table)
    try:
        with (
            progress(f"Modelling {total:,} series") as report,
            closing(outcomes(task, run.table, client, cores, run.journal.missing)) as arriving,
        ):
            for outcome in arriving:
                run.journal.add(outcome)
                done += len(outcome.span)
                report(done, total)
    except (KeyboardInterrupt, LagwiseError):
        if resumable and (done := run.journal.done):
            note(f"Stopped after {done:,} of {total:,} series. To carry on, run the same command with --resume.")
        raise


def _finish(task: "Forecaster | Backtester", run: "Stored", outputs: Outputs, file: str) -> LagwiseError | None:
    """Writes the files and says what they hold. If no series was forecast, it writes nothing and returns why."""
    if not (tally := run.tally)["done"]:
        name, reason = next(run.failures())
        return LagwiseError(f"No series could be forecast. The first of {tally.count('failed'):,} is {name}: {reason}")
    with ExitStack() as files:
        run.write(outputs.tables, files)
        if outputs.html:
            from lagwise.display.html.many_page import many_page
            from lagwise.display.html.report import write_page

            write_page(many_page("Many series" if file == STANDARD else Path(file).name, run, task), outputs.html)
    _say(task, run, outputs)
    return None


def _say(task: "Forecaster | Backtester", run: "Stored", outputs: Outputs) -> None:
    """A backtest's scores take standard output, unless its forecasts did."""
    import sys

    from lagwise._base.files import is_stream
    from lagwise.display.terminal import note, plain, show
    from lagwise.display.text.many import overall_view
    from lagwise.display.wording import say, sentences
    from lagwise.jobs.panel.backtesting import Backtester, overall, verdict
    from lagwise.jobs.panel.running import notes_on

    tally = run.tally
    for name, reason in () if outputs.failures else run.failures():
        note(f"{name}: {reason}", "Failed")
    for sentence in sentences(notes_on(tally)):
        note(sentence)
    if isinstance(task, Backtester):
        scores = overall_view(overall(tally, task.levels), task.levels.values(), say(verdict(tally, task.levels)))
        if any(path == STANDARD or is_stream(path) for path in outputs.tables.values()):
            print(plain(scores), file=sys.stderr)
        else:
            show(scores)
    verb = "Backtested" if isinstance(task, Backtester) else "Forecast"
    written = "" if outputs.output == STANDARD else f" into {outputs.output}"
    listed = f", listed in {outputs.failures}" if outputs.failures else ""
    ending = f"; {tally.count('failed'):,} failed{listed}." if tally["failed"] else "."
    note(f"{verb} {tally.count('done'):,} series{written}{ending}", "Done")
