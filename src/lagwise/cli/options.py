"""How an option is declared, and the options that read alike in every command that has them."""

from typing import Annotated, Any

import typer


def option(flag: str, metavar: str, text: str) -> Any:
    """`text` states the default itself, if there is one worth stating."""
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, show_default=False)


Level = Annotated[float, option("--level", "NUMBER", "The probability of the intervals.  [default: 0.95]")]
Counts = Annotated[bool | None, switch("--counts/--no-counts", "Forecast counts: never below 0.  [default: found]")]
Window = Annotated[
    int | None, option("--window", "STEPS", "Backtest on only so many steps before each origin.  [default: all]")
]
Json = Annotated[bool, switch("--json", "Print one JSON object.")]
Latex = Annotated[bool, switch("--latex", "Print the formulas as LaTeX.")]
SeriesOutput = Annotated[
    str, option("--output", "FILE", "Write it as .csv, .xlsx or .parquet.  [default: -, print it]")
]
