import datetime
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import polars as pl
import psutil
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from panels import NUMBERS, assert_as_alone, assert_same, panel
from threadpoolctl import threadpool_info, threadpool_limits

import lagwise as lw
from lagwise.jobs import many
from lagwise.jobs.panel import cores

VALUES = 20 + np.random.default_rng(1).normal(0.2, 1, 24).cumsum()


def one(times, values=VALUES, name="a"):
    return pd.DataFrame({"unique_id": name, "ds": times, "y": values})


@pytest.fixture(scope="module")
def frame():
    return panel(12)


@pytest.fixture(scope="module")
def result(frame):
    return lw.forecast_many(frame, 5, workers=1)


def test_each_series_gets_what_it_gets_alone(frame, result):
    assert list(result.forecasts) == ["unique_id", "ds", *NUMBERS]
    assert list(result.models) == ["unique_id", "model", "period", "aicc", "n", "missing"]
    assert list(result.failures) == ["unique_id", "reason"]
    assert result.failures.empty
    for (name, rows), model in zip(frame.groupby("unique_id"), result.models.itertuples(), strict=True):
        y = rows.set_index("ds").y
        assert_as_alone(result.forecasts, name, y, 5)
        choice = lw.select(y)
        assert (model.unique_id, model.model, model.n, model.missing) == (name, choice.best.label, len(y), 0)
        assert model.period == min(choice.periods, default=1)
        assert model.aicc in choice.candidates.aicc.tolist()


def test_threads_and_the_order_of_rows_change_nothing(frame, result):
    shuffled = frame.sample(frac=1, random_state=0)
    before = shuffled.copy()
    assert_same(lw.forecast_many(shuffled, 5, workers=2), result)
    pd.testing.assert_frame_equal(shuffled, before)


@pytest.fixture
def pool(monkeypatch):
    """A worker process that has started, and which a small job will use."""
    started = cores._pool.__wrapped__(1, os.getpid())
    started.pid = started.submit(os.getpid).result()
    started.sent, submit = [], started.submit

    def answered(*call):
        started.sent.append(submit(*call))
        started.sent[0].result()
        return started.sent[-1]

    started.submit = answered
    monkeypatch.setattr(cores, "_pool", lambda *_: started)
    monkeypatch.setattr(cores, "_FITS_FOR_PROCESSES", 1)
    monkeypatch.setattr(cores, "_FITS_PER_PROCESS", 1)
    yield started
    started.shutdown()


def test_worker_processes_change_nothing(frame, result, pool):
    assert_same(lw.forecast_many(frame, 5, workers=2), result)
    assert any(block.result().span for block in pool.sent)


def test_ctrl_c_ends_the_blocks_that_have_begun(monkeypatch):
    begun, fits = threading.Event(), []

    def endless(task, block):
        if 0 in block.span:
            begun.wait()
            raise KeyboardInterrupt
        begun.set()
        fits.extend(lw.fit(np.sin(np.arange(3000.0) ** 2), (2, 0, 2)) for _ in range(500))

    monkeypatch.setattr(cores, "worked", endless)
    with pytest.raises(KeyboardInterrupt):
        lw.forecast_many(panel(2), 2, workers=2)
    assert len(fits) < 500


def test_a_killed_worker_process_is_explained(pool):
    def kill_once(done, total):
        if pool.pid:
            os.kill(pool.pid, signal.SIGTERM)
            pool.pid = None

    with pytest.raises(lw.LagwiseError, match="worker process was killed"):
        lw.forecast_many(panel(400), 2, workers=2, progress=kill_once)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_script_needs_no_guard_and_its_workers_die_with_it(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import time, numpy as np, lagwise as lw\n"
        "rows = np.arange(12000)\n"
        "def wait(done, total):\n"
        "    print('begun', flush=True)\n"
        "    time.sleep(60)\n"
        "lw.forecast_many({'unique_id': rows // 20, 'ds': rows, 'y': np.sin(rows**2)}, workers=2, progress=wait)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        assert run.stdout.readline() == b"begun\n"
        assert psutil.Process(run.pid).children()
        run.send_signal(signal.SIGKILL)
        assert run.communicate(timeout=30)[0] == b""  # the pipe closes when the last worker has gone


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_does_not_reach_workers_that_are_starting(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\n"
        "if any('popen_loky' in word for word in sys.orig_argv):\n"
        "    os.killpg(0, signal.SIGINT)\n"
    )
    panel(500).to_csv(tmp_path / "in.csv", index=False)
    run = subprocess.run(
        [sys.executable, "-m", "lagwise", "batch", tmp_path / "in.csv", "--workers", "2"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])},
        capture_output=True,
        text=True,
        start_new_session=True,
        check=False,
    )
    assert run.returncode == 130
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize(
    "options",
    [
        {"period": 1},
        {"order": (1, 1, None), "seasonal": (0, 0, 0, 12), "constant": False, "transform": "log"},
        {"stationary": True, "max_order": 1},
        {"trend": 1, "sinusoids": 12, "period": 1},
    ],
)
def test_the_options_of_select_apply(options):
    frame = panel(1)
    assert_as_alone(lw.forecast_many(frame, 3, **options).forecasts, "s0000", frame.set_index("ds").y, 3, **options)


def test_other_names_a_level_and_the_default_horizon():
    frame = panel(1).set_axis(["shop", "month", "sold"], axis=1).assign(price=1)
    found = lw.forecast_many(frame.set_index("shop"), id_column="shop", time="month", column="sold", level=0.8)
    expected = lw.select(frame.set_index("month").sold).forecast().table(0.8)
    pd.testing.assert_frame_equal(found.forecasts.set_index("month")[NUMBERS], expected, check_freq=False)
    assert found.models.shop.tolist() == ["s0000"]
    assert found.notes == ("Only 'sold' is modelled; the table's 'price' went unused.",)


AXES = {
    "days": pd.date_range("2021-03-01", periods=24),
    "weekdays": pd.bdate_range("2021-03-01", periods=24),
    "month ends": pd.date_range("2019-01-31", periods=24, freq="ME"),
    "a clock change": pd.date_range("2021-03-27 12:00", periods=24, freq="h", tz="Europe/Paris"),
    "quarters": pd.period_range("2015Q1", periods=24, freq="Q"),
    "steps": pd.RangeIndex(1, 25),
    "every fifth year": pd.RangeIndex(1900, 2020, 5),
    "floats": pd.Index(np.arange(24.0)),
    "quarter steps": pd.Index(2000 + np.arange(24) / 4),
    "durations": pd.to_timedelta(np.arange(24) * 10, "s"),
}


@pytest.mark.parametrize("axis", AXES)
def test_absent_times_are_gaps(axis):
    y = pd.Series(VALUES, AXES[axis])
    y.iloc[[3, 10, 11]] = np.nan
    found = lw.forecast_many(one(y.index, y.to_numpy()).dropna().iloc[::-1], 3)
    assert_as_alone(found.forecasts, "a", y, 3)
    assert found.forecasts.ds.dtype == y.index.dtype
    assert found.models[["n", "missing"]].to_numpy().tolist() == [[21, 3]]
    assert "not as zeros, in 1 series" in found.notes[0]


@pytest.mark.parametrize(
    "spelled",
    [
        lambda days: days.strftime("%Y-%m-%d"),
        lambda days: days.date,
        lambda days: days.astype(object),
        lambda days: pd.Categorical(days),
        lambda days: pd.array(days.date, dtype="date32[pyarrow]"),
        lambda days: pd.array(days, dtype="timestamp[ms][pyarrow]"),
    ],
)
def test_dates_may_be_text_or_objects(spelled):
    days = AXES["days"]
    assert_as_alone(lw.forecast_many(one(spelled(days)), 2).forecasts, "a", pd.Series(VALUES, days), 2)


def test_text_with_offsets_becomes_utc():
    hours = AXES["a clock change"]
    found = lw.forecast_many(one([hour.isoformat() for hour in hours]), 1)
    assert found.forecasts.ds.tolist() == [pd.Timestamp("2021-03-28 11:00", tz="UTC")]


def test_series_may_have_different_frequencies():
    found = lw.forecast_many(pd.concat([one(AXES["days"], name="d"), one(AXES["month ends"], name="m")]))
    assert found.forecasts.groupby("unique_id").size().to_dict() == {"d": 14, "m": 12}


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series([7, 10]),
        pd.Series([0.5, 2.0]),
        pd.Series([False, True]),
        pd.Series([3, "x"]),
        pd.Series([("north", 1), ("north", 2)]),
        pd.Series(pd.Categorical(["z", "b"], ["z", "unused", "b"])),
        pd.Series(pd.to_datetime(["2020-01-01", "2021-01-01"])),
        pd.Series([1, 2], dtype="Int16"),
    ],
    ids=str,
)
def test_ids_keep_their_type_and_are_sorted(ids):
    frame = pd.DataFrame({"unique_id": ids[::-1].repeat(12), "ds": np.tile(np.arange(12), 2), "y": VALUES})
    found = lw.forecast_many(frame, 1)
    for table in (found.forecasts, found.models):
        pd.testing.assert_series_equal(table.unique_id, ids, check_names=False)
    assert found.forecasts["median"][0] == lw.select(VALUES[12:]).forecast(1).median[0]


def test_a_reason_names_the_time():
    found = lw.forecast_many(pd.concat([one(range(24)), one(range(1990, 2014), VALUES * 0, "b")]), transform="log")
    assert "y is 0 at 1990." in found.failures.reason[0]


def test_bad_series_fail_alone():
    steps = np.arange(24)
    bad = {
        "repeated": (one(np.minimum(steps, 22)), "The time 22 occurs more than once"),
        "infinite": (one(steps, np.where(steps == 5, np.inf, VALUES)), "y is inf at 5"),
        "empty": (one(steps, np.nan), "fewer than 2 observed values"),
        "text": (one(steps, ["n/a", *VALUES[1:]]), "The value 'n/a' is not a number"),
        "no time": (one([np.nan, *steps[1:]]), "A row has no time"),
        "typo": (one([*steps[:-1], 10**12]), "not evenly spaced"),
        "irregular": (one(np.sqrt(steps + 1)), "not evenly spaced"),
        "packed": (one(202001 + steps // 12 * 100 + steps % 12), "look like dates written as numbers"),
        None: (one(steps), "no id"),
    }
    frame = pd.concat([one(steps, name="good"), *(rows.assign(unique_id=name) for name, (rows, _) in bad.items())])
    found = lw.forecast_many(frame, 2)
    assert_as_alone(found.forecasts, "good", pd.Series(VALUES), 2)
    assert found.models.unique_id.tolist() == ["good"]
    reasons = {None if pd.isna(name) else name: reason for name, reason in found.failures.to_numpy()}
    assert reasons.keys() == bad.keys()
    for name, (_, words) in bad.items():
        assert words in reasons[name]


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (["2020-01-01", "03/02/2020"], "The time '03/02/2020' is not a date such as"),
        (["2020-01-01", "2020-01-01"], "The time 2020-01-01 occurs more than once"),
        (["2020-01-01"], "a single row"),
        (["2020-01-01", "2020-01-03", "2020-01-08"], "not evenly spaced"),
    ],
)
def test_bad_dates_and_a_run_where_all_fail(times, words):
    with pytest.warns(lw.LagwiseWarning, match="No series could be forecast"):
        found = lw.forecast_many(one(times, 1.0), 2)
    assert words in found.failures.reason[0]
    assert found.forecasts.shape == (0, 6)
    assert words in " ".join(str(found).split())


def test_a_fault_in_lagwise_ends_one_series_only(frame, monkeypatch):
    def faulty(request, data):
        return 1 / 0 if data.series.values[0] == frame.y[0] else choose(request, data)

    choose = many.chosen
    monkeypatch.setattr(many, "chosen", faulty)
    found = lw.forecast_many(frame, 1)
    assert len(found.models) == 11
    assert found.failures.reason[0].startswith("ZeroDivisionError: division by zero. This is a fault in lagwise")


@pytest.mark.parametrize("time_type", [pl.Date, pl.Datetime("ms"), pl.Datetime("us", "Asia/Tokyo")])
@pytest.mark.parametrize("id_type", [pl.String, pl.Categorical])
def test_polars_in_gives_polars_out(time_type, id_type):
    days = [datetime.datetime(2021, 3, day) for day in range(1, 13)]
    frame = pl.DataFrame(
        {"unique_id": ["b"] * 12 + ["a"] * 12 + [None], "ds": days * 2 + days[:1], "y": [*VALUES, None]}
    )
    frame = frame.cast({"ds": time_type, "unique_id": id_type})
    found = lw.forecast_many(frame.lazy() if id_type == pl.String else frame, 2)
    assert found.forecasts.dtypes == [id_type, time_type, *[pl.Float64] * 4]
    assert found.failures["unique_id"].to_list() == [None]
    rows = found.forecasts.filter(unique_id="b")
    assert rows["ds"].to_list() == [frame["ds"].max() + datetime.timedelta(step) for step in (1, 2)]
    y = pd.Series(VALUES[:12], days)
    assert rows["median"].to_list() == lw.select(y).forecast(2).median.tolist()
    assert lw.select(y).best.label[:12] in str(found)


def test_arrow_tables_and_dicts_give_pandas(frame, result):
    assert_same(lw.forecast_many(pa.Table.from_pandas(frame), 5), result)
    assert_same(lw.forecast_many(dict(frame.items()), 5), result)


def test_progress_counts_the_series(frame):
    calls = []
    lw.forecast_many(frame, 1, progress=lambda *call: calls.append(call))
    assert calls == sorted(set(calls))
    assert calls[-1] == (12, 12)


def test_overlapping_runs_leave_the_linear_algebra_as_they_found_it():
    def threads():
        return [library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"]

    def begin_another(done, total):
        during.extend(threads())
        other.start()
        assert begun.wait(60)

    def outlast_the_first(done, total):
        begun.set()
        assert ended.wait(60)

    begun, ended, during = threading.Event(), threading.Event(), []
    other = threading.Thread(target=lambda: lw.forecast_many(one(range(24)), 1, progress=outlast_the_first))
    with threadpool_limits(2, "blas"):
        before = threads()
        lw.forecast_many(one(range(24)), 1, progress=begin_another)
        ended.set()
        other.join()
        assert (set(during), threads()) == ({1}, before)


def test_it_prints_a_summary():
    frame = pd.concat([one(range(24)), one(range(24), np.inf, "<b>x</b> [/red]\x1b")])
    found = lw.forecast_many(frame, 2, level=0.8)
    assert repr(found) == "<ManyForecasts: 1 series forecast, 1 failed>"
    for words in ("1 series, with 80% intervals", found.models.model[0][:12], r"<b>x</b> [/red]\x1b: y is inf"):
        assert words in str(found)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda frame: frame.y, {}, "For one series use lagwise.select"),
        (lambda frame: "sales.csv", {}, "lagwise batch"),
        (lambda frame: {"unique_id": [1], "ds": [1, 2]}, {}, "equal length"),
        (lambda frame: frame.head(0), {}, "no rows"),
        (lambda frame: frame.rename(columns={"ds": "day"}), {}, "no column 'ds'.*'day'.*time="),
        (lambda frame: frame[["unique_id", "ds", "y", "y"]], {}, "several columns called 'y'"),
        (lambda frame: frame, {"column": "ds"}, "name different columns"),
        (lambda frame: frame.assign(model=1), {"id_column": "model"}, "a column 'model' of their own"),
        (lambda frame: frame.assign(y=frame.ds), {}, "must be real numbers"),
        (lambda frame: frame.assign(ds=True), {}, "must be dates or numbers"),
        (lambda frame: frame.assign(unique_id=[[1]] * len(frame)), {}, "cannot name a series"),
        (lambda frame: frame, {"horizon": 0}, "horizon must be a whole number"),
        (lambda frame: frame, {"level": 95}, "Write 0.95"),
        (lambda frame: frame, {"workers": 0}, "workers must be a whole number"),
        (lambda frame: frame, {"transform": "cube"}, "transform must be"),
        (lambda frame: frame, {"progress": True}, "progress must be a function"),
        (lambda frame: frame, {"client": "a cluster"}, "must be a dask.distributed.Client"),
        (lambda frame: frame, {"client": "a cluster", "workers": 2}, "Give one of them"),
    ],
)
def test_bad_calls_are_refused(frame, change, options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.forecast_many(change(frame), **options)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 25), st.integers(-5, 30) | st.none()), min_size=1))
def test_any_table_accounts_for_every_series_once(rows):
    frame = pd.DataFrame([*rows, *((9, step, step % 3) for step in range(9))], columns=["unique_id", "ds", "y"])
    found = lw.forecast_many(frame, 2)
    assert sorted([*found.models.unique_id, *found.failures.unique_id]) == sorted(set(frame.unique_id))
    assert found.forecasts.unique_id.tolist() == found.models.unique_id.repeat(2).tolist()
    assert np.isfinite(found.forecasts[NUMBERS]).all(axis=None)
    assert not found.failures.reason.str.contains("fault in lagwise").any()
    last = frame.groupby("unique_id").ds.max()
    assert (found.forecasts.ds > found.forecasts.unique_id.map(last)).all()
