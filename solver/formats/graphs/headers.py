"""A list of edges without counts: titles, perhaps a header that names its columns, the edges, and footers."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from solver.formats.source import MOST_SKIPS, Source
from solver.formats.text.cells import IDENTIFIER, Row, counts_up, is_word, shown
from solver.formats.text.rows import MARKS

_END = re.compile(
    r"(?i)(source|src|from|target|dst|to)([ _]?node)?([ _]?(id|name))?|tail|head|start|end|origin|row"
    r"|[ijkuvx]|dest(ination)?|col(umn)?|(node|vertex|var|variable|id)[ _]?[\dabij]"
)
_WEIGHT = re.compile(r"(?i)w|weights?|cost|value|val|distance|length|capacity|bias|coupling")
_NO_WEIGHT = re.compile(r"(?i)(year|date|since|timestamp|month|day|rank|order|layer)\b.*|.*(?-i:Id|ID)")


def is_named(head: list[Row]) -> bool:
    """Tell whether a header such as `source,target,weight` stands right above a row of its columns."""
    if not (header := _header(head)) or not _named_ends(header):
        return False
    return len(head[head.index(header) + 1].cells) >= min(len(header.cells), 3)


def usual_row(rows: list[Row]) -> Row:
    """Return the middle one of the rows with the most usual number of cells, which is no title or footer."""
    counts = Counter(len(row.filled) for row in rows)
    count = max(counts, key=lambda count: (count > 1, counts[count], count))
    return (alike := [row for row in rows if len(row.filled) == count])[len(alike) // 2]


def edge_rows(source: Source) -> Iterator[Row]:
    """Give the edges, cut down to their ends and weight. Titles, footers and other columns are set aside."""
    header = _header(head := source.table_head)
    if not head[1:] and _named_ends(head[0]):
        raise head[0].error("the file lists no entries below its header")
    below = head[head.index(header) + 1 :] if header else head
    model = header or usual_row(head)
    columns = _columns(source, header, below) if header else [at for at, x in enumerate(model.cells) if x]
    pairs = [[row.at(place) for place in columns[:2]] for row in below if len(row.filled) >= len(columns)]
    names = Counter(end for pair in pairs for end in pair if is_word(end))
    is_numbered = max(names.values(), default=0) < 2 and names.total() < len(pairs) + 1

    def cut(row: Row) -> Row | str:
        """Return the row's ends and weight, or why it is no edge."""
        cells = [row.at(place) for place in columns]
        if len(row.cells) > len(model.cells) or not all(cells):
            return f"{row.shown} has more columns than line {model.line}, or lacks one"
        if cells[2:] and is_word(cells[2]):
            return f"{shown(cells[2])} is not a number"
        if (is_numbered and any(map(is_word, cells[:2]))) or cells[1:2] == ["="]:
            return f"{row.shown} is text among the edges"
        return Row(row.line, cells, row.separator)

    def set_aside(rows: list[Row], kind: str) -> None:
        """Skip text. Refuse a line that names a vertex, fills the columns or has mostly numbers."""
        for row in rows:
            is_full = row.separator != " " and len(row.filled) >= len(model.cells)
            is_full &= not (is_numbered and is_word(row.cells[0]))
            is_known = row.cells[0] in vertices or (is_word(row.at(1)) and row.at(1) in vertices)
            if is_known or is_full or 2 * sum(map(is_word, row.cells)) < len(row.filled):
                raise row.error(str(cut(row)))
            source.skip(row, kind)

    edges = [edge for edge in map(cut, below) if isinstance(edge, Row)]
    vertices, others, last = {end for edge in edges for end in edge.cells[:2]}, list[Row](), None
    for row in (row for row in source.table_rows() if row.cells and row != header):
        if header and row.line < header.line:
            source.skip(row)
        elif isinstance(edge := cut(row), str) and len(others) < MOST_SKIPS:
            others.append(row)
        elif isinstance(edge, str) or (others and last):
            raise others[0].error(str(cut(others[0])))
        else:
            set_aside(others, "a title or header")
            vertices.update(edge.cells[:2])
            others = []
            yield (last := edge)
    set_aside(others, "a footer")
    source.account.column_lines = range(model.line, (last or model).line + 1)
    if last and last.cells[0].lower() in ("total", "totals"):
        raise last.error(f"{last.shown} may be a row of totals or an edge; delete it, or move it further up")
    if not header and not is_numbered and edges[1:] and _is_new(edges, 0):
        if (first := edges[0]).separator == " ":
            source.notes.append(f"Line {first.line} ({first.shown}) was taken as an edge, not as a title.")
        elif len(columns) == 2:
            raise first.error(f"{first.shown} may be a header or an edge; head the list with source,target")


def _is_new(rows: list[Row], at: int) -> bool:
    """Tell whether no cell of the row is a vertex further down, which a header's would not be."""
    return set(rows[at].filled).isdisjoint(cell for row in rows[at + 1 :] for cell in row.filled[:2])


def _header(head: list[Row]) -> Row | None:
    """Find the line of words above all edges that names the ends, or in CSV stands right above numbers."""
    for at, (row, below) in enumerate(pairwise(head)):
        is_new, are_words = _is_new(head, at), len(row.filled) > 1 and all(map(is_word, row.filled))
        if are_words and _named_ends(row) and (is_new or row.cells[2:]):
            return row
        is_above_numbers = row.width == below.width and not all(map(is_word, below.filled))
        if are_words and is_new and is_above_numbers and row.separator != " ":
            return row
        if not is_new and len(row.filled) == len(usual_row(head).filled):
            break
    return None


def _named_ends(header: Row) -> list[int] | None:
    """Return the places of the two ends, if the header names them, or names a weight after two columns."""
    names = [name.lstrip(MARKS) for name in header.cells[:50]]
    ends = [place for place, name in enumerate(names) if _END.fullmatch(name)]
    if len(ends) == 2:
        return ends
    return [0, 1] if len(names) == 3 and names[0] and _WEIGHT.fullmatch(names[2]) else None


def _columns(source: Source, header: Row, below: list[Row]) -> list[int]:
    """Return the places of the ends and of any weight. A column of numbers may not be passed over."""
    cells = {at: [row.at(at) for row in below if row.at(at)] for at in range(min(len(header.cells), 99))}
    names = {at: header.cells[at] for at in cells if header.cells[at] or not counts_up(cells[at])}
    ends = _named_ends(header) or list(names)[:2]
    rest = {place: name for place, name in names.items() if place not in ends}
    are_alike = len({any(map(is_word, cells[place])) for place in ends}) == 1
    if not _named_ends(header) and (not are_alike or (rest and IDENTIFIER.fullmatch(names[ends[0]]))):
        raise header.error(
            f"{header.shown} does not show which columns are the ends; call them source, target"
        )
    weights = (
        [at for at, name in rest.items() if name.lower() == "weight"]
        or [at for at, name in rest.items() if _WEIGHT.fullmatch(name)]
        or [
            at
            for at, name in rest.items()
            if not (IDENTIFIER.fullmatch(name) or all(map(is_word, cells[at])))
        ]
    )
    listed = ", ".join(shown(names[place]) for place in weights)
    if weights[1:]:
        raise header.error(f"the weight may be any of {listed}; call that one weight")
    if weights and _NO_WEIGHT.fullmatch(names[weights[0]]):
        raise header.error(f"by its name {listed} is no weight; call it weight if it is, or else delete it")
    others = [place for place in cells if place not in ends + weights and cells[place]]
    if others or (weights and not _WEIGHT.fullmatch(names[weights[0]])):
        left_out = ", ".join(shown(names[at]) if names.get(at) else f"column {at + 1}" for at in others[:9])
        used = ", ".join(names[place] for place in ends + weights)
        source.notes.append(f"The columns used are {used}; left out: {left_out or 'none'}.")
    source.account.columns.update(others)
    return ends + weights
