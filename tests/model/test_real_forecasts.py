"""Forecasts of series that are not clean and Gaussian: growth, counts, bounds, closed days and changing variance."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import public_data

import lagwise as lw


def monthly(values):
    return pd.Series(values, pd.date_range("2010-01-01", periods=len(values), freq="MS"), float)


def daily(values):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values)), float)


def routes(y, horizon, cli, tmp_path):
    """The forecast table by each way of asking for it."""
    frame = pd.DataFrame({"unique_id": "a", "ds": y.index, "y": y.to_numpy()})
    frame.to_csv(tmp_path / "y.csv", index=False)
    choice = lw.select(y)
    choice.save(tmp_path / "choice.json")
    tables = [
        choice.forecast(horizon).table(),
        lw.load(tmp_path / "choice.json").forecast(horizon).table(),
        lw.analyze(y, horizon=horizon).table,
        lw.forecast_many(frame, horizon, workers=1).forecasts,
        pd.read_csv(io.StringIO(cli("batch", tmp_path / "y.csv", "--horizon", horizon, "--workers", 1).out)),
    ]
    return [table[["mean", "median", "lower", "upper"]].to_numpy() for table in tables]


@pytest.mark.parametrize("wandering", [False, True])
@pytest.mark.parametrize("rate", [0.01, 0.02, 0.05])
def test_steady_growth_compounds(rate, wandering):
    random, held, errors = np.random.default_rng(1), 0, []
    for _ in range(40):
        noise = random.normal(0, 0.02, 124)
        y = 100 * (1 + rate) ** np.arange(124) * np.exp(noise.cumsum() if wandering else noise)
        last = lw.select(monthly(y[:100])).forecast(24).table().iloc[-1]
        held += last["lower"] <= y[-1] <= last["upper"]
        errors.append(np.log(last["median"] / y[-1]))
    assert held >= 35
    assert abs(np.mean(errors)) < (0.15 if wandering else 0.03)  # a wandering series leaves doubt, and is damped


def test_damped_growth_gets_a_note_and_the_interval_admits_the_rest():
    y = 100 * np.exp(np.random.default_rng(3).normal(0.03, 0.04, 40).cumsum())
    forecast = lw.select(y, period=1).forecast(20)
    compounded = lw.fit(y, (0, 1, 0), constant=True, transform="log").forecast(20).median[-1]
    assert forecast.median[-1] < 0.95 * compounded < forecast.interval()[1][-1] / 1.2
    assert "The growth is damped" in " ".join(forecast.notes)


@pytest.mark.parametrize("events", [{}, {"events": "none"}])
def test_two_odd_values_start_no_explosion(events):
    assert 10 <= lw.select(monthly([0] * 55 + [3, 20]), **events).forecast(12).median.iloc[-1] < 100
    random = np.random.default_rng(2)
    for level, ending in (10, [30, 200]), (1, [5, 40]), (100, [150, 400]), (1000, [600, 10]), (-5, [-40, -300]):
        for size in (20, 55, 200):
            y = monthly([*random.normal(level, abs(level) / 30, size), *ending])
            median = lw.select(y, **events).forecast(12).median.iloc[-1]
            assert abs(median - level) < 2 * abs(ending[-1] - level), (level, size)


@pytest.mark.parametrize("make", [lw.select, lambda y: lw.fit(y, (0, 0, 0))], ids=["select", "fit"])
def test_small_counts_are_whole_numbers_from_zero(make):
    from scipy.stats import poisson

    y = monthly(np.random.default_rng(3).poisson(0.4, 600))
    forecast = make(y).forecast(6)
    paths = forecast.paths(20_000, seed=1)
    assert paths.min() == 0
    assert (paths % 1 == 0).all()
    for level in (0.025, 0.5, 0.8, 0.975):
        assert (forecast.quantile(level) == poisson.ppf(level, 0.4)).all()
    np.testing.assert_allclose(paths.mean(axis=0), forecast.mean, atol=0.015)
    np.testing.assert_allclose(forecast.mean, 0.4, atol=0.06)


@pytest.mark.parametrize("size", [100, 37.5])
def test_lumpy_demand_keeps_its_zeros_and_its_sizes(size):
    random = np.random.default_rng(4)
    y = (random.random(300) < 0.25) * np.round(size * random.gamma(9, 1 / 9, 300), 0 if size == 100 else 2)
    paths = lw.select(y, period=1).forecast(4).paths(5000, seed=1)
    assert (paths == 0).mean() == pytest.approx(0.75, abs=0.08)
    assert paths[paths > 0].mean() == pytest.approx(size, rel=0.25)


def test_falling_counts_are_never_negative_on_any_route(cli, tmp_path):
    y = monthly(np.round(np.linspace(1000, 100, 36) + np.random.default_rng(5).normal(0, 5, 36)))
    first, *others = routes(y, 12, cli, tmp_path)
    assert first.min() == first[-1, 1] == 0
    for other in others:
        np.testing.assert_allclose(other, first)
    assert lw.fit(y, (0, 1, 0), constant=True).forecast(12).paths(100, seed=1).min() == 0
    assert "cut at 0" in " ".join(lw.select(y).forecast(12).notes)
    for lifted in ({"bounds": (-np.inf, None)}, {"counts": False}):
        assert lw.select(y, **lifted).forecast(12).median.iloc[-1] < -100


def test_zero_is_a_floor_only_where_the_data_show_it():
    random = np.random.default_rng(6)
    cooling = lw.select(np.linspace(25, 3, 40) + random.normal(0, 0.3, 40), period=1).forecast(20)
    assert cooling.median[-1] < 0
    assert "bounds=(0, None)" in " ".join(cooling.notes)
    sales = lw.fit(random.gamma(1.5, 10, 200), (1, 0, 0)).forecast(3)
    assert sales.quantile(0.001).min() == 0
    assert "Zero is the floor" in " ".join(sales.notes)


def test_a_day_that_is_always_closed_is_forecast_zero(cli, tmp_path):
    y = daily(np.random.default_rng(7).normal(500, 50, 140))
    y[y.index.day_of_week == 6] = 0
    for table in routes(y, 14, cli, tmp_path):
        assert (table[6::7] == 0).all()
        opened = np.delete(table, np.s_[6::7], axis=0)
        np.testing.assert_allclose(opened[:, 1:].mean(axis=0), [500, 402, 598], atol=25)
    assert not lw.select(y, transform=0.5).forecast(14).table().iloc[6::7].any(axis=None)
    assert not lw.select(y).forecast(14).paths(50, seed=1)[:, 6::7].any()
    assert not lw.fit(y, (0, 0, 0), seasonal=(0, 1, 1, 7)).forecast(14).table().iloc[6::7].any(axis=None)


def test_chance_runs_of_zeros_are_not_closed_days():
    random = np.random.default_rng(8)
    for _ in range(20):
        assert lw.select(daily(random.poisson(0.3, 100))).forecast(7).quantile(0.999).min() > 0


def test_bounds_hold_for_every_part_of_the_distribution():
    y = monthly(100 / (1 + np.exp(-(np.arange(48) - 30) / 5.9)) + np.random.default_rng(9).normal(0, 0.1, 48) + 0.01)
    forecast = lw.select(y, bounds=(0, 100)).forecast(24)
    paths = forecast.paths(20_000, seed=1)
    assert forecast.table().max(axis=None) == paths.max() == 100
    np.testing.assert_allclose(paths.mean(axis=0), forecast.mean, rtol=0.005)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bounds": (5, 1)}, "5 is not below 1"),
        ({"bounds": 100}, r"bounds must be \(lowest, highest\)"),
        ({"bounds": (0, "x")}, "A bound must be a finite number"),
        ({"bounds": (0, 10)}, "19 values of y lie outside, the first 11 at position 11"),
        ({"variance": "egarch"}, "variance must be one of 'auto', 'steady', 'garch'"),
        ({"counts": "no"}, "counts must be True or False"),
    ],
)
def test_bad_options_get_clear_errors(options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.select(np.arange(30.0), **options)


def test_an_epidemic_that_has_ebbed_gets_an_interval_of_its_present_size():
    source = public_data("covid/time_series_covid19_confirmed_global.csv")
    y = lw.read(source, series="Ghana", cumulative=True, end="2022-05-01")
    table = lw.select(y).forecast(14).table()
    assert y[-7:].max() / 2 < table.upper.iloc[0] < 100
    assert table.upper.max() < 200


def test_corrections_do_not_stop_a_series_from_being_counts():
    random = np.random.default_rng(10)
    y = random.poisson(np.exp(3 + 2.5 * np.sin(np.arange(300) / 25))).astype(float)
    y[[100, 200]] = -4, -15
    analysis = lw.analyze(y, period=1)
    assert analysis.counts
    assert analysis.forecast.quantile(0.001).min() >= 0
    assert analysis.choice.candidates.query("transform == 'boxcox'").weight.sum() > 0.5


def test_box_cox_takes_four_small_values():
    assert lw.select([0.007, 0.005, 0.009, 0.006], transform="boxcox").forecast(3).median == pytest.approx(
        0.007, abs=0.001
    )


def test_the_past_has_one_step_intervals():
    y = monthly(50 + lw.ARMA([0.6]).simulate(1000, seed=11))
    fit = lw.fit(y, (1, 0, 0))
    past = fit.one_step(0.8)
    np.testing.assert_allclose(past["median"], fit.fitted)
    np.testing.assert_allclose((past.upper - past.lower)[1:], 2 * 1.28155 * fit.sigma2**0.5, rtol=1e-5)
    past = lw.select(y).one_step(0.8).dropna()
    assert past.actual.between(past.lower, past.upper).mean() == pytest.approx(0.8, abs=0.03)


def test_totals_have_the_variance_of_the_sums():
    fit = lw.fit(daily(lw.ARMA([0.7], mean=30).simulate(500, seed=12)), (1, 0, 0))
    forecast = fit.forecast(16, parameter_uncertainty=False)
    weeks, sums = forecast.totals(7), np.cumsum(fit.process.psi(13))
    spreads = np.sqrt(
        fit.sigma2 * np.array([sums[:7] @ sums[:7], sums[:7] @ sums[:7] + ((sums[7:] - sums[:7]) ** 2).sum()])
    )
    np.testing.assert_allclose(weeks.mean, forecast.mean.to_numpy()[:14].reshape(2, 7).sum(axis=1))
    np.testing.assert_allclose((weeks.interval()[1] - weeks.median) / spreads, 1.96, rtol=0.04)
    assert weeks.table().index.equals(forecast.table().index[[0, 7]])
    assert weeks.paths(3, seed=1).shape == (3, 2)
    assert "leaves out the last 2 steps" in weeks.notes[-1]
    with pytest.raises(lw.LagwiseError, match="A total of 30 steps needs a horizon of 30 or more, not 16"):
        forecast.totals(30)


def test_the_command_gives_totals_bounds_and_their_figure(cli, tmp_path):
    options = ["--order", "1,0,0", "--totals", "12", "--horizon", "24", "--bounds", "0,none", "--output", "-", "--plot"]
    outcome = cli("analyze", "example:elnino", *options, tmp_path / "totals.png")
    table, years = pd.read_csv(io.StringIO(outcome.out)), lw.example("elnino").resample("YS").sum()
    assert table.time.tolist() == ["2011-01-01", "2012-01-01"]
    assert table["median"].between(years.min(), years.max()).all()
    assert (tmp_path / "totals.png").stat().st_size > 10_000


def test_a_series_that_barely_grows_gets_no_note_on_damping():
    assert "damped" not in " ".join(lw.select(lw.example("elnino")).forecast(12).notes)


def test_large_intermittent_counts_take_every_whole_number():
    random = np.random.default_rng(3)
    y = random.negative_binomial(2, 0.005, 200) * (random.random(200) < 0.5)
    paths = lw.select(y).forecast(3).paths(2000, seed=1)
    assert (paths == np.rint(paths)).all()
    assert len(np.unique(paths[paths > 0] % 60)) == 60


def test_reports_that_have_stopped_leave_a_finite_forecast():
    y = np.append(np.random.default_rng(4).poisson(4000, 60), np.zeros(14))
    table = lw.select(y, events=[("shift", 60)]).forecast(4).table()
    assert np.isfinite(table.to_numpy()).all()
    assert table["median"].max() < 100


def test_a_root_says_that_it_takes_corrections_for_zero():
    y = np.random.default_rng(0).poisson(200, 100)
    y[50] = -4
    assert "The transform takes 1 negative count for 0." in lw.fit(y, (1, 0, 0), transform=0.5).notes


def test_missing_reports_are_not_intermittent_demand():
    random = np.random.default_rng(6)
    totals = random.poisson(50, 200).cumsum()
    reported = np.maximum.accumulate(np.where(np.r_[True, True, random.random(197) < 0.5, True], totals, 0))
    lower, upper = lw.fit(np.diff(reported), (0, 0, 0), backlog=True).forecast(3).interval()
    assert lower == pytest.approx(50 - 1.96 * 50**0.5, abs=3)
    assert upper == pytest.approx(50 + 1.96 * 50**0.5, abs=3)
