"""`lagwise correlogram`: the sample ACF and PACF of a file's series, before any model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from lagwise._base.errors import LagwiseError
from lagwise.cli.groups import grouped, typed
from lagwise.cli.model_options import parse_transform
from lagwise.cli.options import Json, option
from lagwise.cli.places import check_places, say_written
from lagwise.cli.source import File, SourceOptions, load

if TYPE_CHECKING:
    from lagwise.jobs.identification import Identification


@dataclass(frozen=True)
class Looking:
    transform: Annotated[str | None, option("--transform", "NAME", "log, or a Box-Cox power such as 0.5.")] = None
    differences: Annotated[int, option("--differences", "N", "Take so many differences.")] = 0
    seasonal_differences: Annotated[int, option("--seasonal-differences", "N", "And so many over a season.")] = 0
    period: Annotated[
        int | None, option("--period", "STEPS", "The steps in a season; 1 for none.  [default: found]")
    ] = None
    lags: Annotated[int | None, option("--lags", "K", "The last lag.  [default: 10 log10(n), or two seasons]")] = None
    level: Annotated[float, option("--level", "NUMBER", "The probability of the bands.  [default: 0.95]")] = 0.95


@grouped
def command(
    *,
    file: File,
    correlogram: Looking,
    other: Annotated[
        str | None, option("--with", "COLUMN", "Also the cross-correlations with this column, to show which leads.")
    ] = None,
    plot: Annotated[str | None, option("--plot", "FILE", "Draw them: .png, .svg or .pdf.")] = None,
    json: Json = False,
    source: SourceOptions,
) -> None:
    """The ACF and PACF of data, and the orders that they suggest.

    Look at these before any model. The series is transformed first, and then differenced.

    \b
    Examples:
      lagwise correlogram example:sunspots --transform 0.5
      lagwise correlogram example:elnino --seasonal-differences 1 --plot acf.png
      lagwise correlogram shop.csv --column sales --with adverts
    """
    from lagwise.display.terminal import show, show_json
    from lagwise.display.text.identification import identification_view
    from lagwise.jobs.identification import Look, identification_data

    check_places({"--plot": plot}, {"the input": file}, json=json)
    settings: dict[str, Any] = vars(correlogram) | {"transform": parse_transform(correlogram.transform)}
    look = Look(**settings)
    try:
        reading = load(file, source, [] if other is None else [other])
    except LagwiseError as refusal:  # the reader takes that column as a regressor
        raise LagwiseError(str(refusal).replace("--regressors", "--with")) from None
    found = look.at(reading.y, reading.regressors)
    if plot is not None:
        _draw(found, plot)
    if json:
        show_json(identification_data(found))
    else:
        words = [file, *(word for each in typed(source).values() for word in each)]
        if other is not None and source.column is None:  # without --with, the file has two columns to choose from
            words += ["--column", str(reading.y.name)]
        show(identification_view(found, words + typed(correlogram).get("transform", [])))
    say_written({"--plot": plot})


def _draw(found: "Identification", path: str) -> None:
    from lagwise.display.figures.identification import identification_sheet
    from lagwise.display.figures.saving import save
    from lagwise.display.figures.sheet import laid_out

    sheet = identification_sheet(found)
    save(laid_out(sheet.heading, list(sheet.panels.values())), path)
