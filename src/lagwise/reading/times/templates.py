"""Where the year, month, day and clock stand in a shape such as "00 Mar 0000 00:00"."""

import re
from functools import lru_cache
from typing import TypeAlias

from lagwise.reading.words import FILLERS, MARKERS, ROMAN, folded, is_weekday, month_number

Span: TypeAlias = tuple[int, int]
Template: TypeAlias = dict[str, Span | int]  # each field's place among the characters, or its value

ORDERS = ("dmy", "mdy", "ymd", "my", "ym")
# Hours ahead of UTC. Some of these letters mean other zones elsewhere, so only their changes are relied on.
_ZONES = {"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "EST": -5}
_ZONES |= {"EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11}
_ZONES |= {"GMT": 0, "JST": 9, "NZST": 12, "NZDT": 13}
_HALF = r"\s?(?P<half>[ap])\.?\s?m\b\.?"
_ZONE = (
    rf"(?:\s?(?:uhr|h)\b)?\s?\(?(?P<zone>Z|UTC|{'|'.join(_ZONES)})?\)?"
    r"(?:(?P<sign>[-+−])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?![0:]))?(?:\[[\w/]+\]|\s\([a-z ]+\))?"
)
_SECONDS = r"(?P<second>00?)(?:[.,:](?P<fraction>0{1,6})0*)?"
_CLOCKS = [
    re.compile(pattern + _ZONE + end, re.IGNORECASE)
    for pattern, end in (
        (rf"(?:(?<=0)T|(?<!0))(?P<hour>00?)(?::|\s?h\s?)(?P<minute>00?)(?::{_SECONDS})?(?:{_HALF})?", r"(?!0)"),
        (rf"(?<!0)(?P<hour>00?)(?:\.(?P<minute>00))?[-_]?{_HALF}", ""),
        (rf"(?<=0)(?:T|,?\s+|_|:)(?P<hour>00?)(?:[.-]?(?P<minute>00)(?:[.-]?{_SECONDS})?)?", r"\s*$"),
    )
]
_RANGE = re.compile(r"\s(?:[-–]|to|bis|au)\s|(?<=:00)[-–](?=00?:00$)|(?<=0000-00-00)/")
_NAMES = {"d": "day", "m": "month", "y": "year"}


@lru_cache(maxsize=16384)
def template(shape: str, order: str) -> Template | None:
    """The fields of a shape, taking `order` where the shape itself leaves the order open. A range is its start."""
    if shape.strip() in _ZONES:
        return {"named_offset": 60 * (24 + _ZONES[shape.strip()])}
    joint = _RANGE.search(shape)
    if joint and not (joint[0] in "-–" and len(shape) > 11):
        start, end = template(shape[: joint.start()], order), template(shape[joint.end() :], order)
        if start and end and start.keys() >= end.keys() - {"named_offset"}:
            return start
    for attempt, pattern in enumerate(_CLOCKS):
        if match := pattern.search(shape):
            rest = shape[: match.start()] + " " * len(match[0]) + shape[match.end() :]
            date = _date(rest, order) if rest.strip() else {}
            if date is not None and (len(date) == 3 or (attempt < 2 and (not date or "day" in date))):
                return date | _clock(match)
    return _date(shape, order)


def _clock(match: re.Match[str]) -> Template:
    found = match.groupdict()
    spans = ("hour", "minute", "second", "fraction", "zone_hour", "zone_minute")
    fields: Template = {name: match.span(name) for name in spans if found.get(name)}
    if found.get("half"):
        fields["afternoon"] = int(found["half"] in "pP")
    zone = (found["zone"] or "").upper()
    if found["sign"] or zone in ("Z", "UTC"):
        fields["behind"] = int(found["sign"] not in (None, "+"))
    elif zone:
        fields["named_offset"] = 60 * (24 + _ZONES[zone])  # a day is added, because -1 marks an absent field
    return fields


def _date(shape: str, order: str) -> Template | None:
    shape = re.sub(r"\[[^\]]*\]|\([a-zA-Z]\)|\*+\s*$", lambda remark: " " * len(remark[0]), shape)
    if re.search(r"[^\w\s.,/:'’°\u0300-\u036f–-]", shape) or shape.lstrip().startswith("-"):
        return None
    numbers = [match.span() for match in re.finditer("0+", shape)]
    words = [folded(word) for word in re.findall(r"(?:[^\W\d_]|[\u0300-\u036f])+", shape)]
    if len(words) > 1 and is_weekday(words[0]) and any(map(month_number, words[1:])):
        words = words[1:]
    months = [month for word in words if (month := month_number(word))]
    words = [word for word in words if not (month_number(word) or (numbers and word in FILLERS))]
    marker = next((field for field, marks in MARKERS.items() if words and words[0] in marks), None)
    if marker and len(words) == 1 and not months:
        return _period(marker, numbers, shape)
    if words and words[0] in ROMAN and not months and all(word in MARKERS["quarter"] for word in words[1:]):
        if re.search("0[a-zA-Z]|[a-zA-Z]0", shape) or (numbers and 4 not in map(_width, numbers)):
            return None
        if len(numbers) == 2:
            return _named_month(ROMAN[words[0]], numbers, order)
        return _with_year({"quarter": ROMAN[words[0]]}, numbers) if ROMAN[words[0]] <= 4 else None
    if not all(map(is_weekday, words)) or len(months) > 2:
        return None
    if months:
        return _named_month(months[0], numbers, order)
    return _numeric(numbers, order, shape) if not words or len(numbers) == 3 else None


def _width(span: Span) -> int:
    return span[1] - span[0]


def _with_year(fields: Template, rest: list[Span]) -> Template | None:
    if not rest:
        return fields
    if len(rest) > 1 or _width(rest[0]) not in (2, 4):
        return None
    return fields | {"year" if _width(rest[0]) == 4 else "short_year": rest[0]}


def _period(field: str, numbers: list[Span], shape: str) -> Template | None:
    """2019Q1, Q1 19, 2019M01, 2019-W05 and 2019-W05-3, or the period alone."""
    if field == "week" and list(map(_width, numbers)) == [4, 2, 1]:
        return dict(zip(("year", "week", "weekday"), numbers, strict=True))
    short = [span for span in numbers if _width(span) <= 2]
    if not short or (len(numbers) == 1 and re.fullmatch(r"\s*0+\s?[a-zA-Z]{1,2}\s*", shape)):
        return None
    after_letter = [span for span in short if shape[: span[0]].rstrip()[-1:].isalpha()]
    own = min(after_letter + short, key=_width) if field in ("quarter", "half") else (after_letter or short)[0]
    return _with_year({field: own}, [span for span in numbers if span != own])


def _named_month(month: int, numbers: list[Span], order: str) -> Template | None:
    widths = [_width(span) for span in numbers]
    if len(numbers) > 2 or any(width not in (1, 2, 4) for width in widths) or widths == [4, 4]:
        return None
    if len(numbers) == 2:
        day, year = numbers[::-1] if widths[0] == 4 or (order == "ymd" and widths == [2, 2]) else numbers
        return _with_year({"month": month, "day": day}, [year])
    if widths == [1] or (widths == [2] and order in ("dmy", "mdy")):
        return {"month": month, "day": numbers[0]}
    return _with_year({"month": month}, numbers)


def _numeric(numbers: list[Span], order: str, shape: str) -> Template | None:
    widths = [_width(span) for span in numbers]
    if len(widths) == 1 and 5 <= widths[0] <= 8 and len(order) == 3:
        return _in_order(_packed(numbers[0], order), order)
    if widths == [4] or (widths == [4, 4] and re.search("0[-/–]0", shape)):
        return {"year": numbers[0]}
    if widths == [4, 3] and "-" in shape:
        return {"year": numbers[0], "yearday": numbers[1]}
    if len(widths) not in (2, 3) or any(width not in (1, 2, 4) for width in widths) or widths.count(4) > 1:
        return None
    if re.search(r"0,0|0:0" if len(widths) == 3 else r"0\s*,\s*0|0\s+0|(?<!0000):", shape):
        return None
    if widths[0] == 4:
        return _in_order(numbers, "ymd"[: len(widths)])
    if len(widths) == 2:
        return _in_order(numbers, "my" if widths[1] == 4 else order.removesuffix("y") if len(order) == 3 else order)
    return _in_order(numbers, order)


def _packed(digits: Span, order: str) -> list[Span]:
    """The three numbers of 20200131 or 310120, counted from the end because a leading zero may be lost."""
    start, end = digits
    last = 4 if order != "ymd" and end - start > 6 else 2
    return [(start, end - last - 2), (end - last - 2, end - last), (end - last, end)]


def _in_order(numbers: list[Span], order: str) -> Template | None:
    if len(numbers) != len(order):
        return None
    spans = {_NAMES[letter]: span for letter, span in zip(order, numbers, strict=True)}
    year = [spans.pop("year")] if "year" in spans else []
    if order == "ym" and list(map(_width, numbers)) == [1, 2]:  # 1-01 for the first month of year 1
        return {"short_year": year[0], **spans}
    return _with_year(dict(spans), year) if all(_width(span) <= 2 for span in spans.values()) else None
