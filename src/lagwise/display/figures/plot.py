"""`lagwise.plot`."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lagwise._base.arguments import one_of, probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.files import PathLike
from lagwise.display.figures import (
    analysis,
    backtest,
    choice,
    components,
    events,
    forecast,
    model,
    monitor,
    process,
    sample,
)
from lagwise.display.figures.saving import figure_format, save
from lagwise.display.figures.sheet import Sheet, draw_on, laid_out
from lagwise.display.kinds import kind_of, refusal

_MOST_LAGS = 100_000
_SHEETS: dict[str, tuple[Callable[..., Sheet], str | None]] = {  # by kind, with the option that each takes
    "ARMA": (process.process_sheet, "lags"),
    "ClosedForm": (process.form_sheet, "lags"),
    "Correlogram": (sample.correlogram_sheet, None),
    "CrossCorrelogram": (events.cross_sheet, None),
    "Periodogram": (sample.periodogram_sheet, None),
    "Fit": (model.fit_sheet, "lags"),
    "Check": (model.check_sheet, None),
    "Forecast": (forecast.forecast_sheet, "level"),
    "Choice": (choice.choice_sheet, "level"),
    "Backtest": (backtest.backtest_sheet, None),
    "Analysis": (analysis.analysis_sheet, "level"),
    "Decomposition": (components.decomposition_sheet, "level"),
    "Baseline": (monitor.baseline_sheet, None),
    "Monitoring": (monitor.monitoring_sheet, None),
    "Baselines": (monitor.by_column_sheet, None),
    "Monitorings": (monitor.by_column_sheet, None),
}
_DRAWN = (
    "a process, a closed form, a correlogram, a periodogram, a fit, a check, a forecast, a choice, a backtest, "
    "an analysis, a decomposition, a baseline or a monitoring"
)


def plot(
    result: object,
    path: PathLike | None = None,
    *,
    panel: str | Sequence[str] | None = None,
    ax: Axes | None = None,
    lags: int | None = None,
    level: float | None = None,
) -> Figure:
    """Draws a result on a new Matplotlib figure, which pyplot does not know, or on your own axes.

    Args:
        result: What a function of lagwise returned, such as a process, a correlogram, a fit or an analysis.
        path: Where to save the figure too. Its ending chooses PNG, SVG or PDF.
        panel: The name of a panel, such as "acf" or "forecast", or a list of names. A wrong one lists the right ones.
        ax: Your own axes, for one panel, by default the first. They keep their style, and their figure is returned.
        lags: The last lag, for a process, a closed form or a fit.
        level: The probability of the outer band, for a forecast, a choice, an analysis or a decomposition.

    Returns:
        The figure.

    Raises:
        LagwiseError: If the result has no figure or no such panel, an option does not apply to it, or the file cannot
            be written.

    Example:
        >>> import lagwise as lw
        >>> figure = lw.plot(lw.ARMA([1.2, -0.7]), "acf.png", panel="acf")
        >>> len(figure.axes)
        1
    """
    if isinstance(path, Axes) or not isinstance(ax, Axes | None):
        given = path if ax is None else ax
        raise LagwiseError(f"Pass one Matplotlib Axes by name, as in ax=axes[0]. This call has {reprlib.repr(given)}.")
    if path is not None:
        figure_format(path)
    figure = _of_sheet(sheet_of(result, lags, level), panel, ax)
    if path is not None:
        save(figure, path)
    return figure


def sheet_of(result: object, lags: int | None = None, level: float | None = None) -> Sheet:
    if kind_of(result) not in _SHEETS:
        raise refusal("plot", result, _DRAWN)
    make, taken = _SHEETS[kind_of(result)]
    options = {
        "lags": None if lags is None else whole("lags", lags, 1, _MOST_LAGS),
        "level": None if level is None else probability("level", level),
    }
    arguments = [options.pop(taken)] if taken else []
    _refuse_options(result, **options)
    return make(result, *arguments)


def _refuse_options(result: object, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise LagwiseError(f"{name} does not apply to the figure of this {kind_of(result)}. Leave it out.")


def _of_sheet(sheet: Sheet, panel: str | Sequence[str] | None, ax: Axes | None) -> Figure:
    names = list(sheet.shown) if panel is None else panel if isinstance(panel, list | tuple) and panel else [panel]
    chosen = [sheet.panels[one_of("panel", name, sheet.panels)] for name in names]
    if ax is not None and panel is not None and len(chosen) > 1:
        raise LagwiseError(f"One Axes holds one panel, not {len(chosen)}. Call plot once for each.")
    if ax is None:
        return laid_out(sheet.heading, chosen)
    draw_on(ax, chosen[0])
    figure: Any = ax.figure.figure  # the root, from within a subfigure too
    assert isinstance(figure, Figure)
    return figure
