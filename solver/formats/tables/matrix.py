"""The matrix M of x'Mx: as text, a sheet, JSON rows, numpy's and scipy's arrays, or Matrix Market."""

import re
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from string import ascii_lowercase

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.graphs.edges import could_be_edges
from solver.formats.source import Source
from solver.formats.tables.arrays import read_array
from solver.formats.tables.layout import find_table, stands_out
from solver.formats.tables.market import read_market
from solver.formats.tables.meaning import is_symmetric, is_triangular, require_variables_on_both_sides, totals
from solver.formats.tables.table import Doubt, Table, counts_up
from solver.formats.text.cells import TOTAL, Numbers, fraction, is_word
from solver.formats.text.rows import shown
from solver.formats.text.writing import Lines, note_missing, table_lines
from solver.model.origin import MATRIX
from solver.model.problem import Problem

_MATLAB_FACTOR = re.compile(r"(1\.0+e[-+]\d{1,3}) \*")


def is_matrix_file(source: Source) -> bool:
    """Whether the file begins as .npy, .npz or Matrix Market does. Some collections write only one %."""
    return source.is_array or bool(
        source.has_line(rb"%*+[ \t]*+MatrixMarket\W++(matrix|vector)|%%MatrixMarket")
    )


def is_table(source: Source) -> bool:
    try:
        table = find_table(source)
    except InputError:
        return False
    exported = source.grid is not None or source.suffix in (".csv", ".tsv")
    return stands_out(table) or (exported and len(table.titles) <= len(table.lines))


def is_evident_table(source: Source) -> bool:
    """Whether matching labels or empty cells show a table, which no list of edges could be."""
    try:
        table = find_table(source)
    except InputError as error:
        return isinstance(error, Doubt)
    return (table.is_matched and len(table.lines) > 1) or any(
        line.count < max(line.width, 1) for line in table.lines
    )


def names_its_variables(source: Source) -> bool:
    """Whether a square's header names variables, though u, v or node1 may also head a list of edges."""
    if not is_table(source) or (table := find_table(source)).shape != "square" or not table.titles:
        return False
    if table.row_labels:
        return sorted(table.row_labels) == sorted(table.column_labels or ())
    if len(header := table.titles[-1].filled) != len(table.lines):
        return False
    ends = [line.cells[:2] for line in table.lines]
    listable = len(set(map(frozenset, ends))) == len(ends) and all(
        e.isdecimal() for pair in ends for e in pair
    )
    stem = header[0].removesuffix("1")
    if header == [f"{stem}{number}" for number in range(1, len(header) + 1)]:
        two_edges = len(header) == 2 and listable and all(len(set(pair)) == 2 for pair in ends)
        return not (two_edges and stem.lower().startswith(("node", "vertex")))
    letters = "".join(header).lower()
    return len(letters) == len(header) and letters in ascii_lowercase and not listable


def matrix_of(source: Source) -> tuple[Array, Fraction, list[Hashable] | None]:
    """The entries, their scale, and the labels."""
    if source.is_array:
        return read_array(source), Fraction(1), None
    return (*read_market(source), None) if is_matrix_file(source) else _read_table(source)


def read_matrix(source: Source) -> Problem:
    matrix, scale, labels = matrix_of(source)
    origin = replace(MATRIX, pairs="x'Mx counts each pair twice, as M[i,j] and as M[j,i]")
    if not is_symmetric(matrix):
        if not is_triangular(matrix):
            origin = replace(MATRIX, pairs="x'Mx counts a pair as M[i,j] + M[j,i]")
            source.notes.append("The matrix is not symmetric. In x'Mx a pair counts M[i,j] + M[j,i].")
        else:
            origin = replace(MATRIX, pairs="x'Mx counts each pair once, since M is triangular")
            source.notes.append(
                "The matrix is triangular. It was not mirrored, so in x'Mx each pair counts once."
            )
    if len(matrix) == 3 and len(source.head) == 3 and could_be_edges(source.head):
        source.notes.append("The three rows could also be edges `i j w`; for that, give the format maxcut.")
    return source.problem(matrix, scale=scale, labels=labels, origin=origin)


def write_matrix(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True)
    return table_lines(problem)


def _read_table(source: Source) -> tuple[Array, Fraction, list[Hashable] | None]:
    table = find_table(source)
    rows, columns = table.row_labels, table.column_labels
    labels = rows or columns
    if labels and len(set(labels)) < len(labels):
        source.notes.append("Labels repeat, so the variables count from 1, in order.")
        labels = None
    factor = _account_for_the_rest(source, table, header_used=bool(labels and columns))
    matrix, scale = _filled(source, table)
    if labels and rows and columns and rows != columns:
        if table.is_matched:
            source.notes.append("The columns were put in the order of the rows, by their labels.")
            place = {label: at for at, label in enumerate(columns)}
            matrix, table = matrix[:, [place[label] for label in rows]], replace(table, column_labels=rows)
        elif any(label in columns and columns.index(label) != place for place, label in enumerate(rows)):
            odd = next((label for label in rows if label not in columns), rows[0])
            raise table.titles[-1].error(f"the row {shown(odd)} has no column, and the order differs too")
        else:
            source.notes.append("The rows and columns have different labels. They were matched in order.")
    elif rows and not columns:
        source.notes.append("The first column was taken as row labels.")
    elif not rows and len(table.lines) > 2:
        firsts = [line.first for line in table.lines[1:]]
        if counts_up(firsts) and table.lines[0].cells[1:] == firsts:
            source.notes.append(
                "The first row and column count upwards like labels, but were taken as entries."
            )
    if (total := totals(source, table, matrix)) is not None:
        source.account.set_columns_aside(
            [(table.places or range(table.lines[0].start, 2**20))[total]], _span(table)
        )
        matrix = np.delete(np.delete(matrix, total, 0), total, 1)
        rows, columns, labels = (
            side and side[:total] + side[total + 1 :] for side in (rows, table.column_labels, labels)
        )
        table = replace(table, row_labels=rows, column_labels=columns)
    require_variables_on_both_sides(source, table, matrix)
    counting = (
        labels
        and counts_up(labels)
        and all(label == str(int(label)) for label in labels if label.isdecimal())
    )
    return (
        matrix,
        scale * factor,
        [int(x) if counting and x.isdecimal() else x for x in labels] if labels else None,
    )


def _span(table: Table) -> range:
    return range(
        table.titles[-1].line if table.column_labels else table.lines[0].row.line,
        table.lines[-1].row.line + 1,
    )


def _account_for_the_rest(source: Source, table: Table, header_used: bool) -> Fraction:
    """Set aside what is not the matrix. MATLAB prints a common factor above it, which is given back."""
    factor, size = Fraction(1), len(table.lines)
    if source.grid and source.grid.key:
        if (
            re.search("edge|link|arc|sample|entries|coord|point", source.grid.key, re.IGNORECASE)
            and not source.as_matrix
        ):
            raise InputError(
                f"the rows stand under the key {shown(source.grid.key)}; "
                "if they are the matrix M, give --format matrix"
            )
        source.notes.append(f"The rows stand under the key {shown(source.grid.key)}.")
        source.account.judge_too(1, source.grid.key)
    for title in table.titles[: -1 if header_used else None]:
        if printed := _MATLAB_FACTOR.fullmatch(" ".join(title.filled)):
            factor *= fraction(printed[1], title)
            source.notes.append(f"Line {title.line} ({title.shown}) was taken as a factor of all entries.")
        else:
            is_heading = set(title.filled) == {str(size)} or (
                len(title.filled) >= size and counts_up(title.filled[-size:])
            )
            source.skip(
                title, explained=is_heading or (title is table.titles[-1] and bool(table.column_labels))
            )
    if header_used:
        _judge_header(source, table)
    for footer in table.footers:
        source.skip(footer, "a footer")
    if table.other_columns:
        names = ", ".join(
            shown(name) if name else str(place + 1) for place, name in table.other_columns.items()
        )
        source.notes.append(f"These columns are no variables, and were left out: {names}.")
        source.account.set_columns_aside(table.other_columns, _span(table))
    return factor


def _judge_header(source: Source, table: Table) -> None:
    """The corner is no label. Nor need words be that no row has, if they are mixed with numbers or loose."""
    header = table.titles[-1]
    words = sum(map(is_word, header.filled))
    if table.row_labels:
        used = {*(table.column_labels or ()), *table.other_columns.values()}
        source.account.judge_too(header.line, " ".join(cell for cell in header.filled if cell not in used))
    elif words and (header.separator == " " or words == 1):
        source.account.judge_too(header.line, header.text)


def _filled(source: Source, table: Table) -> tuple[Array, Fraction]:
    """The entries. Cells may be empty only if they make up a whole triangle or the diagonal."""
    size, numbers = len(table.lines), Numbers(source.notes)
    given = np.zeros((size, size), dtype=bool)
    for index, (row, start, cells) in enumerate(table.entries(source)):
        full = all(cells)
        given[index, start : start + len(cells)] = full or list(map(bool, cells))
        numbers.add(cells if full else [cell for cell in cells if cell], row)
    if not given.all():
        below, diagonal = np.tri(size, k=-1, dtype=bool), np.eye(size, dtype=bool)
        summing = np.array([bool(TOTAL.fullmatch(label)) for label in table.row_labels or [""] * size])
        gaps, of_totals = ~given & ~np.diag(summing), summing[:, None] | summing
        for part in (below, below.T, diagonal):
            if not (given & ~of_totals)[part].any():
                gaps &= ~part
        if gaps.any():
            index, column = np.argwhere(gaps)[0]
            raise table.lines[index].row.error(f"entry {column + 1} is empty; write 0 if that is meant")
        if not given.any():
            raise InputError("the table has labels, but no numbers")
        included = "included" if given[0, 0] else "left out"
        side = table.shape.split()[-1]
        triangle = f"The rows were taken as the {side} triangle, diagonal {included}, with 0 elsewhere."
        source.notes.append("Empty cells were taken as 0." if table.shape == "square" else triangle)
    values, scale = numbers.finish()
    if given.all():
        return values.reshape(size, size), scale
    matrix = np.zeros((size, size), dtype=values.dtype)
    matrix[given] = values
    return matrix, scale
