"""Inequalities with small coefficients that follow from a knapsack a'y <= b, by Chvátal-Gomory rounding.

For a divisor q and a side d with q (d + 1) > b, the coefficients a / q may all be rounded down. Some may be
rounded up instead, while what that adds to a stays below q (d + 1) - b. This gives cover inequalities and
their liftings, in the form that `verifier.constraints` checks.

Once a heavy item is packed, the room that is left has stronger roundings. Each becomes valid for the whole
knapsack when the item's weight over q, rounded up, is added to both its coefficient and the side.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array

SIDES = np.arange(1, 14)  # larger ones hardly differ from the knapsack itself
STRETCHES = np.array([100, 105, 110, 117, 125, 135, 150, 180, 220])  # q (d + 1) / b, in hundredths
HEAVY = 8  # an item is heavy if fewer than this many of its weight fit
SIDES_AFTER = 5  # the largest side for the room that a heavy item leaves
NO_ITEM = -1


class Roundings(NamedTuple):
    """Row k is coefficients[k]'y <= sides[k], by divisors[k]. It is strong where `items[k]` is packed."""

    coefficients: Array
    sides: Array
    divisors: Array
    items: Array


def roundings(weights: Array, capacity: int, *, count_only: bool) -> Roundings:
    """The distinct ones that can be broken. The weights are positive, and their sum is above the capacity.

    The first limits the number of ones to that of the lightest weights that fit.
    """
    found = _rounded(weights.astype(np.int64)[None], np.array([capacity]), SIDES[: 0 if count_only else None])
    return found._replace(items=np.full(len(found.items), NO_ITEM))


def heavy_items(weights: Array, capacity: int) -> Array:
    return np.flatnonzero((HEAVY * weights > capacity) & (weights <= capacity))


def roundings_after(items: Array, weights: Array, capacity: int) -> Roundings:
    """The roundings of the room that each of the items leaves, lifted to the whole knapsack."""
    weights = weights.astype(np.int64)
    rooms = capacity - weights[items]
    others = np.where(weights <= rooms[:, None], weights, 0)  # those that do not fit are conflicts
    others[np.arange(len(items)), items] = 0
    is_tight = others.sum(axis=1) > rooms
    coefficients, sides, divisors, cases = _rounded(others[is_tight], rooms[is_tight], SIDES[:SIDES_AFTER])
    packed = items[is_tight][cases]
    coefficients[np.arange(len(packed)), packed] = lifts = -(-weights[packed] // divisors)
    return Roundings(coefficients, sides + lifts, divisors, packed)


def _rounded(weights: Array, capacities: Array, tried: Array) -> Roundings:
    """The limit on the count, and the roundings with the `tried` sides, for each row of `weights`.

    A weight of 0 stands for no item. `items` has the row that each rounding comes from.
    """
    knapsacks, size = weights.shape
    ascending, is_item = np.sort(weights, axis=1), weights > 0
    fitting = (np.cumsum(ascending, axis=1) <= capacities[:, None]).sum(axis=1)

    # The axes are the knapsack, the rule and the item.
    sides = np.tile(np.r_[0, tried.repeat(len(STRETCHES))], (knapsacks, 1))
    stretches = np.resize(np.roll(STRETCHES, 1), sides.shape[1])
    divisors = -(-(capacities[:, None] + 1) * stretches // (100 * (sides + 1)))
    sides[:, 0], divisors[:, 0] = fitting - (~is_item).sum(axis=1), ascending[np.arange(knapsacks), fitting]
    coefficients, rests = np.divmod(weights[:, None], divisors[..., None])
    order = np.argsort(-rests, axis=2, kind="stable")
    added = np.cumsum(divisors[..., None] - np.take_along_axis(rests, order, axis=2), axis=2)
    is_raised = np.empty(coefficients.shape, dtype=bool)
    spare = divisors * (sides + 1) - capacities[:, None]
    np.put_along_axis(is_raised, order, added < spare[..., None], axis=2)
    coefficients += is_raised & is_item[:, None]
    coefficients[:, 0] = is_item

    is_useful = (coefficients.sum(axis=2) > sides) & (divisors <= 2 * ascending[:, -1:])
    rows, coefficients, sides = np.nonzero(is_useful)[0], coefficients[is_useful], sides[is_useful]
    table = np.ascontiguousarray(np.column_stack([rows, sides, coefficients]))
    firsts = np.sort(np.unique(table.view(f"V{8 * (size + 2)}"), return_index=True)[1])
    return Roundings(coefficients[firsts], sides[firsts], divisors[is_useful][firsts], rows[firsts])
