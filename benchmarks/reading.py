"""`lw.read` beside `pandas.read_csv` with date parsing, on CSV files of a million rows and more.

The two take turns, and the figures are medians of CPU time.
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


def timed(reader: Callable[[Path], "pd.Series[float]"], path: Path) -> float:
    began = time.process_time()
    reader(path)
    return time.process_time() - began


def main() -> None:
    print(f"{'file':>8} {'rows':>10} {'pandas, s':>10} {'lagwise, s':>11} {'lagwise / pandas':>17}")
    with tempfile.TemporaryDirectory() as folder:
        clean, footed = Path(folder, "clean.csv"), Path(folder, "footer.csv")
        for millions, runs in ((1, 21), (10, 3))[: 1 if "--quick" in sys.argv else 2]:
            write(clean, millions)
            footed.write_bytes(clean.read_bytes() + FOOTER.encode())
            expected = with_pandas(clean)
            for path in (clean, footed):
                y = lw.read(path)
                if not (np.allclose(y, expected) and (y.index == expected.index).all()):
                    raise SystemExit("The two readers disagree.")
                pairs = np.array([(timed(with_pandas, clean), timed(lw.read, path)) for _ in range(runs)])
                (theirs, ours), ratio = np.median(pairs, axis=0), np.median(pairs[:, 1] / pairs[:, 0])
                print(f"{path.stem:>8} {len(y):>10,} {theirs:>10.2f} {ours:>11.2f} {ratio:>17.2f}")


if __name__ == "__main__":
    main()
