"""A set of integrality cuts (b'v)^2 >= 1, and projection on them.

Row k of `positions` and `coefficients` gives b_k as in `protocol.Multipliers`, with the constant in column 0
and the variables next, ascending, each with coefficient +1 or -1.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from solver.arrays import Array

WIDTH = 13  # the constant, and up to twelve variables


@dataclass
class Cuts:
    positions: Array
    coefficients: Array
    weights: Array

    @classmethod
    def none(cls) -> "Cuts":
        return cls(np.zeros((0, WIDTH), np.int16), np.zeros((0, WIDTH), np.int8), np.zeros(0))

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Array) -> "Cuts":
        return Cuts(self.positions[rows], self.coefficients[rows], self.weights[rows])

    def joined(self, other: "Cuts") -> "Cuts":
        return Cuts(
            *(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def keys(self, tags: Array) -> Array:
        """A number for each cut, the same for b and -b, from a random tag for each position."""
        return np.abs((tags[self.positions] * self.coefficients).sum(axis=1))

    def restricted(self, places: Array, spins: Array, tags: Array) -> "Cuts":
        """The cuts once variables are fixed: `places` has each old position's new one, or 0 and a spin."""
        positions = places[self.positions]
        constants = (self.coefficients * spins[self.positions]).sum(axis=1)
        coefficients = np.where(positions > 0, self.coefficients, 0)
        order = np.argsort(positions[:, 1:] == 0, axis=1, kind="stable") + 1
        positions[:, 1:] = np.take_along_axis(positions, order, axis=1)
        coefficients[:, 1:] = np.take_along_axis(coefficients, order, axis=1)
        coefficients[:, 0] = constants
        sizes = np.count_nonzero(positions, axis=1)
        useful = Cuts(positions, coefficients, self.weights).take((sizes >= 2) & (np.abs(constants) < sizes))
        _, first, same = np.unique(useful.keys(tags), return_index=True, return_inverse=True)
        merged = useful.take(first)
        merged.weights = np.bincount(same, useful.weights, len(first)).astype(float)
        return merged


@njit(cache=True)
def as_rows(
    positions: Array, coefficients: Array, size: int, corner: float
) -> tuple[Array, Array, Array, Array, Array]:
    """The cuts as sparse rows a'y >= rhs over the upper triangle of Y, whose diagonal is (corner^2, 1, ...).

    Returns each row's start, the flat entries, their factors, the right-hand sides and 1 / |a|^2.
    """
    count, width = positions.shape
    starts = np.zeros(count + 1, dtype=np.uint32)
    entries = np.empty(count * width * (width - 1) // 2, dtype=np.uint32)
    factors = np.empty(len(entries), dtype=np.float32)
    sides, inverse_norms = np.empty(count), np.empty(count)
    used = 0
    for k in range(count):
        norm, squares = 0.0, 0.0
        for p in range(width):
            if coefficients[k, p] == 0:
                continue
            squares += float(coefficients[k, p]) ** 2
            left = coefficients[k, p] / corner if p == 0 else float(coefficients[k, p])
            for q in range(p + 1, width):
                if coefficients[k, q] == 0:
                    break
                entries[used] = positions[k, p] * size + positions[k, q]
                factors[used] = left * coefficients[k, q]
                norm += left * left
                used += 1
        starts[k + 1], sides[k], inverse_norms[k] = used, (1 - squares) / 2, 1 / norm
    return starts, entries[:used], factors[:used], sides, inverse_norms


@njit(cache=True, fastmath=True)
def sweep(flat: Array, rows: tuple[Array, Array, Array, Array, Array], weights: Array, relax: float) -> None:
    """One pass of Hildreth's method: move each weight so that its cut holds, keeping it non-negative."""
    starts, entries, factors, sides, inverse_norms = rows
    for k in range(len(weights)):
        total = 0.0
        for e in range(starts[k], starts[k + 1]):
            total += factors[e] * flat[entries[e]]
        change = max(relax * (sides[k] - total) * inverse_norms[k], -weights[k])
        if change != 0:
            weights[k] += change
            for e in range(starts[k], starts[k + 1]):
                flat[entries[e]] += change * factors[e]


@njit(cache=True, fastmath=True)
def add_rows(flat: Array, rows: tuple[Array, Array, Array, Array, Array], weights: Array) -> None:
    starts, entries, factors, _, _ = rows
    for k in range(len(weights)):
        if weights[k] != 0:
            for e in range(starts[k], starts[k + 1]):
                flat[entries[e]] += weights[k] * factors[e]
