"""Output files are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from lagwise._base.errors import LagwiseError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a scratch path with the same suffix, which takes the place of `path` if the block succeeds."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise LagwiseError(f"The place to write must be a file name, not {path!r}.")
    given = Path(path).expanduser()
    target = Path(os.path.realpath(given))
    scratch = target.parent / f".lagwise-{secrets.token_hex(6)}{given.suffix}"
    try:
        if target.is_dir():
            raise LagwiseError(f"Cannot write {path}: it is a folder. Give a file name.")
        if given.exists() and not given.is_file():  # a pipe or a device, which must not be replaced
            yield given
            return
        if not target.parent.is_dir():
            raise LagwiseError(f"Cannot write {path}: the folder {given.parent} does not exist. Create it first.")
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except BrokenPipeError:
        raise
    except OSError as problem:
        raise LagwiseError(f"Cannot write {path}: {problem.strerror or problem}. Choose another place.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


class _Abandoned(Exception):
    """Ends a trial write before it takes the place of anything."""


def refuse_unwritable(path: PathLike) -> None:
    """Raises now what `replacing` would raise later, and leaves the place as it is."""
    with suppress(_Abandoned), replacing(path) as scratch:
        if not scratch.exists():
            scratch.touch()
        raise _Abandoned


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")
