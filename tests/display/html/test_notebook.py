import re
from html import unescape

import awkward
import pytest

import lagwise as lw


def words(result):
    return unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", result._repr_html_(), flags=re.DOTALL))


def test_styles_reach_nothing_outside_the_fragment():
    (style,) = re.findall(r"<style>(.*?)</style>", awkward.analysis().check._repr_html_(), re.DOTALL)
    rules = re.findall(r"([^{}]+)\{", re.sub(r"/\*.*?\*/|\([^()]*\)", "", style))
    selectors = [each.strip() for rule in rules if "@media" not in rule for each in rule.split(",")]
    assert len(selectors) > 20
    assert [each for each in selectors if not each.startswith(".lagwise")] == []


@pytest.mark.parametrize(
    "pick", [lambda a: a, lambda a: a.model, lambda a: a.check.acf], ids=["analysis", "fit", "correlogram"]
)
def test_a_name_stays_text(pick):
    html = pick(awkward.analysis())._repr_html_()
    assert "<b>" not in html
    assert awkward.NAME in unescape(html)
    assert "mathjax_ignore" in html[: html.index(">")]  # or two dollar signs would become mathematics


def test_a_fit_is_typeset_with_the_terminal_s_numbers():
    fit = awkward.analysis().model
    assert "<math" in fit._repr_html_()
    row = next(line for line in str(fit).splitlines() if line.startswith("ar1"))
    assert "".join(row.split()) in words(fit)


def test_a_result_without_a_view_of_its_own_says_what_it_prints():
    test = lw.ljung_box(awkward.series()[:40])
    assert words(test).split() == str(test).split()
