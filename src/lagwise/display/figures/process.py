"""The panels of a process and of a closed form."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.front import core_of
from lagwise.display.figures import spectra
from lagwise.display.figures.lags import default_lags, dot_size, draw_stems, mark_lags
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import AMBER, BLUE, DATA, FAINT, GREEN, ORANGE, PURPLE, RULE, TEXT_SIZE
from lagwise.display.figures.thinning import Positions, extremes
from lagwise.process.expansion import MAX_ORDER
from lagwise.process.writing.equation import title

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.process.arma import ARMA
    from lagwise.process.closed_form import ClosedForm
    from lagwise.process.terms import Term

SEQUENCES = {
    "acf": ("Autocorrelation", "How closely values that lie this many steps apart move together."),
    "acvf": ("Autocovariance", "The covariance of values that lie this many steps apart."),
    "pacf": ("Partial autocorrelation", "The correlation at each lag that the shorter lags do not explain."),
    "psi": ("Response to a shock", "The psi weights: how much of one shock is left after this many steps."),
}
_MODE_STYLES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, "-."), (PURPLE, (0, (5, 1, 1, 1, 1, 1))))
_MOST_SPLIT = 8  # AR roots; with more, the modes are drawn only on request
_FADED = 0.02


def process_sheet(process: ARMA, lags: int | None) -> Sheet:
    """A process with a unit root has only its roots to show."""
    given, panels = core_of(process).given, {}
    if process.is_stationary:
        last = _lasting(process.ar_inverse_roots.tolist(), given.q, process.period) if lags is None else lags
        panels = {name: _sequence(process, name, last) for name in ("acf", "pacf")}
        words = "How the variance is spread over frequencies, on a log scale. A peak is a cycle."
        panels["spectrum"] = Panel("Spectrum", words, partial(_spectrum, process=process))
        panels |= roots_panel(process) | modes_panel(process, last)
        if process.is_causal:
            panels["psi"] = _sequence(process, "psi", last)._replace(optional=True)
    kind = "" if process.is_stationary else ": not stationary, so it has no autocorrelations"
    return Sheet(f"{title(given)} process{kind}", panels or roots_panel(process))


def form_sheet(form: ClosedForm, lags: int | None) -> Sheet:
    roots = [float(term.base) for term in core_of(form).terms]
    last = _lasting(roots, core_of(form).given.q, core_of(form).given.period) if lags is None else lags
    name, words = SEQUENCES[core_of(form).kind]
    panel = Panel(
        f"{name} and its modes" if core_of(form).terms else name, words, partial(_modes, form=form, last=last)
    )
    return Sheet(f"{title(core_of(form).given)} process", {"modes": panel})


def roots_panel(process: ARMA) -> dict[str, Panel]:
    if not (core_of(process).given.p or core_of(process).given.q):
        return {}
    words = (
        "Inside the circle, AR roots make the process causal and MA roots make it invertible. "
        "The nearer an AR root is to the circle, the longer the memory."
    )
    kinds = {"AR": process.ar_inverse_roots, "MA": process.ma_inverse_roots}
    gist = " ".join(f"The largest {kind} root has size {abs(z).max():.4g}." for kind, z in kinds.items() if len(z))
    return {"roots": Panel("Inverse roots", words, partial(_roots, process=process), gist)}


def modes_panel(process: ARMA, last: int) -> dict[str, Panel]:
    """Shown unasked where there are a few modes to tell apart."""
    p, q = core_of(process).given.p, core_of(process).given.q
    if not p or max(p, q) > MAX_ORDER:
        return {}
    few = p <= _MOST_SPLIT and q - p < last and len({z for z in process.ar_inverse_roots.tolist() if z.imag >= 0}) > 1

    def draw(axes: Axes) -> None:
        _modes(axes, process.closed_form("acf"), last)

    words = "Each line is one term of the formula, a decay or a damped cycle. They add up to the dots."
    return {"modes": Panel("Autocorrelation split into modes", words, draw, wide=True, optional=not few)}


def _lasting(roots: Sequence[complex], q: int, period: int | None) -> int:
    """Lags enough to see the slowest mode fade, within reason."""
    slowest = max((min(size, 1 / size) for size in map(abs, roots) if size), default=0)
    fading = math.log(_FADED) / math.log(min(slowest, 0.999)) if slowest else 0
    return default_lags(period, max(min(math.ceil(fading), 60), q + 4, 12))


def _sequence(process: ARMA, name: str, last: int) -> Panel:
    def draw(axes: Axes) -> None:
        first = int(name == "pacf" and last > 0)
        draw_stems(axes, getattr(process, name)(last), first, BLUE)
        mark_lags(axes, last, process.period, first)

    return Panel(*SEQUENCES[name], draw)


def _spectrum(axes: Axes, process: ARMA) -> None:
    frequencies, values = spectra.density(process)
    spectra.draw_curve(axes, frequencies, values)
    spectra.mark_spectrum(axes, values)


def _roots(axes: Axes, process: ARMA) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 181))
    axes.fill(circle.real, circle.imag, facecolor=(RULE, 0.35), edgecolor=FAINT, linewidth=0.9)
    axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=FAINT, linewidth=0.4)
    kinds = ("AR", process.ar_inverse_roots, "x", BLUE), ("MA", process.ma_inverse_roots, "o", ORANGE)
    for name, roots, marker, colour in kinds:
        if len(roots):
            size = float(np.interp(len(roots), [12, 100], [6, 2]))
            style = {"color": colour, "markersize": size, "markeredgewidth": size / 4.5, "fillstyle": "none"}
            axes.plot(roots.real, roots.imag, marker, label=name, **style)  # type: ignore[arg-type]
        for root, count in Counter(roots.tolist()).items():
            if count > 1:
                at, shift = (root.real, root.imag), (5, 4 if name == "AR" else -10)
                axes.annotate(f"×{count}", at, shift, textcoords="offset points", color=colour, fontsize=TEXT_SIZE - 1)
    if np.abs(axes.dataLim.get_points()).max() < 2:
        axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="Real part", ylabel="Imaginary part")


def _modes(axes: Axes, form: ClosedForm, last: int) -> None:
    """The leading modes, from the lag at which the formula starts to hold."""
    lags = np.arange(last + 1)
    values, held = form(lags), lags[form.valid_from :]
    kept = extremes(values)
    size, label = dot_size(axes, len(kept)), "Total" if core_of(form).terms else None
    axes.plot(kept, values[kept], "o", color=DATA, markersize=size, markeredgewidth=0, label=label, zorder=3)
    if core_of(form).terms and len(held):
        parts = form.by_mode(held)
        leading = core_of(form).formula.leading(len(_MODE_STYLES) - (len(parts) > len(_MODE_STYLES)))
        for i, (colour, dashes) in zip(leading, _MODE_STYLES, strict=False):
            _mode(axes, held, parts[i], _mode_name(core_of(form).terms[i], core_of(form).interval), colour, dashes)
        if others := len(parts) - len(leading):
            _mode(axes, held, np.delete(parts, leading, axis=0).sum(axis=0), f"{others} others", AMBER, ":")
    mark_lags(axes, last, core_of(form).given.period)


def _mode(axes: Axes, lags: Positions, values: Floats, name: str, colour: str, dashes: object) -> None:
    kept = extremes(values)
    axes.plot(lags[kept], values[kept], color=colour, linestyle=dashes, linewidth=1.3, label=name)


def _mode_name(term: Term, interval: float) -> str:
    if term.angle:
        return f"Cycle of {2 * math.pi * interval / term.angle:.3g}"
    digits = max(2, 1 - math.floor(math.log10(max(term.decay, 1e-15))))  # so that it never reads as 1
    return f"Root {float(term.base):.{digits}g}".replace("-", "−")
