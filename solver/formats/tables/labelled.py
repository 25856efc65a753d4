"""Find a table whose rows have the labels of its columns.

The labels then say where each entry belongs, so rows may be empty and other columns may stand anywhere.
"""

import re
from collections import Counter
from itertools import islice

from solver.formats.source import HEAD, Source
from solver.formats.tables.table import (
    KEPT_CELLS,
    Doubt,
    Line,
    Table,
    at_places,
    counts_up,
    is_header_of,
    table_rows,
    triangle,
)
from solver.formats.text.cells import IDENTIFIER, is_word
from solver.formats.text.rows import Row, shown
from solver.model.problem import MAX_VARIABLES

_MOST_OTHERS = 50  # columns and rows that are not the matrix's


def labelled_table(source: Source) -> Table | None:
    """None if no header names the rows below it."""
    head = list(islice((row for row in table_rows(source) if row.cells), HEAD))
    for at, header in enumerate(head[:-2]):
        if (
            re.fullmatch(r"[-=:+_]+", "".join(head[at + 1].cells))
            or header.width > MAX_VARIABLES + _MOST_OTHERS
        ):
            continue
        if at and is_header_of(head[at - 1], header):
            continue
        for column, shift in _label_columns(header, head[at + 1 :]):
            if table := _table(source, header, column, shift):
                return table
    return None


def _label_columns(header: Row, below: list[Row]) -> list[tuple[int, int]]:
    """Columns whose first two cells are in the header, each with the cells that it lacks on the left."""
    first, second = below[:2]
    names, widest = (
        set(header.filled),
        max(max(row.width, len(row.cells)) for row in below[: len(header.filled)]),
    )
    # R writes no cell for the corner, and between blanks nobody does.
    shift = int(header.cells[0] != "" and (widest == header.width + 1 or header.cells[0] == first.cells[0]))
    if header.separator == " " and header.cells[0] in {row.cells[0] for row in below}:
        shift = 1
    found = []
    for column, (one, other) in enumerate(zip(first.cells, second.cells, strict=False)):
        if one != other and one in names and other in names:
            corner = "" if shift else "".join(header.cells[column : column + 1])
            labels = header.cells[column + 1 :]
            # In a symmetric matrix, too, the first row equals the first column.
            numbered = all(is_word(label) or label.removesuffix(".0").isdecimal() for label in labels)
            leading = not any(first.cells[:column]) and header.separator != " " and not shift
            if (is_word(one) and is_word(other)) or (
                leading and numbered and (not corner or is_word(corner))
            ):
                found.append((column, shift))
    return found[:3]


def _table(source: Source, header: Row, column: int, shift: int) -> Table | None:
    names = [""] * shift + header.cells
    named = Counter(name for place, name in enumerate(names) if place != column and name)
    titles, body, footers = list[Row](), dict[str, Row](), list[Row]()
    widest, fault = 0, None
    for row in (row for row in table_rows(source) if row.cells):
        label = "".join(row.cells[column : column + 1])
        if row.line <= header.line:
            titles.append(row)
        elif named[label] > 1 or len(footers) > _MOST_OTHERS:
            return None
        elif label in body:
            if fault:
                return None
            fault = f"line {row.line}: the row {shown(label)} is on line {body[label].line} too; keep one"
        elif named[label]:
            if footers:
                fault = f"line {footers[0].line}: {footers[0].shown} stands among the rows, and has no column"
            body[label], widest = (
                row._replace(cells=row.cells[: column + KEPT_CELLS]),
                max(widest, len(row.cells)),
            )
        else:
            footers.append(row)
    if fault:  # below an empty corner and with a row for each column, it is no list of edges
        if header.cells[column : column + 1] == [""] and len(body) == len(named):
            raise Doubt(fault)
        return None
    names += [""] * (widest - len(names))
    places = [place for place, name in enumerate(names) if name in body and place != column]
    others = {
        place: list[str]() for place in range(len(names)) if place != column and names[place] not in body
    }
    if len(others) > min(_MOST_OTHERS, len(body) + 2 + column) or (
        others and header.separator == " " and _has_rows(footers)
    ):
        return None

    numbers_in_header = any(names[place] and not is_word(names[place]) for place in others)
    if len(body) < 2 or (numbers_in_header and any(map(is_word, body))):
        return None  # the header is a row of some list

    lines, wanted = list[Line](), {row.line: (label, row) for label, row in body.items()}
    for row in (row for row in table_rows(source) if row.line in wanted):
        cells, (label, kept) = at_places(row, places), wanted[row.line]
        if len(lines) < 2 and all(map(is_word, filter(None, cells))) and any(cells):
            return None  # a list of edges between names
        lines.append(Line(kept, label, places[0], len(cells), len(cells) - cells.count("")))
        for place, found in others.items():
            found += row.cells[place : place + 1]
    others = {
        place: list(filter(None, found)) for place, found in others.items() if any(found) or names[place]
    }
    if _has_rows(footers) and any(not all(map(is_word, found)) for found in others.values()):
        return None  # some labels of the rows and the columns differ, but the table may be square
    shape = _shape(lines, names[places[0] : places[-1] + 1] == list(body), header.separator == " ")
    if shape is None or (others and header.separator == " "):
        return None
    for place, found in others.items():
        _require_harmless(header, names[place], place, found)
    other_columns = {place: names[place] for place in others}
    columns = [names[place] for place in places]
    return Table(titles, lines, footers, shape, list(body), columns, places, other_columns)


def _has_rows(footers: list[Row]) -> bool:
    return any(not all(map(is_word, row.filled)) for row in footers)


def _shape(lines: list[Line], in_order: bool, between_blanks: bool) -> str | None:
    """A triangle's rows may be packed to the left. Else cells keep their places, which blanks hide."""
    packed = in_order and all(line.width == line.count for line in lines)
    if packed and (shape := triangle([line.count for line in lines])):
        return shape
    whole = all(line.width >= len(lines) - (line is lines[-1]) for line in lines)
    return "square" if not between_blanks or whole or any(line.width > line.count for line in lines) else None


def _require_harmless(header: Row, name: str, place: int, cells: list[str]) -> None:
    """A column of text or of identifiers says nothing about the problem. One of numbers may."""
    if (
        not cells
        and name
        and not IDENTIFIER.fullmatch(name)
        and not re.match(r"(?i)note|remark|comment", name)
    ):
        raise Doubt(
            f"line {header.line}: the column {shown(name)} is empty and has no row; "
            "add the row, or delete the column"
        )
    if all(map(is_word, cells)) or IDENTIFIER.fullmatch(name) or (name in ("", "#") and counts_up(cells)):
        return
    raise Doubt(
        f"line {header.line}: the column {shown(name) if name else place + 1} holds numbers, but has no "
        "row of its name; add the row, put linear terms on the diagonal, or delete the column"
    )
