import itertools
from fractions import Fraction

import numpy as np
import pytest

import solver
from solver import InputError, Problem
from tests.brute_force import max_cut, optimum, random_problem, torus_problem
from tests.certificates import solved

METHODS = ["cuts", "paper"]


def cycle(size):
    return np.roll(np.eye(size, dtype=int), 1, axis=1) + np.roll(np.eye(size, dtype=int), -1, axis=1)


PROBLEMS = {
    **{f"random {seed}": random_problem(seed, 14, 3 + seed) for seed in range(4)},
    **{f"torus {seed}": torus_problem(seed, 4, 4, 5 + seed) for seed in range(4)},
    "maximise": random_problem(5, sense="max"),
    "no cardinality": random_problem(6, cardinality=None),
    "torus, no cardinality": torus_problem(7, cardinality=None),
    "max-cut of an odd cycle": max_cut(cycle(11)),
    "max-cut of a complete graph": max_cut(1 - np.eye(9, dtype=int)),
    "bisection": Problem(cycle(12) + 2 * np.roll(np.eye(12, dtype=int), 2, axis=1), 6),
    "constant matrix": Problem(np.ones((14, 14), dtype=int), 6),
    "two classes": Problem(np.kron([[3, -1], [-1, 2]], np.ones((7, 7), dtype=int)), 6),
    "zero matrix": Problem(np.zeros((6, 6), dtype=int), 3),
    "nothing chosen": random_problem(1, 6, 0),
    "everything chosen": random_problem(1, 6, 6),
    "one variable": Problem([[-3]]),
    "decimals": Problem(np.random.default_rng(2).integers(-999, 999, (9, 9)) / 100, 4, constant="0.125"),
    "full-length floats": Problem(np.random.default_rng(3).normal(size=(9, 9)), 4, linear=np.arange(9) / 7),
    "tiny": Problem(np.random.default_rng(4).integers(-9, 9, (9, 9)), 4, scale="1e-200"),
    "entries of very different sizes": Problem(
        [[(i * 7 + j * 3) % 5 * 10 ** (30 * ((i + j) % 2)) - 2 for i in range(7)] for j in range(7)], 3
    ),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_optimum_is_that_of_brute_force(name, method, tmp_path):
    problem = PROBLEMS[name]
    result = solved(problem, tmp_path, method, enumeration=False)
    assert (result.status, result.bound, result.best_value, result.gap) == (
        "optimal",
        *[optimum(problem)] * 2,
        0,
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name", ["random 1", "torus 0", "torus 3", "maximise", "max-cut of an odd cycle", "decimals"]
)
def test_targets_around_the_optimum_need_no_heuristic(name, method, tmp_path):
    problem = PROBLEMS[name]
    best, hair = optimum(problem), problem.sign * Fraction(1, 1000)
    for target in (best - hair, best):
        result = solved(problem, tmp_path, method, target=target, heuristic=False, enumeration=False)
        assert (result.status, result.bound) == ("target_proved", best)
    result = solved(problem, tmp_path, method, target=best + hair, heuristic=False, enumeration=False)
    assert (result.status, result.best_value) == ("target_refuted", best)
    assert problem.sign * result.bound <= problem.sign * best


@pytest.mark.parametrize(
    "options",
    [
        {"cuts": False},
        {"symmetry": False},
        {"isomorphism": False},
        {"branching": "average"},
        {"order": "breadth"},
        {"order": "best"},
        {"heuristic": False},
        {"penalty": 3},
        {"engine": "newton"},
        {"method": "paper", "enumeration": True},
        {"method": "paper", "isomorphism": True},
        {"method": "paper", "engine": "admm"},
        {"method": "paper", "penalty": 50},
    ],
    ids=str,
)
def test_each_option_can_be_set_alone(options, tmp_path):
    problem = torus_problem(11, 3, 5, 6)
    assert solved(problem, tmp_path, **{"enumeration": False} | options).bound == optimum(problem)


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_search_has_a_true_bound_that_only_rises(method, tmp_path):
    problem = random_problem(3, 18, 8)
    options = {"heuristic": False, "cuts": False, "penalty": 1}
    results = [solved(problem, tmp_path, method, node_limit=limit, **options) for limit in (1, 2, 5)]
    assert [(result.status, result.nodes) for result in results] == [
        ("stopped", 1),
        ("stopped", 2),
        ("stopped", 5),
    ]
    assert all(a.bound <= b.bound <= optimum(problem) for a, b in itertools.pairwise(results))


def test_a_search_stopped_before_its_first_node_has_a_bound_too(tmp_path):
    problem = random_problem(0)
    result = solved(problem, tmp_path, stop=lambda: True)
    assert (result.status, result.nodes, result.best_value) == ("stopped", 0, None)
    assert result.bound < optimum(problem)


@pytest.mark.slow
def test_a_checkpoint_resumes_on_other_workers_with_isomorphism_on(tmp_path, monkeypatch):
    monkeypatch.setattr("solver.local.pool.WORTH_STARTING", 0)
    problem = torus_problem(2, 4, 4, 7)
    options = {"cuts": False, "penalty": 1, "checkpoint": tmp_path / "state"}
    first = solved(problem, tmp_path, node_limit=4, **options)
    last = solved(problem, tmp_path, workers=2, **options)
    assert (first.status, last.status, last.bound) == ("stopped", "optimal", optimum(problem))
    assert last.nodes > 4
    assert solved(problem, tmp_path, **options).nodes == last.nodes


@pytest.mark.slow
def test_stopping_within_a_node_does_not_grow_the_tree(tmp_path):
    problem, options = random_problem(3, 18, 8), {"cuts": False, "penalty": 1, "workers": 1}
    solver.solve(problem, node_limit=1, checkpoint=tmp_path / "state", **options)
    asked = itertools.count()  # first before the slice, and then from within its node
    stopped = solver.solve(problem, stop=lambda: next(asked) > 0, checkpoint=tmp_path / "state", **options)
    assert (stopped.status, stopped.nodes) == ("stopped", 1)
    assert solved(problem, tmp_path, checkpoint=tmp_path / "state", **options).bound == optimum(problem)


def test_a_checkpoint_of_something_else_is_refused_and_kept(tmp_path):
    file, problem = tmp_path / "state", random_problem(0)
    solver.solve(problem, checkpoint=file)
    with pytest.raises(InputError, match="another problem"):
        solver.solve(random_problem(1), checkpoint=file)
    with pytest.raises(InputError, match="made with method cuts, not paper"):
        solver.solve(problem, "paper", checkpoint=file)
    file.write_text("my notes, which are not a checkpoint")
    with pytest.raises(InputError, match="cannot be used"):
        solver.solve(problem, checkpoint=file)
    assert file.read_text() == "my notes, which are not a checkpoint"


def test_a_certificate_that_cannot_be_written_is_refused_before_the_search(tmp_path):
    seen = []
    with pytest.raises(InputError, match="cannot be written"):
        solver.solve(random_problem(0), certificate=tmp_path / "missing" / "a.cert", progress=seen.append)
    assert seen == []


def test_a_child_that_its_parents_relaxation_ruled_out_still_gets_a_good_bound():
    """In the densest subgraph of a cube, a right child loses a whole orbit of likely variables at once."""
    edges = np.array([[i < j and (i ^ j).bit_count() == 1 for j in range(64)] for i in range(64)], dtype=int)
    for seed in (0, 2):
        result = solver.solve(solver.Problem(edges, 20, sense="max"), workers=1, seed=seed, node_limit=45)
        assert (result.status, result.bound) == ("optimal", 40)
