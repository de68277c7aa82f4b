"""The commands of the `lagwise` program."""

import inspect
import shutil
from importlib import import_module
from typing import Annotated

import typer

import lagwise
from lagwise.cli.usage import Command

COMMANDS = ("analyze", "correlogram", "adjust", "acf", "formula", "simulate", "read", "batch", "monitor")
_WIDTH = min(max(shutil.get_terminal_size().columns, 32), 80) - 2  # left to itself, the help takes at least 50

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for name in COMMANDS:
    command = import_module(f"lagwise.cli.{name}").command
    summary = inspect.cleandoc(command.__doc__).partition("\n")[0]
    app.command(name, cls=Command, short_help=summary, no_args_is_help=name != "simulate")(command)


def _print_version(asked: bool) -> None:
    if asked:
        from lagwise._kernel import BUILD

        print(f"lagwise {lagwise.__version__} ({BUILD} kernel)")
        raise typer.Exit


@app.callback(
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": _WIDTH},
    epilog="Start with 'lagwise analyze example:sunspots'. Each command has its own --help.",
)
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and the kernel.")
    ] = False,
) -> None:
    """ARMA time series: explicit ACFs, exact fits, checks and forecasts."""
