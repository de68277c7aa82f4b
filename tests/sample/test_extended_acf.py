import numpy as np
import pytest
from numpy.testing import assert_allclose

import lagwise as lw


def test_the_first_row_is_the_acf(arma):
    y = arma(200, [0.5])
    assert_allclose(lw.eacf(y).values[0], lw.acf(y, 8)[1:], atol=1e-12)


def test_the_second_row_uses_the_extended_yule_walker_estimate(arma):
    y = arma(100_000, [0.8], [0.4])
    rho = lw.acf(y, 4).values
    truth = [lw.acf(y[1:] - rho[q + 2] / rho[q + 1] * y[:-1], q + 1)[q + 1] for q in range(3)]
    assert_allclose(lw.eacf(y).values[1, :3], truth, atol=1e-3)


def test_series_a_is_arma_1_1(classic):
    assert lw.eacf(classic("bj_series_A")).orders[0] == (1, 1)  # Box and Jenkins' model for it


@pytest.mark.parametrize("missing", [0, 20])
def test_the_wedge_points_to_the_true_order(arma, missing):
    def draw():
        y = arma(1000, [0.8], [0.4])
        y[500 : 500 + missing] = np.nan
        return y

    assert np.mean([lw.eacf(draw()).orders[:1] == ((1, 1),) for _ in range(30)]) > 0.7


def test_a_table_too_large_for_the_series_is_refused(arma):
    with pytest.raises(lw.LagwiseError, match=r"max_p \+ max_q can be at most 8, not 12"):
        lw.eacf(arma(30), max_p=6, max_q=6)
