"""How a fit's time and memory grow, and how the kernel's builds compare: python benchmarks/scaling.py

Each row is a fresh process. Memory is the rise of its peak resident size during the fit and a forecast. Linux only.
"""

import common  # isort: skip

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from suite import long, seasonal_series, suite

import lagwise as lw
from lagwise._kernel import RUNNABLE

FLAGS = {"baseline": "", "avx2": "-mavx2 -mfma", "avx512": "-mavx512f -mavx512dq -mavx512vl -mfma"}
HERE = Path(__file__).resolve().parent


def megabytes(field: str) -> float:
    return (
        next(int(line.split()[1]) for line in Path("/proc/self/status").read_text().splitlines() if field in line)
        / 1024
    )


def measure(task: str) -> None:
    if task == "suite":
        cases = suite(2026)
        for starts in (1, None):
            spent = common.seconds(
                lambda starts=starts: [lw.fit(y, order, constant=False, starts=starts) for y, order, _ in cases]
            )
            print(f"{1e3 * spent / len(cases):>10.3f}", end="")
        return
    if task == "season":
        process = lw.ARMA(ar=[0.6], ma=[0.3], seasonal_ar=[0.3], seasonal_ma=[-0.6], period=365)
        y, model = seasonal_series(process, 2000, 0, 1), {"order": (1, 0, 1), "seasonal": (1, 1, 1, 365)}
    else:
        y, model = long(2026, int(task))[0].y, {"order": (2, 0, 2)}
    lw.fit(y[:50], (1, 0, 1)).forecast(2)
    Path("/proc/self/clear_refs").write_text("5")  # starts the peak afresh
    before = megabytes("VmRSS")
    spent = common.seconds(lambda: lw.fit(y, **model).forecast(30))
    print(f"{1e3 * spent:>10.1f}{megabytes('VmHWM') - before:>10.1f}{megabytes('VmHWM'):>14.0f}", end="")


def row(title: str, task: str, build: str = "") -> None:
    command = [sys.executable, __file__, task]
    print(f"{title:<36}{subprocess.check_output(command, text=True, env=os.environ | {'LAGWISE_KERNEL': build})}")


def main() -> None:
    common.one_core()
    print(f"{'':<36}{'ms':>10}{'MB more':>10}{'MB in all':>14}")
    for n in (100_000, 300_000, 1_000_000):
        row(f"ARMA(2,2), n = {n:,}", str(n))
    row("(1,0,1)(1,1,1)[365], n = 2,000", "season")
    print(f"\n{'The suite, ms a fit':<36}{'starts=1':>10}{'default':>10}")
    for build in RUNNABLE:
        row(build, "suite", build)
    for build in RUNNABLE[1:]:
        print(f"\nThe likelihood loop, {build}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            options = f"-std=c++17 -O3 -fno-math-errno -ffp-contract=fast {FLAGS[build]}".split()
            subprocess.run(
                ["c++", *options, "-I", HERE.parent / "kernel", HERE / "loop.cpp", "-o", f"{folder}/loop"], check=True
            )
            subprocess.run([f"{folder}/loop"], check=True)


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
