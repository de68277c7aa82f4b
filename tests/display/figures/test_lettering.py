from xml.dom.minidom import parse

import pandas as pd

import lagwise as lw


def test_a_name_that_xml_cannot_hold_gives_valid_svg(tmp_path):
    y = pd.Series(lw.ARMA([0.5]).simulate(50, seed=1), name="a\ufffe\uffff\x01--b")
    lw.plot(lw.fit(y, (1, 0, 0)).forecast(2), tmp_path / "a.svg")
    assert parse(str(tmp_path / "a.svg")).documentElement.tagName == "svg"
