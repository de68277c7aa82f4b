"""The notes that say how a file was understood. Those that cast doubt on the result become warnings."""

import inspect
import os
import warnings
from collections.abc import Iterable

from lagwise._base.errors import LagwiseWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Doubt(str):
    """A note that the values may not be the ones meant."""

    __slots__ = ()


def delivered(notes: Iterable[str]) -> tuple[str, ...]:
    """Warns of the doubts and returns the other notes, each once. Call it when the reading can no longer fail."""
    distinct = dict.fromkeys(notes)
    for note in distinct:
        if isinstance(note, Doubt):
            warnings.warn(str(note), LagwiseWarning, stacklevel=_depth())
    return tuple(note for note in distinct if not isinstance(note, Doubt))


def _depth() -> int:
    """The stack level of the first caller outside the package."""
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
