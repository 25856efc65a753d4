"""QAPLIB's format: n, then the matrices A and B, as numbers that may wrap anywhere."""

from dataclasses import dataclass
from fractions import Fraction

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Numbers, is_whole, is_word, whole
from solver.formats.text.rows import span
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
    """Whether the file has a size n and then 2 n^2 numbers, and its rows are not those of a plain table."""
    head = source.numeric_head
    widths = [len(row.cells) for row in head[:6]]
    if not (size := _size(source)) or (widths[0] >= 3 and len(set(widths)) == 1):
        return False
    if size == 1:  # any three numbers would do, so it needs QAPLIB's suffix or blank lines
        laid_out = source.suffix in (".dat", ".qap") or head[-1].line - head[0].line > 2
        return laid_out and sum(len(row.filled) for row in head) == 3
    return _count(source) - 2 * size * size in (1, min(widths[0], 3))


def is_half_a_qap(source: Source) -> bool:
    """Whether the file has a size and one matrix, as a QAP does that was cut off."""
    size = _size(source)
    return size > 1 and len(source.numeric_head[0].filled) == 1 and _count(source) == 1 + size * size


def _size(source: Source) -> int:
    head = source.numeric_head
    return whole(head[0].filled[0], head[0], "the size") if head and is_whole(head[0].filled[0]) else 0


def _count(source: Source) -> int:
    return sum(len(row.filled) for row in source.rows() if not any(map(is_word, row.filled[:4])))


def read_qap(source: Source) -> Qap:
    rows = source.numeric_rows(titles_between=True)
    header = next(rows)
    size = variable_count(header.filled[0], header)
    wanted = 2 * size * size
    numbers, beside = Numbers(source.notes), len(header.filled) - 1
    numbers.add(header.filled[1:], header)
    widths, row = set(), header
    for row in rows:
        numbers.add(row.filled, row)
        widths.add(len(row.filled))
        if len(numbers) > wanted + 2:
            break
    # Taillard's files begin `n optimum best`. Above whole rows, numbers beside n cannot be wrapped data.
    widths_whole = size in widths and size > 3
    stated = beside if beside <= 2 and (len(numbers) == wanted + beside or widths_whole) else 0
    if (found := len(numbers) - stated) != wanted:
        cause = f"is cut off after {found:,}" if found < wanted else f"has more {span(header.line, row.line)}"
        raise header.error(f"two matrices of size {size} take {wanted:,} numbers, but the file {cause}")
    if stated:
        source.notes.append(
            f"On line {header.line} ({header.shown}) only the size counts; "
            "the rest was taken as known values."
        )
    values, scale = numbers.finish()
    first, second = values[stated:].reshape(2, size, size)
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
