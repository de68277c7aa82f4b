"""Running a command, and how it ends."""

import gc
import io
import os
import signal
import sys
import traceback
import warnings
from contextlib import suppress
from typing import TextIO

from lagwise._base.errors import LagwiseError, LagwiseWarning

BAD_INPUT, FAULT, PIPE_CLOSED = 2, 70, 141  # 1 is the alarm of `monitor`, and nothing else
_OBJECTS_PER_COLLECTION = 100_000
_interruptions: list[int] = []


def run_program(arguments: list[str] | None) -> None:
    """Only with no `arguments` is the process the program's own, to set up as suits it."""
    if arguments is not None:
        _guarded(arguments)
        return
    gc.set_threshold(_OBJECTS_PER_COLLECTION)  # a fifth of a short run would go on scanning the imported libraries
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job has it ignored
        signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _report_unless_interrupted
    try:
        _guarded(None)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # nothing is left to tidy, and a traceback would be all it added
        gc.freeze()


def _interrupt(*_: object) -> None:
    """Remembers Ctrl-C, which a library that is being imported may swallow or turn into an ImportError."""
    _interruptions.append(signal.SIGINT)
    raise KeyboardInterrupt


def _report_unless_interrupted(problem: "sys.UnraisableHookArgs") -> None:
    if not _interruptions:
        sys.__unraisablehook__(problem)


def _guarded(arguments: list[str] | None) -> None:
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
            try:
                _run(arguments)
            finally:
                if _interruptions:
                    raise KeyboardInterrupt
    except LagwiseError as problem:
        _say(problem, "Error")
        sys.exit(BAD_INPUT)
    except MemoryError:
        _say("This needs more memory than the machine has. Use less data or a smaller model.", "Error")
        sys.exit(BAD_INPUT)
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
    import typer

    from lagwise.cli.app import app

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
