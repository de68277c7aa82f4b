"""`lagwise batch`: a forecast for every series of a file."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from lagwise._base.errors import LagwiseError
from lagwise.cli.groups import grouped
from lagwise.cli.model_options import ModelOptions
from lagwise.cli.options import Level, option, switch
from lagwise.cli.places import STANDARD, check_names
from lagwise.cli.source import File, SourceOptions, load_all

if TYPE_CHECKING:
    from lagwise.jobs.panel.blocks import Forecaster
    from lagwise.jobs.panel.journal import Journal
    from lagwise.jobs.panel.long_table import LongTable
    from lagwise.jobs.panel.outputs import Outputs


@grouped
def command(
    file: File,
    output: Annotated[
        str, option("--output", "FILE", "Write the forecasts: .csv or .parquet.  [default: -, standard output]")
    ] = STANDARD,
    models: Annotated[str | None, option("--models", "FILE", "Write each series' best model, likewise.")] = None,
    failures: Annotated[
        str | None, option("--failures", "FILE", "Write the series that failed, and why, likewise.")
    ] = None,
    horizon: Annotated[
        int | None, option("--horizon", "STEPS", "How far to forecast.  [default: by frequency]")
    ] = None,
    level: Level = 0.95,
    workers: Annotated[int | None, option("--workers", "N", "The cores to use.  [default: all]")] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.")
    ] = None,
    resume: Annotated[bool, switch("--resume", "Carry on an interrupted run with the same --output.")] = False,
    *,
    model: ModelOptions,
    source: SourceOptions,
) -> None:
    """Forecast every series of a file, on all cores or a cluster.

    The forecasts have the columns unique_id, ds, mean, median, lower and upper. A series that fails is reported, and
    the others go on.

    \b
    Examples:
      lagwise batch sales.csv --horizon 12 --output forecasts.csv
      lagwise batch cases.csv --cumulative --output out.parquet --resume
    """
    from lagwise.jobs.panel.blocks import Forecaster, estimated_by
    from lagwise.jobs.panel.cores import worker_count
    from lagwise.jobs.panel.journal import journal_at
    from lagwise.jobs.panel.long_table import Columns, long_table
    from lagwise.jobs.panel.outputs import Outputs

    forecaster = Forecaster(partial(estimated_by, model.checked(source.cumulative)), horizon, level)
    names = {"--output": output, "--models": models, "--failures": failures}
    check_names(names)
    outputs = Outputs(*(Path(name) if name and name != STANDARD else None for name in names.values()))
    cores = worker_count(workers)
    outputs.check(file)
    if resume and outputs.journal is None:
        raise LagwiseError("--resume finds a run's progress beside its output. Give the same --output FILE as before.")
    if workers is not None and scheduler is not None:
        raise LagwiseError("--workers counts this machine's cores, and --scheduler names a cluster. Give one of them.")
    with ExitStack() as stack:
        client = None if scheduler is None else _client(stack, scheduler)
        panel = load_all(file, source)
        table = long_table(panel.table, Columns(), sort=False)
        journal = stack.enter_context(journal_at(outputs.journal, table))
        options = {"horizon": horizon, "level": level} | asdict(model) | asdict(source)
        _begin(journal, options, resume, len(table.ids))
        _forecast(forecaster, table, journal, client, cores, resumable=outputs.journal is not None)
        refusal = _finish(journal, table, outputs, panel.failures)
    if refusal:
        raise refusal


def _client(stack: ExitStack, address: str) -> Any:
    import logging

    from lagwise.display.terminal import note
    from lagwise.jobs.panel.cluster import check_client, connected

    logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what reaches the user as an error
    stack.callback(logging.disable, logging.NOTSET)
    client = stack.enter_context(connected(address))
    check_client(client)
    if not client.nthreads():
        note(f"The cluster has no workers yet, so the run will wait. Start some with: dask worker {address}")
    return client


def _begin(journal: "Journal", options: Mapping[str, Any], resume: bool, total: int) -> None:
    from lagwise.display.terminal import note

    flags = {"start": "from", "end": "to", "fixed": "fix"}
    done = journal.done
    journal.begin({"--" + flags.get(name, name.replace("_", "-")): value for name, value in options.items()}, resume)
    if resume and done:
        note(f"Resuming after {done:,} of {total:,} series.")
    elif resume:
        note("There is no interrupted run to resume, so this one starts from the first series.")
    elif done:
        note("An interrupted run was found. Without --resume, this one starts again from the first series.")


def _forecast(
    forecaster: "Forecaster", table: "LongTable", journal: "Journal", client: Any, cores: int, resumable: bool
) -> None:
    from lagwise.display.terminal import note, progress
    from lagwise.jobs.many import outcomes

    done, total = journal.done, len(table.ids)
    try:
        with (
            progress(f"Forecasting {total:,} series") as report,
            closing(outcomes(forecaster, table, client, cores, done)) as arriving,
        ):
            for outcome in arriving:
                journal.add(outcome)
                done += len(outcome.texts)
                report(done, total)
    except (KeyboardInterrupt, LagwiseError):
        if resumable and (done := journal.done):
            note(f"Stopped after {done:,} of {total:,} series. To carry on, run the same command with --resume.")
        raise


def _finish(
    journal: "Journal", table: "LongTable", outputs: "Outputs", unread: Mapping[str, str]
) -> LagwiseError | None:
    """Writes the files and says what they hold. If no series was forecast, it writes nothing and returns why."""
    from lagwise.display.terminal import note
    from lagwise.jobs.many import notes_on
    from lagwise.jobs.panel.outputs import failures
    from lagwise.jobs.panel.tables import Tally, tally

    counts = reduce(Tally.plus, map(tally, journal), Tally(failed=len(unread)))
    failed = (f"{name}: {reason}" for piece in failures(journal, table, unread) for name, reason in piece.to_numpy())
    if not counts.forecast:
        return LagwiseError(f"No series could be forecast. The first of {counts.failed:,} is {next(failed, None)}")
    outputs.write(journal, table, unread)
    for line in () if outputs.failures else failed:
        note(line, "Failed")
    for sentence in notes_on(counts):
        note(sentence)
    written = f" into {outputs.forecasts}" if outputs.forecasts else ""
    listed = f", listed in {outputs.failures}" if outputs.failures else ""
    ending = f"; {counts.failed:,} failed{listed}." if counts.failed else "."
    note(f"Forecast {counts.forecast:,} series{written}{ending}", "Done")
    return None
