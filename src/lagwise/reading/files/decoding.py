"""Bytes to text with plain line ends."""

import codecs
import re

from lagwise._base.errors import LagwiseError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 1 << 16
_NOT_LATIN = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949", "cp874"]
_ESCAPED_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decoded(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked(data)
    try:
        text = data.decode(encoding) if encoding else _unmarked(data, notes)
    except LookupError:
        raise LagwiseError(f"There is no text encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    except ValueError as problem:
        raise LagwiseError(f"{name} is not {encoding} text ({problem}). Give its encoding with --encoding.") from None
    head = text[:_SAMPLE].rstrip("\0")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 20 or head.startswith("%PDF"):
        raise LagwiseError(f"{name} is not a table that lagwise can read. Save it as CSV, a workbook, JSON or Parquet.")
    for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\0", ""), ("\x1a", ""), ("\ufeff", "")):
        if old[0] in text:
            text = text.replace(old, new)
    return text


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(data: bytes, notes: list[str]) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as problem:
        start = data.rfind(b"\n", 0, max(problem.start - _SAMPLE // 2, 0)) + 1
        sample = data[start : start + _SAMPLE]
    lenient = sample.decode(errors="replace")
    faults = lenient.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", lenient)) >= 2 * faults > 0:
        notes.append("Read the text as UTF-8, and its few other bytes as cp1252 (see --encoding).")
        return data.decode(errors="surrogateescape").translate(_ESCAPED_AS_WESTERN)
    encoding = _code_page(sample)
    notes.append(f"The text is not UTF-8, so it was read as {encoding} (see --encoding).")
    return data.decode(encoding, "replace")


def _code_page(sample: bytes) -> str:
    """Latin alphabets have their accents singly among plain letters. Other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 2 * sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x40-\x7e]*[\x80-\xff][\x40-\xff ]*", sample))
        best = from_bytes(words, cp_isolation=_NOT_LATIN).best()
        return best.encoding if best else "cp1252"
    within_words = b"".join(re.findall(rb"(?<=[A-Za-z])[\x80-\xff]+(?=[a-z])", sample))

    def misfits(encoding: str) -> int:
        return sum(not (letter.islower() or letter in "’–") for letter in within_words.decode(encoding, "replace"))

    return min(("cp1252", "cp1250", "mac_roman", "cp850"), key=misfits)
