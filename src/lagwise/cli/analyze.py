"""`lagwise analyze`: from a file to a model, its explicit ACF, a verdict and a forecast."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.cli.groups import grouped, typed
from lagwise.cli.model_options import ModelOptions
from lagwise.cli.options import Json, Level, Window, option, switch
from lagwise.cli.places import STANDARD, check_places, say_written
from lagwise.cli.source import File, SourceOptions, load
from lagwise.storage.tables import write_table

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.jobs.analysis import Analysis


@dataclass(frozen=True)
class Forecasting:
    horizon: Annotated[
        int | None, option("--horizon", "STEPS", "How far to forecast; 0 for not at all.  [default: by frequency]")
    ] = None
    level: Level = 0.95
    lags: Annotated[int | None, option("--lags", "K", "The last lag of the ACFs and of the Ljung-Box test.")] = None
    bootstrap: Annotated[
        bool, switch("--bootstrap", "Shape the intervals by the residuals, not the normal distribution.")
    ] = False
    totals: Annotated[
        int | None, option("--totals", "STEPS", "Forecast the sums of so many steps, as 7 for weeks.")
    ] = None
    backtest: Annotated[
        bool, switch("--backtest", "Score forecasts from origins in the past, beside a naive forecast.")
    ] = False
    origins: Annotated[int | None, option("--origins", "N", "The origins of the backtest.  [default: up to 20]")] = None
    window: Window = None


@dataclass(frozen=True)
class Outputs:
    output: Annotated[str | None, option("--output", "FILE", "Write the forecast's table; - for standard output.")] = (
        None
    )
    fill: Annotated[
        str | None,
        option("--fill", "FILE", "Write the series with its gaps filled; - for standard output."),
    ] = None
    save: Annotated[str | None, option("--save", "FILE", "Save the model as JSON, for --load.")] = None
    plot: Annotated[str | None, option("--plot", "FILE", "Draw the analysis: .png, .svg or .pdf.")] = None
    html: Annotated[str | None, option("--html", "FILE", "Write a report as one self-contained page.")] = None
    full: Annotated[
        bool, switch("--full", "Print all: every coefficient, the correlogram, each check and the candidates.")
    ] = False
    json: Json = False

    @property
    def paths(self) -> dict[str, str]:
        names = ("output", "fill", "save", "plot", "html")
        return {f"--{name}": getattr(self, name) for name in names if getattr(self, name) is not None}


@grouped
def command(
    *,
    file: File,
    model: ModelOptions,
    regressors: Annotated[
        list[str] | None,
        option("--regressors", "COLUMNS", "Columns to regress on. Rows past the last observation give their future."),
    ] = None,
    saved: Annotated[
        str | None, option("--load", "FILE", "Use a model from --save, with nothing estimated again.")
    ] = None,
    forecasting: Forecasting,
    outputs: Outputs,
    source: SourceOptions,
) -> None:
    """Model a series: its explicit ACF, checks and a forecast.

    With --order in full, that model is fitted. Otherwise the best model is chosen and shown, and the forecast averages
    the candidates.

    \b
    Examples:
      lagwise analyze example:sunspots
      lagwise analyze example:elnino --order 1,0,1 --seasonal 0,1,1 --backtest
      lagwise analyze sales.csv --trend 1 --sinusoids auto --html sales.html
      lagwise analyze cases.csv --series Ghana --cumulative --backlog
    """
    from lagwise.display.terminal import progress
    from lagwise.fronts.choice import model_behind
    from lagwise.jobs.analysis import Plan

    check_places(outputs.paths, {"the input": file, "--load": saved}, json=outputs.json)
    if outputs.output is not None and forecasting.horizon == 0:
        raise LagwiseError("--output writes the forecast, but --horizon 0 asks for none. Leave one of them out.")
    words = {
        "file": [file],
        **typed(source),
        "regressors": [w for each in regressors or () for w in ("--regressors", each)],
    }
    words |= typed(model) | typed(forecasting)
    loaded = None if saved is None else _saved_model(saved)
    plan = Plan(model.checked(source.cumulative), loaded, **vars(forecasting), typed=words)
    names = [name.strip() for text in regressors or () for name in text.split(",")]
    reading = load(file, source, names or (model_behind(plan.saved).data.names if plan.saved else ()))
    analysis = plan.run(reading.y, reading.regressors, _known_rows(reading.future_regressors), progress)
    _write(analysis, outputs)
    _print(analysis, outputs, forecasting)


def _saved_model(path: str) -> Any:
    from lagwise.jobs.loading import load as load_saved

    model = load_saved(path)
    if not hasattr(model, "forecast"):
        raise LagwiseError(f"{path} holds a monitor's baseline. Give --load a file written by analyze --save.")
    return model


def _known_rows(future: "pd.DataFrame | None") -> "pd.DataFrame | None":
    """The future rows up to the first with a missing regressor, if there are any."""
    if future is None:
        return None
    known = future[future.notna().all(axis=1).cummin()]
    return known if len(known) else None


def _write(analysis: "Analysis", outputs: Outputs) -> None:
    if outputs.save is not None:
        (analysis.choice or analysis.model).save(outputs.save)
    if outputs.output is not None:
        write_table(outputs.output, analysis.table)
    if outputs.fill is not None:
        series = analysis.model.fill()
        if analysis.counts and not core_of(analysis).specification.backlog:  # its parts must add up to the report
            series.loc[series["filled"] & (series["value"] < 0), "value"] = 0
        write_table(outputs.fill, series)
    if outputs.plot is not None:
        from lagwise.display.figures.plot import plot

        plot(analysis, outputs.plot)
    if outputs.html is not None:
        from lagwise.display.html.report import report

        report(analysis, outputs.html)


def _print(analysis: "Analysis", outputs: Outputs, asked: Forecasting) -> None:
    from lagwise.display.terminal import note, show, show_json

    if outputs.json:
        from lagwise.jobs.analysis_data import analysis_data

        show_json(analysis_data(analysis))
    if outputs.json or STANDARD in outputs.paths.values():
        for sentence in analysis.notes + analysis.forecast_notes:
            note(sentence)
    else:
        from lagwise.display.blocks import Words
        from lagwise.display.text.analysis import analysis_view, full_view

        hint = "--full adds the correlogram, each check and every estimate."
        if not all(event.given for event in core_of(analysis).events):
            hint += " --event none leaves events out."
        more = Words(hint, "quiet")
        show(full_view(analysis, asked.lags) if outputs.full else [*analysis_view(analysis, asked.lags), more])
    say_written(outputs.paths)
