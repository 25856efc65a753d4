"""A proof's first line: the claims, and why the certificate's problem follows from the instance."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.proof.formal.rewriting import calculus
from solver.proof.formal.rewriting.calculus import ASSUMED, Row, Weighted, fact, listed, proved
from solver.proof.formal.rewriting.leaf import Goal, signs_of
from solver.proof.verifier.claim import Claim
from solver.proof.verifier.constraints import Constraint
from solver.proof.verifier.qaplib import require_same_qap
from solver.proof.verifier.reading import Array

Qap = tuple[Array, Array]


class Reduction(NamedTuple):
    """How the certificate's problem arises from the one that Lean reads.

    Lean's has `size` variables and these `constraints`. Its cost is `unit` x'Wx plus a constant, plus the
    `surplus`, which is 0 at every solution. `bound` and `solution` are in its terms.
    """

    size: int
    constraints: list[Constraint]
    bound: int
    solution: list[int] | None
    unit: Fraction | int = 1
    clones: str = "0 0 0 0"
    surplus: tuple[Weighted, ...] = ()


def constraints_of(claim: Claim) -> list[Constraint]:
    """To Lean, a cardinality is one more constraint."""
    size = len(claim.weights)
    if claim.cardinality is None:
        return claim.constraints
    return [(tuple(range(size)), (1,) * size, True, claim.cardinality)]


def binary_file(claim: Claim) -> Iterator[str]:
    """The lines of the certificate's problem, as `readBinary` in `Statement.lean` reads them."""
    yield f"{len(claim.weights)}\n"
    for row in claim.matrix.tolist():
        yield " ".join(map(str, row)) + "\n"
    for variables, coefficients, is_equality, side in constraints_of(claim):
        yield (
            " ".join(map(str, [int(is_equality), side, *coefficients, *(at + 1 for at in variables)])) + "\n"
        )


def premises(claim: Claim) -> tuple[Goal, list[Row]]:
    """Fact 0 says that a solution is cheap, and the constraints follow it."""
    goal = Goal.below(claim.bound, claim.matrix, list(range(len(claim.weights))), proved(0))
    return goal, calculus.rows_of(constraints_of(claim), 1)


def opening_line(claim: Claim, qap: Qap | None) -> str:
    if claim.listed and qap is not None:
        raise calculus.NotCovered("a list is about the binary problem, so Lean must be given that")
    reduction = _from_binary(claim) if qap is None else _from_qap(claim, qap)
    goal, rows = premises(claim)
    negation = (reduction.unit * goal.step, fact(ASSUMED))
    infeasible = claim.infeasible and qap is None
    if infeasible:  # no bound is assumed, since every point is cheap
        proofs = [calculus.summed([negation, *signs_of(-2 * claim.matrix, goal.names)])]
    else:
        proofs = [calculus.summed([negation, (1, fact(proved(0))), *reduction.surplus])]
    given = {side.form.key: side for row in calculus.rows_of(reduction.constraints, 1) for side in row.facts}
    forms = [side.form for row in rows for side in row.facts]
    proofs += [calculus.conflict(ASSUMED, given[form.key].citation) for form in forms]
    parts = [
        listed([] if infeasible else [reduction.bound]),
        listed([] if reduction.solution is None else [listed(reduction.solution)]),
        reduction.clones,
        len(claim.weights),
        goal.poly(),
        listed([calculus.poly(form) for form in forms]),
        reduction.size,
        listed([listed(proof) for proof in proofs]),
        listed([listed([listed(_bits(ones, claim)) for _, ones in claim.listed])] if claim.listed else []),
    ]
    return " ".join(map(str, parts)) + "\n"


def _from_binary(claim: Claim) -> Reduction:
    bits = None if claim.solution is None else _bits([variable - 1 for variable in claim.solution], claim)
    return Reduction(len(claim.weights), constraints_of(claim), claim.bound, bits)


def _bits(ones: list[int], claim: Claim) -> list[int]:
    chosen = set(ones)
    return [int(variable in chosen) for variable in range(len(claim.weights))]


def _from_qap(claim: Claim, qap: Qap) -> Reduction:
    """Lean has a variable for each class and place, as `Clones.lean` says, even for two classes."""
    are_second, classes = require_same_qap(claim, *qap)
    flows, distances = qap[::-1] if are_second else qap
    size = len(flows)
    class_of = {member: number for number, members in enumerate(classes) for member in members}
    own = [flows[members[0], members[0]] if members else 0 for members in classes]
    between = [flows[a[0], b[-1]] if a and b and a[0] != b[-1] else 0 for a in classes for b in classes]
    clones = f"{int(are_second)} {listed([class_of[i] for i in range(size)])} {listed(own)} {listed(between)}"

    numbers = np.arange(len(classes) * size).reshape(-1, size)
    groups = [*((place, 1) for place in numbers.T), *zip(numbers, map(len, classes), strict=True)]
    constraints = [(tuple(group.tolist()), (1,) * len(group), True, count) for group, count in groups]
    places = calculus.rows_of(constraints[:size], 1)
    surplus = tuple(_second_class(places, own, between, distances)) if len(classes) == 2 else ()
    solution = None if claim.solution is None else _permutation(claim.solution, classes, are_second)
    bound = math.ceil(claim.value(claim.bound))
    return Reduction(numbers.size, constraints, bound, solution, claim.unit, clones, surplus)


def _second_class(
    places: list[Row], own: list[int], between: list[int], distances: Array
) -> Iterator[Weighted]:
    """Lean's cost at (x, z), less that at (x, 1 - x), as multiples of the places' 1 - x_j - z_j.

    With the blocks Q of its matrix, that is (x + z - 1)'((Q10 + Q01')x + Q11 z + Q11'(1 - x)).
    """
    diagonal = np.diag(distances.diagonal())
    apart = distances - diagonal
    inner = between[3] * apart + own[1] * diagonal
    factors = np.hstack([between[2] * apart + between[1] * apart.T - inner.T, inner])
    for place, constant, row in zip(places, inner.sum(axis=0), factors.tolist(), strict=True):
        yield from place.times_form(1, calculus.form(constant, range(len(row)), row).times(-1))


def _permutation(solution: list[int], classes: list[list[int]], are_second: bool) -> list[int]:
    size = sum(map(len, classes))
    class_at = {(variable - 1) % size: (variable - 1) // size for variable in solution}
    waiting = [list(members) for members in classes]
    held = [waiting[class_at.get(place, 1)].pop() for place in range(size)]
    return held if are_second else np.argsort(held).tolist()
