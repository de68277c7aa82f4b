"""Monitoring over several records and several columns."""

import numpy as np
import pandas as pd
import pytest
from machines import MODES, altered, machine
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


def test_snapshots_shorter_than_the_usual_window_set_it():
    learned = lw.learn_baseline([machine(500, seed) for seed in range(40)], rate=RATE)
    assert (learned.window, learned.n_windows) == (500 / RATE, 40)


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
    pd.DataFrame({"a": y[::-1], "b": -y, "c": y}).to_csv(tmp_path / "s.csv", index=False)
    learned = lw.learn_baseline(tmp_path / "s.csv", rate=RATE, column=3)
    assert lw.monitor(tmp_path / "s.csv", learned, rate=RATE, column="c").notes == ()
    with pytest.warns(lw.LagwiseWarning, match=r"learned on column 3 \(c\), but column 1 \(a\) is scored"):
        result = lw.monitor(tmp_path / "s.csv", learned, rate=RATE, column=1)
    assert "column 3 (c)" in result.notes[0]
