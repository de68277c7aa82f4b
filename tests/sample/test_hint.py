import numpy as np
import pandas as pd
import pytest

import lagwise as lw


@pytest.mark.parametrize(
    ("ar", "ma", "order", "cutoffs"),
    [
        ([], [], (0, 0, 0), (0, 0)),
        ([0.7], [], (1, 0, 0), (None, 1)),
        ([1.3, -0.7], [], (2, 0, 0), (None, 2)),
        ([], [0.7], (0, 0, 1), (1, None)),
        ([0.8], [0.7], (1, 0, 1), (None, None)),
        ([1.0], [-0.6], (0, 1, 1), (1, None)),
    ],
)
def test_textbook_patterns_are_read_right(arma, ar, ma, order, cutoffs):
    hints = [lw.suggest_orders(arma(600, ar, ma)) for _ in range(30)]
    assert np.mean([(h.orders[0], (h.acf_cutoff, h.pacf_cutoff)) == (order, cutoffs) for h in hints]) >= 0.7


def test_accidental_deaths_get_the_airline_model(classic):
    hint = lw.suggest_orders(classic("USAccDeaths"))
    assert (hint.orders[0], hint.seasonal) == ((0, 1, 1), (0, 1, 1, 12))  # as in R's example for arima
    assert hint.verdict.startswith("After a seasonal difference at lag 12 and one difference, the ACF cuts off")


def test_dates_give_the_period(arma):
    y = pd.Series(arma(400, [0, 0, 0, 0.4]), pd.period_range("1900Q1", periods=400, freq="Q"))
    assert lw.suggest_orders(y).seasonal == (1, 0, 0, 4)


def test_a_line_needs_one_difference():
    hint = lw.suggest_orders(np.arange(100))
    assert hint.orders == ((0, 1, 0),)
    assert hint.verdict == "After one difference, the series is constant."
