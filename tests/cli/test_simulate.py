import re

import pytest

import lagwise as lw


def test_the_csv_holds_the_librarys_series_to_the_last_digit(cli):
    status, out, err = cli("simulate", "--ar", "-0.5,0.2", "--ma", 0.4, "--mean", 10, "-n", 30, "--seed", 3)
    values = lw.ARMA([-0.5, 0.2], [0.4], mean=10).simulate(30, seed=3).tolist()
    assert (status, err) == (0, "")
    assert out.splitlines() == ["time,value", *(f"{time},{value}" for time, value in enumerate(values, 1))]


def test_an_unseeded_run_says_how_to_repeat_it(cli):
    _, out, err = cli("simulate")
    assert cli("simulate", "--seed", re.search(r"--seed (\d+)", err)[1]).out == out


def test_output_to_a_file(cli, tmp_path):
    assert cli("simulate", "--seed", 1, "--output", tmp_path / "y.csv") == (0, "", "")
    assert (tmp_path / "y.csv").read_text() == cli("simulate", "--seed", 1).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("--ar 0.99,0.3", "inverse root 1.233"), ("--ar 1", "unit circle"), ("-n 0", "n must be"), ("--seed -1", "seed")],
)
def test_bad_input_writes_nothing(cli, tmp_path, arguments, message):
    status, _, err = cli("simulate", *arguments.split(), "--output", tmp_path / "y.csv")
    assert status == 2
    assert message in err
    assert list(tmp_path.iterdir()) == []
