"""Check that a claim is about the QAP in a QAPLIB file. This shares no code with the solver's readers.

The QAP minimises the sum of A[i,k] B[p(i),p(k)] over permutations p. The roles of A and B can be swapped,
by inverting p. Facilities are clones if swapping them keeps their matrix, so the cost depends only on which
class of clones each place gets. With two classes, x marks the places of one, and has a cardinality. With
more, there is a variable for each class and place.
"""

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from solver.proof.verifier.claim import Claim
from solver.proof.verifier.constraints import Constraint
from solver.proof.verifier.reading import Array, Refused, require
from solver.proof.verifier.tables import Tables


def read_qap(text: str) -> tuple[Array, Array] | None:
    """A and B from n and 2 n^2 integers; None for other text.

    One or two numbers after n on its line are stated values, and never entries. So few on the next line may
    be either, if a longer line follows. To count them as entries would shift a file that lacks its last ones.
    """
    lines = [words for line in text.splitlines() if (words := line.split())]
    if not lines or not all(re.fullmatch(r"-?[0-9]{1,100}", word) for words in lines for word in words):
        return None
    size, beside = int(lines[0][0]), lines[0][1:]
    body = lines[1:] if len(beside) <= 2 else [beside, *lines[1:]]
    entries = [int(word) for words in body for word in words]
    if size < 1 or len(entries) != 2 * size * size:
        return None
    if len(body) > 1 and len(body[0]) < min(3, len(body[1])):
        return None
    first, second = np.array(entries, dtype=object).reshape(2, size, size)
    return first, second


def require_same_qap(claim: Claim, first: Array, second: Array) -> tuple[bool, list[list[int]]]:
    """Refuse unless the claim's problem has exactly the QAP's set of objective values.

    Returns whether the facilities' matrix is the second, and their classes. Of two, x marks the first.
    """
    size = len(claim.weights)
    require(size == len(first) or claim.constraints, f"the QAP has size {len(first)}, not {size}")
    for swapped, flows, distances in ((False, first, second), (True, second, first)):
        classes = _clone_classes(flows)
        if len(classes) <= 2:
            in_first = np.isin(np.arange(len(flows)), classes[0])
            for marked in (in_first, ~in_first):
                objective = _as_quadratic(flows, distances, marked)
                if objective and same_problem(claim, "min", int(marked.sum()), *objective):
                    return swapped, [np.flatnonzero(marked).tolist(), np.flatnonzero(~marked).tolist()]
        elif size == len(classes) * len(flows):
            tables = _as_tables(flows, distances, classes)
            if same_tables(claim, "min", Fraction(1, 2), tables, Fraction(0), tables.rows):
                return swapped, classes
    raise Refused("the certificate's problem is not the one that this QAP turns into")


def same_problem(
    claim: Claim,
    sense: str,
    cardinality: int | None,
    matrix: Array,
    constant: Fraction,
    constraints: Iterable[Constraint] = (),
) -> bool:
    """Whether the claim is about x'Qx + constant, for a matrix Q of integers or fractions."""
    if (claim.sense, claim.cardinality, len(claim.weights)) != (sense, cardinality, len(matrix)):
        return False
    if set(claim.constraints) != set(constraints):
        return False
    unit = claim.value(1) - claim.value(0)
    ours = claim.matrix.astype(object) * 2 * unit.numerator
    return claim.constant == constant and bool((ours == (matrix + matrix.T) * unit.denominator).all())


def same_tables(
    claim: Claim,
    sense: str,
    unit: Fraction,
    tables: Tables,
    constant: Fraction,
    constraints: Iterable[Constraint],
) -> bool:
    """Whether the claim's value is `unit` times the x'Wx of these tables, plus the constant.

    The unit is negative for a maximum.
    """
    own = claim.weights
    if not isinstance(own, Tables):  # as certificates before version 4 have it
        every = np.arange(len(tables))
        fits = len(own) == len(tables)
        return fits and same_problem(
            claim, sense, None, tables[np.ix_(every, every)].astype(object) * unit, constant, constraints
        )
    parts = ((side.flows, side.distances, side.linear) for side in (own, tables))
    scaled = (claim.value(1) - claim.value(0)) / own.divisor == unit / tables.divisor
    facts = (claim.sense, claim.constant, set(claim.constraints)) == (sense, constant, set(constraints))
    return facts and scaled and all(map(np.array_equal, *parts))


def _clone_classes(flows: Array) -> list[list[int]]:
    """The classes by their least member. Being clones is transitive, so one comparison a class is enough."""
    classes: list[list[int]] = []
    for facility in range(len(flows)):
        for members in classes:
            first, swap = members[0], np.arange(len(flows))
            swap[[first, facility]] = facility, first
            if (flows[facility, swap] == flows[first]).all() and (
                flows[swap, facility] == flows[:, first]
            ).all():
                members.append(facility)
                break
        else:
            classes.append([facility])
    return classes


def _as_tables(flows: Array, distances: Array, classes: list[list[int]]) -> Tables:
    """The tables whose x'Wx is twice the QAP's cost."""
    firsts, lasts = [members[0] for members in classes], [members[-1] for members in classes]
    between = flows[firsts][:, lasts] * np.not_equal.outer(firsts, lasts)  # of two different facilities
    own = distances.diagonal()
    linear = np.outer(flows.diagonal()[firsts], own)
    return Tables(between, distances - np.diag(own), linear, list(map(len, classes)), 1)


def _as_quadratic(flows: Array, distances: Array, marked: Array) -> tuple[Array, Fraction] | None:
    """Q and a constant, if flows depend on the classes alone; x_j = 1 where a marked facility is placed."""
    on_diagonal = np.eye(len(flows), dtype=bool)
    blocks = [np.outer(rows, columns) for rows in (~marked, marked) for columns in (~marked, marked)]
    parts = [block & ~on_diagonal for block in blocks] + [blocks[0] & on_diagonal, blocks[3] & on_diagonal]
    values = [set(flows[part].tolist()) or {0} for part in parts]
    if any(len(value) > 1 for value in values):
        return None
    f00, f01, f10, f11, own0, own1 = (value.pop() for value in values)
    # The flow between places j and l is
    # f00 + (f10 - f00) x_j + (f01 - f00) x_l + (f11 - f10 - f01 + f00) x_j x_l.
    own = distances.diagonal()
    apart = distances - np.diag(own)
    linear = (f10 - f00) * apart.sum(axis=1) + (f01 - f00) * apart.sum(axis=0) + (own1 - own0) * own
    return (f11 - f10 - f01 + f00) * apart + np.diag(linear), Fraction(f00 * apart.sum() + own0 * own.sum())
