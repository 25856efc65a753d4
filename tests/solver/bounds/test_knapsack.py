from itertools import product

import numpy as np

from solver.bounds.knapsack import heavy_items, roundings, roundings_after
from solver.proof.verifier.constraints import Constraint, restrict_constraint

POINTS = np.array(list(product((0, 1), repeat=8)))


def test_each_rounding_holds_at_every_solution_and_passes_the_verifier():
    random = np.random.default_rng(0)
    for largest in (3, 20, 300, 10**12) * 8:
        weights = random.integers(1, largest + 1, 8)
        capacity = int(random.integers(weights.max(), weights.sum()))
        cited = restrict_constraint(
            Constraint(tuple(range(8)), tuple(weights.tolist()), False, capacity), (), range(8)
        )
        lifted = roundings_after(heavy_items(weights, capacity), weights, capacity)
        for found in (roundings(weights, capacity, count_only=False), lifted):
            assert (POINTS[POINTS @ weights <= capacity] @ found.coefficients.T <= found.sides).all()
            for row, side, divisor in zip(*(column.tolist() for column in found[:3]), strict=True):
                assert cited.implies(dict(enumerate(row)), side, 1, divisor)


def test_they_include_the_limit_on_the_count_and_a_lifted_cover():
    found = roundings(np.array([2, 6, 6, 6, 11]), 14, count_only=False)
    rows = list(zip(found.coefficients.tolist(), found.sides.tolist(), strict=True))
    assert rows[0] == ([1, 1, 1, 1, 1], 3)
    assert ([0, 1, 1, 1, 2], 2) in rows


def test_the_room_that_a_heavy_item_leaves_has_its_own_limit_on_the_count():
    found = roundings_after(np.array([4]), np.array([3, 3, 4, 4, 9, 8]), 14)
    lift = found.coefficients[0, 4]
    assert (found.coefficients[0].tolist(), found.sides[0] - lift) == ([1, 1, 1, 1, lift, 0], 1)
    assert set(found.items) == {4}
