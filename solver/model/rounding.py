"""Constraints with rounded numbers: which numbers those are, and how far such a row may miss.

Whoever writes 0.333333333 means a third, and other solvers let the row hold within a tolerance. A row with no
rounded number is exact. docs/formats.md states the rule for users.
"""

import math
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction

from solver.model.numbers import Limit, Number

FEASIBILITY = Fraction(1, 10**6)  # the default of Gurobi, SCIP and dimod
FLOAT_NOISE = Fraction(1, 10**12)  # relative; what adding up in floats may leave in a number
MOST_DENOMINATOR = 10**4

Tolerance = tuple[Number, Number]  # how far a row may lie below its lower limit, and above its upper one
EXACT: Tolerance = (0, 0)


def half_unit(number: Number) -> Number:
    """Half a unit of the last digit of a rounded number, and 0 for any other.

    A number is rounded if it is not whole and has 15 significant digits, or 6 of them and 6 decimals.
    """
    denominator = number.denominator
    if denominator == 1:
        return 0
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    if denominator != 5**fives << twos:  # a third is no decimal, so nobody has rounded it
        return 0
    scale = 10 ** max(twos, fives)
    digits = abs(number.numerator) * (scale // denominator)
    return Fraction(1, 2 * scale) if digits >= 10**14 or (digits >= 10**5 and scale >= 10**6) else 0


def tolerance(
    coefficients: Sequence[Number],
    lower: Limit,
    upper: Limit,
    constants: Sequence[Number] = (),
    exempt: Container[object] = (),
) -> Tolerance:
    """How far a row may miss each limit.

    `constants` are the numbers in it that move to its right side. Those in `exempt` are known to be exact.
    """

    def rounded(numbers: Iterable[Number]) -> list[Fraction]:
        return [abs(Fraction(number)) for number in numbers if half_unit(number) and number not in exempt]

    terms = rounded(coefficients)
    share = FEASIBILITY * min(1, max(max(coefficients), -min(coefficients))) if terms else 0

    def beyond(limit: Limit) -> Number:
        if limit is None or not ((sides := rounded([limit, *constants])) or terms):
            return 0
        return (share or max(map(half_unit, sides))) + FLOAT_NOISE * sum(terms + sides)

    return beyond(lower), beyond(upper)


def common_denominator(numbers: Iterable[Fraction], allowed: Number) -> int | None:
    """A small q such that each of a row's numbers is a rounded multiple of 1 / q, or None if there is none.

    The row in those fractions has every solution that misses the stated row by at most `allowed`, because
    that and all the rounding errors together are less than 1 / q.
    """
    denominator, errors = 1, dict[Fraction, Fraction]()
    for number in numbers:
        if number not in errors:
            denominator *= (
                (number * denominator).limit_denominator(MOST_DENOMINATOR // denominator).denominator
            )
            errors[number] = abs(number - Fraction(round(number * denominator), denominator))
            last_digit = half_unit(number)
            if errors[number] > (last_digit and last_digit + FLOAT_NOISE * abs(number)):
                return None
        allowed += errors[number]
    return denominator if allowed * denominator < 1 else None
