"""The panels of a fit and of its check."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.front import core_of
from lagwise._base.phrases import listed
from lagwise.display.figures import spectra
from lagwise.display.figures.events import effects_panel, events_panel
from lagwise.display.figures.forecast import series_panel
from lagwise.display.figures.lags import draw_band, draw_model, draw_stems, lags_outside, mark_lags
from lagwise.display.figures.lettering import literal
from lagwise.display.figures.process import modes_panel, roots_panel
from lagwise.display.figures.sample import draw_against_noise
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import BLUE, DATA, FAINT, ORANGE, TEXT_SIZE, PlainNumbers, inches_wide
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.display.wording.verdict import summary
from lagwise.sample.correlogram import pacf
from lagwise.sample.observations import trimmed

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.fronts.check import Check
    from lagwise.fronts.fit import Fit

_MOST_QUANTILES, _MOST_DATED = 300, 3
_FEWEST_FOR_SPECTRUM = 6


def fit_sheet(front: Fit, lags: int | None) -> Sheet:
    fit, check = core_of(front), front.check(lags)
    series = {"series": series_panel(fit.data.series, fit.events, fit.fitted)} | term_panels(fit)
    return Sheet(heading(fit), series | structure_panels(check) | on_request(residual_panels(check)))


def check_sheet(check: Check) -> Sheet:
    structure = structure_panels(check)
    checked = {name: structure[name] for name in ("acf", "roots") if name in structure}
    panels = residual_panels(check) | checked or {"series": series_panel(core_of(check).model.data.series)}
    return Sheet(heading(core_of(check).model), panels)


def heading(fit: Arima) -> str:
    return headed(fit.data.series.title, fit.specification.label)


def on_request(panels: dict[str, Panel]) -> dict[str, Panel]:
    return {name: panel._replace(optional=True) for name, panel in panels.items()}


def term_panels(fit: Arima) -> dict[str, Panel]:
    """The series' own panel marks the events, so theirs is drawn on request."""
    return on_request(events_panel(fit)) | effects_panel(fit)


def structure_panels(check: Check) -> dict[str, Panel]:
    """The model against the series that its ARMA part describes. None if that series is constant."""
    if check.acf is None:
        return {}
    fit = core_of(check).model
    panels = {
        "acf": Panel(
            "Autocorrelation",
            f"The dots are from {described(fit)}. If the model is right, about 19 in 20 lie inside the band.",
            partial(_acf, check=check),
            lags_outside(check.acf.values - check.model_acf, check.model_band),
        ),
        "pacf": Panel(
            "Partial autocorrelation",
            "The correlation at each lag that the shorter lags do not explain. Inside the band, it may be chance.",
            partial(_pacf, fit=fit, last=len(check.acf) - 1),
        ),
    }
    if check.acf.n >= _FEWEST_FOR_SPECTRUM:
        words = "How the variance is spread over frequencies, on a log scale. The data should scatter about the curve."
        if np.isnan(trimmed(fit.stationary)).any():
            words += " Gaps blur the periodogram, and fill its troughs."
        panels["spectrum"] = Panel("Spectrum", words, partial(_spectrum, fit=fit))
    return panels | roots_panel(fit.process) | modes_panel(fit.process, len(check.acf) - 1)


def residual_panels(check: Check) -> dict[str, Panel]:
    residual_acf, fit = check.residual_acf, core_of(check).model
    if residual_acf is None:
        return {}
    return {
        "residuals": Panel(
            "Standardised residuals",
            "The one-step errors, in standard deviations. They should look like noise of a steady size.",
            partial(_residuals, check=check),
            _summary(check, "variance", "outliers"),
            wide=True,
        ),
        "residual_acf": Panel(
            "Autocorrelation of the residuals",
            "What the model leaves unexplained. About 19 in 20 of the dots should lie inside the band.",
            partial(draw_against_noise, result=residual_acf, period=fit.specification.period),
            lags_outside(residual_acf.values, residual_acf.white_noise_band),
        ),
        "normality": Panel(
            "Residuals against the normal",
            "The sorted residuals. Normal errors follow the line, and heavy tails bend away at the ends.",
            partial(_quantiles, fit=fit),
            _summary(check, "normality"),
        ),
    }


def _summary(check: Check, *names: str) -> str:
    return " ".join(summary(each) for each in core_of(check).examination.results if each.name in names)


def described(fit: Arima) -> str:
    specification = fit.specification
    steps = {
        "transformed": specification.power is not None,
        "rid of its regression terms": len(specification.slope_names) > specification.constant,
        "differenced": any(specification.differences),
    }
    taken = [words for words, is_taken in steps.items() if is_taken]
    return f"the series once {listed(taken)}" if taken else "the series"


def _acf(axes: Axes, check: Check) -> None:
    assert check.acf is not None
    draw_stems(axes, check.acf.values, 1, label="Data")
    draw_model(axes, check.model_acf)
    draw_band(axes, check.model_acf, check.model_band, "95% around the model")
    mark_lags(axes, len(check.acf) - 1, core_of(check).model.specification.period, 1)


def _pacf(axes: Axes, fit: Arima, last: int) -> None:
    sample = pacf(fit.stationary, last)
    draw_stems(axes, sample.values, 1, label="Data")
    draw_model(axes, fit.process.pacf(last))
    draw_band(axes, 0, sample.white_noise_band, "White noise, 95%", FAINT)
    mark_lags(axes, last, fit.specification.period, 1)


def _spectrum(axes: Axes, fit: Arima) -> None:
    x = trimmed(fit.stationary)
    sums = np.fft.rfft(np.nan_to_num(x - np.nanmean(x)))[1:]
    ordinates = (abs(sums) / np.sqrt(np.count_nonzero(~np.isnan(x)))) ** 2
    frequencies, values = spectra.density(fit.process)
    spectra.draw_ordinates(axes, np.arange(1, len(sums) + 1) / len(x), ordinates)
    spectra.draw_curve(axes, frequencies, values, "Model")
    spectra.mark_spectrum(axes, values, ordinates)


def _residuals(axes: Axes, check: Check) -> None:
    series, errors = core_of(check).model.data.series, core_of(check).model.standardised
    time = timeline(series)
    axes.axhspan(-1.96, 1.96, color=FAINT, alpha=0.18, linewidth=0, label="95% of normal errors")
    draw_line(axes, time.points, errors)
    draw_gaps(axes, time.points, series.values)
    time.mark(axes)
    if not check.outliers:
        return
    at = [outlier.position for outlier in check.outliers]
    axes.plot(time.points[at], errors[at], "o", color=ORANGE, fillstyle="none", markersize=6, label="Outlier")
    axes.margins(y=0.12)
    dated: list[int] = []
    for outlier in check.outliers[:_MOST_DATED]:
        position = outlier.position
        if all(abs(position - other) > 1.5 * len(errors) / inches_wide(axes) for other in dated):
            side = -1 if position > len(errors) / 2 else 1
            point, align = (time.points[position], errors[position]), "right" if side < 0 else "left"
            name = axes.annotate(outlier.time[:30], point, (6 * side, 0), textcoords="offset points", ha=align)
            name.set(va="center", color=ORANGE, fontsize=TEXT_SIZE - 0.5, in_layout=False)
            literal(name)
            dated.append(position)


def _quantiles(axes: Axes, fit: Arima) -> None:
    """Of a long series, ranks that are evenly spread along the axis, which keeps each of the most extreme."""
    from scipy.special import betaincinv, ndtr, ndtri

    errors = np.sort(fit.standardised[~np.isnan(fit.standardised)])
    n, ranks = len(errors), np.arange(len(errors))
    if n > _MOST_QUANTILES:
        edge = ndtri(0.5 / n)
        ranks = np.unique((ndtr(np.linspace(edge, -edge, _MOST_QUANTILES)) * n).astype(int))
    expected = ndtri((ranks + 0.5) / n)
    lower, upper = (ndtri(betaincinv(ranks + 1.0, n - ranks, tail)) for tail in (0.025, 0.975))
    axes.plot(expected, errors[ranks], "o", color=DATA, markersize=3, markeredgewidth=0, label="Residuals", zorder=3)
    axes.plot(expected[[0, -1]], expected[[0, -1]], color=BLUE, linewidth=1, label="Normal")
    axes.fill_between(expected, lower, upper, color=BLUE, alpha=0.14, linewidth=0, label="95% at each")
    axes.xaxis.set_major_formatter(PlainNumbers())
    axes.set_xlabel("Normal quantile")
