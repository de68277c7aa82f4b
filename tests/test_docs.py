"""The manual's examples run, print what it shows, and its links lead somewhere.

Blocks marked `python`, and the `lagwise` lines of blocks marked `sh`, are run in order, in one empty folder for each
page. A `text` block straight after one is its output. `<!-- needs: FILE -->` puts a public data set in that folder.
`pytest tests/test_docs.py --refresh` rewrites the output, and each of a page's images that its examples draw.
"""

import pkgutil
import re
import shlex
import shutil

import pytest
from excerpts import agrees, refreshed
from helpers import ROOT, public_data

import lagwise as lw
from lagwise import adapters

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n*```text\n(?P<output>.*?)^```)?", re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, cli, capsys, tmp_path, monkeypatch, pytestconfig):
    text, names, changes = page.read_text("utf-8"), {}, []
    for needed in map(public_data, re.findall(r"^<!-- needs: (\S+) -->", text, re.M)):
        shutil.copy(needed, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    for example in EXAMPLE.finditer(text):
        language, code, shown = example.groups()
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            printed = capsys.readouterr().out
        else:
            printed = ""
            for line in re.findall(r"^lagwise (.*)", code.replace("\\\n", " "), re.M):
                outcome = cli(*shlex.split(line, comments=True))
                assert outcome.status in (0, *map(int, re.findall(r"# status (\d+)", line))), (line, outcome.err)
                printed += outcome.out
        real = [line.rstrip() for line in printed.rstrip().splitlines()]
        if shown is not None and not agrees(shown.splitlines(), real):
            changes.append((example.span("output"), "\n".join(refreshed(shown.splitlines(), real)) + "\n"))

    if not pytestconfig.getoption("--refresh"):
        for (start, stop), output in changes:
            assert text[start:stop] == output, "run pytest tests/test_docs.py --refresh, and read the prose around it"
        return
    for (start, stop), output in reversed(changes):
        text = text[:start] + output + text[stop:]
    page.write_text(text, "utf-8")
    for image in (page.parent / link for link in re.findall(r"!\[[^]]*\]\(([^)]+)\)", text)):
        if (tmp_path / image.name).exists():
            shutil.copy(tmp_path / image.name, image)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("ARIMA(1,0,0)|ar1 0.501|mean 12.30|Passed", True),
        ("ARIMA(1,0,0)|ar1   0.502|...", True),
        ("...|mean 12.30|...", True),
        ("ARIMA(2,0,0)|...", False),
        ("...|ar1 0.503|...", False),
        ("...|ar1 -0.501|...", False),
        ("...|Failed", False),
        ("ARIMA(1,0,0)|ar1 0.501", False),
    ],
)
def test_output_is_compared_to_its_last_digit(shown, expected):
    real, shown = ["ARIMA(1,0,0)", "ar1 0.501", "mean 12.30", "Passed"], shown.split("|")
    assert agrees(shown, real) == expected
    assert agrees(refreshed(shown, real), real)
    assert refreshed(shown, real).count("...") == shown.count("...")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_reference_names_everything_public():
    cells = re.findall(r"^\| (`[^|]+`) \|", (ROOT / "docs" / "python.md").read_text("utf-8"), re.M)
    names = re.findall(r"`([\w.]+)`", " ".join(cells))
    assert sorted(names) == sorted([*lw.__all__, *(f"adapters.{name}" for name in adapters.__all__)])


def test_the_architecture_names_code_that_exists():
    packages = "|".join(each.name for each in pkgutil.iter_modules(lw.__path__))
    names = re.findall(rf"`((?:{packages})\.[\w.]+)`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    assert len(names) > 30
    for name in names:
        pkgutil.resolve_name(f"lagwise.{name}")
