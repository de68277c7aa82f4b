"""A signal from a file or a pipe."""

from __future__ import annotations

import gzip
import io
import itertools
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise._base.series import Floats, floats
from lagwise.reading.signals import arrays, text, wav
from lagwise.reading.signals.clock import BLOCK
from lagwise.reading.signals.signal import Channel, Signal, series_signal

_GZIP = b"\x1f\x8b"


def open_signal(source: PathLike, column: str | int | None = None, time: str | int | None = None) -> Signal:
    """WAV and plain tables, either of them perhaps in gzip, are streamed. Any other table is read whole."""
    path = os.fspath(source)
    name = "standard input" if path == "-" else path
    if arrays.holds_arrays(path):
        return arrays.array_signal(path, column, time)
    if not path.startswith("example:"):
        try:
            with ExitStack() as stack, _reading(name):
                signal = _streamed(_opened(path, stack), name, column, time)
                blocks = _closing(signal.blocks, stack.pop_all(), name)
                next(blocks)  # from here on, dropping the blocks closes the file
                return signal._replace(blocks=blocks)
        except text.NotPlainError as problem:
            if path == "-" or not Path(path).expanduser().is_file():
                raise _unstreamable(name, problem) from None
    from lagwise.reading.pipeline import read

    y = read(path, column=column, time=time)
    signal = series_signal(y, name)
    taken = (f"The times of {name}, taken as seconds, give a rate of {signal.rate:g} Hz.",) if signal.rate else ()
    return signal._replace(notes=(*y.attrs["notes"], *(taken if y.index.dtype.kind == "f" else ()), *signal.notes))


def _opened(path: str, stack: ExitStack) -> Any:
    if path != "-":
        return stack.enter_context(Path(path).expanduser().open("rb"))
    if sys.stdin is None:
        raise LagwiseError("Standard input is closed. Pipe the signal in, or name a file.")
    return sys.stdin.buffer


def _streamed(stream: io.BufferedIOBase, name: str, column: str | int | None, time: str | int | None) -> Signal:
    is_live, magic = not stream.seekable(), stream.read(4)
    if magic.startswith(_GZIP):
        stream = gzip.GzipFile(fileobj=_Rejoined(magic, stream))
        magic = stream.read(4)
    if magic not in wav.MAGIC:
        take = stream.read1 if is_live else stream.read  # read1 does not wait for more, but gives little of a gzip file
        pieces = itertools.chain([magic], iter(lambda: take(8 * BLOCK), b""))
        return text.Table(pieces, name, column, time).signal()
    layout = wav.read_header(stream, name)
    number = int(column) if isinstance(column, str) and column.isdecimal() else column
    channel = 1 if number is None else whole(f"The channel of {name}", number, 1, layout.channels)
    unsure = column is None and layout.channels > 1
    notes = (f"{name} has {layout.channels} channels, and the first is used. Choose with --column.",) if unsure else ()
    blocks = wav.samples(stream, layout, channel - 1, name)
    return Signal(blocks, float(layout.rate), name, notes, channel=Channel(channel, among=layout.channels))


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, which gives what has arrived without waiting for more."""

    def __init__(self, first: bytes, stream: io.BufferedIOBase) -> None:
        self._first, self._stream = io.BytesIO(first), stream

    def readinto(self, buffer: Any) -> int:
        data = self._first.read(len(buffer)) or self._stream.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _closing(blocks: Iterator[Floats], stack: ExitStack, name: str) -> Iterator[Floats]:
    with stack:
        yield floats(name, [])
        try:
            with _reading(name, "What came before is intact"):
                yield from blocks
        except text.NotPlainError as problem:
            raise _unstreamable(name, problem) from None


def _unstreamable(name: str, problem: Exception) -> LagwiseError:
    return LagwiseError(f"Cannot stream {name}: {problem}. Give WAV, or lines of numbers as `lagwise read` writes.")


@contextmanager
def _reading(name: str, advice: str = "Check the file's name") -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as problem:
        raise LagwiseError(f"{name} is damaged or cut short ({problem}). Copy or compress it again.") from None
    except OSError as problem:
        raise LagwiseError(f"Cannot read {name}: {problem.strerror or problem}. {advice}.") from None
