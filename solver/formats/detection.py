"""Tell a file's format from its content. If one format fits, it is read; if several do, the user is asked."""

import re
from collections.abc import Iterable

from solver.errors import InputError
from solver.formats.declarations import FORMATS, TABLE, Format, Layout
from solver.formats.foreign import WHAT_IS_READ, refuse_foreign
from solver.formats.graphs.edges import could_be_edges
from solver.formats.graphs.headers import is_named
from solver.formats.source import Source
from solver.formats.tables.layout import find_table
from solver.formats.tables.matrix import is_evident_table
from solver.formats.text.cells import counts_up, is_whole, is_word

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
    if is_evident_table(source) or (TABLE.fits(source) and _is_plain_square(source)):
        return [TABLE]
    return [layout for layout in _LAYOUTS if not layout.signed and layout.fits(source)]


def _is_plain_square(source: Source) -> bool:
    """Tell whether all of a table's numbers are entries, and neither header nor decimals suggest edges."""
    table, rows = find_table(source), source.numeric_head
    sides = filter(None, (table.row_labels, table.header and table.header.filled))
    has_counts = any(map(counts_up, sides)) or any(
        is_whole(row.text.replace(" ", "")) for row in table.around
    )
    weights = [re.fullmatch(r"\d+\W\d+\W-?\d*\.(\d+)", row.text) for row in rows]
    as_dimod = all(weight and len(weight[1]) == 6 for weight in weights)
    as_edges = len(rows) == 3 and all(weights) and (as_dimod or could_be_edges(rows))
    return not (has_counts or table.is_triangle or as_edges or is_named(source.table_head))


def check_given(source: Source, format: Format) -> None:
    """Refuse a format that the file's own marker contradicts, since it would read another problem."""
    for layout in set(_signed(source)) - {*format.layouts, *format.on_request}:
        own = _listed(_suggested(layout))
        raise InputError(f"this is {layout.words}, so its format is {own}, not {format.name}")


def _suggested(layout: Layout) -> list[str]:
    return [name for name, format in FORMATS.items() if layout in format.layouts]


def _signed(source: Source) -> list[Layout]:
    """Return the layout that the file names, if any. Refuse a file that names a foreign format."""
    for layout in _LAYOUTS:
        if layout.signed and layout.fits(source):
            return [layout]
    refuse_foreign(source)
    return []


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _question(layouts: list[Layout]) -> InputError:
    offered = dict.fromkeys(name for layout in layouts for name in _suggested(layout))
    flags = "; ".join(f"--format {name} {FORMATS[name].meaning}" for name in offered)
    doubt = (
        f"this is {_listed(dict.fromkeys(layout.words for layout in layouts))}, and may mean several problems"
    )
    return InputError(f"{doubt}; give its format: {_listed(offered)} ({flags})")


def _refusal(source: Source) -> InputError:
    try:
        line = find_table(source).rows[0].line
    except InputError as error:
        words = [is_word(cell) for row in source.table_head for cell in row.filled[1:9] or row.filled]
        is_prose = 3 * sum(words) > 2 * len(words)
        what = "text, and not like a problem" if is_prose else f"a table, but it is no matrix: {error}"
        return InputError(f"this looks like {what}. {WHAT_IS_READ}")
    doubt = f"this looks like text with a few numbers in it, from line {line}"
    return InputError(f"{doubt}; if they are a matrix, give --format matrix")
