import base64
import re
import shutil
from html import unescape

import awkward
import numpy as np
import pytest

import lagwise as lw
from lagwise.display.figures.plot import sheet_of
from lagwise.display.html.pictures import pictures
from lagwise.display.text.model import candidates_view

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
VISIBLE_IMAGES = """[...document.images].filter(image => image.offsetWidth)
    .map(image => [image.offsetWidth / image.naturalWidth, image.alt])"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    results = {
        "awkward": awkward.analysis(),
        "process": lw.ARMA([0.5, -0.3], [0.4], seasonal_ar=[0.6], period=12),
    }
    for name, result in results.items():
        lw.report(result, folder / f"{name}.html")
    return {name: folder / f"{name}.html" for name in results}


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


def sections(path):
    return re.findall("<h2>(.*?)</h2>", path.read_text("utf-8"))


@pytest.mark.parametrize("name", ["awkward", "process"])
def test_a_page_works_offline_on_a_phone(pages, browser, name):
    page, problems, requests = browser.new_page(viewport={"width": 375, "height": 700}, offline=True), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(pages[name].as_uri())
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [pages[name].as_uri()]
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("script, a, b").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    images = page.evaluate(VISIBLE_IMAGES)
    assert len(images) == page.locator("figure").count() >= 4
    assert all(len(alternative) > 20 for _, alternative in images)
    formulas = page.locator(".lw-formulas").evaluate_all("all => all.map(each => each.scrollWidth - each.clientWidth)")
    assert formulas
    assert not any(formulas)  # they wrap
    assert pages[name].stat().st_size < 1_500_000


def test_figures_are_drawn_at_the_size_they_are_read_at(pages, browser):
    page = browser.new_page(offline=True)
    page.goto(pages["awkward"].as_uri())
    for width, media in ((375, "screen"), (1200, "screen"), (680, "print")):
        page.set_viewport_size({"width": width, "height": 700})
        page.emulate_media(media=media)
        assert all(0.85 < scale < 1.2 for scale, _ in page.evaluate(VISIBLE_IMAGES))


def test_a_name_appears_as_just_that(pages, browser):
    page = browser.new_page(offline=True)
    page.goto(pages["awkward"].as_uri())
    assert page.title() == page.inner_text("h1") == awkward.NAME
    assert awkward.NAME in page.locator("td").all_inner_texts()
    assert f"r₁ is {awkward.NAME}" in page.inner_text(".lw-remark")


def test_the_report_tells_the_story_of_the_page_and_then_the_rest(pages):
    analysis, html = awkward.analysis(), unescape(pages["awkward"].read_text("utf-8"))
    story = ["Findings", "Events and effects", "The model", "Its autocorrelation", "Forecast of 6 steps"]
    assert sections(pages["awkward"])[:5] == story
    assert "Checks" in sections(pages["awkward"])
    assert analysis.check.verdict in re.sub("</?(strong|code)>", "", html[: html.index("<img")])
    assert all(finding.summary in html for finding in analysis.check.findings)
    rows = re.findall(r">(2020-\d\d)</td><td>(.*?)</td><td>(.*?)</td><td>(.*?)</td>", html)
    shown = np.array([row[1:] for row in rows], float)
    assert shown == pytest.approx(analysis.table[["median", "lower", "upper"]].to_numpy(), abs=0.05)


def test_the_listed_candidates_hold_all_the_weight():
    choice = lw.select(awkward.series())
    rows = candidates_view(choice)[1].rows
    assert rows[0][0] == choice.candidates["model"].iloc[0]
    assert sum(float(row[2].removesuffix("%")) for row in rows) == pytest.approx(100, abs=0.6)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: lw.select([5.0] * 30), ["Findings", "The model", "Forecast of 10 steps"]),
        (lambda: lw.ARMA([1]), ["The process", "Figures"]),
    ],
    ids=["constant", "unit root"],
)
def test_a_page_has_only_the_sections_that_mean_something(tmp_path, make, expected):
    lw.report(make(), tmp_path / "a.html")
    assert sections(tmp_path / "a.html") == expected


def test_an_image_is_the_same_on_every_run():
    panel = sheet_of(awkward.analysis()).panels["residuals"]
    assert pictures([panel], for_phones=False) == pictures([panel], for_phones=False)


def test_thousands_of_lone_values_do_not_swell_an_image():
    values = np.where(np.arange(1800) % 2, np.nan, np.random.default_rng(1).normal(size=1800))
    panel = sheet_of(lw.fit(values, order=(0, 0, 0))).panels["series"]
    (picture,) = pictures([panel], for_phones=False).pictures
    assert len(base64.b64decode(picture.source.partition(",")[2])) < 55_000


def test_refusals_write_nothing(tmp_path):
    with pytest.raises(
        lw.LagwiseError, match="takes an analysis, a fit, a choice, a decomposition or a process, not this Correlogram"
    ):
        lw.report(lw.acf([1, 3, 2, 5]), tmp_path / "a.html")
    with pytest.raises(lw.LagwiseError, match="does not exist"):
        lw.report(lw.ARMA([1]), tmp_path / "absent" / "a.html")
    assert list(tmp_path.iterdir()) == []
