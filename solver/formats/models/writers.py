"""Write a problem as an LP or MPS file, for Gurobi, SCIP and their like."""

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from solver.model.numbers import decimal_text
from solver.model.problem import Problem

_NAME = re.compile(r"(?!e[\d.e]|e$|inf|nan)[A-Za-z_][\w.]{0,200}", re.ASCII | re.IGNORECASE)
_LONGEST_LINE = 100
_KEYWORD = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|bin(ary|aries)?|gen(erals?)?|int(egers?)?|semis?"
    r"|sos\d?|pwl(obj)?|gencons|scenario|lazy|user|free|end|objective|cardinality|constant|quadobjvar"
    r"|name|rows|columns|rhs|ranges|objsense|quadobj|[cq]section|qc?matrix|endata",
    re.IGNORECASE,
)


def model_names(problem: Problem) -> tuple[str, ...]:
    """The labels if every solver takes them all as names, and else x1, x2, ..."""
    if all(_NAME.fullmatch(name) and not _KEYWORD.fullmatch(name) for name in problem.names):
        return problem.names
    return tuple(f"x{i + 1}" for i in range(problem.size))


def row_names(problem: Problem, notes: list[str]) -> list[str]:
    """Distinct names that every solver takes. The second row of a name, as a range has, ends in _2."""
    names, counts, changed = dict[str, None](), Counter[str](), False
    for number, given in enumerate(problem.constraints.names, 1):
        stem = re.sub(r"[^\w.]", "_", given[:150], flags=re.ASCII)
        if not stem or stem.isdecimal():
            stem = f"c{stem or number}"
        elif stem != "cardinality" and (not _NAME.fullmatch(stem) or _KEYWORD.fullmatch(stem)):
            stem = f"c_{stem}"
        name = stem
        while name in names:
            counts[stem] += 1
            name = f"{stem}_{counts[stem] + 1}"
        names[name] = None
        changed |= name != given and bool(given) and not given.isdecimal()
    if changed:
        notes.append("Some constraints were renamed, so that every solver takes their names.")
    return list(names)


def write_lp(problem: Problem, notes: list[str]) -> Iterator[str]:
    """CPLEX's LP format, in short lines. Its quadratic part is halved.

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
    for name, row in zip(row_names(problem, notes), problem.constraints.rows, strict=True):
        terms = [
            f" + {names[i]}" if value == 1 else f"{term(value)} {names[i]}"
            for i, value in zip(row.variables, row.coefficients, strict=True)
        ]
        side = f" {'=' if row.is_equality else '<='} {row.side}"
        parts = [f" {name}:", *(terms or [f" 0 {names[0]}"]), side]
        yield from parts if len(line := "".join(parts)) > _LONGEST_LINE else [line]
    if problem.constant:
        yield from ("Bounds", " Constant = 1")
    yield from ("Binary", *(f" {name}" for name in names), "End")


def write_mps(problem: Problem, notes: list[str]) -> Iterator[str]:
    """Free MPS. The objective's right-hand side is minus its constant."""
    factor, names, rows = problem.sign * problem.unit, model_names(problem), problem.constraints
    titles = row_names(problem, notes)
    yield from ("NAME problem", "OBJSENSE", f"    {problem.sense.upper()}", "ROWS", " N  objective")
    yield from (
        f" {'LE'[equal]}  {title}" for equal, title in zip(rows.is_equality.tolist(), titles, strict=True)
    )
    yield "COLUMNS"
    order = np.argsort(rows.variables, kind="stable")
    columns = np.split(order, np.searchsorted(rows.variables[order], range(1, problem.size)))
    for name, weight, entries in zip(names, problem.weights.diagonal().tolist(), columns, strict=True):
        yield f"    {name}  objective  {_text(factor * weight)}"
        for row, value in zip(
            rows.owners[entries].tolist(), rows.coefficients[entries].tolist(), strict=True
        ):
            yield f" {name} {titles[row]} {value}"
    yield from ("RHS", f"    RHS  objective  {_text(-problem.constant)}")
    yield from (
        f" RHS {title} {side}" for title, side in zip(titles, rows.sides.tolist(), strict=True) if side
    )
    yield from ("BOUNDS", *(f" BV BOUND  {name}" for name in names))
    if pairs := _pairs(problem):
        yield "QUADOBJ"
        yield from (f"    {names[i]}  {names[j]}  {_text(2 * factor * weight)}" for i, j, weight in pairs)
    yield "ENDATA"


def _pairs(problem: Problem) -> list[tuple[int, int, int]]:
    rows, columns = np.nonzero(np.triu(problem.weights, 1))
    return list(zip(rows.tolist(), columns.tolist(), problem.weights[rows, columns].tolist(), strict=True))


def _text(number: Fraction) -> str:
    """In full where that is a decimal of a length that solvers read, and else as the nearest double."""
    text = decimal_text(number)
    return repr(float(number)) if "/" in text or len(text) > 120 else text
