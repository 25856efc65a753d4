"""QAPLIB's format: n, then the matrices A and B, as numbers that may wrap anywhere."""

from dataclasses import dataclass
from fractions import Fraction

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Numbers, is_whole, is_word, whole
from solver.formats.text.rows import Row, span
from solver.formats.text.writing import Lines, note_missing, table_lines
from solver.instances.grey import torus_of
from solver.instances.qap import from_qap
from solver.model.problem import Problem


@dataclass(frozen=True)
class Qap:
    """Integer matrices; the cost of p is `scale` times the sum of A[i,k] B[p(i),p(k)]."""

    first: Array
    second: Array
    scale: Fraction = Fraction(1)

    def value(self, places: Array) -> Fraction:
        return self.scale * int((self.first.astype(object) * self.second[places][:, places]).sum())


def is_qap(source: Source) -> bool:
    """Whether the file has a size n and about one to three matrices of it, in rows unlike a plain table's."""
    head = source.numeric_head
    widths = [len(row.filled) for row in head]
    if len(head) == 0 or not is_whole(head[0].filled[0]) or (widths[0] > 1 and len(set(widths[:6])) == 1):
        return len(head) == 1 and widths[0] > 3 and _entries_beyond(source, 2) == 0
    if whole(head[0].filled[0], head[0], "the size") < 2:  # any three numbers would do
        return sum(widths) == 3 and head[-1].line - head[0].line > 2
    if widths[0] == 1 and 0 in (_entries_beyond(source, 1), _entries_beyond(source, 3)):
        return True
    return _entries_beyond(source, 2) in (0, int(widths[0] == 1))


def _entries_beyond(source: Source, matrices: int) -> int:
    """How many more entries the file has than so many matrices of its size."""
    head = source.numeric_head
    size = int(head[0].filled[0]) if head[0].filled[0].isdecimal() and len(head[0].filled[0]) < 9 else 0
    count = sum(len(row.filled) for row in source.rows() if not any(map(is_word, row.filled[:4])))
    return count - 1 - _stated_values(head) - matrices * size * size


def _stated_values(head: list[Row]) -> int:
    """How many numbers after n are known values, as in Taillard's `n optimum best`.

    The layout alone decides. If the count did, a value would stand in for a missing last entry.
    """
    first, second, third = [*(len(row.filled) for row in head[:3]), 0, 0][:3]
    return 0 if first > 3 else first - 1 + (second if second < min(3, third) else 0)


def read_qap(source: Source) -> Qap:
    rows = source.numeric_rows(titles_between=True)
    header = next(rows)
    head = source.numeric_head or [header]
    width = len(header.filled)
    is_table = width > 1 and all(len(row.filled) == width for row in head)
    if is_table and sum(1 for _ in source.rows()) == 2 * width:
        raise header.error(f"the size is missing; put a line with {width} above the two matrices")
    size, stated = variable_count(header.filled[0], header), _stated_values(head)
    wanted, numbers = 2 * size * size, Numbers(source.notes)
    numbers.add(header.filled[1:], header)
    row, row_ends = header, 0
    for row in rows:
        numbers.add(row.filled, row)
        found = len(numbers) - stated
        row_ends += 0 < found <= wanted and found % size == 0
        if found > 3 * size * size:
            break
    found, lines = len(numbers) - stated, span(header.line, row.line)
    # A number too many is a value only on a line of its own, below rows that each end a line.
    has_value_last = found == wanted + 1 and row_ends == 2 * size and len(row.filled) < len(head[1].filled)
    if found == 3 * size * size:
        raise header.error(f"the file has a third matrix of size {size}; such linear costs are not read")
    if found != wanted and not has_value_last:
        after = f", and {stated} stated value(s) after the size" if stated else ""
        cause = f"is cut off after {found:,}{after}" if found < wanted else f"has more {lines}"
        raise header.error(f"two matrices of size {size} take {wanted:,} numbers, but the file {cause}")
    if stated:
        last = head[int(stated >= width)]
        source.notes.append(f"What follows the size on line {last.line} was taken as known values.")
    if has_value_last:
        source.skip(row, "a known value")
    values, scale = numbers.finish()
    first, second = values[stated : stated + wanted].reshape(2, size, size)
    return Qap(first, second, scale * scale)


def read_qaplib(source: Source) -> Problem:
    qap = read_qap(source)
    grid = torus_of(qap.second) or torus_of(qap.first)
    problem = from_qap(qap.first, qap.second, qap.scale, grid=grid, **source.described())
    source.agreed_cardinality(problem.cardinality if problem.constraints.are_simple else len(qap.first))
    return problem


def write_qaplib(problem: Problem, notes: list[str]) -> Lines:
    size, count = problem.size, problem.cardinality
    if count is None:
        raise InputError("only a problem with a cardinality can be written as a QAP")
    note_missing(problem, notes, cardinality=False, sense=True)
    yield f"{size}\n"
    yield from (" ".join("01"[max(i, j) < count] for j in range(size)) for i in range(size))
    yield ""
    yield from table_lines(problem)
