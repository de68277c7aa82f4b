"""Many series as a planner has them: several ids, regressors and their future, ragged ends, and backtests."""

import inspect

import numpy as np
import pandas as pd
import polars as pl
import pytest
from panels import NUMBERS, SHOPS, assert_same, panel, shops, tables_of

import lagwise as lw
from lagwise.adapters import StatsForecastModel

IDS = ["store", "item"]
PAST, FUTURE = shops()


@pytest.fixture(scope="module")
def result():
    return lw.forecast_many(PAST, future=FUTURE, **SHOPS)


@pytest.fixture(scope="module")
def backtests():
    return lw.backtest_many(PAST, 3, origins=2, window=25, **SHOPS)


def rows_of(table, store, item):
    return table[(table.store == store) & (table.item == item)]


def alone(store, item):
    """The series, and the regressors that vary in it."""
    rows = rows_of(PAST, store, item).set_index("ds")
    return rows.y, rows[["price", "promo"] if rows.promo.any() else ["price"]]


@pytest.mark.parametrize("taker", [lw.forecast_many, lw.backtest_many, lw.backtest, StatsForecastModel])
def test_every_option_of_select_is_taken_with_its_default(taker):
    own = inspect.signature(taker).parameters
    wanted = {name: each.default for name, each in inspect.signature(lw.select).parameters.items()}
    del wanted["y"], wanted["regressors"]
    assert {name: own[name].default for name in wanted if name in own} == wanted


def test_each_series_gets_what_it_gets_alone(result):
    assert result.models[IDS].to_numpy().tolist() == [[2, "jam"], [2, "tea"], [10, "jam"], [10, "tea"]]
    assert result.models.left_out.tolist() == ["", "promo", "", ""]
    assert "left out where it was constant" in result.notes[0]
    for store, item in result.models[IDS].to_numpy():
        y, regressors = alone(store, item)
        choice = lw.select(y, regressors=regressors, max_order=1, period=1)
        expected = choice.forecast(6, regressors=rows_of(FUTURE, store, item).set_index("ds")).table()
        found = rows_of(result.forecasts, store, item)
        np.testing.assert_array_equal(found[NUMBERS], expected)
        assert list(found.ds) == list(expected.index)


def test_the_future_may_come_in_any_form(result):
    stray = FUTURE.head(1).assign(item="rye")
    text = pd.concat([FUTURE, stray, PAST]).sample(frac=1, random_state=0).astype({"ds": str, "store": float})
    for future in (text, pl.from_pandas(FUTURE), FUTURE.set_index(["store", "ds"])):
        assert_same(lw.forecast_many(PAST, future=future, **SHOPS), result)
    assert_same(lw.forecast_many(pd.concat([FUTURE, PAST]), **SHOPS), result)


def test_polars_gives_the_same(result, backtests):
    past, future = (pl.from_pandas(table).cast({"ds": pl.Date, "item": pl.Categorical}) for table in (PAST, FUTURE))
    forecast = lw.forecast_many(past, future=future.reverse(), **SHOPS)
    for found, expected in ((forecast, result), (lw.backtest_many(past, 3, origins=2, window=25, **SHOPS), backtests)):
        assert found.forecasts.schema["ds"] == found.forecasts.schema.get("cutoff", pl.Date) == pl.Date
        for name in tables_of(expected):
            table = getattr(found, name).cast({"item": pl.String})  # polars 1 sorts categories as they first came
            table = table.sort("store", "item", maintain_order=True).to_pandas()
            pd.testing.assert_frame_equal(table, getattr(expected, name), check_exact=True, check_dtype=False)


def test_series_share_a_future_that_lacks_their_ids():
    plan = pd.DataFrame({"ds": pd.date_range("2024-02-01", periods=20), "price": 4.0, "promo": 1.0})
    each = plan.merge(PAST[IDS].drop_duplicates(), how="cross")
    expected = lw.forecast_many(PAST, 2, future=each, **SHOPS)
    for future in (plan, each.drop(columns="item").drop_duplicates()):
        assert_same(lw.forecast_many(PAST, 2, future=future, **SHOPS), expected)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda future: future.iloc[6:], "There is no future row for 2024-02-10, nor any other with these ids"),
        (lambda future: future.drop(index=2), "There is no future row for 2024-02-12, step 3"),
        (lambda future: future.assign(price=future.price.mask(future.index == 1)), "'price' is missing for 2024-02-11"),
        (lambda future: pd.concat([future, future.head(1)]), "more than one row for 2024-02-10"),
    ],
)
def test_a_series_without_its_future_fails_alone(result, spoil, words):
    found = lw.forecast_many(PAST, 6, future=spoil(FUTURE), **SHOPS)
    assert found.failures[IDS].to_numpy().tolist() == [[2, "tea"]]
    assert words in found.failures.reason[0]
    assert "2 / tea: " in str(found)
    np.testing.assert_array_equal(found.forecasts, result.forecasts.query("store != 2 or item != 'tea'"))


def test_regressors_follow_their_rows_through_gaps():
    rows = rows_of(PAST, 2, "jam").drop(index=[45, 46, 60]).iloc[::-1]
    found = lw.forecast_many(rows, future=FUTURE, **SHOPS)
    dated = rows.set_index("ds")
    choice = lw.select(dated.y, regressors=dated[["price", "promo"]], max_order=1, period=1)
    expected = choice.forecast(6, regressors=rows_of(FUTURE, 2, "jam").set_index("ds")).table()
    np.testing.assert_array_equal(found.forecasts[NUMBERS], expected)


def test_a_regressor_that_repeats_another_is_left_out(result):
    past, future = (table.assign(cents=100 * table.price + 3) for table in (PAST, FUTURE))
    found = lw.forecast_many(past, future=future, **SHOPS | {"regressors": ["price", "promo", "cents"]})
    assert found.models.left_out.tolist() == ["cents", "promo, cents", "cents", "cents"]
    pd.testing.assert_frame_equal(found.forecasts, result.forecasts)


def test_ragged_series_are_forecast_to_a_common_date():
    frame = panel(4)
    found = lw.forecast_many(frame, until="2017-09")
    assert found.forecasts.groupby("unique_id").size().tolist() == [3, 2, 1]
    assert set(found.forecasts.groupby("unique_id").ds.max()) == {pd.Timestamp("2017-09-01")}
    assert "runs to 2017-09, so no step is left" in found.failures.reason[0]
    assert lw.forecast_many(frame, 2, until="2017-09").forecasts.groupby("unique_id").size().tolist() == [2, 2, 1]


@pytest.mark.parametrize(
    ("times", "until", "last"),
    [
        (pd.date_range("2024-01-01", periods=20), "2024-02", pd.Timestamp("2024-02-29")),
        (pd.date_range("2024-01-01", periods=20, freq="W"), pd.Timestamp("2024-06-05"), pd.Timestamp("2024-06-02")),
        (pd.period_range("2015Q1", periods=20, freq="Q"), "2021", pd.Period("2021Q4")),
        (range(1900, 2000, 5), 2010, 2010),
        (range(1900, 2000, 5), 2013, 2010),
        (pd.date_range("2020-01-31", periods=20, freq="ME"), "2021-12", pd.Timestamp("2021-12-31")),
    ],
)
def test_until_takes_any_time(times, until, last):
    frame = pd.DataFrame({"unique_id": 1, "ds": times, "y": PAST.y[:20].to_numpy()})
    assert lw.forecast_many(frame, until=until, max_order=0).forecasts.ds.iloc[-1] == last


def eventful(times):
    """One series has a typo, one a shift, and the last, which starts later, nothing."""
    values = 50 + np.random.default_rng(4).normal(size=(3, 60))
    values[0, 30] += 40
    values[1, 40:] += 20
    frame = pd.DataFrame({"unique_id": np.repeat(list("abc"), 60), "ds": np.tile(times, 3), "y": values.ravel()})
    return frame.drop(range(120, 155))


@pytest.mark.parametrize("times", [pd.date_range("2020-01-01", periods=60, freq="MS"), np.arange(1950, 2010)])
@pytest.mark.parametrize("named", [False, True])
def test_the_events_are_those_of_each_series_alone(times, named):
    frame, events = eventful(times), [("outlier", times[30]), "auto"] if named else None
    found = lw.forecast_many(frame, 3, events=events)
    assert found.events.iloc[[0, -1], :3].to_numpy().tolist() == [
        ["a", times[30], "outlier"],
        ["b", times[40], "shift"],
    ]
    assert "events are modelled in 2 series" in found.notes[0]
    tested = lw.backtest_many(frame, 3, origins=2, window=40, events=events)
    pd.testing.assert_frame_equal(tested.events, found.events)
    for name, rows in frame.groupby("unique_id"):
        y, own = rows.set_index("ds").y, None if name == "c" else events  # which lie before that one's start
        choice, past = lw.select(y, events=own), lw.backtest(y, 3, origins=2, window=40, events=own)
        assert (
            found.events.query("unique_id == @name").iloc[:, 1:].to_numpy().tolist()
            == choice.events.to_numpy().tolist()
        )
        np.testing.assert_array_equal(found.forecasts.query("unique_id == @name")[NUMBERS], choice.forecast(3).table())
        np.testing.assert_array_equal(tested.forecasts.query("unique_id == @name")["median"], past.table["median"])


def test_a_lagged_regressor_needs_no_future_and_is_backtested_as_it_is_alone():
    options = SHOPS | {"regressors": ["price"], "regressor_lags": {"price": [2, 3]}}
    found, tested = lw.forecast_many(PAST, **options), lw.backtest_many(PAST, 3, origins=2, **options)
    y, regressors = alone(2, "tea")
    choice = lw.select(y, regressors=regressors, regressor_lags={"price": [2, 3]}, max_order=1, period=1)
    np.testing.assert_array_equal(rows_of(found.forecasts, 2, "tea")[NUMBERS], choice.forecast().table())
    assert rows_of(tested.scores, 2, "tea").mase.item() == lw.backtest(choice, 3, origins=2).mase
    with pytest.raises(lw.LagwiseError, match="regressor_lags is for"):
        lw.forecast_many(PAST, **options | {"regressor_lags": {"cost": 1}})


def test_a_regressor_that_a_series_never_has_is_left_out_there(result):
    past, future = (
        each.assign(promo=each.promo.where((each.store != 2) | (each.item != "tea"))) for each in (PAST, FUTURE)
    )
    assert_same(lw.forecast_many(past, future=future, **SHOPS), result)


def test_categories_may_repeat_another_regressor_or_be_new():
    past, future = (each.assign(deal=np.where(each.promo, "cut", "base")) for each in (PAST, FUTURE))
    future.loc[future.index[-1], "deal"] = "free"
    found = lw.forecast_many(past, future=future, **SHOPS | {"regressors": ["deal", "price", "promo"]})
    assert all("promo" in each for each in found.models.left_out)
    assert "counts as its first category, in 1 series" in found.notes[1]


def test_a_step_whose_regressor_is_missing_gets_no_past_forecast():
    past = PAST.assign(price=PAST.price.where(PAST.ds != "2024-02-05"))
    found = lw.backtest_many(past, 3, origins=2, **SHOPS)
    assert found.forecasts["median"].isna().tolist() == (found.forecasts.ds == "2024-02-05").tolist()
    assert found.overall.notna().all(axis=None)
    assert any("regressor is missing count as gaps, in 4 series" in note for note in found.notes)


def test_a_regressor_that_is_constant_in_a_window_is_left_out_there():
    random = np.random.default_rng(5)
    y, early = random.normal(size=120), np.append(random.normal(size=60), np.zeros(60))
    for dummy, window in ((np.arange(120) >= 110, None), (early, 30)):
        found = lw.backtest(y + 3 * dummy, 3, origins=8, window=window, regressors={"x": dummy}, max_order=1)
        plain = lw.backtest(y + 3 * dummy, 3, origins=8, window=window, max_order=1)
        assert found.origins == 8
        np.testing.assert_array_equal(found.table["median"][:9], plain.table["median"][:9])


def test_several_levels_and_totals():
    frame = panel(1)
    found = lw.forecast_many(frame, 7, level=[0.95, 0.8], totals=3)
    expected = lw.select(frame.set_index("ds").y).forecast(7).totals(3)
    assert found.level == (0.8, 0.95)
    assert list(found.forecasts.ds) == list(expected.table().index)
    for name, level in (("80", 0.8), ("95", 0.95)):
        columns = ["mean", "median", f"lower_{name}", f"upper_{name}"]
        np.testing.assert_array_equal(found.forecasts[columns], expected.table(level))


def test_each_series_gets_the_backtest_that_it_gets_alone(backtests):
    assert list(backtests.forecasts) == [*IDS, "ds", "cutoff", "step", "y", *NUMBERS, "naive"]
    for store, item in backtests.scores[IDS].to_numpy():
        y, regressors = alone(store, item)
        expected = lw.backtest(y, 3, origins=2, window=25, regressors=regressors, max_order=1, period=1)
        rows = rows_of(backtests.forecasts, store, item).rename(
            columns={"cutoff": "origin", "ds": "time", "y": "actual"}
        )
        pd.testing.assert_frame_equal(
            rows[expected.table.columns].reset_index(drop=True), expected.table, check_exact=True
        )
        assert rows_of(backtests.scores, store, item).iloc[0, 2:].tolist() == [2, *expected.scores.to_numpy().ravel()]


def test_the_overall_scores(backtests):
    scores, sizes = backtests.scores, backtests.forecasts.groupby(IDS).y.sum()
    for row, prefix in (("model", ""), ("naive", "naive_")):
        means = [scores[prefix + name].mean() for name in ("mae", "mase", "coverage")]
        pooled = np.average(scores[prefix + "wql"], weights=sizes)
        assert backtests.overall.loc[row].tolist() == pytest.approx([*means, pooled])
    assert "smaller than the naive forecast's in 4 of 4 series" in " ".join(str(backtests).split())


def test_a_backtest_of_short_and_constant_series_with_two_levels():
    frame = pd.concat([panel(1), panel(1, 5).assign(unique_id="short"), panel(1).assign(unique_id="flat", y=0.0)])
    found = lw.backtest_many(frame, 4, origins=2, level=[0.5, 0.99])
    assert "needs 9 values" in found.failures.reason[0]
    assert found.overall.mase["model"] == found.scores.mase[1]
    rows = found.forecasts.query("unique_id == 's0000'")
    assert found.scores.coverage_50[1] == rows.y.between(rows.lower_50, rows.upper_50).mean()
    assert "MASE leaves out 1 series" in found.notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"id_column": []}, "empty list"),
        ({"id_column": ["store", "shelf"]}, "no column 'shelf'"),
        ({"regressors": ["cost"]}, "no column 'cost'.*regressors="),
        ({"regressors": ["y"]}, "must name different columns"),
        ({"regressors": PAST[["price"]]}, "regressors names columns"),
        ({"regressors": None}, "none are named"),
        ({"future": FUTURE.drop(columns="promo")}, "future table has no column 'promo'"),
        ({"future": FUTURE.assign(ds=1)}, "Give both the same type"),
        ({"future": FUTURE.assign(ds="soon")}, "The time 'soon' is not a date"),
        ({"future": [1, 2]}, "future must be a table"),
        ({"level": []}, "empty list"),
        ({"level": [80, 95]}, "Write 0.8"),
        ({"totals": 0}, "totals must be"),
        ({"horizon": 3, "totals": 7}, "totals"),
        ({"until": "soon"}, "until must be"),
    ],
)
def test_bad_calls_are_refused(options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.forecast_many(PAST, **SHOPS | {"future": FUTURE} | options)
