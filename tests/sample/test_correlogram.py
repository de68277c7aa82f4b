import csv
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import public_data
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import toeplitz
from statsmodels.tsa import stattools

import lagwise as lw

NIST = ["Lew", "Lottery", "Mavro", "Michelso", "NumAcc1", "NumAcc2", "NumAcc3", "NumAcc4", "PiDigits"]


def exact_acvf(y, lags):
    y = [Fraction(value) for value in y]
    mean = sum(y) / len(y)
    return [sum((a - mean) * (b - mean) for a, b in zip(y, y[k:], strict=False)) / len(y) for k in range(lags + 1)]


@pytest.mark.parametrize("name", NIST)
def test_lag_one_has_ten_of_nists_certified_digits(name):
    rows = csv.DictReader(public_data("nist/certified.csv").read_text().splitlines())
    certified = next(float(row["r1"]) for row in rows if row["dataset"] == name)
    y = np.loadtxt(public_data(f"nist/{name}.dat"), skiprows=60)
    assert lw.acf(y, 1).values[1] == pytest.approx(certified, rel=1e-10, abs=0)


@given(st.lists(st.integers(-99, 99), min_size=2, max_size=40), st.sampled_from([0, 10**12]))
def test_autocovariances_match_rationals_at_any_level(values, level):
    y = [level + value for value in values]
    truth = np.array(exact_acvf(y, len(y) - 1), float)
    assert_allclose(lw.acvf(y, len(y) - 1).values, truth, atol=1e-13 * truth[0])


@pytest.mark.parametrize(("n", "lags"), [(2047, 3), (2049, 40), (5000, 300), (5000, 301), (1000, 999)])
def test_blocks_and_fft_match_the_plain_sums(arma, n, lags):
    y = arma(n, [0.8])
    x = y - y.mean()
    assert_allclose(lw.acf(y, lags).values, [x[k:] @ x[: n - k] / (x @ x) for k in range(lags + 1)], atol=1e-13)


@pytest.mark.parametrize("scale", [1e-300, 1e-20, 1e300])
def test_units_do_not_matter(arma, scale):
    y = arma(100, [0.5])
    assert_allclose(lw.acf(y * scale).values, lw.acf(y).values, atol=1e-14)


def test_pacf_is_the_last_yule_walker_coefficient(arma):
    y = arma(200, [0.9, -0.5], [0.3])
    gamma = np.array(exact_acvf(y, 8), float)
    truth = [np.linalg.solve(toeplitz(gamma[:k]), gamma[1 : k + 1])[-1] for k in range(1, 9)]
    assert_allclose(lw.pacf(y, 8).values, [1, *truth], atol=1e-12)


def test_pacf_of_a_pure_cosine_stays_inside_the_unit_interval():
    values = lw.pacf(np.cos(40 * np.pi * np.linspace(0, 1, 512)), 25).values
    assert abs(values[1:]).max() == pytest.approx(0.966, abs=5e-4)  # by Yule-Walker with the divisor n


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_bands_match_statsmodels(arma):
    y = arma(300, [0.7])
    values, limits = stattools.acf(y, nlags=12, alpha=0.1)[:2]
    sample = lw.acf(y, 12, level=0.9)
    assert_allclose(sample.bartlett_band, limits[:, 1] - values, atol=1e-12)
    assert_allclose(sample.white_noise_band[1:], 1.6448536 / np.sqrt(300), rtol=1e-7)
    assert_allclose(lw.acvf(y, 12, level=0.9).bartlett_band, sample.bartlett_band * y.var())
    assert_array_equal(lw.pacf(y, 12, level=0.9).bartlett_band, sample.white_noise_band)


@pytest.mark.parametrize("statistic", [lw.acf, lw.pacf, lw.acvf])
def test_missing_ends_are_not_counted_as_data(arma, statistic):
    y = arma(200, [0.6])
    alone = statistic(y)
    for padded in statistic(np.r_[y, np.full(200, np.nan)]), statistic(np.r_[np.nan, y]):
        assert padded.n == 200
        assert_array_equal(padded.values, alone.values)
        assert_array_equal(padded.white_noise_band, alone.white_noise_band)
        assert_array_equal(padded.bartlett_band, alone.bartlett_band)


@pytest.mark.parametrize("lags", [3, 400])
def test_gaps_do_not_bias_the_acf(arma, lags):
    y = arma(40_000, [0.8])
    y[arma(40_000) > 0] = np.nan
    sample = lw.acf(y, lags)
    assert_allclose(sample[:4], 0.8 ** np.arange(4), atol=0.03)
    assert "values are missing" in sample.notes[0]


def test_the_band_holds_its_level_with_gaps(arma):
    samples = [lw.acf(np.where(arma(2000) > 0, np.nan, arma(2000)), 20) for _ in range(200)]
    assert np.mean([abs(sample[1:]) > sample.white_noise_band[1:] for sample in samples]) == pytest.approx(
        0.05, abs=0.015
    )


def test_a_lag_with_no_pairs_is_zero_with_a_note(arma):
    y = arma(101)
    y[1::2] = np.nan
    sample = lw.acf(y, 4)
    assert sample[1] == sample[3] == 0
    assert "No pair is observed at 2 of the lags" in sample.notes[-1]


@given(st.lists(st.integers(-9, 9) | st.none(), max_size=30))
def test_gappy_correlations_stay_in_range(middle):
    y = [0, *middle, 1]
    assert abs(lw.acf(y).values).max() <= 1
    assert abs(lw.pacf(y).values[1:]).max() < 1


def test_default_lags_are_capped_by_n_and_show_two_seasons(arma):
    assert [len(lw.pacf(arma(n))) - 1 for n in (2, 5, 20, 1000)] == [1, 4, 13, 30]
    assert len(lw.acf(pd.Series(arma(200), pd.date_range("2020", periods=200, freq="h")))) == 49


def test_too_many_lags_are_cut_with_a_warning(arma):
    with pytest.warns(lw.LagwiseWarning, match="lags end at 19, not at 40"):
        assert lw.acf(arma(20), 40).lags[-1] == 19


def test_results_are_read_only_arrays_and_inputs_are_untouched(arma):
    y = arma(50)
    before = y.copy()
    sample = lw.acf(y, 5)
    assert_array_equal(y, before)
    assert_array_equal(np.asarray(sample), sample.values)
    with pytest.raises(ValueError, match="read-only"):
        sample.values[0] = 2


def test_a_constant_has_zero_autocovariances():
    assert_array_equal(lw.acvf([0.1] * 20, 3).values, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lw.acf([0.1] * 20), "y is constant"),
        (lambda: lw.pacf([1, np.inf, 2]), "y is inf at position 1"),
        (lambda: lw.acf([np.nan] * 3), "All 3 values of y are missing"),
        (lambda: lw.acf([1.0]), "only one observed value"),
        (lambda: lw.acf([1, 2, 4], -1), "lags must be a whole number"),
        (lambda: lw.acf([1, 2, 4], level=95), "Write 0.95 for 95%"),
        (lambda: lw.acvf([1e200, -1e200, 0]), "too large for a float"),
        (lambda: lw.acf([1.7e308, -1.7e308, 0]), "too large to add up"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(lw.LagwiseError, match=message):
        call()


def test_a_correlogram_loads_no_heavy_library():
    code = "import sys, lagwise; str(lagwise.acf([1, 3, 2])); print({'pandas', 'scipy', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
