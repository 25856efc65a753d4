"""QPLIB's format. Its quadratic parts are 0.5 x'Qx, with the stored triangle taken as it is, not mirrored."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from solver.errors import InputError
from solver.formats.models.building import problem_of, terms_by_matrix
from solver.formats.models.writers import row_names
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Numbers, fraction, is_word, whole
from solver.formats.text.entries import Entries, EntryList
from solver.formats.text.rows import Row, span
from solver.formats.text.writing import Lines, triples
from solver.model.numbers import decimal_text
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.stated import ONE, Constraint, Model, Variable, check_count

_ORIGIN = Origin("qplib", "a QPLIB file", "x'Qx / 2 counts half of each listed entry")
_TYPE = re.compile(r"[LDCQ][CBMIG][NBLDCQ]", re.IGNORECASE)
_SENSE = re.compile(r"(min|max)imi[sz]e", re.IGNORECASE)
_HUGE = re.compile(r"([-+]?)(inf(inity)?|[1-9][.,]?\d*[ed]\+?30\d)", re.IGNORECASE)
_INFINITY = Fraction(10**400)


class _CutOff(InputError):
    """The file ends where an item should stand."""


class _Sections:
    """The file's items in turn. Whatever follows an item's numbers on its line is a remark."""

    def __init__(self, rows: Iterator[Row]) -> None:
        self.rows, self._first_line = rows, 0

    def row(self, what: str, width: int = 1) -> Row:
        if (row := next(self.rows, None)) is None:
            raise _CutOff(f"the file is cut off before {what}")
        cells, self._first_line = row.filled, self._first_line or row.line
        if len(cells) < width or (len(cells) > width and re.fullmatch(r"[-+.\d]+", cells[width])):
            # Most items are bare numbers, so an earlier fault may show only here.
            raise row.error(
                f"expected {what}, but found {row.shown}; if that is right, a count is wrong, or a line is "
                f"extra or missing, {span(self._first_line, row.line)}"
            )
        return row._replace(cells=cells[:width])

    def listed(self, what: str, width: int) -> Iterator[Row]:
        row = self.row(f"the number of {what}")
        for _ in range(whole(row.cells[0], row, f"the number of {what}")):
            yield self.row(f"one of the {what}", width)

    def vector(self, what: str, size: int) -> list[tuple[str, Row]]:
        """A default and its exceptions, as a cell for each place."""
        default = self.row(f"the default of the {what}")
        cells = [(default.cells[0], default)] * size
        for row in self.listed(what, 2):
            place = _place(row, size)
            if cells[place][1] is not default:
                raise row.error(f"it repeats the entry of line {cells[place][1].line}")
            cells[place] = row.cells[1], row
        return cells

    def limits(self, what: str, size: int) -> list[Fraction]:
        return [_limit(cell, row) for cell, row in self.vector(what, size)]


def is_qplib(source: Source) -> bool:
    firsts = [row.filled[0] for row in source.head[:12]]
    return any(_TYPE.fullmatch(kind) and _SENSE.fullmatch(sense) for kind, sense in pairwise(firsts))


def read_qplib(source: Source) -> Problem:
    rows = source.rows()
    objective, variables, constrained, sense = _heading(source, rows)
    file = _Sections(rows)
    row = file.row("the number of variables")
    size, count, sizing = variable_count(row.cells[0], row), 0, row
    if has_constraints := constrained not in "NB":
        row = file.row("the number of constraints")
        check_count(count := whole(row.cells[0], row, "the number of constraints"))

    numbers = Numbers(source.notes)
    quadratic, linear = EntryList(size, sizing, numbers), EntryList(size, sizing, numbers)
    for row in file.listed("quadratic terms of the objective", 3) if objective != "L" else ():
        quadratic.add(row, row.cells[0], row.cells[1], row.cells[2])
    for index, (cell, row) in enumerate(file.vector("linear terms of the objective", size), 1):
        linear.add(row, str(index), str(index), cell)
    row, constant_at = file.row("the objective's constant"), len(numbers)
    numbers.add(row.cells, row)
    for row in file.listed("quadratic terms of the constraints", 4) if constrained in "DCQ" else ():
        quadratic.add(row, row.cells[1], row.cells[2], row.cells[3], _place(row, count) + 1)
    for row in file.listed("linear terms of the constraints", 3) if has_constraints else ():
        linear.add(row, row.cells[1], row.cells[1], row.cells[2], _place(row, count) + 1)
    values, scale = numbers.finish()
    halves, unit = _in_halves(quadratic.among(values), linear.among(values)), scale / 2

    row = file.row("the value for infinity")
    if (infinity := _limit(row.cells[0], row)) <= 0:
        raise row.error(f"the value for infinity must be positive, not {row.shown}")
    lower = file.limits("left-hand sides", count) if has_constraints else []
    upper = file.limits("right-hand sides", count) if has_constraints else []
    declared = (
        [Variable(0, "binary") for _ in range(size)]
        if variables == "B"
        else _declared(file, variables, size, infinity)
    )
    labels, names = _names(source, file, size, count, has_constraints)
    for variable, label in zip(declared, labels, strict=True):
        variable.name = label
    (terms, _), *own = terms_by_matrix(halves, count)
    constraints = [
        Constraint(
            name,
            terms,
            None if low <= -infinity else low / unit,
            None if high >= infinity else high / unit,
            line,
        )
        for name, (terms, line), low, high in zip(names, own, lower, upper, strict=True)
    ]
    terms.append((ONE, ONE, 2 * int(values[constant_at])))
    return problem_of(source, Model(declared, terms, constraints, sense, unit), _ORIGIN)


def _heading(source: Source, rows: Iterator[Row]) -> tuple[str, str, str, str]:
    """The three letters of the type, and the sense. The problem's name stands above them."""
    above: list[Row] = []
    for row in islice(rows, 10):
        if (
            above
            and _TYPE.fullmatch(kind := above[-1].filled[0].upper())
            and (sense := _SENSE.fullmatch(row.filled[0]))
        ):
            for title in above[:-1] if above[2:] else ():  # of several lines, any may be the name
                source.skip(title)
            return kind[0], kind[1], kind[2], sense[1].lower()
        above.append(row)
    top = "".join(f"; line {row.line} is {row.shown}" for row in above[1:3])
    raise InputError(f"a QPLIB file begins with a name, a type such as QBL, and minimize or maximize{top}")


def _in_halves(quadratic: Entries, linear: Entries) -> Entries:
    """All terms in units of a half, which is the factor of the quadratic ones."""
    quadratic.refuse_repeats()
    linear.refuse_repeats()
    linear = replace(linear, columns=np.full(len(linear), ONE), values=2 * linear.values)
    parts = zip(vars(quadratic).values(), vars(linear).values(), strict=True)
    return Entries(*map(np.concatenate, parts))


def _declared(file: _Sections, variables: str, size: int, infinity: Fraction) -> list[Variable]:
    """The bounds and the types of variables that are not all declared binary by the file's type."""
    lower, upper = file.limits("lower bounds", size), file.limits("upper bounds", size)
    codes = file.limits("variable types", size) if variables in "MG" else [Fraction(variables == "I")] * size
    return [
        Variable(
            0,
            "binary" if code == 2 else "integer" if code == 1 else "continuous",
            None if low <= -infinity else low,
            None if high >= infinity else high,
        )
        for low, high, code in zip(lower, upper, codes, strict=True)
    ]


def _names(
    source: Source, file: _Sections, size: int, count: int, has_constraints: bool
) -> tuple[Sequence[Hashable], list[str]]:
    """The names of the variables and the constraints. They follow the starting values and end the file.

    Both may be missing. Anything else there shows that a count above was wrong, so it is refused.
    """
    labels, names = [str(place + 1) for place in range(size)], [str(place + 1) for place in range(count)]
    named = False
    with suppress(_CutOff):
        for what, length in [
            ("values", size),
            *[("multipliers", count)] * has_constraints,
            ("multipliers of the bounds", size),
        ]:
            for cell, row in file.vector(f"starting {what}", length):
                fraction(cell, row)
        for row in file.listed("variable names", 2):
            labels[_place(row, size)], named = row.cells[1], True
        for row in file.listed("constraint names", 2):
            names[_place(row, count)] = row.cells[1]
    for row in file.rows:
        if not all(map(is_word, row.filled)):
            raise row.error(f"expected the end of the file, but found {row.shown}")
        source.skip(row, "a footer")
    return labels if named and len(set(labels)) == size else range(1, size + 1), names


def _place(row: Row, size: int) -> int:
    if not 1 <= (index := whole(row.cells[0], row, "an index")) <= size:
        raise row.error(f"the index {row.cells[0][:20]} is outside 1 to {size}")
    return index - 1


def _limit(cell: str, row: Row) -> Fraction:
    if huge := _HUGE.fullmatch(cell):
        return -_INFINITY if huge[1] == "-" else _INFINITY
    return fraction(cell, row)


def write_qplib(problem: Problem, notes: list[str]) -> Lines:
    rows, count = problem.constraints, len(problem.constraints)
    pairs = triples(problem, np.tril(problem.weights, -1), 4)
    linear = [line.split(" ", 1)[1] for line in triples(problem, np.diag(problem.weights.diagonal()), 1)]
    yield from ("problem", "QBL" if count else "QBN", problem.sense + "imize", f"{problem.size} # variables")
    yield from [f"{count} # constraints"] * bool(count)
    yield from (f"{len(pairs)} # quadratic terms", *pairs)
    yield from ("0 # default linear term", f"{len(linear)} # other linear terms", *linear)
    yield f"{decimal_text(problem.constant)} # constant"
    if count:
        yield f"{len(rows.variables)} # terms of the constraints"
        terms = (part.tolist() for part in (rows.owners + 1, rows.variables + 1, rows.coefficients))
        yield from map("{} {} {}".format, *terms)
    yield "1e100 # infinity"
    if count:
        right = list(map(str, rows.sides.tolist()))
        left = [side if equal else "-1e100" for side, equal in zip(right, rows.is_equality, strict=True)]
        yield from (*_vector(left, "left-hand side"), *_vector(right, "right-hand side"))
    for start in ("values", *["multipliers"] * bool(count), "multipliers of the bounds"):
        yield from (f"0 # starting {start}", "0")
    names = row_names(problem, notes) if any(rows.names) and not rows.are_simple else []
    yield from ("0 # variable names", f"{len(names)} # constraint names")
    yield from (f"{number} {name}" for number, name in enumerate(names, 1))


def _vector(cells: list[str], what: str) -> list[str]:
    """The most usual value as the default, and then the exceptions."""
    usual = Counter(cells).most_common(1)[0][0]
    others = [f"{number} {cell}" for number, cell in enumerate(cells, 1) if cell != usual]
    return [f"{usual} # {what}", str(len(others)), *others]
