"""How often `select(y).best` is the order that made the data, beside R's auto.arima, and what finding it costs."""

import argparse
import time

import common
import numpy as np

import lagwise as lw

# By name: the process, and how often it is summed. The first nine are the usual textbook examples.
TEXTBOOK = {
    "white noise": (lw.ARMA(), 0),
    "random walk": (lw.ARMA(), 1),
    "ar 0.7": (lw.ARMA([0.7]), 0),
    "ma 0.6": (lw.ARMA(ma=[0.6]), 0),
    "ar 0.7, ma 0.4": (lw.ARMA([0.7], [0.4]), 0),
    "ar 1, -0.5": (lw.ARMA([1, -0.5]), 0),
    "ma -0.5, summed": (lw.ARMA(ma=[-0.5]), 1),
    "ar 0.6, summed": (lw.ARMA([0.6]), 1),
    "ar 1.2, -0.6, ma 0.5": (lw.ARMA([1.2, -0.6], [0.5]), 0),
}
HARDER = {
    "ar 0.9": (lw.ARMA([0.9]), 0),
    "ar -0.5": (lw.ARMA([-0.5]), 0),
    "ma 0.6, 0.4": (lw.ARMA(ma=[0.6, 0.4]), 0),
    "ar 0.5, -0.3, 0.4": (lw.ARMA([0.5, -0.3, 0.4]), 0),
    "ar 0.5, ma 0.4, summed": (lw.ARMA([0.5], [0.4]), 1),
    "ma -0.5, summed twice": (lw.ARMA(ma=[-0.5]), 2),
}
SEASONAL = {
    "airline: ma -0.4, seasonal ma -0.6": (lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=12), 1, 1),
    "ar 0.5, seasonal ar 0.7": (lw.ARMA([0.5], seasonal_ar=[0.7], period=12), 0, 0),
}
LENGTHS = (100, 500)
IN_R = """function(y) {
    arma <- forecast::auto.arima(ts(y, frequency = %d))$arma
    arma[c(1, 6, 2, 3, 7, 4)]
}"""


def drawn(process, d, seasonal_d, n, seed):
    y = process.simulate(n, seed=seed)
    for _ in range(d):
        y = y.cumsum()
    if seasonal_d:
        y = np.append(y, np.zeros(-n % 12)).reshape(-1, 12).cumsum(axis=0).ravel()[:n]
    return y


def orders(y, period, criterion):
    best = lw.select(y, period=period, criterion=criterion).best
    return (*best.order, *(best.seasonal or (0, 0, 0))[:3])


def rates(process, d, seasonal_d=0, *, n, seed, draws, r_draws):
    """In percent: by BIC, by AICc and in R."""
    truth = len(process.ar), d, len(process.ma), len(process.seasonal_ar), seasonal_d, len(process.seasonal_ma)
    series = [drawn(process, d, seasonal_d, n, seed + each) for each in range(draws)]
    found = [[orders(y, process.period, "bic") for y in series]]
    found.append([orders(y, process.period, "aicc") for y in series[:r_draws]])
    found.append(common.in_r(IN_R % (process.period or 1), series[:r_draws])[1] if common.HAS_R and r_draws else [])
    return [100 * np.mean([tuple(each) == truth for each in some]) if some else np.nan for some in found]


def row(name, values):
    print(f"| {name} | {' | '.join('-' if np.isnan(each) else f'{each:.0f}' for each in values)} |", flush=True)


def cost():
    """Of naming the best model, as `forecast_many` does for every series, over the selection's time."""
    import pandas as pd

    for group, period in (("yearly", 1), ("quarterly", 4), ("monthly", 12)):
        table = pd.read_csv(common.DATA / "m3" / f"m3_{group}.csv.gz").query("split == 'train'")
        selecting = naming = 0.0
        for _, y in list(table.groupby("unique_id").y)[::10]:
            values, began = y.to_numpy(float), time.process_time()
            choice = lw.select(values, period=period)
            selected = time.process_time()
            repr(choice)
            selecting, naming = selecting + selected - began, naming + time.process_time() - selected
        print(f"M3 {group}: naming the best model adds {naming / selecting:.0%} to the selection.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200, help="of each plain model; seasonal ones get half")
    parser.add_argument("--r-draws", type=int, default=60, help="those that the AICc and R get too; seasonal, a third")
    asked = parser.parse_args()
    print(common.versions())
    print("| Process | " + " | ".join(f"{who}, n = {n}" for n in LENGTHS for who in ("BIC", "AICc", "R")) + " |")
    seed = 10**6
    for title, models in (("textbook", TEXTBOOK), ("harder", HARDER), ("seasonal", SEASONAL)):
        sizes = {"draws": asked.draws, "r_draws": asked.r_draws}
        if models is SEASONAL:
            sizes = {"draws": asked.draws // 2, "r_draws": asked.r_draws // 3}
        table = []
        for name, model in models.items():
            seed += 10**4
            table.append([rate for n in LENGTHS for rate in rates(*model, n=n, seed=seed, **sizes)])
            row(name, table[-1])
        row(f"**Mean of the {title} models**", np.mean(table, axis=0))
    if (common.DATA / "m3").exists():
        cost()


if __name__ == "__main__":
    main()
