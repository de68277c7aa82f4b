"""What a cell looks like. Cells of one shape, such as 00/00/0000, are alike, so each shape is studied once."""

import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lagwise.reading.times.templates import ORDERS, template

Cells: TypeAlias = NDArray[np.object_]  # of str
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

LONGEST = 64  # characters in a number or a time
_ZEROS = str.maketrans("123456789０１２３４５６７８９．，－", "0" * 19 + ".,-")
_MISSING = re.compile(
    r"""[-–—−.…*?_/]+ | :(\ ?[a-z]{1,3})? | [-+]?nan | na | nat | n[./]\ ?[adv]\.? | nd | nr | null | none | missing
    | x | mm? | \(n?[adsx]\) | \[[a-z]\] | <na> | \\n | k\.\ ?a\.? | s/[od] | no\ data | not\ available
    | \#(n/a|nv|n/d|n/b|na|div/0!|value!|wert!|valeur!|ref!|num!|null!|name\?)""",
    re.IGNORECASE | re.VERBOSE,
)
SCALES = {"k": 3, "K": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "T": 12}  # powers of ten
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₦₵¢]|GH₵|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"
_NUMBER = re.compile(
    rf"""\s* (?:'|=")? (?P<open>\()? (?P<sign>[-+−–‐])? \s? (?P<money>{_CURRENCY})? \s? (?P<inner>[-−(])?
    (?P<digits> (?:0+(?:[.,'’\ \u00a0\u202f\u2009]0+)*\.?|[.,]0+) (?:[eEdD][-+−]?0+)? )
    (?P<scale>[kKMBT]|bn|mn)?
    (?P<trailing>-)? (?(open)%?\)|\)?) "?
    (?: \s?(?P<sym>[%‰]|°[CF]?|{_CURRENCY})
      | \s?(?P<flag>[*\#†‡¹²³]+|\([a-zA-Z0]{{1,2}}\)|\[[a-zA-Z0\ ]{{1,7}}\]|[pPeErR]|(?<=\s)[bcdefnprsuz]{{1,3}})
      | \s(?P<unit>[^\W\d_][^\s\d]{{0,5}}) )? \s*""",
    re.VERBOSE,
)
# The digits as they may be written with each decimal mark. Groups of two are Indian.
_STYLES = {
    mark: re.compile(rf"(0*|0{{1,3}}(([{other}'’\s])000?)*[{other}'’\s]000)(\{mark}0*)?([eEdD][-+−]?0+)?")
    for mark, other in (".,", ",.")
}
_SCALE_LOOKALIKE = re.compile(r"(00?|0000\.0)[a-zA-Z]+")  # a term of 3M, class 5B, or the quarter 2019.4T
END_OF_HEADER = re.compile(r"(?im)^[^\w\n]*(end[ _]?(of[ _]?)?header|header[ _]?end)[^\w\n]*$")
YEAR = re.compile(r"\s*(1[0-9]{3}|2[0-2][0-9]{2})([.,]0+)?\s?(\*+|\(\w\)|[pPeErR])?\s*")


class Kind(IntEnum):
    BLANK = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3  # a time with a year or a clock in it
    PART = 4  # a piece of a date, such as March or Q1, which may also be somebody's name
    TEXT = 5


class Numeral(NamedTuple):
    """How a number is written."""

    digits: slice
    negative: bool
    marks: str  # the decimal marks with which it makes sense
    unit: str
    flag: str
    scale: str  # as in 1.2K


def shape_of(cell: str) -> str:
    return cell.translate(_ZEROS)


@lru_cache(maxsize=16384)
def numeral(shape: str) -> Numeral | None:
    match = _NUMBER.fullmatch(shape) if len(shape) <= 6 * LONGEST else None
    marks = "".join(mark for mark, style in _STYLES.items() if style.fullmatch(match["digits"])) if match else ""
    if not match or not marks or (match["scale"] and re.search("[eEdD]", match["digits"])):
        return None
    negative = match["sign"] not in (None, "+") or any(match[name] for name in ("open", "inner", "trailing"))
    unit = match["money"] or match["sym"] or match["unit"] or ""
    return Numeral(slice(*match.span("digits")), negative, marks, unit, match["flag"] or "", match["scale"] or "")


def kind_of(cell: str) -> Kind:
    return kind_of_shape(shape_of(cell)) if len(cell) <= 6 * LONGEST else Kind.TEXT


@lru_cache(maxsize=16384)
def kind_of_shape(shape: str) -> Kind:
    bare = shape.strip()
    if not bare:
        return Kind.BLANK
    if _MISSING.fullmatch(unicodedata.normalize("NFKC", bare)):
        return Kind.MISSING
    number = numeral(shape)
    if number and number.scale and not _SCALE_LOOKALIKE.fullmatch(bare):
        return Kind.NUMBER
    if number and not number.scale and not (number.unit.isalpha() and fields_of(bare)):
        return Kind.NUMBER
    fields = fields_of(bare)
    if not fields:
        return Kind.TEXT
    return Kind.DATE if fields & {"year", "short_year", "hour"} else Kind.PART


@lru_cache(maxsize=4096)
def fields_of(shape: str) -> frozenset[str]:
    """The fields of a time that a shape can give, in any order of day, month and year."""
    if len(shape) > LONGEST:
        return frozenset()
    return frozenset(field for order in ORDERS for field in template(shape, order) or ())


def is_year(cell: str) -> bool:
    return YEAR.fullmatch(cell) is not None


def are_split_years(cells: Iterable[str]) -> bool:
    """Whether cells are financial years such as 2019/20. By itself, 2010-11 is a month."""
    found = {re.fullmatch(r"\s*(\d{4})\s?[-/–]\s?(\d\d|\d{4})\s*", cell) for cell in set(cells)}
    ends = [int(match[2]) for match in found if match and int(match[2]) % 100 == (int(match[1]) + 1) % 100]
    return len(ends) > 0.8 * len(found) and (len(ends) > 1 or ends[0] > 12)


def is_comment(cell: str) -> bool:
    return cell.lstrip().startswith(("#", "//", "% ")) and kind_of(cell) != Kind.MISSING


def is_garbled(cell: str) -> bool:
    """Whether text is mostly digits: a mistyped time or number, which must not pass for a title or a note."""
    digits = shape_of(cell).count("0")
    return digits >= 3 and 2 * digits >= len(cell.strip()) and not is_comment(cell)


def as_cells(texts: Iterable[str]) -> Cells:
    return np.fromiter(texts, dtype=object)


def spread(cells: NDArray[Any], count: int) -> NDArray[Any]:
    """About `count` cells from all over, at a stride that shares no factor with a season."""
    stride = len(cells) // count
    while stride > 1 and np.gcd(stride, 2 * 3 * 5 * 7 * 13) > 1:
        stride += 1
    return cells[:: max(stride, 1)]


def filled_down(cells: Cells) -> Cells:
    """Each blank cell takes the one above, as when cells are merged or a year is written once."""
    written = np.fromiter(map(bool, map(str.strip, cells)), bool, len(cells))
    return cells[np.maximum.accumulate(np.where(written, np.arange(len(cells)), 0))]
