"""A stored record's keys, each tied to a field by name, so that renaming the field cannot change the file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from lagwise.storage.envelope import Content

Record = TypeVar("Record")


def with_tuples(value: Any) -> Any:
    """JSON's lists as the tuples that immutable records hold."""
    return tuple(map(with_tuples, value)) if isinstance(value, list) else value


def optional(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else convert(value)


class Key(NamedTuple):
    field: str
    read: Callable[[Any], Any] = with_tuples
    write: Callable[[Any], Any] = lambda value: value
    since: int = 1  # the format version that added it. Older files get the field's default.


@dataclass(frozen=True)
class Schema(Generic[Record]):
    make: Callable[..., Record]
    keys: Mapping[str, Key]

    def packed(self, record: Record) -> Content:
        return {name: key.write(getattr(record, key.field)) for name, key in self.keys.items()}

    def unpacked(self, content: Content, version: int) -> Record:
        present = {name: key for name, key in self.keys.items() if key.since <= version}
        return self.make(**{key.field: key.read(content[name]) for name, key in present.items()})
