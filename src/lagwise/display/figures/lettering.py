"""Users' text in a figure: never read as mathematics, and in a font that has its letters."""

from functools import lru_cache

from matplotlib import font_manager
from matplotlib.text import Text

from lagwise.display.screen import safe


def literal(text: Text) -> None:
    words = safe(text.get_text()).encode(errors="replace").decode()
    text.set(text=words, parse_math=False, usetex=False)
    lacking = _lacking(font_manager.findfont(text.get_fontproperties()), frozenset(words) - {"\n"})
    if lacking:
        text.set_fontfamily([*text.get_fontfamily(), *_families_with(lacking)])


def _lacking(font_file: str, letters: frozenset[str]) -> frozenset[str]:
    font = font_manager.get_font(font_file)
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))


@lru_cache(maxsize=32)
def _families_with(letters: frozenset[str]) -> tuple[str, ...]:
    """Installed families that between them have as many of the letters as can be had."""
    families = []
    for entry in sorted(font_manager.fontManager.ttflist, key=lambda entry: entry.name):
        if letters and entry.style == "normal" and not entry.name.lstrip(".").startswith("Last"):  # Last Resort: boxes
            try:
                left = _lacking(entry.fname, letters)
            except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
                continue
            if left != letters:
                families.append(entry.name)
            letters = left
    return tuple(families)
