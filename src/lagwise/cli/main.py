"""The `lagwise` program. Nothing is imported before Ctrl-C can be caught."""

_INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """With no `arguments`, the process is the program's own, and it takes those of the command line."""
    try:
        from lagwise.cli.running import run_program

        run_program(arguments)
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None
