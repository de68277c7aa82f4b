"""What starting costs: the heavy libraries are loaded only by the calls that need them."""

import subprocess
import sys
from importlib.metadata import version

import pytest

import lagwise

HEAVY = {"pandas", "matplotlib", "scipy", "sympy"}
COMMAND = """
from lagwise.cli.main import main
try:
    main(sys.argv[1:])
except SystemExit as end:
    assert not end.code
"""


def loaded_by(code, *arguments):
    """The top-level packages that a new interpreter holds after running the code."""
    script = f"import sys\n{code}\nprint(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, errors="replace")
    assert run.returncode == 0, run.stderr
    return {name.partition(".")[0] for name in run.stdout.splitlines()[-1].split()}


def test_the_import_loads_no_dependency():
    assert loaded_by("import lagwise") & {*HEAVY, "lagwise", "numpy", "rich", "typer"} == {"lagwise"}


@pytest.mark.parametrize("line", ["--help", "--version", "analyze --help", "acf --ar 0.5 --ma 0.3"])
def test_a_quick_command_loads_no_heavy_library(line):
    assert loaded_by(COMMAND, *line.split()) & {*HEAVY, "typer"} == {"typer"}


def test_printing_a_baseline_loads_no_other_job():
    code = "import lagwise as lw\nprint(lw.learn_baseline(lw.ARMA([0.5]).simulate(2000, seed=1), rate=100))"
    assert not loaded_by(code) & {"pandas", "threadpoolctl"}


def test_the_version_is_that_of_the_installed_package():
    assert lagwise.__version__ == version("lagwise")
