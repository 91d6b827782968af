"""The manual's Markdown pages as HTML, for the window's Help and for reading without the program."""

import html
import re
import shutil
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

from seabedava.resource_files import resource_path

INDEX = "index"

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title} – SeabedAVA</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; }} th, td {{ border: 1px solid #bbb; padding: 4px 8px; text-align: left; }}
img {{ max-width: 100%; }} pre {{ background: #f2f3f5; padding: 8px; overflow-x: auto; }}
</style></head>
<body><p><a href="index.html">SeabedAVA manual</a></p>
{body}</body></html>
"""


@dataclass(frozen=True)
class Page:
    title: str
    text: str  # Markdown
    body: str  # HTML, whose links lead to NAME.html#heading


def folder() -> Path:
    return resource_path("manual")


@cache
def pages() -> dict[str, Page]:
    """By name: the index, and then the others in the order in which it lists them."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(folder().glob("*.md"))}
    order = dict.fromkeys([INDEX, *re.findall(r"\]\(([\w-]+)\.md", texts[INDEX]), *texts])
    return {name: _page(texts[name]) for name in order if name in texts}


def anchor_of(heading: str) -> str:
    """As code hosts make it, so that one link serves there too."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _page(text: str) -> Page:
    text = re.sub(r"<!--.*?-->", "", text)
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens, headings = parser.parse(text), []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            headings.append(following.content)
            token.attrSet("id", anchor_of(following.content))
    body = parser.renderer.render(tokens, parser.options, {})
    return Page(headings[0], text, re.sub(r'(href="[\w-]+)\.md', r"\1.html", body))


def write_html(destination: Path) -> None:
    """Linked pages with their pictures, which any browser shows with no network."""
    shutil.copytree(folder() / "images", destination / "images", dirs_exist_ok=True)
    for name, page in pages().items():
        whole = _PAGE.format(title=html.escape(page.title), body=page.body)
        (destination / f"{name}.html").write_text(whole, encoding="utf-8")
