"""The options that are `lagwise batch`'s own, in groups, with their checks."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from lagwise._base.errors import LagwiseError
from lagwise._base.files import is_stream
from lagwise.cli.options import Window, option, switch
from lagwise.cli.places import STANDARD, check_places
from lagwise.cli.source import SourceOptions
from lagwise.storage.tables import check_format

if TYPE_CHECKING:
    from lagwise.arima.options import Options
    from lagwise.jobs.panel.backtesting import Backtester
    from lagwise.jobs.panel.columns import Columns
    from lagwise.jobs.panel.forecasting import Forecaster
    from lagwise.jobs.panel.long_table import LongTable
    from lagwise.reading.panel import Panel


@dataclass(frozen=True)
class Work:
    horizon: Annotated[int | None, option("--horizon", "STEPS", "How far to forecast.  [default: by frequency]")] = None
    until: Annotated[str | None, option("--until", "TIME", "The last time to forecast, wherever a series ends.")] = None
    level: Annotated[
        list[str] | None,
        option("--level", "NUMBERS", "The probability of the intervals, or several: 0.8,0.95.  [default: 0.95]"),
    ] = None
    totals: Annotated[int | None, option("--totals", "STEPS", "Forecast the sums of each so many steps.")] = None
    backtest: Annotated[
        bool, switch("--backtest", "Forecast from origins in the past instead, and score that beside a naive forecast.")
    ] = False
    origins: Annotated[int | None, option("--origins", "N", "The origins of the backtest.  [default: up to 20]")] = None
    window: Window = None

    @property
    def is_backtest(self) -> bool:
        return self.backtest or self.origins is not None or self.window is not None

    def task(self, options: "Options") -> "Forecaster | Backtester":
        from lagwise.evaluation.backtest import naive_period
        from lagwise.evaluation.levels import levels_of
        from lagwise.jobs.panel.backtesting import Backtester
        from lagwise.jobs.panel.forecasting import Forecaster
        from lagwise.jobs.panel.tasks import estimated_by

        estimate, levels = partial(estimated_by, options), levels_of(self._levels())
        if not self.is_backtest:
            return Forecaster(estimate, self.horizon, levels, self.until, self.totals)
        _refuse_in_backtest({"--until": self.until, "--totals": self.totals})
        return Backtester(estimate, self.horizon, levels, self.origins, self.window, naive_period(options.period))

    def _levels(self) -> float | list[float]:
        try:
            levels = [float(each) for each in _parts(self.level)] or [0.95]
        except ValueError:
            given = ",".join(self.level or ())
            raise LagwiseError(f"--level must be probabilities, as in 0.95 or 0.8,0.95, not {given!r}.") from None
        return levels if len(levels) > 1 else levels[0]


@dataclass(frozen=True)
class Regression:
    regressors: Annotated[
        list[str] | None,
        option("--regressors", "COLUMNS", "Columns to regress on. Rows past a series' last value give their future."),
    ] = None
    future: Annotated[
        str | None, option("--future", "FILE", "The regressors' future instead, as a table with the same columns.")
    ] = None

    def check(self, work: Work) -> None:
        if self.future is not None and not self.regressors:
            raise LagwiseError("--future continues regressors, but none are named. Name them with --regressors.")
        if work.is_backtest:
            _refuse_in_backtest({"--future": self.future})

    def load(self, file: str, source: SourceOptions) -> "tuple[LongTable, Columns, Panel]":
        """Every series of the file. Says on standard error how the file was understood."""
        from lagwise.display.terminal import note
        from lagwise.jobs.panel.columns import Columns
        from lagwise.jobs.panel.long_table import long_table
        from lagwise.reading.panel import read_panel
        from lagwise.reading.request import Request

        panel = read_panel(file, Request(**asdict(source)), _parts(self.regressors), self.future)
        for sentence in panel.notes:
            note(sentence)
        columns = Columns(regressors=tuple(panel.table.columns[3:]))
        columns.check(list(panel.table.columns))
        return long_table(panel.table, columns, panel.future, sort=False), columns, panel


@dataclass(frozen=True)
class Outputs:
    output: Annotated[
        str, option("--output", "FILE", "Write the forecasts: .csv, .parquet or .xlsx.  [default: -, standard output]")
    ] = STANDARD
    models: Annotated[str | None, option("--models", "FILE", "Write each series' best model, likewise.")] = None
    events_found: Annotated[str | None, option("--events-found", "FILE", "Write each series' events.")] = None
    failures: Annotated[str | None, option("--failures", "FILE", "Write the series that failed, and why.")] = None
    scores: Annotated[str | None, option("--scores", "FILE", "Write each series' scores in a backtest.")] = None
    html: Annotated[
        str | None, option("--html", "FILE", "Write a page of the scores, the failures and the series to look at.")
    ] = None

    @property
    def tables(self) -> dict[str, str]:
        """The paths, by the table that goes there."""
        names = "forecasts", "models", "events", "failures", "scores"
        paths = self.output, self.models, self.events_found, self.failures, self.scores
        return {name: path for name, path in zip(names, paths, strict=True) if path is not None}

    @property
    def journal(self) -> Path | None:
        """Beside the forecasts, unless those go to a pipe or a device."""
        if self.output == STANDARD or is_stream(self.output):
            return None
        return Path(f"{self.output}.resume").expanduser()

    def check(self, inputs: Mapping[str, str | None], work: Work) -> None:
        """So that hours of work do not end in a file that cannot be written."""
        if self.scores is not None and not work.is_backtest:
            raise LagwiseError("--scores writes the scores of a backtest. Add --backtest.")
        check_places({"--" + name.replace("_", "-"): path for name, path in asdict(self).items()}, inputs)
        for path in self.tables.values():
            check_format(path)


def _parts(texts: list[str] | None) -> list[str]:
    return [part.strip() for text in texts or () for part in text.split(",")]


def _refuse_in_backtest(options: Mapping[str, object]) -> None:
    for flag, value in options.items():
        if value is not None:
            raise LagwiseError(f"{flag} is for a forecast of the future, but this is a backtest. Leave it out.")
