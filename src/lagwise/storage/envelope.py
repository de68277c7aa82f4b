"""The envelope of every stored result: JSON with a kind, a format version and a checksum."""

import json
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike, write_text

Result = TypeVar("Result")
Content = dict[str, Any]

VERSIONS = {"fit": 1, "choice": 1, "baseline": 1}
_PREFIX = "lagwise."


def save(path: PathLike, kind: str, content: Content) -> None:
    """`content` holds only what strict JSON can: no NaN."""
    content = json.loads(json.dumps(content, allow_nan=False))  # as it will be read: keys sort as text
    document = {"format": _PREFIX + kind, "version": VERSIONS[kind], "crc32": _checksum(content), "content": content}
    write_text(path, json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n")


def load(path: PathLike, readers: Mapping[str, Callable[[Content], Result]]) -> Result:
    """Opens a file of one of the readers' kinds."""
    document = _document(path)
    kind, version = document["format"].removeprefix(_PREFIX), document.get("version")
    damaged = f"{path} is damaged ({{}}). Restore it from a copy, or make it again."
    if type(version) is not int or version < 1:
        raise LagwiseError(damaged.replace("{}", f"its format version is {version!r}"))
    if version > VERSIONS.get(kind, 0):
        raise LagwiseError(
            f"{path} was saved by a newer lagwise ({kind} format {version}). Upgrade lagwise to open it."
        )
    if kind not in readers:
        raise LagwiseError(f"{path} holds a saved {kind}. Give a saved {' or '.join(readers)}.")
    if document.get("crc32") != _checksum(document.get("content")):
        raise LagwiseError(damaged.replace("{}", "its checksum does not match"))
    try:
        return readers[kind](document["content"])
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as problem:
        raise LagwiseError(damaged.replace("{}", f"{type(problem).__name__}: {problem}")) from None


def _document(path: PathLike) -> Content:
    try:
        document = json.loads(Path(path).expanduser().read_bytes())
    except OSError as problem:
        raise LagwiseError(f"Cannot read {path}: {problem.strerror}. Check the file's name.") from None
    except TypeError:
        raise LagwiseError(f"The file to load must be a file name, not {path!r}.") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or not str(document.get("format")).startswith(_PREFIX):
        raise LagwiseError(f"{path} is damaged, or is not a file that lagwise saved. Give a file written by save().")
    return document


def _checksum(content: object) -> int:
    """Of the content, not of the bytes, so that a file may be indented or have its keys sorted."""
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())
