"""The relaxation's inequalities as sparse rows, and projection on them by Hildreth's method."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel

SCALAR = {"contract"}  # with all of fastmath, loops over a row become gathers, which are slower


class Rows(NamedTuple):
    """Sparse rows a'y >= side over the upper triangle of Y in a `Frame`, with row 0 stretched.

    Each is half its inequality, with the diagonal's equations substituted.
    """

    starts: Array
    entries: Array
    factors: Array
    sides: Array
    inverse_norms: Array

    def joined(self, others: list["Rows"]) -> "Rows":
        if not others:
            return self
        parts = [self, *others]
        starts = np.cumsum(np.concatenate([[0], *(np.diff(part.starts) for part in parts)])).astype(np.uint32)
        return Rows(starts, *(np.concatenate(column) for column in list(zip(*parts, strict=True))[1:]))


def sweeping_order(lengths: Array, weights: Array, random: np.random.Generator) -> Array:
    """The places of some inequalities by their number of variables, the idle ones last, and else at random.

    Hildreth's method converges slowly if similar rows follow each other, as they do when they are found.
    Runs of one kind let the processor predict where each row ends, and whether it moves.
    """
    kinds, shuffled = 2 * lengths.clip(0, 127) + (weights == 0), random.permutation(len(lengths))
    return shuffled[np.argsort(kinds.astype(np.uint8)[shuffled], kind="stable")]


@kernel(fastmath=SCALAR, inline="always")
def _row_times(flat: Array, entries: Array, factors: Array, start: int, end: int) -> float:
    """Three sums at a time, so that no addition waits for the one before."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    e = np.uint64(start)
    first = second = third = flat.dtype.type(0)
    while e + three <= end:
        first += factors[e] * flat[entries[e]]
        second += factors[e + one] * flat[entries[e + one]]
        third += factors[e + two] * flat[entries[e + two]]
        e += three
    while e < end:
        first += factors[e] * flat[entries[e]]
        e += one
    return first + second + third


@kernel(fastmath=SCALAR)
def sweep(flat: Array, rows: Rows, weights: Array, equations: int, skip_idle: bool) -> None:
    """One pass of Hildreth's method: move each weight so that its row holds, keeping it non-negative.

    The first `equations` rows hold with equality, so their weights may have either sign. With `skip_idle`,
    rows without weight are left out.
    """
    starts, entries, factors, sides, inverse_norms = rows
    for k in range(len(weights)):
        if skip_idle and weights[k] == 0:
            continue
        start, end = starts[k], starts[k + 1]
        short = sides[k] - _row_times(flat, entries, factors, start, end)
        change = short * inverse_norms[k]
        if k >= equations:
            change = max(change, -weights[k])
        if change != 0:
            weights[k] += change
            step = flat.dtype.type(change)
            for e in range(start, end):
                flat[entries[e]] += step * factors[e]


@kernel(fastmath=SCALAR)
def add_rows(flat: Array, rows: Rows, weights: Array) -> None:
    """flat += the sum of weight * row."""
    starts, entries, factors, _, _ = rows
    for k in range(len(weights)):
        weight = weights[k]
        if weight != 0:
            for e in range(starts[k], starts[k + 1]):
                flat[entries[e]] += weight * factors[e]


@kernel(fastmath=SCALAR)
def depths(flat: Array, rows: Rows) -> Array:
    """How far Y lies beyond each row; negative where it holds."""
    starts, entries, factors, sides, inverse_norms = rows
    short = sides.copy()
    for k in range(len(sides)):
        short[k] -= _row_times(flat, entries, factors, starts[k], starts[k + 1])
    return short * np.sqrt(inverse_norms)
