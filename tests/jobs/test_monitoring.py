import tracemalloc

import numpy as np
import pandas as pd
import pytest
from machines import MODES, altered, hum, impacts, machine

import lagwise as lw
from lagwise.jobs.machine import tallies, watch

RATE, N = 48_000, 4800


@pytest.fixture(scope="module")
def baseline():
    return lw.learn_baseline(machine(40 * N, 0), rate=RATE)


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
        ("stopped", lambda y: y / 50),
        ("mean", lambda y: y + 2),
    ],
)
def test_faults_of_the_signal_are_named_and_end_with_their_cause(baseline, cause, fault):
    y = machine(20 * N, 3)
    y[5 * N : 8 * N] = fault(y[5 * N : 8 * N])
    (alarm,) = lw.monitor(y, baseline).alarms
    assert (alarm.cause, alarm.start, alarm.end, alarm.ongoing, alarm.changes) == (cause, 0.5, 0.8, False, ())


def test_a_mean_that_moved_is_named():
    noise = np.random.default_rng(0).standard_normal((3, 20_000))
    learned = lw.learn_baseline(60 + noise[0], rate=100)
    assert not lw.monitor(60.3 + noise[1], learned).alarms
    (alarm,) = lw.monitor(100 + noise[2], learned).alarms
    assert (alarm.cause, alarm.grade) == ("mean", "danger")
    assert "The mean is 100, and was 60" in str(alarm)


@pytest.mark.parametrize(("period", "size"), [(60, 1), (203.4, 0.5), (1700, 3)])
def test_the_rate_of_impacts_is_named(baseline, period, size):
    result = lw.monitor(machine(10 * N, 1) + impacts(10 * N, 1, period, size), baseline)
    (alarm,) = result.alarms
    assert (alarm.cause, alarm.impact_rate) == ("impacts", pytest.approx(RATE / period, rel=0.01))
    assert all(change.kinds == ("appeared",) for change in alarm.changes)
    assert list(result.records.impact_rate) == [alarm.impact_rate]


def test_impacts_that_leave_the_spectrum_and_the_level_alone_are_found():
    def noise(seed, depth):
        gain = 1 + depth * (np.arange(20 * 1024) % 100 < 10)
        return machine(20 * 1024, seed, ()) * gain / np.sqrt(np.mean(gain**2))

    (alarm,) = lw.monitor(noise(1, 1), lw.learn_baseline(noise(0, 0), rate=10_000)).alarms
    assert alarm.impact_rate == pytest.approx(100, rel=0.005)


def test_impacts_that_the_healthy_machine_has_are_not_blamed():
    learned = lw.learn_baseline(machine(16 * N, 0) + impacts(16 * N, 0, 400, 2), rate=RATE)
    (alarm,) = lw.monitor(machine(10 * N, 1, altered(1, frequency=1.1)) + impacts(10 * N, 1, 400, 2), learned).alarms
    assert (alarm.cause, alarm.impact_rate, alarm.changes[0].kinds) == ("spectrum", None, ("frequency",))


def test_the_severity_is_the_multiple_of_the_healthy_motion(baseline):
    rows = lw.monitor([gain * machine(8 * N, 2) for gain in (1, 1.7, 3, 6, 0.01)], baseline).records
    assert list(rows.severity) == pytest.approx([1, 1.7, 3, 6, 0.01], rel=0.05)
    assert list(rows.grade) == ["ok", "notice", "warning", "danger", "stopped"]
    assert rows.score[:4].is_monotonic_increasing


def test_a_change_that_is_nothing_beside_the_signal_raises_no_alarm():
    def quiet(samples, seed, tone):
        return machine(samples, seed, MODES[:1], noise=0.001) + tone * np.sin(2.5 * np.arange(samples))

    learned = lw.learn_baseline(quiet(20 * 1024, 0, 0), rate=1000)
    assert [lw.monitor(quiet(10 * 1024, 1, tone), learned).n_alarmed for tone in (0.01, 0.1)] == [0, 10]


def test_the_scores_survive_a_fault_of_the_stream(baseline):
    def sensor():
        yield machine(3 * N, 0)
        raise ConnectionResetError

    with pytest.raises(ConnectionResetError) as caught:
        lw.monitor(sensor(), baseline)
    assert caught.value.monitoring.windows.equals(lw.monitor(machine(3 * N, 0), baseline).windows)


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
    monkeypatch.setattr(tallies, "_MOST_ROWS", 32)
    monkeypatch.setattr(watch, "_MOST_ALARMS", 4)
    learned = lw.learn_baseline(machine(20 * 256, 0, ()), rate=256, window=1)
    block = machine(10 * 256, 1, ())
    block[:256] *= 5

    def run(blocks):
        tracemalloc.start()
        result = lw.monitor((block for _ in range(blocks)), learned)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return result, peak

    (_, short), (result, long) = run(30), run(100)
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
