"""`lagwise batch` with regressors, several ids, backtests and its page."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from panels import NUMBERS, SHOPS, shops

import lagwise as lw
from lagwise.jobs.panel.journal import Journal

PAST, FUTURE = (table.round({"y": 2, "price": 2}).sort_values(["store", "item", "ds"]) for table in shops())
FLAGS = "--id-column", "store,item", "--regressors", "price,promo", "--max-order", 1, "--period", 1


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PAST.to_csv("past.csv", index=False)
    FUTURE.to_csv("future.csv", index=False)
    return tmp_path


def assert_holds(text, expected):
    found = pd.read_csv(
        io.StringIO(text), converters={name: float for name in expected if expected[name].dtype == float}
    )
    for name in {"ds", "cutoff"} & set(found):
        found[name] = pd.to_datetime(found[name])
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_exact=True, check_dtype=False)


def test_the_future_comes_from_a_file_or_from_the_last_rows(cli):
    outcome = cli("batch", "past.csv", *FLAGS, "--future", "future.csv", "--level", "0.8,0.95")
    assert_holds(outcome.out, lw.forecast_many(PAST, future=FUTURE, level=[0.8, 0.95], **SHOPS).forecasts)
    assert outcome.out.splitlines()[1].startswith("2 / jam,2024-02-09,")
    pd.concat([PAST, FUTURE]).to_csv("both.csv", index=False)
    assert cli("batch", "both.csv", *FLAGS, "--level", 0.8, "--level", 0.95).out == outcome.out


def test_one_future_row_for_each_series_and_none_for_one(cli):
    FUTURE.groupby(["store", "item"]).head(1).iloc[1:].to_csv("future.csv", index=False)
    outcome = cli("batch", "past.csv", *FLAGS, "--future", "future.csv", "--horizon", 1)
    assert "Failed: 2 / jam: There is no future row for 2024-02-09" in outcome.err
    assert len(outcome.out.splitlines()) == 4


def test_until_and_totals(cli):
    outcome = cli(
        "batch", "past.csv", "--id-column", "store,item", "--max-order", 1, "--until", "2024-02", "--totals", 7
    )
    expected = lw.forecast_many(PAST, until="2024-02", totals=7, id_column=["store", "item"], max_order=1)
    assert_holds(outcome.out, expected.forecasts[["ds", *NUMBERS]])


def test_a_backtest_resumes_to_what_backtest_many_gives(cli, folder, monkeypatch):
    def add(journal, outcome):
        if journal.done >= 2:
            raise KeyboardInterrupt
        original(journal, outcome)

    original, files = Journal.add, ("--output", "out.csv", "--scores", "scores.csv")
    arguments = "batch", "past.csv", *FLAGS, *files, "--horizon", 3, "--origins", 2, "--window", 25, "--resume"
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", add)
        assert cli(*arguments).status == 130
    PAST.assign(price=PAST.price + 1).to_csv("past.csv", index=False)
    assert "the input has changed" in cli(*arguments).err
    PAST.to_csv("past.csv", index=False)
    outcome, expected = cli(*arguments), lw.backtest_many(PAST, 3, origins=2, window=25, **SHOPS)
    assert "Resuming after 2 of 4" in outcome.err
    assert_holds((folder / "out.csv").read_text(), expected.forecasts)
    assert_holds((folder / "scores.csv").read_text(), expected.scores)
    assert f"{expected.overall.mase['model']:.3f}" in outcome.out


@pytest.mark.parametrize("work", [("--origins", 1), ()], ids=["backtest", "forecast"])
def test_the_page_leads_with_the_series_that_went_wrong(cli, folder, work):
    steps, noise = np.arange(40), np.random.default_rng(0).normal(size=40)
    values = {"calm": 50 + noise, "<b>$turn$</b>": 50 + noise / 9 + 3 * np.minimum(steps, 35), "<i>few": [1.0]}
    if not work:
        values["<b>$turn$</b>"] = 50 * 1.2**steps * (1 + noise / 99)
    frames = [pd.DataFrame({"unique_id": name, "y": y}).rename_axis("ds") for name, y in values.items()]
    pd.concat(frames).to_csv("in.csv")
    assert cli("batch", "in.csv", "--horizon", 4, "--html", "run.html", *work).status == 0
    page = (folder / "run.html").read_text("utf-8")
    assert re.findall(r"<figcaption[^>]*>(.*?):", page) == ["&lt;b&gt;$turn$&lt;/b&gt;", "calm"]
    assert "&lt;i&gt;few" in page
    assert ("MASE" in page) == bool(work)
