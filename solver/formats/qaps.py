"""A QAP from its tables: files, the sheets of a workbook, arrays or DataFrames."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.graphs.edges import names_its_columns
from solver.formats.graphs.headers import usual_row
from solver.formats.source import Source
from solver.formats.tables.costs import Labelled, matched_costs, read_costs
from solver.formats.tables.matrix import is_evident_table, is_triangular, matrix_of
from solver.formats.tables.qaplib import qaplib_problem, read_qap
from solver.formats.text.cells import is_word
from solver.model.clones import encoded
from solver.model.limits import check_dense
from solver.model.objects.terms import Terms, terms_of
from solver.model.origin import QAP, Origin
from solver.model.problem import Problem
from solver.model.qap import Qap, Table
from solver.model.sparse import Matrix, SparseMatrix
from solver.model.weights import as_array, integers


def qap(flows: Any, distances: Any, costs: Any = None, *, place: Any = None, forbid: Any = None) -> Problem:
    """Make the problem of giving each facility its own location; see docs/python.md.

    The tables are arrays, lists of rows or DataFrames. `place` is a dict from facility to location, and
    `forbid` a list of such pairs. Both go by label, or by number from 1 if the tables have no labels.
    """
    notes: list[str] = []
    stated = _joined(_of_object(flows, "flows", notes), _of_object(distances, "distances", notes), notes)
    if costs is not None:
        with _about("costs"):
            stated = replace(stated, costs=matched_costs(_costs_of_object(costs), stated, notes))
    problem = encoded(stated.restricted(place, forbid), name="QAP", origin=_origin(stated), notes=notes)
    problem.log_notes(problem.notes)
    return problem


def read_tables(
    source: Source, distances: Source | None, costs: Source | None, place: Any, forbid: Any
) -> Problem:
    """Read the flows from `source`, or a whole QAPLIB file if there are no distances."""
    distances, costs = _chosen("distances", distances, source), _chosen("costs", costs, source)
    if distances is None:
        stated, origin = read_qap(source), QAP
    else:
        distances.as_matrix = source.as_matrix
        tables = _of_source(source, "flows"), _of_source(distances, "distances")
        source.notes[:] = [*(f"Flows: {note}" for note in source.notes), *_notes_on("Distances", distances)]
        stated = _joined(*tables, source.notes)
        origin = _origin(stated)
    if costs is not None:
        if stated.costs is not None:
            raise InputError("the file has costs of its own, in a third matrix", "costs")
        with _about("costs"):
            stated = replace(stated, costs=matched_costs(read_costs(costs, stated), stated, costs.notes))
        source.notes += _notes_on("Costs", costs)
    return qaplib_problem(source, stated.restricted(place, forbid), origin)


def _chosen(table: str, given: Source | None, flows: Source) -> Source | None:
    """The file that was given for a table, or its sheet there; or else its sheet beside the flows."""
    return flows.sheet(table) if given is None else given.sheet(table) or given


def _notes_on(table: str, source: Source) -> list[str]:
    return [f"{table}: {note}" for note in (*source.notes, *source.account.notes_on_comments())]


@contextmanager
def _about(table: str) -> Iterator[None]:
    """Say which table an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if error.field == table else f"the {table}: {error}", table) from None


def _of_source(source: Source, table: str) -> Labelled:
    with _about(table):
        if _lists_pairs(source):
            raise InputError(
                "this is a list of pairs; make it a table with the names along the top and down the side, "
                "as a pivot table has them"
            )
        matrix, unit, labels = matrix_of(source, table)
        entries, denominator = integers(_as_table(matrix))
    if table == "distances" and source.has_empty_cells:
        entries = _mirrored(entries, source.notes)
    return Labelled(Table(entries, unit / denominator), labels)


def _lists_pairs(source: Source) -> bool:
    """Tell whether the lines are `from, to, amount`. Three of them would pass for a table."""
    if source.is_array or source.as_matrix:
        return False
    are_words = list(map(is_word, usual_row(source.table_head).filled))
    is_named = len(are_words) == 3 and names_its_columns(source)
    return (is_named or are_words == [True, True, False]) and not is_evident_table(source)


def _of_object(given: Any, table: str, notes: list[str]) -> Labelled:
    with _about(table):
        if isinstance(given, str | bytes | dict) or hasattr(given, "__fspath__"):
            raise InputError("give an array or a DataFrame; `solver.load(flows, distances=...)` reads files")
        terms = terms_of(given, None, None)
        own_notes = list(terms.notes)
        if hasattr(given, "isna") and given.isna().any(axis=None):
            found = _with_empty_cells(given, terms, table, own_notes)
        else:
            found = Table.over(*integers(_as_table(terms.matrix)))
    notes += [f"{table.capitalize()}: {note}" for note in own_notes]
    return Labelled(found, terms.labels)


def _with_empty_cells(frame: Any, terms: Terms, table: str, notes: list[str]) -> Table:
    """Take NaN as an empty cell. Only flows with labels on both sides may have one anywhere, as in a file."""
    empty = _as_table(terms_of(frame.isna(), None, None).matrix)
    if empty.all():
        raise InputError("the table has labels, but no numbers")
    if table == "distances" or None in _sides(frame):
        _require_no_gap(empty, terms.labels or range(1, len(empty) + 1))
    entries, denominator = integers(np.where(empty, 0, _as_table(terms.matrix)))
    notes.append("Empty cells were taken as 0.")
    return Table.over(_mirrored(entries, notes) if table == "distances" else entries, denominator)


def _require_no_gap(empty: Array, labels: Sequence[Hashable]) -> None:
    """Each pair must be given both ways, or else each one way."""
    apart = ~np.eye(len(empty), dtype=bool)
    has_both_ways = (apart & ~empty & ~empty.T).any()
    gaps = apart & empty & (has_both_ways | empty.T)
    for row, column in np.argwhere(gaps)[:1]:
        raise InputError(f"the entry from {labels[row]!r:.60} to {labels[column]!r:.60} is empty")


def _as_table(matrix: Matrix) -> Array:
    check_dense(len(matrix), "a QAP")
    return matrix.toarray() if isinstance(matrix, SparseMatrix) else matrix


def _costs_of_object(given: Any) -> Labelled:
    if not hasattr(given, "iloc"):
        return Labelled(Table.over(*integers(as_array(given))))
    return Labelled(Table.over(*integers(given.astype(object).to_numpy())), *_sides(given))


def _sides(frame: Any) -> list[Any]:
    """The labels of a DataFrame's rows and of its columns, or None for pandas's own 0, 1, 2, ..."""
    return [None if type(side).__name__ == "RangeIndex" else side.tolist() for side in frame.axes]


def _mirrored(distances: Array, notes: list[str]) -> Array:
    """Fill each empty cell from the cell across the diagonal, since a distance of 0 is not what it means."""
    apart = distances - np.diag(distances.diagonal())
    if apart.any() and not ((apart != 0) & (apart.T != 0)).any():
        notes[:] = [note for note in notes if not note.startswith("Empty cells")]
        notes.append("Each distance is given once, so it was taken to hold both ways.")
        return distances + apart.T
    return distances


def _joined(flows: Labelled, distances: Labelled, notes: list[str]) -> Qap:
    entries = distances.table.entries
    if is_triangular(entries) and (entries != entries.T).any():
        notes.append("The distances are 0 in one triangle. They were not mirrored, so one way costs nothing.")
    return Qap(flows.table, distances.table, None, _labels(flows), _labels(distances))


def _labels(given: Labelled) -> tuple[Hashable, ...] | None:
    """Labels that only count from 1 say nothing new."""
    labels = tuple(given.rows or ())
    return None if labels == tuple(range(1, len(labels) + 1)) else labels


def _origin(stated: Qap) -> Origin:
    facilities, locations = stated.shape
    return Origin("tables", f"a QAP of {facilities} facilities and {locations} locations", QAP.pairs)
