"""Pieces of notes and error messages."""

import difflib
from collections.abc import Iterable

from lagwise._base.phrases import listed
from lagwise.reading.words import folded

_LONGEST = 60


def quoted(text: object) -> str:
    text = str(text).strip()
    return repr(text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "...")


def names(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    return listed([quoted(item) for item in items], most, last)


def rows_named(rows: Iterable[int]) -> str:
    distinct = sorted(set(rows))
    return f"row{'s' if len(distinct) > 1 else ''} {listed(distinct, 4)}"


def nearest(wanted: str, known: Iterable[str]) -> str:
    """A sentence that offers the names most like the one that was not found."""
    by_key = {folded(name): name for name in known if name}
    key = folded(wanted)
    close = [each for each in by_key if key and key in each][:4]
    close += difflib.get_close_matches(key, list(by_key)[:20_000], 3)
    if close:
        return f"Did you mean {names([by_key[each] for each in dict.fromkeys(close)], last='or')}?"
    return f"The choices are {names(by_key.values(), 10)}." if by_key else ""
