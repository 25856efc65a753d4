"""Integrality cuts (b'v)^2 >= 1.

Row k of `positions` and `coefficients` gives b as in `Multipliers`: the constant in column 0, and then
variables, each with the coefficient +1 or -1.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.bounds.admm.frame import Frame
from solver.bounds.admm.rows import Rows
from solver.compiled import kernel

WIDTH = 11  # the constant, and up to ten variables


@dataclass
class Cuts:
    positions: Array
    coefficients: Array
    weights: Array

    @classmethod
    def blank(cls, count: int) -> "Cuts":
        forms = np.zeros((count, WIDTH), np.int16), np.zeros((count, WIDTH), np.int8)
        return cls(*forms, np.zeros(count))

    @classmethod
    def of_pairs(cls, pairs: Array) -> "Cuts":
        """x_i x_j >= 0, or (1 + s_i + s_j)^2 >= 1, for pairs of free variables counted from 0."""
        cuts = cls.blank(len(pairs))
        cuts.positions[:, 1:3], cuts.coefficients[:, :3] = pairs + 1, 1
        return cuts

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def lengths(self) -> Array:
        """The number of variables in each cut."""
        return _lengths(self.positions)

    def take(self, rows: Array) -> "Cuts":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Cuts(*(column.take(rows, axis=0) for column in vars(self).values()))

    def joined(self, *others: "Cuts") -> "Cuts":
        columns = zip(*(vars(cuts).values() for cuts in (self, *others)), strict=True)
        return Cuts(*map(np.concatenate, columns))

    def keys(self) -> Array:
        """A number for each row, the same for equal inequalities and almost surely for no others."""
        return _keys(self.positions, self.coefficients)

    def without(self, others: "Cuts") -> "Cuts":
        """Each inequality once, unless the others have it."""
        return self.take(_are_new(np.concatenate([others.keys(), self.keys()]))[len(others) :])

    def restricted(self, places: Array, spins: Array) -> "Cuts":
        """The rows once variables are fixed: `places` has each old position's new one, or 0 and a spin."""
        positions, coefficients, sizes = _folded(self.positions, self.coefficients, places, spins)
        binding = (sizes >= 2) & (np.abs(coefficients[:, 0]) < sizes)
        useful = Cuts(positions, coefficients, self.weights).take(binding)
        _, first, same = np.unique(useful.keys(), return_index=True, return_inverse=True)
        useful.weights = np.bincount(same, useful.weights, len(first)).astype(float)[same]
        return useful.take(np.sort(first))

    def own_diagonal(self, size: int) -> Array:
        """The cuts' weighted terms in s_i^2, which `Rows` replace by the equations on the diagonal."""
        squares = self.coefficients.astype(float) ** 2 * self.weights[:, None]
        return np.bincount(self.positions.ravel(), squares.ravel(), size)

    def rows(self, frame: Frame) -> "Rows":
        return Rows(*_rows(self.positions, self.coefficients, *frame, frame.stretch))


@kernel()
def _lengths(positions: Array) -> Array:
    lengths = np.zeros(len(positions), dtype=np.int64)
    for k in range(len(positions)):
        for p in range(1, WIDTH):
            lengths[k] += positions[k, p] != 0
    return lengths


@kernel()
def _keys(positions: Array, coefficients: Array) -> Array:
    """|sum of coefficient * hash(position)|: the same for b and -b, in any order of terms."""
    keys = np.zeros(len(positions), dtype=np.int64)
    for k in range(len(positions)):
        for p in range(positions.shape[1]):
            tag = (np.int64(positions[k, p]) + 1) * 0x1E3779B97F4A7C15
            keys[k] += (tag ^ (tag >> 29)) * 0x3F58476D1CE4E5B9 * coefficients[k, p]
        keys[k] = abs(keys[k])
    return keys


@kernel()
def _are_new(keys: Array) -> Array:
    """Whether each key is the first of its value. The keys are hashes already, so they index the table."""
    table, new = np.full(3 * len(keys), -1), np.zeros(len(keys), dtype=np.bool_)
    for k, key in enumerate(keys):
        slot = key % len(table)
        while table[slot] not in (-1, key):
            slot = (slot + 1) % len(table)
        new[k], table[slot] = table[slot] == -1, key
    return new


@kernel()
def _folded(positions: Array, coefficients: Array, places: Array, spins: Array) -> tuple[Array, Array, Array]:
    """Each form with its fixed spins added to the constant, and how many variables it has left."""
    new_positions, new_coefficients = np.zeros_like(positions), np.zeros_like(coefficients)
    sizes = np.zeros(len(positions), dtype=np.int64)
    for k in range(len(positions)):
        for p in range(positions.shape[1]):
            if places[positions[k, p]] == 0:
                new_coefficients[k, 0] += coefficients[k, p] * spins[positions[k, p]]
            else:
                sizes[k] += 1
                new_positions[k, sizes[k]], new_coefficients[k, sizes[k]] = (
                    places[positions[k, p]],
                    coefficients[k, p],
                )
    return new_positions, new_coefficients, sizes


@kernel(error_model="numpy")
def _rows(
    positions: Array,
    coefficients: Array,
    size: int,
    corner: float,
    mean: float,
    stretch: float,
) -> tuple[Array, Array, Array, Array, Array]:
    """The fields of `Rows`. With s = mean + u, a form is b'v = centre + the sum of b_p u_p.

    A cut is then centre^2 + 2 centre sum b_p u_p + sum b_p b_q u_p u_q >= 1, in which
    u_p^2 = variance - 2 mean u_p.
    """
    count, width = positions.shape
    starts = np.zeros(count + 1, dtype=np.uint32)
    entries = np.empty(count * width * (width - 1) // 2, dtype=np.uint32)
    factors = np.empty(len(entries), dtype=np.float32)
    sides, inverse_norms = np.empty(count), np.empty(count)
    used, edge, variance = 0, 1 / (corner * stretch), 1 - mean**2
    for k in range(count):
        where, b, length, total = positions[k], coefficients[k], 1, 0
        while length < width and b[length] != 0:
            total += b[length]
            length += 1
        centre = b[0] + mean * total
        sides[k] = (1 - centre**2 - (length - 1) * variance) / 2
        for p in range(1, length):
            entries[used], factors[used] = where[p], (centre * b[p] - mean) * edge
            used += factors[used] != 0
            for q in range(p + 1, length):
                entries[used] = min(where[p], where[q]) * size + max(where[p], where[q])
                factors[used] = b[p] * b[q]
                used += 1
        norm = 0.0
        for e in range(starts[k], used):
            norm += factors[e] ** 2
        starts[k + 1], inverse_norms[k] = used, 1 / norm
    return starts, entries[:used], factors[:used], sides, inverse_norms
