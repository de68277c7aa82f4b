"""Output files are written whole or not at all."""

import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from lagwise._base.errors import LagwiseError

PathLike: TypeAlias = str | os.PathLike[str]

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH  # the superuser may write to any file, but should not
_MOST_LINKS = 40  # as many as Linux follows


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a scratch path with the same suffixes, which takes the place of `path` if the block succeeds."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise LagwiseError(f"The place to write must be a file name, not {path!r}.")
    given = Path(os.path.expanduser(path))
    try:
        if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise LagwiseError(f"Cannot write {path}: it is a folder. Give a file name.")
        if (descriptor := _descriptor(given)) is not None:
            yield from _copied_to(descriptor, given)
        elif given.exists() and not given.is_file():  # a pipe or a device, which must not be replaced
            yield given
        else:
            yield from _renamed_to(given)
    except BrokenPipeError:
        raise
    except OSError as problem:
        raise LagwiseError(f"Cannot write {path}: {problem.strerror or problem}. Choose another place.") from None


def is_stream(path: PathLike) -> bool:
    """Whether the name stands for a pipe, a device or an open stream such as /dev/stdout, and not for a file."""
    given = Path(os.path.expanduser(path))
    special = os.path.exists(given) and not (os.path.isfile(given) or os.path.isdir(given))
    return special or _descriptor(given) is not None


def _descriptor(path: Path) -> int | None:
    """The open stream that a name such as /dev/stdout stands for."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if match := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()})/fd/([0-9]+)", str(path)):
            return int(match[1])
        if not os.path.islink(path):
            break
        path = path.parent / os.readlink(path)
    return None


def _copied_to(descriptor: int, name: Path) -> Iterator[Path]:
    """To open the stream again by its name would empty the file that it is appending to."""
    with open(descriptor, "wb", closefd=False) as stream, tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, name.name)
        yield scratch
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        with scratch.open("rb") as content:
            shutil.copyfileobj(content, stream)


def _renamed_to(given: Path) -> Iterator[Path]:
    target = Path(os.path.realpath(given))
    if not target.parent.is_dir():
        raise LagwiseError(f"Cannot write {given}: the folder {given.parent} does not exist. Create it first.")
    old = target.stat() if target.exists() else None
    if old and not (old.st_mode & _WRITABLE and os.access(target, os.W_OK)):
        raise LagwiseError(f"Cannot write {given}: the file is read-only. Choose another name, or make it writable.")
    scratch = target.parent / f".lagwise-{secrets.token_hex(6)}{''.join(given.suffixes[-2:])}"
    try:
        yield scratch
        if old:
            with suppress(OSError, AttributeError):  # only some users may give a file away, and none on Windows
                os.chown(scratch, old.st_uid, old.st_gid)
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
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
