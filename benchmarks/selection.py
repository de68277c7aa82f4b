"""Accuracy, speed and coverage of `select` with its defaults, on one core: python benchmarks/selection.py

Needs the M3 and M4 data. Scores are means over the horizon and then over series; the scale is the training data's mean
absolute difference at the lag of the period. The peers are timed on an evenly spaced sample, and so are we.
"""

import common  # isort: skip

import time
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pmdarima_rs
import rustima
from statsforecast.models import AutoARIMA
from suite import random_case

import lagwise as lw

GROUPS = {"yearly": 1, "quarterly": 4, "monthly": 12, "other": 1}
SCORES = ["mase", "smape", "msis", "coverage"]
R_AUTO = "function(row) forecast::forecast(forecast::auto.arima(ts(row[-(1:2)], frequency = row[1])), h = row[2])$mean"


class Task(NamedTuple):
    name: str
    period: int
    past: np.ndarray
    future: np.ndarray


def tasks(file: str, period: int) -> list[Task]:
    parts = pd.read_csv(common.DATA / file).groupby("unique_id")
    return [
        Task(name, period, *(rows.y[(rows.split == "train") == past].to_numpy(float) for past in (True, False)))
        for name, rows in parts
    ]


def ours(task: Task) -> tuple[np.ndarray, ...]:
    forecast = lw.select(task.past, period=task.period).forecast(len(task.future))
    return forecast.median, *forecast.interval(0.95)


def scores(task: Task) -> list[float]:
    median, lower, upper = ours(task)
    actual, scale = task.future, abs(task.past[task.period :] - task.past[: -task.period]).mean()
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    error = abs(actual - median)
    terms = (
        error / scale,
        200 * error / (abs(actual) + abs(median)),
        (upper - lower + 40 * outside) / scale,
        outside == 0,
    )
    return [float(np.mean(each)) for each in terms]


def accuracy() -> None:
    found = {
        task.name: scores(task) for group, period in GROUPS.items() for task in tasks(f"m3/m3_{group}.csv.gz", period)
    }
    r = pd.read_csv(common.DATA / "m3/auto_arima_scores.csv", index_col="unique_id")
    table = pd.DataFrame.from_dict(found, orient="index", columns=SCORES).join(r[SCORES].add_prefix("R "))
    halves = np.where(np.arange(len(table)) % 2, "confirmation half", "development half")
    means = [table.groupby(by, sort=False).mean() for by in (r.frequency, halves, lambda _: "all")]
    summary = pd.concat(means).assign(**{"msis over R's": lambda rows: rows.msis / rows["R msis"]})
    print(f"\nM3\n{summary.round(3).to_string()}")


PEERS: dict[str, Callable[[Task], object]] = {
    "statsforecast": lambda task: AutoARIMA(season_length=task.period).forecast(
        task.past, len(task.future), level=[95]
    ),
    "pmdarima-rs": lambda task: pmdarima_rs.auto_arima(task.past, m=task.period).predict(len(task.future)),
    "rustima": lambda task: rustima.auto_arima(task.past, s=task.period),
}


def speed(title: str, sample: Sequence[Task], peers: Sequence[str]) -> None:
    own = common.seconds(lambda: list(map(ours, sample)))
    print(f"\n{title}, {len(sample)} series\n{'lagwise':<16}{1e3 * own / len(sample):>10.2f} ms a series")
    for peer in peers:
        if peer == "R":
            spent = common.in_r(R_AUTO, ([task.period, len(task.future), *task.past] for task in sample))[0]
        else:
            PEERS[peer](sample[0]._replace(past=sample[0].past[:60]))
            began = time.process_time()
            for task in sample:
                PEERS[peer](task)
            spent = time.process_time() - began
        print(f"{peer:<16}{1e3 * spent / len(sample):>10.2f} ms a series{spent / own:>8.0f} times ours", flush=True)


def coverage(runs: int = 3000) -> None:
    random, rows = np.random.default_rng(2026), []
    for run in range(runs):
        y, (p, _, q), _ = random_case(random, *random.integers(3, size=2), 212)
        kind = ("stationary", "integrated", "with drift")[run % 3]
        y = y if kind == "stationary" else (y + 0.3 * (kind == "with drift")).cumsum()
        fit = lw.fit(y[:200], (p, int(kind != "stationary"), q), constant=kind != "integrated")
        for name, model in ("fit", fit), ("select", lw.select(y[:200])):
            bounds = map(model.forecast(12).interval, (0.8, 0.95))
            rows.append([name, kind, *(np.mean((lower <= y[200:]) & (y[200:] <= upper)) for lower, upper in bounds)])
    table = pd.DataFrame(rows, columns=["model", "process", "80%", "95%"]).groupby(["model", "process"]).mean()
    print(f"\nCoverage on {runs} simulated series, n = 200, horizons 1 to 12\n{table.round(3).to_string()}")


def main() -> None:
    warnings.simplefilter("ignore")
    common.one_core()
    print(common.versions("rustima", "pmdarima-rs", "statsforecast"))
    accuracy()
    coverage()
    hourly = tasks("m4/m4_hourly.csv.gz", 24)
    print(
        "\nM4 hourly",
        dict(zip(SCORES, np.mean([scores(task) for task in hourly], axis=0).round(3).tolist(), strict=True)),
    )
    speed("M3 monthly", tasks("m3/m3_monthly.csv.gz", 12)[::36], [*PEERS, *["R"] * common.HAS_R])
    speed("M4 hourly", hourly[::104], ["statsforecast"])


if __name__ == "__main__":
    main()
