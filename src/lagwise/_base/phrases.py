"""Numbers and lists as they are written in notes, messages and files."""

from collections.abc import Sequence


def listed(items: Sequence[object], most: int = 6, last: str = "and") -> str:
    """As in "a, b and c" or "a, b and 7 more"."""
    words = [str(item) for item in items[:most]]
    if rest := len(items) - len(words):
        words.append(f"{rest:,} more")
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    """As in "1 step" or "1,200 steps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(probability: float) -> str:
    """As in "95%" or "99.5%"."""
    return f"{100 * probability:.10g}%"


def csv_number(value: float) -> str:
    """The shortest text that reads back as the same number; empty for a missing one."""
    return repr(value).removesuffix(".0") if value == value else ""
