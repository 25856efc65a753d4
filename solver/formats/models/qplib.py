"""QPLIB's format. Its quadratic parts are 0.5 x'Qx, with the stored triangle taken as it is, not mirrored."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from solver.errors import InputError
from solver.formats.models.building import INFINITE, NumberedTerms, index, problem_of, value
from solver.formats.models.written import Pair, written_objective, written_rows, written_variables
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Row, is_word, span, whole
from solver.formats.text.writing import Lines, speller
from solver.model.formulation import Variable
from solver.model.numbers import Limit, Number, decimal_text, simplest
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.stated import ONE, Constraint, ParsedModel, check_count

_ORIGIN = Origin("qplib", "a QPLIB file", "x'Qx / 2 counts half of each listed entry")
_HEADING = re.compile(r"([LDCQ])([CBMIG])([NBLDCQ]) (MIN|MAX)IMI[SZ]E")


class _CutOff(InputError):
    """The file ends where an item should stand."""


class _Items:
    """The file's items in turn. Whatever follows an item's numbers on its line is a remark."""

    def __init__(self, source: Source) -> None:
        self.rows, self.infinity, self._account = source.rows(), Fraction(10**400), source.account

    def row(self, what: str, width: int = 1) -> Row:
        if (row := next(self.rows, None)) is None:
            raise _CutOff(f"the file is cut off before {what}")
        if len(row.cells) < width or re.fullmatch(r"[-+.\d]+", row.at(width)):
            # Most items are bare numbers, so an earlier fault may show only here.
            doubt = f"if that is right, a count is wrong, or a line is extra or missing, {span(1, row.line)}"
            raise row.error(f"expected {what}, but found {row.shown}; {doubt}")
        self._account.comments.pop(row.line, None)
        return row

    def count(self, what: str) -> int:
        return whole((row := self.row(f"the number of {what}")).cells[0], row, f"the number of {what}")

    def listed(self, what: str, width: int) -> Iterator[Row]:
        return (self.row(f"one of the {what}", width) for _ in range(self.count(what)))

    def vector(self, what: str, size: int) -> list[tuple[str, Row]]:
        """Read a default and its exceptions, and return a cell for each place."""
        default = self.row(f"the default of the {what}")
        cells = [(default.cells[0], default)] * size
        for row in self.listed(what, 2):
            if cells[place := index(row, 0, size)][1] is not default:
                raise row.error(f"it repeats the entry of line {cells[place][1].line}")
            cells[place] = row.cells[1], row
        return cells

    def limit(self, cell: str, row: Row) -> Limit:
        """Return None for a number as large as the file's infinity."""
        number = None if INFINITE.fullmatch(cell) else value(cell, row)
        return number if number is not None and -self.infinity < number < self.infinity else None

    def limits(self, what: str, size: int) -> list[Limit]:
        return [self.limit(cell, row) for cell, row in self.vector(what, size)]


def heading(source: Source) -> tuple[re.Match[str], Row] | None:
    """Find the three letters of the type and the sense, and the sense's line."""
    for kind, sense in pairwise(source.head[:12]):
        if found := _HEADING.fullmatch(f"{kind.cells[0]} {sense.cells[0]}".upper()):
            return found, sense
    return None


def read_qplib(source: Source) -> Problem:
    if not (found := heading(source)):
        raise InputError(
            f"expected a name, a type such as QBL, and the sense {span(1, source.head[:12][-1].line)}"
        )
    (objective, variables, constrained, sense), file = found[0].groups(), _Items(source)
    above = [next(file.rows) for _ in range(source.head.index(found[1]) + 1)]
    for title in above[:-2] if above[3:] else ():  # of several lines, any may be the name
        source.skip(title)
    size, has_rows = variable_count((row := file.row("the size")).cells[0], row), constrained not in "NB"
    check_count(count := file.count("constraints") if has_rows else 0)

    terms = NumberedTerms(size)
    for row in file.listed("quadratic terms of the objective", 3) if objective != "L" else ():
        terms.add(row, 0, index(row, 0, size), index(row, 1, size), _half(value(row.cells[2], row)))
    for place, (cell, row) in enumerate(file.vector("linear terms of the objective", size)):
        terms.add(row, 0, place, ONE, value(cell, row))
    terms.add(row := file.row("the objective's constant"), 0, ONE, ONE, value(row.cells[0], row))
    for row in file.listed("quadratic terms of the constraints", 4) if constrained in "DCQ" else ():
        pair = index(row, 1, size), index(row, 2, size)
        terms.add(row, index(row, 0, count) + 1, *pair, _half(value(row.cells[3], row)))
    for row in file.listed("linear terms of the constraints", 3) if has_rows else ():
        terms.add(row, index(row, 0, count) + 1, index(row, 1, size), ONE, value(row.cells[2], row))

    row = file.row("the value for infinity")
    if (infinity := file.limit(row.cells[0], row)) is not None and infinity <= 0:
        raise row.error(f"the value for infinity must be positive, not {row.shown}")
    file.infinity = Fraction(infinity or file.infinity)
    sides = [file.limits(f"{side}-hand sides", count) for side in ("left", "right") if has_rows]
    rows = [terms.constraint(number, *limits) for number, limits in enumerate(zip(*sides, strict=True), 1)]
    model = ParsedModel(_variables(file, variables, size), terms.take(0), rows, sense.lower())
    _read_names(source, file, model.variables, rows, has_rows)
    return problem_of(source, model, _ORIGIN)


def _half(number: Number) -> Number:
    return number // 2 if number % 2 == 0 else simplest(Fraction(number) / 2)


def _variables(file: _Items, kinds: str, size: int) -> list[Variable]:
    """Read the bounds and the types, unless the file's type says that all variables are binary."""
    if kinds == "B":
        return [Variable(number, "binary") for number in range(1, size + 1)]
    lower, upper = file.limits("lower bounds", size), file.limits("upper bounds", size)
    codes = file.limits("variable types", size) if kinds in "MG" else [int(kinds == "I")] * size
    return [
        Variable(number, "binary" if code == 2 else "integer" if code == 1 else "continuous", low, high)
        for number, (low, high, code) in enumerate(zip(lower, upper, codes, strict=True), 1)
    ]


def _read_names(
    source: Source, file: _Items, variables: list[Variable], rows: list[Constraint], has_rows: bool
) -> None:
    """Read the starting values and the names, which may be missing. Other numbers show a wrong count."""
    labels: dict[int, str] = {}
    with suppress(_CutOff):
        for what in _starts(has_rows):
            file.limits(f"starting {what}", len(rows if what == "multipliers" else variables))
        labels = {index(row, 0, len(variables)): row.cells[1] for row in file.listed("variable names", 2)}
        for row in file.listed("constraint names", 2):
            rows[index(row, 0, len(rows))].name = row.cells[1]
    names = [labels.get(place, str(place + 1)) for place in range(len(variables))]
    for variable, name in (
        zip(variables, names, strict=True) if labels and len(set(names)) == len(names) else ()
    ):
        variable.name = name
    for row in file.rows:
        if not is_word(row.cells[0]):
            raise row.error(f"expected the end of the file, but found {row.shown}")
        source.skip(row, "a footer")


def _starts(has_rows: bool) -> list[str]:
    return ["values", *(["multipliers"] if has_rows else []), "multipliers of the bounds"]


def write_qplib(problem: Problem, notes: list[str]) -> Lines:
    variables, objective, rows = (
        written_variables(problem),
        written_objective(problem),
        written_rows(problem, notes),
    )
    kinds, is_quadratic = {variable.kind for variable in variables}, any(row.pairs for row in rows)
    kind = "B" if kinds == {"binary"} else "G" if "continuous" in kinds else "I"
    yield from ("problem", f"Q{kind}{'Q' if is_quadratic else 'L' if rows else 'N'}", problem.sense + "imize")
    yield from (f"{len(variables)} # variables", *([f"{len(rows)} # constraints"] if rows else []))
    yield from (f"{len(objective.pairs)} # quadratic terms", *_lower_triangle(objective.pairs))
    linear = [f"{number} {decimal_text(value)}" for number, value in enumerate(objective.linear, 1) if value]
    yield from ("0 # default linear term", f"{len(linear)} # other linear terms", *linear)
    yield f"{decimal_text(objective.constant)} # constant"
    if is_quadratic:
        yield f"{sum(len(row.pairs) for row in rows)} # quadratic terms of the constraints"
        yield from (f"{k} {entry}" for k, row in enumerate(rows, 1) for entry in _lower_triangle(row.pairs))
    if rows:
        yield f"{sum(len(row.terms) for row in rows)} # terms of the constraints"
        yield from (f"{k} {i + 1} {decimal_text(a)}" for k, row in enumerate(rows, 1) for i, a in row.terms)
    yield "1e100 # infinity"
    for relation, infinity, side in (("<=", "-1e100", "left"), (">=", "1e100", "right")) if rows else ():
        yield from _vector(
            f"{side}-hand side", [None if row.relation == relation else row.side for row in rows], infinity
        )
    if kind != "B":
        yield from _vector("lower bound", [variable.lower for variable in variables], "-1e100")
        yield from _vector("upper bound", [variable.upper for variable in variables], "1e100")
    if kind == "G":
        yield from _vector("variable type", [int(variable.kind != "continuous") for variable in variables])
    for start in _starts(bool(rows)):
        yield from (f"0 # starting {start}", "0")
    names = [f"{number} {row.name}" for number, row in enumerate(rows, 1) if problem.has_rows]
    yield from ("0 # variable names", f"{len(names)} # constraint names", *names)


def _lower_triangle(pairs: list[Pair]) -> Lines:
    """QPLIB halves each entry, and does not mirror it."""
    spell = speller(Fraction(2))
    return (f"{j + 1} {i + 1} {spell(value)}" for i, j, value in sorted(pairs, key=lambda pair: pair[1]))


def _vector(what: str, numbers: list[Limit], infinity: str = "") -> Lines:
    """Write the commonest entry as the default, and then the others."""
    cells = [infinity if number is None else decimal_text(number) for number in numbers]
    usual = Counter(cells).most_common(1)[0][0]
    others = [f"{number} {cell}" for number, cell in enumerate(cells, 1) if cell != usual]
    yield from (f"{usual} # {what}", str(len(others)), *others)
