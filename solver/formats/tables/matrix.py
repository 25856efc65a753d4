"""The matrix M of x'Mx: as text, a sheet, JSON rows, numpy's and scipy's arrays, or Matrix Market."""

import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.graphs.edges import could_be_edges
from solver.formats.source import Source
from solver.formats.tables.arrays import read_square
from solver.formats.tables.layout import Doubt, Table, find_table, require_named_rows, unpacked
from solver.formats.tables.market import MARKET, read_market
from solver.formats.text.cells import IDENTIFIER, TOTAL, counts_up, folded, fraction, is_word, shown
from solver.formats.text.numbers import Numbers
from solver.formats.text.writing import Lines, note_missing, table_lines
from solver.model.origin import MATRIX
from solver.model.problem import Problem
from solver.model.sparse import Matrix, SparseMatrix

_MATLAB_FACTOR = re.compile(r"(1\.0+e[-+]\d{1,3}) +\*")
_CATEGORY = re.compile(r"(?i)(label|type|kind|class|category|group)\.?$")
_AS_MATRIX = "If it is the matrix M all the same, give --format matrix"


def is_matrix_file(source: Source) -> bool:
    return source.is_array or bool(source.has_line(MARKET))


def is_table(source: Source) -> bool:
    """Tell whether the file holds a table, and not text that has a few numbers in it."""
    try:
        table = find_table(source)
    except InputError:
        return False
    labels, first = table.row_labels or [], table.rows[0]
    is_exported = bool(source.grid) or source.suffix in (".csv", ".tsv")
    if len(table.rows) == 1:  # 0111 is a solution
        is_bare = not (labels or table.header or re.match(r"0\d", first.text))
        return not table.around and (is_exported or is_bare)
    are_phrases = first.separator == " " and not all(label[-1:].isalnum() for label in labels)
    are_names = len(set(labels)) == len(labels) and not are_phrases
    return table.is_matched or is_exported or (are_names and len(table.around) <= len(table.rows) + 2)


def is_evident_table(source: Source) -> bool:
    """Tell whether matching labels or an empty first cell show a table, which no list of edges could be."""
    try:
        table = find_table(source)
    except InputError as error:
        return isinstance(error, Doubt)
    return table.is_matched or not table.rows[0].at(table.places[0])


def is_symmetric(matrix: Matrix) -> bool:
    if isinstance(matrix, SparseMatrix):
        return matrix == matrix.T
    return all(np.array_equal(row[:i], matrix[:i, i]) for i, row in enumerate(matrix))


def is_triangular(matrix: Matrix) -> bool:
    if isinstance(matrix, SparseMatrix):
        return not (matrix.triu(1).any() and matrix.tril(-1).any())
    return any(not any(row[:i].any() for i, row in enumerate(side)) for side in (matrix, matrix.T))


def matrix_of(source: Source, role: str = "") -> tuple[Matrix, Fraction, list[Hashable] | None]:
    """Return the entries, their scale, and the labels.

    The `role` of a QAP's table is flows or distances. Among flows, any labelled cell may be empty.
    """
    if source.is_array:
        return read_square(source), Fraction(1), None
    return (*read_market(source), None) if is_matrix_file(source) else _read_table(source, role)


def read_matrix(source: Source) -> Problem:
    matrix, scale, labels = matrix_of(source)
    if is_symmetric(matrix):
        pairs = "each pair twice, as M[i,j] and as M[j,i]"
    elif is_triangular(matrix):
        pairs = "each pair once, since M is triangular"
        source.notes.append(
            "The matrix is triangular. It was not mirrored, so in x'Mx each pair counts once."
        )
    else:
        pairs = "a pair as M[i,j] + M[j,i]"
        source.notes.append("The matrix is not symmetric. In x'Mx a pair counts M[i,j] + M[j,i].")
    origin = replace(MATRIX, pairs=f"x'Mx counts {pairs}")
    if [len(row.cells) for row in source.numeric_head] == [3] * 3 and could_be_edges(source.numeric_head):
        source.notes.append("The three rows could also be edges `i j w`; for that, give the format maxcut.")
    return source.problem(matrix, scale=scale, labels=labels, origin=origin)


def write_matrix(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True)
    return table_lines(problem)


def _read_table(source: Source, role: str) -> tuple[Array, Fraction, list[Hashable] | None]:
    if role:
        require_named_rows(source.trial())
    table, factor = find_table(source), Fraction(1)
    source.tables.clear()  # the rows can be unpacked only once
    source.account.comments |= table.comments
    if source.grid and source.grid.key:
        source.notes.append(f"The rows stand under the key {shown(source.grid.key)}.")
    for row in table.around:
        if printed := _MATLAB_FACTOR.fullmatch(" ".join(row.filled)):
            factor *= fraction(printed[1], row)
            source.notes.append(f"Line {row.line} ({row.shown}) was taken as a factor of all entries.")
        else:
            source.skip(row, "a title or header" if row.line < table.rows[0].line else "a footer")
    columns = [table.header.cells[place] for place in table.places] if table.header else []
    labels = table.row_labels or columns
    matrix, scale = _entries(source, table, [bool(TOTAL.fullmatch(label)) for label in labels], role)
    if table.row_labels and columns and not table.is_matched:
        _require_same_variables(source, table.row_labels, columns, matrix)
    elif labels and not (columns and (counts_up(labels) or any(map(is_word, labels)))):
        taken = "row and column were taken as" if columns else "column was taken as row"
        source.notes.append(f"The first {taken} labels.")
    elif not labels and len(matrix) > 2 and counts_up([*map(str, matrix[0, 1:])]) and is_symmetric(matrix):
        source.notes.append("The first row and column count upwards like labels, but were taken as entries.")
    if (total := _totals(source, table, labels, matrix)) is not None:
        source.skip(table.rows[total], "totals, with the column of the same place")
        source.account.columns.add(table.places[total])
        matrix = np.delete(np.delete(matrix, total, 0), total, 1)
        labels = labels[:total] + labels[total + 1 :]
    if len(set(labels)) < len(labels):
        source.notes.append("Labels repeat, so the variables count from 1, in order.")
        labels = []
    counting = counts_up(labels) and all(map(str.isdecimal, labels))
    return matrix, scale * factor, [int(label) if counting else label for label in labels] or None


def _entries(source: Source, table: Table, are_totals: list[bool], role: str) -> tuple[Array, Fraction]:
    """Read the rows' entries, and set their other cells aside."""
    size, numbers, others = len(table.rows), Numbers(source.notes), defaultdict[int, list[str]](list)
    given = np.ones((size, size), dtype=bool)
    used, end = {*table.places, table.label_place}, max(table.places) + 1
    in_order = table.places == list(range(end - size, end))
    for index, row in enumerate(map(unpacked, table.rows)):
        padded = row.cells + [""] * (end - len(row.cells))
        cells = padded[end - size : end] if in_order else [padded[place] for place in table.places]
        if not all(cells):
            given[index], cells = list(map(bool, cells)), list(filter(None, cells))
        numbers.add(cells, row)
        if len(row.filled) > len(cells) + (table.label_place is not None):
            for place in (place for place, cell in enumerate(row.cells) if cell and place not in used):
                others[place].append(row.cells[place])
    values, scale = numbers.finish()
    _set_columns_aside(source, table, others, role)
    if given.all():
        return values.reshape(size, size), scale
    matrix = np.zeros((size, size), dtype=values.dtype)
    keeps_places = role == "flows" and table.is_matched and table.rows[0].separator != " "
    matrix[given if keeps_places else _placed(table, given, are_totals, role)] = values
    source.has_empty_cells = True
    source.notes.append("Empty cells were taken as 0.")
    return matrix, scale


def _placed(table: Table, given: Array, are_totals: list[bool], role: str) -> Array:
    """Return where the given cells belong. Only the whole diagonal and whole triangles may be empty.

    Of a table of distances, one triangle must be given.
    """
    size = len(given)
    if not given.any():
        raise InputError("the table has labels, but no numbers")
    for upper in (np.tri(size, k=k, dtype=bool).T for k in (0, -1)):
        is_packed_left = np.array_equal(given, np.sort(upper)[:, ::-1])
        if is_packed_left and size > 2 and table.places == sorted(table.places):
            return upper
    counted = ~np.array(are_totals or [False] * size)
    pairs = np.outer(counted, counted) & ~np.eye(size, dtype=bool)
    sides = given.astype(np.int8) + given.T  # of each pair, in any order of the columns
    gaps = pairs & ~given & (sides < sides[pairs].max(initial=int(role == "distances")))
    np.fill_diagonal(gaps, counted & ~given.diagonal() & given.diagonal()[counted].any())
    for index, column in np.argwhere(gaps)[:1]:
        raise table.rows[index].error(f"entry {column + 1} is empty; write 0 if that is meant")
    return given


def _set_columns_aside(source: Source, table: Table, others: dict[int, list[str]], role: str) -> None:
    """Set aside columns of text or identifiers. Refuse any other, since it may belong to the problem.

    In a QAP's table, numbers below a name such as "Design group" may be a facility's.
    """
    top, names = table.header or table.rows[0], dict.fromkeys(others, "")
    if table.header:
        unused = {*others, *range(len(top.cells))} - {*table.places, table.label_place}
        names = {place: top.at(place) for place in sorted(unused) if top.at(place) or place in others}
    for place, name in names.items():
        cells = others.get(place, [])
        is_harmless = cells and (all(map(is_word, cells)) or (name in ("", "#") and counts_up(cells)))
        is_identifier = IDENTIFIER.fullmatch(name) and not (role and cells and _CATEGORY.search(name))
        if not (is_harmless or is_identifier):
            doubt = f"{shown(name) if name else place + 1} {'holds numbers' if cells else 'is empty'}"
            remedy = "add the row" if role else "add the row, put linear terms on the diagonal"
            raise top.error(f"the column {doubt}, and has no row of its name; {remedy}, or delete the column")
    if listed := ", ".join(shown(name) if name else str(place + 1) for place, name in names.items()):
        source.notes.append(f"These columns are no variables, and were left out: {listed}.")
    source.account.columns.update(names)
    source.account.column_lines = range(top.line, table.rows[-1].line + 1)


def _require_same_variables(source: Source, rows: list[str], columns: list[str], matrix: Array) -> None:
    """Match rows and columns with different labels in order, unless the rows may be dates or samples."""
    places = {folded(label): place for place, label in enumerate(columns)}
    if not (odd := [pair for pair in zip(rows, columns, strict=True) if folded(pair[0]) != folded(pair[1])]):
        return
    is_counted = counts_up(rows) and counts_up(columns)
    if not is_counted and any(places.get(folded(label), place) != place for place, label in enumerate(rows)):
        lone = next((label for label in rows if folded(label) not in places), rows[0])
        raise InputError(f"the row {shown(lone)} has no column, and the order differs too")
    if not (source.as_matrix or counts_up(columns) or is_symmetric(matrix) or is_triangular(matrix)):
        raise InputError(
            f"the table is square, but its rows and columns have other labels, such as {shown(odd[0][0])} "
            f"and {shown(odd[0][1])}, so it may hold dates or samples; label both alike. {_AS_MATRIX}"
        )
    source.notes.append("The rows and columns have different labels. They were matched in order.")


def _totals(source: Source, table: Table, labels: list[str], matrix: Array) -> int | None:
    """Return the place of a row and a column that are called Total and add up the others.

    Those that do only one of the two are asked about. All is a ticker and a name too.
    """
    named = [place for place, label in enumerate(labels) if TOTAL.fullmatch(label)]
    for place in named or range(len(labels))[2:][-1:]:
        adds_up = all(_adds_up(side, place, with_corner=not named) for side in (matrix, matrix.T))
        if adds_up and len(named) == 1:
            return place
        if not source.as_matrix and (adds_up or (named and labels[place].lower() != "all")):
            doubt = (
                "adds up the other rows and columns" if adds_up else "may be a row of totals or statistics"
            )
            raise table.rows[place].error(
                f"{shown(labels[place])} {doubt}; delete that row and column. {_AS_MATRIX}"
            )
    return None


def _adds_up(matrix: Array, place: int, with_corner: bool) -> bool:
    """Tell whether the row is the sum of two or more others, but for rounding."""
    columns = (column.tolist() for at, column in enumerate(matrix.T) if with_corner or at != place)
    is_sum = all(abs(sum(c) - 2 * c[place]) * 10**12 <= sum(map(abs, c)) for c in columns)
    return is_sum and matrix[place].any() and sum(row.any() for row in matrix) >= min(3, len(matrix))
