"""The envelope of every stored result: JSON with a kind, a format version and a checksum."""

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike, write_text

Result = TypeVar("Result", covariant=True)
Content = dict[str, Any]

_PREFIX = "lagwise."


@dataclass(frozen=True)
class Format(Generic[Result]):
    """A kind of saved file. `version` is the one written now; `read` takes the content of any version up to it."""

    kind: str
    version: int
    read: Callable[[Content, int], Result]


def save(path: PathLike, form: Format[object], content: Content) -> None:
    """`content` holds only what strict JSON can: no NaN."""
    document = {"format": _PREFIX + form.kind, "version": form.version, "crc32": _checksum(content), "content": content}
    write_text(path, json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n")


def load(path: PathLike, *formats: Format[Result]) -> Result:
    """Opens a file of one of the formats. A reader may be given 5 where 5.0 was saved, as JSON has only numbers."""
    document = _document(path)
    kind, version = document["format"].removeprefix(_PREFIX), document.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(path, f"its format version is {version!r}")
    form = next((each for each in formats if each.kind == kind), None)
    if form is None:
        raise LagwiseError(f"{path} holds a saved {kind}. Give a saved {' or '.join(each.kind for each in formats)}.")
    if version > form.version:
        raise LagwiseError(
            f"{path} was saved by a newer lagwise ({kind} format {version}). Upgrade lagwise to open it."
        )
    content: Any = document.get("content")
    if not any(document.get("crc32") == checksum(content) for checksum in (_checksum, _checksum_as_spelled)):
        raise _damaged(path, "its checksum does not match")
    try:
        return form.read(content, version)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as problem:
        raise _damaged(path, f"{type(problem).__name__}: {problem}") from None


def _document(path: PathLike) -> Content:
    try:
        document = json.loads(Path(path).expanduser().read_bytes())
    except OSError as problem:
        raise LagwiseError(f"Cannot read {path}: {problem.strerror}. Check the file's name.") from None
    except TypeError:
        raise LagwiseError(f"The file to load must be a file name, not {path!r}.") from None
    except json.JSONDecodeError as problem:
        if problem.doc.startswith(("//", "#", "/*"), problem.pos):
            raise _damaged(path, f"line {problem.lineno} has a comment, which JSON does not allow") from None
        document = None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or not str(document.get("format")).startswith(_PREFIX):
        raise LagwiseError(f"{path} is damaged, or is not a file that lagwise saved. Give a file written by save().")
    return document


def _damaged(path: PathLike, how: str) -> LagwiseError:
    return LagwiseError(f"{path} is damaged ({how}). Restore it from a copy, or make it again.")


def _checksum(content: object) -> int:
    """Of the content's values, so that another program may indent a file, sort its keys or write 5.0 as 5."""

    def number(text: str) -> float:
        return float(text) + 0.0  # which turns -0.0 into 0.0

    return _checksum_as_spelled(json.loads(json.dumps(content), parse_int=number, parse_float=number))


def _checksum_as_spelled(content: object) -> int:
    """Tells 5 from 5.0. The files of lagwise 0.1 carry this one."""
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())
