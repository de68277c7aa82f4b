"""`lagwise formula`: the symbolic ACF of an order."""

from typing import Annotated

import typer

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.cli.options import Json, Latex, option


def command(
    p: Annotated[int, typer.Argument(metavar="P", help="The AR order, up to 8.")],
    q: Annotated[int, typer.Argument(metavar="Q", help="The MA order, up to 24.")],
    lag: Annotated[
        int | None, option("--lag", "K", "Give gamma(K) and rho(K) in the coefficients, and nothing else.")
    ] = None,
    latex: Latex = False,
    json: Json = False,
) -> None:
    """Give the ACF of ARMA(P, Q) as formulas in its coefficients.

    Gives the formula for any lag, in MA weights and in the roots, and the relations between consecutive lags and
    between consecutive orders.

    \b
    Examples:
      lagwise formula 2 3
      lagwise formula 1 2 --lag 1 --latex
    """
    from lagwise.display.blocks import Formulas
    from lagwise.display.terminal import note, show, show_json
    from lagwise.display.text.process import view
    from lagwise.process.symbolic import symbolic
    from lagwise.process.writing.typeset import latex_lines

    if latex and json:
        raise LagwiseError("--latex and --json are two formats for the same output. Give one of them.")
    order = symbolic(p, q)
    if json:
        show_json(core_of(order).data(lag))
    elif latex:
        print(order.latex() if lag is None else latex_lines(core_of(order).at(lag)))
    elif lag is None:
        show(view(order))
        note("--lag K gives gamma(K) and rho(K) in the coefficients alone.")
    else:
        show([Formulas(core_of(order).at(lag))])
