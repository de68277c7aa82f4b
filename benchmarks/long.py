"""Long series, gaps and regressors, on one core: python benchmarks/long.py [--accuracy] [--no-peers]

Needs the panels of the public data, and statsforecast. To select is to run the defaults of `select`, and to forecast
with a 95% interval. With --accuracy it also scores the forecasts, which takes a few minutes more.
"""

import common  # isort: skip

import argparse
import resource
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

import lagwise as lw

HOURS_AHEAD, DAYS_AHEAD, REGRESSORS = 48, 30, 150


def panel(name: str) -> list[pd.Series]:
    table = pd.read_csv(common.DATA / "panels" / f"{name}.csv.gz", parse_dates=["ds"])
    return [rows.set_index("ds").y.astype(float) for _, rows in table.groupby("unique_id", sort=False)]


def select(series: Sequence[object], horizon: int, regressors: np.ndarray | None = None) -> None:
    past, future = (None, None) if regressors is None else (regressors[:-horizon], regressors[-horizon:])
    for y in series:
        lw.select(y, regressors=past).forecast(horizon, regressors=future).interval(0.95)


def with_gaps(y: pd.Series, share: float) -> pd.Series:
    gappy = y.copy()
    gappy.iloc[np.random.default_rng(1).choice(len(y), round(share * len(y)), replace=False)] = np.nan
    return gappy


def years_of_hours(years: int) -> pd.Series:
    """The first series of the load, repeated with fresh noise."""
    year = panel("pjm_load")[0].to_numpy()[: 52 * 168]
    values = np.tile(year, years) * np.exp(np.random.default_rng(2).normal(0, 0.005, years * len(year)))
    return pd.Series(values, pd.date_range("2010-01-04", periods=len(values), freq="h"))


def compare(title: str, work: Callable[[], object], other: Callable[[], object], peer: bool = False) -> None:
    """In turns, so that both meet the same changes in the machine's load."""
    own, theirs = common.seconds(work, 1), common.seconds(other, 1)
    own, theirs = min(own, common.seconds(work, 1)), theirs if peer else min(theirs, common.seconds(other, 1))
    ratio = f"{theirs / own:.1f} times as fast" if peer else f"{own / theirs:.2f} times as long"
    print(f"{title:<62}{1e3 * own:>9.1f} ms{1e3 * theirs:>9.1f} ms  {ratio}", flush=True)


def peers() -> None:
    from statsforecast.models import MSTL, AutoARIMA

    def mstl(series: Sequence[pd.Series], horizon: int, *arguments: object) -> None:
        for y in series:
            MSTL(*arguments).forecast(y.to_numpy(), horizon, level=[95])

    load, births = panel("pjm_load"), panel("us_births")
    mstl([load[0][:400]], 2, [24, 168])
    ours, theirs = partial(select, load, HOURS_AHEAD), partial(mstl, load, HOURS_AHEAD, [24, 168])
    compare("Five series of hourly load, over MSTL([24, 168])", ours, theirs, peer=True)
    ours, theirs = partial(select, births, DAYS_AHEAD), partial(mstl, births, DAYS_AHEAD, [7, 365], AutoARIMA())
    compare("US births, over MSTL([7, 365], AutoARIMA())", ours, theirs, peer=True)


def gaps_and_regressors() -> None:
    load, cash, random = panel("pjm_load"), panel("nn5")[::8], np.random.default_rng(3)
    for share in 0.001, 0.02:
        gappy = [with_gaps(y, share) for y in load]
        compare(
            f"The load with {share:.1%} missing, over none", *(partial(select, y, HOURS_AHEAD) for y in (gappy, load))
        )
    filled = [y.fillna(y.shift(7)).interpolate(limit_direction="both") for y in cash]
    compare(f"{len(cash)} series of NN5, over the same filled", *(partial(select, y, 56) for y in (cash, filled)))

    errors = lw.ARMA(ar=[0.7], ma=[0.3]).simulate(2000, seed=4)
    table = random.standard_normal((len(errors) + DAYS_AHEAD, REGRESSORS))
    y = errors + table[: len(errors)] @ random.standard_normal(REGRESSORS)
    ours, plain = partial(select, [y], DAYS_AHEAD, table), partial(select, [errors], DAYS_AHEAD)
    compare(f"{REGRESSORS} regressors at n = 2,000, over none", ours, plain)

    whole = lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=365).simulate(1825, seed=5).cumsum()
    whole = whole.reshape(5, 365).cumsum(axis=0).ravel()[:1500]
    gappy = whole.copy()
    gappy[[500, 1000]] = np.nan
    fits = (partial(lw.fit, y, (0, 1, 1), seasonal=(0, 1, 1, 365)) for y in (gappy, whole))
    compare("Fitting (0,1,1)(0,1,1)[365] with two gaps, over none", *fits)


def growth() -> None:
    """Each in a process of its own, whose peak memory is then that of the work."""
    for years, share in (1, 0), (1, 0.02), (3, 0), (10, 0), (10, 0.02):
        command = [sys.executable, __file__, "--years", str(years), str(share)]
        print(subprocess.run(command, capture_output=True, text=True, check=True).stdout, end="", flush=True)


def one_length(years: int, share: float) -> None:
    y = with_gaps(years_of_hours(years), share)
    spent = common.seconds(partial(select, [y], HOURS_AHEAD), 2, 0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{f'{len(y):,} hours, {share:.0%} missing':<62}{1e3 * spent:>9.1f} ms{peak:>9.0f} MB at the peak")


def mase(y: pd.Series, end: int, horizon: int, lag: int, share: float = 0) -> float:
    past, actual = y.iloc[:end], y.to_numpy()[end : end + horizon]
    median = np.asarray(lw.select(with_gaps(past, share)).forecast(horizon).median)
    return float(abs(actual - median).mean() / past.diff(lag).abs().mean())


def accuracy() -> None:
    births = panel("us_births")[0]
    ends = len(births) - DAYS_AHEAD * np.arange(1, 21)
    print(f"US births, the last 20 windows: MASE {np.mean([mase(births, end, DAYS_AHEAD, 1) for end in ends]):.3f}")
    for share in 0, 0.02, 0.2:
        scores = [mase(y, end, HOURS_AHEAD, 24, share) for y in panel("pjm_load") for end in range(5000, 8700, 500)]
        print(f"The load from 8 origins, {share:.0%} missing: MASE {np.mean(scores):.3f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accuracy", action="store_true")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--years", nargs=2, type=float, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    common.one_core()
    if arguments.years:
        one_length(int(arguments.years[0]), arguments.years[1])
        return
    print(common.versions(*([] if arguments.no_peers else ["statsforecast"])))
    growth()  # first, since a process starts with its parent's peak
    if not arguments.no_peers:
        peers()
    gaps_and_regressors()
    if arguments.accuracy:
        accuracy()


if __name__ == "__main__":
    main()
