import numpy as np
import pytest

import solver
from solver.heuristics.invariant import invariant_start
from solver.heuristics.plain import TabuHeuristic
from solver.model.subproblem import Subproblem
from solver.symmetry.group import symmetry_group
from tests.brute_force import optimum


def _ring(size, cardinality):
    row = np.random.default_rng(size).integers(-9, 10, size)
    return solver.Problem(np.array([np.roll(row, shift) for shift in range(size)]), cardinality)


@pytest.mark.parametrize("cardinality", [None, 1, 5, 6, 11])
def test_starts_from_subgroups_are_feasible_and_reach_the_optimum(cardinality):
    problem = _ring(12, cardinality)
    elements, random = symmetry_group(problem).sample, np.random.default_rng(0)
    drawn = [
        invariant_start(problem.objective.float_matrix, cardinality, elements, random) for _ in range(200)
    ]
    starts = [np.flatnonzero(x).tolist() for x in drawn if x is not None]
    assert len(starts) > 20 and all(cardinality in (None, len(ones)) for ones in starts)
    assert min(problem.value(problem.cost(ones)) for ones in starts) == optimum(problem)


def test_a_subgroup_leads_to_an_optimum_that_random_starts_miss():
    problem = solver.load("grey:16x16:96")
    heuristic = TabuHeuristic(Subproblem(problem), np.random.default_rng([0, 0]))
    symmetric = heuristic.from_symmetry(symmetry_group(problem).sample, depth=0)
    assert problem.value(problem.cost(symmetric)) == 49_182_368
    assert problem.cost(heuristic.from_scratch()) > problem.cost(symmetric)


def test_no_subgroup_is_tried_without_symmetry_or_deep_in_the_tree():
    problem = _ring(12, 6)
    heuristic, elements = (
        TabuHeuristic(Subproblem(problem), np.random.default_rng([0, 0])),
        symmetry_group(problem).sample,
    )
    assert heuristic.from_symmetry(elements[:1], depth=0) is None
    assert heuristic.from_symmetry(elements, depth=16) is None
