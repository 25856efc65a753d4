"""The site's own styles and scripts, made fit to stand inside one HTML file."""

import json
import posixpath
import re
from base64 import b64encode
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders

from tai256c_site import plotly_script

STYLES = ("css/base.css", "css/components.css", "css/figures.css", "css/gallery.css", "reports/report.css")
ENTRY = "reports/report.js"
_RELATIVE_IMPORT = re.compile(r'^((?:import|export)\b[^";]*")(\.{1,2}/[^"]+)"', re.MULTILINE)


@cache
def assets(entry: str = ENTRY, more_styles: tuple[str, ...] = ()) -> dict[str, str]:
    """Gather the files that a report embeds. None is a user's, so a template may mark them safe."""
    return {
        "styles": "\n".join(map(_read, STYLES + more_styles)),
        "theme": _script(_read("js/theme.js")),
        "plotly": _script(plotly_script.PATH.read_text(encoding="utf-8")),
        "import_map": json.dumps({"imports": modules(entry)}),
        "entry": entry,
        "logo": _data_url("image/svg+xml", _read("img/logo.svg")),
    }


def modules(entry: str) -> dict[str, str]:
    """The module and all that it imports, as data URLs by their static paths.

    Nothing is relative to a data URL, so each import is rewritten to such a path, for an import map to find.
    """
    found: dict[str, str] = {}
    wanted = [entry]
    for path in wanted:

        def resolve(match: re.Match[str], folder: str = posixpath.dirname(path)) -> str:
            imported = posixpath.normpath(posixpath.join(folder, match[2]))
            if imported not in wanted:
                wanted.append(imported)
            return f'{match[1]}{imported}"'

        found[path] = _data_url("text/javascript", _RELATIVE_IMPORT.sub(resolve, _read(path)))
    return found


def _script(text: str) -> str:
    """Escape `</script` and `<!--`: even inside a string, they would end the element or hide its end."""
    return re.sub(r"<(?=/script|!--)", r"\\x3c", text, flags=re.IGNORECASE)


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{b64encode(text.encode()).decode()}"


def _read(path: str) -> str:
    return Path(finders.find(str(Path(path)))).read_text(encoding="utf-8")
