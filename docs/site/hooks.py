"""What the site adds to the Markdown pages: the README and the changelog, the reference, and MathML."""

import html
import logging
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

DOCS = Path(__file__).resolve().parents[1]
FIRST_CELL = re.compile(r"^\| (`[^|]+`) \|", re.M)
CONSTRUCTED = ("ARMA", "adapters.")  # users make these themselves, so their arguments are shown
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def reference_pages():
    """Each section of python.md that has a table: its heading, its page, and the names in the first column."""
    for heading, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", (DOCS / "python.md").read_text("utf-8"), re.M):
        if names := re.findall(r"`([\w.]+)`", " ".join(FIRST_CELL.findall(text))):
            yield heading, f"reference/{'-'.join(re.findall('[a-z]+', heading.lower()))}.md", names


def entry(name):
    return f"::: lagwise.{name}\n    options:\n      merge_init_into_class: {name.startswith(CONSTRUCTED)}"


def on_config(config):
    (section,) = (each["Reference"] for each in config.nav if "Reference" in each)
    section.append({"Python, call by call": [page for _, page, _ in reference_pages()]})


def on_files(files, config):
    for heading, page, names in reference_pages():
        files.append(File.generated(config, page, content="\n\n".join([f"# {heading}", *map(entry, names)])))
    for page, source in ("index.md", "README.md"), ("changelog.md", "CHANGELOG.md"):
        text = (DOCS.parent / source).read_text("utf-8").replace("](docs/", "](").replace("(CHANGELOG", "(changelog")
        files.append(File.generated(config, page, content=text))
    files.append(File.generated(config, "LICENSE", abs_src_path=str(DOCS.parent / "LICENSE")))


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri == "python.md":
        return FIRST_CELL.sub(lambda cell: re.sub(r"`([\w.]+)`", r"[`\1`][lagwise.\1]", cell[0]), markdown)
    return markdown


def on_page_content(content, **_):
    """Browsers set MathML themselves, so the site loads no script from elsewhere."""

    def typeset(found):
        tag, latex = found.groups()
        mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
        if "\\" in mathml:
            logging.getLogger("mkdocs").warning("A command in this formula is not typeset: %s", latex)
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return FORMULA.sub(typeset, content)
