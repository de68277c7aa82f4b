import io

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import lagwise as lw
from lagwise.display.blocks import Bars
from lagwise.display.screen import drawn
from lagwise.display.terminal import plain


def test_bars_marks_and_bands_stand_where_their_values_are(arma):
    sample = lw.acf(arma(100, [-0.8]), 6)
    header, first, *rest = plain([Bars(sample, np.array([1, 0.5, 0.25]))]).splitlines()
    axis = header.index("0")
    assert first.split()[:3] == ["1", f"{sample[1]:.3f}*", "0.500"]
    assert first.index("|") == axis
    assert first.index("#") == axis + round(20 * sample[1])
    assert first.index(":") == axis + round(20 * 0.196)
    assert first.index("o") == axis + 10
    assert rest[-1] == "The first 2 of 6 lags."


@pytest.mark.parametrize("width", [24, 40, 80])
def test_a_correlogram_is_ascii_and_keeps_one_row_a_lag_at_any_width(arma, width):
    screen = Console(file=io.StringIO(), width=width)
    screen.print(drawn([Bars(lw.acf(arma(100, [0.8]), 9), 0.8 ** np.arange(10))]))
    text = screen.file.getvalue()
    assert text.isascii()
    assert [row.split()[0] for row in text.splitlines()[1:10]] == list("123456789")


@pytest.mark.parametrize("function", [lw.acf, lw.periodogram])
def test_a_name_stays_text(arma, function):
    name = "<b>x</b> [/red] $x_{$"
    assert f" of {name}\\x1b (n = 50)" in str(function(pd.Series(arma(50), name=name + "\x1b")))


def test_a_test_states_its_null_and_its_verdict(arma):
    text = str(lw.relation_test(arma(500, [0.9, -0.5]), p=1, q=1))
    assert "rho(2)^2 = rho(1) rho(3)" in text
    assert "on 1 degree of freedom" in text
    assert "do not fit ARMA(1,1)" in text


def test_a_table_stars_the_rejected_orders(arma):
    table = lw.relation_test(arma(500, [0.8], [0.4]))
    assert str(table).count("*") == (table.p_values < 0.05).sum() + 1


def test_peaks_are_listed_in_hertz(arma):
    text = str(lw.periodogram(0.001 * arma(400) + np.sin(np.arange(400) * np.pi / 4), rate=400))
    assert "Frequency (Hz)" in text
    assert " 50 " in text
