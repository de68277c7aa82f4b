"""Monitoring: false alarms, detection, attribution and speed; and Burg and Yule-Walker beside statsmodels.

python benchmarks/monitor.py
"""

import common  # isort: skip

import gzip
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.io import wavfile
from statsmodels.regression import linear_model

import lagwise as lw
from lagwise.arima.autoregression import burg, yule_walker

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from machines import altered, hum, machine

BEARINGS = common.DATA / "vibration"
RATE, WINDOW = 48_000, 4800
MACHINES = 10


def random_modes(seed):
    """Two to five modes between 500 Hz and 19 kHz, at least a quarter apart, with 0.5% to 4% damping."""
    random = np.random.default_rng(seed)
    frequencies = np.sort(random.choice(np.geomspace(0.011, 0.37, 11), random.integers(2, 6), replace=False))
    return tuple(
        (f * random.uniform(0.95, 1.05), random.uniform(0.005, 0.04), random.uniform(0.3, 1)) for f in frequencies
    )


def bearings():
    print("Bearing records: alarmed windows, with the first half of the healthy record as the baseline")
    if not BEARINGS.exists():
        print(f"  skipped: {BEARINGS} is absent")
        return
    healthy, faulty = (
        np.loadtxt(BEARINGS / f"cwru_{name}_48k.csv.gz", skiprows=1) for name in ("healthy", "inner_race")
    )
    for scaled in (False, True):
        first, *records = (y / y.std() if scaled else y for y in (*np.split(healthy, 2), faulty))
        for window in (0.1, 0.05, 0.02):
            baseline = lw.learn_baseline(first, rate=RATE, window=window)
            counts = [f"{r.n_alarmed} of {r.n_windows}" for r in (lw.monitor(y, baseline) for y in records)]
            scale = "unit variance" if scaled else "as recorded"
            print(f"  {window:4} s, {scale:13}  healthy {counts[0]:9} inner race {counts[1]}")


def false_alarms():
    def modes(n, seed, key):
        return machine(n, seed, random_modes(key))

    def gappy(n, seed, key):
        return np.where(np.random.default_rng(seed).random(n) < 0.0005, np.nan, modes(n, seed, key))

    kinds = {
        "white noise": lambda n, seed, key: machine(n, seed, ()),
        "modes": modes,
        "modes and hum": lambda n, seed, key: modes(n, seed, key) + hum(n, seed),
        "hum whose speed wanders 0.2%": lambda n, seed, key: modes(n, seed, key) + 3 * hum(n, seed, jitter=0.002),
        "gain that drifts up 20%": lambda n, seed, key: modes(n, seed, key) * (1 + 0.2 * np.arange(n) / (100 * WINDOW)),
        "scattered gaps": gappy,
    }
    lengths = (8, 20, 60)
    print(f"\nFalse alarms in {MACHINES * 100:,} windows of {MACHINES} machines, after a baseline of {lengths} windows")
    for name, make in kinds.items():
        counts = np.zeros(len(lengths), int)
        for key in range(MACHINES):
            healthy, later = make(max(lengths) * WINDOW, 2 * key, key), make(100 * WINDOW, 2 * key + 1, key)
            baselines = (lw.learn_baseline(healthy[: n * WINDOW], rate=RATE, window=0.1) for n in lengths)
            counts += [lw.monitor(later, baseline).n_alarmed for baseline in baselines]
        print(f"  {name:30}" + "".join(f"{count:5}" for count in counts))


def attribution():
    changes = [
        ("frequency", 1.02),
        ("frequency", 1.05),
        ("frequency", 0.9),
        ("damping", 2),
        ("damping", 4),
        ("damping", 0.4),
    ]
    machines = [random_modes(key) for key in range(MACHINES)]
    baselines = [lw.learn_baseline(machine(40 * WINDOW, key, modes), rate=RATE) for key, modes in enumerate(machines)]
    print(f"\nEach of {sum(map(len, machines))} modes changed in turn for 3 s, after a baseline of 4 s")
    print(f"  {'Change':16}{'Detected':>9}{'Right mode first':>18}{'Right kind':>12}{'Another blamed too':>20}")
    for kind, factor in changes:
        counts = np.zeros(4, int)
        for key, (modes, baseline) in enumerate(zip(machines, baselines, strict=True)):
            for index, mode in enumerate(modes):
                y = machine(30 * WINDOW, 100 + 10 * key + index, altered(index, modes, **{kind: factor}))
                if alarms := lw.monitor(y, baseline).alarms:
                    found = max(alarms, key=lambda alarm: alarm.n_windows).changes
                    before = found[0].before if found else None
                    right = before is not None and abs(before.frequency / (mode[0] * RATE) - 1) < 0.03
                    counts += [1, right, right and kind in found[0].kinds, len(found) > 1]
        print(f"  {f'{kind} x {factor}':16}{counts[0]:9}{counts[1]:18}{counts[2]:12}{counts[3]:20}")


def speed():
    duration = 20
    y = machine(duration * RATE, 1)
    baseline = lw.learn_baseline(machine(4 * RATE, 0), rate=RATE, order=200)
    text = "\n".join(f"{value:.5f}" for value in y).encode()
    print("\nScoring at 48 kHz with an AR(200), in multiples of real time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wavfile.write(folder / "y.wav", RATE, y.astype(np.float32))
        (folder / "y.csv").write_bytes(text)
        (folder / "y.gz").write_bytes(gzip.compress(text, 1))
        sources = {"array": y, "array, all in alarm": 3 * y, "WAV": folder / "y.wav"}
        for title, source in (sources | {"text": folder / "y.csv", "gzip text": folder / "y.gz"}).items():
            print(f"  {title:22}{duration / common.seconds(lambda source=source: lw.monitor(source, baseline)):6.0f}")


def estimators():
    y = machine(1_000_000, 0)
    y -= y.mean()
    peers = {
        burg: lambda: linear_model.burg(y, 100, demean=False),
        yule_walker: lambda: linear_model.yule_walker(y, 100, method="mle", demean=False),
    }
    print("\nAR(100) of a million values")
    for ours, peer in peers.items():
        mine, theirs = common.seconds(lambda ours=ours: ours(y, 100)), common.seconds(peer, 2)
        gap = np.abs(ours(y, 100).ar - peer()[0]).max()
        ratio = f"{theirs / mine:5.1f} times as fast as statsmodels"
        print(f"  {ours.__name__:12}{1e3 * mine:6.0f} ms, {ratio}; the coefficients differ by {gap:.0e}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)  # statsmodels announces changes to its return types
    for part in (bearings, false_alarms, attribution, speed, estimators):
        part()
