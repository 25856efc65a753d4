"""What a child takes over from its parent's products must pass the exact check."""

import numpy as np
import pytest

import solver
from solver.bounds.admm.engine import Admm
from solver.bounds.relaxation import Products
from solver.model.subproblem import Subproblem
from solver.proof.evidence import certify
from tests.brute_force import least_cost, random_problem
from tests.constrained import by_enumeration


def after_rounds(engine, count):
    return [bracket for bracket, _ in zip(engine.brackets(np.inf), range(count), strict=False)][-1]


def test_an_exclusion_whose_literal_has_been_fixed_passes_the_check(monkeypatch):
    weights, excluded = random_problem(0, 8, 4).weights.copy(), np.array([[1, 2]], dtype=np.int16)
    weights[1, 2] = weights[2, 1] = -1000  # only the exclusion keeps this pair from being chosen
    problem = solver.Problem(weights, 4)
    parent, node = Admm(Subproblem(problem), excluded=excluded), Subproblem(problem, [0])
    parent.pool.in_use = Products(sources=np.array([0]), literals=np.array([1]), weights=np.array([300.0]))
    child = Admm(node, excluded=excluded, warm=parent.warm_start())
    monkeypatch.setattr(child, "_separate", lambda: None)  # a new product would take over its weight
    lower = after_rounds(child, 1).lower
    assert 0 in child.best.products.literals
    proved = certify(node, child.multipliers(), excluded).bound
    assert lower - 0.01 <= proved <= min(least_cost(problem, [0], [other]) for other in (1, 2))


@pytest.mark.parametrize("seed", range(4))
def test_a_child_keeps_its_parents_roundings_and_they_still_follow(seed):
    random, size = np.random.default_rng(seed), 14
    matrix = -np.triu(random.integers(0, 20, (size, size)))
    weights = random.integers(20, 60, size) * np.where(np.arange(size) < 2, -1, 1)
    rows = [(dict(enumerate(weights.tolist(), 1)), "<=", 60)]
    problem = solver.Problem(matrix + matrix.T, constraints=rows)
    parent = Admm(Subproblem(problem))
    after_rounds(parent, 4)
    assert parent.pool.saved().inequalities.literals.any()
    for value in (0, 1):
        node = Subproblem(problem, *([[5], []] if value else [[], [5]]))
        child = Admm(node, warm=parent.warm_start())
        assert child.pool.inequalities.literals[child.pool.in_use.sources].any()
        lower = after_rounds(child, 1).lower
        proved = certify(node, child.multipliers()).bound
        assert lower - 0.01 <= proved
        assert problem.value(proved) <= by_enumeration(matrix + matrix.T, [*rows, ({6: 1}, "=", value)])
