"""Write a problem as an LP or MPS file, for Gurobi, SCIP and their like."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.model.numbers import Number, decimal_text
from solver.model.problem import Problem
from solver.model.ranges import Range, Ranges
from solver.model.rounding import EXACT, tolerance

_NAME = re.compile(r"(?!e[\d.e]|e$|inf|nan)[A-Za-z_][\w.]{0,200}", re.ASCII | re.IGNORECASE)
_LONGEST_LINE = 100
_LONG = 10**100  # QPLIB files call this infinity
_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}
_KEYWORD = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|bin(ary|aries)?|gen(erals?)?|int(egers?)?|semis?"
    r"|sos\d?|pwl(obj)?|gencons|scenario|lazy|user|free|end|objective|cardinality|constant|quadobjvar"
    r"|name|rows|columns|rhs|ranges|objsense|quadobj|[cq]section|qc?matrix|endata",
    re.IGNORECASE,
)


def model_names(problem: Problem) -> tuple[str, ...]:
    """Return the labels if every solver takes them all as names, and else x1, x2, ..."""
    if all(_NAME.fullmatch(name) and not _KEYWORD.fullmatch(name) for name in problem.names):
        return problem.names
    return tuple(f"x{i + 1}" for i in range(problem.size))


class WrittenRow(NamedTuple):
    """A constraint with one relation, and at least one term of a variable and its coefficient."""

    name: str
    terms: list[tuple[int, Number]]
    relation: str  # <=, >= or =
    side: Number


def written_rows(problem: Problem, notes: list[str]) -> list[WrittenRow]:
    """Return the rows as they were stated, with names that every solver takes. A range gives two rows."""
    rows, names, counts, changed = list[WrittenRow](), set[str](), Counter[str](), False
    for number, row in enumerate(_stated_rows(problem), 1):
        stem = re.sub(r"[^\w.]", "_", row.name[:150], flags=re.ASCII)
        if not stem or stem.isdecimal():
            stem = f"c{stem or number}"
        elif stem != "cardinality" and (not _NAME.fullmatch(stem) or _KEYWORD.fullmatch(stem)):
            stem = f"c_{stem}"
        for terms, relation, side in _one_sided(row, problem.size):
            while (name := f"{stem}_{counts[stem] + 1}" if counts[stem] else stem) in names:
                counts[stem] += 1
            names.add(name)
            rows.append(WrittenRow(name, terms or [(0, 0)], relation, side))
            changed |= name != row.name and bool(row.name) and not row.name.isdecimal()
    if changed:
        notes.append("Some constraints were renamed, so that every solver takes their names.")
    return rows


def _stated_rows(problem: Problem) -> Iterable[Range]:
    """Return the rows. Those that were always binary stay a'x = b or a'x <= b, as in a certificate."""
    if (binary := problem.model.binary) is None:
        return problem.model.rows
    return (
        Range(dict(zip(variables, values, strict=True)), side if is_equality else None, side, name)
        for (variables, values, is_equality, side), name in zip(binary.rows, binary.names, strict=True)
    )


def _one_sided(row: Range, size: int) -> Iterator[tuple[list[tuple[int, Number]], str, Number]]:
    """Split a row by its limits. Put it in integers if it would be read back with another tolerance."""
    values = list(row.coefficients.values())
    numbers = [*values, row.lower or 0, row.upper or 0]
    odd = [number for number in numbers if number.denominator > 1 or not -_LONG < number < _LONG]
    are_short = all(_LONG % number.denominator == 0 and -_LONG < number < _LONG for number in odd)
    if not are_short or (tolerance(values, row.lower, row.upper) if odd else EXACT) != row.tolerance:
        for variables, coefficients, is_equality, side in Ranges.of(size, [row]).in_integers()[0].rows:
            yield list(zip(variables, coefficients, strict=True)), "=" if is_equality else "<=", side
        return
    if row.lower is not None:
        yield list(row.coefficients.items()), "=" if row.lower == row.upper else ">=", row.lower
    if row.upper is not None and row.upper != row.lower:
        yield list(row.coefficients.items()), "<=", row.upper


def write_lp(problem: Problem, notes: list[str]) -> Iterator[str]:
    """Write CPLEX's LP format, in short lines. Its quadratic part is halved.

    Gurobi takes a bare constant for a variable's name, so the constant multiplies a variable fixed at 1.
    """
    factor, names = problem.sign * problem.unit, model_names(problem)
    term = cache(lambda number: f" {'-' if number < 0 else '+'} {_text(abs(number))}")
    yield from (problem.sense.capitalize() + "imize", " objective:")
    for name, weight in zip(names, problem.weights.diagonal().tolist(), strict=True):
        yield f"{term(factor * weight)} {name}"
    if problem.constant:
        yield f"{term(problem.constant)} Constant"
    if pairs := _pairs(problem):
        yield " + ["
        yield from (f"{term(4 * factor * weight)} {names[i]} * {names[j]}" for i, j, weight in pairs)
        yield " ] / 2"
    yield "Subject To"
    for row in written_rows(problem, notes):
        terms = [f" + {names[i]}" if value == 1 else f"{term(value)} {names[i]}" for i, value in row.terms]
        parts = [f" {row.name}:", *terms, f" {row.relation} {decimal_text(row.side)}"]
        yield from parts if len(line := "".join(parts)) > _LONGEST_LINE else [line]
    if problem.constant:
        yield from ("Bounds", " Constant = 1")
    yield from ("Binary", *(f" {name}" for name in names), "End")


def write_mps(problem: Problem, notes: list[str]) -> Iterator[str]:
    """Write free MPS. The objective's right-hand side is minus its constant."""
    factor, names, rows = problem.sign * problem.unit, model_names(problem), written_rows(problem, notes)
    yield from ("NAME problem", "OBJSENSE", f"    {problem.sense.upper()}", "ROWS", " N  objective")
    yield from (f" {_ROW_TYPES[row.relation]}  {row.name}" for row in rows)
    columns = [[("objective", factor * weight)] for weight in problem.weights.diagonal().tolist()]
    for row in rows:
        for i, value in row.terms:
            columns[i].append((row.name, value))
    yield "COLUMNS"
    for name, column in zip(names, columns, strict=True):
        yield from (f"    {name}  {title}  {_text(value)}" for title, value in column)
    yield from ("RHS", f"    RHS  objective  {_text(-problem.constant)}")
    yield from (f"    RHS  {row.name}  {decimal_text(row.side)}" for row in rows if row.side)
    yield from ("BOUNDS", *(f" BV BOUND  {name}" for name in names))
    if pairs := _pairs(problem):
        yield "QUADOBJ"
        yield from (f"    {names[i]}  {names[j]}  {_text(2 * factor * weight)}" for i, j, weight in pairs)
    yield "ENDATA"


def _pairs(problem: Problem) -> list[tuple[int, int, int]]:
    rows, columns = np.nonzero(np.triu(problem.weights, 1))
    return list(zip(rows.tolist(), columns.tolist(), problem.weights[rows, columns].tolist(), strict=True))


def _text(number: Number) -> str:
    """Spell the number in full if it is a decimal of a length that solvers read, else as a double."""
    text = decimal_text(number)
    return repr(float(number)) if "/" in text or len(text) > 120 else text
