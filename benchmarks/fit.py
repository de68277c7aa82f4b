"""The fitter against its peers, on one core, Python's overhead included: python benchmarks/fit.py [--seed N]

Each peer gets the series already differenced, and runs in the fastest of its exact-likelihood settings. Every answer is
scored by the same likelihood. A miss is more than 0.01 below the best of all peers and 300 of our starts.
"""

import common  # isort: skip

import argparse
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import numpy as np
import pmdarima_rs
import rustima
import statsforecast.arima
from statsmodels.tsa.statespace.sarimax import SARIMAX
from suite import Case, airline, long, suite

import lagwise as lw

R_ARIMA = """function(row) {
    seasonal <- list(order = c(row[3], 0, row[4]), period = row[5])
    coef(arima(row[-(1:5)], c(row[1], 0, row[2]), seasonal, include.mean = FALSE, method = "%s"))
}"""


def by_rustima(case: Case, **setting: object) -> Sequence[float]:
    return rustima.sarimax_fit(case.y, case.order, case.seasonal or (0, 0, 0, 0), **setting)["params"]


def by_pmdarima(case: Case, **setting: object) -> Sequence[float]:
    model = pmdarima_rs.ARIMA(case.order, case.seasonal or (0, 0, 0, 0), with_intercept=False, **setting)
    return model.fit(case.y, parallel=False).params()


def by_statsforecast(case: Case, method: str) -> Sequence[float]:
    *order, period = case.seasonal or (0, 0, 0, 1)
    seasonal = {"order": tuple(order), "period": period}
    return list(
        statsforecast.arima.arima(case.y, case.order, seasonal, include_mean=False, method=method)["coef"].values()
    )


def by_statsmodels(case: Case, **setting: object) -> Sequence[float]:
    model = SARIMAX(case.y, order=case.order, seasonal_order=case.seasonal or (0, 0, 0, 0), **setting)
    return model.fit(disp=False, return_params=True)


def timed(fitter: Callable[..., Sequence[float]], cases: Sequence[Case], **setting: object) -> tuple[float, list]:
    answers = []
    began = time.process_time()
    for case in cases:
        try:
            answers.append(fitter(case, **setting))
        except Exception:  # a peer's crash is a miss
            answers.append([np.nan])
    return time.process_time() - began, answers


def by_r(cases: Sequence[Case], method: str) -> tuple[float, list]:
    rows = (
        [case.order[0], case.order[2], *np.take(case.seasonal or (0, 0, 0, 1), [0, 2, 3]), *case.y] for case in cases
    )
    return common.in_r(R_ARIMA % method, rows)


SCALES = [{"concentrate_scale": each} for each in (True, False)]
METHODS = [{"method": each} for each in ("ML", "CSS-ML")]
PEERS = {
    "rustima": (
        partial(timed, by_rustima),
        [scale | {"method": each} for scale, each in product(SCALES, (None, "lbfgsb", "bfgs"))],
    ),
    "pmdarima-rs": (partial(timed, by_pmdarima), SCALES),
    "statsforecast": (partial(timed, by_statsforecast), METHODS),
    "statsmodels": (partial(timed, by_statsmodels), SCALES),
} | ({"R": (by_r, METHODS)} if common.HAS_R else {})


def differenced(case: Case) -> Case:
    if not case.seasonal:
        return case
    seasonal_p, _, seasonal_q, period = case.seasonal
    y = np.diff(case.y)
    return Case(y[period:] - y[:-period], (case.order[0], 0, case.order[2]), (seasonal_p, 0, seasonal_q, period))


def ours(case: Case, **options: object) -> lw.Fit:
    return lw.fit(case.y, case.order, seasonal=case.seasonal, constant=False, **options)


def loglik(case: Case, names: Sequence[str], answer: Sequence[float]) -> float:
    try:
        return ours(case, fixed=dict(zip(names, answer[: len(names)], strict=True))).loglik
    except ValueError:
        return -np.inf


def compare(title: str, cases: Sequence[Case], pilot: Sequence[Case]) -> None:
    plain, names = [differenced(case) for case in cases], [ours(case, starts=1).coefficients.index for case in cases]
    rows = {}
    for peer, (run, settings) in PEERS.items():
        trials = [(run([differenced(case) for case in pilot], **setting), setting) for setting in settings]
        working = [
            (spent, setting)
            for (spent, answers), setting in trials
            if np.mean([np.isfinite(each[0]) for each in answers]) > 0.8
        ]
        setting = min(working, key=lambda trial: trial[0])[1]
        spent, answers = run(plain, **setting)
        rows[peer] = spent, list(map(loglik, cases, names, answers)), " ".join(f"{k}={v}" for k, v in setting.items())
    fastest = min(spent for spent, *_ in rows.values())
    for name, starts in ("lagwise, starts=1", 1), ("lagwise, default", None):
        spent = common.seconds(lambda starts=starts: [ours(case, starts=starts) for case in cases])
        rows[name] = spent, [ours(case, starts=starts).loglik for case in cases], ""
    best = np.max([[ours(case, starts=300).loglik for case in cases], *(row[1] for row in rows.values())], axis=0)
    print(f"\n{title:<28}{'ms a fit':>10}{'Speed over fastest peer':>25}{'Misses':>9}  Setting")
    for name, (spent, logliks, setting) in rows.items():
        misses = np.mean(best - logliks > 0.01)
        print(
            f"{name:<28}{1e3 * spent / len(cases):>10.3f}{fastest / spent:>25.2f}{misses:>9.1%}  {setting}", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    seed = parser.parse_args().seed
    warnings.simplefilter("ignore")
    common.one_core()
    print(common.versions("rustima", "pmdarima-rs", "statsforecast", "statsmodels"))
    cases = suite(seed)
    compare("The suite", cases, cases[::8])
    cases = airline(seed)
    compare("The airline model", cases, cases[:10])
    compare("ARMA(2,2), n = 100,000", long(seed, 100_000), long(seed, 10_000))


if __name__ == "__main__":
    main()
