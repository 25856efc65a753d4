"""Both engines against an independent conic solver, and against the published root bounds."""

import itertools
import math

import numpy as np
import pytest
import scs
from scipy import sparse

import solver
from solver.bounds.admm.engine import Admm
from solver.bounds.newton.engine import NewtonBracketing
from solver.bounds.symmetric_root import block, symmetric_root
from solver.model.subproblem import Subproblem
from solver.proof.evidence import certify
from solver.search.bounding.stopping import is_exhausted
from tests.brute_force import least_cost, random_problem, torus_problem

NO_SETS = np.zeros((0, 1), dtype=np.int16)
ENGINES = {"newton": NewtonBracketing, "admm": lambda *given, **more: Admm(*given, cuts=False, **more)}


def by_scs(subproblem, penalty=None):
    """The DNN bound, written down from its definition over Y = (1, x)(1, x)'."""
    size, remaining = len(subproblem.free) + 1, subproblem.remaining
    columns, rows = np.triu_indices(size)
    stretch = np.where(rows == columns, 1, math.sqrt(2))

    def form(left, right):
        return (np.outer(left, right) + np.outer(right, left))[rows, columns] / 2 * stretch

    unit = np.eye(size)
    objective = np.pad(subproblem.matrix, (1, 0))[rows, columns] * stretch
    equal = [form(unit[0], unit[0])] + [form(e, e - unit[0]) for e in unit[1:]]
    if remaining is not None:
        normal = np.r_[-remaining, np.ones(size - 1)]
        if penalty is None:
            equal += [form(normal, e) for e in unit]
        else:
            objective += penalty * form(normal, normal)
    negated = -sparse.eye(len(rows))
    sides = np.r_[1, np.zeros(len(equal) - 1 + 2 * len(rows))]
    data = {"A": sparse.vstack([np.array(equal), negated, negated], format="csc"), "b": sides, "c": objective}
    cones = {"z": len(equal), "l": len(rows), "s": [size]}
    found = scs.solve(data, cones, eps_abs=1e-7, eps_rel=1e-7, verbose=False)
    assert found["info"]["status"] == "solved"
    return found["info"]["pobj"] + subproblem.constant


def converged(engine, goal=math.inf):
    brackets = []
    for bracket in engine.brackets(goal):
        brackets.append(bracket)
        if bracket.lower >= goal or is_exhausted(engine.progress()):
            break
    return brackets


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("problem", "ones", "zeros", "penalty"),
    [
        (random_problem(0, 14, 6), (), (), None),
        (random_problem(1, 14, 7), (2, 5), (0,), None),
        (random_problem(2, 12, None), (3,), (4,), None),
        (torus_problem(2, 4, 4, 7), (0,), (), None),
        (random_problem(3, 12, 5), (1,), (), 4.0),
    ],
)
def test_the_dnn_bound_is_that_of_scs(engine, problem, ones, zeros, penalty):
    subproblem = Subproblem(problem, ones, zeros)
    true = by_scs(subproblem, penalty)
    relaxation = ENGINES[engine](subproblem, penalty=penalty)
    brackets = converged(relaxation)
    assert max(bracket.lower for bracket in brackets) <= true + 1e-3
    assert brackets[-1].lower == pytest.approx(true, rel=1e-5 if engine == "newton" else 5e-4)
    assert (
        problem.round_up(math.ceil(brackets[-1].lower - 0.01))
        <= certify(subproblem, relaxation.multipliers(), NO_SETS).bound
    )
    assert certify(subproblem, relaxation.multipliers(), NO_SETS).bound <= least_cost(problem, ones, zeros)


@pytest.mark.parametrize("seed", range(4))
def test_newtons_brackets_are_nested_around_the_bound(seed):
    subproblem = Subproblem(random_problem(seed, 14, 6), (1,))
    true = by_scs(subproblem)
    brackets = converged(NewtonBracketing(subproblem))
    assert all(a.lower <= b.lower and b.upper <= a.upper + 1e-5 for a, b in itertools.pairwise(brackets))
    assert all(bracket.lower - 1e-3 <= true <= bracket.upper + 1e-3 for bracket in brackets)


def test_g_is_convex_and_a_newton_step_stays_above_the_bound():
    subproblem = Subproblem(torus_problem(2, 4, 4, 7), (0,))
    true = by_scs(subproblem)
    steps = [NewtonBracketing(subproblem).evaluate(true + above, 1e-5) for above in (5, 50, 500)]
    assert 0 < steps[0].slope <= steps[1].slope <= steps[2].slope
    for low, high in itertools.pairwise(steps):
        assert low.slope - 1e-4 <= (high.g - low.g) / (high.y - low.y) <= high.slope + 1e-4
    assert all(true - 0.01 <= step.y - step.g / step.slope < step.y for step in steps)
    assert NewtonBracketing(subproblem).evaluate(true - 5).g == 0


@pytest.mark.parametrize(("name", "published"), [("tai64c", 1_811_366.8), ("tai256c", 43_849_645.2)])
@pytest.mark.slow
def test_newton_bracketing_closes_in_on_the_published_root_bound(name, published):
    problem = solver.load(name)
    unit = float(problem.unit)
    for bracket in converged(NewtonBracketing(Subproblem(problem))):
        assert bracket.lower * unit - 0.1 <= published <= bracket.upper * unit + 0.1
    assert bracket.lower * unit == pytest.approx(published, rel=3e-6)
    assert bracket.upper * unit == pytest.approx(published, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "options", "published"),
    [
        ((8, 8, 13), {"nonnegative": False}, 896_397.1),
        ((8, 8, 13), {}, 1_811_366.8),
        ((16, 16, 92), {"nonnegative": False}, 41_152_048.5),
        ((16, 16, 92), {}, 43_849_645.2),
    ],
)
def test_the_symmetric_programme_gives_the_known_root_bounds(shape, options, published):
    assert symmetric_root(*shape, **options).bound == pytest.approx(published, abs=0.6)


def test_the_cut_on_blocks_passes_the_published_bounds():
    """With all triangle inequalities as well, the bound is known to be 44,587,324."""
    root = symmetric_root(16, 16, 92, [block(2, 2)])
    mean, square = root.moments(block(2, 2))
    assert 44_445_735 < root.bound < 44_587_324
    assert square - 3 * mean + 2 == pytest.approx(0, abs=1e-7)


def test_the_symmetric_programme_is_the_relaxation_on_an_oblong_torus_too():
    problem = solver.load("grey:3x5:6")
    assert symmetric_root(3, 5, 6).bound == pytest.approx(
        by_scs(Subproblem(problem)) * float(problem.unit), rel=1e-5
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_cuts_raise_the_bound_and_never_past_the_optimum(seed):
    problem = random_problem(seed, 16, 8)
    subproblem, best = Subproblem(problem), least_cost(problem)
    lower = converged(Admm(subproblem), best - 0.5)[-1].lower
    assert by_scs(subproblem) + 1 < lower <= best + 1e-6
