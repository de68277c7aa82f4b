"""`lagwise.report`."""

from __future__ import annotations

from typing import Any

from lagwise import __version__
from lagwise._base.files import PathLike, write_text
from lagwise.display.html.blocks import Page, render
from lagwise.display.kinds import kind_of, refusal


def report(result: object, path: PathLike) -> None:
    """Writes one self-contained HTML page, which needs no network and no script.

    Args:
        result: An analysis, a fit, a choice, a decomposition or a process.
        path: The file to write, whole or not at all.

    Raises:
        LagwiseError: If the result is of another kind, or the file cannot be written.

    Example:
        >>> import lagwise as lw
        >>> lw.report(lw.ARMA([0.5], [0.4]), "process.html")
    """
    write_page(_page(result), path)


def write_page(page: Page, path: PathLike) -> None:
    write_text(path, render("report.html", page=page, version=__version__))


def _page(result: Any) -> Page:
    kind = kind_of(result)
    if kind == "ARMA":
        from lagwise.display.html.process_page import process_page

        return process_page(result)
    if kind == "Decomposition":
        from lagwise.display.html.components import decomposition_page

        return decomposition_page(result)
    if kind not in ("Analysis", "Fit", "Choice"):
        raise refusal("report", result, "an analysis, a fit, a choice, a decomposition or a process")
    from lagwise.display.html.model_page import analysis_page
    from lagwise.jobs.analysis import as_analysis

    return analysis_page(result if kind == "Analysis" else as_analysis(result))
