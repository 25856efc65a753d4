"""A list that leaves out a class, misprices one, or cites a wrong image is refused, by Lean too."""

import copy

import numpy as np
import pytest

from solver import Problem
from solver.proof.formal.toolchain import find_lake
from tests import lean
from tests.brute_force import max_cut, random_problem, torus_problem
from tests.certificates import packed, records_of, verdict
from tests.solver.proof.test_false_constraints import certificate, row

RING = max_cut(np.roll(np.eye(13, dtype=int), 1, 0) + np.roll(np.eye(13, dtype=int), -1, 0))


@pytest.fixture(
    scope="module",
    params=[
        (torus_problem(0, 3, 4, 5), {}),
        (RING, {}),
        (random_problem(0, 16, 6).restricted(ones=[1], zeros=[2]), {"enumeration": False}),
    ],
    ids=["enumeration", "elimination", "ties and single solutions"],
)
def true_proof(request, tmp_path_factory):
    problem, options = request.param
    records = records_of(problem, tmp_path_factory.mktemp("proof"), best=3, **options)
    assert verdict(records).classes == 3
    return records


@pytest.fixture
def proof(true_proof):
    return copy.deepcopy(true_proof)


def refusal(records):
    """The verifier's reason. Lean must refuse it too, if the verifier's reading lets it get that far."""
    found = verdict(records)
    assert not found.valid
    if find_lake() and found.reason.startswith("node"):
        assert not lean.verdict(packed(records)).valid
    return found.reason


def citing(proof):
    return [record for record in proof if record.get("images")]


def test_a_class_that_is_left_out(proof):
    proof.remove(next(record for record in proof if "listed" in record))
    proof[0]["classes"] -= 1
    for record in citing(proof):
        pairs = zip(record["images"][::2], record["images"][1::2], strict=True)
        record["images"] = [part for k, by in pairs if abs(k) > 1 for part in (k - (1 if k > 0 else -1), by)]
    assert "does not reach the claimed" in refusal(proof)


def test_a_list_that_claims_to_reach_further(proof):
    proof[0]["bound"] += 1
    assert "does not reach the claimed" in refusal(proof)


def test_a_wrong_value(proof):
    next(record for record in proof if "listed" in record)["cost"] -= 2
    assert "listed solution 1 costs" in refusal(proof)


def test_a_wrong_or_missing_image(proof):
    for record in citing(proof):
        record["images"][::2] = [3] * (len(record["images"]) // 2)
    assert "does not reach the claimed" in refusal(proof)
    citing(proof)[0]["images"][0] = 4
    assert verdict(proof).reason.endswith("there is no listed solution 4")


def listing(matrix, rows, listed, bound, *tree):
    head = certificate(matrix, rows, bound, version=4, classes=len(listed))
    return [*head, *({"listed": ones, "cost": cost} for ones, cost in listed), *tree]


def test_an_image_must_come_from_a_symmetry():
    """Both single variables are below the bound. They are in one class only if they cost the same."""
    tree = [
        {"permutation": [1, 2]},
        {"permutation": [2, 1]},
        {"node": "", "close": "enumeration", "images": [1, 1, 1, 2]},
    ]
    assert verdict(listing([[-1, 2], [2, -1]], [], [([1], -1)], 0, *tree)).valid
    assert "no symmetry of the matrix" in refusal(listing([[-1, 2], [2, -3]], [], [([1], -1)], 0, *tree))
    flipped = [tree[0], tree[2] | {"images": [1, 1, -1, 1]}]
    assert verdict(listing([[-1, 1], [1, -1]], [], [([1], -1)], 0, *flipped)).valid
    assert "flipping" in refusal(listing([[-1, 2], [2, -3]], [], [([1], -1)], 0, *flipped))


def test_a_listed_solution_must_meet_the_constraints_and_a_list_is_no_proof_of_infeasibility():
    leaf = [{"permutation": [1]}, {"node": "", "close": "enumeration", "images": [1, 1]}]
    rows = [row({1: 1}, "<=", 0)]
    assert "listed solution 1 breaks constraint 1" in refusal(listing([[1]], rows, [([1], 1)], 5, *leaf))
    found = verdict(listing([[1]], rows, [([], 0)], 5, *leaf), Problem([[1]], zeros=[1]))
    assert (found.valid, found.infeasible, found.bound, found.complete_to) == (True, False, 0, None)
