"""The `lagwise` program: its commands, and how it ends."""

import io
import os
import sys
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Annotated, TextIO

import typer

import lagwise
from lagwise._base.errors import LagwiseError, LagwiseWarning

COMMANDS = ("analyze", "acf", "formula", "simulate", "read", "batch", "monitor")
BAD_INPUT, FAULT, INTERRUPTED, PIPE_CLOSED = 2, 70, 130, 141  # 1 is the alarm of `monitor`, and nothing else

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
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed by a caller who wants only the status
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LagwiseWarning)
            warnings.showwarning = lambda message, *_: _say(message, "Warning")
            _run(arguments)
    except LagwiseError as problem:
        _say(problem, "Error")
        sys.exit(BAD_INPUT)
    except MemoryError:
        _say("This needs more memory than the machine has. Use less data or a smaller model.", "Error")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        _discard(sys.stdout, sys.stderr)
        sys.exit(PIPE_CLOSED)
    except OSError as problem:
        _discard(sys.stdout)
        _say(problem, "Error")
        sys.exit(BAD_INPUT)
    except Exception:
        traceback.print_exc()
        _say("This is a fault in lagwise, not in the input. Please report it, with the lines above.", "Error")
        sys.exit(FAULT)


def _run(arguments: list[str] | None) -> None:
    """Typer and Rich turn a closed pipe and an abort into status 1. This raises them again as what they are."""
    try:
        app(arguments, prog_name="lagwise")
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError):
            raise end.__context__ from None
        if isinstance(end.__context__, typer.Abort):
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.stdout.flush()


def _discard(*streams: TextIO) -> None:
    """Drops what could not be written, or Python tries again as it exits."""
    for stream in streams:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _say(message: object, label: str) -> None:
    from lagwise.display.terminal import note

    with suppress(OSError, SystemExit):  # standard error is closed: the status must still be the right one
        note(message, label)
