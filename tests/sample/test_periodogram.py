import numpy as np
import pytest
from numpy.testing import assert_allclose

import lagwise as lw
from lagwise.sample.sinusoids import find_sinusoids


def wave(n, frequency, amplitude=1.0, phase=0.0):
    return amplitude * np.cos(2 * np.pi * frequency * np.arange(n) + phase)


@pytest.mark.parametrize("n", [9, 64])
def test_values_are_the_transform_of_the_sample_autocovariances(arma, n):
    y = arma(n, [0.5])
    result, gamma = lw.periodogram(y), lw.acvf(y, n - 1).values
    assert_allclose(result.frequencies, np.arange(1, n // 2 + 1) / n)
    assert_allclose(result.values, 2 * np.cos(2 * np.pi * np.outer(result.frequencies, range(n))) @ gamma - gamma[0])


def test_trend_takes_out_a_line(arma):
    y = arma(100)
    assert_allclose(lw.periodogram(y + np.arange(100), trend=True).values, lw.periodogram(y, trend=True).values)


@pytest.mark.parametrize("n", [4000, 50_000])
def test_the_background_is_the_spectrum_without_the_peaks(arma, n):
    result = lw.periodogram(3 * arma(n, [0.7]) + wave(n, 0.2, 5))
    ratios = result.background / lw.ARMA(ar=[0.7], sigma2=9).spectrum(result.frequencies)
    assert np.median(ratios) == pytest.approx(1, abs=0.08)
    assert ratios.max() < 3


@pytest.mark.parametrize("gappy", [False, True])
@pytest.mark.parametrize("n", [1500, 30_000])
def test_sinusoids_off_the_grid_are_recovered_from_red_noise_and_a_trend(arma, n, gappy):
    truth = [(6.4 / n, 9, 0.5), (0.04115, 4, 1), (0.3111, 0.8, -2), (0.5, 0.5, 0)]
    y = arma(n, [0.8]) + 40 * np.arange(n) / n + sum(wave(n, *line) for line in truth)
    if gappy:
        y[:3] = y[200:230] = y[arma(n) > 2] = np.nan
    peaks = lw.periodogram(y, level=0.99).peaks
    assert len(peaks) == 4
    for peak, (frequency, amplitude, phase) in zip(peaks, truth, strict=True):
        assert peak.frequency == pytest.approx(frequency, abs=0.06 / n)
        assert peak.amplitude == pytest.approx(amplitude, rel=0.12)
        assert peak.phase == pytest.approx(phase, abs=0.25)


@pytest.mark.parametrize("n", [100, 20_000])
def test_a_noiseless_sinusoid_is_one_peak(n):
    (peak,) = lw.periodogram(7 + wave(n, 0.1234, 2, 1)).peaks
    assert (peak.frequency, peak.amplitude, peak.phase) == pytest.approx((0.1234, 2, 1), rel=1e-5)


@pytest.mark.parametrize("ar", [[], [0.9], [1.0], [1.6, -0.9]])
def test_coloured_noise_seldom_has_a_peak(arma, ar):
    sizes = [200] * 45 + [12_000] * 15
    assert np.mean([bool(find_sinusoids(arma(n, ar))) for n in sizes]) <= 0.07


def test_the_sunspot_cycle_is_not_a_sinusoid(classic):
    assert lw.periodogram(classic("sunspot.year")).peaks == ()


def test_a_season_that_is_no_steady_sinusoid_gets_a_note(classic):
    assert "a season of 4 steps" in lw.periodogram(classic("UKgas")).notes[0]


@pytest.mark.parametrize("n", [300, 20_000])
def test_sinusoids_around_a_cubic(arma, n):
    y = arma(n, [0.5]) + 500 * np.linspace(-1, 1.3, n) ** 3 + wave(n, 1 / 17.3, 3)
    (peak,) = find_sinusoids(y, 3, 0.01)
    assert (peak.period, peak.amplitude) == pytest.approx((17.3, 3), rel=0.1)


def test_a_rate_gives_hertz_and_keeps_the_variance(arma):
    y = arma(2001) + wave(2001, 50 / 1000)
    result = lw.periodogram(y, rate=1000)
    assert result.peaks[0].frequency == pytest.approx(50, abs=0.05)
    assert 2 * result.values.sum() * result.frequencies[0] == pytest.approx(y.var())


def test_bad_input_is_explained(arma):
    with pytest.raises(lw.LagwiseError, match="rate must be a positive, finite number, not 0"):
        lw.periodogram(arma(50), rate=0)
    with pytest.raises(lw.LagwiseError, match="too large for a float"):
        lw.periodogram(arma(50) * 1e200)
    assert "needs 16 values" in lw.periodogram(arma(10)).notes[0]
