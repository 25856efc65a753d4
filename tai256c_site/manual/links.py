"""The links of docs/ are written for a checkout. This gives each its address on the site."""

import posixpath
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse
from markdown_it.token import Token

PACKAGES = ("solver", "tai256c_site")


def page_url(name: str) -> str:
    return reverse("manual-page", args=[name])


def source_files(path: str) -> dict[str, Path]:
    """Find the source files at a path, by their own paths. Only packages count: every install has those."""
    root: Path = settings.PACKAGE.parent
    if path.partition("/")[0] not in PACKAGES:
        return {}
    files = sorted((root / path).glob("*.py")) if (root / path).is_dir() else [root / path]
    return {file.relative_to(root).as_posix(): file for file in files if file.suffix in (".py", ".lean")}


def point_at_site(inline: list[Token]) -> set[str]:
    """Rewrite the links and images of one paragraph or cell. Returns the source paths that it links to."""
    sources = set()
    for place, token in enumerate(inline):
        attribute = {"link_open": "href", "image": "src"}.get(token.type)
        target = urlsplit(str(token.attrs[attribute])) if attribute else None
        if not attribute or not target or target.scheme or not target.path or target.path.startswith("/"):
            continue
        path = posixpath.normpath(f"docs/{target.path}")
        folder, file = posixpath.split(path)
        if folder == "docs" and file.endswith(".md"):
            page = page_url(file[:-3])
            token.attrs[attribute] = f"{page}#{target.fragment}" if target.fragment else page
        elif folder == "docs" and file.endswith(".png"):
            token.attrs[attribute] = reverse("manual-picture", args=[file[:-4]])
        elif path == "README.md":
            token.attrs[attribute] = reverse("manual")
        elif source_files(path):
            token.attrs[attribute] = reverse("manual-source", args=[path])
            sources.add(path)
        elif attribute == "href":
            _name_instead(token, inline[place:], path)
    return sources


def _name_instead(opening: Token, rest: list[Token], path: str) -> None:
    """Turn a link to a file that only a checkout has into its words, followed by the file's path."""
    closing = next(token for token in rest if token.type == "link_close")
    words = "".join(token.content for token in rest[: rest.index(closing)])
    opening.type = closing.type = "text"
    closing.content = "" if words.strip("/") == path else f" ({path} in the source)"
