"""Linear constraints on binary variables, held exactly as rows a'x = b or a'x <= b of coprime integers.

Everything that depends on a problem's constraints goes through `Constraints`. A cardinality is one row. A
problem with no other row has faster code for symmetry, enumeration and heuristics: see `are_simple`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.model.weights import MAX_WEIGHT_DIGITS

MAX_CONSTRAINTS = 2**22  # twice what a conflict between every two of 2,048 variables needs
MAX_TERMS = 2**24  # in all rows together

Number = int | Fraction


class Range(NamedTuple):
    """A constraint as its owner stated it: lower <= the sum of coefficient * x[variable] <= upper.

    Variables count from 0, and None is no limit.
    """

    coefficients: Mapping[int, Number]
    lower: Number | None
    upper: Number | None
    name: str = ""


class Row(NamedTuple):
    """a'x = `side` or a'x <= `side`, with a's entries that are not 0 by ascending variable."""

    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    is_equality: bool
    side: int


@dataclass(frozen=True, eq=False)
class Constraints:
    """Rows over `size` variables, in compressed sparse form: row k has the entries starts[k]:starts[k + 1].

    `coefficients` and `sides` are int64 where no row's sum can overflow, and Python's integers otherwise.
    """

    size: int
    starts: Array
    variables: Array
    coefficients: Array
    is_equality: Array
    sides: Array
    names: Sequence[str]

    @classmethod
    def of(cls, size: int, ranges: Iterable[Range] = ()) -> "Constraints":
        """A range with two different limits becomes two rows of the same name."""
        named = [(row, stated.name) for stated in ranges for row in _rows_of(stated)]
        return cls.of_rows(size, [row for row, _ in named], [name for _, name in named])

    @classmethod
    def of_rows(cls, size: int, rows: Sequence[Row], names: Sequence[str]) -> "Constraints":
        starts = np.cumsum([0, *(len(row.variables) for row in rows)])
        _check_amounts(len(rows), int(starts[-1]))
        largest = max((sum(map(abs, row.coefficients)) + abs(row.side) for row in rows), default=0)
        kind = np.int64 if largest < 2**61 else object
        return cls(
            size,
            starts,
            np.fromiter(chain.from_iterable(row.variables for row in rows), np.int32),
            np.array(list(chain.from_iterable(row.coefficients for row in rows)), dtype=kind),
            np.array([row.is_equality for row in rows], dtype=bool),
            np.array([row.side for row in rows], dtype=kind),
            tuple(names),
        )

    @classmethod
    def of_conflicts(cls, size: int, pairs: Array) -> "Constraints":
        """x_i + x_j <= 1 for each row (i, j) of `pairs`, with i and j different."""
        count = len(pairs)
        _check_amounts(count, 2 * count)
        variables, ones = np.sort(pairs, axis=1).ravel().astype(np.int32), np.ones(2 * count, np.int64)
        starts = 2 * np.arange(count + 1)
        return cls(size, starts, variables, ones, np.zeros(count, bool), ones[:count], ("",) * count)

    def __len__(self) -> int:
        return len(self.sides)

    def __add__(self, other: "Constraints") -> "Constraints":
        _check_amounts(len(self) + len(other), len(self.variables) + len(other.variables))
        return self.joined([self, other])

    @classmethod
    def joined(cls, parts: Sequence["Constraints"]) -> "Constraints":
        """Unlike `+` it has no limit, since a relaxation adds rows of its own to the problem's."""
        lengths, variables, coefficients, is_equality, sides = (
            np.concatenate([getattr(part, name) for part in parts]) for name in _STORED
        )
        starts, names = np.r_[0, np.cumsum(lengths)], tuple(chain.from_iterable(part.names for part in parts))
        return cls(parts[0].size, starts, variables, coefficients, is_equality, sides, names)

    def row(self, number: int) -> Row:
        entries = slice(*self.starts[number : number + 2])
        terms = tuple(self.variables[entries].tolist()), tuple(self.coefficients[entries].tolist())
        return Row(*terms, bool(self.is_equality[number]), int(self.sides[number]))

    @cached_property
    def rows(self) -> list[Row]:
        variables, coefficients = self.variables.tolist(), self.coefficients.tolist()
        columns = zip(
            pairwise(self.starts.tolist()), self.is_equality.tolist(), self.sides.tolist(), strict=True
        )
        return [
            Row(tuple(variables[start:end]), tuple(coefficients[start:end]), is_equality, side)
            for (start, end), is_equality, side in columns
        ]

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

    def sums(self, entries: Array) -> Array:
        """For each row, the sum of its part of `entries`. The running total may wrap around in int64."""
        return np.diff(np.r_[0, np.cumsum(entries)][self.starts])

    @cached_property
    def _is_cardinality(self) -> Array:
        counts = self.is_equality & (self.sums(self.coefficients == 1) == self.size)
        return counts & (self.sides >= 0) & (self.sides <= self.size)

    @cached_property
    def cardinality(self) -> int | None:
        """The number of ones that every solution has, if a row says so."""
        return int(self.sides[self._is_cardinality][0]) if self._is_cardinality.any() else None

    @cached_property
    def are_simple(self) -> bool:
        """Whether there is no row but perhaps a cardinality. Such a problem always has a solution."""
        return bool(self._is_cardinality.all() and (self.sides == self.cardinality).all())

    def broken(self, ones: Iterable[int]) -> list[int]:
        """The rows that fail when exactly these variables are 1."""
        is_one = np.zeros(self.size, dtype=bool)
        is_one[list(ones)] = True
        values = self.sums(self.coefficients * is_one[self.variables])
        return np.flatnonzero(np.where(self.is_equality, values != self.sides, values > self.sides)).tolist()

    def restricted(self, ones: Array, free: Array) -> "Constraints":
        """The same rows over the `free` variables alone, with `ones` at 1 and the others at 0."""
        places, is_one = np.full(self.size, -1, dtype=np.int32), np.zeros(self.size, dtype=bool)
        places[free], is_one[ones] = np.arange(len(free)), True
        kept = places[self.variables] >= 0
        sides = self.sides - self.sums(self.coefficients * is_one[self.variables])
        starts, variables = np.r_[0, np.cumsum(kept)][self.starts], places[self.variables[kept]]
        return Constraints(
            len(free), starts, variables, self.coefficients[kept], self.is_equality, sides, self.names
        )

    def take(self, numbers: Array) -> "Constraints":
        """The given rows, in that order, without their names."""
        starts = np.r_[0, np.cumsum(self.lengths[numbers])]
        entries = np.arange(starts[-1]) + np.repeat(self.starts[numbers] - starts[:-1], self.lengths[numbers])
        terms = self.variables[entries], self.coefficients[entries]
        return Constraints(
            self.size, starts, *terms, self.is_equality[numbers], self.sides[numbers], ("",) * len(numbers)
        )

    def as_inequalities(self) -> tuple["Constraints", Array]:
        """All rows as a'x <= b, and the row that each comes from. The equalities come again, negated."""
        numbers = np.r_[np.arange(len(self)), np.flatnonzero(self.is_equality)]
        taken, signs = self.take(numbers), np.where(np.arange(len(numbers)) < len(self), 1, -1)
        terms = taken.variables, taken.coefficients * signs[taken.owners]
        none = np.zeros(len(numbers), dtype=bool)
        return Constraints(self.size, taken.starts, *terms, none, taken.sides * signs, taken.names), numbers

    @cached_property
    def slacks(self) -> Array:
        """How far each side lies above the least value that its row can take."""
        return self.sides - self.sums(np.minimum(self.coefficients, 0))

    def same_as(self, other: "Constraints") -> bool:
        """Whether the two have the same rows, in any order."""
        return set(self.rows) == set(other.rows)

    def to_json(self) -> dict[str, Any]:
        columns = {name: getattr(self, name).tolist() for name in _STORED}
        return columns | {"names": self.names if any(self.names) else None}

    @classmethod
    def from_json(cls, size: int, stored: dict[str, Any]) -> "Constraints":
        """Raises ValueError or TypeError if the rows are not as `to_json` wrote them."""
        lengths, variables, coefficients, is_equality, sides = (stored[name] for name in _STORED)
        names = stored["names"] or [""] * len(sides)
        kinds = [{*map(type, column)} for column in (lengths, variables, coefficients, sides)]
        if set.union(*kinds) - {int} or {*map(type, is_equality)} - {bool} or {*map(type, names)} - {str}:
            raise TypeError
        if min(lengths, default=0) < 0 or not sum(lengths) == len(variables) == len(coefficients):
            raise ValueError
        if variables and not 0 <= min(variables) <= max(variables) < size:
            raise ValueError
        starts = np.cumsum([0, *lengths])
        if not len(lengths) == len(is_equality) == len(sides) == len(names):
            raise ValueError
        if (
            max(map(abs, chain(coefficients, sides)), default=0) < 2**40
        ):  # the quick way, for millions of rows
            _check_amounts(len(sides), len(variables))
            terms = np.array(variables, np.int32), np.array(coefficients, np.int64)
            rows = cls(
                size, starts, *terms, np.array(is_equality, bool), np.array(sides, np.int64), tuple(names)
            )
            if rows._are_reduced():
                return rows
        columns = zip(pairwise(starts.tolist()), is_equality, sides, names, strict=True)
        return cls.of(
            size,
            (
                Range(
                    dict(zip(variables[a:b], coefficients[a:b], strict=True)),
                    side if equal else None,
                    side,
                    name,
                )
                for (a, b), equal, side, name in columns
            ),
        )

    def _are_reduced(self) -> bool:
        """Whether no row is empty, and `of` would leave each as it is."""
        if not (len(self) and self.lengths.all() and self.coefficients.all()):
            return False
        firsts = self.starts[:-1]
        ascending = (np.diff(self.variables) > 0) | (np.diff(self.owners) > 0)
        coprime = np.abs(np.gcd.reduceat(self.coefficients, firsts)) == 1
        return bool(
            ascending.all() and coprime.all() and (self.coefficients[firsts][self.is_equality] > 0).all()
        )


_STORED = ("lengths", "variables", "coefficients", "is_equality", "sides")


def _check_amounts(rows: int, terms: int) -> None:
    if rows > MAX_CONSTRAINTS:
        raise InputError(f"the problem has {rows:,} constraints; the limit is {MAX_CONSTRAINTS:,}")
    if terms > MAX_TERMS:
        raise InputError(f"the constraints have {terms:,} terms in all; the limit is {MAX_TERMS:,}")


def _rows_of(stated: Range) -> list[Row]:
    """The range in coprime integers. Since a'x is then whole, an inequality's side is rounded inwards."""
    variables = tuple(sorted(variable for variable, value in stated.coefficients.items() if value))
    values = [stated.coefficients[variable] for variable in variables]
    denominator = math.lcm(*(value.denominator for value in values))
    whole = [value.numerator * (denominator // value.denominator) for value in values]
    divisor = math.gcd(*whole) or 1
    if stated.lower == stated.upper and whole and whole[0] < 0:
        divisor = -divisor  # so that an equality has one spelling
    a, negated = tuple(value // divisor for value in whole), tuple(-value // divisor for value in whole)
    if stated.upper is not None and stated.lower == stated.upper:
        side, rest = divmod(stated.upper * denominator, divisor)
        rows = [Row((), (), True, 1) if rest else Row(variables, a, True, side)]  # 0 = 1 if none can hold
    else:
        limits = ((negated, stated.lower, -1), (a, stated.upper, 1))
        rows = [
            Row(variables, terms, False, sign * limit * denominator // divisor)
            for terms, limit, sign in limits
            if limit is not None
        ]
    if any(max(map(abs, (row.side, *row.coefficients))) >= 10**MAX_WEIGHT_DIGITS for row in rows):
        what = f"constraint {stated.name[:60]!r}" if stated.name else "a constraint"
        raise InputError(f"the numbers of {what} span more than {MAX_WEIGHT_DIGITS} digits")
    return rows
