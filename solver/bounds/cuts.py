"""The inequalities that tighten the relaxation, and projection on them.

Row k of `positions` and `coefficients` gives a linear form b'v as in `Multipliers`: the constant in
column 0, then variables, each with coefficient +1 or -1. A row without a literal is the integrality cut
(b'v)^2 >= 1. A row with one is 2 (1 + s_a)(b'v) >= 0, where b'v >= 0 says that the excluded set numbered
`sources[k]` is not all at 1 (see `relaxation.Exclusions`).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds.frame import Frame
from solver.bounds.relaxation import Exclusions, Multipliers
from solver.compiled import kernel

WIDTH = 11  # the constant, and up to ten variables
SCALAR = {"contract"}  # with all of fastmath, loops over a row become gathers, which are slower


@dataclass
class Cuts:
    positions: Array
    coefficients: Array
    literals: Array
    sources: Array
    weights: Array

    @classmethod
    def blank(cls, count: int) -> "Cuts":
        forms = np.zeros((count, WIDTH), np.int16), np.zeros((count, WIDTH), np.int8)
        return cls(*forms, np.zeros(count, np.int16), np.zeros(count, np.int32), np.zeros(count))

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Array) -> "Cuts":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Cuts(*(column.take(rows, axis=0) for column in vars(self).values()))

    def joined(self, *others: "Cuts") -> "Cuts":
        columns = zip(*(vars(cuts).values() for cuts in (self, *others)), strict=True)
        return Cuts(*map(np.concatenate, columns))

    def keys(self) -> Array:
        """A number for each row, the same for equal inequalities and almost surely for no others."""
        return _keys(self.positions, self.coefficients, self.literals)

    def without(self, others: "Cuts") -> "Cuts":
        """Each inequality once, unless the others have it."""
        keys, first = np.unique(self.keys(), return_index=True)
        return self.take(first[~np.isin(keys, others.keys(), assume_unique=True)])

    def restricted(self, places: Array, spins: Array) -> "Cuts":
        """The rows once variables are fixed: `places` has each old position's new one, or 0 and a spin."""
        positions, coefficients, sizes = _folded(self.positions, self.coefficients, places, spins)
        literals = places[np.abs(self.literals)] * np.sign(self.literals)
        binding = (
            (sizes >= 2) & (np.abs(coefficients[:, 0]) < sizes) & ((literals == 0) == (self.literals == 0))
        )
        useful = Cuts(positions, coefficients, literals, self.sources, self.weights).take(binding)
        _, first, same = np.unique(useful.keys(), return_index=True, return_inverse=True)
        useful.weights = np.bincount(same, useful.weights, len(first)).astype(float)[same]
        return useful.take(np.sort(first))

    def multipliers(self, diagonal: Array, bound: float) -> Multipliers:
        """The evidence for the bound, given the multipliers of the diagonal's equations.

        Unlike `Rows`, it keeps each cut's own diagonal. The constant's multiplier follows from the bound.
        """
        plain, mixed = self.take(self.literals == 0), self.take(self.literals != 0)
        squares = plain.coefficients.astype(float) ** 2 * plain.weights[:, None]
        diagonal = diagonal - np.bincount(plain.positions.ravel(), squares.ravel(), len(diagonal))
        literals = np.abs(mixed.literals)
        inside = (mixed.positions == literals[:, None]).any(axis=1)
        diagonal += np.bincount(literals, 2 * mixed.weights * inside * np.sign(mixed.literals), len(diagonal))
        diagonal[0] = bound - plain.weights.sum() - diagonal[1:].sum()
        exclusions = Exclusions(mixed.sources, mixed.literals, mixed.weights)
        return Multipliers(plain.positions, plain.coefficients, plain.weights, diagonal, exclusions)

    def rows(self, frame: Frame) -> "Rows":
        return Rows(*_rows(self.positions, self.coefficients, self.literals, *frame, frame.stretch))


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


@kernel()
def _keys(positions: Array, coefficients: Array, literals: Array) -> Array:
    """|sum of coefficient * hash(position)| + literal: the same for b and -b, in any order of terms."""
    keys = np.zeros(len(positions), dtype=np.int64)
    for k in range(len(positions)):
        for p in range(positions.shape[1]):
            tag = (np.int64(positions[k, p]) + 1) * 0x1E3779B97F4A7C15
            keys[k] += (tag ^ (tag >> 29)) * 0x3F58476D1CE4E5B9 * coefficients[k, p]
        keys[k] = abs(keys[k]) + literals[k]
    return keys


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
    literals: Array,
    size: int,
    corner: float,
    mean: float,
    stretch: float,
) -> tuple[Array, Array, Array, Array, Array]:
    """The fields of `Rows`. With s = mean + u, a form is b'v = centre + the sum of b_p u_p.

    A cut is then centre^2 + 2 centre sum b_p u_p + sum b_p b_q u_p u_q >= 1, and an exclusion is
    (level + sign u_a)(centre + sum b_p u_p) >= 0. In both, u_p^2 = variance - 2 mean u_p.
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
        centre, literal, sign = b[0] + mean * total, abs(literals[k]), np.sign(literals[k])
        if literal == 0:
            sides[k] = (1 - centre**2 - (length - 1) * variance) / 2
            for p in range(1, length):
                entries[used], factors[used] = where[p], (centre * b[p] - mean) * edge
                used += factors[used] != 0
                for q in range(p + 1, length):
                    entries[used] = min(where[p], where[q]) * size + max(where[p], where[q])
                    factors[used] = b[p] * b[q]
                    used += 1
        else:
            level, own = 1 + sign * mean, used
            sides[k] = -level * centre
            entries[own], factors[own] = literal, sign * centre * edge
            used += 1
            for p in range(1, length):
                if where[p] == literal:
                    sides[k] -= sign * b[p] * variance
                    factors[own] += b[p] * (2 - level) * edge
                else:
                    entries[used], factors[used] = where[p], level * b[p] * edge
                    entries[used + 1] = min(where[p], literal) * size + max(where[p], literal)
                    factors[used + 1] = sign * b[p]
                    used += 2
        norm = 0.0
        for e in range(starts[k], used):
            norm += factors[e] ** 2
        starts[k + 1], inverse_norms[k] = used, 1 / norm
    return starts, entries[:used], factors[:used], sides, inverse_norms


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
def sweep(flat: Array, rows: Rows, weights: Array) -> None:
    """One pass of Hildreth's method: move each weight so that its cut holds, keeping it non-negative."""
    starts, entries, factors, sides, inverse_norms = rows
    for k in range(len(weights)):
        start, end = starts[k], starts[k + 1]
        short = sides[k] - _row_times(flat, entries, factors, start, end)
        change = max(short * inverse_norms[k], -weights[k])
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
