import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import public_data
from machines import MODES, altered, hum, machine

import lagwise as lw
from lagwise.jobs.machine import monitoring

RATE, N = 48_000, 4800


@pytest.fixture(scope="module")
def baseline():
    return lw.learn_baseline(machine(40 * N, 0), rate=RATE)


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("window", [0.1, 0.02])
def test_the_bearing_records(window, scaled):
    healthy, faulty = (
        pd.read_csv(public_data(f"vibration/cwru_{name}_48k.csv.gz")).accel.to_numpy()
        for name in ("healthy", "inner_race")
    )
    first, second, faulty = (y / y.std() if scaled else y for y in (*np.split(healthy, 2), faulty))
    learned = lw.learn_baseline(first, rate=RATE, window=window)
    assert lw.monitor(second, learned).windows.alarm.mean() <= 0.05
    assert lw.monitor(faulty, learned).windows.alarm.all()


@pytest.mark.parametrize(
    "make",
    [
        lambda n, seed: machine(n, seed, ()),
        lambda n, seed: machine(n, seed, noise=0),
        lambda n, seed: machine(n, seed) + hum(n, seed),
        lambda n, seed: hum(n, seed, 0.001234),
        lambda n, seed: machine(n, seed) * np.linspace(1, 1.2, n),
        lambda n, seed: np.round(machine(n, seed)),
    ],
    ids=["white", "no noise", "hum", "only hum", "drifting gain", "coarse"],
)
def test_healthy_machines_raise_no_alarm(make):
    result = lw.monitor(make(100 * 2048, 2), lw.learn_baseline(make(24 * 2048, 1), rate=20_480))
    assert (result.alarms, result.n_alarmed, result.n_windows) == ((), 0, 100)


@pytest.mark.parametrize("index", range(len(MODES)))
@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("frequency", {"frequency": 1.06}),
        ("frequency", {"frequency": 0.8}),
        ("damping", {"damping": 4}),
        ("damping", {"damping": 0.3}),
        ("variance", {"size": 2}),
        ("vanished", {"size": 0}),
    ],
)
def test_a_change_is_pinned_on_its_mode(baseline, index, kind, change):
    modes = altered(index, **change)
    (alarm,) = lw.monitor(np.concatenate([machine(10 * N, 1), machine(20 * N, 2, modes)]), baseline).alarms
    assert 1 <= alarm.start <= 1.4
    assert alarm.ongoing
    (found,) = alarm.changes
    assert (found.kinds, found.before) == ((kind,), baseline.modes[index])
    if kind != "vanished":
        assert found.after.frequency == pytest.approx(modes[index][0] * RATE, rel=0.01)
        assert found.after.damping_ratio == pytest.approx(modes[index][1], rel=0.3)


@pytest.mark.parametrize("modes", [MODES, ()])
def test_a_new_mode_is_named(modes):
    learned = lw.learn_baseline(machine(16 * N, 0, modes), rate=RATE)
    (found,) = lw.monitor(machine(5 * N, 1, (*modes, (0.3, 0.01, 0.1))), learned).alarms[0].changes
    assert (found.kinds, found.before) == (("appeared",), None)
    assert found.after.frequency == pytest.approx(0.3 * RATE, rel=0.005)


@pytest.mark.parametrize("moved", [0.85, 1.2])
def test_the_root_that_moved_comes_before_the_modes_that_it_amplifies(moved):
    def chain(frequencies, seed):
        roots = 0.99 * np.exp(2j * np.pi * np.array(frequencies) / RATE)
        return lw.ARMA(ar=-np.poly([*roots, *roots.conj()]).real[1:]).simulate(30 * N, seed=seed)

    learned = lw.learn_baseline(chain([1200, 3500, 7000], 0), rate=RATE)
    first = lw.monitor(chain([1200, 3500, 7000 * moved], 1), learned).alarms[0].changes[0]
    assert (first.kinds[0], first.before) == ("frequency", learned.modes[2])


def test_more_noise_is_blamed_on_no_mode(baseline):
    (alarm,) = lw.monitor(machine(10 * N, 1, noise=0.4), baseline).alarms
    assert (alarm.cause, alarm.changes) == ("spectrum", ())
    assert "No mode stands out. The largest change is +" in str(alarm)


def test_a_change_too_small_for_one_window_shows_in_several(baseline):
    result = lw.monitor(np.concatenate([machine(10 * N, 1), machine(20 * N, 2, altered(1, damping=2))]), baseline)
    assert 1 <= result.alarms[0].start < result.windows.query("alarm").start.iloc[0]


@pytest.mark.parametrize(
    ("cause", "fault"),
    [
        ("silent", np.zeros_like),
        ("silent", lambda y: np.where(np.arange(len(y)) % N < 3500, 0, y)),
        ("clipped", lambda y: np.clip(y, -1.5, 1.5)),
        ("level", lambda y: 2 * y),
        ("level", lambda y: y / 2),
    ],
)
def test_faults_of_the_signal_are_named_and_end_with_their_cause(baseline, cause, fault):
    y = machine(20 * N, 3)
    y[5 * N : 8 * N] = fault(y[5 * N : 8 * N])
    (alarm,) = lw.monitor(y, baseline).alarms
    assert (alarm.cause, alarm.start, alarm.end, alarm.ongoing, alarm.changes) == (cause, 0.5, 0.8, False, ())


def test_gaps_raise_no_alarm_and_the_input_is_unchanged(baseline):
    y = machine(10 * N + 9, 4)
    y[[0, 1, 700, N - 1, N, 2 * N + 5]] = y[3 * N + 50 : 3 * N + 120] = y[5 * N + 100 : 7 * N] = np.nan
    before = y.copy()
    result = lw.monitor(y, baseline, rate=RATE)
    assert list(result.windows.state) == 5 * ["ok"] + 2 * ["gap"] + 3 * ["ok"]
    assert result.n_windows == 8
    assert "2 of the windows had over 2%" in result.notes[0]
    assert "The last 9 samples" in result.notes[1]
    np.testing.assert_array_equal(y, before)


def test_blocks_of_any_size_give_the_same_scores(baseline):
    y = machine(12 * N, 5)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(y), 40))
    assert lw.monitor(iter(np.split(y, cuts)), baseline).windows.equals(lw.monitor(y, baseline).windows)


def test_an_alarm_is_told_before_the_next_block_is_read(baseline):
    log = []

    def sensor():
        for index in range(9):
            log.append(index)
            yield machine(N, index) * (3 if index == 1 else 1)

    lw.monitor(sensor(), baseline, on_alarm=lambda alarm: log.append("raised" if alarm.ongoing else "cleared"))
    assert log == [0, 1, "raised", 2, 3, 4, 5, 6, "cleared", 7, 8]


def test_memory_does_not_grow_with_the_stream(monkeypatch):
    monkeypatch.setattr(monitoring, "_MOST_ROWS", 32)
    monkeypatch.setattr(monitoring, "_MOST_ALARMS", 4)
    learned = lw.learn_baseline(machine(20 * 256, 0, ()), rate=256, window=1)
    block = machine(10 * 256, 1, ())
    block[:256] *= 5

    def run(blocks):
        tracemalloc.start()
        result = lw.monitor((block for _ in range(blocks)), learned)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return result, peak

    (_, short), (result, long) = run(20), run(100)
    assert long < 1.3 * short
    assert (result.n_windows, result.n_alarmed) == (1000, 100)
    assert [alarm.start for alarm in result.alarms] == [0, 10, 980, 990]
    assert result.windows.alarm[:-1].all()
    assert "not the 96 between" in result.notes[1]
    assert "the worst of 32 windows" in result.notes[2]


def test_the_threshold_moves_the_limit(baseline):
    y = 2 * machine(3 * N, 6)
    assert [lw.monitor(y, baseline, threshold=limit).n_alarmed for limit in (1, 3)] == [3, 0]


def test_a_time_index_gives_the_rate(baseline):
    y = pd.Series(machine(2 * N, 7), pd.date_range("2024-05-01", periods=2 * N, freq="ms"))
    with pytest.raises(lw.LagwiseError, match="y is sampled at 1000 Hz, but the baseline at 48000 Hz"):
        lw.monitor(y, baseline)
    assert lw.monitor(y.set_axis(np.arange(2 * N) / RATE), baseline).notes == ()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (np.ones(100), {}, "y has only 100 samples. Give at least one unbroken window of 4,800"),
        (np.full(N, np.nan), {}, "more than 2% of the samples missing in every window"),
        (np.ones(N), {"rate": 44_100}, "sampled at 44100 Hz, but the baseline at 48000 Hz"),
        (np.ones(N), {"threshold": 0}, "threshold must be a positive"),
        (np.ones(N), {"on_alarm": 3}, "on_alarm must be a function"),
        (np.ones(N), {"baseline": np.ones(N)}, "baseline must come from learn_baseline"),
        (iter(["a"]), {}, "Each block of y must hold real numbers"),
    ],
)
def test_bad_input(baseline, y, options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.monitor(y, **{"baseline": baseline} | options)
