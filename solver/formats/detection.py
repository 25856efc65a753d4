"""Tell a file's format from its content. If one format fits, it is read; if several do, the user is asked."""

import re
from collections.abc import Iterable
from contextlib import suppress

from solver.errors import InputError
from solver.formats.declarations import FORMATS, TABLE, Format, Layout
from solver.formats.foreign import WHAT_IS_READ, refuse_foreign
from solver.formats.graphs.edges import could_be_edges
from solver.formats.graphs.headers import is_named
from solver.formats.source import Source
from solver.formats.tables.layout import find_table
from solver.formats.tables.matrix import is_evident_table
from solver.formats.text.cells import counts_up, is_word

_LAYOUTS = list(dict.fromkeys(layout for format in FORMATS.values() for layout in format.layouts))
_NOT_FOR_MATRICES = {
    *(suffix for format in FORMATS.values() for suffix in (format.suffix, *format.claims)),
    *(".edgelist", ".edges", ".col", ".clq", ".gph", ".stp", ".metis", ".sol", ".sln"),
} - {".txt", ".dat"}


def detect(source: Source) -> str:
    """Return the one format that fits. Else the error asks which is meant, or says why none fits."""
    claimed = next((name for name, format in FORMATS.items() if source.suffix in format.claims), None)
    layouts = _signed(source) or _unsigned(source)
    formats = {name for layout in layouts for name in _suggested(layout)}
    if layouts == [TABLE] and source.suffix in _NOT_FOR_MATRICES:
        doubt = f"its name ends in {source.suffix}, but it holds only a square of numbers"
        raise InputError(f"{doubt}; if that is the matrix M, give --format matrix")
    if len(formats) == 1:
        return formats.pop()
    if claimed and (claimed in formats or not formats):  # its reader can say best what is wrong with the file
        return claimed
    raise _question(layouts) if layouts else _refusal(source)


def _unsigned(source: Source) -> list[Layout]:
    """Return the layouts that fit. A square is a matrix, unless its header or its decimals suggest edges."""
    with suppress(InputError):
        if is_evident_table(source):
            return [TABLE]
        table, rows = find_table(source), source.numeric_head
        counts = [row for row in table.around if not any(map(is_word, row.cells))]
        is_counted = counts or any(
            row and counts_up(row) for row in (table.row_labels, table.header and table.header.filled)
        )
        has_weights = len(rows) == 3 and all(
            re.fullmatch(r"\d+ \d+ \S*\.\d+", " ".join(row.cells)) for row in rows
        )
        as_edges = has_weights and (
            could_be_edges(rows) or all(re.search(r"\.\d{6}$", row.text) for row in rows)
        )
        if not (is_counted or table.is_triangle or as_edges or is_named(source.table_head)) and TABLE.fits(
            source
        ):
            return [TABLE]
    return [layout for layout in _LAYOUTS if not layout.signed and layout.fits(source)]


def check_given(source: Source, format: Format) -> None:
    """Refuse a format that the file's own marker contradicts, since it would read another problem."""
    for layout in _signed(source):
        if layout not in (*format.layouts, *format.on_request):
            raise InputError(
                f"this is {layout.words}, so its format is {_listed(_suggested(layout))}, not {format.name}"
            )


def _suggested(layout: Layout) -> list[str]:
    return [name for name, format in FORMATS.items() if layout in format.layouts]


def _signed(source: Source) -> list[Layout]:
    """The layout that the file names, if any. A file that names a format that we do not read is refused."""
    for layout in _LAYOUTS:
        if layout.signed and layout.fits(source):
            return [layout]
    refuse_foreign(source)
    return []


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _question(layouts: list[Layout]) -> InputError:
    choices, named, offered = [], [], dict[str, None]()
    layouts = sorted(layouts, key=lambda layout: -len(_suggested(layout)))
    for layout in layouts:
        if new := [name for name in _suggested(layout) if name not in offered]:
            choices.append(_listed(new))
            named.append(layout.words)
            offered |= dict.fromkeys(new)
    flags = "; ".join(f"--format {name} {FORMATS[name].meaning}" for name in offered)
    words = _listed(named)
    return InputError(
        f"this is {words}, and may mean several problems; give its format: {', or '.join(choices)} ({flags})"
    )


def _refusal(source: Source) -> InputError:
    try:
        line = find_table(source).rows[0].line
    except InputError as error:
        words = [is_word(cell) for row in source.table_head for cell in row.filled[1:9] or row.filled]
        if 3 * sum(words) > 2 * len(words):
            return InputError(
                f"this looks like text, such as notes or a log, and not like a problem. {WHAT_IS_READ}"
            )
        return InputError(f"this looks like a table of numbers, but it is no matrix: {error}. {WHAT_IS_READ}")
    doubt = f"this looks like text with a few numbers in it, from line {line}"
    return InputError(f"{doubt}; if they are a matrix, give --format matrix")
