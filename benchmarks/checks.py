"""How often the checks reject a true model, as a Markdown table: python benchmarks/checks.py"""

import common  # noqa: F401  # isort: skip

from collections import Counter

import numpy as np

import lagwise as lw

RUNS = 1000
TESTS = ("autocorrelation", "acf", "mean", "variance", "outliers", "normality")
MODELS = {
    "ar 0.5": (lw.ARMA(ar=[0.5]), (1, 0, 0)),
    "ar 0.8, ma 0.4": (lw.ARMA(ar=[0.8], ma=[0.4]), (1, 0, 1)),
    "ar 1.6, -0.95": (lw.ARMA(ar=[1.6, -0.95]), (2, 0, 0)),
    "ma -0.6, differenced": (lw.ARMA(ma=[-0.6]), (0, 1, 1)),
}
LENGTHS = ((50, 0), (500, 0), (500, 0.2))  # and the share that is missing


def rates(process, order, n, missing, random):
    counts = Counter()
    for _ in range(RUNS):
        y = process.simulate(n, seed=int(random.integers(2**32)))
        y = np.where(random.random(n) < missing, np.nan, y.cumsum() if order[1] else y)
        check = lw.fit(y, order).check()
        counts.update({each.name: int(each.p_value < 0.05) for each in check.findings if each.name in TESTS})
        counts.update(overall=int(not check.passed))
    return [f"{100 * counts[name] / RUNS:.1f}" if name in counts else "" for name in (*TESTS, "overall")]


def main():
    random = np.random.default_rng(0)
    print(f"| Model | n | {' | '.join(TESTS)} | Fails overall |\n{'|---' * (len(TESTS) + 3)}|")
    for name, (process, order) in MODELS.items():
        for n, missing in LENGTHS:
            length = f"{n}, {missing:.0%} missing" if missing else n
            print(f"| {name} | {length} | {' | '.join(rates(process, order, n, missing, random))} |")


if __name__ == "__main__":
    main()
