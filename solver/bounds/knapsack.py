"""Inequalities with small coefficients that follow from a knapsack a'y <= b, by Chvátal-Gomory rounding.

For a divisor q and a side d with q (d + 1) > b, the coefficients a / q may all be rounded down. Some may be
rounded up instead, while what that adds to a stays below q (d + 1) - b. This gives cover inequalities and
their liftings, in the form that `verifier.constraints` checks.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array

SIDES = np.arange(1, 14)  # larger ones hardly differ from the knapsack itself
STRETCHES = np.array([100, 105, 110, 117, 125, 135, 150, 180, 220])  # q (d + 1) / b, in hundredths
COUNT = 1 + len(SIDES) * len(STRETCHES)  # of the rules below


class Roundings(NamedTuple):
    """Row k is coefficients[k]'y <= sides[k], by divisors[k]. `rules` number them alike for any weights."""

    coefficients: Array
    sides: Array
    divisors: Array
    rules: Array


def roundings(weights: Array, capacity: int, *, count_only: bool) -> Roundings:
    """The distinct ones that can be broken. The weights are positive, and their sum is above the capacity.

    The first limits the number of ones to that of the lightest weights that fit.
    """
    weights, ascending = weights.astype(np.int64), np.sort(weights)
    fitting = int((np.cumsum(ascending) <= capacity).sum())
    sides = np.r_[fitting, SIDES.repeat(len(STRETCHES))][: 1 if count_only else None]
    divisors = -(-(capacity + 1) * np.resize(np.roll(STRETCHES, 1), len(sides)) // (100 * (sides + 1)))
    divisors[0] = ascending[fitting]
    coefficients, rests = np.divmod(weights, divisors[:, None])
    order = np.argsort(-rests, axis=1, kind="stable")
    added = np.cumsum(divisors[:, None] - np.take_along_axis(rests, order, axis=1), axis=1)
    is_raised = added < (divisors * (sides + 1) - capacity)[:, None]
    coefficients[np.arange(len(sides))[:, None], order] += is_raised
    coefficients[0] = 1
    is_useful = (coefficients.sum(axis=1) > sides) & (divisors <= 2 * ascending[-1])
    firsts = {(*coefficients[rule].tolist(), sides[rule]): rule for rule in np.flatnonzero(is_useful)[::-1]}
    rules = np.array(sorted(firsts.values()))
    return Roundings(coefficients[rules], sides[rules], divisors[rules], rules)
