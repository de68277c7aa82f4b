"""Cells to numbers: the decimal mark, signs and units, and what stands for a missing value."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.reading.cells import SCALES, Cells, Kind, Mask, Numeral, kind_of_shape, numeral, shape_of, spread
from lagwise.reading.files.grid import Stored
from lagwise.reading.phrases import names, quoted

USUAL_MARKS = ("", "NA", ".", "-", "..", "null", "N/A", "#N/A")
_GROUPING = str.maketrans("dD−－", "ee--", "'’ \u00a0\u202f\u2009")
_TO_PYTHON = {".": _GROUPING | str.maketrans("．", ".", ",，"), ",": _GROUPING | str.maketrans(",，", "..", ".．")}
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_MOST_JUMP = 100  # from the largest plain number to the least with a suffix; past that, the letter is something else


class Style(NamedTuple):
    """What is known about a file's numbers before a column is read."""

    decimal: str | None = None  # as the user gave it
    separator: str | None = None  # None where the file is not text
    missing: Sequence[str] = ()
    others: Sequence[str] = ()  # numbers from elsewhere in the file
    scaled: bool = True  # whether K may mean thousands


class Numbers(NamedTuple):
    values: Floats  # NaN where missing or unreadable
    unreadable: Mask


def read_numbers(cells: Cells, style: Style, notes: list[str]) -> Numbers:
    values = _plain(cells, style)
    unreadable = np.zeros(len(cells), bool)
    mark = "."
    if values is None:
        written = ~_among(cells, style.missing)
        values = np.full(len(cells), np.nan)
        values[written], unreadable[written], mark = _written(cells[written], style, notes)
    if np.isinf(values).any():
        values[_among(cells, style.missing)] = np.nan
        unreadable |= np.isinf(values)
        values[unreadable] = np.nan
    return Numbers(without_codes(values, style.missing, mark), unreadable)


def without_codes(values: Floats, codes: Sequence[str], mark: str = ".") -> Floats:
    """A code matches by value, so that -99 also stands for -99.00."""
    for code in codes:
        if form := numeral(shape_of(code)):
            values = np.where(values == _value(code, form, mark if mark in form.marks else form.marks), np.nan, values)
    return values


def rough_numbers(cells: Cells, decimal: str | None = None) -> Floats:
    """Numbers that serve as times or names, where 1,234 is no reason to stop. Anything else is NaN."""
    values = _plain(cells, Style())
    if values is None or decimal == ",":
        values = _written(cells, Style(decimal), None)[0]
    return np.where(np.isfinite(values), values, np.nan)


def _among(cells: Cells, texts: Sequence[str]) -> Mask:
    wanted = {text.strip().casefold() for text in texts}
    if not wanted:
        return np.zeros(len(cells), bool)
    return np.fromiter((cell.strip().casefold() in wanted for cell in cells), bool, len(cells))


def _plain(cells: Cells, style: Style) -> Floats | None:
    """The quick way, for numbers as programs write them."""
    if style.decimal == ",":
        return None
    try:
        values = cells.astype(float)
    except ValueError:
        marks = pd.Series(cells, dtype=object, copy=False).isin(USUAL_MARKS).to_numpy()
        try:
            values = np.where(marks, "nan", cells).astype(float)
        except ValueError:
            return None
    if style.decimal or style.separator in (",", None):
        return values
    sample = spread(cells, 200)
    return (
        values
        if "." in _shown_marks(sample) or ((values == np.round(values)).all() and "." not in "".join(cells))
        else None
    )


def _written(cells: Cells, style: Style, notes: list[str] | None) -> tuple[Floats, Mask, str]:
    """The values, the cells that are not numbers, and the decimal mark. Without `notes`, nothing is unclear."""
    codes, shapes = pd.factorize(np.fromiter(map(shape_of, cells), object, len(cells)))
    kinds = np.array([kind_of_shape(shape) for shape in shapes], int)
    forms = _forms(shapes, kinds, style.scaled and notes is not None)
    stored = np.fromiter((type(cell) is Stored for cell in cells), bool, len(cells))
    counts = np.bincount(codes[~stored], minlength=len(shapes))
    mark = style.decimal or _commonest_mark(forms, counts)
    if mark is None:
        numeric = np.array([form is not None for form in forms], bool)[codes] & ~stored
        mark = _unclear_mark(cells[numeric], style, notes) if notes is not None else "."
    forms = [form if form and mark in form.marks else None for form in forms]
    forms = _of_one_unit(forms, counts, [] if notes is None else notes)
    pairs = zip(cells, map(forms.__getitem__, codes.tolist()), strict=True)
    values = np.fromiter((_value(cell, form, mark) if form else np.nan for cell, form in pairs), float, len(cells))
    values[stored] = cells[stored].astype(float)
    if notes is not None:
        _check_scales(values, cells, np.array([bool(form and form.scale) for form in forms], bool)[codes], notes)
    return values, np.isnan(values) & (kinds > Kind.MISSING)[codes], mark


def _forms(shapes: Iterable[str], kinds: Iterable[int], scaled: bool) -> list[Numeral | None]:
    """How each shape is a number. A letter after a space is a unit, unless the column has several such as K and M."""
    forms = [numeral(shape) for shape in shapes]
    letters = {form.scale or form.unit or form.flag for form in forms if form}
    if scaled and (len(letters & SCALES.keys()) > 1 or letters in ({"", "k"}, {"", "K"})):
        forms = [form and _with_scale(form) for form in forms]
    return [
        form if form and (scaled if form.scale else kind == Kind.NUMBER) else None
        for form, kind in zip(forms, kinds, strict=True)
    ]


def _with_scale(form: Numeral) -> Numeral:
    if form.unit in SCALES:
        return form._replace(scale=form.unit, unit="")
    return form._replace(scale=form.flag, flag="") if form.flag in SCALES else form


def _check_scales(values: Floats, cells: Cells, scaled: Mask, notes: list[str]) -> None:
    """A few suffixes that would put their values far above the others are flags or slips, and become NaN."""
    if not scaled.any():
        return
    plain = np.abs(values[~scaled & ~np.isnan(values) & (values != 0)])
    if len(plain) > np.count_nonzero(scaled) and np.abs(values[scaled]).min() > _MOST_JUMP * plain.max():
        values[scaled] = np.nan
    else:
        notes.append(f"Took {quoted(cells[scaled.argmax()])} to be {values[scaled.argmax()]:,.15g}, and so on.")


def _value(cell: str, form: Numeral, mark: str) -> float:
    size = float(cell[form.digits].translate(_TO_PYTHON[mark]) + (f"e{SCALES[form.scale]}" if form.scale else ""))
    return -size if form.negative else size


def _commonest_mark(forms: Sequence[Numeral | None], counts: Iterable[int]) -> str | None:
    votes = {".": 0, ",": 0}
    for form, count in zip(forms, counts, strict=True):
        if form and form.marks in votes:
            votes[form.marks] += count
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _shown_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    shown = set()
    for cell in cells:
        form = numeral(shape_of(cell))
        if form and type(cell) is not Stored:
            digits = cell[form.digits]
            shown.add(digits[1] if digits.startswith(("0.", "0,")) else form.marks)
    return shown & {".", ","}


def _unclear_mark(cells: Cells, style: Style, notes: list[str]) -> str:
    """The decimal mark of a column whose numbers are all whole or like 1,234."""
    digits = [cell[form.digits] for cell in cells if (form := numeral(shape_of(cell)))]
    marked = [text for text in digits if "." in text or "," in text]
    if not marked:
        return "."
    if certain := next((text for text in marked if not _EITHER.fullmatch(text)), None):
        return "," if "," in certain else "."
    example, seen = marked[0], marked[0][-4]
    other = "." if seen == "," else ","
    if len(elsewhere := _shown_marks(style.others)) == 1:
        return elsewhere.pop()
    whole = [int(text) for text in digits if text.isdigit()]
    if seen == "." and (style.separator in (",", None) or (style.separator != ";" and not whole)):
        return "."
    dollars = seen == "," and any(sign in cells[0] for sign in "$£")
    if dollars or (
        whole and 100 <= max(whole) < 1000 and np.median([int(text[:-4]) for text in marked]) < max(whole) / 5
    ):
        notes.append(f"Took {example} to be {example.replace(seen, '')}, like the other values (see --decimal).")
        return other
    word = {".": "point", ",": "comma"}
    raise LagwiseError(
        f"It is unclear whether {quoted(example)} is {example.replace(seen, '')} or a number with three decimals. "
        f"Give --decimal {word[other]} for the first, or --decimal {word[seen]} for the second."
    )


def _of_one_unit(forms: list[Numeral | None], counts: Iterable[int], notes: list[str]) -> list[Numeral | None]:
    """Rules out numbers in another unit than the column's. A word is a unit only if every number has it."""
    units: dict[str, int] = {}
    for form, count in zip(forms, counts, strict=True):
        if form:
            units[form.unit] = units.get(form.unit, 0) + count
    unit = max(filter(None, units), key=units.__getitem__, default="")
    if unit.isalpha() and "" in units and not unit.isupper():
        unit = ""
    kept = [form if form and form.unit in ("", unit) else None for form in forms]
    if dropped := sorted({mark for form in kept if form for mark in (form.unit, form.flag) if mark}):
        notes.append(f"Read the numbers without their {names(dropped)}.")
    return kept


def not_a_number(cell: str, place: str) -> LagwiseError:
    cell = cell.strip()
    form = numeral(shape_of(cell))
    if cell.lstrip("+-−").lower() in ("inf", "infinity", "∞") or (form and re.search(r"e\+?\d{3}", cell.lower())):
        fault = "is infinite"
    elif form and not form.scale:
        fault = "has another decimal mark (see --decimal) or unit than the rest"
    else:
        fault = "is not a number"
    return LagwiseError(
        f"{quoted(cell)} in {place} {fault}. Correct it, or give --missing {quoted(cell)} to count it as missing."
    )
