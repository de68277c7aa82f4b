"""WAV files, read in order and in pieces, so that they can be of any length and come through a pipe."""

import math
import struct
import warnings
from collections.abc import Iterator
from io import BufferedIOBase
from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.series import Floats

MAGIC = (b"RIFF", b"RF64")
_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_INTEGER: (1, 2, 3, 4), _FLOAT: (4, 8)}
_OPEN_ENDED = 0x7FFF0000  # a writer to a pipe cannot know the size, and gives 0 or about 2^31 or 2^32
_PIECE = 2**18


class Format(NamedTuple):
    code: int
    channels: int
    rate: int
    width: int  # of a sample, in bytes
    size: float  # of the data, in bytes; infinite if the header does not know


def read_header(stream: BufferedIOBase, name: str) -> Format:
    """Reads from just after the magic bytes to the first sample."""

    def take(count: int) -> bytes:
        data = stream.read(count)
        if len(data) < count:
            raise LagwiseError(f"{name} ends inside its WAV header. Copy or record it again.")
        return data

    if take(8)[4:] != b"WAVE":
        raise LagwiseError(f"{name} is a RIFF file, but not a WAV file. Convert it to WAV or to text.")
    chunks: dict[bytes, bytes] = {}
    while (header := struct.unpack("<4sI", take(8)))[0] != b"data":
        tag, size = header[0], header[1] + header[1] % 2
        first = take(min(size, 64))
        for done in range(64, size, _PIECE):
            take(min(size - done, _PIECE))
        if tag in (b"fmt ", b"ds64"):
            chunks[tag] = first
    size = header[1] if header[1] < _OPEN_ENDED else int.from_bytes(chunks.get(b"ds64", b"")[8:16], "little")
    return _format(chunks.get(b"fmt ", b""), size or math.inf, name)


def _format(chunk: bytes, size: float, name: str) -> Format:
    code, channels, rate, _, frame, bits = struct.unpack_from("<HHIIHH", chunk.ljust(16, b"\0"))
    if not (channels and rate and frame):
        raise LagwiseError(f"The WAV header of {name} is damaged: it gives no rate or no channels. Export it again.")
    if code == _EXTENSIBLE:
        code = int.from_bytes(chunk[24:26], "little")
    if frame % channels or frame // channels not in _WIDTHS.get(code, ()):
        raise LagwiseError(
            f"{name} holds WAV samples of format {code} with {bits} bits, which cannot be read. "
            "Export it as PCM of 8 to 32 bits, or as floating point."
        )
    return Format(code, channels, rate, frame // channels, size)


def samples(stream: BufferedIOBase, layout: Format, channel: int, name: str) -> Iterator[Floats]:
    """One channel, counted from 0, as it arrives. Full scale is 1."""
    frame, left, rest = layout.width * layout.channels, layout.size, b""
    while left > 0 and (piece := stream.read1(int(min(_PIECE, left)))):
        left, data = left - len(piece), rest + piece
        end = len(data) - len(data) % frame
        rest = data[end:]
        frames = np.frombuffer(data[:end], np.uint8).reshape(-1, layout.channels, layout.width)
        yield _decoded(frames[:, channel], layout)
    if 0 < left < math.inf:
        missing = f"{left / frame / layout.rate:.3g} s"
        warnings.warn(f"{name} is cut short: {missing} of what its header promises is absent.", LagwiseWarning, 2)


def _decoded(raw: "np.typing.NDArray[np.uint8]", layout: Format) -> Floats:
    """From the bytes (samples, width)."""
    if layout.code == _FLOAT:
        with np.errstate(invalid="ignore"):  # a signalling NaN is a missing value like any other
            return np.ascontiguousarray(raw).view(f"<f{layout.width}")[:, 0].astype(float)
    if layout.width == 1:
        return np.asarray(raw[:, 0] / 128 - 1, float)
    padded = np.zeros((len(raw), 4), np.uint8)
    padded[:, 4 - layout.width :] = raw
    return np.asarray(padded.view("<i4")[:, 0] / 2**31, float)
