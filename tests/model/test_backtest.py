import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import lagwise as lw


@pytest.fixture
def monthly():
    values = lw.ARMA(ar=[0.6], mean=20).simulate(96, seed=1) + np.tile(np.arange(12.0), 8)
    return pd.Series(values, pd.date_range("2010-01-01", periods=96, freq="MS"))


def test_scores_match_a_loop_of_fits(monthly):
    options = {"order": (1, 0, 0), "seasonal": (0, 1, 0, 12)}
    result = lw.backtest(lw.fit(monthly, **options), 6, origins=3, level=0.8)
    errors, scaled, inside, naive = [], [], [], []
    for end in (78, 84, 90):
        past, actual = monthly.iloc[:end], monthly.iloc[end : end + 6]
        forecast = lw.fit(past, **options).forecast(6)
        errors += list(abs(forecast.median - actual))
        scaled += list(abs(forecast.median - actual) / past.diff(12).abs().mean())
        inside += list(actual.between(*forecast.interval(0.8)))
        naive += list(monthly.diff(12).abs().iloc[end : end + 6])
    assert (result.mae, result.mase, result.coverage) == pytest.approx([*map(np.mean, (errors, scaled, inside))])
    assert result.scores.loc["naive", "mae"] == pytest.approx(np.mean(naive))
    assert result.by_step["mae"].to_numpy() == pytest.approx(np.reshape(errors, (3, 6)).mean(axis=0))
    assert list(result.table.iloc[0][["origin", "time"]]) == [monthly.index[77], monthly.index[78]]
    assert "Naive (last season of 12)" in str(result)


@pytest.mark.parametrize(
    "run",
    [
        lambda y: lw.backtest(lw.fit(y, (1, 1, 1), transform="boxcox"), 4, origins=2),
        lambda y: lw.backtest(y, 4, origins=2),
        lambda y: lw.analyze(y.to_numpy(), (1, 0, 0), sinusoids="auto", horizon=4, origins=2).backtest,
    ],
    ids=["fit", "series", "sinusoids"],
)
def test_the_future_does_not_leak(monthly, run):
    changed = monthly.copy()
    changed.iloc[-4:] += [30, 0, 25, 40]
    first, second = run(monthly), run(changed)
    pd.testing.assert_frame_equal(first.table[["median", "lower", "upper"]], second.table[["median", "lower", "upper"]])
    assert second.mae > first.mae


def test_a_true_model_covers_its_level_and_so_does_a_true_naive_rule():
    walk = np.random.default_rng(0).standard_normal(900).cumsum()
    result = lw.backtest(lw.fit(walk, (0, 1, 0)), 1, origins=400, level=0.8)
    assert result.scores["coverage"].to_numpy() == pytest.approx(0.8, abs=0.06)
    assert "the same size as" in result.verdict


def test_gaps_are_not_scored_and_the_naive_rule_skips_them(monthly):
    monthly.iloc[[80, 94]] = np.nan
    result = lw.backtest(lw.fit(monthly, (1, 0, 0)), 6, origins=1)
    assert result.table["naive"].iloc[2] == monthly.iloc[68]
    assert result.mae == pytest.approx((result.table["actual"] - result.table["median"]).abs().dropna().mean())


def test_regressors_are_cut_with_the_series():
    x, e = np.random.default_rng(0).standard_normal((2, 80))
    result = lw.backtest(lw.fit(5 * x + 0.01 * e, (0, 0, 0), regressors={"x": x}), 3)
    assert result.mae < 0.02
    assert "as known" in result.notes[0]


def test_origins_that_cannot_be_fitted_are_reported():
    y = np.random.default_rng(0).standard_normal(14)
    result = lw.backtest(lw.fit(y, (3, 0, 3)), 2)
    assert result.origins == 4
    assert "2 of the 6 origins are left out" in result.notes[0]


def test_a_constant_series_has_no_mase():
    result = lw.backtest(lw.fit([0.1] * 30, (0, 0, 0)))
    assert (result.mae, result.coverage) == (0, 1)
    assert np.isnan(result.mase)
    assert "nan" not in str(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": 90}, "needs 103 values, and y spans 96"),
        ({"origins": 500}, "or fewer origins"),
        ({"origins": 0}, "origins must be"),
        ({"level": 95}, "Write 0.95"),
        ({"period": 0}, "period must be"),
        ({"window": 2}, "window must be"),
    ],
)
def test_bad_requests(monthly, options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.backtest(lw.fit(monthly, (1, 0, 0)), **options)


def test_the_quantiles_are_scored_by_their_pinball_loss(monthly):
    result = lw.backtest(lw.fit(monthly, (1, 0, 0)), 4, origins=2, period=1)
    own, naive = [], []
    for end in (88, 92):
        past, actual = monthly.iloc[:end], monthly.iloc[end : end + 4].to_numpy()
        forecast = lw.fit(past, (1, 0, 0)).forecast(4)
        spread = np.sqrt((past.diff() ** 2).mean() * np.arange(1, 5))
        for q in np.arange(1, 10) / 10:
            for losses, value in ((own, forecast.quantile(q)), (naive, norm.ppf(q, past.iloc[-1], spread))):
                losses.append(np.where(actual > value, q * (actual - value), (1 - q) * (value - actual)))
    expected = [2 * np.mean(losses) / monthly.iloc[88:].abs().mean() for losses in (own, naive)]
    assert result.scores["wql"].tolist() == pytest.approx(expected)
    assert result.by_step["wql"].iloc[0] == pytest.approx(2 * np.mean(own, axis=0)[0] / monthly.iloc[[88, 92]].mean())
    assert f"{result.wql:.3f}" in str(result)


def test_a_moving_window_estimates_from_its_steps_alone(monthly):
    whole, moving = (lw.backtest(monthly, 3, origins=2, window=window, max_order=1) for window in (None, 40))
    for end, (_, rows) in zip((90, 93), moving.table.groupby("origin"), strict=True):
        expected = lw.select(monthly.iloc[end - 40 : end], max_order=1).forecast(3)
        np.testing.assert_array_equal(rows["median"], expected.median)
    pd.testing.assert_series_equal(moving.scores.loc["naive"], whole.scores.loc["naive"])
    analysis = lw.analyze(monthly, max_order=1, horizon=3, origins=2, window=40)
    pd.testing.assert_frame_equal(analysis.backtest.table, moving.table)
    assert "from the last 40 steps" in str(moving)


@pytest.mark.parametrize(
    "model",
    [
        lambda y, x: lw.fit(y, (1, 0, 0), regressors=x),
        lambda y, x: lw.fit(y, (0, 1, 1), regressors=1 - x),
        lambda y, x: lw.select(y, regressors=x, max_order=1, period=1),
    ],
    ids=["fit", "differenced", "choice"],
)
def test_a_regressor_is_left_out_where_its_past_is_constant(model):
    random = np.random.default_rng(0)
    x = pd.DataFrame({"law": np.arange(120) >= 110, "price": random.normal(size=120)}, dtype=float)
    y = 20 + 9 * x.law + 2 * x.price + random.normal(0, 0.3, 120)
    result = lw.backtest(model(y, x), 3, origins=5)
    assert result.origins == 5
    assert "'law' at 2 of the 5 origins" in " ".join(result.notes)
    errors = (result.table["median"] - result.table["actual"]).abs()
    assert errors[result.table["origin"] != 107].max() < 1.5


def test_a_constant_regressor_stays_where_the_model_needs_it():
    y = 20 + np.random.default_rng(0).standard_normal(40)
    result = lw.backtest(lw.fit(y, (0, 0, 0), constant=False, regressors={"one": np.ones(40)}), 2)
    assert result.mae < 1


def test_the_options_of_select_are_for_a_series_only(monthly):
    with pytest.raises(lw.LagwiseError, match="transform cannot apply"):
        lw.backtest(lw.fit(monthly, (1, 0, 0)), transform="log")
