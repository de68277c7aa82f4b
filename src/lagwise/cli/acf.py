"""`lagwise acf`: all that a given process implies."""

from typing import Annotated

import typer

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise.cli.coefficients import Ar, Ma, Mean, Period, SeasonalAr, SeasonalMa, Sigma2, process_from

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
    """
    from lagwise.display.terminal import show, show_json
    from lagwise.display.text.process import view
    from lagwise.process.overview import overview, steps_data

    if latex and json:
        raise LagwiseError(
            "--latex and --json are two formats for the same output. Give one; the JSON holds LaTeX too."
        )
    process = process_from(ar, ma, seasonal_ar, seasonal_ma, period, sigma2, mean)
    last = min(max(10, 2 * (period or 0)), 50) if lags is None else lags
    last = whole("--lags", last, 0, None if json else _MAX_TABLE_LAGS)
    derivation = process.steps(route or "difference") if steps or route else None
    result = overview(process, last, exact=exact, interval=interval)
    if json:
        show_json(result.data() | {"steps": derivation and steps_data(derivation.steps)})
    elif latex:
        print((derivation or result).latex())
    else:
        show(view(result))
        if derivation:
            print()
            show(view(derivation))
