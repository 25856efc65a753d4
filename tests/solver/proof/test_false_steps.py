"""Enumeration, ties, steps and cases: false uses of it are refused, and true ones prove no more."""

import copy
import random
from fractions import Fraction
from itertools import combinations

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


def planted(seed):
    """A problem that is the sum of some steps and a tie, and those as evidence. They prove just its optimum.

    The products are 0 at the solution {1, 2, 3} and the tilt at every one. For an odd seed that solution
    agrees with the tie, so that its price counts. For an even one, every solution misses the tie somewhere.
    """
    chance, size, count = random.Random(seed), 6, 3
    unit = np.eye(size + 1, dtype=int).astype(object)  # linear forms in (1, y)
    literals = {i: unit[i] for i in range(1, size + 1)} | {-i: unit[0] - unit[i] for i in range(1, size + 1)}
    zero_there = [-1, -2, -3, 4, 5, 6]
    products = [
        [chance.randint(1, 9), chance.choice(zero_there), chance.choice([*literals])] for _ in range(4)
    ]
    tilt, tie, weight = (
        [chance.randint(-9, 9) for _ in unit],
        [1, 1, 2, 3, -4 if seed % 2 else 4],
        chance.randint(1, 5),
    )
    agreement = unit[0] + sum(2 * literals[term] - unit[0] for term in tie[1:])

    def matrix_of(form):
        return form[1:, 1:] + np.diag(form[0, 1:] + form[1:, 0])

    squared = matrix_of(-2 * weight * np.outer(agreement, agreement))
    steps = sum(2 * multiplier * np.outer(literals[a], literals[b]) for multiplier, a, b in products)
    steps = matrix_of(steps + 2 * np.outer(unit[1:].sum(axis=0) - count * unit[0], tilt))
    spins, signs = unit[0] + unit[1:], np.r_[1, np.sign(tie[1:]), 0, 0]
    diagonal = (spins.T @ squared @ spins + 8 * weight * np.outer(signs, signs)).diagonal()
    evidence = {
        "steps": [
            {"products": [[2 * multiplier, a, b] for multiplier, a, b in products]},
            {"tilt": [2 * g for g in tilt]},
        ],
        "shift": 30,
        "diagonal": (diagonal << 30).tolist(),
        "cuts": [],
        "multipliers": [],
        "ties": [tie],
        "tie_multipliers": [8 * weight << 30],
    }
    return (steps + steps.T) // 2 + squared, count, evidence


@pytest.mark.parametrize("seed", range(40))
def test_steps_and_ties_prove_the_optimum_and_no_more(seed):
    matrix, count, evidence = planted(seed)
    least = min(matrix[np.ix_(ones, ones)].sum() for ones in combinations(range(len(matrix)), count))
    assert least - Fraction(1, 100) < Leaf(matrix, count, [], []).multiplier_bound([], evidence) <= least


@pytest.mark.parametrize("seed", range(20))
def test_a_case_with_a_tilt_is_exact_at_every_count(seed):
    """The cost is (sum y - aim) g(y) alone, so sorting g gives each count's least cost."""
    chance, size = np.random.default_rng(seed), 6
    aim, (first, *rest) = int(chance.integers(size + 1)), (2 * chance.integers(-9, 10, size + 1)).tolist()
    matrix = np.add.outer(rest, rest) // 2 + np.diag(first - aim * np.array(rest))
    least = [Leaf(matrix, count, [], []).enumerated_bound() for count in range(size + 1)]
    case = {"count": aim, "steps": [{"tilt": [first, *rest]}]}
    assert Leaf(matrix, None, [], []).bound_by_count([], case) == least


@pytest.mark.parametrize("kind", ["float_cut", "offset", "one_hot", "count_penalty", "few_huge_entries"])
@pytest.mark.slow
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
