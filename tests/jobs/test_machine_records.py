"""Monitoring over several records and several columns."""

import math

import numpy as np
import pandas as pd
import pytest
from machines import MODES, altered, impacts, machine
from scipy.io import wavfile
from scipy.stats import kurtosis

import lagwise as lw

RATE, N = 10_240, 1024
FAST = tuple((1.25 * frequency, damping, 2.5 * size) for frequency, damping, size in MODES)


@pytest.fixture(scope="module")
def baseline():
    return lw.learn_baseline([machine(10 * N, seed) for seed in range(3)], rate=RATE)


def test_each_speed_is_healthy_and_a_small_fault_shows_at_either(baseline, tmp_path):
    lw.learn_baseline([machine(20 * N, 0), machine(16 * N, 1, FAST)], rate=RATE).save(tmp_path / "b.json")
    both = lw.load(tmp_path / "b.json")
    assert (baseline.n_conditions, both.n_conditions, both.notes) == (1, 2, ())
    assert lw.monitor(machine(10 * N, 2, FAST), baseline).n_alarmed == 10
    assert not lw.monitor(np.r_[machine(15 * N, 2, FAST), machine(15 * N, 3)], both).alarms
    for modes in (MODES, FAST):
        (alarm,) = lw.monitor(machine(20 * N, 4, altered(2, modes, frequency=1.04)), both).alarms
        assert alarm.changes[0].kinds == ("frequency",)
        assert alarm.changes[0].before.frequency == pytest.approx(modes[2][0] * RATE, rel=0.005)


@pytest.mark.parametrize(("samples", "window"), [(500, 500), (1500, 750)])
def test_short_snapshots_set_the_window_and_are_scored_whole(samples, window):
    learned = lw.learn_baseline([machine(samples, seed) for seed in range(20)], rate=RATE)
    assert (learned.window, learned.n_windows * window) == (window / RATE, 20 * samples)
    result = lw.monitor({"whole": machine(samples, 20), "cut": machine(300, 21)}, learned, rate=RATE)
    assert list(result.records.state) == ["ok", "unscored"]
    assert result.notes == (f"1 record had less than a window of {window} samples, and no score. The first: cut.",)


def test_impacts_too_faint_for_a_window_count_once_they_persist():
    learned = lw.learn_baseline([machine(20 * N, seed) for seed in range(3)], rate=RATE)
    faint = [machine(20 * N, seed) + impacts(20 * N, seed, 300, 0.4) for seed in (3, 4, 5)]
    assert not any(lw.monitor(y, learned).alarms for y in faint)
    result = lw.monitor([faint[0], machine(20 * N, 6), *faint], learned)
    assert list(result.records.alarm) == [False, False, False, True, True]
    (alarm,) = result.alarms
    assert (alarm.record, alarm.impact_rate) == ("record 4", pytest.approx(RATE / 300, rel=0.01))
    assert not lw.monitor(faint, learned, threshold=1.01 * alarm.score).alarms

    (envelope,) = lw.plot(result, panel="envelope").axes
    frequencies, depths = envelope.lines[0].get_data()
    assert math.remainder(frequencies[depths.argmax()], RATE / 300) == pytest.approx(0, abs=0.5)


def test_a_snapshot_that_breaks_off_keeps_its_scores(baseline, tmp_path):
    lines = [f"{value:.4f}" for value in machine(5 * N, 1)]
    (tmp_path / "a.txt").write_text("\n".join([*lines[: 3 * N + 5], "oops", *lines[3 * N + 5 :]]))
    with pytest.warns(lw.LagwiseWarning, match="Line 3,078 of .* has 'oops'"):
        assert lw.monitor(tmp_path, baseline).n_windows == 3


def test_a_machine_that_differs_from_day_to_day_is_healthy_on_a_new_day():
    def day(seed):
        drift = np.random.default_rng(seed).uniform(0.93, 1.07, 3)
        return machine(
            10 * N, seed, [(f * each, damping, size) for (f, damping, size), each in zip(MODES, drift, strict=True)]
        )

    learned = lw.learn_baseline([day(seed) for seed in range(12)], rate=RATE)
    assert lw.monitor([day(seed) for seed in range(12, 22)], learned).records.alarm.sum() <= 1
    assert lw.monitor(machine(10 * N, 0, altered(2, frequency=1.3)), learned).alarms


def test_a_folder_is_dated_ordered_and_survives_a_bad_file(baseline, tmp_path):
    wavfile.write(tmp_path / "b_20240501T0600.wav", RATE, machine(10 * N, 5))
    wavfile.write(tmp_path / "a_20240503T0600.wav", RATE, np.r_[machine(4 * N, 6), 3 * machine(6 * N, 7)])
    (tmp_path / "c_20240502T0600.wav").write_bytes(b"RIFF")
    (tmp_path / "readme.txt").write_text("Pump 4")
    with pytest.warns(lw.LagwiseWarning, match=r"1 record could not be scored.*c_20240502T0600.wav ends inside"):
        result = lw.monitor(tmp_path, baseline)
    rows, (alarm,) = result.records, result.alarms
    assert list(rows.time) == list(pd.date_range("2024-05-01 06:00", periods=3))
    assert list(rows.state) == ["ok", "unscored", "level"]
    first = machine(10 * N, 5).reshape(10, N)
    assert rows.rms[0] == pytest.approx(np.sqrt(first.var(axis=1).mean()))
    assert rows["kurtosis"][0] == pytest.approx(kurtosis(first, axis=1, fisher=False).mean())
    assert (alarm.record, alarm.start_time) == ("a_20240503T0600.wav", pd.Timestamp("2024-05-03 06:00:00.4"))
    assert result.windows.query("alarm").time.iloc[0] == alarm.start_time


def test_a_stop_is_an_alarm_of_its_own(baseline):
    result = lw.monitor({"worn": 5 * machine(10 * N, 1), "off": machine(10 * N, 2, (), noise=0.01)}, baseline)
    assert [(alarm.record, alarm.grade) for alarm in result.alarms] == [("worn", "danger"), ("off", "stopped")]
    assert "reached the danger level. The machine has stopped." in " ".join(str(result).split())


def test_each_column_has_its_own_baseline():
    def table(seed, gain):
        return pd.DataFrame({"motor": machine(16 * N, seed), "pump": gain * machine(16 * N, seed + 1, FAST)})

    baselines = lw.learn_baseline(table(0, 1), rate=RATE, column="all")
    results = lw.monitor(table(2, 3), baselines)
    assert results.records.set_index("column").alarm.to_dict() == {"motor": False, "pump": True}
    assert lw.monitor(table(2, 3), baselines, column="pump").windows.equals(results["pump"].windows)
    with pytest.raises(lw.LagwiseError, match=r"no baseline for column 'fan'. Choose among motor and pump"):
        lw.monitor(table(2, 3), baselines, column=["fan"])


def test_another_column_than_the_baselines_gets_a_warning_that_names_both(tmp_path):
    y = machine(16 * 256, 0)
    pd.DataFrame({"a": 2 * y[::-1], "b": -3 * y, "c": y}).to_csv(tmp_path / "s.csv", index=False)
    learned = lw.learn_baseline(tmp_path / "s.csv", rate=RATE, column=3)
    assert lw.monitor(tmp_path / "s.csv", learned, rate=RATE, column="c").notes == ()
    assert lw.monitor(tmp_path / "s.csv", learned, rate=RATE).records.rms[0] == pytest.approx(y.std(), rel=0.02)
    with pytest.warns(lw.LagwiseWarning, match=r"learned on column 3 \(c\), but column 1 \(a\) is scored"):
        result = lw.monitor(tmp_path / "s.csv", learned, rate=RATE, column=1)
    assert "column 3 (c)" in result.notes[0]
