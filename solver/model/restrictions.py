"""Constraints as Python's users and the command's flags state them: by label, by number, or by count."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.model.constraints import Constraints, Number, Range
from solver.model.numbers import exact, variable_list

RELATIONS = ("<=", ">=", "=", "==")
RESTRICTING = ("at_most", "at_least", "ones", "zeros")  # the keywords of `Problem.restricted`


def given_constraints(given: Any, labels: Sequence[Hashable], spins: bool) -> Constraints:
    """The `constraints` of `Problem`. With `spins` they are stated in s = 2x - 1, as the objective is."""
    if isinstance(given, Constraints):
        return given
    if hasattr(given, "lb") or _is_triple(given):
        given = [given]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError("the constraints must be a list, each a LinearConstraint or a triple", "constraints")
    places = {label: place for place, label in enumerate(labels)}
    ranges: list[Range] = []
    for number, constraint in enumerate(given, 1):
        what = f"constraint {number}"
        if hasattr(constraint, "lb"):
            ranges += _of_linear_constraint(constraint, len(labels), what)
        else:
            ranges.append(_of_triple(constraint, places, what))
    return Constraints.of(len(labels), map(in_bits, ranges) if spins else ranges)


def in_bits(stated: Range) -> Range:
    """A range on spins as one on bits: a's = 2 a'x - the sum of a."""
    total = sum(stated.coefficients.values())
    lower, upper = (None if end is None else Fraction(end + total, 2) for end in (stated.lower, stated.upper))
    return stated._replace(lower=lower, upper=upper)


def counted(size: int, lower: int | None, upper: int | None, name: str) -> Range:
    """Limits on the number of ones."""
    return Range(dict.fromkeys(range(size), 1), lower, upper, name)


def restrictions(size: int, at_most: Any, at_least: Any, ones: Any, zeros: Any) -> Constraints:
    """The rows for --at-most, --at-least, --ones and --zeros. Variables count from 1."""
    ranges = []
    if at_most is not None:
        ranges.append(counted(size, None, _count(at_most, "at_most"), "at most"))
    if at_least is not None:
        ranges.append(counted(size, _count(at_least, "at_least"), None, "at least"))
    for value, variables in zip((1, 0), fixed_variables(size, ones, zeros), strict=True):
        ranges += [Range({variable: 1}, value, value, ("zeros", "ones")[value]) for variable in variables]
    return Constraints.of(size, ranges)


def fixed_variables(size: int, ones: Any, zeros: Any) -> tuple[list[int], list[int]]:
    """Variables that a person named from 1, as lists or as text, checked and counted from 0."""
    at_one, at_zero = _variables(ones, size, "ones"), _variables(zeros, size, "zeros")
    if both := set(at_one) & set(at_zero):
        raise InputError(f"variable {min(both) + 1} cannot be fixed to both 1 and 0", "zeros")
    return at_one, at_zero


def _variables(given: Any, size: int, field: str) -> list[int]:
    listed = variable_list(given) if isinstance(given, str) else () if given is None else given
    if isinstance(listed, Mapping) or not isinstance(listed, Iterable):
        raise InputError(f"the {field} must be a list of variables' numbers, from 1", field)
    listed = list(listed)
    for variable in listed:
        if isinstance(variable, bool) or not isinstance(variable, int | np.integer):
            raise InputError(f"a variable is a whole number from 1, not {variable!r:.40}", field)
        if not 1 <= variable <= size:
            raise InputError(f"there is no variable {variable}; they run from 1 to {size}", field)
    return sorted({int(variable) - 1 for variable in listed})


def _count(given: Any, field: str) -> int:
    what = f"the count for {field.replace('_', ' ')!r}"
    if isinstance(given, bool) or (count := exact(given, what)).denominator != 1 or count < 0:
        raise InputError(f"{what} must be a whole number from 0, not {given}", field)
    return int(count)


def _is_triple(given: Any) -> bool:
    return isinstance(given, tuple | list) and len(given) == 3 and isinstance(given[1], str)


def _of_triple(given: Any, places: Mapping[Hashable, int], what: str) -> Range:
    if not _is_triple(given) or not hasattr(given[0], "items"):
        raise InputError(
            f'{what} must be a LinearConstraint or a triple such as ({{"a": 2, "b": 1}}, "<=", 2), '
            f"not {given!r:.60}"
        )
    terms, relation, side = given
    if relation not in RELATIONS:
        raise InputError(f'the relation of {what} must be "<=", ">=" or "=", not {relation!r:.20}')
    coefficients: dict[int, Number] = {}
    for label, value in terms.items():
        if label not in places:
            known = ", ".join(f"{label!r:.20}" for label in list(places)[:3])
            raise InputError(
                f"{what} names {label!r:.40}, which is not among the variables ({known}, ...); "
                "one that the objective lacks needs a linear term, which may be 0"
            )
        place = places[label]
        coefficients[place] = coefficients.get(place, 0) + exact(value, f"a coefficient of {what}")
    limit = exact(side, f"the right side of {what}")
    return Range(coefficients, None if relation == "<=" else limit, None if relation == ">=" else limit)


def _of_linear_constraint(given: Any, size: int, what: str) -> list[Range]:
    if not hasattr(given, "A"):
        raise InputError(f"{what} is a {type(given).__name__}; only a LinearConstraint can be taken")
    if given.A.shape[1] != size:
        raise InputError(f"{what} has {given.A.shape[1]} columns, but there are {size} variables")
    from scipy.sparse import coo_array

    entries = coo_array(given.A)
    rows: list[dict[int, Number]] = [{} for _ in range(entries.shape[0])]
    for row, column, value in zip(entries.row.tolist(), entries.col.tolist(), entries.data, strict=True):
        rows[row][column] = rows[row].get(column, 0) + exact(value, f"a coefficient of {what}")
    lowers, uppers = (
        [
            None if end == none else exact(end, f"a limit of {what}")
            for end in np.broadcast_to(ends, len(rows))
        ]
        for ends, none in ((given.lb, -math.inf), (given.ub, math.inf))
    )
    return list(map(Range, rows, lowers, uppers))
