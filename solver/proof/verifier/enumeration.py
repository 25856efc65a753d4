"""The least cost of a small subproblem, by trying every solution in integer arithmetic."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from solver.proof.verifier.constraints import Restricted
from solver.proof.verifier.reading import Array, Poll, never_stop, require

MOST_SOLUTIONS = 2**26
MOST_BITS = 2**22  # in the partial solutions that are held at a time, under constraints
TOO_MANY = "it has too many solutions to enumerate"
BATCH = 2**17  # numbers held at a time, so that they stay in the processor's cache


def enumerated(matrix: Array, remaining: int | None, most: int = MOST_SOLUTIONS) -> int | None:
    """The least y'Ay over binary y with `remaining` ones (any number, if None); None if there is no y."""
    if remaining is None:
        matters = np.flatnonzero((matrix != 0).any(axis=0))
        matrix = matrix[matters][:, matters]
    elif not 0 <= remaining <= len(matrix):
        return None
    size = len(matrix)
    require((2**size if remaining is None else math.comb(size, remaining)) <= most, TOO_MANY)
    if remaining is not None and 2 * remaining > size:  # the same problem in 1 - y has fewer ones
        rest = enumerated(matrix - np.diag(2 * matrix.sum(axis=0)), size - remaining)
        return int(matrix.sum()) + (rest or 0)
    # A may exceed int64, so it is split into digits to the base 2^bits. A sum has at most size^2 digits, and
    # stays below 2^61.
    bits = 61 - 2 * size.bit_length()
    places = range(0, int(abs(matrix).max(initial=0)).bit_length() + 1, bits)
    digits = np.array([np.sign(matrix) * ((np.abs(matrix) >> at) % 2**bits) for at in places], dtype=np.int64)
    nothing_chosen = np.pad(digits.diagonal(axis1=1, axis2=2), ((0, 0), (1, 0)))[:, :, None]
    return min(_least(costs, bits) for costs in _costs({remaining: nothing_chosen}, digits, size))


def _costs(batches: dict[int | None, Array], digits: Array, size: int) -> Iterator[Array]:
    """The costs, as columns of digits, of all ways to complete some partial solutions.

    Variables are decided from the last down, and the first `size` are still open. `batches` has the partial
    solutions, by the number of ones that they still need. For digit d and partial solution k, batch[d, 0, k]
    is its cost so far, and batch[d, 1 + i, k] is what setting variable i to 1 would add.
    """
    while batches:
        widest = max(batch.shape[2] for batch in batches.values())
        if widest > 1 and sum(batch.size for batch in batches.values()) > BATCH:  # one half at a time
            halves = {needed: np.array_split(batch, 2, axis=2) for needed, batch in batches.items()}
            yield from _costs({needed: pair[0] for needed, pair in halves.items()}, digits, size)
            batches = {needed: pair[1] for needed, pair in halves.items()}
            continue
        following: dict[int | None, list[Array]] = defaultdict(list)
        for needed, batch in batches.items():
            if not batch.size:
                continue
            if needed == 0 or size == 0:  # complete
                yield batch[:, 0]
            elif needed == 1:  # any one open variable completes it
                yield (batch[:, :1] + batch[:, 1:]).reshape(len(batch), -1)
            else:
                following[None if needed is None else needed - 1].append(_last_at_one(batch, digits, size))
                if needed is None or needed < size:  # the last may be 0 if the others can make up the count
                    following[needed].append(batch[:, :size])
        batches = {needed: np.concatenate(parts, axis=2) for needed, parts in following.items()}
        size -= 1


def _last_at_one(batch: Array, digits: Array, size: int) -> Array:
    """The batch once the last of the `size` open variables is 1."""
    result = batch[:, :size].copy()
    result[:, 0] += batch[:, size]
    result[:, 1:] += 2 * digits[:, size - 1, : size - 1, None]
    return result


def _least(costs: Array, bits: int) -> int:
    """The least of the numbers whose digits, the lowest first, are the columns."""
    costs = costs.copy()
    for place in range(len(costs) - 1):  # carry, so that the numbers compare digit by digit
        costs[place + 1] += costs[place] >> bits
        costs[place] &= 2**bits - 1
    for place in range(len(costs) - 1, 0, -1):  # keep those with the least leading digits
        costs = costs[:, costs[place] == costs[place].min()]
    return sum(int(digit.min()) << bits * place for place, digit in enumerate(costs))


def constrained_solutions(
    free: list[int], constraints: list[Restricted], most: int = MOST_BITS, poll: Poll = never_stop
) -> Array:
    """Every solution on the `free` variables, as rows of bits.

    The variables are decided in ascending order. After each, the partial solutions for which some constraint
    can no longer hold are dropped. Those that are left may have `most` bits, at len(free) bits each.
    """
    places = {variable: place for place, variable in enumerate(free)}
    containing = defaultdict(list)
    for constraint in constraints:
        for variable in constraint.terms.keys() | {end for term in constraint.products for end in term[:2]}:
            containing[variable].append(constraint)
    possible = not any(constraint.rules_out() for constraint in constraints)
    solutions = np.zeros((int(possible), len(free)), dtype=bool)
    for place, variable in enumerate(free):
        solutions = np.concatenate([solutions, solutions])
        solutions[len(solutions) // 2 :, place] = True
        fits = np.ones(len(solutions), dtype=bool)
        for terms, is_equality, side, least, greatest, products in containing[variable]:
            poll()
            decided = {places[other]: value for other, value in terms.items() if other <= variable}
            later = [value for other, value in terms.items() if other > variable]
            kind = np.int64 if greatest - least + abs(side) < 2**61 else object
            room = side - solutions[:, list(decided)] @ np.array(list(decided.values()), dtype=kind)
            if settled := [(places[i], places[j], q) for i, j, q in products if j <= variable]:
                room = room - _above_least(settled, solutions)
            fits &= room >= sum(value for value in later if value < 0)
            if is_equality:
                fits &= room <= sum(value for value in later if value > 0)
        solutions = solutions[fits]
        require(solutions.size <= most, TOO_MANY)
    return solutions


def _above_least(products: list[tuple[int, int, int]], solutions: Array) -> Array:
    """For each solution, how far the products (i, j, q) together lie above their negative coefficients."""
    *ends, values = zip(*products, strict=True)
    used, at = np.unique(ends, return_inverse=True)
    matrix = np.zeros((len(used),) * 2, dtype=object)
    matrix[*at.reshape(2, -1)] = values
    return costs_of(matrix, solutions[:, used]) - sum(q for q in values if q < 0)


def costs_of(matrix: Array, solutions: Array) -> Array:
    """y'Ay for each row y."""
    if abs(matrix.astype(object)).sum() >= 2**62:  # in two parts, since Python's integers are slow
        high, low = (costs_of(part, solutions).astype(object) for part in (matrix >> 32, matrix & 2**32 - 1))
        return (high << 32) + low
    return ((solutions @ matrix.astype(np.int64)) * solutions).sum(axis=1)
