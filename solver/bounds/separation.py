"""Find integrality cuts that a relaxation breaks.

With the spins' means and covariances, (b'v)^2 averages to the variance of b's plus the squared distance from
its mean to the nearest integer of the right parity. A cut is broken when that is below 1.
"""

import numpy as np

from solver.arrays import Array
from solver.bounds.cuts import WIDTH, Cuts
from solver.bounds.exclusion import broken_exclusions
from solver.bounds.parameters import Parameters
from solver.compiled import kernel

BARRED = np.float32(1e4)
LANES = 32  # rows are padded to a multiple, since what a vector loop leaves over costs more than the rest
PLACE_BITS = 13  # a variable and its sign ride in the low bits of a float, so that a minimum finds them too


def broken_cuts(
    z: Array, in_use: Cuts | None, forms: Cuts, random: np.random.Generator, parameters: Parameters
) -> Cuts:
    """Rows that Z breaks, with repeats. Without cuts `in_use` to start from, only x_i x_j >= 0 is tried."""
    least = parameters.least_violation
    norms = np.sqrt(np.maximum(z.diagonal(), 1e-9))
    z = (z / np.outer(norms, norms)).astype(np.float32, order="C")
    means = z[0, 1:].copy()
    if in_use is None:
        return _broken_pairs(means, z[1:, 1:], 0.0)
    covariance = z[1:, 1:] - np.outer(means, means)
    old = random.permutation(np.flatnonzero(in_use.literals == 0))[: parameters.old_walks * len(z)]
    walks = _coupled_triples(covariance, random, parameters.new_walks * len(z), parameters.reach).joined(
        in_use.take(old)
    )
    walks.positions, walks.coefficients, violations = _walk(
        means,
        covariance,
        walks.positions,
        walks.coefficients,
        parameters.walk_steps,
        parameters.longest_cut,
        least,
    )
    walks.weights[:] = 0
    pairs = _broken_pairs(means, z[1:, 1:], least)
    return pairs.joined(walks.take(violations > 0), broken_exclusions(forms, z, least))


def _broken_pairs(means: Array, products: Array, least: float) -> Cuts:
    """The broken cuts x_i x_j >= 0."""
    rows, columns = np.nonzero(np.triu(-2 * (1 + means[:, None] + means + products) > least, 1))
    cuts = Cuts.blank(len(rows))
    cuts.positions[:, 1], cuts.positions[:, 2], cuts.coefficients[:, :3] = rows + 1, columns + 1, 1
    return cuts


@kernel(fastmath=True, inline="always")
def _square(variance: float, mean: float, size: int) -> float:
    """E (b'v)^2 for the best constant b_0, given the mean and variance of a signed sum of `size` spins."""
    half = (mean + size + 1) / 2
    return variance + 4 * (half - np.rint(half)) ** 2


@kernel(fastmath=True, inline="always")
def _best_addition(pull: Array, own: Array, halves: Array, mean: float, size: int) -> int:
    """Twice the best variable to add, plus 1 if it is to be negative.

    Adding +-s_j changes the sum's variance by own_j +- 2 pull_j, where pull is each spin's covariance with
    the sum, and its mean by +-2 halves_j. The scores are `_square` after that, less what is the same for all.
    """
    base, two, four = np.float32((mean + size + 2) / 2), np.float32(2), np.float32(4)
    # Positive floats order as their bits do, and an integer minimum vectorises where an argmin does not.
    best, high = np.int32(2**31 - 1), np.int32(-(2**PLACE_BITS))
    for j in range(len(pull)):
        up, down = base + halves[j], base - halves[j]
        up, down = up - np.rint(up), down - np.rint(down)
        plus = np.float32(own[j] + two * pull[j] + four * up * up).view(np.int32)
        minus = np.float32(own[j] - two * pull[j] + four * down * down).view(np.int32)
        best = min(best, np.int32(plus & high | 2 * j), np.int32(minus & high | 2 * j + 1))
    return best & (2**PLACE_BITS - 1)


@kernel(fastmath=True, error_model="numpy")
def _walk(
    means: Array,
    covariance: Array,
    positions: Array,
    coefficients: Array,
    steps: int,
    longest: int,
    least: float,
) -> tuple[Array, Array, Array]:
    """From each given cut, a tabu walk that adds or drops one variable a step.

    Returns the most broken cut for its size on each walk, and its violation, 0 if none passes `least`.
    """
    count = -(-len(means) // LANES) * LANES
    found_positions, found_coefficients = np.zeros_like(positions), np.zeros_like(coefficients)
    violations = np.zeros(len(positions))
    variances = np.diag(covariance).copy()
    padded, halves = np.zeros((len(means), count), np.float32), np.zeros(count, np.float32)
    padded[:, : len(means)], halves[: len(means)] = covariance, means / 2
    # An offset keeps the scores positive, where floats order as integers. Settled variables add nothing.
    open_to_add = np.full(count, BARRED, np.float32)
    open_to_add[: len(means)] = np.where(variances > 0.02, variances + np.float32(8), BARRED)
    own, pull = open_to_add.copy(), np.empty(count, np.float32)
    members, signs = np.empty(WIDTH, np.int64), np.empty(WIDTH, np.float32)
    touched = np.empty(WIDTH + steps, np.int64)
    for k in range(len(positions)):
        pull[:] = 0
        size, variance, mean, best = 0, 0.0, 0.0, 0.0
        given = 0
        while given + 1 < WIDTH and positions[k, given + 1]:
            given += 1
        newest = -1
        moves = 0
        for move in range(given + steps):
            drop = -1
            if move < given:
                variable, sign = positions[k, move + 1] - 1, np.float32(coefficients[k, move + 1])
            else:
                place = _best_addition(pull, own, halves, mean, size)
                variable, sign = place >> 1, np.float32(1 - 2 * (place & 1))
                value = 1e9
                if size < longest and own[variable] < BARRED:
                    grown = variance + variances[variable] + 2 * sign * pull[variable]
                    value = _square(grown, mean + sign * means[variable], size + 1)
                for slot in range(size if size > 2 else 0):
                    j, s = members[slot], signs[slot]
                    without = _square(
                        variance + variances[j] - 2 * s * pull[j], mean - s * means[j], size - 1
                    )
                    if without < value and j != newest:
                        value, drop = without, slot
                if value == 1e9:
                    break
            if drop >= 0:
                variable, sign = members[drop], -signs[drop]
                size -= 1
                members[drop], signs[drop] = members[size], signs[size]
            else:
                members[size], signs[size] = variable, sign
                size += 1
                own[variable] = BARRED  # and it stays barred if it is dropped again
                touched[moves] = variable
                moves += 1
                newest = variable if move >= given else -1
            variance += variances[variable] + 2 * sign * pull[variable]
            mean += sign * means[variable]
            for j in range(count):
                pull[j] += sign * padded[variable, j]
            violation = 1 - _square(variance, mean, size)
            if size >= 2 and violation > least and violation > best * size:
                best, violations[k] = violation / size, violation
                found_positions[k], found_coefficients[k] = 0, 0
                found_coefficients[k, 0] = size + 1 - 2 * int(np.rint((mean + size + 1) / 2))
                for slot in range(size):
                    rank = 1
                    for other in range(size):
                        rank += members[other] < members[slot]
                    found_positions[k, rank], found_coefficients[k, rank] = (
                        members[slot] + 1,
                        int(signs[slot]),
                    )
        for variable in touched[:moves]:
            own[variable] = open_to_add[variable]
    return found_positions, found_coefficients, violations


def _coupled_triples(covariance: Array, random: np.random.Generator, count: int, reach: int) -> Cuts:
    """Starts for walks: a variable and two of those most strongly coupled to it, signed to cancel."""
    total = len(covariance)
    strength = np.abs(covariance)
    np.fill_diagonal(strength, -1)
    reach = min(reach, total - 1)
    size = min(3, reach + 1)
    near = np.argpartition(-strength, reach - 1, axis=1)[:, :reach]
    centres = random.integers(total, size=count)
    first = random.integers(reach or 1, size=count)
    picks = np.column_stack([first, first + random.integers(1, max(reach, 2), size=count)])[:, : size - 1] % (
        reach or 1
    )
    others = near[centres[:, None], picks]
    seeds = Cuts.blank(count)
    seeds.positions[:, 1], seeds.positions[:, 2 : size + 1] = centres + 1, others + 1
    seeds.coefficients[:, 1] = 1
    seeds.coefficients[:, 2 : size + 1] = np.where(covariance[centres[:, None], others] < 0, 1, -1)
    return seeds
