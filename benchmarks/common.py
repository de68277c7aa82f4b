"""What the benchmarks share. Import it before NumPy: it holds every numerical library to one thread."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

for variable in ("OMP", "OPENBLAS", "MKL", "RAYON", "NUMBA"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"

DATA = Path(os.environ.get("LAGWISE_DATA") or Path(__file__).resolve().parents[1] / "data")
HAS_R = shutil.which("Rscript") is not None


def one_core() -> None:
    """For this process and its children, where the system allows it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds(work: Callable[[], object], repeats: int = 3, fill: float = 0.3) -> float:
    """The least processor time of a call, over so many repeats, and more until they fill `fill` seconds."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < fill:
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def versions(*packages: str) -> str:
    from lagwise._kernel import BUILD

    return ", ".join([f"lagwise ({BUILD} kernel)", *(f"{name} {version(name)}" for name in packages)])


def in_r(function: str, rows: Iterable[Sequence[float]]) -> tuple[float, list[list[float]]]:
    """Applies an R function to each row. Returns R's own processor time for that, and the results."""
    script = f"""
        rows <- lapply(strsplit(readLines(commandArgs(TRUE)), " "), as.numeric)
        work <- {function}
        safely <- function(row) tryCatch(suppressWarnings(work(row)), error = function(e) NaN)
        invisible(safely(head(rows[[1]], 200)))
        spent <- system.time(results <- lapply(rows, safely))
        cat(spent[[1]] + spent[[2]], "\\n")
        for (result in results) cat(sprintf("%.17g", result), "\\n")
    """
    with tempfile.TemporaryDirectory() as folder:
        code, data = Path(folder, "work.R"), Path(folder, "rows.txt")
        code.write_text(script)
        data.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        output = subprocess.run(["Rscript", code, data], capture_output=True, text=True, check=True).stdout
    spent, *results = ([float(word) for word in line.split()] for line in output.splitlines())
    return spent[0], results
