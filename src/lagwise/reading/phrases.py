"""Pieces of notes and error messages."""

import difflib
from collections.abc import Iterable, Sequence

from lagwise.reading.words import folded

_LONGEST = 60


def quoted(text: object) -> str:
    text = str(text).strip()
    return repr(text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "...")


def listed(items: Sequence[object], most: int = 6, last: str = "and") -> str:
    """As in "a, b and c" or "a, b and 7 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def names(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    return listed([quoted(item) for item in items], most, last)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
