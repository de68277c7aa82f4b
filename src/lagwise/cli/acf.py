"""`lagwise acf`: all that a given process implies."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.files import refuse_unwritable
from lagwise.cli.coefficients import Ar, Ma, Mean, Period, SeasonalAr, SeasonalMa, Sigma2, process_from

if TYPE_CHECKING:
    from lagwise.process.overview import Overview
    from lagwise.process.steps import Derivation

_MAX_TABLE_LAGS = 10_000


def command(
    ar: Ar = None,
    ma: Ma = None,
    seasonal_ar: SeasonalAr = None,
    seasonal_ma: SeasonalMa = None,
    period: Period = None,
    sigma2: Sigma2 = "1",
    mean: Mean = "0",
    lags: Annotated[
        int | None, typer.Option(metavar="K", help="List lags 0..K.  [default: 10, or two seasons up to 50]")
    ] = None,
    interval: Annotated[
        float, typer.Option(metavar="TIME", help="The time of one step, for the modes. Seconds give hertz.")
    ] = 1,
    exact: Annotated[bool, typer.Option("--exact", help="Give exact fractions.")] = False,
    steps: Annotated[bool, typer.Option("--steps", help="Work out the ACF step by step.")] = False,
    route: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The route of --steps: psi (weights), difference (equations; the default) or generating (function).",
        ),
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print the formulas as LaTeX.")] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the ACF, PACF, spectrum and roots: .png, .svg or .pdf.")
    ] = None,
    html: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write one self-contained page, with figures and the derivation.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """The explicit ACF of a given process, with its roots, modes, PACF and weights.

    \b
    The model, with X measured from its mean, is
      X[t] = ar1*X[t-1] + ar2*X[t-2] + ... + Z[t] + ma1*Z[t-1] + ...

    \b
    Examples:
      lagwise acf --ar 0.5 --ma 0.4
      lagwise acf --ar 1,-1/4 --ma 1 --exact
      lagwise acf --ar 0.75,-0.125 --steps --route psi
      lagwise acf --ar 1.2,-0.6 --html process.html
    """
    from lagwise.display.terminal import show, show_json
    from lagwise.display.text.process import view
    from lagwise.process.overview import overview, steps_data

    if latex and json:
        raise LagwiseError(
            "--latex and --json are two formats for the same output. Give one; the JSON holds LaTeX too."
        )
    _check_places(plot, html)
    process = process_from(ar, ma, seasonal_ar, seasonal_ma, period, sigma2, mean)
    last = min(max(10, 2 * (period or 0)), 50) if lags is None else lags
    last = whole("--lags", last, 0, None if json else _MAX_TABLE_LAGS)
    derivation = process.steps(route or "difference") if steps or route else None
    result = overview(process, last, exact=exact, interval=interval)
    _write(result, derivation, lags or None, plot, html)
    if json:
        show_json(result.data() | {"steps": derivation and steps_data(derivation.steps)})
    elif latex:
        print((derivation or result).latex())
    else:
        show(view(result))
        if derivation:
            print()
            show(view(derivation))


def _check_places(plot: str | None, html: str | None) -> None:
    """Refuses both before either is written."""
    from lagwise.display.figures.saving import figure_format

    given = {flag: path for flag, path in (("--plot", plot), ("--html", html)) if path is not None}
    for flag, path in given.items():
        if path == "-":
            raise LagwiseError(f"{flag} cannot write to standard output. Give it a file name.")
        refuse_unwritable(path)
    if plot is not None:
        figure_format(plot)
    if len({os.path.realpath(os.path.expanduser(path)) for path in given.values()}) < len(given):
        raise LagwiseError(f"--plot and --html both name {html}. Give each a file of its own.")


def _write(
    result: "Overview", derivation: "Derivation | None", lags: int | None, figure: str | None, page: str | None
) -> None:
    if figure is not None:
        from lagwise.display.figures.plot import plot

        plot(result.process, figure, lags=lags)
    if page is not None:
        from lagwise.display.html.process_page import overview_page
        from lagwise.display.html.report import write_page

        write_page(overview_page(result, derivation, lags), page)
