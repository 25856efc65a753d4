"""A QAP's table of costs, with a row for each facility and a column for each location."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.tables.arrays import read_array
from solver.formats.text.cells import Row, folded, is_word
from solver.formats.text.numbers import Numbers
from solver.model.limits import MAX_DENSE
from solver.model.qap import Qap, Table
from solver.model.weights import integers


class Labelled(NamedTuple):
    """A table, with the labels of its rows and of its columns if it has any."""

    table: Table
    rows: Sequence[Hashable] | None = None
    columns: Sequence[Hashable] | None = None


def read_costs(source: Source, qap: Qap) -> Labelled:
    """Read numbers alone, or a header and a label before each row. Titles and footers are set aside."""
    if source.is_array:
        entries, denominator = integers(read_array(source))
        return Labelled(Table.over(entries, denominator))
    rows: list[Row] = []
    for row in (row for row in source.table_rows() if row.cells):
        if len(rows) > 2 * MAX_DENSE or len(row.cells) > 2 * MAX_DENSE:
            raise row.error("the table is far larger than the QAP")
        rows.append(row)
    rows = _labels_first(rows, qap, source.notes)
    width = max((len(row.filled) for row in rows if not is_word(row.cells[-1])), default=0)
    if not (body := [row for row in rows if _is_data(row, width)]):
        raise source.no_numbers()
    is_bare = (len(body), width) == qap.shape and not any(is_word(row.filled[0]) for row in body)
    header = None if is_bare else _header(rows, body, width)
    body = [row for row in body if row is not header]
    numbers = Numbers(source.notes)
    for row in rows:
        if row is not header and row not in body:
            source.skip(row, "a title or header" if row.line < body[0].line else "a footer")
    has_labels = header is not None or is_word(body[0].filled[0])
    for row in body:
        if len(row.filled) != width:
            raise row.error(f"{row.shown} has an empty cell, or too few; write 0 where there is no cost")
        numbers.add(row.filled[has_labels:], row)
    values, unit = numbers.finish()
    labels = [row.filled[0] for row in body] if has_labels else None
    return Labelled(Table(values.reshape(len(body), -1), unit), labels, header and header.filled[1 - width :])


def _labels_first(rows: list[Row], qap: Qap, notes: list[str]) -> list[Row]:
    """Of the columns that hold only text, put the one with the QAP's names first, and drop the others."""
    most = max((len(row.cells) for row in rows), default=0)
    full = [row for row in rows if len(row.cells) == most]
    texts = [
        place for place in range(most) if full[1:] and all(is_word(row.cells[place]) for row in full[1:])
    ]
    if texts in ([], [0]):
        return rows
    names = qap.facilities + qap.locations
    first = max(texts, key=lambda place: _shared([row.cells[place] for row in full], names))
    kept = [first, *(place for place in range(most) if place not in texts)]
    if texts[1:]:
        notes.append("Columns of text beside the labels were left out.")
    return [row._replace(cells=[row.cells[place] for place in kept]) if row in full else row for row in rows]


def _is_data(row: Row, width: int) -> bool:
    """Tell whether most cells after the first are numbers. A title's few numbers make no row."""
    numbers = sum(not is_word(cell) for cell in row.filled[1:] or row.filled)
    return 2 * numbers >= max(width - 1, 1)


def _header(rows: list[Row], body: list[Row], width: int) -> Row | None:
    """The line above the numbers if it names each column, or their first line if its labels are numbers."""
    first, above = body[0], rows[: rows.index(body[0])][-1:]
    if above and len(above[0].filled) in (width - 1, width):
        return above[0]
    has_corner = len(first.filled) == width - 1 or not first.cells[0]
    if body[1:] and (has_corner or (is_word(first.filled[0]) and not is_word(body[1].filled[0]))):
        return first
    return None


def matched_costs(costs: Labelled, qap: Qap, notes: list[str]) -> Table:
    """Put the costs in the order of the QAP's facilities and locations. They may stand either way round."""
    entries, rows, columns = costs.table.entries, costs.rows, costs.columns
    if entries.ndim != 2:
        raise InputError(f"the costs must be a table, but their shape is {entries.shape}", "costs")
    if _shared(rows, qap.locations) > _shared(rows, qap.facilities):
        entries, rows, columns = entries.T, columns, rows
    for axis, (given, own) in enumerate(
        zip((rows, columns), (qap.facility_labels, qap.location_labels), strict=True)
    ):
        kind, names = (("facility", qap.facilities), ("location", qap.locations))[axis]
        if given is not None and (own or _shared(given, names) == len(names)):
            entries = entries.take(_places(names, given, kind), axis)
        elif given is not None or own:
            notes.append(f"Only one table names each {kind}, so the costs were matched in order.")
    return costs.table._replace(entries=entries)


def _shared(given: Sequence[Hashable] | None, names: Sequence[str]) -> int:
    return len({folded(str(label)) for label in given or ()} & set(map(folded, names)))


def _places(names: Sequence[str], given: Sequence[Hashable], kind: str) -> Array:
    """Where each name is among the costs' labels, whatever their case and punctuation."""
    key = folded if len(set(map(folded, names))) == len(names) else str
    known, places = set(map(key, names)), dict[str, int]()
    for place, label in enumerate(map(str, given)):
        if key(label) not in known or places.setdefault(key(label), place) != place:
            table = "flows" if kind == "facility" else "distances"
            fault = " twice" if key(label) in known else f", which the {table} lack"
            raise InputError(f"the costs have the {kind} {label!r:.60}{fault}", "costs")
    for name in names:
        if key(name) not in places:
            raise InputError(f"the costs lack the {kind} {name!r:.60}", "costs")
    return np.array([places[key(name)] for name in names])
