"""The `lagwise` program: its commands, and how it ends."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import lagwise
from lagwise._base.errors import LagwiseError, LagwiseWarning

COMMANDS = ("analyze", "acf", "formula", "simulate", "read", "batch", "monitor")
BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for name in COMMANDS:
    app.command(name, no_args_is_help=name != "simulate")(import_module(f"lagwise.cli.{name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        from lagwise._kernel import BUILD

        print(f"lagwise {lagwise.__version__} ({BUILD} kernel)")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and the kernel.")
    ] = False,
) -> None:
    """ARMA time series: explicit autocorrelations, exact fits, checks and forecasts."""


def main(arguments: list[str] | None = None) -> None:
    """Runs a command. Bad input ends in one message and status 2, never in a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LagwiseWarning)
            warnings.showwarning = lambda message, *_: _say(message, "Warning")
            try:
                app(arguments, prog_name="lagwise")
            finally:
                sys.stdout.flush()
    except LagwiseError as problem:
        _say(problem, "Error")
        sys.exit(BAD_INPUT)
    except MemoryError:
        _say("This needs more memory than the machine has. Use less data or a smaller model.", "Error")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        sys.exit(PIPE_CLOSED)


def _say(message: object, label: str) -> None:
    from lagwise.display.terminal import note

    note(message, label)
