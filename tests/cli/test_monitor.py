import io
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from machines import altered, machine
from scipy.io import wavfile

import lagwise as lw

RATE, N = 10_240, 1024
FAULTY = np.concatenate([machine(10 * N, 2), machine(10 * N, 3, altered(1, frequency=1.2))])
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("records")
    for name, y in {"healthy": machine(30 * N, 0), "well": machine(10 * N, 1), "faulty": FAULTY}.items():
        wavfile.write(place / f"{name}.wav", RATE, y)
    wavfile.write(place / "slow.wav", 8000, FAULTY)
    np.savetxt(place / "faulty.csv.gz", FAULTY, "%.5f")
    lw.learn_baseline(place / "healthy.wav").save(place / "pump.json")
    return place


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def test_a_healthy_record_ends_with_status_0(cli):
    status, out, err = cli("monitor", "well.wav", "--baseline", "healthy.wav")
    assert (status, err) == (0, "")
    assert "Frequency (Hz)" in out
    assert out.endswith("No alarm: 10 windows in 1 s, all within the limits.\n")


def test_an_alarm_ends_with_status_1_and_names_its_time_and_mode(cli):
    status, out, err = cli("monitor", "faulty.csv.gz", "--baseline", "pump.json")
    assert status == 1
    assert "Alarm from 1 s, still on at 2 s: the spectrum changed" in out
    assert ["2", "frequency"] in [line.split()[:2] for line in out.splitlines()]
    assert "the baseline's 10240 Hz is assumed" in err


def test_json_csv_and_plot(cli, tmp_path):
    outputs = "--json", "--output", tmp_path / "w.csv", "--plot", tmp_path / "p.svg"
    status, out, _ = cli("monitor", "faulty.wav", "--baseline", "pump.json", *outputs)
    data, expected = json.loads(out), lw.monitor("faulty.wav", "pump.json")
    assert (status, data["alarm"], data["n_alarmed"], data["n_windows"]) == (1, True, 10, 20)
    assert data["alarms"][0]["changes"][0]["before"] == data["baseline"]["modes"][1]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "w.csv"), expected.windows, rtol=1e-5)
    assert "Alarm from 1 s" in (tmp_path / "p.svg").read_text()


def test_without_a_record_it_shows_and_saves_the_baseline(cli, tmp_path):
    outputs = "--save", tmp_path / "b.json", "--plot", tmp_path / "b.png"
    status, out, _ = cli("monitor", "--baseline", "healthy.wav", "--window", 0.05, "--order", 40, *outputs)
    assert status == 0
    assert "Baseline: AR(40) at 10240 Hz" in out
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(cli("monitor", "--baseline", tmp_path / "b.json", "--json").out)["baseline"]["window"] == 0.05


def test_scores_can_go_to_standard_output(cli, monkeypatch, folder):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((folder / "faulty.wav").read_bytes())))
    status, out, err = cli("monitor", "-", "--baseline", "pump.json", "--output", "-")
    assert (status, pd.read_csv(io.StringIO(out)).alarm.sum()) == (1, 10)
    assert "Alarm raised, from 1 s" in err


def test_a_bad_line_ends_a_stream_with_its_scores_written(cli, monkeypatch, tmp_path):
    lines = [f"{value:.5f}" for value in FAULTY]
    lines[12 * N + 5] = "ERR"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(lines).encode())))
    status, out, err = cli("monitor", "-", "--baseline", "pump.json", "--output", tmp_path / "w.csv")
    assert (status, len(pd.read_csv(tmp_path / "w.csv"))) == (2, 12)
    assert "2 of 12 windows" in out
    assert "Line 12,294 of standard input has 'ERR'" in err


def test_a_folder_gives_a_row_for_each_record_and_a_trend(cli, tmp_path):
    (tmp_path / "run").mkdir()
    for day in range(1, 5):
        wavfile.write(tmp_path / f"run/2024-05-0{day}.wav", RATE, machine(10 * N, day) * (5 if day == 4 else 1))
    outputs = "--output", tmp_path / "r.csv", "--plot", tmp_path / "p.svg"
    status, out, _ = cli("monitor", tmp_path / "run", "--baseline", tmp_path / "run/*0[12].wav", *outputs)
    rows = pd.read_csv(tmp_path / "r.csv")
    assert (status, list(rows.grade), rows.time[3]) == (1, ["ok", "ok", "ok", "danger"], "2024-05-04T00:00:00")
    assert "ALARM, first at 2024-05-04 00:00:00: 1 of 4 records" in out
    assert "Severity" in (tmp_path / "p.svg").read_text()


def test_several_channels_in_one_run(cli, tmp_path):
    healthy, today, saved = tmp_path / "healthy.wav", tmp_path / "today.wav", tmp_path / "b.json"
    wavfile.write(healthy, RATE, np.c_[machine(16 * N, 0), machine(16 * N, 1, ())])
    wavfile.write(today, RATE, np.c_[FAULTY, machine(20 * N, 2, ())])
    assert cli("monitor", "--baseline", healthy, "--column", "all", "--save", saved).status == 0
    status, out, _ = cli("monitor", today, "--baseline", saved, "--json", "--output", tmp_path / "w.csv")
    assert (status, {key: each["n_alarmed"] for key, each in json.loads(out)["columns"].items()}) == (
        1,
        {"1": 10, "2": 0},
    )
    assert pd.read_csv(tmp_path / "w.csv").groupby("column").alarm.sum().to_dict() == {1: 10, 2: 0}
    assert "ALARM in 1 of 2 columns: 1." in cli("monitor", today, "--baseline", saved, "--plot", tmp_path / "p.svg").out
    lw.load(saved)[2].save(saved)
    assert (
        "Warning: The baseline was learned on column 2, but column 1" in cli("monitor", today, "--baseline", saved).err
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("slow.wav --baseline pump.json", "slow.wav is sampled at 8000 Hz, but the baseline at 10240 Hz"),
        ("slow.wav --baseline pump.json --rate 10240", "by its own account"),
        ("--baseline faulty.csv.gz", "sampling rate of faulty.csv.gz is unknown"),
        ("absent.wav --baseline pump.json --output w.csv --plot p.png", "Cannot read absent.wav"),
        ("well.wav --baseline pump.json --window 1", "window and order are fixed"),
        ("faulty.csv.gz --baseline pump.json --output faulty.csv.gz", "would overwrite the file of the input"),
        ("well.wav --baseline pump.json --output - --json", "both write to standard output"),
        ("well.wav --baseline pump.json --output w.csv --plot no/p.png", "does not exist"),
        ("well.wav --baseline pump.json --output w.csv --plot p.doc", "p.doc"),
        ("--baseline pump.json --output w.csv", "no FILE is given"),
        ("pump.json --baseline well.wav", "pump.json is a saved result, not a record"),
        ("well.wav --baseline pump.json --baseline healthy.wav", "cannot be added to"),
        ("well.wav --baseline pump.json --column 1 --column 2", "needs a baseline of its own"),
        ("- --baseline pump.json --column all", "can be read only once"),
        ("--baseline healthy.wav --baseline slow.wav", "slow.wav is sampled at 8000 Hz, but healthy.wav at 10240"),
        ("--baseline none*.wav", "There is no file in none*.wav"),
        ("- --baseline -", "cannot be both"),
        ("well.wav", "--baseline"),
    ],
)
def test_bad_input_ends_with_status_2_and_writes_nothing(cli, folder, arguments, message):
    before = sorted(folder.iterdir())
    status, out, err = cli("monitor", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize(("fault", "status"), [(ZeroDivisionError, 70), (EOFError, 130), (KeyboardInterrupt, 130)])
def test_a_fault_of_the_program_is_not_an_alarm(cli, monkeypatch, fault, status):
    def fail(*_):
        raise fault

    monkeypatch.setattr("lagwise.jobs.machine.watch.Watch.events", fail)
    assert cli("monitor", "well.wav", "--baseline", "pump.json").status == status


def test_the_status_holds_with_no_output_at_all(monkeypatch):
    from lagwise.cli.main import main

    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(SystemExit) as end:
        main(["monitor", "well.wav", "--baseline", "pump.json"])
    sys.stdout.close()
    assert end.value.code == 0


def start(*arguments, **streams):
    return subprocess.Popen(
        [sys.executable, "-m", "lagwise", "monitor", "--baseline", "pump.json", *arguments], **streams
    )


@posix
def test_a_closed_pipe_is_not_an_alarm():
    reader, writer = os.pipe()
    os.close(reader)
    with start("well.wav", "--output", "-", stdout=writer, stderr=writer) as process:
        os.close(writer)
        assert process.wait(60) == 141


@posix
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP"])
def test_a_stream_reports_while_it_is_open_and_sums_up_when_stopped(tmp_path, stop):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with start("-", "--output", tmp_path / "w.csv", **pipes) as process:
        np.savetxt(process.stdin, FAULTY[: 11 * N])
        process.stdin.flush()
        assert any(line.startswith("Alarm raised, from 1 s") for line in process.stdout)
        process.send_signal(getattr(signal, stop))
        assert "ALARM, first at 1 s: 1 of 11 windows" in process.stdout.read()
        assert process.wait(60) == 130
    assert len(pd.read_csv(tmp_path / "w.csv")) == 11
