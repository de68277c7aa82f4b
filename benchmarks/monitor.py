"""Monitoring: public records, modes, false alarms, attribution and speed; and Burg and Yule-Walker beside statsmodels.

python benchmarks/monitor.py [PART ...]
"""

import common  # isort: skip

import gzip
import sys
import tempfile
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import wavfile
from statsmodels.regression import linear_model

import lagwise as lw
from lagwise.arima.autoregression import burg, yule_walker

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from machines import altered, hum, impacts, machine, structure

BEARINGS = common.DATA / "vibration"
RATE, WINDOW = 48_000, 4800
MACHINES, STRUCTURES = 10, 50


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


def public_records():
    print("\nOther public records")
    if not BEARINGS.exists():
        print(f"  skipped: {BEARINGS} is absent")
        return
    ims = np.load(BEARINGS / "ims2_bearing1.npz")
    snapshots = list(ims["milli_g"])
    rows = lw.monitor(snapshots, lw.learn_baseline(snapshots[:20], rate=20_480)).records.set_index(ims["snapshot"])
    early, late = rows.loc[:519], rows.loc[540:979]
    print(f"  IMS before 520: {early.alarm.sum()} of {len(early)} alarm, the highest score is {early.score.max():.2f}")
    print(f"  IMS from 540: {late.alarm.sum()} of {len(late)} alarm, the lowest score is {late.score.min():.2f};")
    print(f"    {late.impact_rate.between(234, 238).sum()} name 236 Hz; the last is {rows.state.iloc[-1]}")

    femto = np.load(BEARINGS / "femto_bearing2_1.npz")
    snapshots = list(femto["milli_g"])
    with warnings.catch_warnings(action="ignore", category=lw.LagwiseWarning):  # that it is still running in
        baseline = lw.learn_baseline(snapshots[:45], rate=25_600)
    rows = lw.monitor(snapshots, baseline).records.set_index(femto["snapshot"])
    for name in ("score", "severity"):
        values = rows[name]
        print(
            f"  FEMTO {name}: {values.max():.1f} at {values.idxmax()}, at most {values.loc[:874].max():.1f} before 875"
        )

    halves = [np.array_split(y, 2) for y in np.load(BEARINGS / "cwru_ball007_four_loads.npz").values()]
    for count in (4, 1):
        baseline = lw.learn_baseline([first for first, _ in halves[:count]], rate=12_000)
        result = lw.monitor([second for _, second in halves], baseline)
        print(f"  Four loads, {count} in the baseline: {result.n_alarmed} of {result.n_windows} held-out windows alarm")

    fan = np.load(BEARINGS / "cwru_healthy_fan_end.npz")["x"]
    result = lw.monitor(fan[120_000:], lw.learn_baseline(fan[:120_000], rate=RATE))
    print(f"  Healthy fan end: {result.n_alarmed} of {result.n_windows} windows alarm")

    modes = lw.learn_baseline(np.load(BEARINGS / "ambient_structure.npz")["x"][:, 0], rate=256).modes[:2]
    print("  Ambient structure: " + ", ".join(f"{m.frequency:.3f} Hz damped {m.damping_ratio:.2%}" for m in modes))

    y = pd.read_csv(BEARINGS / "nab_machine_temperature.csv.gz", index_col=0, parse_dates=True).value
    windows = lw.monitor(y[2000:], lw.learn_baseline(y[:2000])).windows
    ends = windows.time + pd.Timedelta(windows.start[1], "s")
    days = pd.to_datetime(["2013-12-10", "2013-12-15", "2014-01-27", "2014-02-07"])
    within = np.array([(ends > day) & (windows.time < day + pd.Timedelta(3, "D")) for day in days])
    others, found = windows.alarm[~within.any(axis=0)], sum(windows.alarm[event].any() for event in within)
    print(f"  Temperature: {found} of 4 events, and {others.sum()} of the {len(others)} other windows")


def structures():
    outcomes, false = [], 0
    for seed in range(1000, 1000 + STRUCTURES):
        y, true = structure(seed)
        modes = lw.learn_baseline(y, rate=1).modes
        false += sum(all(abs(mode.frequency / frequency - 1) > 0.05 for frequency, *_ in true) for mode in modes)
        for frequency, damping, _ in true:
            mode = min(modes, key=lambda mode: abs(mode.frequency - frequency))
            misses = abs(mode.frequency - frequency), abs(mode.damping_ratio - damping)
            right = misses[0] < 0.01 * frequency and misses[1] < 0.35 * damping
            outcomes.append(
                (right, misses[0] < 1.96 * mode.frequency_error, misses[1] < 1.96 * mode.damping_error, mode.tone)
            )
    right, frequencies, dampings, tones = np.mean(outcomes, axis=0)
    print(f"\n{len(outcomes)} modes of {STRUCTURES} simulated structures, over 1,000 cycles of the lowest")
    print(f"  {right:.1%} have the frequency within 1% and the damping within 35%")
    print(f"  The 95% intervals cover {frequencies:.1%} of the frequencies and {dampings:.1%} of the dampings")
    print(f"  {tones:.1%} are called tones, and {false} false modes are found")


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
        "heavy-tailed noise": lambda n, seed, key: (
            modes(n, seed, key) + 0.2 * np.random.default_rng(seed).standard_t(5, n)
        ),
    }
    lengths = (8, 40)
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
    duration = 60
    y = machine(duration * RATE, 1)
    baseline = lw.learn_baseline(machine(4 * RATE, 0), rate=RATE, order=200)
    struck = y + impacts(len(y), 1, RATE / 236, 2)
    text = "\n".join(f"{value:.5f}" for value in y).encode()
    print("\nScoring at 48 kHz with an AR(200), in multiples of real time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wavfile.write(folder / "y.wav", RATE, y.astype(np.float32))
        (folder / "y.csv").write_bytes(text)
        (folder / "y.gz").write_bytes(gzip.compress(text, 1))
        sources = {"array": y, "array, too loud": 3 * y, "array, with impacts": struck, "WAV": folder / "y.wav"}
        for title, source in (sources | {"text": folder / "y.csv", "gzip text": folder / "y.gz"}).items():
            print(f"  {title:22}{duration / common.seconds(lambda source=source: lw.monitor(source, baseline)):6.0f}")
        for length in (duration, 5 * duration):
            wavfile.write(folder / "y.wav", RATE, np.tile(struck.astype(np.float32), length // duration))
            tracemalloc.start()
            lw.monitor(folder / "y.wav", baseline)
            print(f"  Peak memory, WAV of {length} s in alarm: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
            tracemalloc.stop()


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
    for part in (bearings, public_records, structures, false_alarms, attribution, speed, estimators):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
