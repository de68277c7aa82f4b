"""`lagwise acf`: all that a given process implies."""

from typing import TYPE_CHECKING, Annotated

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise.cli.coefficients import Ar, Ma, Mean, Period, SeasonalAr, SeasonalMa, Sigma2, process_from
from lagwise.cli.options import Json, Latex, option, switch
from lagwise.cli.places import check_places, say_written

if TYPE_CHECKING:
    from lagwise.process.overview import Overview
    from lagwise.process.writing.steps import Derivation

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
        int | None, option("--lags", "K", "List lags 0..K.  [default: 10, or two seasons up to 50]")
    ] = None,
    interval: Annotated[
        float, option("--interval", "NUMBER", "The time of one step, for the modes. Seconds give hertz.  [default: 1]")
    ] = 1,
    exact: Annotated[bool, switch("--exact", "Give exact fractions.")] = False,
    steps: Annotated[bool, switch("--steps", "Work out the ACF step by step.")] = False,
    route: Annotated[
        str | None,
        option(
            "--route",
            "NAME",
            "The route of --steps: psi (weights), difference (equations) or generating (function).  "
            "[default: difference]",
        ),
    ] = None,
    latex: Latex = False,
    plot: Annotated[
        str | None, option("--plot", "FILE", "Draw the ACF, PACF, spectrum and roots: .png, .svg or .pdf.")
    ] = None,
    html: Annotated[str | None, option("--html", "FILE", "Write a report as one self-contained page.")] = None,
    json: Json = False,
) -> None:
    """Give the explicit ACF of a process, from its coefficients.

    Also gives its roots, modes, PACF and weights. For the ACF of data, use lagwise analyze.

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
    from lagwise.process.overview import overview
    from lagwise.process.writing.steps import steps_data

    if latex and json:
        raise LagwiseError(
            "--latex and --json are two formats for the same output. Give one; the JSON holds LaTeX too."
        )
    files = {"--plot": plot, "--html": html}
    check_places(files)
    process = process_from(ar, ma, seasonal_ar, seasonal_ma, period, sigma2, mean)
    last = min(max(10, 2 * (period or 0)), 50) if lags is None else lags
    last = whole("lags", last, 0, None if json else _MAX_TABLE_LAGS)
    derivation = process.steps(route or "difference") if steps or route else None
    result = overview(process, last, exact=exact, interval=interval)
    _write(result, derivation, lags or None, plot, html)
    if json:
        show_json(result.data() | {"steps": derivation and steps_data(derivation)})
    elif latex:
        print((derivation or result).latex())
    else:
        show(view(result))
        if derivation:
            print()
            show(view(derivation))
    say_written(files)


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
