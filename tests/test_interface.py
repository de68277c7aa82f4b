"""The public interface is kept for good. `python tests/test_interface.py` pins what has been added to it."""

import contextlib
import functools
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import lagwise as lw
from lagwise.cli.main import main

PINNED = Path(__file__).with_name("interface.json")
HEALTHY, FAULTY = lw.ARMA([1.6, -0.96]), lw.ARMA([1.4, -0.96])
# These have an entry of their own in `results`, and are not listed again under each result that holds one.
LISTED_ONCE = {"ARMA", "Analysis", "Baseline", "Choice", "ClosedForm", "Fit", "Forecast"}


def arguments(name, function):
    """One entry for each argument, with its place if it has one, and its default."""
    yield f"{name}()"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{name}({'*' if each.kind is each.KEYWORD_ONLY else place} {each.name}{default})"


def members(name, result):
    """Public attributes, and through them those of the results that they hold."""
    if isinstance(result, pd.DataFrame):
        yield from (f"{name}[{column!r}]" for column in result.columns)
    elif type(result).__module__.startswith("lagwise"):
        for member in (each for each in dir(result) if each[0] != "_"):
            value, path = getattr(result, member), f"{name}.{member}"
            yield from arguments(path, value) if inspect.isroutine(value) else [path]
            if type(value).__name__ not in LISTED_ONCE:
                yield from members(path, value)
    elif isinstance(result, tuple | list) and result:
        yield from members(f"{name}[]", result[0])


def results():
    y, process = lw.example("elnino")[-120:], lw.ARMA([0.5], [0.4])
    fit, baseline = lw.fit(y, (1, 0, 0)), lw.learn_baseline(HEALTHY.simulate(20_000, seed=1), rate=1000)
    panel = pd.DataFrame({"unique_id": 1, "ds": y.index, "y": y.to_numpy()})
    sensors = np.column_stack([HEALTHY.simulate(5000, seed=seed) for seed in (3, 4)])
    baselines = lw.learn_baseline(sensors, rate=1000, column="all")
    yield from {
        "ARMA": process,
        "ClosedForm": process.closed_form(),
        "ARMA.steps()": process.steps(),
        "symbolic()": lw.symbolic(1, 1),
        "acf()": lw.acf(y),
        "periodogram()": lw.periodogram(y),
        "eacf()": lw.eacf(y),
        "kpss()": lw.kpss(y),
        "suggest_orders()": lw.suggest_orders(y),
        "ccf()": lw.ccf(y, y.shift(), 3),
        "decompose()": lw.decompose(y),
        "Fit": fit,
        "Fit.one_step()": fit.one_step(),
        "Fit.volatility": lw.fit(y, (1, 0, 0), variance="garch").volatility,
        "Fit.check()": fit.check(),
        "Fit.fill()": fit.fill(),
        "Forecast": fit.forecast(),
        "Forecast.table()": fit.forecast().table(),
        "Choice": lw.select(y),
        "Analysis": lw.analyze(y, (1, 0, 0)),
        "backtest()": lw.backtest(fit, origins=2),
        "forecast_many()": lw.forecast_many(panel, 2),
        "backtest_many()": lw.backtest_many(panel, 2, origins=2),
        "Baseline": baseline,
        "monitor()": lw.monitor(FAULTY.simulate(5000, seed=2), baseline),
        "Baselines": baselines,
        "Monitorings": lw.monitor(sensors, baselines),
    }.items()


def keys(path, data):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            if key != "columns":  # which repeats the whole under each of the user's names
                yield from keys(f"{path}.{key}", value)
    elif isinstance(data, list):
        for value in data:
            yield from keys(f"{path}[]", value)


def printed(line):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
        main(line.split())
    return output.getvalue()


def outputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        printed("simulate --ar 1.6,-0.96 -n 20000 --seed 1 --output healthy.csv")
        printed("simulate --ar 1.4,-0.96 -n 5000 --seed 2 --output faulty.csv")
        pd.DataFrame({"a": HEALTHY.simulate(3000, seed=3), "b": FAULTY.simulate(3000, seed=4)}).to_csv(
            "pair.csv", index=False
        )
        Path("spike.csv").write_text("\n".join(str(99 if t == 40 else t * t % 11 + t / 99) for t in range(80)))
        for line in (
            "analyze example:elnino --from 2001 --sinusoids auto --origins 2",
            "analyze spike.csv --order 1,0,0",
            "analyze example:elnino --order 1,0,0 --variance garch --event shift:1998-01",
            "analyze pair.csv --column a --regressors b --order 1,0,0 --horizon 0",
            "adjust example:elnino --from 1991 --event outlier:1998-01",
            "correlogram pair.csv --column a --with b",
            "acf --ar 1.2,-0.6 --ma 0.3,0.2,0.1 --steps",
            "acf --ar 2.5,-1 --ma -0.5 --exact",
            "formula 1 1",
            "formula 1 1 --lag 1",
            "monitor faulty.csv --baseline healthy.csv --rate 1000",
            "monitor --baseline healthy.csv --rate 1000",
            "monitor pair.csv --baseline pair.csv --rate 1000 --column all",
        ):
            yield from keys(f"lagwise {line.split()[0]} --json ", json.loads(printed(f"{line} --json")))
        for line in (
            "read example:elnino",
            "simulate",
            "batch example:sunspots",
            "batch example:sunspots --backtest --origins 2",
            "adjust example:elnino --from 2001 --output -",
            "analyze example:sunspots --order 1,0,0 --output -",
            "analyze example:sunspots --order 1,0,0 --fill -",
            "monitor faulty.csv --baseline healthy.csv --rate 1000 --output -",
        ):
            yield f"lagwise {line.split()[0]} CSV {printed(line).splitlines()[0]}"


@functools.cache
def interface():
    found = set(lw.__all__)
    for name in lw.__all__:
        if inspect.isfunction(value := getattr(lw, name)) or value is lw.ARMA:
            found.update(arguments(name, value))
    for name, result in results():
        found.update(members(name, result))
    for name in re.findall(r"^  ([a-z]+)  ", printed("--help"), re.M):
        for names in re.findall(r"^  (-\S+(?: / \S+|(?<=,) \S+)?)", printed(f"{name} --help"), re.M):
            found.update(f"lagwise {name} {flag}" for flag in re.findall(r"-[\w-]+", names))
    return found | set(outputs())


def test_nothing_that_was_released_is_gone():
    assert sorted(set(json.loads(PINNED.read_text())) - interface()) == []


def test_everything_public_is_pinned():
    assert sorted(interface() - set(json.loads(PINNED.read_text()))) == [], "make it private, or pin it for good"


if __name__ == "__main__":
    PINNED.write_text(json.dumps(sorted(interface() | set(json.loads(PINNED.read_text()))), indent=0) + "\n")
