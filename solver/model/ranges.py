"""Linear constraints as their owner stated them, and their encoding as rows of coprime integers."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.model.constraints import Constraints, check_amounts, entries_of
from solver.model.numbers import Limit, Number, simplest
from solver.model.rounding import EXACT, Tolerance, common_denominator
from solver.model.weights import MAX_WEIGHT_DIGITS


class Range(NamedTuple):
    """lower <= the sum of coefficient * x[variable] <= upper. Variables count from 0."""

    coefficients: Mapping[int, Number]
    lower: Limit
    upper: Limit
    name: str = ""
    tolerance: Tolerance = EXACT

    def miss(self, ones: Iterable[int]) -> Number:
        """How far the row lies outside its limits when these variables are 1."""
        value = sum(self.coefficients.get(variable, 0) for variable in ones)
        below = 0 if self.lower is None else self.lower - value
        return max(below, 0 if self.upper is None else value - self.upper, 0)


@dataclass(frozen=True, eq=False)
class Ranges:
    """Many a `Range` over `size` variables, in arrays, since a file may have millions.

    Row k has the entries starts[k]:starts[k + 1] of `variables` and `numerators`, as they were written, and
    `limits[k]` has its lower and upper limit where `has_limits[k]` says so. All these numbers are over
    `denominators[k]`. `tolerances` has the rows with rounded numbers.
    """

    size: int
    starts: Array
    variables: Array
    numerators: Array
    limits: Array
    has_limits: Array
    denominators: Array
    names: Sequence[str]
    tolerances: Mapping[int, Tolerance]

    @classmethod
    def of(cls, size: int, ranges: Iterable[Range] = ()) -> "Ranges":
        columns: dict[str, list[Any]] = {name: [] for name in _STORED}
        for number, (coefficients, lower, upper, name, tolerance) in enumerate(ranges):
            variables = [variable for variable, value in coefficients.items() if value]
            values = [*(coefficients[variable] for variable in variables), lower or 0, upper or 0]
            denominator = math.lcm(*(value.denominator for value in values))
            *whole, low, high = (value.numerator * (denominator // value.denominator) for value in values)
            columns["lengths"].append(len(variables))
            columns["variables"] += variables
            columns["numerators"] += whole
            columns["lowers"].append(None if lower is None else low)
            columns["uppers"].append(None if upper is None else high)
            columns["denominators"].append(denominator)
            columns["names"].append(name)
            if any(tolerance):
                columns["tolerances"].append(_stored_tolerance(number, tolerance))
        return cls._of_columns(size, **columns)

    @classmethod
    def _of_columns(cls, size: int, **columns: list[Any]) -> "Ranges":
        check_amounts(len(columns["lengths"]), len(columns["variables"]))
        limits = np.array([columns["lowers"], columns["uppers"]], dtype=object).T
        has_limits = np.not_equal(limits, np.array(None))
        return cls(
            size,
            np.cumsum([0, *columns["lengths"]]),
            np.array(columns["variables"], dtype=np.int32),
            _integers(columns["numerators"]),
            _integers(np.where(has_limits, limits, 0).ravel().tolist()).reshape(-1, 2),
            has_limits,
            _integers(columns["denominators"]),
            tuple(columns["names"]),
            {row: (Fraction(a, b), Fraction(c, d)) for row, a, b, c, d in columns["tolerances"]},
        )

    @classmethod
    def of_binary(cls, rows: Constraints) -> "Ranges":
        """Binary rows as their own statement. An inequality with only negative terms is turned into a ≥."""
        turned = ~rows.is_equality & (rows.lengths > 0) & (rows.sums(rows.coefficients < 0) == rows.lengths)
        signs, has_limits = np.where(turned, -1, 1), np.c_[rows.is_equality | turned, ~turned]
        terms = rows.starts, rows.variables, rows.coefficients * signs[rows.owners]
        limits = (rows.sides * signs)[:, None] * has_limits
        return cls(rows.size, *terms, limits, has_limits, np.ones(len(rows), np.int64), rows.names, {})

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> Range:
        entries, denominator = slice(*self.starts[number : number + 2]), int(self.denominators[number])
        numbers = [*self.numerators[entries].tolist(), *self.limits[number].tolist()]
        *values, lower, upper = (
            numbers if denominator == 1 else (simplest(Fraction(n, denominator)) for n in numbers)
        )
        return Range(
            dict(zip(self.variables[entries].tolist(), values, strict=True)),
            lower if self.has_limits[number, 0] else None,
            upper if self.has_limits[number, 1] else None,
            self.names[number],
            self.tolerances.get(number, EXACT),
        )

    def __iter__(self) -> Iterator[Range]:
        return map(self.__getitem__, range(len(self)))

    def __add__(self, other: "Ranges") -> "Ranges":
        if not len(other):
            return self
        check_amounts(len(self) + len(other), len(self.variables) + len(other.variables))
        arrays = {name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _ARRAYS}
        later = {len(self) + row: tolerance for row, tolerance in other.tolerances.items()}
        return Ranges(
            self.size,
            np.r_[self.starts, self.starts[-1] + other.starts[1:]],
            names=(*self.names, *other.names),
            tolerances={**self.tolerances, **later},
            **arrays,
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ranges)
            and all(
                np.array_equal(getattr(self, name), getattr(other, name)) for name in ("starts", *_ARRAYS)
            )
            and (self.names, self.tolerances) == (other.names, other.tolerances)
        )

    def take(self, numbers: Array) -> "Ranges":
        """The given rows, in that order."""
        starts, entries = entries_of(self.starts, numbers)
        listed, tolerances = numbers.tolist(), self.tolerances
        return Ranges(
            self.size,
            starts,
            self.variables[entries],
            self.numerators[entries],
            self.limits[numbers],
            self.has_limits[numbers],
            self.denominators[numbers],
            tuple(self.names[number] for number in listed),
            {new: tolerances[old] for new, old in enumerate(listed) if old in tolerances}
            if tolerances
            else {},
        )

    def in_integers(self) -> tuple[Constraints, Array]:
        """Each range as rows of coprime integers, and the range that each row comes from.

        A range with two different limits gives two rows, the lower first. Since a'x is whole, an inequality's
        side is rounded inwards. An equality that no integers meet becomes 0 = 1.
        """
        held = self._with_tolerances()._ascending()
        is_equality = held.has_limits.all(axis=1) & (held.limits[:, 0] == held.limits[:, 1])
        sources, ends = np.nonzero(held.has_limits & np.c_[~is_equality, np.ones_like(is_equality)])
        is_equality, divisors = is_equality[sources], _divisors(held.starts, held.numerators)[sources]
        # An equality has one spelling, with a positive first term.
        lengths, firsts = np.diff(held.starts)[sources], np.append(held.numerators, 1)[held.starts[sources]]
        signs = np.where(np.where(is_equality, (firsts < 0) & (lengths > 0), ends == 0), -1, 1)
        limits = held.limits[sources, ends] * signs
        is_unmet = is_equality & (limits % divisors != 0)
        lengths, sides = np.where(is_unmet, 0, lengths), np.where(is_unmet, 1, limits // divisors)
        entries = entries_of(held.starts, sources[~is_unmet])[1]
        coefficients = held.numerators[entries] // np.repeat(divisors * signs, lengths)
        for values, owners in ((coefficients, np.repeat(sources, lengths)), (sides, sources)):
            if values.dtype == object and (too_long := np.abs(values) >= 10**MAX_WEIGHT_DIGITS).any():
                name = self.names[owners[too_long.argmax()]]
                what = f"constraint {name[:60]!r}" if name else "a constraint"
                raise InputError(f"the numbers of {what} span more than {MAX_WEIGHT_DIGITS} digits")
        names = tuple(self.names[source] for source in sources.tolist())
        terms = lengths, held.variables[entries], coefficients
        return Constraints.of_arrays(self.size, *terms, is_equality, sides, names), sources

    def _ascending(self) -> "Ranges":
        """The same rows with their terms in the order of the variables.

        Raises ValueError if one is repeated.
        """
        places = np.repeat(np.arange(len(self)) * self.size, np.diff(self.starts)) + self.variables
        if (np.diff(places) > 0).all():
            return self
        if not np.diff(places[order := places.argsort(kind="stable")]).all():
            raise ValueError("a row has a variable twice")
        return replace(self, variables=self.variables[order], numerators=self.numerators[order])

    def _with_tolerances(self) -> "Ranges":
        """Exact rows in place of the rounded ones, each in integers of its own scale.

        A row whose numbers are rounded fractions gets those fractions, so that an equality stays one. Any
        other gets limits that are wider by its tolerance.
        """
        if not self.tolerances:
            return self
        numerators, limits = self.numerators.astype(object), self.limits.astype(object)
        for row, (below, above) in self.tolerances.items():
            terms, scale = numerators[slice(*self.starts[row : row + 2])], int(self.denominators[row])
            numbers = (Fraction(numerator, scale) for numerator in chain(terms, limits[row]))
            if small := common_denominator(numbers, max(below, above)):
                terms[:], limits[row] = (
                    (2 * small * old + scale) // (2 * scale) for old in (terms, limits[row])
                )
            else:
                step, (lower, upper) = math.gcd(*terms) or 1, limits[row]
                lower, upper = Fraction(lower - below * scale, step), Fraction(upper + above * scale, step)
                limits[row] = math.ceil(lower) * step, math.floor(upper) * step
        return replace(self, numerators=numerators, limits=limits)

    def to_json(self) -> dict[str, list[Any] | None]:
        lowers, uppers = np.where(self.has_limits, self.limits.astype(object), np.array(None)).T.tolist()
        return {
            "lengths": np.diff(self.starts).tolist(),
            "variables": self.variables.tolist(),
            "numerators": self.numerators.tolist(),
            "lowers": lowers,
            "uppers": uppers,
            "denominators": self.denominators.tolist(),
            "names": list(self.names) if any(self.names) else None,
            "tolerances": [_stored_tolerance(*item) for item in self.tolerances.items()],
        }

    @classmethod
    def from_json(cls, size: int, stored: Mapping[str, Any]) -> "Ranges":
        """Raises ValueError or TypeError if the rows are not as `to_json` wrote them."""
        columns = {name: stored[name] for name in _STORED}
        lengths, variables, tolerances = columns["lengths"], columns["variables"], columns["tolerances"]
        columns["names"] = columns["names"] or [""] * len(lengths)
        for name, kinds in _STORED.items():
            if type(columns[name]) is not list or not {*map(type, columns[name])} <= kinds:
                raise TypeError
        if not (
            all(len(columns[name]) == len(lengths) for name in ("lowers", "uppers", "denominators", "names"))
            and sum(lengths) == len(variables) == len(columns["numerators"])
            and min(lengths, default=0) >= 0
            and all(columns["numerators"])
            and min(columns["denominators"], default=1) > 0
            and 0 <= min(variables, default=0) <= max(variables, default=0) < size
            and all(type(part) is int and part >= 0 for part in chain(*tolerances))
            and all(tolerance[0] < len(lengths) for tolerance in tolerances)
        ):
            raise ValueError
        return cls._of_columns(size, **columns)


_ARRAYS = ("variables", "numerators", "limits", "has_limits", "denominators")
_STORED: dict[str, set[type]] = {  # each column of the stored form, with the types of its entries
    "lengths": {int},
    "variables": {int},
    "numerators": {int},
    "lowers": {int, type(None)},
    "uppers": {int, type(None)},
    "denominators": {int},
    "names": {str},
    "tolerances": {list},
}


def _stored_tolerance(row: int, tolerance: Tolerance) -> list[int]:
    return [row, *tolerance[0].as_integer_ratio(), *tolerance[1].as_integer_ratio()]


def _integers(values: list[int]) -> Array:
    return np.array(values, dtype=np.int64 if max(map(abs, values), default=0) < 2**62 else object)


def _divisors(starts: Array, numerators: Array) -> Array:
    """The greatest common divisor of each row's entries, or 1 for a row with none."""
    filled = np.diff(starts) > 0
    divisors = np.ones(len(filled), dtype=numerators.dtype)
    divisors[filled] = np.abs(np.gcd.reduceat(numerators, starts[:-1][filled]))
    return divisors
