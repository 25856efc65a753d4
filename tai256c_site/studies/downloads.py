"""An overview as a file: CSV, LaTeX, or one HTML report that works offline."""

import re
from collections.abc import Iterable

from django.http import Http404
from django.template.loader import render_to_string
from django.utils import timezone

from tai256c_site.environment import VERSION
from tai256c_site.jobs.display import spreadsheet
from tai256c_site.jobs.display.row import NOTHING
from tai256c_site.reports.assets import assets
from tai256c_site.reports.latex import escape, floating
from tai256c_site.studies import differences
from tai256c_site.studies.overview import Overview
from tai256c_site.studies.plan import OPTIONS

TYPES = {"table.csv": "text/csv", "table.tex": "application/x-tex", "report.html": "text/html"}
STYLES = ("css/lists.css", "css/studies.css")
ROWS_A_TABLE = 40  # a float cannot break across pages


def content(overview: Overview, file: str) -> Iterable[str]:
    if file not in TYPES:
        raise Http404(f"There is no file {file[:40]!r}; ask for {', '.join(TYPES)}.")
    if file == "table.csv":
        return spreadsheet.lines(overview.rows)
    return [_latex(overview) if file == "table.tex" else _report(overview)]


def _report(overview: Overview) -> str:
    context = {
        "overview": overview,
        "data": overview.to_json(),
        "shared": _shared_options(overview),
        "assets": assets("js/studies/report.js", STYLES),
        "written": timezone.now(),
        "version": VERSION,
    }
    return render_to_string("studies/report.html", context)


def _shared_options(overview: Overview) -> dict[str, str]:
    """What all jobs have in common. With the table's columns, it is enough to repeat them."""
    first, rows = overview.rows[0], overview.rows
    return {
        differences.title(name): differences.words(first, name)
        for name in OPTIONS
        if {differences.value_of(row, name) for row in rows} == {differences.value_of(first, name)} != {None}
    }


def _latex(overview: Overview) -> str:
    """Tables that need no package."""
    columns, caption, tables = overview.columns, escape(overview.title), []
    if overview.unchecked:
        caption += ". A claimed bound comes from an import whose certificate has not been accepted here"
    head = [_line([column.title for column in columns])]
    body = [_line([column.text(row) for column in columns]) for row in overview.rows]
    layout = "".join("r" if column.numeric else "l" for column in columns)
    for first in range(0, len(body), ROWS_A_TABLE):
        top = [r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        top.append(rf"\caption{{{caption} (continued)}}" if first else rf"\caption{{{caption}}}")
        top += [] if first else [rf"\label{{tab:{overview.file_stem}}}"]
        tables.append(floating(top, layout, head, body[first : first + ROWS_A_TABLE]))
    return "".join(tables)


def _line(cells: list[str]) -> str:
    line = " & ".join(map(_cell, cells)) + r" \\"
    # The line break before would take a bracket or a star as its own.
    return "{}" + line if line.startswith(("[", "*")) else line


def _cell(text: str) -> str:
    if text == NOTHING:
        return "--"
    return re.sub(r"(^| )-\{\}(?=\d)", r"\1$-$", escape(text.replace("…", "...")))
