"""Panels as SVG images inside the page. Each is drawn at the size that it is read at, so its text stays legible."""

import base64
import io
import re
from collections.abc import Iterable

from lagwise.display.figures.sheet import Panel, in_rows, laid_out
from lagwise.display.html.blocks import Picture, Pictures

_HALF, _WHOLE = (3.8, 2.75), (7.85, 2.9)  # inches; a half is also the width of a phone
_RANDOM_NAME = re.compile(r'(?<=["#])[mpC][0-9a-f_]*[0-9a-f]{10}(?=[")])')
_EXCESS = re.compile(r"<!--.*?-->|<metadata>.*?</metadata>", re.DOTALL)
_PATH = re.compile(r' d="[^"]*"')
_SURPLUS_DIGITS = re.compile(r"(?<=\.\d\d)\d+")


def pictures(panels: Iterable[Panel]) -> Pictures:
    return Pictures([_picture(panel, len(row) == 1) for row in in_rows(list(panels)) for panel in row])


def _picture(panel: Panel, whole_row: bool) -> Picture:
    half = _data_url(panel, _HALF)
    alternative = f"{panel.title}. {panel.gist or panel.description}".strip()
    if whole_row:
        return Picture(_data_url(panel, _WHOLE), half, alternative, panel.description)
    return Picture(half, None, alternative, panel.description)


def _data_url(panel: Panel, size: tuple[float, float]) -> str:
    text = io.StringIO()
    laid_out("", [panel], size).savefig(text, format="svg", facecolor="white", transparent=False)
    return "data:image/svg+xml;base64," + base64.b64encode(_compact(text.getvalue()).encode()).decode()


def _compact(svg: str) -> str:
    """Smaller, and the same on every run: Matplotlib gives its definitions random names."""
    names: dict[str, int] = {}
    svg = _EXCESS.sub("", svg[svg.index("<svg") :])
    svg = _RANDOM_NAME.sub(lambda name: f"d{names.setdefault(name[0], len(names))}", svg)
    svg = _PATH.sub(lambda path: _SURPLUS_DIGITS.sub("", path[0]), svg)
    return re.sub(r"\s+", " ", svg)
