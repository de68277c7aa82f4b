"""A sampled signal from a file, a pipe or a series, in blocks, with its rate if the source knows it."""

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
from typing import Any, NamedTuple

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise._base.series import Floats, floats
from lagwise.reading import signal_text, wav
from lagwise.reading.signal_clock import Clock, unit_in

_GZIP = b"\x1f\x8b"
_BLOCK = 2**16


class Signal(NamedTuple):
    blocks: Iterator[Floats]  # NaN is a missing sample
    rate: float | None  # in hertz
    name: str
    notes: tuple[str, ...] = ()


def same_rate(one: float, other: float) -> bool:
    """Rates that come from rounded times are not exact."""
    return abs(one / other - 1) < 1e-3


def with_rate(signal: Signal, rate: float | None) -> Signal:
    """The signal at the rate that the user gave, which must not contradict its own."""
    if rate is None:
        return signal
    if signal.rate is not None and not same_rate(signal.rate, rate):
        raise LagwiseError(
            f"{signal.name} is sampled at {signal.rate:g} Hz by its own account, not at the {rate:g} Hz given. "
            "Leave out the rate; or, if its times are wrong, ignore them with --time none or y.to_numpy()."
        )
    return signal._replace(rate=rate)


def series_signal(y: Any, name: str = "y") -> Signal:
    """An index of dates, durations, float seconds or numbers with a named unit gives the rate and the gaps."""
    values = floats(name, y)
    blocks = (values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK))
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(y, pandas.Series | pandas.DataFrame) or len(y) < 2:
        return Signal(blocks, None, name)
    index = y.index.to_timestamp() if isinstance(y.index, pandas.PeriodIndex) else y.index
    unit = unit_in(str(index.name))
    if index.dtype.kind in "mM":
        seconds = floats("The index", (index - index[0]) / pandas.Timedelta(1, "s"))
    elif index.dtype.kind == "f" or (unit and index.dtype.kind in "iu"):
        seconds = floats("The index", index.to_numpy(float) * (unit or 1))
    else:
        return Signal(blocks, None, name)
    clock = Clock(seconds, name)
    notes = (f"Times are in seconds from {index[0]}.",) if index.dtype.kind == "M" or seconds[0] else ()
    return Signal(clock.spaced(seconds, values), clock.rate, name, notes)


def open_signal(source: PathLike, column: str | int | None = None, time: str | int | None = None) -> Signal:
    """WAV and plain tables, either of them perhaps in gzip, are streamed. Any other table is read whole."""
    path = os.fspath(source)
    name = "standard input" if path == "-" else path
    if not path.startswith("example:"):
        try:
            with ExitStack() as stack, _reading(name):
                signal = _streamed(_opened(path, stack), name, column, time)
                blocks = _closing(signal.blocks, stack.pop_all(), name)
                next(blocks)  # from here on, dropping the blocks closes the file
                return signal._replace(blocks=blocks)
        except signal_text.NotPlainError as problem:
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
        pieces = itertools.chain([magic], iter(lambda: take(8 * _BLOCK), b""))
        table = signal_text.Table(pieces, name, column, time)
        return Signal(table.blocks(), table.rate, name, table.notes)
    layout = wav.read_header(stream, name)
    number = int(column) if isinstance(column, str) and column.isdecimal() else column
    channel = 1 if number is None else whole(f"The channel of {name}", number, 1, layout.channels)
    unsure = column is None and layout.channels > 1
    notes = (f"{name} has {layout.channels} channels, and the first is used. Choose with --column.",) if unsure else ()
    return Signal(wav.samples(stream, layout, channel - 1, name), float(layout.rate), name, notes)


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, which gives what has arrived without waiting for more."""

    def __init__(self, first: bytes, stream: io.BufferedIOBase) -> None:
        self._first, self._stream = io.BytesIO(first), stream

    def readinto(self, buffer: Any) -> int:
        data = self._first.read(len(buffer)) or self._stream.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _closing(blocks: Iterator[Floats], stack: ExitStack, name: str) -> Iterator[Floats]:
    with stack, _reading(name):
        yield floats(name, [])
        try:
            yield from blocks
        except signal_text.NotPlainError as problem:
            raise _unstreamable(name, problem) from None


def _unstreamable(name: str, problem: Exception) -> LagwiseError:
    return LagwiseError(f"Cannot stream {name}: {problem}. Give WAV, or lines of numbers as `lagwise read` writes.")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as problem:
        raise LagwiseError(f"{name} is damaged or cut short ({problem}). Copy or compress it again.") from None
    except OSError as problem:
        raise LagwiseError(f"Cannot read {name}: {problem.strerror or problem}. Check the file's name.") from None
