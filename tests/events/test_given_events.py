"""Events that the user names, and how models keep their events."""

import json

import numpy as np
import pandas as pd
import pytest
from eventful import dated, monthly, named, noise
from helpers import public_data

import lagwise as lw

TIME = np.arange(120)


@pytest.fixture(scope="module")
def sales():
    return dated(monthly() + 30 * (TIME >= 70) - 40 * (TIME == 30), "2010-01", "MS")


@pytest.fixture(scope="module")
def choice(sales):
    return lw.select(sales)


@pytest.mark.parametrize(
    ("event", "columns"),
    [
        (("outlier", "2012-07"), lambda time: [time == 30]),
        ("outlier:2012-07..2012-08", lambda time: [time == 30, time == 31]),
        (("shift", pd.Timestamp("2015-11-01")), lambda time: [time >= 70]),
        (("shift", "2015-11", "2016-02"), lambda time: [(time >= 70) & (time < 74)]),
        (("fading", "2019-10"), lambda time: [(time >= 117) * 0.7 ** (time - 117.0)]),
    ],
)
def test_an_event_is_a_regressor_that_needs_no_future_rows(sales, event, columns):
    table, model = np.column_stack(columns(np.arange(126))) * 1.0, {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)}
    own, by_hand = lw.fit(sales, **model, events=[event]), lw.fit(sales, **model, regressors=table[:120])
    assert own.loglik == pytest.approx(by_hand.loglik)
    assert own.events[["effect", "std_error"]].to_numpy() == pytest.approx(by_hand.coefficients.iloc[2:, :2].to_numpy())
    assert list(own.forecast(6).median) == pytest.approx(list(by_hand.forecast(6, regressors=table[120:]).median))


def test_the_seat_belt_law(cli):
    file = public_data("classic/UKDriverDeaths.csv")
    y = lw.read(file)
    fit = lw.fit(y, (0, 1, 1), seasonal=(0, 1, 1, 12), transform="log", events=[("shift", "1983-02")])
    effect, error = fit.events[["effect", "std_error"]].iloc[0]
    assert (effect, error) == pytest.approx((-0.245, 0.055), abs=0.001)  # R's arima
    assert list(y / fit.without_events()) == pytest.approx([1] * 169 + [np.exp(effect)] * 23)
    model = "--order", "0,1,1", "--seasonal", "0,1,1,12", "--transform", "log"
    assert "-21.7%" in cli("analyze", file, *model, "--event", "shift:1983-02").out


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ("all", "is no event"),
        (True, "events must be"),
        ([("step", "2015-01")], "is no event"),
        ([("shift", "2031-01")], "outside the data"),
        ([("shift", "2010-01")], "covers every value"),
        ([("shift", "soon")], "soon"),
        ([("outlier", "2015-06", "2015-01")], "ends before it starts"),
        ([("outlier", "2019-11", "2020-03")], "past the data"),
        ([("fading", "2015-01", "2015-06")], "no last time"),
        (["auto", "none"], "Leave one of them out"),
    ],
)
def test_refusals(sales, events, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.select(sales, events=events)


def test_a_backtest_leaves_an_event_out_until_it_has_happened():
    y = 50 + noise(60) + 20 * (np.arange(60) >= 55)
    medians = lw.backtest(lw.fit(y, (0, 0, 0), events=[("shift", 55)]), 1, origins=10).table["median"]
    assert list(medians) == pytest.approx([y[:end].mean() if end <= 55 else y[55:end].mean() for end in range(50, 60)])


@pytest.mark.parametrize("best", [False, True])
def test_saving_and_appending_keep_them(choice, best, tmp_path):
    model = choice.best if best else choice
    assert named(model) == [(pd.Timestamp("2012-07"), "outlier"), (pd.Timestamp("2015-11"), "shift")]
    model.save(tmp_path / "model.json")
    loaded = lw.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(loaded.events, model.events)
    ahead = model.forecast(6).median
    assert list(loaded.forecast(6).median) == pytest.approx(list(ahead))
    longer = loaded.append(ahead[:3])
    pd.testing.assert_frame_equal(longer.events, model.events)
    assert list(longer.forecast(3).median) == pytest.approx(list(ahead[3:]), abs=0.6)


def test_on_other_data_found_events_go_with_their_values(sales, choice):
    corrected = sales.copy()
    corrected.iloc[30] += 40
    assert named(choice.best.apply(corrected)) == named(choice)[1:]
    assert named(choice.best.apply(sales["2012":])) == named(choice)
    other = choice.best.apply(dated(monthly(seed=2) + 30, "2010-01", "MS"))
    assert named(other) == []
    assert list(other.forecast(6).median) == pytest.approx(list(choice.forecast(6).median), abs=3)


def test_every_page_names_them(sales, choice, cli, tmp_path):
    sales.rename_axis("month").rename("sales").to_csv(file := tmp_path / "sales.csv")
    page = cli("analyze", file, "--html", tmp_path / "report.html").out
    drawn = [text.get_text() for axes in lw.plot(choice.forecast(24)).axes for text in axes.texts]
    texts = page, (tmp_path / "report.html").read_text(), str(choice), str(choice.best), " ".join(drawn)
    for text in texts:
        assert "outlier at 2012-07" in text
        assert "shift at 2015-11" in text
    assert [each["kind"] for each in json.loads(cli("analyze", file, "--json").out)["events"]] == ["outlier", "shift"]
