"""Delimited text with quotes that Python's csv module will not take: a stray one, or a very long field."""

import re
from collections.abc import Iterator

from lagwise._base.errors import LagwiseError


def records(text: str, separator: str) -> Iterator[list[str]]:
    """A field is quoted only if its quote closes where a field ends. Any other quote swallows no rows."""
    mark = re.escape(separator)
    field = re.compile(
        rf' *+"(?P<quoted>(?:[^"]++|"")*+)" *+(?![^{mark}\n])|(?: *+"(?P<start>[^"\n]*+)")?(?P<bare>[^{mark}\n]*+)'
    )
    at, number, unclosed, row = 0, 1, None, list[str]()
    while (at < len(text) or row) and (match := field.match(text, at)):
        quoted, start, bare = match.groups()
        if quoted is not None:
            row.append(quoted.replace('""', '"'))
            unclosed = None
        else:
            if bare.count('"') % 2 and unclosed not in (None, number) and bare.rstrip().endswith('"'):
                raise LagwiseError(
                    f"The quote that opens in row {unclosed} may close in row {number}, but there are other quotes "
                    'between them. Write a quote inside a field as "".'
                )
            if start is not None or bare.lstrip().startswith('"'):
                unclosed = number if match[0].count('"') % 2 else None
            row.append(bare.lstrip().removeprefix('"') if start is None else start + bare)
        at = match.end() + 1
        if text[at - 1 : at] != separator or separator == "\n":
            yield row
            row, number = [], number + 1
