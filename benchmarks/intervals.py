"""Whether the intervals hold what they claim, on simulated series; and the speed of a GARCH fit beside arch's.

    python benchmarks/intervals.py [RUNS]

The last part needs the package arch, and classic/DAX.csv in LAGWISE_DATA.
"""

import common  # isort: skip

import sys
import warnings

import numpy as np
import pandas as pd
from suite import random_case

import lagwise as lw

LEVELS = (0.8, 0.95)


def judged(model: lw.Fit | lw.Choice, future: np.ndarray) -> dict[str, float]:
    """The coverage of each interval, and its interval score (Gneiting and Raftery 2007)."""
    forecast, found = model.forecast(len(future)), {}
    for level in LEVELS:
        lower, upper = forecast.interval(level)
        outside = np.maximum(lower - future, 0) + np.maximum(future - upper, 0)
        found[f"inside {level:.0%}"] = 100 * np.mean(outside == 0)
        found[f"score {level:.0%}"] = np.mean(upper - lower + 2 / (1 - level) * outside)
    return found


def gaussian(runs: int) -> None:
    random, rows = np.random.default_rng(2026), []
    for run in range(runs):
        y, (p, _, q), _ = random_case(random, *random.integers(3, size=2), 212)
        kind = ("stationary", "integrated", "with drift")[run % 3]
        y = y if kind == "stationary" else (y + 0.3 * (kind == "with drift")).cumsum()
        models = {
            "fit": lw.fit(y[:200], (p, int(kind != "stationary"), q), constant=kind != "integrated"),
            "select": lw.select(y[:200]),
            "select, steady": lw.select(y[:200], variance="steady"),
        }
        rows += [{"process": kind, "model": name} | judged(model, y[200:]) for name, model in models.items()]
    table = pd.DataFrame(rows).groupby(["process", "model"]).mean()
    scores = table.filter(like="score")
    table[scores.columns] = scores / scores.xs("select, steady", level="model")
    print(f"\n{runs:,} Gaussian ARIMA series of 200 values, horizons 1 to 12\n{table.round(3).to_string()}")


def garch_series(random: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
    """An AR(1) whose shocks are GARCH(1,1) with variance 1, normal or Student's t; and their variances."""
    alpha, kept, dof, ar = (
        random.uniform(0.05, 0.2),
        random.uniform(0.93, 0.99),
        random.choice([5, 8, 1000]),
        random.uniform(0, 0.7),
    )
    y, variances, variance = np.zeros(n), np.zeros(n), 1.0
    for t, draw in enumerate(random.standard_t(dof, n) * np.sqrt(1 - 2 / dof)):
        shock = np.sqrt(variance) * draw
        y[t], variances[t] = ar * y[t - 1] + shock, variance
        variance = 1 - kept + alpha * shock**2 + (kept - alpha) * variance
    return y, variances


def garch(runs: int, n: int = 500, horizon: int = 5) -> None:
    """A spell is calm or wild if the next variance is in the lowest or the highest quarter of the series' own."""
    random, rows = np.random.default_rng(2026), []
    for _ in range(runs):
        y, variances = garch_series(random, n + horizon)
        rank = np.mean(variances[:n] < variances[n])
        if not 0.25 <= rank <= 0.75:
            spell = "calm" if rank < 0.25 else "wild"
            for variance in ("auto", "garch", "steady"):
                rows.append({"after": spell, "variance": variance} | judged(lw.select(y[:n], variance=variance), y[n:]))
    table = pd.DataFrame(rows).groupby(["after", "variance"]).mean()
    print(f"\n{len(rows) // 3:,} GARCH series of {n} values, horizons 1 to {horizon}\n{table.round(2).to_string()}")


def dax() -> None:
    from arch import arch_model

    returns = 100 * np.diff(np.log(pd.read_csv(common.DATA / "classic/DAX.csv")["value"].to_numpy()))

    def ours() -> list[float]:
        found = lw.fit(returns, (0, 0, 0), variance="garch").volatility
        return [found.omega, found.alpha, found.beta, found.dof]

    def theirs() -> list[float]:
        found = arch_model(returns, dist="t").fit(disp="off")
        return found.params[found.std_err.index[1:]].tolist()

    table = pd.DataFrame(
        {name: [*work(), 1e3 * common.seconds(work, 10)] for name, work in {"lagwise": ours, "arch": theirs}.items()},
        index=["omega", "alpha", "beta", "dof", "ms"],
    )
    print(f"\nGARCH(1,1) of the DAX, with standard errors\n{table.T.round(4).to_string()}")
    print(f"{table.arch.ms / table.lagwise.ms:.1f} times as fast")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    common.one_core()
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 3000
    gaussian(count)
    garch(count)
    if (common.DATA / "classic").exists():
        dax()
