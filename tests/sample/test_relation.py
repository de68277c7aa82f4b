import numpy as np
import pytest

import lagwise as lw


def rejected(draw, p, q, runs):
    return np.mean([lw.relation_test(draw(), p=p, q=q).p_value < 0.05 for _ in range(runs)])


@pytest.mark.parametrize(
    ("ar", "ma", "least"),
    [
        ([0.8], [0.4], 0.02),
        ([1.2, -0.6], [0.3], 0.02),
        ([0.99], [0.4], 0.02),
        ([0.9, -0.5], [], 0.02),
        ([], [0.6, 0.4], 0.02),
        ([], [], 0.02),
        ([0.3], [0.2], 0),
        ([-0.8], [-0.4, 0.3], 0),
    ],
)
def test_a_true_order_is_seldom_rejected(arma, ar, ma, least):
    assert least <= rejected(lambda: arma(500, ar, ma), len(ar), len(ma), 1000) <= 0.07


def test_a_wrong_order_is_rejected(arma):
    assert rejected(lambda: arma(500, [0.9, -0.5]), 1, 1, 200) > 0.9


def test_size_with_gaps(arma):
    assert 0.02 <= rejected(lambda: np.where(arma(500) > 1.28, np.nan, arma(500, [0.8], [0.4])), 1, 1, 1000) <= 0.07


def test_it_agrees_with_the_delta_method_on_the_papers_relation(arma):
    y = arma(200_000, [0.8, -0.03], [0.4])
    rho = lw.acf(y, 200).values
    k = np.arange(1, 150)
    bartlett = np.array([rho[k + lag] + rho[abs(k - lag)] - 2 * rho[lag] * rho[k] for lag in (1, 2, 3)])
    gradient = np.array([-rho[3], 2 * rho[2], -rho[1]])
    wald = len(y) * (rho[2] ** 2 - rho[1] * rho[3]) ** 2 / ((gradient @ bartlett) ** 2).sum()
    assert lw.relation_test(y, p=1, q=1).statistic == pytest.approx(wald, rel=0.05)


def test_it_says_when_it_is_weak(arma):
    assert "can hardly reject" in lw.relation_test(arma(500), p=1, q=1).notes[0]
    assert lw.relation_test(arma(500, [0.8], [0.4]), p=1, q=1).notes == ()


def test_an_exact_recursion_passes_with_a_note():
    result = lw.relation_test(np.cos(0.4 * np.arange(100)), p=2, q=0)
    assert result.p_value == 1
    assert "exact recursion" in result.notes[0]


def test_the_table_holds_the_single_tests_and_points_to_the_order(arma):
    y = arma(2000, [0.8], [0.4])
    table = lw.relation_test(y)
    assert table.p_values.shape == (5, 6)
    assert table.p_values[2, 3] == lw.relation_test(y, p=2, q=3).p_value
    assert np.mean([lw.relation_test(arma(1000, [0.8], [0.4])).orders[:1] == ((1, 1),) for _ in range(30)]) > 0.75


def test_the_table_shrinks_for_a_short_series(arma):
    assert lw.relation_test(arma(20)).p_values.size < 30


@pytest.mark.parametrize(
    ("n", "order", "message"),
    [
        (100, {"p": 1}, "Give both p and q"),
        (100, {"p": -1, "q": 0}, "p must be a whole number"),
        (20, {"p": 3, "q": 30}, "Test a lower order"),
        (5, {"p": 0, "q": 0}, "needs at least 9 observed values, and y has 5"),
    ],
)
def test_bad_input_is_explained(arma, n, order, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.relation_test(arma(n), **order)
