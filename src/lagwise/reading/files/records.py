"""JSON: the tables in a document, however deep they are wrapped."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Kind, fields_of, is_year, kind_of, shape_of
from lagwise.reading.files.grid import Grid, as_text
from lagwise.reading.limits import check_cells
from lagwise.reading.phrases import names
from lagwise.reading.words import IDS, PARTS, TIMES, mentions

Row = dict[str, str]
Path = tuple[str, ...]

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{"\]]|null|NaN|-?\d[\d.eE+-]*\s*[,\]]))')
_COMMENT = re.compile(r"(?m)^[ \t]*(?:(?://|#).*|/\*[^*]*\*+(?:[^/*][^*]*\*+)*/)")
_LONG_NUMBER = re.compile(r"-?\d{9,}(\.\d*)?")  # as Unix times are
_HEAD = 1 << 14
_PROBE = 1000  # rows by which a table is judged
_FEW = 3  # items of a list that may be a record's flags, and not a column
_TIME_WORDS = TIMES | PARTS["year"]


class _Found(NamedTuple):
    """A table in parts. Each has the labels of the objects that it stood in, such as a station's name."""

    parts: list[tuple[Row, list[Row]]]
    arrays: list[list[str]] | None = None  # its rows as the file has them, if they are lists without names

    @property
    def rows(self) -> list[Row]:
        return [row for _, rows in self.parts[:_PROBE] for row in rows[:_PROBE]][:_PROBE]

    @property
    def is_dated(self) -> bool:
        return any(_is_time(key, cell) for row in self.rows[:2] for key, cell in row.items())

    @property
    def figures(self) -> float:
        sample, count = self.rows, sum(len(rows) for _, rows in self.parts)
        found = sum(kind_of(cell) in (Kind.NUMBER, Kind.DATE) for row in sample for cell in row.values())
        return found * count / max(len(sample), 1)

    def labelled(self, labels: Row) -> "_Found":
        return self._replace(parts=[(labels | own, rows) for own, rows in self.parts])

    def under_times(self, key: str) -> "_Found":
        """With the cells of the record that each part stood in, under `key`, as its own."""
        rows = [
            {name: cell for name, cell in labels.items() if not name.startswith(f"{key}.")} | row
            for labels, part in self.parts
            for row in part
        ]
        return _Found([({}, rows)])


def is_json(text: str) -> bool:
    return _JSON.match(text) is not None or _JSON.match(_COMMENT.sub("", text[:_HEAD])) is not None


def json_grid(text: str, name: str, sheet: Any) -> Grid:
    """The chief table, or the one that `sheet` names."""
    try:
        tables = _titled(_parsed(text))
    except json.JSONDecodeError as problem:
        line = text[text.rfind("\n", 0, problem.pos) + 1 :][:_HEAD].partition("\n")[0]
        if text.startswith(("//", "#", "/*"), problem.pos):
            raise LagwiseError(
                f"{name} has a comment in line {problem.lineno}, which JSON does not allow: {line.strip()[:60]!r}. "
                "Delete it."
            ) from None
        raise LagwiseError(f"{name} is not valid JSON ({problem}). Download or save it again.") from None
    except (ValueError, RecursionError) as problem:
        raise LagwiseError(f"{name} is not valid JSON ({problem}). Download or save it again.") from None
    if not tables:
        raise LagwiseError(f'{name} has no table in it. Give records, as in [{{"date": "2020-01", "value": 1}}].')
    if sheet is None:
        return _grid(tables[_chief(tables, name)])
    if sheet not in tables:
        raise LagwiseError(f"{name} has no table {sheet!r} for --sheet. The choices are {names(tables, 10)}.")
    return _grid(tables[sheet])


def _titled(document: Any) -> dict[str, _Found]:
    """A lone series has the whole document's labels, so that it answers to its name as one among several would."""
    tables = _tables(document)
    dated = [path for path, found in tables.items() if found.is_dated]
    if len(dated) == 1 and dated[0] and len(tables[dated[0]].parts) == 1:
        labels = dict(_flat(_without_twins(document, dated[0]), deep=True))
        tables[dated[0]] = tables[dated[0]].labelled(labels)
    return {".".join(path) or "top": found for path, found in tables.items()}


def _without_twins(node: Any, path: Path) -> Any:
    """Without the objects built like those on the path, such as another station that has no data."""
    node = _unwrapped(node)
    if len(path) < 2 or not isinstance(node, dict):
        return node
    kept = {key: child for key, child in node.items() if not (isinstance(child, dict) and path[1] in child)}
    return kept | {path[0]: _without_twins(node.get(path[0]), path[1:])}


def _chief(tables: dict[str, _Found], name: str) -> str:
    sizes = {title: found.figures for title, found in tables.items()}
    dated = [title for title, found in tables.items() if found.is_dated and sizes[title] > 2 * _FEW]
    outermost = [
        each for each in dated if not any(each.startswith(f"{other}.") or other == "top" != each for other in dated)
    ]
    ranked = sorted(outermost or tables, key=sizes.__getitem__, reverse=True)
    rivals = [title for title in ranked[1:] if sizes[title] > max(_FEW, sizes[ranked[0]] / 2)]
    if rivals:
        raise LagwiseError(
            f"{name} has several tables in it: {names([ranked[0], *rivals], 12)}. Choose one with --sheet."
        )
    return ranked[0]


def _parsed(text: str) -> Any:
    """One document, or a list of those that follow one another, as in JSON Lines."""
    decoder, space, documents = json.JSONDecoder(), re.compile(r"\s*"), []
    at = len(text) - len(text.lstrip())
    while at < len(text):
        document, at = decoder.raw_decode(text, at)
        documents.append(document)
        at = gap.end() if (gap := space.match(text, at)) else at
    return documents[0] if len(documents) == 1 else documents


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_plain, value))


def _is_time(key: str, cell: str) -> bool:
    return kind_of(cell) == Kind.DATE or (kind_of(cell) == Kind.NUMBER and mentions(key, _TIME_WORDS))


def _is_whole_date(cell: str) -> bool:
    return kind_of(cell) == Kind.DATE and "year" in fields_of(shape_of(cell).strip())


def _is_record(value: Any) -> bool:
    """A mapping with no table inside it."""
    return isinstance(value, dict) and all(
        _is_plain(item)
        or (_is_column(item) and len(item) <= _FEW)
        or (_is_record(item) and not _is_keyed_by_time(item))
        for item in value.values()
    )


def _is_keyed_by_time(node: dict[str, Any]) -> bool:
    return len(node) > 1 and all(kind_of(key) == Kind.DATE or is_year(key) for key in node)


def _tables(node: Any) -> dict[Path, _Found]:
    """By the keys that lead to each."""
    if _is_plain(node) or not node:
        return {}
    if isinstance(node, list):
        return _in_list(node)
    rows = _mapping_as_rows(node)
    return _in_mapping(node) if rows is None else {(): _records(rows)}


def _records(records: list[dict[str, Any]]) -> _Found:
    return _Found([({}, [dict(_flat(record)) for record in records])])


def _in_list(items: list[Any]) -> dict[Path, _Found]:
    if _is_column(items):
        return {(): _records([{"value": item} for item in items])}
    if all(map(_is_column, items)):
        return {(): _arrays([[as_text(value) for value in item] for item in items])}
    if all(map(_is_record, items)):
        return {(): _records(items)}
    alike: dict[Path, list[_Found]] = defaultdict(list)
    for position, item in enumerate(items):
        labels = dict(_flat(item, deep=True)) if isinstance(item, dict) else {}
        for path, found in _tables(item).items():
            alike[path if isinstance(item, dict) else (str(position + 1), *path)].append(found.labelled(labels))
    tables = {path: _joined(found) for path, found in alike.items()}
    if len(items) > _FEW and all(isinstance(item, dict) for item in items):
        outer = _records(items)
        timed = _has_a_time_for_each_row(outer.rows)
        if timed and tables and all(tables) and not _has_values(outer.rows):  # each time has a list of readings
            return {path: found if found.is_dated else found.under_times(path[0]) for path, found in tables.items()}
        if timed or not any(found.is_dated for found in tables.values()):
            return {path: found for path, found in tables.items() if found.is_dated} | {(): outer}
    return tables


def _has_a_time_for_each_row(rows: list[Row]) -> bool:
    """And no name for each, as a list of stations has beside the dates of their latest readings."""
    unique = [key for key in rows[0] if len({row.get(key) for row in rows}) == len(rows)]
    named = any(kind_of(rows[0][key]) == Kind.TEXT and key.lower().endswith("name") for key in unique)
    return not named and any(_is_time(key, rows[0][key]) for key in unique)


def _has_values(rows: list[Row]) -> bool:
    return any(kind_of(cell) == Kind.NUMBER and not _is_time(key, cell) for row in rows for key, cell in row.items())


def _arrays(rows: list[list[str]]) -> _Found:
    headed = all(kind_of(cell) == Kind.TEXT for cell in rows[0]) and len(rows) > 1
    titles = rows[0] if headed else [f"column {at + 1}" for at in range(max(map(len, rows)))]
    if not headed and len(titles) == 2:
        timed = [all(len(row) > at and _may_be_a_time(row[at]) for row in rows[:_FEW]) for at in (0, 1)]
        titles = ["time", "value"] if timed[0] else ["value", "time"] if timed[1] else titles
    return _Found([({}, [dict(zip(titles, row, strict=False)) for row in rows[headed:]])], rows)


def _may_be_a_time(cell: str) -> bool:
    return kind_of(cell) == Kind.DATE or is_year(cell) or _LONG_NUMBER.fullmatch(cell) is not None


def _joined(tables: list[_Found]) -> _Found:
    return tables[0] if len(tables) == 1 else _Found([part for found in tables for part in found.parts])


def _in_mapping(node: dict[str, Any]) -> dict[Path, _Found]:
    """Dated tables with the same columns under several keys are the series of those names."""
    tables = {(key, *path): found for key, child in node.items() for path, found in _tables(child).items()}
    alike: dict[tuple[Path, frozenset[str]], list[Path]] = defaultdict(list)
    for path, found in tables.items():
        if found.is_dated:
            alike[path[1:], frozenset(key for key, cell in found.rows[0].items() if _is_time(key, cell))].append(path)
    for (rest, _), paths in alike.items():
        sizes = sorted(tables[path].figures for path in paths)
        if len(paths) > 2 or (len(paths) == 2 and (rest or 2 * sizes[0] > sizes[1])):
            labels = {path: dict(_flat(node[path[0]], deep=True)) if rest else {} for path in paths}
            tables["series", *rest] = _joined(
                [tables.pop(path).labelled({"series": path[0]} | labels[path]) for path in paths]
            )
    return tables


def _mapping_as_rows(node: dict[str, Any]) -> list[dict[str, Any]] | None:
    titles, data, index = (node.get(key) for key in ("columns", "data", "index"))  # as pandas splits a table
    titles = node.get("column_names", titles)
    if isinstance(titles, list) and isinstance(data, list) and all(isinstance(row, list) for row in data):
        rows = [dict(zip(map(str, titles), row, strict=False)) for row in data]
        labels = index if isinstance(index, list) and len(index) == len(rows) else [None] * len(rows)
        return [{"index": label} | row for label, row in zip(labels, rows, strict=True)]
    if len(lists := _columns(node)) > 1:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if all(key[:1].isdigit() for key in node) and (
        _is_keyed_by_time(node) or not any(map(_holds_dates, node.values()))
    ):
        return [{"index": key} | (each if isinstance(each, dict) else {"value": each}) for key, each in node.items()]
    if all(map(_is_keyed_column, node.values())):
        keys = dict.fromkeys(key for value in node.values() for key in value)
        return [{"index": key} | {name: node[name].get(key) for name in node} for key in keys]
    return None


def _holds_dates(node: Any) -> bool:
    if isinstance(node, dict) and _is_keyed_by_time(node):
        return True
    return not _is_record(node) and any(found.is_dated for found in _tables(node).values())


def _columns(node: dict[str, Any]) -> dict[str, list[Any]]:
    """Lists of one length that stand side by side. The values for a list of times may stand further in."""
    lists = {key: value for key, value in node.items() if value and _is_column(value)}
    lengths = {len(value) for value in lists.values()}
    if len(lists) > 1 and len(lengths) == 1 and (max(lengths) > _FEW or not any(map(_holds_dates, _inner(node)))):
        return lists
    times = [value for key, value in lists.items() if len(value) > _FEW and _is_time(key, as_text(value[0]))]
    return {key: value for key, value in _lists_in(node) if len(value) == len(times[0])} if times else {}


def _inner(node: dict[str, Any]) -> Iterator[Any]:
    return (value for value in node.values() if not _is_plain(value) and not _is_column(value))


def _lists_in(node: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    for key, value in node.items():
        if _is_column(value):
            yield key, value
        elif isinstance(inner := _unwrapped(value), dict):
            yield from ((f"{key}.{name}" if name in node else name, each) for name, each in _lists_in(inner))


def _unwrapped(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _is_keyed_column(value: Any) -> bool:
    return isinstance(value, dict) and all(key[:1].isdigit() and _is_plain(item) for key, item in value.items())


def _flat(record: Any, prefix: str = "", *, deep: bool = False) -> Iterator[tuple[str, str]]:
    """The plain values of a mapping. With `deep`, as labels: also from lists of one item, but not from tables."""
    for key, value in record.items() if isinstance(record, dict) else ():
        value = _unwrapped(value) if deep else value
        if isinstance(value, dict):
            if not (deep and _is_keyed_by_time(value)):
                yield from _flat(value, f"{prefix}{key}.", deep=deep)
        elif not isinstance(value, list):
            yield prefix + key, as_text(value)


def _grid(found: _Found) -> Grid:
    """The table's own columns, and then its labels: names, and whatever but a second date differs between parts."""
    if found.arrays is not None and not (found.parts[0][0] and "time" in found.rows[0]):
        return Grid.of(found.arrays)
    own = list(dict.fromkeys(key for _, rows in found.parts for row in rows for key in row))
    keys = dict.fromkeys(key for labels, _ in found.parts for key in labels)
    cells = {key: {labels.get(key, "") for labels, _ in found.parts} for key in keys}
    outer = [
        key for key, texts in cells.items() if len(texts) > 1 or kind_of(min(texts)) == Kind.TEXT or mentions(key, IDS)
    ]
    if any(_is_whole_date(cell) for row in found.rows[:1] for cell in row.values()):
        outer = [key for key in outer if kind_of(max(cells[key])) != Kind.DATE]
    check_cells((len(own) + len(outer)) * sum(len(rows) for _, rows in found.parts))
    header = own + [f"{key} (outer)" if key in own else key for key in outer]
    lines = [header]
    for labels, rows in found.parts:
        shared = [labels.get(key, "") for key in outer]
        lines += ([row.get(key, "") for key in own] + shared for row in rows)
    return Grid.of(lines, named=True)
