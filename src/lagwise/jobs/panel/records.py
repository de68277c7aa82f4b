"""An append-only file of records. Each has a mark and a checksum, so damage costs only the records that it touches."""

from __future__ import annotations

import json
import mmap
import os
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

MARK = b"\xfflagwise"
_HEAD = struct.Struct("<8sQI")  # the mark, and the length and CRC-32 of the content: a line of JSON, and then bytes


class Record(NamedTuple):
    facts: dict[str, Any]
    start: int  # of its bytes in the file
    stop: int


def append(file: IO[bytes], facts: dict[str, Any], body: bytes = b"") -> Record:
    content = json.dumps(facts).encode() + b"\n" + body
    file.seek(0, os.SEEK_END)
    file.write(_HEAD.pack(MARK, len(content), zlib.crc32(content)) + content)
    file.flush()
    return Record(facts, file.tell() - len(body), file.tell())


def body_of(file: IO[bytes], record: Record) -> bytes:
    file.seek(record.start)
    return file.read(record.stop - record.start)


def sound_records(content: mmap.mmap) -> Iterator[tuple[Record, int]]:
    """Each with the number of bytes that it takes."""
    at = content.find(MARK, 0)
    while 0 <= at <= len(content) - _HEAD.size:
        _, length, checksum = _HEAD.unpack_from(content, at)
        start, stop = at + _HEAD.size, at + _HEAD.size + length
        if length and stop <= len(content) and zlib.crc32(content[start:stop]) == checksum:
            body = content.find(b"\n", start) + 1
            yield Record(json.loads(content[start:body]), body, stop), stop - at
            at = content.find(MARK, stop)
        else:
            at = content.find(MARK, at + 1)
