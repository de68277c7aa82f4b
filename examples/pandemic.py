"""Daily Covid-19 cases in Ghana, Nigeria and South Africa: a published analysis, rebuilt and then questioned.

    python examples/pandemic.py time_series_covid19_confirmed_global.csv [FOLDER]

The file is the Johns Hopkins University CSSE table of confirmed cases (CC BY 4.0). The figures go to FOLDER.
The models are those of Nkansah, Gyamu-Atta and Nkansah, "Generalized Autocorrelation Function of Stationary Higher
Order ARMA Processes: Application to Pandemic Data".
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import lagwise as lw

ORDERS = {"Ghana": (1, 0, 4), "Nigeria": (1, 0, 2), "South Africa": (2, 0, 2)}
WEEKLY = (1, 0, 1, 7)


def table_1(fits):
    print("Table 1: the paper's models, by exact maximum likelihood")
    table = pd.concat({country: fit.coefficients.drop("mean") for country, fit in fits.items()})
    print(table[["estimate", "std_error", "p_value"]].to_string(float_format="{:.4f}".format, index_names=False))
    for country, fit in fits.items():
        print(f"\nThe ACF of {country}, {fit.label}:\n{fit.process.closed_form('acf')}")
    weak = [f"{country} {name}" for country, name in table.index[table["p_value"] > 0.05]]
    print(f"\n{len(weak)} coefficients are not significant at 5%: {', '.join(weak)}.")


def figure(country, cases, fit, path, lags=150):
    """The cases, and the sample ACF under the model's, both by recursion and from the formula."""
    page = Figure(figsize=(11, 3.8), layout="constrained")
    series, correlations = page.subplots(1, 2)
    series.plot(cases, color="#0072B2", linewidth=0.7)
    series.set(title=f"{country}: daily new cases", ylabel="Cases")
    series.tick_params(axis="x", labelrotation=30)
    sample, marked = lw.acf(cases, lags), range(0, lags + 1, 5)
    correlations.vlines(sample.lags, 0, sample.values, color="#0072B2", linewidth=0.9, label="Sample")
    correlations.plot(fit.process.acf(lags), color="#D55E00", label="Model, by recursion")
    correlations.plot(marked, fit.process.closed_form("acf")(marked), "k.", label="Model, from the formula")
    correlations.set(title=f"ACF under {fit.label}", xlabel="Lag in days")
    correlations.legend(frameon=False)
    page.savefig(path, dpi=130)


def doubts(fits):
    print("\nLjung-Box on the residuals, at 14 lags")
    for country, fit in fits.items():
        finding = fit.check(14)["autocorrelation"]
        print(f"  {country:<13} p = {finding.p_value:<8.2g} {finding.outcome}. {finding.advice}")
    print(
        "\nA decaying ACF says that the past is forgotten, not that cases die out. Each forecast returns to the mean:"
    )
    for country, fit in fits.items():
        rho, ahead = fit.process.acf(730)[-1], fit.forecast(730).median.iloc[-1]
        print(f"  {country:<13} in two years rho is {rho:.0e}, and the forecast is {ahead:,.0f} cases a day")


def alternatives(cases, origins):
    print(f"\nBacktests, 14 days ahead from {origins} origins (the naive forecast repeats the last week)")
    for country, order in ORDERS.items():
        paper = {"order": order, "starts": 4}
        variants = {
            "the paper's model": paper,
            "with a weekly season": paper | {"seasonal": WEEKLY},
            "with backlogs": paper | {"backlog": True},
            "with both": paper | {"seasonal": WEEKLY, "backlog": True},
            "lagwise's default": {},
        }
        tests = {name: lw.analyze(cases[country], **each, origins=origins).backtest for name, each in variants.items()}
        rows = {name: each.scores.loc["model"] for name, each in tests.items()}
        table = pd.DataFrame(rows | {"naive": tests["with both"].scores.loc["naive"]}).T.rename_axis(columns=country)
        print(f"\n{table.to_string(float_format='{:.2f}'.format)}")
        # The largest wave decides the means above. In a geometric mean of ratios, every origin counts alike.
        error, score = np.exp(np.log(losses(tests["lagwise's default"]) / losses(tests["the paper's model"])).mean())
        print(f"Typically, the default has {error:.0%} of the paper's error and {score:.0%} of its interval score.")


def losses(backtest):
    """For each origin: the median's absolute error, and the 95% interval's width plus 40 times any miss."""
    rows = backtest.table
    outside = (rows.actual - rows.actual.clip(rows.lower, rows.upper)).abs()
    each = pd.DataFrame(
        {"error": (rows.actual - rows["median"]).abs(), "score": rows.upper - rows.lower + 40 * outside}
    )
    return each.groupby(rows.origin).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", help="the Johns Hopkins file of confirmed cases by country")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="where the figures go")
    parser.add_argument("--origins", type=int, default=26, help="of each backtest")
    arguments = parser.parse_args()
    try:
        cases = {name: lw.read(arguments.file, series=name, cumulative=True, end="2022-03-31") for name in ORDERS}
    except lw.LagwiseError as problem:
        parser.error(str(problem))
    fits = {country: lw.fit(cases[country], order, counts=False) for country, order in ORDERS.items()}
    table_1(fits)
    doubts(fits)
    alternatives(cases, arguments.origins)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for number, country in enumerate(ORDERS, 1):
        figure(country, cases[country], fits[country], arguments.folder / f"figure_{number}.png")
    print(f"\nWrote figure_1.png to figure_3.png in {arguments.folder.resolve()}")


if __name__ == "__main__":
    main()
