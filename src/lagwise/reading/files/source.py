"""The bytes of a file, a stream or an example, unpacked."""

import bz2
import gzip
import io
import lzma
import os
import re
import reprlib
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lagwise._base.errors import LagwiseError
from lagwise.reading.limits import check_bytes
from lagwise.reading.phrases import nearest, quoted

_EXAMPLES = Path(__file__).parents[1] / "data"
_CHUNK = 1 << 22
_KEPT_UNCOUNTED = 1 << 26
_PACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def fetch(source: Any) -> tuple[bytes, str]:
    """The content, and a name for it in messages."""
    with opened(source) as (stream, name):
        return stream.read(), name


@contextmanager
def opened(source: Any) -> Iterator[tuple[IO[bytes], str]]:
    """The content as a stream that can seek, and its name. An ordinary file that is not packed stays on disk."""
    if isinstance(source, str) and source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise LagwiseError("Nothing is piped to standard input. Pipe a table in, or give a file name.")
        yield _in_memory(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    elif hasattr(source, "read"):
        yield _in_memory(source, "the stream")
    elif isinstance(source, str | os.PathLike):
        yield from _from_disk(os.fsdecode(source))
    else:
        raise LagwiseError(f"The source must be a file name or an open file, not {reprlib.repr(source)}.")


def _from_disk(name: str) -> Iterator[tuple[IO[bytes], str]]:
    path = _example(name[8:]) if name.startswith("example:") else Path(os.path.expanduser(name))
    try:
        if "\0" in name:
            raise FileNotFoundError("no file has such a name")
        size = path.stat().st_size
        check_bytes(size, name)
        with path.open("rb") as stream:
            plain = size and path.is_file() and not _opener(stream.peek())
            yield (stream, name) if plain else _in_memory(stream, name)
    except (OSError, UnicodeEncodeError) as problem:
        remedy = "Download the file first." if "://" in name else "Check the file's name."
        raise LagwiseError(f"Cannot read {name}: {getattr(problem, 'strerror', None) or problem}. {remedy}") from None


def _in_memory(stream: Any, name: str) -> tuple[IO[bytes], str]:
    return io.BytesIO(unpacked(_drained(stream, name), name)), name


def _example(name: str) -> Path:
    known = {path.stem: path for path in sorted(_EXAMPLES.glob("*.csv"))}
    if name not in known:
        raise LagwiseError(f"There is no example {quoted(name)}. {nearest(name, known)}")
    return known[name]


def _drained(stream: Any, name: str) -> bytes:
    kept = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            kept.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
            check_bytes(kept.tell(), name)
    except (UnicodeError, io.UnsupportedOperation) as problem:
        raise LagwiseError(f"Cannot read {name} ({problem}). Open it with mode 'rb', or give its name.") from None
    return kept.getvalue()


def _opener(start: bytes) -> Callable[[IO[bytes]], Any] | None:
    return next((opener for magic, opener in _PACKERS.items() if re.match(magic, start)), None)


def unpacked(data: bytes, name: str) -> bytes:
    """The content of a gzip, bzip2 or xz file. A large one is measured first, so that refusing it takes no memory."""
    opener = _opener(data)
    if opener is None:
        return data
    with unpacking(name), opener(io.BytesIO(data)) as stream:
        content: bytes = stream.read(_KEPT_UNCOUNTED)
        size = len(content)
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_bytes(size, name)
        if size > len(content):
            stream.seek(0)
            content = stream.read(size)
    return content


def opened_zip(data: bytes, name: str) -> zipfile.ZipFile:
    with unpacking(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_bytes(sum(member.file_size for member in archive.infolist()), name)
    return archive


def member_of(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    with unpacking(name), archive.open(member) as stream:
        return stream.read(archive.getinfo(member).file_size + 1)  # never more than was declared and checked


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except LagwiseError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as problem:
        raise LagwiseError(f"Cannot unpack {name} ({problem}). Download or save it again.") from None
