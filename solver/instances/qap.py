"""From a QAP to a BQOP by clones (the paper's section 3), and from a solution back to a permutation.

The QAP minimises the sum of A[i,k] B[p(i),p(k)] over permutations p. Two facilities are clones if swapping
them leaves their matrix as it is. With two classes of clones, the cost depends only on where one class goes.
With more, there is a variable for each class and place: the paper's equation (5).
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.model.model import Model
from solver.model.problem import Clones, Problem
from solver.model.ranges import Range, Ranges
from solver.model.weights import MAX_VARIABLES


def clone_classes(matrix: Array) -> list[tuple[int, ...]]:
    """List the classes by their least member. Clones are an equivalence, so one comparison each will do."""
    left = np.arange(len(matrix))
    classes = []
    while len(left):
        first, across = left[0], np.arange(len(left))
        alike = (matrix[left, left] == matrix[first, first]) & (matrix[left, first] == matrix[first, left])
        for side in (matrix, matrix.T):
            same = side[left] == side[first]
            same[:, first] = same[across, left] = True
            alike &= same.all(axis=1)
        classes.append(tuple(left[alike].tolist()))
        left = left[~alike]
    return classes


def from_qap(first: Array, second: Array, scale: Fraction | int = 1, **described: Any) -> Problem:
    """Make the BQOP with an integer QAP's values, times `scale`. The keywords go to `Problem`."""
    if first.shape != second.shape or first.shape != (len(first), len(first)):
        raise InputError(f"a QAP needs two square matrices of one size, not {first.shape} and {second.shape}")
    if not (_holds_integers(first) and _holds_integers(second)):
        raise InputError("a QAP's matrices must hold integers; give their common factor as the scale")
    options = []
    sides: tuple[Literal["first", "second"], ...] = ("first", "second")
    for side, flows, distances in zip(sides, (first, second), (second, first), strict=True):
        classes = clone_classes(flows)
        if len(classes) <= 2:
            marked, rest = _marked_first(flows, classes)
            matrix, constant = _objective(flows, distances, marked, rest)
            clones = Clones(side, (marked, rest))
            return Problem(
                matrix, len(marked), constant=constant * scale, scale=scale, clones=clones, **described
            )
        options.append((len(classes), side, classes, flows, distances))
    _, side, classes, flows, distances = min(options, key=lambda option: option[0])
    return _assignment_problem(flows, distances, Clones(side, tuple(classes)), scale, described)


def _assignment_problem(
    flows: Array, distances: Array, clones: Clones, scale: Fraction | int, described: dict[str, Any]
) -> Problem:
    """Make the problem in which each place gets one class, and each class a place for each member."""
    size, classes = len(flows), clones.classes
    if size * len(classes) > MAX_VARIABLES:
        raise InputError(
            f"this QAP has {size} places and {len(classes)} classes of clones, which make "
            f"{size * len(classes):,} variables; the limit is {MAX_VARIABLES:,} (`evaluate` takes any QAP)"
        )
    kind = np.int64 if max(_largest(flows), 1) * max(_largest(distances), 1) < 2**58 else object
    flows, distances = flows.astype(kind), distances.astype(kind)
    firsts, lasts = [members[0] for members in classes], [members[-1] for members in classes]
    between = np.where(np.not_equal.outer(firsts, lasts), flows[np.ix_(firsts, lasts)], 0)
    own = np.diag(distances.diagonal())
    matrix = np.kron(between, distances - own) + np.kron(np.diag(flows.diagonal()[firsts]), own)

    # A class goes by its least member. The label x3_5 says that facility 3 is at location 5.
    of_class, of_place = ("facility", "location")[:: 1 if clones.matrix == "first" else -1]
    pairs = [(first + 1, place + 1) for first in firsts for place in range(size)]
    labels = [f"x{a}_{b}" if clones.matrix == "first" else f"x{b}_{a}" for a, b in pairs]
    numbers = np.arange(len(matrix)).reshape(len(classes), size)
    rows = [
        Range(dict.fromkeys(group, 1), len(members), len(members), f"{of_class}_{members[0] + 1}")
        for group, members in zip(numbers.tolist(), classes, strict=True)
    ] + [
        Range(dict.fromkeys(group, 1), 1, 1, f"{of_place}_{j}")
        for j, group in enumerate(numbers.T.tolist(), 1)
    ]
    constraints = Model(Ranges.of(len(matrix), rows))
    described = described | {"grid": None, "labels": labels, "clones": clones}
    return Problem(matrix, constraints=constraints, scale=scale, **described)


def permutation(problem: Problem, ones: Iterable[int]) -> list[int]:
    """Return a permutation p of the QAP with the same value as the given variables at 1; all from 0."""
    if problem.clones is None:
        raise InputError(f"{problem.name} did not come from a QAP, so it has no permutation")
    chosen = sorted(ones)
    members = [member for group in problem.clones.classes for member in group]
    places = np.empty(len(members), dtype=np.intp)
    if len(problem.clones.classes) == 2:
        places[members] = chosen + sorted(set(range(problem.size)) - set(chosen))
    else:
        places[members] = np.array(chosen) % len(members)
    return (places if problem.clones.matrix == "first" else np.argsort(places)).tolist()


def marked_places(problem: Problem, places: Array) -> list[int]:
    """Return the variables at 1 for a permutation of the QAP; all from 0. It undoes `permutation`."""
    assert problem.clones is not None
    places = places if problem.clones.matrix == "first" else np.argsort(places)
    classes = problem.clones.classes
    marked = classes[:1] if len(classes) == 2 else classes
    return sorted(
        number * len(places) + int(places[member]) for number, group in enumerate(marked) for member in group
    )


def _marked_first(flows: Array, classes: list[tuple[int, ...]]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the two classes, first the one that x marks: that with the larger flow inside it."""
    one, other = [*classes, ()][:2]
    inside = [_largest(flows[np.ix_(members, members)]) if members else 0 for members in (one, other)]
    return (other, one) if inside[1] > inside[0] or not (other or inside[0]) else (one, other)


def _objective(
    flows: Array, distances: Array, marked: tuple[int, ...], rest: tuple[int, ...]
) -> tuple[Array, int]:
    """Return Q and a constant, by putting 1 - x for the places of the second class."""

    def between(source: tuple[int, ...], sink: tuple[int, ...]) -> Any:
        apart = source and sink and source[0] != sink[-1]
        return flows.item(source[0], sink[-1]) if apart else 0

    both, out, back, neither = (between(a, b) for a in (marked, rest) for b in (marked, rest))
    own_marked, own_rest = (
        flows.item(members[0], members[0]) if members else 0 for members in (marked, rest)
    )
    # No sum below has more than 8 n^2 products of a flow and a distance. Zeros count as 1, since the other
    # matrix's entries must fit on their own.
    fits = 8 * len(flows) ** 2 * max(_largest(flows), 1) * max(_largest(distances), 1) < 2**62
    distances = distances.astype(np.int64 if fits else object)
    own = distances.diagonal()
    apart = distances - np.diag(own)
    linear = (out - neither) * apart.sum(axis=1) + (back - neither) * apart.sum(axis=0)
    matrix = (both - out - back + neither) * apart + np.diag(linear + (own_marked - own_rest) * own)
    return matrix, int(neither * apart.sum() + own_rest * own.sum())


def _largest(matrix: Array) -> int:
    return max(int(matrix.max()), -int(matrix.min()))


def _holds_integers(matrix: Array) -> bool:
    return matrix.dtype.kind in "iu" or (matrix.dtype == object and all(type(v) is int for v in matrix.flat))
