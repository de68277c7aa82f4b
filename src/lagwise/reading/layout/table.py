"""Named columns of cells, and how a user's name or number finds one."""

import operator
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.reading.cells import Cells, Ints, Kind, are_split_years, fields_of, is_year, kind_of, shape_of, spread
from lagwise.reading.codes import factorized
from lagwise.reading.layout.preamble import Stated
from lagwise.reading.numbers import rough_numbers
from lagwise.reading.phrases import nearest, quoted
from lagwise.reading.words import PARTS, TIMES, folded, mentions, tidied

_SAMPLE = 100
# Dates that also read as numbers: 01.2020, 2020.01 and 31012020.
_DISGUISES = [
    re.compile(pattern)
    for pattern in (r"(0?[1-9]|1[0-2])\.(19|20)\d\d", r"(19|20)\d\d\.(0[1-9]|1[0-2])", r"[0-3]?\d[0-3]\d(19|20)\d\d")
]


def _are_dates_in_disguise(cells: list[str]) -> bool:
    return len(cells) > 2 and any(all(pattern.fullmatch(cell.strip()) for cell in cells) for pattern in _DISGUISES)


class Distinct(NamedTuple):
    codes: Ints
    names: list[str]


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1, as in the file; 0 for one made from the header
    name: str
    aliases: tuple[str, ...]  # every piece of its header
    cells: Cells = field(repr=False)
    stored: str = ""  # what a typed file knows beyond the cells: "category", "seconds", or the name of a time zone

    @property
    def is_heading(self) -> bool:
        return self.number == 0

    @property
    def place(self) -> tuple[int, str]:
        """The same for a column and a mended copy of it."""
        return self.number, self.name

    @property
    def title(self) -> str:
        if self.is_heading:
            return "the header"
        return f"column {quoted(self.name)}" if self.name else f"column {self.number}"

    @cached_property
    def sample(self) -> list[str]:
        """Some of the cells that are neither blank nor missing."""
        found = [cell for cell in spread(self.cells, _SAMPLE) if kind_of(cell) > Kind.MISSING]
        if len(found) < _SAMPLE / 4 and len(self.cells) >= 2 * _SAMPLE:
            written = [cell for cell in factorized(self.cells)[1][: 5 * _SAMPLE] if kind_of(cell) > Kind.MISSING]
            return found + written[:_SAMPLE]
        return found

    @cached_property
    def kind(self) -> Kind:
        kinds = Counter(map(kind_of, self.sample))
        if not kinds:
            return Kind.MISSING if any(map(str.strip, self.cells[:_SAMPLE])) else Kind.BLANK
        if (self.number == 1 or self.is_called(TIMES | PARTS["month"])) and _are_dates_in_disguise(self.sample):
            return Kind.DATE
        if kinds[Kind.DATE] and kinds[Kind.NUMBER]:  # years among quarters and months
            years = sum(map(is_year, self.sample))
            kinds.update({Kind.DATE: years, Kind.NUMBER: -years})
        return max(sorted(kinds), key=kinds.__getitem__)

    @cached_property
    def fields(self) -> frozenset[str]:
        """The fields of a time that its cells give."""
        if self.kind not in (Kind.DATE, Kind.PART):
            return frozenset()
        if are_split_years(self.sample):
            return frozenset(["year"])
        return frozenset().union(*(fields_of(shape_of(cell).strip()) for cell in self.sample))

    @cached_property
    def numbers(self) -> Floats:
        """Enough of its numbers to tell what they stand for."""
        return rough_numbers(np.concatenate([self.cells[:1000], spread(self.cells[1000:], 1000)]))

    @property
    def is_sparse(self) -> bool:
        head = self.cells[:2000]
        return bool(head[0].strip()) and 3 * sum(not cell.strip() for cell in head) >= len(head)

    @cached_property
    def distinct(self) -> Distinct:
        codes, cells = factorized(self.cells)
        same, texts = factorized(np.array([tidied(cell) for cell in cells], object))
        return Distinct(codes if len(texts) == len(cells) else same[codes], list(texts))

    def is_called(self, vocabulary: frozenset[str]) -> bool:
        return mentions(self.name, vocabulary)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: Ints  # the number in the file of each row, from 1
    separator: str | None
    value: Column | None = None  # where the times ran across the header, all that stood under them
    stated: Stated | None = None
    below: list[str] | None = None  # the row under the last, if it might be taken for one more

    def __len__(self) -> int:
        return len(self.rows)

    def matching(self, key: Any) -> list[Column]:
        """The columns of that name: exactly, or in any letter case, or in any row of the header."""
        text = tidied(str(key))
        return (
            [column for column in self.columns if column.name == text]
            or [column for column in self.columns if folded(column.name) == folded(text)]
            or [column for column in self.columns if folded(text) in map(folded, column.aliases)]
        )

    def find(self, key: Any, flag: str) -> Column:
        """A whole number is a position. So is a text of digits, unless only a name fits it. If both do, name:2 and
        number:2 say which is meant."""
        if isinstance(key, bool) or not (isinstance(key, str) or hasattr(key, "__index__")):
            raise LagwiseError(f"{flag} takes a column's name or its number from 1, not {key!r}.")
        if isinstance(key, str) and (doubt := self.name_or_number(key, flag)):
            raise LagwiseError(doubt)
        how, _, text = str(key).partition(":") if isinstance(key, str) and not self.matching(key) else ("", "", "")
        if how == "name":
            found = self.matching(text)
        else:
            found = self._numbered(text if how == "number" else key) or self.matching(key)
        found = [column for column in found if column.kind == Kind.NUMBER] or found
        if len(found) > 1:
            numbers = ", ".join(str(column.number) for column in found[:8])
            raise LagwiseError(f"Columns {numbers} are all called {quoted(key)}. Give {flag} the number of one.")
        if not found:
            raise self._absent(key, flag)
        return found[0]

    def _numbered(self, key: Any) -> list[Column]:
        if isinstance(key, str):
            key = int(key) if key.strip().isdecimal() and len(key) < 20 else 0
        return [column for column in self.columns if 0 < column.number == operator.index(key)]

    def name_or_number(self, key: Any, flag: str) -> str | None:
        """The question, if the key is one column's number and the name that another has at the top of the header."""
        text, numbered = str(key).strip(), self._numbered(key)
        named = [column for column in self.columns if text in (column.name, *column.aliases[:1])]
        if not numbered or not named or any(column in named for column in numbered):
            return None
        return (
            f"{text} is the name of column {named[0].number}, and the number of {numbered[0].title}. "
            f"Give {flag} name:{text} for the first, or {flag} number:{text} for the second."
        )

    def find_all(self, keys: Any, flag: str) -> list[Column]:
        """One column, a list of them, or several with commas between."""
        if isinstance(keys, str) and "," in keys and not self.matching(keys):
            keys = keys.split(",")
        several = keys if isinstance(keys, list | tuple) and keys else [keys]
        return list(dict.fromkeys(self.find(key, flag) for key in several))

    def _absent(self, key: Any, flag: str) -> LagwiseError:
        offer = nearest(str(key), (column.name for column in self.columns if column.number > 0))
        count = counted(max(column.number for column in self.columns), "column")
        return LagwiseError(f"There is no column {quoted(key)} for {flag}. {offer or f'The table has {count}.'}")
