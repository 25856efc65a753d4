"""Each way to close a leaf that format 2 adds: false uses of it are refused, and true ones prove no more."""

import copy
import random

import numpy as np
import pytest

from solver import Problem
from solver.proof.verifier.enumeration import enumerated
from solver.proof.verifier.leaf import Leaf
from tests import hard_numbers
from tests.brute_force import least_cost, random_problem
from tests.certificates import records_of, refusal, scrambled, verdict


@pytest.fixture
def proof_of(tmp_path):
    """The records of a proof in one leaf, and that leaf's evidence."""

    def make(kind, seed=1):
        records = records_of(kind(np.random.default_rng(seed), 16), tmp_path, enumeration=False)
        assert (verdict(records).valid, records[-2]["node"]) == (True, "")
        return records, records[-1]

    return make


def step_with(key, evidence):
    return next(step for step in evidence["steps"] if key in step)


def test_an_enumeration_that_claims_too_much_or_is_too_long(tmp_path):
    records = records_of(random_problem(0), tmp_path)
    assert records[-1] == {"node": "", "close": "enumeration"}
    records[0]["bound"] += 1
    assert "does not reach the claimed" in refusal(records)
    rows = [{"row": [1] * 27}] * 27
    header = records[0] | {"size": 27, "cardinality": None, "solution": None, "bound": 0}
    assert refusal([header, *rows, records[-1]]) == "node root: it has too many solutions to enumerate"


@pytest.mark.parametrize("seed", range(4))
def test_the_verifiers_enumeration_is_exact_in_every_digit_and_across_batches(seed, monkeypatch):
    monkeypatch.setattr("solver.proof.verifier.enumeration.BATCH", 200)
    matrix = hard_numbers.near_ties(np.random.default_rng(seed), 9).weights.astype(object)
    for count in (None, *range(10)):
        problem = Problem(matrix * 10 ** (25 * seed) + np.eye(9, dtype=int)[::-1], count)
        assert enumerated(problem.weights, count) == least_cost(problem)


def test_a_tie_is_priced_and_needed(proof_of):
    records, evidence = proof_of(hard_numbers.floats)
    raised = [records[0] | {"bound": records[0]["bound"] + 1}, *records[1:]]
    assert "does not reach the claimed" in refusal(raised)
    evidence["ties"][0][1] *= -1
    assert "does not reach the claimed" in refusal(records)
    evidence["ties"], evidence["tie_multipliers"] = [], []
    assert "does not reach the claimed" in refusal(records)


@pytest.mark.parametrize("tie", [[2, 1, 2], [-1, 1], [1, 3, 3], [1, 3, -3], [1, 0], [1, 17], []])
def test_a_tie_whose_inequality_could_fail_elsewhere(proof_of, tie):
    records, evidence = proof_of(hard_numbers.floats)
    evidence["ties"][0] = tie
    assert "a tie needs" in refusal(records)


def test_negative_multipliers_of_ties_products_and_penalties(proof_of):
    records, evidence = proof_of(hard_numbers.floats)
    evidence["tie_multipliers"][0] = -1
    assert "a multiplier is negative" in refusal(records)
    records, evidence = proof_of(hard_numbers.twenty_orders, 2)
    step_with("products", evidence)["products"][0][0] *= -1
    assert "a multiplier from 0" in refusal(records)
    records, evidence = proof_of(hard_numbers.one_hot)
    step_with("unit", evidence)["multiplier"] *= -1
    assert "a multiplier from 0" in refusal(records)


def test_a_penalty_whose_least_value_is_too_high_or_has_no_evidence(proof_of):
    records, evidence = proof_of(hard_numbers.one_hot)
    step = step_with("unit", evidence)
    step["least"] += 1
    assert "least value is not proved" in refusal(records)
    step["least"] -= 1
    step["evidence"] = {}
    assert "least value is not proved" in refusal(records)
    for _ in range(6):
        step["evidence"] = {"steps": [dict(step)]}
    assert "nested too deeply" in refusal(records)


def test_a_tilt_without_a_count(proof_of):
    records, _ = proof_of(hard_numbers.offset)
    records[0] |= {"cardinality": None, "solution": None}
    assert "a tilt needs a count" in refusal(records)


def test_a_case_does_not_speak_for_other_counts(tmp_path, proof_of):
    """The best pair costs 10, and is proved to. One variable costs less."""
    matrix = np.array([[-5, 10, 10], [10, -5, 10], [10, 10, -5]])
    case = {"count": 2, "steps": [{"tilt": [5, 10, 10, 10]}]}
    assert Leaf(matrix, 2, [], []).multiplier_bound([], case) == 10
    assert Leaf(matrix, None, [], []).multiplier_bound([], {"cases": [case]}) == -5
    records, _ = proof_of(hard_numbers.count_penalty)
    records[0] |= {"cardinality": 3, "solution": None}
    assert "only a QUBO can have cases" in refusal(records)


@pytest.mark.parametrize("seed", range(40))
def test_any_steps_and_ties_give_a_true_bound(seed):
    chance, size = random.Random(seed), 5
    problem = random_problem(seed, size + 2, [None, 3][seed % 2])

    def numbers(count, most=30):
        return [chance.randint(-most, most) for _ in range(count)]

    def literal():
        return chance.choice([-1, 1]) * chance.randint(1, size)

    def evidence():
        products = [[chance.randint(0, 9), literal(), literal()] for _ in range(3)]
        tie = [
            chance.randint(0, 1),
            *(chance.choice([-1, 1]) * i for i in chance.sample(range(1, size + 1), 3)),
        ]
        dual = {"shift": 20, "diagonal": numbers(size + 1, 2**24), "cuts": [], "multipliers": []}
        dual |= {"ties": [tie], "tie_multipliers": [chance.randint(0, 2**22)]}
        return {"steps": [{"products": products}, {"tilt": numbers(size + 1, 4)}]} | chance.choice([dual, {}])

    given = (
        evidence() if problem.cardinality else {"cases": [evidence() | {"count": k} for k in (seed % 5, 3)]}
    )
    assert Leaf(problem.weights, problem.cardinality, [5], [6]).multiplier_bound([], given) <= least_cost(
        problem, [5], [6]
    )


@pytest.mark.parametrize("kind", ["float_cut", "offset", "one_hot", "count_penalty", "few_huge_entries"])
def test_no_change_to_the_evidence_crashes_the_verifier_or_proves_too_much(kind, proof_of):
    records, _ = proof_of(getattr(hard_numbers, kind))
    records[0]["bound"] += 1
    chance = random.Random(0)
    for _ in range(60):
        assert refusal([*records[:-1], scrambled(copy.deepcopy(records[-1]), chance)])


def test_numbers_too_long_to_print_and_ties_too_wide_to_price_are_refused(tmp_path):
    header, long = records_of(Problem([[1]]), tmp_path)[0] | {"bound": 1, "solution": None}, 9 * 10**4299
    leaf = {"node": "", "close": "multipliers"}
    assert "-1.800000e+4300" in refusal(
        [header, {"row": [1]}, leaf, {"steps": [{"products": [[long, 1, 1]] * 2}]}]
    )
    assert "not the stated" in refusal([header | {"size": 2, "solution": [1, 2]}, *[{"row": [long] * 2}] * 2])
    tied = {
        "shift": 0,
        "diagonal": [0] * 18,
        "cuts": [],
        "multipliers": [],
        "ties": [[0]],
        "tie_multipliers": [0],
    }
    assert "too many solutions" in refusal([header | {"size": 17}, *[{"row": [1] * 17}] * 17, leaf, tied])
