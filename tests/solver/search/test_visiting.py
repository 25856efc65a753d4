"""Every bound that a visit records is true, also when the engine fails or lies."""

import math

import numpy as np
import pytest

import solver
from solver.bounds.admm.engine import Admm
from solver.bounds.relaxation import Bracket
from solver.model.subproblem import Subproblem
from solver.search.bounding.guide import NodeGuide
from solver.search.bounding.stopping import StoppingRule
from solver.search.context import Context
from solver.search.incumbent import Incumbent
from solver.search.observer import Observer
from solver.search.options import Options
from solver.search.reasons import reason
from solver.search.slices import run_slice
from tests.brute_force import least_cost, max_cut, random_problem, torus_problem

WEAK = {"cuts": False, "penalty": 2}


def whole_tree(problem, **options):
    context = Context(problem, Options.of(enumeration=False, **options))
    done = run_slice(context, [context.root], seconds=math.inf, descend=True)
    assert done.open == []
    return context, done


@pytest.mark.parametrize("options", [{}, WEAK, {"method": "paper"}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_each_nodes_bound_is_below_its_own_optimum(seed, options):
    problem = torus_problem(seed, 3, 4, 5)
    context, done = whole_tree(problem, **options)
    for visit in done.visits:
        true = least_cost(problem, visit.node.ones, visit.node.zeros + visit.forced)
        if visit.decision == "infeasible":
            assert true is None
        elif visit.bound is not None and true is not None:
            assert visit.node.bound <= visit.bound <= true
        assert reason(context, visit).lower().startswith(visit.decision)


def test_symmetry_and_isomorphism_each_shrink_the_tree_and_keep_the_optimum():
    problem = torus_problem(2, 4, 4, 7)
    steps = [{"symmetry": False}, {"isomorphism": False}, {}]
    runs = [whole_tree(problem, **WEAK, **options, branching="average")[1] for options in steps]
    assert len(runs[0].visits) > len(runs[1].visits) > len(runs[2].visits)
    assert {run.best.cost for run in runs} == {least_cost(problem)}
    assert any(visit.forced for visit in runs[2].visits)


@pytest.mark.parametrize("method", ["cuts", "paper"])
def test_the_flip_of_a_max_cut_is_not_searched_again(method):
    _, done = whole_tree(max_cut(np.abs(random_problem(1, 9).weights)), method=method, cuts=False)
    assert [(v.node.path, v.decision, v.twin) for v in done.visits if v.node.path.startswith("R")] == [
        ("R", "isomorphic", "L")
    ]


def failing(self, goal):
    raise np.linalg.LinAlgError("no convergence")


def not_a_number(self, goal):
    yield Bracket(math.nan, math.nan)


def boasting(self, goal, honest=Admm.brackets):
    yield Bracket(next(honest(self, goal)).lower + 1e12, math.inf)


@pytest.mark.parametrize("engine", [failing, not_a_number, boasting])
def test_a_faulty_engine_costs_nodes_and_never_the_answer(engine, monkeypatch):
    monkeypatch.setattr(Admm, "brackets", engine)
    problem = random_problem(4, 8, 4)
    context, done = whole_tree(problem, heuristic=False)
    assert done.best.cost == least_cost(problem)
    assert done.visits[0].decision == "branched"
    assert done.visits[0].bound <= least_cost(problem)
    if engine is not boasting:
        assert "engine failed" in reason(context, done.visits[0])


def test_a_damaged_warm_start_is_retried_from_cold():
    context = Context(random_problem(0, 14, 6), Options.of(**WEAK))
    root = run_slice(context, [context.root], node_limit=1)
    for damaged in (b"not a warm start", root.warm[""][:-40]):
        (visit,) = run_slice(context, root.open, root.best, {"": damaged}, node_limit=1).visits
        assert (visit.failure, bool(visit.brackets)) == ("", True)


def test_an_observer_hears_each_decision_before_the_next_node_is_bounded():
    heard = []

    class Listener(Observer):
        def bracket(self, node, step, bracket, cutoff):
            heard.append(node.path)

        def visited(self, visit):
            heard.append(visit)

    context = Context(random_problem(0, 14, 6), Options.of(**WEAK))
    done = run_slice(context, [context.root], node_limit=4, descend=True, observer=Listener())
    assert heard == [item for v in done.visits for item in [v.node.path] * len(v.brackets) + [v]]


def test_an_interrupted_node_is_branched_on_the_bound_it_has():
    class Impatient(Observer):
        def interrupted(self):
            return True

    problem = random_problem(0, 16, 8)
    context = Context(problem, Options.of(enumeration=False))
    done = run_slice(context, [context.root], observer=Impatient())
    assert [(visit.decision, len(visit.brackets)) for visit in done.visits] == [("branched", 1)]
    assert all(node.bound <= least_cost(problem) for node in done.open)


@pytest.mark.parametrize(
    ("ones", "parted"), [([], True), ([0], True), ([0, 2, 4, 16], False), ([0, 1], False)]
)
def test_a_node_with_two_images_of_the_best_solution_is_branched_on(ones, parted):
    problem = solver.load("grey:8x8:8")
    lattice = (0, 2, 4, 6, 16, 18, 20, 22)
    incumbent = Incumbent(Context(problem, Options.of()), None)
    incumbent.offer(lattice)
    engine = Admm(Subproblem(problem, ones))
    rule = StoppingRule(engine.subproblem, Observer())

    def branches(excluded):
        several = NodeGuide(engine.subproblem, incumbent, excluded, None).holds_several_optima
        return rule.should_branch(Bracket(0, 2), 1, engine.progress(), several)

    assert branches(None) == parted
    assert not branches(np.array([[0, 2, -1]]))
