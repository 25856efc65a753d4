"""Whatever the multipliers and whatever floating point proposes, a leaf's bound is true."""

from fractions import Fraction

import numpy as np
import pytest

from solver import Problem
from solver.bounds.relaxation import Multipliers
from solver.model.subproblem import Subproblem
from solver.proof import evidence
from solver.proof.verifier import dual, leaf
from tests.brute_force import least_cost, random_problem


def random_multipliers(random, size):
    positions = np.array([[0, *1 + random.permutation(size)[:3]] for _ in range(6)])
    coefficients = random.integers(-2, 3, positions.shape)
    coefficients[:, 0] += 1 - coefficients.sum(axis=1) % 2
    return Multipliers(positions, coefficients, random.random(6) / 10, random.normal(size=size + 1))


@pytest.mark.parametrize("seed", range(30))
def test_any_multipliers_give_a_true_bound(seed):
    random = np.random.default_rng(seed)
    problem = random_problem(seed, 7, [None, 3, 4][seed % 3])
    subproblem = Subproblem(problem, [2], [5])
    certified = evidence.certify(subproblem, random_multipliers(random, 5))
    assert certified.bound <= least_cost(problem, [2], [5])
    checked = leaf.Leaf(problem.weights, problem.cardinality, [2], [5]).multiplier_bound(
        [], certified.evidence
    )
    assert problem.round_up(checked) >= certified.bound


@pytest.mark.parametrize("scale", [1, 10**15, 10**40])
def test_a_tight_bound_loses_next_to_nothing(scale):
    """With t = x1 + x2 + x3, the least value -2 of t^2 - 3t is proved by the cut (t - 1)(t - 2) >= 0."""
    matrix = (np.ones((3, 3), dtype=object) - 3 * np.eye(3, dtype=object)) * scale
    shift = 50 - scale.bit_length()
    unit = int(scale * Fraction(2) ** shift)
    diagonal = [0, -3 * unit, -3 * unit, -3 * unit]
    evidence = {"shift": shift, "diagonal": diagonal, "multipliers": [unit], "cuts": [[0, 1, 2, 3]]}
    bound = leaf.Leaf(matrix, None, [], []).multiplier_bound([], evidence)
    assert least_cost(Problem(matrix)) == -2
    assert -2 * scale - Fraction(scale, 10**9) < bound <= -2 * scale


@pytest.mark.parametrize("seed", range(10))
def test_a_bad_proposal_cannot_raise_the_bound(seed, monkeypatch):
    random, honest = np.random.default_rng(seed), dual.propose

    def careless(slack, normal):
        tilt, high, low = honest(slack, normal)
        return (
            tilt + random.integers(-(2**40), 2**40, tilt.shape),
            high + random.integers(-999, 999, high.shape),
            low,
        )

    monkeypatch.setattr(dual, "propose", careless)
    problem = random_problem(seed, 6, 3)
    assert evidence.certify(Subproblem(problem), random_multipliers(random, 6)).bound <= least_cost(problem)


def test_the_int64_arithmetic_equals_that_of_python_integers():
    random = np.random.default_rng(0)
    slack = random.integers(-(2**52), 2**52, (20, 20))
    slack, normal = slack + slack.T, np.array([[-7] + [1] * 19])
    tilt, high, low = (part.astype(object) for part in dual.propose(slack, normal))
    factor = high + low * Fraction(1, 2**dual.LIMB)
    rest = slack.astype(object) - np.outer(normal, tilt) - np.outer(tilt, normal) - factor @ factor.T
    exact = rest.trace() - (abs(rest).sum() - abs(rest.diagonal()).sum())
    for product in (dual.integer_product, evidence.exact_product):
        assert exact - 2 * rest.size <= dual.least_on_face(slack, normal, product)[0] <= exact
