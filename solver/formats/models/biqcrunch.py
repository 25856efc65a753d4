"""BiqCrunch's format: symmetric matrices over (x, 1), the first for the objective and one a constraint."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

import numpy as np

from solver.errors import InputError
from solver.formats.models.building import problem_of, terms_by_matrix
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Numbers, fraction, is_word, whole
from solver.formats.text.entries import Entries, EntryList
from solver.formats.text.rows import Row, shown, span
from solver.formats.text.writing import Lines, speller, triples
from solver.model.numbers import decimal_text
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.stated import ONE, Constraint, Model, Variable, check_count

PRODUCTS_UP_TO = 512  # variables; BiqCrunch's bound needs the cardinality times each, in n^2 more lines
_ORIGIN = Origin("biqcrunch", "a BiqCrunch file", "an entry off the diagonal counts twice")


def names_biqcrunch(source: Source) -> bool:
    """Whether the file has BiqCrunch's own remark on the sense, `1 = max problem`."""
    starts = (" ".join(row.cells[:4]) for row in source.head[:12])
    return any(re.match(r"[-+]?1[^\w=]*+=\W*+(max|min)", start, re.IGNORECASE) for start in starts)


def is_biqcrunch(source: Source) -> bool:
    """Whether the file begins with the sense and two counts, each alone on a line, and soon has an entry."""
    cells = [row.filled for row in source.numeric_head[:6]]
    widths = list(map(len, cells))
    return widths[:3] == [1, 1, 1] and 5 in widths[4:] and cells[0][0].lstrip("+-") in ("1", "1.0")


def read_biqcrunch(source: Source) -> Problem:
    rows = _rows(source)
    row = _next(rows, "the sense")
    if (direction := fraction(row.cells[0], row)) not in (1, -1):
        raise row.error(f"the sense must be 1 (maximise) or -1 (minimise), not {row.shown}")
    if (
        re.search(r"\bmin" if direction == 1 else r"\bmax", row.remark, re.IGNORECASE)
        and "1" not in row.remark
    ):
        raise row.error(
            f"1 is to maximise and -1 to minimise, so {row.shown} and its remark {shown(row.remark)} disagree"
        )
    counting = _next(rows, "the number of constraints")
    check_count(count := whole(counting.cells[0], counting, "the number of constraints"))
    row = _next(rows, "the number of blocks")
    if (blocks := whole(row.cells[0], row, "the number of blocks")) not in (1, 2):
        raise row.error(f"there must be 1 or 2 blocks, not {row.shown}")
    sizing = _next(rows, f"the sizes of the {blocks} block(s) of line {row.line}", most=blocks)
    size = variable_count(sizing.cells[0], sizing, extra=1)
    numbers = Numbers(source.notes)
    while len(numbers) < count:
        row = _next(rows, f"the right-hand sides for line {counting.line}", most=count)
        numbers.add(row.cells, row)
        if len(numbers) > count:
            raise row.error(f"there are more right-hand sides than the {count} of line {counting.line}")
    listed, slacks = _entries(rows, EntryList(size + 1, sizing, numbers), count, blocks)
    values, scale = numbers.finish()
    entries = listed.among(values)
    entries.refuse_repeats()

    (objective, _), *own = terms_by_matrix(_as_terms(entries, size), count)
    model = Model(
        [Variable(i + 1, "binary") for i in range(size)],
        objective,
        [],
        "max" if direction == 1 else "min",
        scale,
    )
    for number, ((terms, line), side) in enumerate(zip(own, values[:count].tolist(), strict=True), 1):
        if not terms:
            raise InputError(
                f"the file is cut off: constraint {number} of line {counting.line} has no entries"
            )
        slack = slacks.get(number, 0)
        model.constraints.append(
            Constraint(str(number), terms, None if slack > 0 else side, None if slack < 0 else side, line)
        )
    return problem_of(source, model, _ORIGIN)


def _rows(source: Source) -> Iterator[Row]:
    """The numbers that begin each line; any text after them is a remark."""
    started = False
    for row in source.rows():
        if not started and row.separator == ";" and not row.cells[0]:
            source.account.comment(row.line, row.text)
            continue
        cells, remark = row.filled, row.remark
        if any(map(is_word, cells)):
            words = re.sub(r"[=(]", " = ", " ".join(cells).lstrip("(")).replace(")", " ").split()
            cells = list(takewhile(lambda word: not is_word(word), words))
            remark = " ".join(words[len(cells) :]).lstrip("= ")
        if cells:
            started = True
            yield row._replace(cells=cells, remark=remark)
        elif started and re.search(r"\d", "".join(row.cells)):
            raise row.error(f"expected numbers, but found {row.shown}")
        else:
            source.skip(row)


def _next(rows: Iterator[Row], what: str, most: int = 1) -> Row:
    if (row := next(rows, None)) is None:
        raise InputError(f"the file is cut off before {what}")
    if len(row.cells) > most:
        raise row.error(f"expected {what}, but found {row.shown}")
    return row


def _entries(
    rows: Iterator[Row], entries: EntryList, count: int, blocks: int
) -> tuple[EntryList, dict[int, int]]:
    """The first block's entries, and the sign of each inequality's slack in the second."""
    slacks: dict[int, int] = {}
    places = set()
    for row in rows:
        if len(row.cells) != 5:
            heading = "" if len(entries) else f"; the heading was read {span(1, row.line - 1)}"
            raise row.error(f"expected `matrix block i j value`, but found {row.shown}{heading}")
        matrix, block = whole(row.cells[0], row, "the matrix"), whole(row.cells[1], row, "the block")
        if matrix > count or not 1 <= block <= blocks:
            raise row.error(
                f"the file has matrices 0 to {count} and {blocks} block(s), but this is {row.shown}"
            )
        i, j, value = row.cells[2:]
        if block == 1:
            entries.add(row, i, j, value, matrix)
            continue
        place = whole(i, row, "an index")
        if matrix == 0 or matrix in slacks or place in places or place != whole(j, row, "an index"):
            raise row.error("the second block may only give each constraint one slack of its own")
        places.add(place)
        slacks[matrix] = fraction(value, row).numerator
    return entries, slacks


def _as_terms(entries: Entries, size: int) -> Entries:
    """An entry off the diagonal counts twice, and the last index stands for the number 1."""
    low, high = np.minimum(entries.rows, entries.columns), np.maximum(entries.rows, entries.columns)
    values = np.where(low == high, entries.values, 2 * entries.values)
    return replace(
        entries,
        rows=np.where(low == size, ONE, low),
        columns=np.where(high == size, ONE, high),
        values=values,
    )


def write_biqcrunch(problem: Problem, notes: list[str]) -> Lines:
    """Each inequality has a slack in the second block."""
    size, rows, count = problem.size, problem.constraints.rows, problem.cardinality
    products = size if count is not None and 1 < size <= PRODUCTS_UP_TO else 0
    inequalities = [number for number, row in enumerate(rows, 1) if not row.is_equality]
    if not problem.constraints.are_simple and any(problem.constraints.names):
        notes.append("The constraints' names are left out; they keep their order.")
    yield f"{-problem.sign} = {problem.sense} problem"
    yield f"{len(rows) + products} = number of constraints"
    yield f"{1 + bool(inequalities)} = number of blocks"
    yield f"{size + 1}, -{len(inequalities)}" if inequalities else str(size + 1)
    if rows:
        yield " ".join([*(str(row.side) for row in rows), *"0" * products])
    yield from (f"0 1 {triple}" for triple in triples(problem, np.triu(problem.weights), 1))
    if problem.constant:
        yield f"0 1 {size + 1} {size + 1} {decimal_text(problem.constant)}"
    half, slacks = speller(Fraction(1, 2)), {number: place for place, number in enumerate(inequalities, 1)}
    for number, row in enumerate(rows, 1):
        for i, value in zip(row.variables or [0], row.coefficients or [0], strict=True):
            yield f"{number} 1 {i + 1} {size + 1} {half(value)}"
        if number in slacks:
            yield f"{number} 2 {slacks[number]} {slacks[number]} 1"
    for i in range(1, products + 1):
        number = len(rows) + i
        yield from (f"{number} 1 {min(i, j)} {max(i, j)} 0.5" for j in range(1, size + 1) if j != i)
        yield f"{number} 1 {i} {size + 1} {half(1 - (count or 0))}"
