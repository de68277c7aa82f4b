"""Files that released versions wrote. Each must open for good, and give what it gave when it was saved."""

from pathlib import Path

import pytest

import lagwise as lw
from lagwise.jobs.loading import FORMATS

FOLDER = Path(__file__).with_name("stored")
FUTURE = {"price": [0, 1]}


def test_every_format_version_has_a_file():
    expected = {f"{form.kind}-{version + 1}.json" for form in FORMATS for version in range(form.version)}
    assert {path.name for path in FOLDER.iterdir()} == expected


def test_a_fit_of_version_1():
    fit = lw.load(FOLDER / "fit-1.json")
    assert (fit.order, fit.seasonal, fit.transform, fit.n) == ((2, 0, 1), (0, 1, 1, 4), "log", 58)
    assert fit.loglik == pytest.approx(142.835970)
    assert fit.coefficients.std_error["price"] == pytest.approx(0.00277654, rel=1e-5)
    last = fit.forecast(regressors=FUTURE).table().loc["2025-04-01"]
    assert last.tolist() == pytest.approx([75.390653, 75.370035, 71.993018, 78.90546])


def test_a_choice_of_version_1():
    choice = lw.load(FOLDER / "choice-1.json")
    assert (choice.best.order, choice.best.seasonal, len(choice.candidates)) == ((0, 0, 1), (0, 1, 1, 4), 34)
    last = choice.forecast(regressors=FUTURE).table().loc["2025-04-01"]
    assert last.tolist() == pytest.approx([74.140219, 74.139646, 70.808477, 77.477871])


def test_a_fit_of_version_2():
    """With closed Sundays, a gap, a lag, a category, holidays, a shift, GARCH and bounds."""
    fit = lw.load(FOLDER / "fit-2.json")
    assert (fit.order, fit.seasonal, fit.n) == ((1, 0, 0), (0, 1, 1, 6), 161)
    assert (fit.loglik, fit.events.effect[0]) == pytest.approx([-318.95519, 7.8199029])
    last = fit.forecast(regressors={"price": [0, 1], "sky": ["sun", "rain"]}).table().loc["2024-03-11"]
    assert last.tolist() == pytest.approx([57.459722, 57.461138, 53.829227, 61.093048], rel=1e-5)


def test_a_choice_of_version_2():
    """With events and trading days that were found, the smoothers and a changing variance."""
    choice = lw.load(FOLDER / "choice-2.json")
    assert (choice.best.order, choice.best.seasonal) == ((0, 1, 1), (0, 1, 1, 12))
    assert list(choice.events.kind) == ["outlier", "shift"]
    last = choice.forecast(3).table().loc["2024-03-01"]
    assert last.tolist() == pytest.approx([624.26138, 623.88675, 596.23071, 653.73377], rel=1e-5)


def test_a_baseline_of_version_1():
    baseline = lw.load(FOLDER / "baseline-1.json")
    assert (baseline.rate, baseline.modes[0].frequency) == pytest.approx((10240, 1002.787826))
    assert not lw.monitor(lw.ARMA([1.6, -0.96]).simulate(10_000, seed=2), baseline).alarms
    assert lw.monitor(lw.ARMA([1.4, -0.96]).simulate(10_000, seed=2), baseline).alarms


def test_a_baseline_of_version_1_scores_as_it_did():
    faulty = lw.ARMA([1.4, -0.96]).simulate(10_000, seed=2)[:3072]
    for offset in (0, 100):  # it does not watch the mean
        scores = lw.monitor(faulty + offset, FOLDER / "baseline-1.json").windows.score
        assert list(scores) == pytest.approx([3.733878143724, 5.205375476737, 5.224858441607], rel=1e-9)


def test_a_baseline_of_version_2():
    baseline = lw.load(FOLDER / "baseline-2.json")
    assert (baseline.rate, baseline.n_conditions) == (10240, 2)
    assert (baseline.modes[0].frequency, baseline.modes[0].frequency_error) == pytest.approx((1002.768700, 3.520816))
    healthy, faulty = (lw.ARMA([first, -0.96]).simulate(2560, seed=2) for first in (1.6, 1.4))
    scores = lw.monitor([healthy, faulty, healthy + 30], baseline).records.score
    assert list(scores) == pytest.approx([0.4677200, 3.2528573, 7.1472062])
