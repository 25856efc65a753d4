"""Whether a square table is the matrix that it seems: not totals, and not samples under variables."""

import re

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.tables.table import Table, counts_up
from solver.formats.text.cells import TOTAL, folded
from solver.formats.text.rows import shown

_DATE = re.compile(
    r"\d{4}[-/.]\d\d?([-/.]\d\d?)?([ T].*)?|\d\d?[-/.]\w{1,3}[-/.]\d{2,4}|\d{4} ?-?[QqMW]\d\d?|\d\d?:\d\d.*"
)
_NO_VARIABLE = re.compile(
    r"energy|num_occurrences|date|datetime|timestamp|year|id|index|sample|unnamed: 0", re.IGNORECASE
)
_COUNTER = re.compile(r"[t#]|no|nr|time|day|week|month|period|step|run|trial|obs\w*|row", re.IGNORECASE)
_AXIS = re.compile(r"(?i)^(r|row|c|col|column|v|var)[ _.]?(?=\d)")
_AS_MATRIX = "If it is the matrix M all the same, give --format matrix"


def is_triangular(matrix: Array) -> bool:
    return any(not any(row[:i].any() for i, row in enumerate(side)) for side in (matrix, matrix.T))


def is_symmetric(matrix: Array) -> bool:
    return all(np.array_equal(row[:i], matrix[:i, i]) for i, row in enumerate(matrix))


def totals(source: Source, table: Table, matrix: Array) -> int | None:
    """The place of a row and a column that only add up the others, and are called so."""
    size = len(matrix)
    sides = [labels for labels in (table.row_labels, table.column_labels) if labels]
    for place, label in enumerate(sides[0] if sides and not source.as_matrix else ()):
        if _holds_extremes(label, matrix, place):
            doubt = f"{shown(label)} may be a row of the others' extremes"
            raise table.lines[place].row.error(f"{doubt}; delete that row and column. {_AS_MATRIX}")
    named = [place for place in range(size) if any(TOTAL.fullmatch(labels[place]) for labels in sides)]
    for place in named or [size - 1] * (size > 2):
        row, what = table.lines[place].row, shown(sides[0][place]) if sides else "the last row"
        sums = size > 1 and all(_adds_up(side, place, corner=not named) for side in (matrix, matrix.T))
        if not sums and named and sides[0][place].lower() == "all":
            continue  # it is a ticker and a name too
        if sums and len(named) == 1:
            source.skip(row, "totals, with the column of the same place", explained=True)
            return place
        if (named or (sums and sides)) and not source.as_matrix:
            doubt = "adds up the other rows and columns" if sums else "may be a row of totals or statistics"
            raise row.error(f"{what} {doubt}; delete that row and column. {_AS_MATRIX}")
        if sums:
            source.notes.append(
                f"Line {row.line} adds up the other rows, as totals do, but was taken as a variable."
            )
    return None


def _holds_extremes(label: str, matrix: Array, place: int) -> bool:
    """Max and Min are people's names too, so the entries have to bear the label out."""
    extreme = {"max": np.max, "min": np.min}.get(label.lower())
    if extreme is None or len(matrix) < 3:
        return False
    rest = np.delete(np.delete(matrix, place, 0), place, 1)
    column = np.delete(matrix[:, place], place)
    return bool(column.any()) and np.array_equal(column, extreme(rest, axis=1))


def _adds_up(matrix: Array, place: int, corner: bool) -> bool:
    """Whether the row is the sum of the others, but for rounding, and perhaps but for its `corner`."""
    if not matrix[place].any() or sum(np.count_nonzero(row) > 0 for row in matrix[:4]) < min(3, len(matrix)):
        return False
    for column in (column for at, column in enumerate(matrix.T) if corner or at != place):
        entries = column.tolist()
        if abs(sum(entries) - 2 * entries[place]) * 10**12 > sum(map(abs, entries)):
            return False
    return True


def require_variables_on_both_sides(source: Source, table: Table, matrix: Array) -> None:
    """Ask if the labels suggest samples of variables, unless the entries are symmetric."""
    rows, columns = table.row_labels or [], table.column_labels or []
    dated = bool(rows and columns and _DATE.fullmatch(rows[0]))
    if source.as_matrix or table.is_matched or (not dated and is_symmetric(matrix)):
        return
    if rows and columns:
        same = [
            folded(row) in (folded(column), folded(column.removeprefix("X")))  # R puts X before a digit
            for row, column in zip(rows, columns, strict=True)
        ]
        counted = [counts_up([_AXIS.sub("", label) for label in side]) for side in (rows, columns)]
        if not (
            (2 * sum(same) >= len(rows) and same[-1])  # a slip, but no extra row and column at the end
            or all(counted)
            or (counts_up(columns) and not _DATE.fullmatch(rows[0]))
            or (any(counted) and len(rows) > 2 and is_triangular(matrix))
        ):
            row, column = next(pair for pair in zip(rows, columns, strict=True) if pair[0] != pair[1])
            raise InputError(
                f"the table is square, but its rows and columns have other labels, such as {shown(row)} and "
                f"{shown(column)}, so it may hold dates or samples. {_AS_MATRIX}"
            )
    odd = next(filter(_DATE.fullmatch, rows), None) or next(filter(_NO_VARIABLE.fullmatch, columns), None)
    if (
        columns
        and not rows
        and _COUNTER.fullmatch(columns[0])
        and counts_up([line.first for line in table.lines])
    ):
        odd = columns[0]
    if odd:
        raise InputError(
            f"the table is square, but {shown(odd)} suggests that its rows are dates or samples. {_AS_MATRIX}"
        )
