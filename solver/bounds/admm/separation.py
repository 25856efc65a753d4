"""Find integrality cuts that a relaxation breaks.

With the spins' means and covariances, (b'v)^2 averages to the variance of b's plus the squared distance from
its mean to the nearest integer of the right parity. A cut is broken when that is below 1.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds.admm.cuts import WIDTH, Cuts
from solver.compiled import kernel

NEW_WALKS = 8  # for each variable: local searches that start from three strongly correlated variables
OLD_WALKS = 12  # and from cuts in use
WALK_STEPS = 7
REACH = 12  # a triple is drawn from this many of a variable's most strongly correlated others
LONGEST_CUT = 10  # variables, up to `cuts.WIDTH`; nine fill a window of 3 x 3, and longer cuts gain nothing
LEAST_VIOLATION = 0.01
LEAST_VARIANCE = 0.02  # a spin with less is as good as fixed, and is kept out of new cuts

BARRED = np.float32(1e4)  # the score of a variable that must not be added
LANES = 32  # rows are padded to a multiple of this, so that vectorised loops have no slow remainder
# The low bits of a float32 score hold 2 j + sign, so that one integer minimum also finds the variable j.
# 13 bits allow 4,096 variables, twice the limit on a problem's size, and leave the score 10 significant bits.
PLACE_BITS = 13
OFFSET = np.float32(8)  # added to the scores, since only positive floats order as their bits do


def correlations(moments: Array) -> Array:
    """The moments of v scaled to a diagonal of 1, which an unfinished iterate only nearly has."""
    norms = np.sqrt(np.maximum(moments.diagonal(), 1e-9))
    return (moments / np.outer(norms, norms)).astype(np.float32, order="C")


def broken_pairs(z: Array, least: float) -> Cuts:
    """The cuts x_i x_j >= 0 that the correlations break by more than `least`."""
    means = z[0, 1:]
    return Cuts.of_pairs(np.argwhere(np.triu(-2 * (1 + means[:, None] + means + z[1:, 1:]) > least, 1)))


def broken_cuts(z: Array, in_use: Cuts, random: np.random.Generator) -> Cuts:
    """Cuts that the correlations break, with repeats. The search starts from triples and cuts `in_use`."""
    least, means = LEAST_VIOLATION, z[0, 1:].copy()
    covariance = z[1:, 1:] - np.outer(means, means)
    old = random.permutation(len(in_use))[: OLD_WALKS * len(z)]
    walks = _coupled_triples(covariance, random, NEW_WALKS * len(z), REACH).joined(in_use.take(old))
    walks.positions, walks.coefficients, violations = _walk(
        means,
        covariance,
        walks.positions,
        walks.coefficients,
        WALK_STEPS,
        LONGEST_CUT,
        least,
        LEAST_VARIANCE,
    )
    walks.weights[:] = 0
    return walks.take(violations > 0)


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


class _Sum(NamedTuple):
    """The number of terms, the mean and the variance of a signed sum of spins."""

    size: int
    mean: float
    variance: float


@kernel(fastmath=True, inline="always")
def _changed(total: _Sum, terms: int, sign: float, mean: float, variance: float, pull: float) -> _Sum:
    """The sum plus `sign` times a spin with that mean, that variance, and the covariance `pull` with the sum.

    `terms` is 1 if the spin is new, and -1 if it cancels a term.
    """
    return _Sum(total.size + terms, total.mean + sign * mean, total.variance + variance + 2 * sign * pull)


@kernel(fastmath=True, inline="always")
def _square(total: _Sum) -> float:
    """E (b'v)^2, where b is the sum with the best constant b_0 that makes it odd."""
    half = (total.mean + total.size + 1) / 2
    return total.variance + 4 * (half - np.rint(half)) ** 2


@kernel(fastmath=True, inline="always")
def _write_cut(total: _Sum, members: Array, signs: Array, positions: Array, coefficients: Array) -> None:
    """The sum as a row of `Cuts`: the best constant, and then the terms by ascending variable."""
    positions[:], coefficients[:] = 0, 0
    coefficients[0] = total.size + 1 - 2 * int(np.rint((total.mean + total.size + 1) / 2))
    for slot in range(total.size):
        column = 1
        for other in range(total.size):
            column += members[other] < members[slot]
        positions[column], coefficients[column] = members[slot] + 1, int(signs[slot])


@kernel(fastmath=True, error_model="numpy")
def _walk(
    means: Array,
    covariance: Array,
    positions: Array,
    coefficients: Array,
    steps: int,
    longest: int,
    least: float,
    least_variance: float,
) -> tuple[Array, Array, Array]:
    """From each given cut, a tabu search that adds or drops one variable a step, whichever is better.

    A variable joins at most once, and the newest cannot be dropped at once. Returns the cut on each walk with
    the largest violation per variable, and that violation; 0 if none passes `least`.
    """
    found_positions, found_coefficients = np.zeros_like(positions), np.zeros_like(coefficients)
    violations, variances = np.zeros(len(positions)), np.diag(covariance).copy()
    width = -(-len(means) // LANES) * LANES
    padded, halves = np.zeros((len(means), width), np.float32), np.zeros(width, np.float32)
    padded[:, : len(means)], halves[: len(means)] = covariance, means / 2
    unused = np.full(width, BARRED, np.float32)  # each variable's `own` score before it joins a walk
    unused[: len(means)] = np.where(variances > least_variance, variances + OFFSET, BARRED)
    own, pull = unused.copy(), np.empty(width, np.float32)  # pull: each spin's covariance with the sum
    members, signs = np.empty(WIDTH, np.int64), np.empty(WIDTH, np.float32)  # the sum's terms
    for k in range(len(positions)):
        for j in range(width):
            own[j], pull[j] = unused[j], 0
        total, newest, best = _Sum(0, 0.0, 0.0), -1, 0.0
        given = 0
        while given + 1 < WIDTH and positions[k, given + 1]:
            given += 1
        for move in range(given + steps):
            # Choose a variable j to add, or a slot to drop. The first moves build the given cut.
            drop = -1
            if move < given:
                j, sign = positions[k, move + 1] - 1, np.float32(coefficients[k, move + 1])
            else:
                place = _best_addition(pull, own, halves, total.mean, total.size)
                j, sign, least_square = place >> 1, np.float32(1 - 2 * (place & 1)), 1e9
                if total.size < longest and own[j] < BARRED:
                    least_square = _square(_changed(total, 1, sign, means[j], variances[j], pull[j]))
                for slot in range(total.size if total.size > 2 else 0):
                    i = members[slot]
                    square = _square(_changed(total, -1, -signs[slot], means[i], variances[i], pull[i]))
                    if square < least_square and i != newest:
                        least_square, drop = square, slot
                if least_square == 1e9:
                    break
            # Make the move.
            if drop >= 0:
                j, sign = members[drop], -signs[drop]
                members[drop], signs[drop] = members[total.size - 1], signs[total.size - 1]
            else:
                members[total.size], signs[total.size], own[j] = j, sign, BARRED
                newest = j if move >= given else -1
            total = _changed(total, -1 if drop >= 0 else 1, sign, means[j], variances[j], pull[j])
            for i in range(width):
                pull[i] += sign * padded[j, i]
            # Keep the best cut.
            violation = 1 - _square(total)
            if total.size >= 2 and violation > least and violation > best * total.size:
                best, violations[k] = violation / total.size, violation
                _write_cut(total, members, signs, found_positions[k], found_coefficients[k])
    return found_positions, found_coefficients, violations


def _coupled_triples(covariance: Array, random: np.random.Generator, count: int, reach: int) -> Cuts:
    """Starts for walks: a variable and two that are strongly correlated with it, signed for low variance."""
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
