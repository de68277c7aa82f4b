"""Panels as images inside the page. Each is drawn at the size that it is read at, so its text stays legible."""

import base64
import io
import re
from collections.abc import Iterable

from matplotlib.figure import Figure
from PIL import Image

from lagwise.display.figures.sheet import Panel, in_rows, laid_out
from lagwise.display.html.blocks import Picture, Pictures

_HALF, _WHOLE = (3.8, 2.75), (7.85, 2.9)  # inches; a half is also the width of a phone
_MOST_BYTES = 55_000  # of one SVG; a page has at most 18 images, and stays under 1.5 MB
_DOTS_PER_INCH, _COLOURS = 220, 64
_RANDOM_NAME = re.compile(r'(?<=["#])[mpC][0-9a-f_]*[0-9a-f]{10}(?=[")])')
_EXCESS = re.compile(r"<!--.*?-->|<metadata>.*?</metadata>", re.DOTALL)
_PLACES = re.compile(r' [dxy]="[^"]*"')
_SURPLUS = re.compile(r"(?<=\.\d\d)\d+|\s+(?=[MLQCz])|(?<=[MLQC]) ")


def pictures(panels: Iterable[Panel], *, for_phones: bool = True) -> Pictures:
    return Pictures([_picture(panel, len(row) == 1, for_phones) for row in in_rows(list(panels)) for panel in row])


def _picture(panel: Panel, wide: bool, for_phones: bool) -> Picture:
    narrow = _data_url(panel, _HALF) if wide and for_phones else None
    alternative = f"{panel.title}. {panel.gist or panel.description}".strip()
    return Picture(_data_url(panel, _WHOLE if wide else _HALF), wide, narrow, alternative, panel.description)


def _data_url(panel: Panel, size: tuple[float, float]) -> str:
    """SVG, unless the panel has so many marks that pixels take less room."""
    figure, text = laid_out("", [panel], size), io.StringIO()
    figure.savefig(text, format="svg", facecolor="white", transparent=False)
    images = {"svg+xml": _compact(text.getvalue()).encode()}
    if len(images["svg+xml"]) > _MOST_BYTES:
        images["png"] = _pixels(figure)
    kind = min(images, key=lambda kind: len(images[kind]))
    return f"data:image/{kind};base64,{base64.b64encode(images[kind]).decode()}"


def _pixels(figure: Figure) -> bytes:
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=_DOTS_PER_INCH, facecolor="white", transparent=False)
    Image.open(full).convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return small.getvalue()


def _compact(svg: str) -> str:
    """Smaller, and the same on every run: Matplotlib gives its definitions random names."""
    names: dict[str, int] = {}
    svg = _EXCESS.sub("", svg[svg.index("<svg") :])
    svg = _RANDOM_NAME.sub(lambda name: f"d{names.setdefault(name[0], len(names))}", svg)
    svg = _PLACES.sub(lambda places: _SURPLUS.sub("", places[0]), svg)
    return re.sub(r"\s+", " ", svg)
