"""`lagwise adjust`: from a file to its trend, season, irregular and adjusted series."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

from lagwise._base.arguments import probability
from lagwise.cli.groups import grouped
from lagwise.cli.model_options import ModelOptions
from lagwise.cli.options import Json, Level, option
from lagwise.cli.places import STANDARD, check_places, say_written
from lagwise.cli.source import File, SourceOptions, load

if TYPE_CHECKING:
    from lagwise.fronts.decomposition import Decomposition

# They shape forecasts, or the search for a model that forecasts well.
_NOT_FOR_ADJUSTING = {"backlog", "bounds", "counts", "variance"}
_NOT_FOR_ADJUSTING |= {"criterion", "max_order", "method", "starts", "stationary"}


@dataclass(frozen=True)
class Outputs:
    level: Level = 0.95
    output: Annotated[
        str | None, option("--output", "FILE", "Write the parts and their errors as a table; - for standard output.")
    ] = None
    plot: Annotated[str | None, option("--plot", "FILE", "Draw the parts: .png, .svg or .pdf.")] = None
    html: Annotated[str | None, option("--html", "FILE", "Write a report as one self-contained page.")] = None
    json: Json = False

    @property
    def paths(self) -> dict[str, str | None]:
        return {"--output": self.output, "--plot": self.plot, "--html": self.html}


@partial(grouped, without=_NOT_FOR_ADJUSTING)
def command(
    *,
    file: File,
    model: ModelOptions,
    regressors: Annotated[
        list[str] | None, option("--regressors", "COLUMNS", "Columns to regress on. Their effects join the irregular.")
    ] = None,
    outputs: Outputs,
    source: SourceOptions,
) -> None:
    """Take the season out of a series, and find its trend.

    A model is chosen and split into trend, season and irregular, each with standard errors. With --transform log the
    parts multiply, and with --transform none they add up. By default the data decide.

    \b
    Examples:
      lagwise adjust example:elnino
      lagwise adjust sales.csv --output adjusted.csv --plot sales.png
      lagwise adjust sales.csv --order 0,1,1 --seasonal 0,1,1 --transform log
    """
    from lagwise.components.choosing import splittable
    from lagwise.components.parts import Parts
    from lagwise.fronts.decomposition import Decomposition
    from lagwise.terms.data import data_of

    check_places(outputs.paths, {"the input": file}, json=outputs.json)
    probability("--level", outputs.level)
    options = model.checked()
    reading = load(file, source, [name.strip() for text in regressors or () for name in text.split(",")])
    result = Decomposition(Parts(*splittable(options, data_of(reading.y, reading.regressors))))
    _write(result, outputs)
    _print(result, outputs)


def _write(result: "Decomposition", outputs: Outputs) -> None:
    if outputs.output is not None:
        from lagwise.storage.tables import write_table

        write_table(outputs.output, result.table(outputs.level))
    if outputs.plot is not None:
        from lagwise.display.figures.plot import plot

        plot(result, outputs.plot, level=outputs.level)
    if outputs.html is not None:
        from lagwise.display.html.report import report

        report(result, outputs.html)


def _print(result: "Decomposition", outputs: Outputs) -> None:
    from lagwise.display.terminal import note, show, show_json

    if outputs.json:
        from lagwise.jobs.decomposition_data import decomposition_data

        show_json(decomposition_data(result, outputs.level))
    if outputs.json or outputs.output == STANDARD:
        for sentence in result.notes:
            note(sentence)
    else:
        from lagwise.display.text.components import decomposition_view

        show(decomposition_view(result))
    say_written(outputs.paths)
