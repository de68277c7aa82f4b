"""Text whose columns are set apart by spaces. Where they line up, a word's place says which column it is in."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Kind, is_comment, kind_of
from lagwise.reading.files.grid import Grid

_WORD = re.compile(r'"[^"]*"|-?\d*\.\d+(?=-\d*\.\d)|[^ \t]+')  # a minus sign may fill the gap, as in 1.5-0.4
_NAME = r"[^\W\d_]{3,10}\.?"
_CLOCK = r"(?: \d\d?:\d\d\S*(?: [AaPp][Mm]\b)?)"
_PHRASE = re.compile(
    rf"(?:(?:\d\d?\.? {_NAME}|{_NAME} \d\d?,?) \d{{4}}{_CLOCK}?|\d+[-/.]\d+[-/.]\d+{_CLOCK}"
    rf"|{_NAME} \d{{4}}|\d{{4}} (?:Q\d|{_NAME})|Q\d \d{{4}})(?![^ \t])|{_WORD.pattern}"
)
_TOUCHING = re.compile(r"\d\*{3}|\*-?\d|\d-\d{3}")  # stars or a code that fill their width
_SAMPLE = 2000

Spans = list[tuple[int, int]]  # where each column begins and ends


def words_in(line: str, pattern: re.Pattern[str] = _WORD) -> list[str]:
    return [word.strip('"') for word in pattern.findall(line)]


def split_aligned(lines: list[str]) -> Grid:
    sample = lines[:_SAMPLE] + lines[_SAMPLE :: len(lines) // _SAMPLE + 1]
    figures = _without_remarks([line for line in sample if _is_data(line)])
    if not figures:
        return Grid.of(map(words_in, lines), " ")
    pattern = _pattern(sample, figures[len(figures) // 2])
    usual = Counter(len(pattern.findall(line)) for line in figures).most_common(1)[0][0]
    spans = _spans([line for line in figures if 2 * len(pattern.findall(line)) >= usual], pattern)
    if spans is None or any(_may_be_several(word) for line in figures for word in words_in(line, pattern)):
        spans = _right_aligned(figures, pattern) or spans
    return Grid.of(_rows(lines, pattern, spans, usual), " ")


def _is_data(line: str) -> bool:
    kinds = [kind_of(word) for word in words_in(line)]
    worded = kinds.count(Kind.TEXT)
    return (
        Kind.NUMBER in kinds
        and worded <= 2 * (len(kinds) - worded)
        and not is_comment(line)
        and (Kind.NUMBER in kinds[-2:] or kinds[0] != Kind.TEXT or Kind.DATE in kinds)
    )


def _without_remarks(lines: list[str]) -> list[str]:
    """Titles and footnotes with numbers in them begin with a word. They are known where most rows do not."""
    plain = [at for at, line in enumerate(lines) if not line.lstrip()[:1].isalpha()]
    if 2 * len(plain) <= len(lines):
        return lines
    labelled = plain[0] > 0 and len(words_in(lines[plain[0] - 1])) == len(words_in(lines[plain[0]])) + 1
    return lines[plain[0] - 1 if labelled else plain[0] : plain[-1] + 1]  # a name may stand on the first row alone


def _pattern(sample: list[str], typical: str) -> re.Pattern[str]:
    """A date with spaces in it is one cell, unless the header names its pieces."""
    phrases = [phrase for phrase in words_in(typical, _PHRASE) if " " in phrase]
    if not phrases or any(kind_of(phrase) != Kind.DATE for phrase in phrases):
        return _WORD
    count = len(words_in(typical))
    header = [line for line in sample[: sample.index(typical)] if line.strip(" -=") and not _is_data(line)][-1:]
    return _WORD if header and len(words_in(header[0].lstrip("# "))) == count else _PHRASE


def _spans(lines: list[str], pattern: re.Pattern[str]) -> Spans | None:
    """None if the lines do not line up."""
    inked = np.zeros(max(map(len, map(str.expandtabs, lines))) + 1, int)
    words = [list(pattern.finditer(line.expandtabs())) for line in lines]
    for line in words:
        for word in line:
            inked[word.start() : word.end()] += 1
    for stray in (0, len(lines) // 20):  # a title or a note with numbers in it may cross the gutters
        edges = np.flatnonzero(np.diff(inked > stray, prepend=False)).tolist()
        spans = list(zip(edges[::2], edges[1::2], strict=True))
        if spans and sum(_crowded(line, spans) for line in words) <= stray:
            return _without_gaps_in_names(spans, words)
    return None


def _right_aligned(lines: list[str], pattern: re.Pattern[str]) -> Spans | None:
    """The columns of the cells that touch no other, if all the numbers end where they do."""
    rows = [
        pattern.sub(lambda word: " " * len(word[0]) if _may_be_several(word[0]) else word[0], line.expandtabs())
        for line in lines
    ]
    spans = _spans(rows, pattern) if len(rows) > 1 else None
    rights = {right for _, right in spans or ()}
    numbers = (word for row in rows for word in pattern.finditer(row) if re.fullmatch(r"[-+]?[.\d]*\d", word[0]))
    return spans if all(word.end() in rights for word in numbers) else None


def _may_be_several(word: str) -> bool:
    if "*" in word or "-999" in word:
        return "******" in word or _TOUCHING.search(word) is not None
    return _TOUCHING.search(word) is not None and kind_of(word) != Kind.DATE


def _without_gaps_in_names(spans: Spans, lines: list[list[re.Match[str]]]) -> Spans:
    """The one space in "South Africa" is no gutter, though shorter names end before it."""
    starts = Counter(word.start() for line in lines for word in line if kind_of(word[0]) == Kind.TEXT)
    ends = Counter(word.end() for line in lines for word in line if kind_of(word[0]) == Kind.TEXT)
    kept = spans[:1]
    for left, right in spans[1:]:
        if left == kept[-1][1] + 1 and 0 < starts[left] <= ends[left - 1] < len(lines):
            kept[-1] = (kept[-1][0], right)
        else:
            kept.append((left, right))
    return kept


def _crowded(words: list[re.Match[str]], spans: Spans) -> bool:
    columns = [_column(word.span(), spans) for word in words if kind_of(word[0]) in (Kind.NUMBER, Kind.DATE)]
    return len(set(columns)) < len(columns)


def _column(word: tuple[int, int], spans: Spans) -> int:
    start, end = word
    overlaps = [min(end, right) - max(start, left) for left, right in spans]
    return overlaps.index(max(overlaps))


def _rows(lines: list[str], pattern: re.Pattern[str], spans: Spans | None, usual: int) -> Iterator[list[str]]:
    short = None
    begun = False
    for number, line in enumerate(lines, 1):
        if is_comment(line):  # a header may be written as a comment
            bare = re.sub(r"[#%/]+", lambda mark: " " * len(mark[0]), line, count=1)
            if begun or _is_data(bare):
                yield ["# " + bare]
                continue
            line = bare
        words = words_in(line, pattern)
        if spans is None and re.search(r"\d\*{4}", line) and _is_data(line):
            raise LagwiseError(
                f"In row {number} stars touch a number, and the columns do not line up, so it is unclear which values "
                "they stand for. Write NA for each."
            )
        if len(words) == usual and (spans is None or (len(spans) == usual and _is_in_order(line, pattern, spans))):
            if short and _is_data(line):
                raise LagwiseError(
                    f"Row {short} has fewer fields than the {usual} of the other rows, and the columns do not line up, "
                    "so it is unclear which value is absent. Write NA in its place."
                )
            begun = begun or _is_data(line)
            yield words
        elif spans:
            yield _placed(line, pattern, spans)
        else:
            if begun and 1 < len(words) < usual and _is_data(line):
                short = number
            yield words if _is_data(line) else _names(line, words, usual)


def _names(line: str, words: list[str], usual: int) -> list[str]:
    """Words that do not match the columns in number cannot be told which column they name."""
    spaced = re.split(r"\s{2,}", line.strip())
    if len(spaced) == usual:
        return spaced
    months = sum(kind_of(word) == Kind.PART for word in words) > 3
    return words if months or len(words) == usual - 1 or kind_of("".join(words[:1])) != Kind.TEXT else [line]


def _is_in_order(line: str, pattern: re.Pattern[str], spans: Spans) -> bool:
    """Whether a line's words are its cells, one each. A remark at its end may make up for a blank or a touch."""
    line = line.expandtabs()
    if not line[spans[-1][1] :].strip() and all(line[left:right].strip() for left, right in spans):
        return not any(map(_may_be_several, words_in(line, pattern))) if _TOUCHING.search(line) else True
    in_place = (
        start > spans[-1][1] or any(end == right or left <= start < end <= right for left, right in spans)
        for word in pattern.finditer(line)
        for start, end in _parted(line, word.span(), spans)
    )
    return not (_is_data(line) and all(in_place))


def _placed(line: str, pattern: re.Pattern[str], spans: Spans) -> list[str]:
    line = line.expandtabs()
    places: dict[int, tuple[int, int]] = {}
    for word in pattern.finditer(line):
        for start, end in _parted(line, word.span(), spans):
            column = _column((start, end), spans)
            if start > spans[-1][1] and column in places and kind_of(line[slice(*places[column])]) != Kind.TEXT:
                column += 1  # a remark after the last column
            places[column] = places.get(column, (start,))[0], end
    cells = [line[slice(*places.get(column, (0, 0)))].replace('"', "") for column in range(len(spans) + 1)]
    return cells if cells[-1] else cells[:-1]


def _parted(line: str, word: tuple[int, int], spans: Spans) -> Spans:
    """A cell that fills its width touches the one before, as in 2***** or 31-9999. Each ends with its column."""
    edges = [word[0], *(right for _, right in spans if word[0] < right < word[1]), word[1]]
    pieces = list(pairwise(edges))
    reaches_another = sum(word[0] < right and left < word[1] for left, right in spans) > 1
    are_cells = all(kind_of(line[start:end]) in (Kind.NUMBER, Kind.MISSING, Kind.DATE) for start, end in pieces)
    in_place = any(word[1] == right for _, right in spans) or line.endswith("***", *word)
    return pieces if reaches_another and are_cells and in_place else [word]
