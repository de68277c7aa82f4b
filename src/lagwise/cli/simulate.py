"""`lagwise simulate`: a seeded series as CSV."""

import secrets
from typing import Annotated

import typer

from lagwise.cli.coefficients import Ar, Ma, Mean, Period, SeasonalAr, SeasonalMa, Sigma2, process_from
from lagwise.cli.options import SeriesOutput, option
from lagwise.cli.places import STANDARD, check_places
from lagwise.storage.tables import write_table


def command(
    ar: Ar = None,
    ma: Ma = None,
    seasonal_ar: SeasonalAr = None,
    seasonal_ma: SeasonalMa = None,
    period: Period = None,
    sigma2: Sigma2 = "1",
    mean: Mean = "0",
    n: Annotated[int, typer.Option("--n", "-n", metavar="N", help="The number of values.")] = 200,
    seed: Annotated[
        int | None, option("--seed", "N", "The same seed gives the same series.  [default: a new one]")
    ] = None,
    output: SeriesOutput = STANDARD,
) -> None:
    """Simulate a Gaussian series from a process, as time,value CSV.

    The series is stationary from its first value, with no burn-in. With no coefficients it is white noise.

    \b
    Example:
      lagwise simulate --ar 0.5 --ma 0.4 -n 500 --seed 1 --output series.csv
    """
    import pandas as pd

    from lagwise.display.terminal import note

    check_places({"--output": output})
    chosen = secrets.randbelow(10**9) if seed is None else seed
    values = process_from(ar, ma, seasonal_ar, seasonal_ma, period, sigma2, mean).simulate(n, seed=chosen)
    write_table(output, pd.DataFrame({"value": values}, range(1, len(values) + 1)))
    if seed is None:
        note(f"Give --seed {chosen} to repeat this series.")
