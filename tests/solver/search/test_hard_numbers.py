"""Penalties, offsets, floats and ties, against enumeration and with verified certificates."""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import solver
from solver import InputError, Problem
from solver.exhaustive.enumeration import best_solution
from solver.model.penalty import penalty_qubo
from solver.model.subproblem import Subproblem
from solver.presolve.plan import collapsed, is_uneven
from solver.proof.lowered import Lowered
from solver.proof.node_proof import member, pack_node_proof, unpack_node_proof
from solver.search.context import Context
from solver.search.observer import Observer
from solver.search.options import Options
from solver.search.slices import run_slice
from tests.brute_force import least_cost, max_cut, optimum, random_problem
from tests.certificates import solved
from tests.hard_numbers import KINDS, twenty_orders


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_has_the_optimum_of_brute_force_with_enumeration_off_and_on(kind, tmp_path):
    for seed in range(4):
        problem = kind(np.random.default_rng(seed), 9 + seed % 2)
        for options in ({}, {"enumeration": False}, {"enumeration": False, "heuristic": False}):
            result = solved(problem, tmp_path, **options)
            assert (result.status, result.bound) == ("optimal", optimum(problem))


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_closes_in_a_few_nodes(kind, tmp_path):
    problem = kind(np.random.default_rng(4), 25)
    result = solved(problem, tmp_path, enumeration=False, node_limit=15)
    assert (result.status, result.bound) == (
        "optimal",
        problem.value(problem.cost(best_solution(Subproblem(problem)))),
    )


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_a_target_just_past_the_optimum_is_refuted(kind, tmp_path):
    problem = kind(np.random.default_rng(5), 9)
    target = problem.value(least_cost(problem) + 1)
    result = solved(problem, tmp_path, enumeration=False, heuristic=False, target=Fraction(target))
    assert (result.status, result.best_value) == ("target_refuted", optimum(problem))


@pytest.mark.parametrize("digits", [0, 14, 30, 70])
def test_the_compiled_enumeration_is_exact(digits):
    for size in range(1, 14):
        random = np.random.default_rng([digits, size])
        matrix = random.integers(-1, 2, (size, size)).astype(object) * 10**digits + random.integers(
            -3, 4, (size, size)
        )
        for count in {None, 1, min(2, size), size // 2, size - 1} if size < 12 else {size // 2, 3}:
            problem = Problem(matrix, count)
            assert problem.cost(best_solution(Subproblem(problem))) == least_cost(problem)


def test_26_variables_or_few_ones_take_one_node_whatever_the_numbers():
    sizes = np.random.default_rng(0).integers(10**14, 10**15, 26).astype(object)
    partition = Problem(np.outer(sizes, sizes), linear=-sizes.sum() * sizes)
    for problem in (partition, Problem(twenty_orders(np.random.default_rng(0), 150).weights, 3)):
        assert (result := solver.solve(problem, workers=1)).status == "optimal"
        assert result.nodes == 1


@pytest.mark.parametrize("seed", range(10))
def test_tightening_keeps_the_least_cost(seed):
    problem = Problem(twenty_orders(np.random.default_rng(seed), 8).weights)
    lowered = collapsed(Lowered(Subproblem(problem)))
    choices = (np.array([subset >> place & 1 for place in range(8)], dtype=bool) for subset in range(256))
    assert lowered.steps
    assert min(map(lowered.cost, choices)) == least_cost(problem)


def test_a_penalty_form_takes_the_iterations_of_the_constrained_form():
    constrained = solver.load("grey:7x7:11")
    iterations = []
    for problem in (constrained, penalty_qubo(Subproblem(constrained), Fraction(10**6))):
        context = Context(problem, Options.of())
        done = run_slice(context, [context.root], seconds=math.inf, descend=True)
        iterations.append((problem.value(done.best.cost), sum(visit.iterations for visit in done.visits)))
    assert iterations[0][0] == iterations[1][0]
    assert iterations[1][1] <= 2 * iterations[0][1]


def test_plain_numbers_are_left_as_they_are():
    dense = max_cut(
        1 - np.eye(60, dtype=int) - np.abs(random_problem(0, 60).weights) % 2 * (1 - np.eye(60, dtype=int))
    )
    assert not any(
        is_uneven(Subproblem(even)) for even in (solver.load("tai64c"), random_problem(0, 40, None), dense)
    )


def test_a_star_of_1600_has_its_group_and_its_cut():
    star = np.zeros((1600, 1600), dtype=int)
    star[0, 1:] = star[1:, 0] = 1
    context = Context(max_cut(star), Options.of())
    (visit,) = run_slice(context, [context.root]).visits
    assert (visit.group_order, context.problem.value(visit.bound)) == (math.factorial(1599), 1599)


@pytest.mark.parametrize("method", ["cuts", "paper"])
@pytest.mark.parametrize(("left", "done"), [(math.inf, (1, True)), (0.033, (1, False)), (0, (0, False))])
def test_a_large_node_stops_within_its_round_and_is_checked_if_there_is_time(method, left, done, monkeypatch):
    monkeypatch.setattr("solver.search.bounding.stopping.CHECKING_COST", 10**6)
    monkeypatch.setattr("solver.search.bounding.stopping.GRACE_SECONDS", math.inf)

    class Late(Observer):
        def interrupted(self):
            return True

        def seconds_left(self):
            return left

    context = Context(random_problem(0, 400, None), Options.of(method))
    (visit,) = run_slice(context, [context.root], observer=Late()).visits
    assert (visit.iterations, visit.bound > context.root.bound) == done


@pytest.mark.slow
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("constant", [-2000, 0, 2000])
def test_a_gap_stops_early_with_a_certificate_of_its_bound(sense, constant, tmp_path):
    problem = Problem(random_problem(3, 18).weights, 8, sense=sense, constant=constant)
    weak = {"cuts": False, "penalty": 1}
    result, whole = solved(problem, tmp_path, gap="10%", **weak), solver.solve(problem, workers=1)
    assert result.status == "gap_reached"
    assert 0 < result.gap <= 0.1
    assert problem.sign * result.bound <= problem.sign * whole.bound <= problem.sign * result.best_value


def test_a_start_is_the_first_solution_and_is_checked():
    problem = random_problem(0)
    result = solver.solve(problem, start=[2, 3, 5, 7, 11], stop=lambda: True)
    assert (result.solution, result.best_value) == (
        [2, 3, 5, 7, 11],
        problem.value(problem.cost([1, 2, 4, 6, 10])),
    )
    for options in ({"start": [1, 2]}, {"gap": 1}, {"gap": -0.1}, {"gap": 0.1, "target": 5}):
        with pytest.raises(InputError):
            solver.solve(problem, **options)


def test_kernels_find_a_cache_where_the_source_and_the_home_have_none(tmp_path):
    """A file in the place of each folder bars root too."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "a.py").write_text("from solver.compiled import kernel\nprint(kernel()(lambda x: x + 1)(1))")
    environment = {"HOME": str(tmp_path / "a.py"), "TMPDIR": str(tmp_path), "PYTHONPATH": ":".join(sys.path)}
    assert subprocess.check_output([sys.executable, tmp_path / "a.py"], env=environment) == b"2\n"
    assert list(tmp_path.glob("tai256c-kernels-*/**/*.nbi"))


def test_a_leaf_that_needs_no_steps_and_no_multipliers_still_has_its_line():
    assert unpack_node_proof(pack_node_proof({"proves": 1}, {})) == ({"proves": 1}, member(b"{}\n"))
    assert unpack_node_proof(pack_node_proof({"close": "direct"}))[1] == b""


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_is_bounded_truly_below_the_root_too(kind, tmp_path, monkeypatch):
    """With one short round for a node, the remedies have to work on subproblems, from warm starts."""
    monkeypatch.setattr("solver.bounds.admm.engine.ROUND", 2)
    monkeypatch.setattr("solver.bounds.admm.engine.MOST_ROUNDS", 1)
    for seed, branching in enumerate(("covariance", "average")):
        problem = kind(np.random.default_rng(seed), 8)
        result = solved(problem, tmp_path, enumeration=False, heuristic=False, branching=branching)
        assert (result.status, result.bound) == ("optimal", optimum(problem))
