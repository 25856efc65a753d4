"""Solve a small subproblem by trying every solution, in compiled code and exactly.

A cost is held as digits to a base 2^bits. The digits are floats, but whole and so small that all their sums
are exact. The verifier's enumeration shares nothing with this compiled one.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel
from solver.model.subproblem import Subproblem
from solver.proof.certificate import as_constraints
from solver.proof.verifier.constraints import restrict_constraint
from solver.proof.verifier.enumeration import constrained_solutions, costs_of
from solver.proof.verifier.reading import Poll, never_stop

TAIL = 10  # variables whose 2^TAIL choices are tried as one vector
STEP_COST = 100  # a step of the depth-first search takes as long as this many entries of such a vector


def best_solution(subproblem: Subproblem) -> tuple[int, ...] | None:
    """The variables at 1 in a best solution, if there is one. No row but a cardinality may bind."""
    if subproblem.infeasible:
        return None
    matrix, free = subproblem.exact_matrix, subproblem.free
    if subproblem.remaining is None:
        matters = np.flatnonzero((matrix != 0).any(axis=0))
        matrix, free = matrix[np.ix_(matters, matters)], free[matters]
    chosen = _best_choice(matrix, subproblem.remaining)
    return tuple(np.union1d(subproblem.ones, free[chosen]).tolist())


def best_under_rows(subproblem: Subproblem, most: int, poll: Poll = never_stop) -> tuple[int, ...] | None:
    """`best_solution` for any node, by the verifier's enumeration.

    It raises `Refused` once its partial solutions have more than `most` bits. `poll` may raise to stop it.
    """
    rows, places = subproblem.constraints, range(len(subproblem.free))
    restricted = [
        restrict_constraint(row, (), places)
        for row in as_constraints(rows.take(np.flatnonzero(rows.can_bind)))
    ]
    solutions = constrained_solutions(list(places), restricted, most, poll)
    if not len(solutions):
        return None
    chosen = solutions[costs_of(subproblem.exact_matrix, solutions).argmin()]
    return tuple(np.union1d(subproblem.ones, subproblem.free[chosen]).tolist())


def _best_choice(matrix: Array, remaining: int | None) -> Array:
    size = len(matrix)
    if remaining == 0 or size == 0:
        return np.zeros(size, dtype=bool)
    if remaining is not None and 2 * remaining > size:  # the same problem in 1 - y has fewer ones
        return ~_best_choice(matrix - np.diag(2 * matrix.sum(axis=0)), size - remaining)
    if remaining is not None and 2**size < STEP_COST * math.comb(size, remaining - 1):
        # Trying all subsets is quicker. A penalty above every difference of costs keeps the count.
        square = (1 - 2 * remaining * np.eye(size, dtype=int)).astype(object)
        return _best_choice(matrix + square * (int(abs(matrix).sum()) + 1), None)
    # A sum has at most k^2 digits for k ones, and must stay well below 2^53, where floats stop being exact.
    bits = 49 - 2 * (remaining or size).bit_length()
    places = reversed(range(0, int(abs(matrix).max()).bit_length() + 1, bits))
    digits = np.array([np.sign(matrix) * ((np.abs(matrix) >> at) % 2**bits) for at in places], dtype=float)
    if remaining is None:
        return (_best_subset(digits, 2.0**bits) >> np.arange(size) & 1).astype(bool)
    return np.isin(np.arange(size), _best_combination(digits, 2.0**bits, remaining))


@kernel(fastmath=True)
def _best_subset(digits: Array, base: float) -> int:
    """The best subset, as a bit mask; that limits it to 63 variables.

    The last `TAIL` variables are the tail, and the others the head. The head's subsets are visited in Gray
    code order, one flip a step, and each is combined with all subsets of the tail at once. `cost` is the
    head's cost, and `gains` has what each variable at 1 would add to it.
    """
    places, size, _ = digits.shape
    head = max(size - TAIL, 0)
    pairs = _tail_pairs(digits, head)
    cost, gains, best = np.zeros(places), _diagonals(digits), np.zeros(places)
    sums, margins = np.zeros_like(pairs), np.zeros(pairs.shape[1])
    chosen = best_chosen = 0
    for turn in range(2**head):
        if turn:
            variable = 0
            while not turn >> variable & 1:
                variable += 1
            chosen ^= 1 << variable
            sign = 1.0 if chosen >> variable & 1 else -1.0
            for place in range(places):
                own = gains[place, variable]
                for other in range(size):
                    gains[place, other] += 2 * sign * digits[place, variable, other]
                gains[place, variable] = own
                cost[place] += sign * own
        for place in range(places):
            _subset_sums(sums[place], gains[place, head:], pairs[place])
        tail = _improve(best, cost, sums, 0, margins, base)
        if tail >= 0:
            best_chosen = chosen | tail << head
    return best_chosen


@kernel(fastmath=True)
def _best_combination(digits: Array, base: float, count: int) -> Array:
    """The best `count` variables. All but the last are chosen depth first, and the last by a vector scan.

    `costs[depth]` is the cost of `path[:depth]`, and `gains[depth]` what each later variable adds to it.
    """
    places, size, _ = digits.shape
    costs, gains = np.zeros((count, places)), np.zeros((count, places, size))
    gains[0] = _diagonals(digits)
    best, margins = np.zeros(places), np.zeros(size)
    best[0] = 2.0**51  # above every cost
    path, best_path = np.zeros(count, np.int64), np.zeros(count, np.int64)
    depth = 0
    while depth >= 0:
        variable = path[depth]
        if depth == count - 1:
            last = _improve(best, costs[depth], gains[depth], variable, margins, base)
            if last >= 0:
                path[depth] = last
                best_path = path.copy()
        if depth == count - 1 or variable > size - count + depth:
            depth -= 1
            path[depth] += 1
            continue
        for place in range(places):
            costs[depth + 1, place] = costs[depth, place] + gains[depth, place, variable]
            for other in range(np.uint64(variable + 1), np.uint64(size)):
                gains[depth + 1, place, other] = (
                    gains[depth, place, other] + 2 * digits[place, variable, other]
                )
        depth += 1
        path[depth] = variable + 1
    return best_path


@kernel()
def _diagonals(digits: Array) -> Array:
    diagonals = np.empty(digits.shape[:2])
    for place in range(len(digits)):
        for variable in range(digits.shape[1]):
            diagonals[place, variable] = digits[place, variable, variable]
    return diagonals


@kernel()
def _tail_pairs(digits: Array, head: int) -> Array:
    """For each subset of the tail, as a bit mask: twice the weights of its last member to the others."""
    places, size, _ = digits.shape
    pairs = np.zeros((places, 2 ** (size - head)))
    for place in range(places):
        for last in range(size - head):
            for others in range(2**last):
                for member in range(last):
                    if others >> member & 1:
                        pairs[place, 2**last + others] += 2 * digits[place, head + last, head + member]
    return pairs


@kernel(fastmath=True)
def _subset_sums(sums: Array, gains: Array, pairs: Array) -> None:
    """What each subset of the tail adds to the cost, built up from the subset without its last member."""
    sums[0] = 0
    for last in range(len(gains)):
        half = 1 << last
        without, with_it, own = sums[:half], sums[half : 2 * half], pairs[half : 2 * half]
        for others in range(half):
            with_it[others] = without[others] + own[others] + gains[last]


@kernel(fastmath=True)
def _improve(best: Array, cost: Array, gains: Array, first: int, margins: Array, base: float) -> int:
    """Lower `best` to the least cost + gains[:, j] for j >= first. Returns that j, or -1 if none is below.

    Horner's rule gives each margin over `best`. It is exact while it is small, so its sign is always right.
    """
    found, columns = -1, range(np.uint64(first), np.uint64(len(margins)))  # unsigned, so that loops vectorise
    while True:
        below = 0
        for place in range(len(best)):
            lead, carried, below = cost[place] - best[place], base if place else 0.0, 0
            for j in columns:
                margins[j] = margins[j] * carried + (gains[place, j] + lead)
                below += margins[j] < 0
        if not below:
            return found
        found = first
        for column in range(first, len(margins)):
            if margins[column] < margins[found]:
                found = column
        for place in range(len(best)):
            best[place] = cost[place] + gains[place, found]
