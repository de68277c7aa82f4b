"""How often the checks fail a true model and a wrong one, and what they say of textbook series, as Markdown."""

import argparse
from collections import Counter

import common
import numpy as np

import lagwise as lw
from lagwise._base.front import core_of

TESTS = ("autocorrelation", "seasonal", "acf", "mean", "variance", "outliers", "normality")
AIRLINE = lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=12)
# By name: the process, and the orders that are fitted. The series is summed as often as they difference it.
TRUE = {
    "ar 0.5": (lw.ARMA([0.5]), (1, 0, 0), None),
    "ar 0.8, ma 0.4": (lw.ARMA([0.8], [0.4]), (1, 0, 1), None),
    "ar 1.6, -0.95": (lw.ARMA([1.6, -0.95]), (2, 0, 0), None),
    "ma -0.6, summed": (lw.ARMA(ma=[-0.6]), (0, 1, 1), None),
    "airline": (AIRLINE, (0, 1, 1), (0, 1, 1, 12)),
}
WRONG = {
    "ar 0.3, as white noise": (lw.ARMA([0.3]), (0, 0, 0), None),
    "ar 0.5, 0.3, as AR(1)": (lw.ARMA([0.5, 0.3]), (1, 0, 0), None),
    "ar 1, -0.5, as AR(1)": (lw.ARMA([1, -0.5]), (1, 0, 0), None),
    "ar 0.7, ma 0.4, as AR(1)": (lw.ARMA([0.7], [0.4]), (1, 0, 0), None),
    "ma 0.6, 0.4, as MA(1)": (lw.ARMA(ma=[0.6, 0.4]), (0, 0, 1), None),
    "ma -0.4, summed, as a random walk": (lw.ARMA(ma=[-0.4]), (0, 1, 0), None),
    "ar 0.5, seasonal ar 0.4, as AR(1)": (lw.ARMA([0.5], seasonal_ar=[0.4], period=12), (1, 0, 0), None),
    "airline, without the seasonal MA": (AIRLINE, (0, 1, 1), (0, 1, 0, 12)),
}
TRUE_LENGTHS = ((60, 0), (600, 0), (600, 0.2))  # and the share that is missing
WRONG_LENGTHS = (120, 480, 960)


def tally(process, order, seasonal, n, missing, runs, random):
    """In percent: the p-values below 0.05 of each test, and under "fails" the verdicts. `n` is whole years."""
    counts = Counter()
    for _ in range(runs):
        y = process.simulate(n, seed=int(random.integers(2**32)))
        y = y.cumsum() if order[1] else y
        y = y.reshape(-1, 12).cumsum(axis=0).ravel() if seasonal else y
        check = lw.fit(np.where(random.random(n) < missing, np.nan, y), order, seasonal=seasonal).check()
        results = core_of(check).examination.results  # the findings would also search for advice
        counts.update({each.name: int(each.p_value < 0.05) for each in results if each.name in TESTS})
        counts.update(fails=int(not check.passed))
    return {name: 100 * count / runs for name, count in counts.items()}


def table(header, rows):
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def true_models(runs, random):
    for name, model in TRUE.items():
        for n, missing in TRUE_LENGTHS:
            rates = tally(*model, n, missing, runs, random)
            cells = [f"{rates[each]:.1f}" if each in rates else "" for each in (*TESTS, "fails")]
            yield name, f"{n}, {missing:.0%} missing" if missing else n, *cells


def wrong_models(runs, random):
    for name, model in WRONG.items():
        yield name, *(f"{tally(*model, n, 0, runs, random)['fails']:.0f}" for n in WRONG_LENGTHS)


def failures(check):
    return set(core_of(check).examination.failures)


def textbook_series():
    """The default analysis of each, and a plain AR(1), whose many failures put the advice to the test."""
    files = sorted((common.DATA / "classic").glob("*.csv"))
    series = [lw.read(file) for file in files if file.read_text().partition("\n")[0].count(",") == 1]
    for title, order in (("The defaults", None), ("AR(1)", (1, 0, 0))):
        counts = Counter()
        for y in series:
            check = lw.analyze(y, order).check
            counts["passed"] += check.passed
            if "lagwise.analyze(" in check.verdict:
                call = check.verdict[check.verdict.index("lagwise.analyze(") :]
                named = {each.name for each in check.findings if each.advice.endswith(call)}
                left = failures(eval(call, {"lagwise": lw, "y": y}).check)
                counts.update(advised=1, mended=left == failures(check) - named, whole=not left)
        yield title, len(series), *(counts[each] for each in ("passed", "advised", "mended", "whole"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500, help="for each true model; a wrong one gets two fifths")
    runs, random = parser.parse_args().runs, np.random.default_rng(0)
    table(["True model", "n", *TESTS, "Fails"], true_models(runs, random))
    table(["Wrong model", *(f"Fails, n = {n}" for n in WRONG_LENGTHS)], wrong_models(2 * runs // 5, random))
    if (common.DATA / "classic").exists():
        header = ["Model", "Series", "Pass", "Get advice", "It mends what it names", "It mends all"]
        table(header, textbook_series())


if __name__ == "__main__":
    main()
