"""On a cluster of two worker processes on 127.0.0.1, which these tests start."""

import os
import signal
import socket
import sys
import time
import warnings

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from helpers import public_data
from panels import SHOPS, assert_as_alone, assert_same, panel, shops, tables_of

import lagwise as lw
from lagwise.jobs.panel import cluster

QUIET = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "silence_logs": 50,
}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, **QUIET) as pair,
        Client(pair, set_as_default=False) as client,
    ):
        yield client


def assert_same_rows(found, expected, ids="unique_id", **how):
    for name in tables_of(expected):
        table = getattr(found, name)
        assert isinstance(table, dd.DataFrame)
        rows = table.compute(**how).sort_values(ids, kind="stable", ignore_index=True)
        pd.testing.assert_frame_equal(rows, getattr(expected, name), check_exact=True, check_dtype=False)


def test_m3_is_the_same_alone_on_threads_and_on_the_cluster(client):
    table = pd.read_csv(public_data("m3/m3_monthly.csv.gz")).query("split == 'train'").rename(columns={"t": "ds"})
    sample = table[table.unique_id.isin(table.unique_id.unique()[::120])]
    expected = lw.forecast_many(sample, 18, period=12, workers=1)
    for name, rows in sample.groupby("unique_id"):
        assert_as_alone(expected.forecasts, name, rows.set_index("ds").y, 18, period=12)
    assert_same(lw.forecast_many(sample, 18, period=12, workers=2), expected)
    assert_same(lw.forecast_many(sample, 18, period=12, client=client), expected)


def scattered():
    """Each series has rows in every partition, and one of them fails."""
    frame = panel(6).sample(frac=1, random_state=0, ignore_index=True)
    frame.loc[0, "y"] = np.inf
    parts = dd.from_pandas(frame, npartitions=3)
    assert all(part.compute(scheduler="sync").unique_id.nunique() == 6 for part in parts.partitions)
    return frame, parts


def test_a_dask_table_is_shuffled_by_id_and_stays_on_the_cluster(client):
    frame, parts = scattered()
    calls = []
    found = lw.forecast_many(parts, 4, client=client, progress=lambda *call: calls.append(call))
    expected = lw.forecast_many(frame, 4)
    assert_same_rows(found, expected, scheduler=client)
    assert calls[-1][0] == calls[-1][1]
    assert str(found) == str(expected)


def test_a_dask_table_needs_no_cluster():
    frame, parts = scattered()
    assert_same_rows(lw.forecast_many(parts.set_index("unique_id"), 4), lw.forecast_many(frame, 4))


@pytest.mark.parametrize("split", [lambda table: table, lambda table: dd.from_pandas(table, npartitions=2)])
def test_a_dask_table_takes_a_future_of_pandas_or_dask(split):
    past, future = shops()
    parts = dd.from_pandas(past.sample(frac=1, random_state=0, ignore_index=True), npartitions=3)
    found = lw.forecast_many(parts, future=split(future.astype({"store": "int16", "item": "category"})), **SHOPS)
    assert_same_rows(found, lw.forecast_many(past, future=future, **SHOPS), ["store", "item"])


def test_a_backtest_of_a_dask_table_has_the_same_overall_scores(client):
    past, _ = shops()
    found = lw.backtest_many(dd.from_pandas(past, npartitions=3), 2, origins=2, client=client, **SHOPS)
    expected = lw.backtest_many(past, 2, origins=2, **SHOPS)
    assert_same_rows(found, expected, ["store", "item"], scheduler=client)
    pd.testing.assert_frame_equal(found.overall, expected.overall, check_exact=True)


def test_losing_the_last_worker_is_said_and_the_run_goes_on_with_the_next(monkeypatch):
    def close_once(done, total):
        if done == 1:
            small.scale(0)
            while client.nthreads():
                time.sleep(0.01)

    def revive(message, *_):
        said.append(str(message))
        small.scale(1)

    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0.05)
    said = []
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **QUIET) as small,
        Client(small, set_as_default=False) as client,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", lw.LagwiseWarning)
        warnings.showwarning = revive
        found = lw.forecast_many(panel(12), 1, client=client, progress=close_once)
    assert said[0].startswith("The Dask cluster has no workers, so the run is waiting.")
    assert len(found.models) == 12


def test_the_command_runs_on_the_cluster(client, cli, tmp_path):
    panel(8).to_csv(source := tmp_path / "in.csv", index=False)
    tasks = client.cluster.scheduler.n_tasks
    remote = cli("batch", source, "--scheduler", client.scheduler.address)
    assert client.cluster.scheduler.n_tasks > tasks
    assert remote.status == 0
    assert remote.out == cli("batch", source).out


def test_another_version_on_the_cluster_is_refused(client, monkeypatch):
    monkeypatch.setattr(lw, "__version__", "99")
    with pytest.raises(lw.LagwiseError, match=r"127.0.0.1:\d+ has lagwise .* Install lagwise 99 on every machine"):
        lw.forecast_many(panel(1), client=client)


def test_a_closed_client_is_refused(client):
    closed = Client(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(lw.LagwiseError, match="The Dask client is closed"):
        lw.forecast_many(panel(1), client=closed)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_worker_killed_in_a_backtest_with_regressors_changes_nothing(client):
    frame, victim = panel(24), next(iter(client.run(os.getpid).items()))
    frame["price"] = np.random.default_rng(0).normal(size=len(frame))
    options = {"origins": 2, "regressors": "price", "max_order": 1}
    killed = []

    def kill_once(done, total):
        if not killed:
            killed.append(len(client.cluster.scheduler.workers[victim[0]].processing))
            os.kill(victim[1], signal.SIGKILL)

    found = lw.backtest_many(frame, 3, client=client, progress=kill_once, **options)
    expected = lw.backtest_many(frame, 3, **options)
    assert_same(found, expected)
    pd.testing.assert_frame_equal(found.overall, expected.overall, check_exact=True)
    assert killed[0], "the worker had no work in hand"


def test_a_scheduler_that_cannot_be_reached(cli):
    with socket.create_server(("127.0.0.1", 0)) as opened:
        address = f"tcp://127.0.0.1:{opened.getsockname()[1]}"
    with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        outcome = cli("batch", "example:elnino", "--scheduler", address)
    assert outcome.status == 2
    assert outcome.err.startswith(f"Error: Cannot reach a Dask scheduler at {address}")


@pytest.mark.parametrize("address", ["", "127.0.0.1:port", "carrier://pigeon"])
def test_a_malformed_address(cli, address):
    outcome = cli("batch", "example:elnino", "--scheduler", address)
    assert outcome.status == 2
    assert "such as tcp://HOST:8786" in outcome.err


def test_the_missing_extra_is_named(client, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("batch", "example:elnino", "--scheduler", client.scheduler.address)
    assert (outcome.status, outcome.err) == (
        2,
        "Error: A cluster needs Dask. Install it with: pip install 'dask[dataframe,distributed]'\n",
    )
