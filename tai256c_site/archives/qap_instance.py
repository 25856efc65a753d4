"""A QAP as `proof.zip` holds it: a QAPLIB file where that can say it all, and else `instance.json`."""

import json
from fractions import Fraction
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.model.constraints import Constraints, Row
from solver.model.model import Model
from solver.model.objective import Product
from solver.model.problem import Clones, Problem
from solver.model.qap import Qap, Table
from solver.proof.certificate import as_constraints, as_tables
from solver.proof.verifier.claim import Claim
from solver.proof.verifier.tables import Tables


def fits_qaplib(problem: Problem, qap: Qap) -> bool:
    """Tell whether the problem is just two matrices of integers, minimised."""
    is_whole = qap.flows.unit == qap.distances.unit == 1
    return qap.is_plain and is_whole and problem.sense == "min" and not problem.model.added


def instance_json(problem: Problem, qap: Qap) -> str:
    """Write the QAP as it was stated, for `check_tables` in referee.py. All counts from 1."""
    assert problem.clones is not None
    tables = {"flows": qap.flows, "distances": qap.distances, "costs": qap.costs}
    keys: dict[str, Any] = {
        "sense": problem.sense,
        "facilities": qap.facilities,
        "locations": qap.locations,
        "place": [(i + 1, j + 1) for i, j in qap.place],
        "forbid": [(i + 1, j + 1) for i, j in qap.forbid],
        "classes_of": "facilities" if problem.clones.matrix == "first" else "locations",
        "classes": [[member + 1 for member in members] for members in problem.clones.classes],
        "constraints": [
            [[one + 1 for one in row.variables], row.coefficients, "=" if row.is_equality else "<=", row.side]
            for row in _further_rows(problem, qap)
        ],
    }
    lines = [f'"{name}": {json.dumps(value)}' for name, value in keys.items()]
    for name, table in tables.items():
        text = json.dumps(table and {"unit": str(table.unit), "rows": table.entries.tolist()})
        lines.append(f'"{name}": ' + text.replace("[[", "[\n[").replace("], [", "],\n["))
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _further_rows(problem: Problem, qap: Qap) -> list[Row]:
    """The constraints that do not follow from the tables, the pins and the bans."""
    assert isinstance(problem.objective, Product)
    stated = set(as_tables(problem.objective).rows)
    if qap.place or qap.forbid:
        stated.update(as_constraints(Model(problem.model.own).encoded.constraints))
    return [row for row in problem.constraints.rows if row not in stated]


def of_claim(claim: Claim, tables: Tables) -> Problem:
    """Make a QAP of a certificate's tables. It has no names, and its pins and bans are mere constraints."""
    if len(tables.counts) < 3 or claim.constant:
        raise InputError("the certificate's tables are not those of a QAP as tai256c writes it")
    sign, scale = 1 if claim.sense == "min" else -1, Fraction(2, tables.divisor) * claim.unit
    flows, linear, counts = sign * tables.flows, sign * tables.linear, np.array(tables.counts)
    class_of = np.repeat(np.arange(len(counts)), counts)
    classes = tuple(tuple(np.flatnonzero(class_of == one).tolist()) for one in range(len(counts)))
    problem = Problem(
        Product(flows, tables.distances, linear, counts),
        sense=claim.sense,
        scale=scale,
        constraints=Constraints.of_rows(len(tables), claim.constraints),
        clones=Clones("first", classes),
    )
    between = flows[np.ix_(class_of, class_of)] * ~np.eye(len(class_of), dtype=bool)
    problem.qap = Qap(Table(between, scale), Table(tables.distances), Table(linear[class_of], scale))
    return problem
