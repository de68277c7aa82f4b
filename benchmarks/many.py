"""Many series: one core against two, statsforecast's AutoARIMA, 10,000 against 100,000 series, and regressors.

    python benchmarks/many.py [cores] [peer] [sizes] [regressors] [--quick]

With no part named, all run. Each timing is a process of its own, and includes the start of any workers.
"""

import common  # isort: skip

import argparse
import json
import os
import subprocess
import sys
import threading
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import lagwise as lw

M3 = common.DATA / "m3" / "m3_monthly.csv.gz"
HORIZON, PERIOD = 18, 12
SHORT_LENGTH, SHORT_HORIZON = 20, 6
CORES = 2
TURNS = 3  # of one core and of two
PEER_EVERY = 48  # 30 series, spread over all of M3's kinds


def monthly(every: int) -> pd.DataFrame:
    table = pd.read_csv(M3).query("split == 'train'").rename(columns={"t": "ds"})
    return table.loc[table.unique_id.isin(table.unique_id.unique()[::every]), ["unique_id", "ds", "y"]]


def short(count: int) -> pd.DataFrame:
    """Yearly random walks with drift, built in place so that no freed memory hides what the run needs."""
    values = np.random.default_rng(1).normal(0.5, 2, (count, SHORT_LENGTH))
    values[:, 0] += 100
    np.cumsum(values, axis=1, out=values)
    ids, years = np.repeat(np.arange(count), SHORT_LENGTH), np.tile(np.arange(SHORT_LENGTH), count)
    return pd.DataFrame({"unique_id": ids, "ds": years, "y": values.ravel()}, copy=False)


def resident(process: object) -> int:
    """Bytes, from Linux's /proc; 0 elsewhere."""
    try:
        return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0


def run_ours(frame: pd.DataFrame, horizon: int, period: int, workers: int) -> dict[str, float]:
    """The seconds, and the megabytes that this process grew by and that a worker held at the end."""
    lw.forecast_many(frame.head(200), horizon, period=period)
    before, peaks, stop = resident("self"), [0, 0], threading.Event()

    def watch() -> None:
        while not stop.wait(0.05):
            lists = Path("/proc/self/task").glob("*/children")
            try:
                children = [child for each in lists for child in each.read_text().split()]
            except OSError:
                continue
            peaks[:] = max(peaks[0], resident("self")), max(map(resident, children), default=peaks[1])

    threading.Thread(target=watch, daemon=True).start()
    began = time.perf_counter()
    result = lw.forecast_many(frame, horizon, period=period, workers=workers)
    seconds = time.perf_counter() - began
    stop.set()
    assert result.failures.empty
    return {
        "series": len(result.models),
        "seconds": seconds,
        "input": frame.memory_usage().sum() / 1e6,
        "output": (result.forecasts.memory_usage().sum() + result.models.memory_usage(deep=True).sum()) / 1e6,
        "growth": (max(peaks[0], resident("self")) - before) / 1e6,
        "worker": peaks[1] / 1e6,
    }


def run_theirs(frame: pd.DataFrame) -> dict[str, float]:
    """On one core, once anything that compiles has compiled."""
    from statsforecast import StatsForecast
    from statsforecast.models import AutoARIMA

    warnings.simplefilter("ignore")
    peer = StatsForecast([AutoARIMA(season_length=PERIOD)], freq=1, n_jobs=1)
    peer.forecast(df=frame[frame.unique_id == frame.unique_id.iloc[0]], h=HORIZON, level=[95])
    began = time.perf_counter()
    peer.forecast(df=frame, h=HORIZON, level=[95])
    return {"series": frame.unique_id.nunique(), "seconds": time.perf_counter() - began}


def run(task: str, size: int, workers: int) -> dict[str, float]:
    if task == "short":
        return run_ours(short(size), SHORT_HORIZON, 1, workers)
    return run_theirs(monthly(size)) if task == "peer" else run_ours(monthly(size), HORIZON, PERIOD, workers)


def measured(task: str, size: int, workers: int) -> dict[str, float]:
    command = [sys.executable, __file__, "--run", task, str(size), str(workers)]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return found | {"rate": found["series"] / found["seconds"]}


def row(name: str, found: dict[str, float], *more: float) -> None:
    extra = "".join(f"{value:>9.0f}" for value in more)
    print(f"{name:<34}{found['series']:>8,}{found['seconds']:>9.2f}{found['rate']:>10.1f}{extra}", flush=True)


def heading(name: str, *more: str) -> None:
    print(f"{name:<34}{'Series':>8}{'Seconds':>9}{'A second':>10}" + "".join(f"{each:>9}" for each in more))


def compare_cores(quick: bool) -> None:
    heading("M3 monthly")
    # In turns, so that a change in the machine's speed falls on both.
    turns = [[measured("m3", 1, workers) for workers in (1, CORES)] for _ in range(1 if quick else TURNS)]
    one, two = (min(runs, key=lambda each: each["seconds"]) for runs in zip(*turns, strict=True))
    row("lagwise, 1 core", one)
    row(f"lagwise, {CORES} cores", two)
    print(f"{CORES} cores against 1: {two['rate'] / one['rate']:.2f} times the speed")
    hours = 1e7 / (two["rate"] / CORES) / 3600
    print(f"Ten million such series: {hours:.1f} core-hours, at {two['rate'] / CORES:.0f} a second on each core")


def compare_with_peer(quick: bool) -> None:
    heading("A sample of M3 monthly, 1 core")
    every = 200 if quick else PEER_EVERY
    ours, theirs = measured("m3", every, 1), measured("peer", every, 1)
    row("lagwise", ours)
    row("statsforecast", theirs)
    print(f"Against statsforecast on 1 core: {ours['rate'] / theirs['rate']:.0f} times")


def compare_sizes(quick: bool) -> None:
    heading(f"Series of {SHORT_LENGTH} values, {CORES} cores", "Input", "Output", "Working", "Worker")
    runs = [measured("short", count, CORES) for count in ((1000, 10_000) if quick else (10_000, 100_000))]
    for found in runs:
        row("lagwise", found, found["input"], found["output"], found["growth"] - found["output"], found["worker"])
    print(f"Ten times the series: {runs[1]['seconds'] / runs[0]['seconds']:.1f} times the time")
    print("In MB. Working is the caller's peak growth less the output; Worker is a whole worker process, at the end.")


def compare_regressors(quick: bool) -> None:
    print(f"{'Backtests':<34}{'Regressors':>10}{'MASE':>8}{'WQL':>8}{'Coverage':>10}{'Failed':>8}{'Seconds':>9}")
    for name, horizon, origins in (("epf_price", 24, 7), ("m5_sample", 28, 3)):
        frame = pd.read_csv(common.DATA / "panels" / f"{name}.csv.gz", parse_dates=["ds"])
        origins, scores = 1 if quick else origins, []
        for regressors in ([], list(frame.columns[3:])):
            began = time.perf_counter()
            result = lw.backtest_many(frame, horizon, origins=origins, regressors=regressors)
            _, mase, coverage, wql = result.overall.loc["model"]
            scores.append(mase)
            print(
                f"{f'{name}, {origins} x {horizon} steps':<34}{len(regressors):>10}{mase:>8.3f}{wql:>8.3f}"
                f"{coverage:>10.0%}{len(result.failures):>8}{time.perf_counter() - began:>9.1f}"
            )
        print(f"The regressors change the MASE by {scores[1] / scores[0] - 1:+.0%}")


PARTS = {"cores": compare_cores, "peer": compare_with_peer, "sizes": compare_sizes, "regressors": compare_regressors}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="smaller samples, and no repeats")
    parser.add_argument("--run", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        print(json.dumps(run(arguments.run[0], *map(int, arguments.run[1:]))))
        return
    for part in arguments.parts or PARTS:
        if part not in PARTS:
            parser.error(f"there is no part {part!r}")
        elif part != "sizes" and not common.DATA.exists():
            print(f"Skipping {part}: the public data are not at {common.DATA}.")
        elif part == "peer" and not find_spec("statsforecast"):
            print("Skipping peer: statsforecast is not installed.")
        else:
            PARTS[part](arguments.quick)
        print()


if __name__ == "__main__":
    main()
