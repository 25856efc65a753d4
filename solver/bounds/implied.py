"""What a node's constraints give a relaxation beside its face: conflicts and linear inequalities.

Each comes with what `verifier.implied` needs to check it. Variables are places among the free ones, from 0.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds import knapsack
from solver.bounds.face import fit_for_face
from solver.model.constraints import Constraints
from solver.model.subproblem import Programme

LARGEST_COEFFICIENT = 2**16  # larger ones are divided and rounded, which leaves the multipliers their digits
MOST_ROUNDED = 5000  # terms in all knapsacks; with more, each gives only its limit on the number of ones
MOST_LIFTED = 20_000  # heavy items times the terms of their knapsacks; those of later rows are not lifted


class Conflicts(NamedTuple):
    """The `pairs` (i, j), with i < j, that cannot both be 1, and the number of a constraint that says so."""

    pairs: Array
    numbers: Array

    def take(self, places: Array) -> "Conflicts":
        return Conflicts(self.pairs[places], self.numbers[places])


class Inequalities(NamedTuple):
    """Row k of `rows` follows from constraint `numbers[k]` by the multiplier 1 / `divisors[k]`.

    A negative divisor takes an equality the other way. Where `literals[k]` is not 0, the row is strong only
    in its product with that literal, which is numbered as in `relaxation.Products`.
    """

    rows: Constraints
    numbers: Array
    divisors: Array
    literals: Array

    @classmethod
    def joined(cls, parts: Sequence["Inequalities"]) -> "Inequalities":
        rows, *columns = zip(*parts, strict=True)
        return cls(Constraints.joined(rows), *map(np.concatenate, columns))

    def take(self, places: Array) -> "Inequalities":
        return Inequalities(self.rows.take(places), *(column[places] for column in self[1:]))


def conflicts(subproblem: Programme) -> Conflicts:
    """Two positive coefficients conflict if together they exceed their row's slack."""
    (rows, numbers), size = subproblem.inequalities, len(subproblem.free)
    causes = np.full((size, size), -1, dtype=np.int32)
    if subproblem.has_rows:
        pairs = _are_conflicts(rows)
        first = rows.starts[:-1][pairs]
        causes[rows.variables[first], rows.variables[first + 1]] = numbers[pairs]
        has_large = rows.sums(2 * rows.coefficients > rows.slacks[rows.owners]) > 0
        for row in np.flatnonzero(has_large & (rows.lengths > 2)):
            entries = slice(*rows.starts[row : row + 2])
            variables, values = rows.variables[entries], np.maximum(rows.coefficients[entries], 0)
            i, j = np.nonzero(np.triu(values[:, None] + values > rows.slacks[row], 1))
            causes[variables[i], variables[j]] = numbers[row]
    return Conflicts(np.argwhere(causes >= 0), causes[causes >= 0])


def inequalities(subproblem: Programme) -> Inequalities:
    """The rows that can still be broken, unless the face or a conflict says the same; and their roundings."""
    (rows, numbers), own = subproblem.inequalities, subproblem.constraints
    kept = np.flatnonzero(rows.can_bind & ~fit_for_face(own)[numbers] & ~_are_conflicts(rows))
    rows, numbers, signs = rows.take(kept), numbers[kept], np.where(kept < len(own), 1, -1)

    divisors = -(-rows.largest // LARGEST_COEFFICIENT)
    # Rounding down keeps a row valid, since x >= 0 and the new left side is whole.
    coefficients = (rows.coefficients // divisors[rows.owners]).astype(np.int64)
    sides = (rows.sides // divisors).astype(np.int64)
    rounded = Constraints(
        rows.size, rows.starts, rows.variables, coefficients, rows.is_equality, sides, rows.names
    )
    parts = [Inequalities(rounded, numbers, divisors * signs, np.zeros(len(rows), dtype=int))]

    for place, found in _knapsack_roundings(rows):
        entries = slice(*rows.starts[place : place + 2])
        # An item with a negative coefficient is packed where its variable is 0.
        variables, ways = rows.variables[entries], np.sign(rows.coefficients[entries])
        signed = found.coefficients * ways
        more = _as_constraints(rows.size, variables, signed, found.sides + np.minimum(signed, 0).sum(axis=1))
        literals = np.where(found.items == knapsack.NO_ITEM, 0, ((1 + variables) * ways)[found.items])
        cited = np.full(len(more), numbers[place])
        parts.append(Inequalities(more, cited, found.divisors * signs[place], literals))
    return Inequalities.joined(parts)


def _knapsack_roundings(rows: Constraints) -> Iterator[tuple[int, knapsack.Roundings]]:
    """The place of each inequality with uneven coefficients, and its roundings."""
    is_uneven = rows.sums(np.abs(rows.coefficients) != rows.largest[rows.owners]) > 0
    is_knapsack = is_uneven & (rows.slacks >= 0) & (rows.coefficients.dtype != object) & (rows.slacks < 2**50)
    count_only, lifted = rows.lengths[is_knapsack].sum() > MOST_ROUNDED, 0
    for place in np.flatnonzero(is_knapsack).tolist():
        entries = slice(*rows.starts[place : place + 2])
        weights, capacity = np.abs(rows.coefficients[entries]), rows.slacks[place]
        yield place, knapsack.roundings(weights, capacity, count_only=count_only)
        items = knapsack.heavy_items(weights, capacity)
        lifted += len(items) * len(weights)
        if len(items) and lifted <= MOST_LIFTED and not count_only:
            yield place, knapsack.roundings_after(items, weights, capacity)


def _are_conflicts(rows: Constraints) -> Array:
    """Which rows are on two variables, and forbid that both are 1."""
    positive = rows.sums(rows.coefficients > 0) == 2
    return (rows.lengths == 2) & positive & (rows.sums(rows.coefficients) > rows.sides)


def _as_constraints(size: int, variables: Array, table: Array, sides: Array) -> Constraints:
    """The inequalities table @ x[variables] <= sides."""
    rows, columns = np.nonzero(table)
    starts, terms = (
        np.searchsorted(rows, np.arange(len(table) + 1)),
        (variables[columns], table[rows, columns]),
    )
    return Constraints(size, starts, *terms, np.zeros(len(table), dtype=bool), sides, ("",) * len(table))
