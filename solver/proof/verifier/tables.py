"""A matrix W that is given by a QAP's tables."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.proof.verifier.constraints import Constraint
from solver.proof.verifier.reading import Array, require

MOST_FORMED = 2048  # rows and columns of W at a time
LARGEST = 10**400  # of an entry before it is divided, since small tables give a great many


@dataclass(frozen=True, eq=False)
class Tables:
    """W = (F ⊗ D + F' ⊗ D' + 2 diag(L)) / `divisor`, for the `flows` F, `distances` D and `linear` costs L.

    D has n rows and a zero diagonal. Variable c n + j says that one of the `counts[c]` members of class c is
    at place j. So x'Wx is 2 / `divisor` times the QAP's cost: the sum of F D over the ordered pairs of
    members, and of L over the members.
    """

    flows: Array
    distances: Array
    linear: Array
    counts: list[int]
    divisor: int

    @classmethod
    def checked(
        cls, flows: Array, distances: Array, linear: Array, counts: list[int], divisor: int
    ) -> "Tables":
        """The tables hold Python's integers, and have the shapes that go with the counts."""
        require(min(counts) > 0 and sum(counts) == len(distances), "its classes must fill the places")
        require(not distances.diagonal().any(), "the diagonal of its distances must be 0")
        largest = [max(abs(table).max(), 1) for table in (flows, distances, linear)]
        entry = 2 * (largest[0] * largest[1] + largest[2])
        require(entry < LARGEST, "the numbers in its tables are too large")
        # A leaf adds up the entries of its free variables and ones.
        kind = np.int64 if entry * min(linear.size, 2 * MOST_FORMED) ** 2 < 2**60 else object
        tables = cls(flows.astype(kind), distances.astype(kind), linear.astype(kind), counts, divisor)
        factor = math.gcd(tables._pairs_factor, *(2 * linear).flat) or 2
        require(divisor > 0 and factor % divisor == 0, "its divisor leaves no whole matrix")
        return tables

    def __len__(self) -> int:
        return self.linear.size

    def __getitem__(self, mesh: tuple[Array, ...]) -> Array:
        """A block of W, as from an array by `np.ix_`."""
        rows, columns = mesh
        require(max(rows.size, columns.size) <= MOST_FORMED, f"it needs W for over {MOST_FORMED} variables")
        (c, j), (d, k) = np.divmod(rows, len(self.distances)), np.divmod(columns, len(self.distances))
        pairs = self.flows[c, d] * self.distances[j, k] + self.flows[d, c] * self.distances[k, j]
        return (pairs + 2 * self.linear[c, j] * (rows == columns)) // self.divisor

    @cached_property
    def basis(self) -> tuple[int, int, int]:
        """Pairs (a, b) and (0, e) with the same whole combinations as all (D[j,k], D[k,j]), by Euclid."""
        a = b = e = 0
        for p, q in _both_ways(self.distances):
            while p:
                a, b, p, q = p, q, a % p, b - a // p * q
            e = math.gcd(e, q)
            b = b % e if e else b
        return a, b, e

    @cached_property
    def _pairs_factor(self) -> int:
        """The gcd of all F[c,d] D[j,k] + F[d,c] D[k,j]."""
        a, b, e = self.basis
        return math.gcd(*(math.gcd(p * a + q * b, q * e) for p, q in _both_ways(self.flows)))

    @property
    def step(self) -> int:
        """Every x'Wx is a multiple of this."""
        return math.gcd(2 * self._pairs_factor, *(2 * self.linear).ravel().tolist()) // self.divisor or 1

    def extreme(self, sign: int) -> int:
        """With sign 1 no x'Wx is above this, and with -1 none is below: the sum of the terms of that sign."""
        (f, g), (d, e), (own, _) = (
            [sum((side * table).clip(0).ravel().tolist()) for side in (1, -1)]
            for table in (sign * self.flows, self.distances, sign * self.linear)
        )
        return sign * (2 * (f * d + g * e + own) // self.divisor)

    @cached_property
    def rows(self) -> list[Constraint]:
        """Each place gets one class, and each class its count. The problem must have these constraints."""
        numbers = np.arange(len(self)).reshape(self.linear.shape)
        groups = [*((place, 1) for place in numbers.T), *zip(numbers, self.counts, strict=True)]
        return [Constraint(tuple(group.tolist()), (1,) * len(group), True, count) for group, count in groups]

    def are_kept_by(self, images: list[int]) -> bool:
        """Whether these images come from permuting the classes and the places, and keep all three tables."""
        classes, places = np.divmod(np.reshape(images, self.linear.shape), len(self.distances))
        c, j = classes[:, 0], places[0]
        moved = self.flows[np.ix_(c, c)], self.distances[np.ix_(j, j)], self.linear[np.ix_(c, j)]
        same = map(np.array_equal, moved, (self.flows, self.distances, self.linear))
        return bool((classes == c[:, None]).all() and (places == j).all() and all(same))


def _both_ways(table: Array) -> set[tuple[int, int]]:
    return set(zip(table.ravel().tolist(), table.T.ravel().tolist(), strict=True))
