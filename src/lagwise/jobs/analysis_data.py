"""An analysis as plain data, for JSON. A key that has been released is kept for good."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from lagwise._base.front import core_of
from lagwise._base.series import place
from lagwise.arima.effects import effects
from lagwise.process.overview import form_data, mode_data, process_data
from lagwise.timeline.axis import frequency_name
from lagwise.timeline.labels import labels

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.arima.model import Arima
    from lagwise.fronts.backtest import Backtest
    from lagwise.fronts.fit import Fit
    from lagwise.jobs.analysis import Analysis


def analysis_data(analysis: Analysis) -> dict[str, Any]:
    """Nothing here grows with the length of the series."""
    fit, check, choice, table = analysis.model, analysis.check, analysis.choice, analysis.table
    series = core_of(fit).data.series
    return {
        "name": series.name,
        "n": fit.n,
        "missing": len(series.values) - fit.n,
        "start": place(series, 0),
        "end": place(series, len(series.values) - 1),
        "frequency": frequency_name(series),
        "counts": analysis.counts,
        "model": _model(fit),
        "choice": choice and {"periods": choice.periods, "candidates": _records(choice.candidates)},
        "sinusoids": [{"period": each.period, **asdict(each)} for each in analysis.sinusoids],
        **_effects(core_of(fit)),
        "acf": _acf(analysis),
        "volatility": fit.volatility
        and {name: getattr(fit.volatility, name) for name in ("omega", "alpha", "beta", "dof")},
        "check": {
            "passed": check.passed,
            "verdict": check.verdict,
            "findings": [asdict(finding) for finding in check.findings],
            "outliers": [asdict(outlier) for outlier in check.outliers],
        },
        "forecast": {
            "time": labels(table.index),
            **{name: table[name].to_numpy() for name in ("mean", "median", "lower", "upper")},
            "level": analysis.level,
            "totals": core_of(analysis.forecast).stride if analysis.forecast else 1,
            "notes": analysis.forecast_notes,
        },
        "backtest": analysis.backtest and _backtest(analysis.backtest),
        "notes": analysis.notes,
    }


def _model(fit: Fit) -> dict[str, Any]:
    return {
        "label": fit.label,
        "order": fit.order,
        "seasonal": fit.seasonal,
        "transform": fit.transform,
        "equation": fit.equation,
        **process_data(fit.process),
        **{name: getattr(fit, name) for name in ("sigma2", "loglik", "aic", "aicc", "bic", "converged")},
        "coefficients": [row._asdict() for row in core_of(fit).rows],
    }


def _effects(fit: Arima) -> dict[str, Any]:
    """On the model's scale, with a row for each term, as in `Fit.events`."""
    found = effects(fit)
    return {
        "events": [
            {"time": each.event.time, "kind": each.kind, "effect": each.effect, "std_error": each.std_error}
            for each in found
            if each.event
        ],
        "effects": [
            {"name": each.name, "kind": each.kind, "effect": each.effect, "std_error": each.std_error}
            for each in found
            if not each.event
        ],
    }


def _acf(analysis: Analysis) -> dict[str, Any]:
    """The lists are empty if the series has no noise to correlate."""
    check, formula = analysis.check, analysis.formula
    lags = 0 if check.acf is None else len(check.acf)
    return {
        "sample": [] if check.acf is None else check.acf.values,
        "model": check.model_acf[:lags],
        "model_band": check.model_band[:lags],
        "closed_form": formula and form_data(formula),
        "modes": [mode_data(mode) for mode in formula.modes] if formula else [],
    }


def _backtest(backtest: Backtest) -> dict[str, Any]:
    return {
        **{name: getattr(backtest, name) for name in ("origins", "horizon", "level", "period", "window")},
        **{str(name): row.to_dict() for name, row in backtest.scores.iterrows()},
        "by_step": _records(backtest.by_step.reset_index()),
        "verdict": backtest.verdict,
        "notes": backtest.notes,
    }


def _records(table: pd.DataFrame) -> list[Any]:
    return table.to_dict("records")
