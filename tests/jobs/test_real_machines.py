"""Monitoring on public records. The truth of each is its publisher's, as the data's own notes give it."""

import numpy as np
import pandas as pd
import pytest
from helpers import public_data

import lagwise as lw


def arrays(name):
    with np.load(public_data(f"vibration/{name}.npz")) as file:
        return dict(file)


@pytest.mark.parametrize(("window", "scaled"), [(0.1, False), (0.02, True)])
def test_an_inner_race_fault(window, scaled):
    healthy, faulty = (
        pd.read_csv(public_data(f"vibration/cwru_{name}_48k.csv.gz")).accel.to_numpy()
        for name in ("healthy", "inner_race")
    )
    first, second, faulty = (y / y.std() if scaled else y for y in (*np.split(healthy, 2), faulty))
    learned = lw.learn_baseline(first, rate=48_000, window=window)
    assert lw.monitor(second, learned).windows.alarm.mean() <= 0.05
    result = lw.monitor(faulty, learned)
    assert result.windows.alarm.all()
    assert result.alarms[0].impact_rate == pytest.approx(5.415 * 1797 / 60, rel=0.01)  # ball passes a turn, and rpm


def test_the_modes_of_a_structure():
    first, second, *_ = lw.learn_baseline(arrays("ambient_structure")["x"][:, 0], rate=256).modes
    assert [first.frequency, second.frequency] == pytest.approx([1.23, 2.10], rel=0.02)
    assert max(first.damping_ratio, second.damping_ratio) < 0.01


def test_a_load_is_quiet_once_it_is_in_the_baseline():
    learned_on, held_out = zip(*(np.array_split(y, 2) for y in arrays("cwru_ball007_four_loads").values()), strict=True)
    assert lw.monitor(held_out, lw.learn_baseline(learned_on, rate=12_000)).windows.alarm.mean() <= 0.01


def test_faint_tones_raise_no_alarm():
    y = arrays("cwru_healthy_fan_end")["x"]
    assert lw.monitor(y[120_000:], lw.learn_baseline(y[:120_000], rate=48_000)).n_alarmed <= 1


def test_a_run_to_failure_by_an_outer_race_fault():
    run = arrays("ims2_bearing1")
    snapshots = dict(zip(run["name"], run["milli_g"], strict=True))
    result = lw.monitor(snapshots, lw.learn_baseline(list(run["milli_g"][:20]), rate=20_480))
    rows = result.records.set_index(run["snapshot"])
    assert not rows.alarm.loc[:530].any()
    assert rows.alarm.loc[540:979].all()
    assert rows.impact_rate.loc[540:979].between(234, 238).all()
    *_, damage, stop = result.alarms
    assert "impacts at 236" in str(damage)
    assert not any("damping" in change.kinds for change in damage.changes)
    assert (stop.cause, stop.start_time) == ("stopped", pd.Timestamp("2004-02-19 06:22:39"))


def test_the_severity_peaks_at_failure():
    run = arrays("femto_bearing2_1")
    with pytest.warns(lw.LagwiseWarning, match="running in"):
        learned = lw.learn_baseline(list(run["milli_g"][:45]), rate=25_600)
    rows = lw.monitor(list(run["milli_g"]), learned).records.set_index(run["snapshot"])
    assert min(rows.score.idxmax(), rows.severity.idxmax(), rows.query("grade == 'danger'").index[0]) >= 875


def test_a_temperature_whose_clock_goes_back():
    y = pd.read_csv(public_data("vibration/nab_machine_temperature.csv.gz"), index_col=0, parse_dates=True).value
    result = lw.monitor(y[2000:], lw.learn_baseline(y[:2000]))
    rows, days = result.windows, pd.to_datetime(["2013-12-10", "2013-12-15", "2014-01-27", "2014-02-07"])
    events = np.array([rows.time.between(day, day + pd.Timedelta(3, "D")) for day in days])
    assert sum(rows.alarm[event].any() for event in events) >= 3
    assert rows.alarm[~events.any(axis=0)].mean() <= 0.1
    assert "goes back by 3600 s" in " ".join(result.notes)
