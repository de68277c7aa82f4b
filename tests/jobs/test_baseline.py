import functools
import json
import operator

import numpy as np
import pytest
from machines import MODES, altered, hum, machine, structure
from scipy.signal import lfilter

import lagwise as lw
from lagwise.jobs.machine import healthy
from lagwise.jobs.machine.saving import BASELINE
from lagwise.jobs.machine.spectra import scales_of, spectrum_of
from lagwise.jobs.machine.windows import filled
from lagwise.storage import envelope as stored

RATE, N = 48_000, 4800


@pytest.fixture(scope="module")
def baseline():
    return lw.learn_baseline(machine(40 * N, 0), rate=RATE)


def test_the_modes_are_those_of_the_machine(baseline):
    assert (baseline.window, baseline.n_windows, baseline.notes) == (0.1, 40, ())
    assert baseline.rms == pytest.approx(np.sqrt(2.29), rel=0.03)
    assert len(baseline.modes) == len(MODES)
    for mode, (frequency, damping, size) in zip(baseline.modes, MODES, strict=True):
        assert mode.frequency == pytest.approx(frequency * RATE, rel=0.005)
        assert mode.damping_ratio == pytest.approx(damping, rel=0.15)
        assert mode.variance == pytest.approx(size**2, rel=0.15)


def test_the_split_of_variance_is_that_of_the_exact_closed_form():
    process = lw.ARMA(ar=[1.9, -2.32, 1.7, -0.81], ma=[0.3, -0.2, 0.1])
    learned = lw.learn_baseline(process.simulate(300_000, seed=1), rate=RATE)
    exact = sorted(process.closed_form(interval=1 / RATE).modes, key=lambda mode: mode.frequency)
    for found, mode in zip(learned.modes, exact, strict=True):
        assert found.frequency == pytest.approx(mode.frequency, rel=0.003)
        assert found.damping_ratio == pytest.approx(mode.damping_ratio, rel=0.06)
        assert found.variance == pytest.approx(mode.variance, rel=0.06)


def test_modes_far_below_the_rate_are_found_and_set_the_window():
    true = [(2, 0.01), (4.3, 0.02), (7.1, 0.015), (10, 0.01), (13.5, 0.02)]
    learned = lw.learn_baseline(machine(400_000, 1, [(f / 1000, z, 1) for f, z in true], noise=0.05), rate=1000)
    assert [mode.frequency for mode in learned.modes] == pytest.approx([f for f, _ in true], rel=0.01)
    assert [mode.damping_ratio for mode in learned.modes] == pytest.approx([z for _, z in true], rel=0.35)
    assert learned.window == 25


def test_the_errors_of_the_modes_are_their_actual_ones():
    misses = []
    for seed in range(16):
        y, true = structure(seed, most_samples=60_000)
        spectrum = spectrum_of(scales_of(y))
        for pole, (frequency, damping, _) in zip(spectrum.poles, true, strict=True):
            mode = pole.in_hertz(1, spectrum.length)
            assert not mode.tone
            misses.append(
                [
                    (mode.frequency - frequency) / mode.frequency_error,
                    (mode.damping_ratio - damping) / mode.damping_error,
                ]
            )
    assert np.sqrt(np.mean(np.square(misses), axis=0)) == pytest.approx([1, 1], abs=0.3)


def test_tones_are_told_from_resonances_and_their_damping_is_only_bounded():
    learned = lw.learn_baseline(machine(16 * N, 1) + hum(16 * N, 1, jitter=0.002), rate=RATE)
    tones, others = ([m for m in learned.modes if m.tone == tone] for tone in (True, False))
    assert [mode.frequency for mode in tones] == pytest.approx([60, 120, 180, 300, 2220, 4440], rel=0.005)
    assert [mode.frequency for mode in others] == pytest.approx([mode[0] * RATE for mode in MODES], rel=0.005)
    assert [mode.resolved for mode in tones + others] == 6 * [False] + 3 * [True]
    assert (learned.window, str(learned).count("< ")) == (0.1, 6)


def test_white_noise_has_no_modes():
    learned = lw.learn_baseline(machine(16 * N, 1, ()), rate=RATE)
    assert learned.modes == ()
    assert "It has no modes." in str(learned)


def test_a_clean_tone_is_one_mode():
    tone = 3 * np.sin(0.7 * np.arange(10 * N)) + machine(10 * N, 0, (), noise=1e-4)
    (mode,) = lw.learn_baseline(tone, rate=RATE, window=0.1).modes
    assert mode.frequency == pytest.approx(0.7 * RATE / 2 / np.pi, abs=1)
    assert mode.variance == pytest.approx(4.5, rel=0.01)


@pytest.mark.parametrize(("unit", "offset"), [(1e-60, 0), (1e60, 0), (1, 1e6)])
def test_units_do_not_matter(unit, offset):
    healthy, faulty = machine(16_384, 2), machine(8192, 3, altered(2, frequency=1.05))
    plain = lw.monitor(faulty, lw.learn_baseline(healthy, rate=1000))
    other = lw.monitor(faulty * unit + offset, lw.learn_baseline(healthy * unit + offset, rate=1000))
    np.testing.assert_allclose(other.windows.score, plain.windows.score, rtol=1e-6)


@pytest.mark.parametrize(
    ("rate", "samples", "length"), [(44_100, 80_000, 4410), (100, 20_000, 1024), (48_000, 8000, 500), (1, 600, 64)]
)
def test_the_default_window_suits_the_rate_and_the_record(rate, samples, length):
    assert lw.learn_baseline(machine(samples, 4), rate=rate).window == length / rate


def test_a_knock_silence_and_a_gap_are_left_out(baseline):
    y = machine(40 * N, 0)
    y[5 * N + 2000] += 300
    y[10 * N : 12 * N] = 0
    y[20 * N : 21 * N] = np.nan
    learned = lw.learn_baseline(y, rate=RATE)
    assert learned.n_windows == 36
    assert "3 of the healthy windows were silent or had gaps" in learned.notes[0]
    assert "leaves out 1 window that stood far out" in learned.notes[1]
    assert lw.monitor(machine(5 * N, 5, altered(1, frequency=1.05)), learned).n_alarmed == 5


def test_scattered_gaps_in_every_window_are_filled(baseline):
    y = machine(40 * N, 0)
    y[::997] = np.nan
    learned = lw.learn_baseline(y, rate=RATE)
    assert [mode.frequency for mode in learned.modes] == pytest.approx([m.frequency for m in baseline.modes], abs=0.5)
    assert not lw.monitor(machine(20 * N, 6), learned).alarms


def test_a_gap_is_filled_with_its_conditional_mean():
    ar = np.array([1.2, -0.7])
    y = lfilter([1], [1, *-ar], np.random.default_rng(0).standard_normal(40))
    missing = np.isin(np.arange(40), [9, 10, 12, 25])
    covariance = lw.ARMA(ar=ar).acvf(39)[abs(np.subtract.outer(np.arange(40), np.arange(40)))]
    expected = covariance[missing][:, ~missing] @ np.linalg.solve(covariance[~missing][:, ~missing], y[~missing])
    np.testing.assert_allclose(filled(np.where(missing, np.nan, y), ar)[missing], expected)


def test_a_long_record_is_thinned_evenly(monkeypatch):
    monkeypatch.setattr(healthy, "_MOST_SAMPLES", 256 * 40)
    with pytest.warns(lw.LagwiseWarning, match="level rises"):
        learned = lw.learn_baseline(machine(256 * 160, 7) * np.linspace(1, 3, 256 * 160), rate=1, window=256)
    assert "uses 10,240 of the 40,960 healthy samples" in learned.notes[0]
    assert learned.rms == pytest.approx(1.85 * np.sqrt(2.29), rel=0.15)


@pytest.mark.parametrize(
    ("y", "note"),
    [
        (machine(8 * 1024, 8), "only 8 healthy windows"),
        (np.clip(machine(20 * 1024, 8), -2, 2), "look clipped"),
        (machine(20 * 1024, 8) * np.geomspace(1, 20, 20 * 1024), "not steady"),
        (machine(20 * 1024, 8) * np.linspace(1.4, 1, 20 * 1024), "may still be running in"),
    ],
)
@pytest.mark.filterwarnings("ignore:The healthy level")
def test_a_doubtful_record_gets_a_note(y, note):
    assert note in " ".join(lw.learn_baseline(y, rate=1024, window=1).notes)


def test_a_saved_baseline_scores_identically(baseline, tmp_path):
    baseline.save(tmp_path / "b.json")
    y = machine(5 * N, 9, altered(0, frequency=1.2)) + hum(5 * N, 0)
    before, after = lw.monitor(y, baseline), lw.monitor(y, tmp_path / "b.json")
    assert before.windows.equals(after.windows)
    assert before.alarms[0].changes == after.alarms[0].changes != ()
    assert str(after.baseline) == str(baseline)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (["rate"], -1),
        (["gauge"], None),
        (["gauge", "length"], 1000),
        (["gauge", "ar"], [0] * 5000),
        (["modes", "wander"], []),
        (["modes", "spectrum", "scales"], []),
        (["modes", "spectrum", "orders", 0], 5000),
        (["conditions"], []),
        (["conditions", 0, "limits"], {}),
        (["conditions", 0, "norms", "spread", 3], 0),
        (["conditions", 0, "depths"], [1]),
    ],
    ids=range(11),
)
def test_a_saved_baseline_that_makes_no_sense_is_refused(baseline, tmp_path, place, value):
    path = tmp_path / "b.json"
    baseline.save(path)
    content = json.loads(path.read_text())["content"]
    functools.reduce(operator.getitem, place[:-1], content)[place[-1]] = value
    stored.save(path, BASELINE, content)
    with pytest.raises(lw.LagwiseError, match="is damaged"):
        lw.monitor(machine(N, 0), path)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (np.ones(9000), {"rate": None}, "sampling rate of y is unknown"),
        (np.ones(9000), {"rate": 0}, "rate must be a positive"),
        (np.ones(9000), {}, "has 0, and 16 that are silent or have gaps"),
        ([], {}, "at least 8 windows of 64 samples, but y has 0"),
        (machine(500, 0), {}, "at least 8 windows of 64 samples, but y has 7"),
        (machine(9000, 0), {"window": 4096}, "Give it in seconds, from 0.06406 to 262.1"),
        (machine(9000, 0), {"order": 500}, "windows of 562 samples, the order must be a whole number from 0 to 140"),
        (machine(9000, 0), {"column": 2}, "column and time choose from a file"),
        ([0, 1, np.inf], {}, "Sample 3 is inf"),
        (np.ones((900, 2)), {}, "one sequence of numbers"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.learn_baseline(y, **{"rate": 1000} | options)
