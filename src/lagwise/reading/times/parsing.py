"""The time of every row."""

import re

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Cells, Ints, Kind, are_split_years, as_cells, kind_of
from lagwise.reading.codes import factorized, first_of_each, joined
from lagwise.reading.numbers import rough_numbers
from lagwise.reading.phrases import quoted
from lagwise.reading.request import Request
from lagwise.reading.times import numeric
from lagwise.reading.times.assembly import LEAP_YEAR, Times, assembled
from lagwise.reading.times.columns import Piece, name_hint
from lagwise.reading.times.order import Candidate, chosen
from lagwise.reading.times.stamps import Fields, Stamps, patterned
from lagwise.reading.times.templates import ORDERS
from lagwise.timeline.calendar import DAY, SECOND

_PROBE = 50_000
_NUMBERED = re.compile(r"\s*([^\W\d]+)[\s._-]*(\d{1,15})\s*")


def read_times(pieces: list[Piece], request: Request, notes: list[str]) -> Times:
    """Where the times repeat, as in a file of many series, each is read once."""
    probe = list(zip(*(piece.cells[:_PROBE] for piece in pieces), strict=True))
    codes: Ints | None = None
    if 2 * len(set(probe)) <= len(probe):
        codes = factorized(joined(*(factorized(piece.cells)[0] for piece in pieces)))[0]
        firsts = first_of_each(codes)
        pieces = [piece._replace(cells=piece.cells[firsts]) for piece in pieces]
    times, has_year = _read(pieces, request, notes)
    times = times if codes is None else times.take(codes)
    return times if has_year else _without_year(times, pieces[0], notes)


def _read(pieces: list[Piece], request: Request, notes: list[str]) -> tuple[Times, bool]:
    form, first = request.time_format or "", pieces[0]
    if "%" in form:
        cells = as_cells(map(" ".join, zip(*(piece.cells for piece in pieces), strict=True)))
        return assembled(patterned(cells, form), None, notes), True
    if first.column.stored == "seconds" and not form:
        form = "number"
    if first.role == "number" and form in ORDERS:
        first = first._replace(role="stamp")
    known = [_field(piece) for piece in pieces[1:] if piece.role != "stamp"]
    if first.role == "stamp" and not form and are_split_years(first.column.sample):
        return _financial(pieces, known, notes), True
    if first.role == "number" or form in numeric.FORCED:
        values = rough_numbers(first.cells, request.decimal)
        fields = _from_numbers(first, values, form, len(pieces) > 1, notes)
        if fields is None:
            return Times(values), True
        known.append(fields)
    elif (counts := _numbered(first.cells)) is not None and len(pieces) == 1:
        return Times(counts), True
    written = [first] if first.role == "stamp" and form not in numeric.FORCED else []
    written += [piece for piece in pieces[1:] if piece.role == "stamp"]
    best = chosen(_candidates([Stamps(piece.cells) for piece in written], known, request), first.cells, notes)
    return best.times, best.has_year


def _financial(pieces: list[Piece], known: list[Fields], notes: list[str]) -> Times:
    """2019/20 is dated 2019. Its months go on into 2020 from the one with which each year begins."""
    starts = as_cells(cell.strip()[:4] if kind_of(cell) == Kind.DATE else "" for cell in pieces[0].cells)
    written = [Stamps(piece.cells).fields("dmy") for piece in pieces[1:] if piece.role == "stamp"]
    fields = _merged([numeric.whole_part(rough_numbers(starts), "year"), *known, *written])
    good = fields["bad"] == 0
    if "month" in fields and good.any():
        year, month = fields["year"][good], fields["month"][good]
        turns = np.flatnonzero(np.abs(np.diff(year)) == 1)
        opening = month[turns[0] + 1] if len(turns) and year[-1] > year[0] else month[0]
        if len(turns) and year[-1] < year[0] and (month[turns[0]] - month[turns[0] + 1]) % 12 == 1:  # newest first
            opening = month[turns[0]]
        fields["year"] = fields["year"] + (fields["month"] < opening)
    else:
        notes.append(f"Dated each year such as {quoted(pieces[0].column.sample[0])} by its first part.")
    return assembled(fields, None, notes)


def _from_numbers(piece: Piece, values: np.ndarray, form: str, refined: bool, notes: list[str]) -> Fields | None:
    if form in numeric.FORCED:
        return numeric.FORCED[form](values, notes)
    hint = name_hint(piece.column)
    if (hint == "year" or refined) and all(len(cell.strip()) == 2 for cell in piece.column.sample):
        return numeric.whole_part(values, "short_year")
    return numeric.dated(values, "year" if refined and hint is None else hint, notes)


def _field(piece: Piece) -> Fields:
    values = rough_numbers(piece.cells)
    if piece.role == "hour" and np.nanmax(values, initial=0) >= 100:  # 0930
        return numeric.whole_part(values % 100, "minute") | numeric.whole_part(values // 100, "hour")
    return numeric.whole_part(values, piece.role)


def _numbered(cells: Cells) -> np.ndarray | None:
    """The numbers of labels such as "Day 1" and "d_2"."""
    if not all(_NUMBERED.fullmatch(cell) for cell in cells[:3]):
        return None
    matches = [_NUMBERED.fullmatch(cell) for cell in cells]
    if len({match[1].lower() for match in matches if match}) > 1 or any(len(m[2]) == 4 for m in matches[:1] if m):
        return None
    values = np.array([float(match[2]) if match else np.nan for match in matches])
    return None if np.nanmax(values) <= 4 else values


def _candidates(written: list[Stamps], known: list[Fields], request: Request) -> list[Candidate]:
    """One reading for each order that makes a difference."""
    candidates: list[Candidate] = []
    seen = []
    for order in [request.time_format] if request.time_format in ORDERS else ORDERS:
        templates = [stamps.templates(order) for stamps in written]
        if templates in seen or (candidates and not all(map(any, templates))):
            continue
        seen.append(templates)
        fields = _merged(known + [stamps.fields(order) for stamps in written])
        notes: list[str] = []
        has_year = not fields.keys().isdisjoint(("year", "short_year", "point"))
        candidates.append(Candidate(order, assembled(fields, request.century, notes, request.weeks), notes, has_year))
    return candidates


def _merged(parts: list[Fields]) -> Fields:
    fields: Fields = {}
    for part in parts:
        fields |= part
    twice = sum("year" in part or "short_year" in part for part in parts) > 1
    return fields | {"bad": np.sum([part["bad"] for part in parts], axis=0) + twice}


def _without_year(times: Times, piece: Piece, notes: list[str]) -> Times:
    """Months or clock times that go round, as a count from the first."""
    good = ~np.isnat(times.points)
    counts = np.full(len(good), np.nan)
    if not good.any():
        return Times(counts)
    since = times.points[good] - np.datetime64(f"{LEAP_YEAR}-01-01")
    if (
        piece.column.fields.isdisjoint(("day", "week", "hour"))
        and times.months is not None
        and times.months[good].all()
    ):
        size = int(times.months[good].min())
        values, cycle, unit = (
            times.points[good].astype("M8[M]").view(np.int64) % 12 // size + 1.0,
            12 // size,
            "periods",
        )
    elif "hour" in piece.column.fields and "day" not in piece.column.fields:
        values, cycle, unit = since.view(np.int64) / SECOND, DAY // SECOND, "seconds from midnight"
    else:
        raise LagwiseError(
            f"Times such as {quoted(piece.cells[0])} have no year. Name its column too, as in --time year,date, "
            "or give --time none to take the rows in order."
        )
    counts[good] = np.unwrap(values, period=cycle)
    notes.append(f"The times have no year, so they are counted in {unit}.")
    return Times(counts)
