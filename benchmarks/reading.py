"""`lw.read` beside `pandas.read_csv` with date parsing, on CSV files of a million rows and more.

pandas always reads the clean file: to skip a footer, it needs its much slower Python parser. `--quick` leaves out
the ten million rows.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import lagwise as lw

MILLION = 1_000_000
FOOTER = "Total,500000000\n\nSource: simulated readings, 2000 to 2001\n"


def write(path: Path, millions: int) -> None:
    """A reading every minute, with three decimals."""
    values = np.random.default_rng(0).normal(500, 100, MILLION).round(3).tolist()
    with path.open("w") as file:
        file.write("time,value\n")
        for block in range(millions):
            minutes = np.datetime64("2000-01-01T00:00:00") + 60 * (block * MILLION + np.arange(MILLION))
            times = np.datetime_as_string(minutes).tolist()
            lines = (f"{when},{value}\n" for when, value in zip(times, values, strict=True))
            file.write("".join(lines).replace("T", " "))


def with_pandas(path: Path) -> "pd.Series[float]":
    return pd.read_csv(path, parse_dates=["time"], index_col="time")["value"]


def best(reader: Callable[[Path], "pd.Series[float]"], path: Path, runs: int) -> tuple[float, "pd.Series[float]"]:
    """The least CPU time of some runs, and the series."""
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        y = reader(path)
        seconds.append(time.process_time() - began)
    return min(seconds), y


def main() -> None:
    print(f"{'file':>8} {'rows':>10} {'pandas, s':>10} {'lagwise, s':>11} {'lagwise / pandas':>17}")
    with tempfile.TemporaryDirectory() as folder:
        for millions, runs in ((1, 5), (10, 1))[: 1 if "--quick" in sys.argv else 2]:
            path = Path(folder) / "series.csv"
            write(path, millions)
            theirs, expected = best(with_pandas, path, runs)
            for kind, ending in (("clean", ""), ("footer", FOOTER)):
                with path.open("a") as file:
                    file.write(ending)
                ours, y = best(lw.read, path, runs)
                if not (np.allclose(y, expected) and (y.index == expected.index).all()):
                    raise SystemExit("The two readers disagree.")
                print(f"{kind:>8} {len(y):>10,} {theirs:>10.2f} {ours:>11.2f} {ours / theirs:>17.2f}")


if __name__ == "__main__":
    main()
