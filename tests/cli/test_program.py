"""What every command has in common: its help, its errors, where it writes, and how it ends."""

import io
import os
import re
import signal
import subprocess
import sys

import pytest
from rich.console import Console

import lagwise as lw
from lagwise.cli.app import COMMANDS
from lagwise.display.screen import drawn
from lagwise.display.text.analysis import analysis_view

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "y.csv").write_text("t,y\n1,1.5\n2,4\n3,2\n4,3\n")


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)])
def test_the_help_is_whole_and_free_of_type_names(cli, command):
    status, out, _ = cli(*command, "--help")
    assert status == 0
    assert not re.search(r"[{<]\w+[>}]|\w\.\.\.$|, ?\.\.\.$", out, re.M)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze y.csv --horizon x", "--horizon must be a whole number, not 'x'."),
        ("analyze y.csv --level point", "--level must be a number, not 'point'."),
        ("analyze y.csv --horizon -1", "--horizon must be a whole number from 0"),
        ("analyze y.csv --order 1,0,0 --max-order 2", "--max-order limits a search"),
        ("analyze y.csv --fix ar1=0", "--fix applies to one model"),
        ("analyze y.csv --order 1 0 1", "lagwise analyze has no use for '0'. Join the numbers"),
        ("analyze --json", "FILE is missing."),
        ("analyze y.csv --output=", "--output is empty."),
        ("acf y.csv", "lagwise acf has no use for 'y.csv'. It takes coefficients"),
        ("formula 9 1", "P must be a whole number from 0 to 8"),
        ("read y.csv --output ./y.csv", "--output ./y.csv would overwrite the file of the input"),
        ("batch y.csv --models -", "--models cannot write to standard output"),
        ("monitor y.csv", "--baseline is missing."),
        ("monitor --baseline y.csv --save -", "--save cannot write to standard output"),
    ],
)
def test_bad_usage_is_one_line_that_names_the_flag(cli, line, message):
    status, out, err = cli(*line.split())
    assert (status, out, err.count("\n"), os.listdir()) == (2, "", 1, ["y.csv"])
    assert err.startswith(f"Error: {message}")


def test_a_file_named_like_an_option_is_not_taken_for_it(cli, tmp_path):
    (tmp_path / "level").touch()
    assert cli("analyze", "level").err.startswith("Error: level is empty")


@pytest.mark.parametrize("line", ["simulate --seed 1", "read y.csv", "batch y.csv"])
def test_a_dash_is_standard_output(cli, line):
    assert cli(*line.split(), "--output", "-").out == cli(*line.split()).out != ""
    assert os.listdir() == ["y.csv"]


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_a_narrow_terminal_keeps_every_number_whole(encoding):
    view = analysis_view(lw.analyze(lw.example("sunspots"), (2, 0, 0), origins=2))
    pages = {}
    for width in (40, 100):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        Console(file=stream, width=width).print(drawn(view))
        stream.seek(0)
        pages[width] = stream.read()
    narrow, wide = (set(re.findall(r"\d+\.\d+", page)) for page in pages.values())
    assert narrow == wide
    assert not re.search(r"^ *[=+]\s*$|-\+-", pages[40], re.M)


def start(*arguments, **streams):
    return subprocess.Popen([sys.executable, "-m", "lagwise", *arguments], stderr=subprocess.PIPE, **streams)


@posix
@pytest.mark.parametrize(
    ("stop", "status"), [(lambda run: run.stdout.close(), 141), (lambda run: run.send_signal(signal.SIGINT), 130)]
)
def test_a_closed_pipe_and_ctrl_c_end_quietly(stop, status):
    def heed_ctrl_c():  # a background job inherits it as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with start("simulate", "-n", "200000", "--seed", "1", stdout=subprocess.PIPE, preexec_fn=heed_ctrl_c) as run:
        assert run.stdout.readline() == b"time,value\n"
        stop(run)
        assert (run.communicate(timeout=60)[1], run.returncode) == (b"", status)


CTRL_C_WHILE_IMPORTING = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {raised}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from lagwise.cli.main import main
main()
"""


@pytest.mark.parametrize(("module", "raised"), [("lagwise._base", "KeyboardInterrupt"), ("typer", "ImportError")])
def test_ctrl_c_during_start_up_ends_quietly(module, raised):
    script = CTRL_C_WHILE_IMPORTING.format(module=module, raised=raised)
    run = subprocess.run([sys.executable, "-c", script, "--version"], capture_output=True)
    assert (run.stderr, run.returncode) == (b"", 130)
