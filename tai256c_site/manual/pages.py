"""The pages of the manual: the Markdown files of docs/, as HTML."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.conf import settings
from markdown_it import MarkdownIt
from markdown_it.token import Token

from tai256c_site.manual import links

DOCS: Path = settings.BASE_DIR / "docs"
PARTS = {
    "Using it": ("site", "lessons", "studies", "atlas", "archives", "formats"),
    "From a program": ("commands", "python", "api"),
    "How it works": ("method", "proof", "formal", "paper", "benchmarks", "glossary"),
}
LAST_PART = "Running and changing it"  # takes every page that no other part names


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    """A page of the manual.

    `html` is all that follows the title, and `sources` the files that it links to.
    """

    name: str
    headings: tuple[Heading, ...]
    html: str
    sources: frozenset[str]

    @property
    def title(self) -> Heading:
        return self.headings[0]

    @property
    def sections(self) -> list[Heading]:
        return [heading for heading in self.headings if heading.level == 2]

    @property
    def url(self) -> str:
        return links.page_url(self.name)


@cache
def pages() -> dict[str, Page]:
    return {file.stem: render(file.stem, file.read_text("utf-8")) for file in sorted(DOCS.glob("*.md"))}


def contents() -> dict[str, list[Page]]:
    """Every page, by the part of the manual that it is in."""
    left = dict(pages())
    parts = {part: [left.pop(name) for name in names if name in left] for part, names in PARTS.items()}
    return parts | {LAST_PART: list(left.values())}


def render(name: str, text: str) -> Page:
    """Render Markdown as a page, whose title is the first heading. HTML in the text stays text."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(text)
    headings = _anchor_headings(tokens)
    sources = {path for token in tokens for path in links.point_at_site(token.children or [])}
    html = markdown.renderer.render(tokens[3:], markdown.options, {})
    # What scrolls sideways on a phone must be within reach of the keyboard.
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(name, tuple(headings), html.replace("<th></th>", "<td></td>"), frozenset(sources))


def anchor_of(heading: str) -> str:
    """Make a heading's anchor as GitHub does, so that one link works both there and here."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _anchor_headings(tokens: list[Token]) -> list[Heading]:
    headings: list[Heading] = []
    seen: list[str] = []
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in tokens[place + 1].children or [])
            anchor = anchor_of(text)
            unique = f"{anchor}-{seen.count(anchor)}" if anchor in seen else anchor
            seen.append(anchor)
            token.attrSet("id", unique)
            headings.append(Heading(int(token.tag[1]), text, unique))
    return headings
