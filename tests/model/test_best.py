"""The one model of a selection that is shown."""

import numpy as np
import pandas as pd
import pytest

import lagwise as lw
from lagwise._base.front import core_of
from lagwise.selection import ensemble


@pytest.mark.parametrize(
    ("process", "d"),
    [(lw.ARMA(), 0), (lw.ARMA(), 1), (lw.ARMA([0.9]), 0), (lw.ARMA(ma=[-0.5]), 1), (lw.ARMA([1.2, -0.6], [0.5]), 0)],
)
def test_it_is_mostly_the_true_order(process, d):
    draws = (process.simulate(500, seed=seed) for seed in range(12))
    orders = [lw.select(y.cumsum() if d else y).best.order for y in draws]
    assert orders.count((len(process.ar), d, len(process.ma))) >= 10


def test_it_overrules_the_unit_root_test_which_the_aicc_follows():
    draws = (lw.ARMA([0.9]).simulate(500, seed=seed) for seed in range(50))
    rejected = [y for y in draws if lw.kpss(y).p_value < 0.04][:8]
    assert [lw.select(y).best.order for y in rejected].count((1, 0, 0)) >= 6
    assert lw.select(rejected[0], criterion="aicc").best.order[1] == 1


def test_the_criterion_does_not_change_the_forecast():
    y = lw.example("sunspots")
    by_bic, by_aicc = (lw.select(y, criterion=each) for each in ("bic", "aicc"))
    assert by_bic.best.order
    pd.testing.assert_frame_equal(by_bic.forecast(5).table(), by_aicc.forecast(5).table())


def test_a_forecast_does_not_pay_for_it(monkeypatch):
    for name in ("picked", "best_model"):
        monkeypatch.setattr(ensemble, name, lambda *_: pytest.fail("the best model was sought"))
    for y in lw.example("sunspots"), lw.example("elnino")[:120], lw.ARMA([0.5]).simulate(60, seed=1):
        choice = lw.select(y)
        assert len(choice.forecast().table()) > 1
        assert choice.forecast(3).notes


def test_a_transform_needs_a_range_over_which_it_matters():
    logs = lw.ARMA([0.6]).simulate(1500, seed=2)
    assert lw.select(np.exp(0.3 * logs)).best.transform == "log"
    assert lw.select(np.exp(0.07 * logs)).best.transform is None


def test_a_leader_that_leaves_correlation_gives_way():
    choice = lw.select(lw.example("sunspots"), transform=0.5, events="none")
    assert any("has the lowest BIC, but leaves its residuals correlated" in note for note in choice.notes)
    assert "autocorrelation" not in core_of(choice.best.check()).examination.failures
