"""Write a problem as an LP or MPS file, for Gurobi, SCIP and their like."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from solver.formats.models.written import Pair, WrittenRow, written_objective, written_rows, written_variables
from solver.model.formulation import Variable
from solver.model.numbers import Number, decimal_text
from solver.model.problem import Problem

_LONGEST_LINE = 100
_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


def write_lp(problem: Problem, notes: list[str]) -> Iterator[str]:
    """Write CPLEX's LP format, in short lines. Its objective's quadratic part is halved.

    Gurobi takes a bare constant for a variable's name, so the constant multiplies a variable fixed at 1.
    """
    variables, objective, rows = (
        written_variables(problem),
        written_objective(problem),
        written_rows(problem, notes),
    )
    names = [str(variable.name) for variable in variables]
    yield from (problem.sense.capitalize() + "imize", " objective:")
    yield from (f"{_signed(value)} {name}" for name, value in zip(names, objective.linear, strict=True))
    if objective.constant:
        yield f"{_signed(objective.constant)} Constant"
    if objective.pairs:
        yield from (" + [", *_lp_products(objective.pairs, names, 2), " ] / 2")
    yield "Subject To"
    for row in rows:
        yield from () if row.is_set else _lp_row(row, names)
    bounds = [_lp_bounds(variable) for variable in variables if variable.kind != "binary"]
    if bounds or objective.constant:
        yield from ("Bounds", *bounds, *([" Constant = 1"] if objective.constant else []))
    for section, kind in (("Binary", "binary"), ("General", "integer")):
        if declared := [f" {variable.name}" for variable in variables if variable.kind == kind]:
            yield from (section, *declared)
    if sets := [row for row in rows if row.is_set]:
        yield "SOS"
    for row in sets:
        yield f" {row.name}: S1 :: " + " ".join(f"{names[i]}:{at}" for at, (i, _) in enumerate(row.terms, 1))
    yield "End"


def _lp_row(row: WrittenRow, names: list[str]) -> list[str]:
    parts = [
        f" {row.name}:" + (f" {names[row.condition[0]]} = {row.condition[1]} ->" if row.condition else "")
    ]
    parts += (f" + {names[i]}" if value == 1 else f"{_signed(value)} {names[i]}" for i, value in row.terms)
    parts += [" + [" if row.terms else " [", *_lp_products(row.pairs, names, 1), " ]"] if row.pairs else []
    parts.append(f" {row.relation} {decimal_text(row.side)}")
    return parts if len(line := "".join(parts)) > _LONGEST_LINE else [line]


def _lp_products(pairs: list[Pair], names: list[str], factor: int) -> Iterator[str]:
    for i, j, value in pairs:
        yield f"{_signed(factor * value)} {names[i]} " + ("^2" if i == j else f"* {names[j]}")


def _lp_bounds(variable: Variable) -> str:
    lower = "-inf" if variable.lower is None else _text(variable.lower)
    return f" {lower} <= {variable.name} <= {'+inf' if variable.upper is None else _text(variable.upper)}"


def write_mps(problem: Problem, notes: list[str]) -> Iterator[str]:
    """Write free MPS. The objective's right-hand side is minus its constant."""
    variables, objective, stated = (
        written_variables(problem),
        written_objective(problem),
        written_rows(problem, notes),
    )
    names, rows = [str(variable.name) for variable in variables], [row for row in stated if not row.is_set]
    rows.sort(key=lambda row: bool(row.pairs))  # Gurobi misplaces an indicator that follows a quadratic row
    yield from ("NAME problem", "OBJSENSE", f"    {problem.sense.upper()}", "ROWS", " N  objective")
    yield from (f" {_ROW_TYPES[row.relation]}  {row.name}" for row in rows)
    columns = [[("objective", value)] for value in objective.linear]
    for row in rows:
        for i, value in row.terms:
            columns[i].append((row.name, value))
    yield "COLUMNS"
    for variable, column in zip(variables, columns, strict=True):
        entries = [f"    {variable.name}  {title}  {_text(value)}" for title, value in column]
        marked = ["    MARKER  'MARKER'  'INTORG'", *entries, "    MARKER  'MARKER'  'INTEND'"]
        yield from marked if variable.kind == "integer" else entries
    yield from ("RHS", f"    RHS  objective  {_text(-objective.constant)}")
    yield from (f"    RHS  {row.name}  {decimal_text(row.side)}" for row in rows if row.side)
    yield from ("BOUNDS", *(line for variable in variables for line in _mps_bounds(variable)))
    if sets := [row for row in stated if row.is_set]:
        yield "SOS"
    for row in sets:
        yield from (f" S1 {row.name}", *(f"    {names[i]}  {at}" for at, (i, _) in enumerate(row.terms, 1)))
    if objective.pairs:
        yield "QUADOBJ"
    for i, j, value in objective.pairs:
        yield f"    {names[i]}  {names[j]}  {_text(2 * value if i == j else value)}"
    for row in rows:
        yield from _mps_products(row, names)
    if conditions := [(row.name, *row.condition) for row in rows if row.condition]:
        yield from ("INDICATORS", *(f" IF {row}  {names[i]}  {value}" for row, i, value in conditions))
    yield "ENDATA"


def _mps_bounds(variable: Variable) -> list[str]:
    name, lower, upper = variable.name, variable.lower, variable.upper
    if variable.kind == "binary":
        return [f" BV BOUND  {name}"]
    below = f" MI BOUND  {name}" if lower is None else f" LO BOUND  {name}  {_text(lower)}"
    return [below] if upper is None else [below, f" UP BOUND  {name}  {_text(upper)}"]


def _mps_products(row: WrittenRow, names: list[str]) -> Iterator[str]:
    """QCMATRIX has both triangles, and is not halved."""
    if row.pairs:
        yield f"QCMATRIX  {row.name}"
    for i, j, value in row.pairs:
        for one, other in dict.fromkeys([(i, j), (j, i)]):
            yield f"    {names[one]}  {names[other]}  {_text(value if i == j else Fraction(value, 2))}"


@lru_cache(maxsize=4096)
def _signed(number: Number) -> str:
    return f" {'-' if number < 0 else '+'} {_text(max(number, -number))}"


def _text(number: Number) -> str:
    """Spell the number in full if it is a decimal of a length that solvers read, else as a double."""
    text = decimal_text(number)
    return repr(float(number)) if "/" in text or len(text) > 120 else text
