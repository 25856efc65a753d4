"""Constraints on binary variables, held exactly as rows of coprime integers.

A row is a'x = b or a'x <= b, and an inequality may have products x_i x_j too. Everything that depends on a
problem's constraints goes through `Constraints`. A cardinality is one row.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError

MAX_CONSTRAINTS = 2**22  # twice what a conflict between every two of 2,048 variables needs
MAX_TERMS = 2**24  # in all rows together


class Row(NamedTuple):
    """a'x = `side`, or a'x + the `products` <= `side`, with the terms that are not 0, ascending."""

    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    is_equality: bool
    side: int
    products: tuple[tuple[int, int, int], ...] = ()  # (i, j, q) for q x_i x_j, with i < j


class QuadraticTerms(NamedTuple):
    """Term k is coefficients[k] x_i x_j in row rows[k], with i = firsts[k] < j = seconds[k]. They ascend."""

    rows: Array
    firsts: Array
    seconds: Array
    coefficients: Array

    def take(self, terms: Array) -> "QuadraticTerms":
        return QuadraticTerms(*(column[terms] for column in self))

    def starts(self, count: int) -> Array:
        """Where each of so many rows has its first term, and the number of terms."""
        return np.searchsorted(self.rows, np.arange(count + 1))

    def sums(self, entries: Array, count: int) -> Array:
        """For each of so many rows, the sum of its part of `entries`, as in `Constraints.sums`."""
        return np.diff(np.r_[0, np.cumsum(entries)][self.starts(count)])

    def least(self, count: int) -> Array:
        """For each of so many rows, the sum of its negative coefficients."""
        return self.sums(np.minimum(self.coefficients, 0), count)


NO_PRODUCTS = QuadraticTerms(*np.zeros((4, 0), dtype=np.int64))


@dataclass(frozen=True, eq=False)
class Constraints:
    """Rows over `size` variables, in compressed sparse form: row k has the entries starts[k]:starts[k + 1].

    `coefficients` and `sides` are int64 where no row's sum can overflow, and Python's integers otherwise.

    A row with `quadratic` terms has in `sides` its side less their negative coefficients. So its linear part
    is a constraint that follows from it, and code that knows nothing of products can use that.
    """

    size: int
    starts: Array
    variables: Array
    coefficients: Array
    is_equality: Array
    sides: Array
    names: Sequence[str]
    quadratic: QuadraticTerms = NO_PRODUCTS

    @classmethod
    def of_arrays(
        cls,
        size: int,
        lengths: Array,
        variables: Array,
        coefficients: Array,
        is_equality: Array,
        sides: Array,
        names: Sequence[str],
        quadratic: QuadraticTerms = NO_PRODUCTS,
    ) -> "Constraints":
        """Rows with their sides as stated. Their numbers get the narrowest type that is safe."""
        count = len(lengths)
        check_amounts(count, len(variables) + len(quadratic.rows))
        owners = np.r_[np.repeat(np.arange(count), lengths), quadratic.rows, np.arange(count)]
        numbers = (coefficients, quadratic.coefficients, sides)
        sizes = np.concatenate([np.minimum(np.abs(values), 2**62).astype(float) for values in numbers])
        kind = np.int64 if (np.bincount(owners, sizes) < 2**61).all() else object
        quadratic = quadratic._replace(coefficients=quadratic.coefficients.astype(kind))
        terms = np.r_[0, np.cumsum(lengths)], variables.astype(np.int32), coefficients.astype(kind)
        return cls(size, *terms, is_equality, sides.astype(kind) - quadratic.least(count), names, quadratic)

    @classmethod
    def of_rows(cls, size: int, given: Iterable[tuple[Any, ...]]) -> "Constraints":
        """Unnamed rows, each with the fields of a `Row`."""
        rows = [Row(*row) for row in given]
        products = [(number, *product) for number, row in enumerate(rows) for product in row.products]
        *places, values = np.array(products, dtype=object).reshape(-1, 4).T
        owners, firsts, seconds = np.array(places, dtype=np.int64)
        return cls.of_arrays(
            size,
            np.array([len(row.variables) for row in rows], dtype=np.int64),
            np.fromiter(chain.from_iterable(row.variables for row in rows), np.int32),
            np.fromiter(chain.from_iterable(row.coefficients for row in rows), object),
            np.array([row.is_equality for row in rows], dtype=bool),
            np.array([row.side for row in rows], dtype=object),
            ("",) * len(rows),
            QuadraticTerms(owners, firsts, seconds, values),
        )

    @classmethod
    def of_conflicts(cls, size: int, pairs: Array) -> "Constraints":
        """x_i + x_j <= 1 for each row (i, j) of `pairs`, with i and j different."""
        count = len(pairs)
        check_amounts(count, 2 * count)
        variables, ones = np.sort(pairs, axis=1).ravel().astype(np.int32), np.ones(2 * count, np.int64)
        starts = 2 * np.arange(count + 1)
        return cls(size, starts, variables, ones, np.zeros(count, bool), ones[:count], ("",) * count)

    def __len__(self) -> int:
        return len(self.sides)

    @classmethod
    def joined(cls, parts: Sequence["Constraints"]) -> "Constraints":
        """All the parts' linear rows. It has no limit, since a relaxation adds rows of its own."""
        lengths, variables, coefficients, is_equality, sides = (
            np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS
        )
        starts, names = np.r_[0, np.cumsum(lengths)], tuple(chain.from_iterable(part.names for part in parts))
        return cls(parts[0].size, starts, variables, coefficients, is_equality, sides, names)

    def row(self, number: int) -> Row:
        if self.has_products:
            return self.take(np.array([number])).rows[0]
        entries = slice(*self.starts[number : number + 2])
        terms = tuple(self.variables[entries].tolist()), tuple(self.coefficients[entries].tolist())
        return Row(*terms, bool(self.is_equality[number]), int(self.sides[number]))

    @cached_property
    def rows(self) -> list[Row]:
        variables, coefficients = self.variables.tolist(), self.coefficients.tolist()
        products = list(zip(*(column.tolist() for column in self.quadratic[1:]), strict=True))
        spans = (pairwise(starts.tolist()) for starts in (self.starts, self.quadratic.starts(len(self))))
        columns = zip(*spans, self.is_equality.tolist(), self.stated_sides.tolist(), strict=True)
        return [
            Row(tuple(variables[a:b]), tuple(coefficients[a:b]), is_equality, side, tuple(products[c:d]))
            for (a, b), (c, d), is_equality, side in columns
        ]

    @property
    def has_products(self) -> bool:
        return len(self.quadratic.rows) > 0

    @cached_property
    def is_quadratic(self) -> Array:
        return np.bincount(self.quadratic.rows, minlength=len(self)) > 0

    @cached_property
    def stated_sides(self) -> Array:
        """What each row's terms and products together may not exceed."""
        return self.sides + self.quadratic.least(len(self)) if self.has_products else self.sides

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    @cached_property
    def largest(self) -> Array:
        """The size of each row's largest coefficient, or 1 for a row with none."""
        largest = np.ones(len(self), dtype=self.coefficients.dtype)
        np.maximum.at(largest, self.owners, np.abs(self.coefficients))
        return largest

    @cached_property
    def extents(self) -> Array:
        """For each row, the sum of the sizes of its coefficients, those of its products too."""
        products = self.quadratic.sums(np.abs(self.quadratic.coefficients), len(self))
        return self.sums(np.abs(self.coefficients)) + products

    def sums(self, entries: Array) -> Array:
        """For each row, the sum of its part of `entries`. The running total may wrap around in int64."""
        return np.diff(np.r_[0, np.cumsum(entries)][self.starts])

    @cached_property
    def cardinality(self) -> int | None:
        """The number of ones that every solution has, if a row says so."""
        counts = self.sides[self._counts_ones & (self.sides >= 0) & (self.sides <= self.size)]
        return int(counts[0]) if len(counts) else None

    @cached_property
    def _counts_ones(self) -> Array:
        return self.is_equality & (self.sums(self.coefficients == 1) == self.size)

    @cached_property
    def is_cardinality(self) -> Array:
        """For each row, whether it is the `cardinality`."""
        return self._counts_ones & (self.sides == self.cardinality)

    @cached_property
    def has_rows(self) -> bool:
        """Whether there is any row but a cardinality.

        Files and certificates state such a problem otherwise.
        """
        return not self.is_cardinality.all()

    def broken(self, ones: Iterable[int]) -> list[int]:
        """The rows that fail when exactly these variables are 1."""
        is_one = np.zeros(self.size, dtype=bool)
        is_one[list(ones)] = True
        values = self.sums(self.coefficients * is_one[self.variables])
        if self.has_products:
            _, firsts, seconds, coefficients = self.quadratic
            values += self.quadratic.sums(coefficients * (is_one[firsts] & is_one[seconds]), len(self))
        sides = self.stated_sides
        return np.flatnonzero(np.where(self.is_equality, values != sides, values > sides)).tolist()

    def restricted(self, ones: Array, free: Array) -> "Constraints":
        """The same rows over the `free` variables alone, with `ones` at 1 and the others at 0."""
        places, is_one = np.full(self.size, -1, dtype=np.int32), np.zeros(self.size, dtype=bool)
        places[free], is_one[ones] = np.arange(len(free)), True
        kept = places[self.variables] >= 0
        sides = self.stated_sides - self.sums(self.coefficients * is_one[self.variables])
        starts, variables = np.r_[0, np.cumsum(kept)][self.starts], places[self.variables[kept]]
        linear = Constraints(
            len(free), starts, variables, self.coefficients[kept], self.is_equality, sides, self.names
        )
        return linear._with_restricted(self.quadratic, places, is_one) if self.has_products else linear

    def _with_restricted(self, terms: QuadraticTerms, places: Array, is_one: Array) -> "Constraints":
        """These rows with the products of a problem, whose free variables have `places` here."""
        i, j, count = places[terms.firsts], places[terms.seconds], len(self)
        i_is_one, j_is_one = is_one[terms.firsts], is_one[terms.seconds]
        unfixed = terms._replace(firsts=i, seconds=j).take((i >= 0) & (j >= 0))
        sides = self.sides - terms.sums(terms.coefficients * (i_is_one & j_is_one), count)
        # A product with one variable at 1 joins the other's linear term.
        joins, width = (i_is_one & (j >= 0)) | (j_is_one & (i >= 0)), max(self.size, 1)
        owners, variables = (
            np.r_[self.owners, terms.rows[joins]],
            np.r_[self.variables, np.maximum(i, j)[joins]],
        )
        entries, groups = np.unique(owners.astype(np.int64) * width + variables, return_inverse=True)
        sums = np.zeros(len(entries), dtype=self.coefficients.dtype)
        np.add.at(sums, groups, np.concatenate([self.coefficients, terms.coefficients[joins]]))
        owners, variables = np.divmod(entries[sums != 0], width)
        linear = np.searchsorted(owners, np.arange(count + 1)), variables.astype(np.int32), sums[sums != 0]
        return Constraints(
            self.size, *linear, self.is_equality, sides - unfixed.least(count), self.names, unfixed
        )

    def take(self, numbers: Array) -> "Constraints":
        """The given rows, in that order, without their names."""
        starts, entries = entries_of(self.starts, numbers)
        terms, quadratic = (starts, self.variables[entries], self.coefficients[entries]), NO_PRODUCTS
        if self.has_products:
            starts, entries = entries_of(self.quadratic.starts(len(self)), numbers)
            owners = np.repeat(np.arange(len(numbers)), np.diff(starts))
            quadratic = self.quadratic.take(entries)._replace(rows=owners)
        names = ("",) * len(numbers)
        return Constraints(
            self.size, *terms, self.is_equality[numbers], self.sides[numbers], names, quadratic
        )

    def as_inequalities(self) -> tuple["Constraints", Array]:
        """All rows as a'x <= b, and the row that each comes from.

        The equalities come again, negated. A quadratic row gives its linear part.
        """
        numbers = np.r_[np.arange(len(self)), np.flatnonzero(self.is_equality)]
        taken, signs = self.take(numbers), np.where(np.arange(len(numbers)) < len(self), 1, -1)
        terms = taken.variables, taken.coefficients * signs[taken.owners]
        none = np.zeros(len(numbers), dtype=bool)
        return Constraints(self.size, taken.starts, *terms, none, taken.sides * signs, taken.names), numbers

    @cached_property
    def slacks(self) -> Array:
        """How far each side lies above the least value that its row can take."""
        return self.sides - self.sums(np.minimum(self.coefficients, 0))

    @cached_property
    def can_bind(self) -> Array:
        """For each row, whether some choice of the variables breaks it."""
        most = self.sums(np.maximum(self.coefficients, 0))
        if self.has_products:
            most += self.quadratic.sums(np.abs(self.quadratic.coefficients), len(self))
        return (most > self.sides) | (self.is_equality & (self.slacks != 0))

    def simplified(self) -> tuple["Constraints", Array]:
        """Fewer rows with the same solutions, and the row that each comes from.

        Repeated rows go, and so do those that cannot bind. Limits on the number of ones that leave one
        count become a cardinality.
        """
        is_kept = self.can_bind & ~self.repeats()
        rows = self
        if merged := self._only_count(is_kept & ~self.is_quadratic):
            numbers, count = merged
            is_kept[numbers[1:]] = False
            rows = self._with_cardinality_at(numbers[0], count)
        if rows is self and is_kept.all():
            return self, np.arange(len(self))
        kept = np.flatnonzero(is_kept)
        return replace(rows.take(kept), names=tuple(self.names[row] for row in kept.tolist())), kept

    def repeats(self) -> Array:
        """For each row, whether an earlier one is the same. A hash finds the candidates."""
        factors = np.random.default_rng(0).integers(2**63, size=self.size + 1)
        terms, sides = ((values % (2**61 - 1)).astype(np.int64) for values in (self.coefficients, self.sides))
        hashes = self.sums(terms * factors[self.variables]) + sides * factors[-1] + self.is_equality
        quadratic, kinds = np.flatnonzero(self.is_quadratic), dict[Row, int]()
        shapes = np.zeros(len(self), dtype=np.int64)  # the same for two quadratic rows only if they are equal
        shapes[quadratic] = [kinds.setdefault(row, len(kinds) + 1) for row in self.take(quadratic).rows]
        firsts, groups = np.unique(hashes + shapes, return_index=True, return_inverse=True)[1:]
        firsts = firsts[groups]
        repeats = firsts != np.arange(len(self))
        for column in (self.lengths, self.is_equality, self.sides, shapes):
            repeats &= column == column[firsts]
        later, earlier = self.take(np.flatnonzero(repeats)), self.take(firsts[repeats])
        differ = (later.variables != earlier.variables) | (later.coefficients != earlier.coefficients)
        repeats[repeats] = later.sums(differ) == 0
        return repeats

    def _only_count(self, among: Array) -> tuple[Array, int] | None:
        """The rows that count all ones, an equality first, and their count, if they leave just one."""
        upwards, downwards = (among & (self.sums(self.coefficients == one) == self.size) for one in (1, -1))
        downwards &= ~self.is_equality
        least = max([0, *(-self.sides[downwards]).tolist(), *self.sides[upwards & self.is_equality].tolist()])
        if least != min([self.size, *self.sides[upwards].tolist()]):
            return None
        numbers = np.flatnonzero(upwards | downwards)
        return numbers[np.argsort(~self.is_equality[numbers], kind="stable")], least

    def _with_cardinality_at(self, number: int, count: int) -> "Constraints":
        coefficients, is_equality, sides = (
            self.coefficients.copy(),
            self.is_equality.copy(),
            self.sides.copy(),
        )
        coefficients[slice(*self.starts[number : number + 2])] = 1
        is_equality[number], sides[number] = True, count
        return replace(self, coefficients=coefficients, is_equality=is_equality, sides=sides)

    def same_as(self, other: "Constraints") -> bool:
        """Whether the two have the same rows, in any order, once both are simplified."""
        return set(self.simplified()[0].rows) == set(other.simplified()[0].rows)


COLUMNS = ("lengths", "variables", "coefficients", "is_equality", "sides")


def entries_of(starts: Array, numbers: Array) -> tuple[Array, Array]:
    """For some rows of a sparse matrix: their starts as a matrix of their own, and their entries."""
    lengths = starts[numbers + 1] - starts[numbers]
    own = np.r_[0, np.cumsum(lengths)]
    return own, np.arange(own[-1]) + np.repeat(starts[numbers] - own[:-1], lengths)


def check_amounts(rows: int, terms: int) -> None:
    if rows > MAX_CONSTRAINTS:
        raise InputError(f"the problem has {rows:,} constraints; the limit is {MAX_CONSTRAINTS:,}")
    if terms > MAX_TERMS:
        raise InputError(f"the constraints have {terms:,} terms in all; the limit is {MAX_TERMS:,}")
