import pickle
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from process import truth

import lagwise as lw
from lagwise import ARMA

SEASONAL = ARMA([0.5, "1/3"], [0.4], sigma2=2, mean=7, seasonal_ar=[-0.3], seasonal_ma=[0.6], period=4)


def test_every_way_to_write_a_number_means_its_decimal():
    ways = ([0.1], 0.1, ["1/10"], (F(1, 10),), [Decimal("0.1")], np.array([0.1]), np.float32([0.1]), iter([0.1]))
    assert {ARMA(way) for way in ways} == {ARMA(["0.1"])}
    assert ARMA([F(0.1)]) != ARMA([0.1])


def test_a_process_cannot_be_changed():
    given = np.array([0.5])
    process = ARMA(given)
    given[0] = 9
    assert process.ar.tolist() == [0.5]
    with pytest.raises(ValueError, match="read-only"):
        process.ar[0] = 1
    with pytest.raises(AttributeError):
        process.sigma2 = 2


@pytest.mark.parametrize("process", [ARMA(), ARMA([0.5]), SEASONAL], ids=repr)
def test_repr_and_pickle_give_the_process_back(process):
    assert eval(repr(process)) == process == pickle.loads(pickle.dumps(process))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ar": [0.5, np.nan]}, "Coefficient 2 of ar must be a finite real number.*not nan"),
        ({"ma": [np.inf]}, "Coefficient 1 of ma.*not inf"),
        ({"ar": ["1/0"]}, "not '1/0'"),
        ({"ar": [1j]}, "not 1j"),
        ({"ar": {1: 0.5}}, "must be a list"),
        ({"ar": ["1e999999999"]}, "finite real number"),
        ({"sigma2": 0}, "must be positive, not 0"),
        ({"sigma2": -2}, "must be positive, not -2"),
        ({"mean": np.nan}, "mean must be"),
        ({"seasonal_ar": [0.5]}, "need a period"),
        ({"seasonal_ar": [0.5], "period": 0}, "period must be"),
        ({"seasonal_ar": [0.5], "period": 10**6}, "past the limit"),
    ],
)
def test_bad_coefficients(arguments, message):
    with pytest.raises(lw.LagwiseError, match=message):
        ARMA(**arguments)


@pytest.mark.parametrize(
    ("process", "stationary", "causal", "invertible"),
    [
        (ARMA(), True, True, True),
        (ARMA([0.7, 0.3]), False, False, True),
        (ARMA([0.7, 0.29999999999999993]), True, True, True),
        (ARMA([0.7, 0.30000000000000004]), True, False, True),
        (ARMA([2.5, -1], [0.1, -0.9]), True, False, False),  # roots 2 and 1/2, each the other's mirror image
        (ARMA([1.2, -1]), False, False, True),
        (ARMA([1, 1, 1, -1]), False, False, True),  # a Salem polynomial: two roots on the circle and two off it
        (ARMA([0.5], [2]), True, True, False),
        (ARMA(seasonal_ar=[-1], seasonal_ma=[-1], period=12), False, False, False),
    ],
    ids=repr,
)
def test_the_three_questions_are_decided_exactly(process, stationary, causal, invertible):
    assert (process.is_stationary, process.is_causal, process.is_invertible) == (stationary, causal, invertible)


def test_repeated_roots_are_found_exactly():
    assert ARMA([1.8, -0.81]).ar_inverse_roots.tolist() == [0.9, 0.9]
    assert ARMA(*truth.HARD["(1 - 0.9B)^8"]).ar_inverse_roots.tolist() == [0.9] * 8
    assert ARMA([1, -0.5], [0.4]).ar_inverse_roots.tolist() == [0.5 + 0.5j, 0.5 - 0.5j]
    assert ARMA([1, -0.5], [0.4]).ma_roots.tolist() == [-2.5]


def test_seasonal_roots_rebuild_their_polynomials():
    for roots, polynomial in zip(
        (SEASONAL.ar_inverse_roots, SEASONAL.ma_inverse_roots), SEASONAL.to_polynomials(), strict=True
    ):
        np.testing.assert_allclose(np.poly(roots), polynomial, atol=1e-14)


def test_common_factors_cancel():
    process = ARMA(truth.ar_of([1, -0.5], [1, 0.3, 0.4]), truth.ma_of([1, 0.3, 0.4], [1, 0.2]), sigma2=3, mean=1)
    assert process.common_factor.tolist() == [1, 0.3, 0.4]
    assert process.reduced() == ARMA([0.5], [0.2], sigma2=3, mean=1)
    assert ARMA([0.5], [-0.5000000001]).common_factor.tolist() == [1]


def test_a_plain_factor_cancels_part_of_a_seasonal_one():
    assert ARMA([0.5], seasonal_ma=[-0.25], period=2).reduced().to_polynomials()[1].tolist() == [1, 0.5]


def test_the_twin_is_exact_where_the_roots_are_rational():
    assert ARMA([2], [-4], mean=3).twin() == ARMA([0.5], [-0.25], sigma2=4, mean=3)
    assert ARMA([0.5], [-1]).twin() == ARMA([0.5], [-1])
    assert ARMA(seasonal_ma=[3], period=4).twin() == ARMA(seasonal_ma=["1/3"], period=4, sigma2=9)


def test_other_conventions():
    process = ARMA([0.75, -0.125], [0.5])
    assert ARMA.from_polynomials([1, -0.75, 0.125], [1, 0.5]) == process
    assert ARMA.from_box_jenkins([0.75, -0.125], [-0.5]) == process
    assert ARMA.from_roots([2, 4], [-2]) == ARMA.from_roots([0.5, 0.25], [-0.5], inverse=True) == process
    assert ARMA.from_roots([1 + 1j, 1 - 1j]) == ARMA([1, -0.5])
    assert [part.tolist() for part in process.to_polynomials()] == [[1, -0.75, 0.125], [1, 0.5]]
    assert SEASONAL.to_box_jenkins()["seasonal_ma"] == [-0.6]
    assert ARMA.from_box_jenkins(**SEASONAL.to_box_jenkins()) == SEASONAL


def test_the_mean_is_not_the_intercept():
    process = ARMA([0.8971], mean=50.6304)
    assert process.intercept == pytest.approx(5.21, abs=5e-3)
    assert "mean 50.6304 (intercept 5.2098" in str(process)
    assert ARMA.from_intercept([0.5], seasonal_ar=[0.5], period=4, intercept=2).mean == 8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARMA.from_polynomials([0.5]), "must start with 1"),
        (lambda: ARMA.from_roots([1 + 1j]), r"lacks its conjugate.*Add \(1-1j\)"),
        (lambda: ARMA.from_roots([0]), "0 cannot be a root"),
        (lambda: ARMA.from_intercept([1], intercept=2), "drift"),
        (lambda: ARMA([0.5]).spectrum([np.nan]), "freqs must be finite"),
        (lambda: ARMA([1]).spectrum([0.1]), "root 1 on the unit circle"),
        (lambda: ARMA([1e300]).twin(), "smallest float"),
    ],
)
def test_bad_conversions(call, message):
    with pytest.raises(lw.LagwiseError, match=message):
        call()


def test_the_spectrum_is_the_transform_of_the_autocovariances():
    freqs, gamma = np.linspace(-0.5, 0.5, 21), SEASONAL.acvf(600)
    transform = 2 * np.cos(2 * np.pi * np.outer(freqs, np.arange(601))) @ gamma - gamma[0]
    np.testing.assert_allclose(SEASONAL.spectrum(freqs), transform, rtol=1e-10)


def test_the_spectrum_keeps_its_digits_at_clustered_roots():
    assert ARMA(*truth.HARD["(1 - 0.95B)^6"]).spectrum(0) == pytest.approx(20**12, rel=1e-13)
    assert ARMA(ma=[1]).spectrum(0.5) == 0


def test_frequencies_in_radians_get_a_warning():
    with pytest.warns(lw.LagwiseWarning, match="cycles per step"):
        ARMA([0.5]).spectrum([3.14])


def test_the_generating_function_sums_the_autocovariances():
    gamma, z = SEASONAL.acvf(2000), 1.05
    total = gamma[0] + gamma[1:] @ (z ** np.arange(1, 2001) + z ** -np.arange(1.0, 2001))
    assert float(SEASONAL.generating_function().subs(sympy.Symbol("z"), z)) == pytest.approx(total, rel=1e-12)
