"""Certificates that misuse a quadratic constraint.

Each claims more than is true, so one step must be false.
"""

import random
from copy import deepcopy
from itertools import combinations, product

import numpy as np
import pytest

from solver import Problem
from tests.certificates import records_of, refusal, scrambled, verdict

SIZE = 8
PAIRS = list(combinations(range(1, SIZE + 1), 2))


def rows(records):
    return [record for record in records if "relation" in record]


def least(records):
    """The optimum of a certificate's problem, by enumeration."""
    weights = np.array([record["row"] for record in records if "row" in record])
    x = np.array(list(product((0, 1), repeat=len(weights))))
    for row in rows(records):
        left = x[:, [i - 1 for i in row["variables"]]] @ np.array(row["coefficients"], dtype=int)
        for i, j, value in np.reshape(row.get("products", []), (-1, 3)).tolist():
            left += value * x[:, i - 1] * x[:, j - 1]
        x = x[left == row["side"] if row["relation"] == "=" else left <= row["side"]]
    return ((x @ weights) * x).sum(axis=1).min()


def false_reason(records):
    records[0] |= {"solution": None, "version": 5}
    assert least(records) < records[0]["bound"]
    return refusal(records)


@pytest.fixture
def capped(tmp_path):
    """The most ones with at most three pairs of them. One leaf proves it, by the constraint's multiplier."""
    problem = Problem(-np.eye(SIZE, dtype=int), constraints=[(dict.fromkeys(PAIRS, 1), "<=", 3)])
    records = records_of(problem, tmp_path, enumeration=False, symmetry=False)
    assert verdict(records).bound == -3 and records[-1]["quadratics"] == [1]
    return records


def turned_round(records):
    (row,) = rows(records)
    row["side"], row["products"][2::3] = -row["side"], [-value for value in row["products"][2::3]]


def test_a_multiplier_cannot_turn_the_constraint_round(capped):
    turned_round(capped)
    capped[-1]["quadratic_multipliers"][0] *= -1
    assert "a multiplier is negative" in false_reason(capped)


def test_a_denominator_cannot_turn_the_objective_round(capped):
    for record in capped[1 : 1 + SIZE]:
        record["row"] = [-entry for entry in record["row"]]
    capped[0]["bound"], capped[-1]["denominator"] = 3, -capped[-1]["denominator"]
    assert "its denominator must be positive" in false_reason(capped)


def test_a_looser_side_leaves_the_bound_short(capped):
    rows(capped)[0]["side"] = 6
    assert "does not reach" in false_reason(capped)


def test_a_product_that_the_problem_lacks_proves_nothing(capped):
    del rows(capped)[0]["products"][:9]
    assert "does not reach" in false_reason(capped)


def test_a_quadratic_constraint_is_no_equality_of_the_face(capped):
    capped[-1]["equalities"] = [1]
    assert "constraint 1 is no equality" in refusal(capped)


def test_a_solution_must_meet_the_products(capped):
    capped[0] |= {"solution": [1, 2, 3, 4], "solution_cost": -4}
    assert "the solution breaks constraint 1" in refusal(capped)


@pytest.mark.parametrize(
    ("terms", "side", "options", "cause"),
    [
        ({1: 5, 2: 1, 3: 1}, 4, {}, "does not force"),
        (dict.fromkeys(range(1, SIZE + 1), 1), 1, {"enumeration": False}, "does not follow"),
        ({1: 2, 2: 2, 3: 2, 4: 1}, 4, {}, "does not reach"),
    ],
)
def test_what_follows_from_the_linear_part_alone_is_refused(tmp_path, terms, side, options, cause):
    problem = Problem(np.diag([-9, -8, -7, -6, -5, -4, -3, -2]), constraints=[(terms, "<=", side)])
    records = records_of(problem, tmp_path, **options)
    rows(records)[0]["products"] = [1, 2, -20]
    assert cause in false_reason(records)


def test_a_permutation_must_keep_the_products(capped):
    swap = {"permutation": [3, 2, 1, *range(4, SIZE + 1)]}
    capped.insert(-2, swap)
    assert verdict(capped).valid
    rows(capped)[0]["products"][2] = -3
    assert "permutation 1 is no symmetry of the constraints" in false_reason(capped)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"relation": "="}, "relation must be <="),
        ({"products": [2, 1, 1]}, "i < j"),
        ({"products": [1, 1, 1]}, "i < j"),
        ({"products": [1, 9, 1]}, "i < j"),
        ({"products": [1, 2, 1, 1, 2, 1]}, "must ascend"),
        ({"products": [1, 2]}, "two variables and a coefficient"),
    ],
)
def test_malformed_products_are_refused(capped, change, cause):
    rows(capped)[0].update(change)
    assert cause in refusal(capped)


def test_an_older_version_cannot_have_products(capped):
    """Its verifier would read the linear part alone."""
    capped[0]["version"] = 4
    assert "need version 5" in refusal(capped)


def test_the_instance_must_have_the_same_products(capped):
    other = Problem(-np.eye(SIZE, dtype=int), constraints={"risk": (dict.fromkeys(PAIRS[1:], 1), "<=", 3)})
    assert "only the instance has constraint 'risk' (x1·x3 + " in verdict(capped, other).reason


@pytest.mark.slow
def test_no_change_to_the_tree_proves_more(tmp_path):
    chance, numbers = random.Random(0), np.random.default_rng(1)
    terms = dict(zip(PAIRS, numbers.integers(-5, 9, len(PAIRS)).tolist(), strict=True)) | {1: 4, 5: -3}
    problem = Problem(numbers.integers(-9, 4, (SIZE, SIZE)), constraints=[(terms, "<=", 6)])
    records = records_of(problem, tmp_path, cuts=False, enumeration=False)
    records[0]["bound"] += problem.step
    assert "does not reach" in false_reason(records)
    for _ in range(100):
        changed, at = deepcopy(records), chance.randrange(SIZE + 2, len(records))
        changed[at] = scrambled(changed[at], chance)
        refusal(changed)
