"""Findings as sentences, flags included. Each module words the notes of one topic, with a function for each kind."""

from collections.abc import Iterable
from importlib import import_module

from lagwise._base.notes import Note


def say(note: Note) -> str:
    topic, _, name = note.kind.partition(".")
    sentence: str = getattr(import_module(f"{__name__}.{topic}"), name)(**note.facts)
    return sentence


def sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    """Without repeats."""
    return tuple(dict.fromkeys(map(say, notes)))


def spelled(keyword: str, value: object = True) -> str:
    """An option as advice gives it, for the command line and for Python."""
    flag = f"--{keyword}" if value is True else f"--{keyword} {value}"
    return f"{flag} (in Python, {keyword}={value!r})"
