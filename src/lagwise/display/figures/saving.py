"""Figures as files. Importing this does not load Matplotlib."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DOTS_PER_INCH = 160


def figure_format(path: PathLike) -> str:
    """The format that the name asks for. Call it early to refuse a bad name before long work."""
    kind = Path(path).suffix[1:].lower() if isinstance(path, str | os.PathLike) else None
    if kind not in _UNDATED:
        shown = os.fspath(path) if kind is not None else path
        raise LagwiseError(f"Cannot save a figure as {shown!r}. Give a file name that ends in .png, .svg or .pdf.")
    return kind


def save(figure: Figure, path: PathLike) -> None:
    """Whole or not at all."""
    kind = figure_format(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH, facecolor="auto", metadata=_UNDATED[kind])
