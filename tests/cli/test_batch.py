import io
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import public_data
from panels import NUMBERS, panel

import lagwise as lw
from lagwise.jobs.panel import outputs
from lagwise.jobs.panel.journal import Journal

# Runs the command, and waits to be killed once the function named first has returned for the n-th time.
PAUSING = """
import itertools, pkgutil, sys, time
from lagwise.cli.main import main
owner, name = pkgutil.resolve_name(sys.argv[1]), sys.argv[2]
original, calls = getattr(owner, name), itertools.count(1)
def pausing(*arguments):
    original(*arguments)
    if next(calls) == int(sys.argv[3]):
        print("paused", flush=True)
        time.sleep(60)
setattr(owner, name, pausing)
main(sys.argv[4:])
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel(10).round({"y": 2}).to_csv("in.csv", index=False)
    return tmp_path


def table(source, **options):
    """With every digit, which pandas' own parser may round."""
    return pd.read_csv(source, converters=dict.fromkeys([*NUMBERS, "y", "aicc"], float), **options)


def interrupted(cli, monkeypatch, *arguments):
    def add(journal, outcome):
        if journal.done >= 3:
            raise KeyboardInterrupt
        original(journal, outcome)

    original = Journal.add
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", add)
        return cli("batch", "in.csv", "--output", "out.csv", *arguments)


def test_it_prints_what_forecast_many_gives(cli):
    outcome = cli("batch", "in.csv", "--horizon", 3, "--level", 0.8, "--period", 12)
    expected = lw.forecast_many(table("in.csv"), 3, level=0.8, period=12).forecasts
    found = table(io.StringIO(outcome.out), parse_dates=["ds"])
    pd.testing.assert_frame_equal(found, expected, check_exact=True, check_dtype=False)
    assert outcome.err.endswith("Done: Forecast 10 series.\n")
    assert os.listdir() == ["in.csv"]


def test_a_full_order_is_fitted_as_in_analyze(cli):
    found = table(io.StringIO(cli("batch", "in.csv", "--order", "1,1,0", "--horizon", 2).out))
    y = table("in.csv").query("unique_id == 's0000'").y
    np.testing.assert_array_equal(found[NUMBERS][:2], lw.fit(y, (1, 1, 0)).forecast(2).table())


@pytest.mark.parametrize(("suffix", "read"), [("csv", table), ("parquet", pd.read_parquet)])
def test_the_three_files(cli, monkeypatch, suffix, read):
    monkeypatch.setattr(outputs, "_ROWS_AT_ONCE", 30)
    frame = table("in.csv")
    frame.loc[frame.unique_id == "s0008", "y"] *= -1
    frame.to_csv("in.csv", index=False)
    names = {flag: f"{flag}.{suffix}" for flag in ("output", "models", "failures")}
    outcome = cli("batch", "in.csv", "--transform", "log", *(f"--{flag}={name}" for flag, name in names.items()))
    assert (outcome.status, outcome.out) == (0, "")
    assert f"9 series into output.{suffix}; 1 failed, listed in failures.{suffix}" in outcome.err
    assert sorted(os.listdir()) == sorted(["in.csv", *names.values()])
    expected = lw.forecast_many(frame, transform="log")
    for name, rows in zip(names.values(), (expected.forecasts, expected.models, expected.failures), strict=True):
        found = read(name)
        found = found.assign(ds=pd.to_datetime(found.ds)) if "ds" in found else found
        pd.testing.assert_frame_equal(found, rows, check_exact=True, check_dtype=False)
    assert "Failed: s0008: A logarithm needs positive values" in cli("batch", "in.csv", "--transform", "log").err


def test_ids_stay_text_in_a_spreadsheet(cli):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", '=LINK("a,b")']
    plain = ["-5", "a=b", 'say "x"; =1', "Côte d'Ivoire"]
    frame = panel(9)
    frame["unique_id"] = np.array(formulas + plain)[frame.unique_id.factorize()[0]]
    frame.to_csv("in.csv", index=False)
    cli("batch", "in.csv", "--horizon", 1, "--output", "out.csv", "--models", "models.parquet")
    assert table("out.csv").unique_id.tolist() == ["'" + name for name in formulas] + plain
    assert pd.read_parquet("models.parquet").unique_id.tolist() == formulas + plain


def test_counts_are_cut_at_zero_and_other_series_are_not(cli):
    counts = np.random.default_rng(0).poisson(0.7, 40)
    frame = pd.DataFrame({"unique_id": np.repeat(["count", "real"], 40), "ds": np.tile(np.arange(1980, 2020), 2)})
    frame.assign(y=np.append(counts, counts - 0.5)).to_csv("in.csv", index=False)
    outcome = cli("batch", "in.csv", "--horizon", 2)
    lowest = table(io.StringIO(outcome.out)).groupby("unique_id").lower.min()
    assert lowest["count"] == 0 > lowest["real"]


def test_falling_counts_never_go_below_zero_on_either_route(cli):
    falling = np.round(np.linspace(1000, 100, 36) + np.random.default_rng(0).normal(0, 5, 36))
    frame = pd.DataFrame({"unique_id": "a", "ds": pd.date_range("2020", periods=36, freq="MS"), "y": falling})
    frame.to_csv("in.csv", index=False)
    for found in (
        table(io.StringIO(cli("batch", "in.csv", "--horizon", 12).out)),
        lw.forecast_many(frame, 12).forecasts,
    ):
        assert found[NUMBERS].min(axis=None) == 0


def test_the_johns_hopkins_file(cli):
    source = public_data("covid/time_series_covid19_confirmed_global.csv")
    outcome = cli("batch", source, "--cumulative", "--from", "2022-07-01", "--horizon", 7)
    found = table(io.StringIO(outcome.out))
    assert "Failed" not in outcome.err
    assert found.unique_id.value_counts().to_dict() == dict.fromkeys(table(source)["Country/Region"], 7)
    assert (found[NUMBERS] >= 0).all(axis=None)


@pytest.mark.parametrize(
    ("pause", "done"),
    [
        (("lagwise.jobs.panel.journal:Journal", "add", "4"), 4),
        (("lagwise.jobs.panel.outputs", "write_pieces", "1"), 10),
    ],
    ids=["while forecasting", "while writing"],
)
def test_a_killed_run_resumes_to_the_same_files(cli, folder, pause, done):
    arguments = ["batch", "in.csv", "--output", "out.csv", "--models", "models.csv"]
    with subprocess.Popen([sys.executable, "-c", PAUSING, *pause, *arguments], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline().strip() == b"paused"
        assert "Another run is using out.csv.resume" in cli(*arguments).err
        run.kill()
    assert not {"out.csv", "models.csv"} & set(os.listdir())
    outcome = cli(*arguments, "--resume", "--workers", 1)
    assert f"Resuming after {done} of 10 series" in outcome.err
    assert sorted(os.listdir()) == ["in.csv", "models.csv", "out.csv"]
    resumed = [(folder / name).read_bytes() for name in ("out.csv", "models.csv")]
    cli(*arguments)
    assert resumed == [(folder / name).read_bytes() for name in ("out.csv", "models.csv")]


def test_resuming_refuses_other_options_or_data(cli, monkeypatch, folder):
    (folder / "out.csv").write_text("an earlier result")
    stopped = interrupted(cli, monkeypatch, "--horizon", 3)
    assert stopped.status == 130
    assert "Stopped after 3 of 10 series" in stopped.err
    arguments = ["batch", "in.csv", "--output", "out.csv", "--resume", "--horizon"]
    assert "--horizon was 3, and is now 4" in cli(*arguments, 4).err
    assert "--period was not given, and is now '1'" in cli(*arguments, 3, "--period", 1).err
    original = (folder / "in.csv").read_text()
    (folder / "in.csv").write_text(original.rstrip() + "1\n")
    refused = cli(*arguments, 3)
    assert refused.status == 2
    assert "the input has changed" in refused.err
    assert (folder / "out.csv").read_text() == "an earlier result"
    (folder / "in.csv").write_text(original)
    assert "Resuming after 3 of 10" in cli(*arguments, 3).err


def test_a_run_without_resume_starts_again(cli, monkeypatch):
    interrupted(cli, monkeypatch, "--horizon", 3)
    assert "starts again" in cli("batch", "in.csv", "--output", "out.csv", "--horizon", 2).err
    assert len(table("out.csv")) == 20
    assert "no interrupted run to resume" in cli("batch", "in.csv", "--output", "out.csv", "--resume").err


def test_damage_anywhere_in_the_stored_progress_is_done_again(cli, monkeypatch, folder):
    options = "--horizon", 30, "--order", "1,1,0"
    expected = cli("batch", "in.csv", *options).out
    interrupted(cli, monkeypatch, *options)
    sound = (folder / "out.csv.resume").read_bytes()
    zeroed = [sound[:at] + bytes(64) + sound[at + 64 :] for at in range(0, len(sound), len(sound) // 9)]
    for damaged in (*zeroed, sound[:-5], bytes(len(sound))):
        (folder / "out.csv.resume").write_bytes(damaged)
        outcome = cli("batch", "in.csv", "--output", "out.csv", "--resume", *options)
        assert "done again" in outcome.err
        assert (folder / "out.csv").read_text() == expected
        assert damaged not in zeroed or re.search("Resuming after [123] of", outcome.err)


def test_csv_is_utf8_whatever_the_terminal():
    panel(2).replace("s0000", "東京").to_csv("in.csv", index=False)
    command = [sys.executable, "-m", "lagwise", "batch", "in.csv", "--horizon", "1", "--order", "0,1,0"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert run.stdout.decode("utf-8").splitlines()[1].startswith("東京,")


def test_a_file_that_is_no_journal_is_left_alone(cli, folder):
    (folder / "out.csv.resume").write_text("someone's own notes")
    assert "does not hold a run that can be resumed" in cli("batch", "in.csv", "--output", "out.csv").err
    assert (folder / "out.csv.resume").read_text() == "someone's own notes"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--resume"], "Give the same --output"),
        (["--output", "in.csv"], "would overwrite the file of the input"),
        (["--output", "a.csv", "--models", "a.csv"], "would overwrite the file of --output"),
        (["--output", "absent/a.csv"], "does not exist"),
        (["--output", "."], "it is a folder"),
        (["--models", "a.json"], "End the name in .csv"),
        (["--level", "high"], "--level must be probabilities"),
        (["--scores", "a.csv"], "Add --backtest"),
        (["--backtest", "--until", "2030"], "--until is for a forecast of the future"),
        (["--future", "plan.csv"], "Name them with --regressors"),
        (["--until", "soon"], "until must be"),
        (["--workers", 0], "workers must be a whole number"),
        (["--horizon", 0], "horizon must be a whole number"),
        (["--order", "1,2"], "--order must be three whole numbers"),
        (["--order", "40,0,0", "--output", "a.csv"], "No series could be forecast. The first of 10 is s0000: ARIMA"),
    ],
)
def test_bad_options(cli, arguments, words):
    outcome = cli("batch", "in.csv", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
    assert os.listdir() == ["in.csv"]
