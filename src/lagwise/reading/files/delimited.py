"""Text to cells, at the separator that leaves the most numbers and times whole."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lagwise.reading.cells import END_OF_HEADER, Kind, is_comment, kind_of
from lagwise.reading.files.aligned import split_aligned, words_in
from lagwise.reading.files.grid import Grid
from lagwise.reading.files.quoting import records
from lagwise.reading.limits import check_cells
from lagwise.reading.notes import Doubt
from lagwise.reading.phrases import quoted
from lagwise.reading.request import Request

_UNSPLIT = "\n"
_SEPARATORS = ("\t", ";", "|", ",", " ", _UNSPLIT)  # the earlier wins a tie
_SAMPLE = 1 << 15
_MANY_LINES = re.compile(r'"(?<![^\t;|,\n]")[^"\n]*+\n[^"]*+"(?=[\t;|,\n])')  # one quoted field
_PADDED = re.compile(r"(?m)^.*\xa0\xa0.*")
_BLOCK = 1 << 22


def split_text(text: str, request: Request, notes: list[str]) -> Grid:
    check_cells(text.count("\n"))
    if "\xa0" in text:  # a page copied from the web pads its columns with no-break spaces
        text = _PADDED.sub(lambda line: line[0].replace("\xa0", " "), text)
    if request.separator is None and _is_quoted_whole(text):
        text = "\n".join(line[1:-1].replace('""', '"') if line[:1] == '"' else line for line in text.split("\n"))
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    separator = request.separator or (declared[1] if declared else _separator(_sample(text), request, notes))
    check_cells(text.count("\n") + (text.count(separator) if separator not in " \n" else 0))
    if declared:
        text = text[declared.end() - 1 :]
    if separator == " ":
        return split_aligned(text.split("\n"))
    if '"' not in text and separator.isascii():
        return _split_unquoted(text, separator)
    try:
        grid = Grid.of(_reader(_lines(text), separator, strict=True), separator)
    except csv.Error:
        grid = Grid.of(records(text, separator), separator)
    if len(grid) < text.count("\n"):
        _doubt_swallowed_rows(grid, separator, notes)
    return grid


def _doubt_swallowed_rows(grid: Grid, separator: str, notes: list[str]) -> None:
    """Two stray quotes make one field of all the rows between them, whose last line begins as their first row did."""
    ends = np.cumsum(grid.lengths)
    for at, cell in enumerate(grid.cells):
        if "\n" in cell:
            row = int(np.searchsorted(ends, at, "right"))
            own, last = grid.row(row), cell.rpartition("\n")[2].split(separator)
            before = own[: at - ends[row] + len(own)]
            kinds = [kind_of(each) for each in before]
            if {Kind.NUMBER, Kind.DATE} & set(kinds) and [kind_of(each) for each in last[:-1]] == kinds:
                notes.append(
                    Doubt(
                        f"A quoted field in row {row + 1} takes in lines that look like rows, up to "
                        f"{quoted(separator.join(last))}. If they are rows, delete the stray quotes."
                    )
                )
                return


def _is_quoted_whole(text: str) -> bool:
    """A spreadsheet that opened a CSV file in one column saves each line in quotes."""
    lines = [line for line in text[:_SAMPLE].split("\n")[:50] if line][:-1]
    whole = [line for line in lines if re.fullmatch(r'"(?=.*[,;\t])([^"]|"")*"', line)]
    return bool(lines) and whole == lines and kind_of(lines[0][1:-1]) != Kind.NUMBER


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a few megabytes at a time, each with its line end."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end] if text[end - 1] == "\n" else text[start:end] + "\n"
        start = end


def _lines(text: str) -> Iterator[str]:
    for block in _blocks(text):
        yield from (line + "\n" for line in block[:-1].split("\n"))


def _split_unquoted(text: str, separator: str) -> Grid:
    cells, lengths = [], []
    for block in _blocks(text):
        characters = np.frombuffer(block.encode(errors="replace"), np.uint8)
        ends = characters[(characters == ord(separator)) | (characters == ord("\n"))]
        lengths.append(np.diff(np.flatnonzero(ends == ord("\n")), prepend=-1))
        cells.append(np.fromiter(block.replace("\n", separator).split(separator), object, len(ends)))
    return Grid(np.concatenate(cells), np.concatenate(lengths), separator)


def _reader(lines: Iterator[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    delimiter = "\x1f" if separator == _UNSPLIT else separator
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        return words_in(line)
    try:
        return next(_reader(iter([line]), separator, strict=False), []) if '"' in line else line.split(separator)
    except csv.Error:
        return line.split(separator)


def _sample(text: str) -> list[str]:
    """Lines from the top and the middle, without comments or settings. Long ones are cut short."""
    ends = list(END_OF_HEADER.finditer(text, 0, _SAMPLE))[:2]  # the file's header, and that of its first segment
    if ends and text[ends[-1].end() :][:_SAMPLE].strip():
        text = text[ends[-1].end() :]
    head = _MANY_LINES.sub('"note"', text[: 64 * _SAMPLE]).split("\n", 300)[:300]
    middle = text[len(text) // 2 :][:_SAMPLE].split("\n")[1:-1][:200] if len(head) == 300 else []
    lines = [line[:1000] for line in head + middle if line.strip()]
    return [line for line in lines if not is_comment(line)] or lines


def _separator(lines: list[str], request: Request, notes: list[str]) -> str:
    present = [mark for mark in _SEPARATORS if mark == _UNSPLIT or any(mark in line for line in lines)]
    scores = {mark: _score(lines, mark) for mark in present}
    best = next(mark for mark in present if scores[mark] >= 0.9 * max(scores.values()))
    headed = next((mark for mark in "\t;|," if scores.get(mark) and _has_header(lines, mark)), None)
    if best in " " + _UNSPLIT and headed:
        return headed
    if best in ", " + _UNSPLIT and (rival := next((mark for mark in ", " if scores.get(mark)), None)):
        numbers = [line for line in lines if kind_of(line) == Kind.NUMBER]
        if any(rival in line.strip() for line in numbers) and len(numbers) >= 0.9 * scores[rival]:
            return _one_column_or_two(lines, numbers, rival, request, notes)
    return best


def _has_header(lines: list[str], separator: str) -> bool:
    """Whether a line of words splits as most lines do, so that "Week 1,5" is not a word and a decimal."""
    rows = [_fields(line, separator) for line in lines]
    usual, count = Counter(map(len, rows)).most_common(1)[0]
    alike = [row for row in rows if len(row) == usual]
    return (
        usual > 1
        and count > 0.6 * len(rows)
        and all(kind_of(cell) in (Kind.TEXT, Kind.BLANK, Kind.MISSING) for cell in alike[0])
    )


def _score(lines: list[str], separator: str) -> float:
    """Over the lines of the best length, the share of each that is numbers and times."""
    by_length: dict[int, float] = defaultdict(float)
    for line in lines:
        fields = _fields(line, separator)
        if len(fields) > 1 or separator == _UNSPLIT:
            sizes = [(len(field.strip()), kind_of(field)) for field in fields]
            understood = sum(size for size, kind in sizes if kind in (Kind.NUMBER, Kind.DATE, Kind.PART))
            by_length[len(fields)] += understood / max(sum(size for size, kind in sizes if kind != Kind.MISSING), 1)
    return max(by_length.values(), default=0.0)


def _one_column_or_two(lines: list[str], numbers: list[str], mark: str, request: Request, notes: list[str]) -> str:
    """Lines such as 12,5 are one number or two. The header tells, or else whether the first part counts time."""
    above = lines[: lines.index(numbers[0])]
    if mark == "," and request.decimal:
        return mark if above and mark in above[-1] else _UNSPLIT
    if above and (mark == "," or mark not in above[-1].strip()):
        return mark if len(_fields(above[-1], mark)) > 1 else _UNSPLIT
    firsts = [int(first) for line in numbers if (first := _fields(line, mark)[0].strip()).isdecimal()]
    steps = Counter(later - earlier for earlier, later in pairwise(firsts) if later != earlier)
    if 2 * max(steps.values(), default=0) >= len(numbers) - 1:
        return mark
    notes.append(f"Took each line, such as {numbers[0].strip()}, as one number (see --separator).")
    return _UNSPLIT
