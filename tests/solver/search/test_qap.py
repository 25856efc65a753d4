"""QAPs as two tables, against the enumeration of their placements."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import solver
from solver.bounds.assignment import duals
from solver.errors import InputError
from solver.heuristics.heuristic import heuristic_for
from solver.model.clones import encoded, from_qap, marked_places, permutation
from solver.model.constraints import Constraints
from solver.model.objective import Product
from solver.model.problem import Problem
from solver.model.qap import Qap, Table
from solver.search.context import Context
from solver.search.node import ClosedBy
from solver.search.options import Options
from solver.search.slices import run_slice
from solver.symmetry.group import Group, symmetry_group
from solver.symmetry.tables import table_symmetries


def grid(rows, columns):
    cells = np.argwhere(np.ones((rows, columns)))
    return np.abs(cells[:, None] - cells).sum(axis=2)


def random_qap(seed):
    """Up to seven locations, with any of clones, symmetry, room, costs, long numbers, pins and bans."""
    random = np.random.default_rng(seed)
    size, chance = int(random.integers(3, 8)), lambda: random.random() < 0.4
    count = size - int(random.integers(1, 3)) * chance()
    kinds = random.integers(3, size=count) if chance() else np.arange(count)
    flows = random.integers(-3 * chance(), 6, (7, 7))[kinds][:, kinds] * random.choice([1, 1, 6])
    distances = grid(2, size // 2) if size % 2 == 0 and chance() else random.integers(9, size=(size, size))
    if chance():
        flows = flows + flows.T
    if random.random() < 0.15:
        distances = distances.astype(object) * 10**20 + distances**2
    costs = Table(random.integers(-9, 30, (3, size))[kinds % 3], Fraction(1, 4)) if chance() else None
    qap = Qap(Table(flows, Fraction(1, 10)), Table(distances), costs)
    kept = random.permutation(size)[:count] + 1  # it stays allowed
    place = [(i + 1, int(kept[i])) for i in range(count) if random.random() < 0.1]
    pairs = np.argwhere(random.random((count, size)) < 0.2 * chance()) + 1
    return qap.restricted(place, [(i, j) for i, j in pairs.tolist() if kept[i - 1] != j])


def values_of(qap):
    count, size = qap.shape
    allowed = (p for p in permutations(range(size), count) if qap.allowed[range(count), p].all())
    return {p: qap.value(np.array(p)) for p in allowed}


WAYS = [{}, {"enumeration": False}, {"heuristic": False}, {"gap": 0.2}, {"symmetry": False, "order": "depth"}]


@pytest.mark.parametrize(
    "seed", [*range(25), *(pytest.param(s, marks=pytest.mark.slow) for s in range(25, 200))]
)
def test_the_optimum_and_its_certificate_agree_with_enumeration(seed, tmp_path):
    qap, sense, options = random_qap(seed), "max" if seed % 7 == 3 else "min", WAYS[seed % len(WAYS)]
    values, problem = values_of(qap), encoded(qap, sense=sense)
    optimum = (max if sense == "max" else min)(values.values())
    stored = Problem.from_bytes(problem.to_bytes())
    result = solver.solve(stored, workers=1, certificate=tmp_path / "c", **options)
    assert values[tuple(location - 1 for location in result.placement.values())] == result.best_value
    assert problem.sign * result.bound <= problem.sign * optimum
    assert "gap" in options or (result.status, result.bound) == ("optimal", optimum)
    verdict = solver.verify(tmp_path / "c", problem)
    assert (verdict.reason, verdict.bound) == (None, result.bound)


@pytest.mark.parametrize("seed", range(12))
def test_a_list_has_the_best_values(seed, tmp_path):
    qap = random_qap(100 + seed)
    problem, values = encoded(qap), sorted(set(values_of(qap).values()))
    within = values[min(3, len(values) - 1)] - values[0]
    result = solver.solve(problem, workers=1, within=within, certificate=tmp_path / "c")
    assert sorted({found.value for found in result.solutions}) == values[:4]
    padded = (
        np.array([*p, *set(range(qap.shape[1])) - set(p)])
        for p, v in values_of(qap).items()
        if v in values[:4]
    )
    assert result.solution_count == len({tuple(marked_places(problem, places)) for places in padded})
    assert solver.verify(tmp_path / "c", problem).classes == len(result.solutions)


@pytest.mark.parametrize("seed", range(30))
def test_the_tables_give_the_matrix_that_a_dense_problem_would_have(seed):
    random = np.random.default_rng(seed)
    flows, distances = (random.integers(-2, 3, (4, 4)) * random.choice([1, 2, 3, 6]) for _ in range(2))
    flows, distances = (table + (seed % k - 1) * table.T for table, k in ((flows, 3), (distances, 2)))
    np.fill_diagonal(distances, 0)
    linear = random.integers(3, size=(4, 4)) * random.choice([0, 1, 6])
    product = Problem(Product(flows, distances, linear, np.ones(4, dtype=int)))
    dense = Problem(np.kron(flows, distances) + np.diag(linear.ravel()))
    assert (product.unit, product.step) == (dense.unit, dense.step)
    assert (product.weights == dense.weights).all()
    assert product.trivial_bound <= dense.trivial_bound and product.impossible_cost >= dense.impossible_cost


@pytest.mark.parametrize("seed", range(10))
def test_each_member_has_prices_that_are_best_for_all_its_places(seed):
    random = np.random.default_rng(seed)
    costs, allowed = random.integers(50, size=(6, 6)), (random.random((6, 6)) < 0.8) | np.eye(6, dtype=bool)
    found = duals(costs, allowed, 10**4)
    for i, j in np.argwhere(allowed):
        forced = np.where(allowed, costs, 10**6)
        forced[i, np.arange(6) != j] = 10**6
        net = np.where(allowed, costs - found.prices[i], 10**9)
        bound = found.prices[i].sum() + net.min(axis=1).sum() - net[i].min() + net[i, j]
        assert min(bound, 10**4) == min(forced[linear_sum_assignment(forced)].sum(), 10**4)


def test_the_group_is_that_of_the_two_tables():
    ring = np.roll(np.eye(6, dtype=int), 1, axis=1)
    for flows, order in ((ring + ring.T, 12 * 4), (ring, 6 * 4)):  # a one-way ring has no reflection
        problem = from_qap(flows, grid(2, 3))
        group = symmetry_group(problem)
        assert group.order == order
        assert all((problem.weights[g][:, g] == problem.weights).all() for g in group.generators)
    pinned = encoded(Qap(Table(ring + ring.T), Table(grid(2, 3))).restricted({1: 2}))
    assert symmetry_group(pinned).order == 2 * 2


def planted(size, seed):
    """Each row of flows runs against the row of distances, so Gilmore and Lawler's bound is the optimum."""
    random = np.random.default_rng(seed)
    distances = random.integers(1, 100, (size, size)) * ~np.eye(size, dtype=bool)
    places = random.permutation(size)
    flows = (100 - distances)[places][:, places] * ~np.eye(size, dtype=bool)
    return Qap(Table(flows), Table(distances)), places


@pytest.mark.parametrize("size", [60, pytest.param(256, marks=pytest.mark.slow)])
def test_a_large_qap_is_stored_searched_and_certified_without_its_matrix(size, tmp_path):
    qap, places = planted(size, 0)
    problem = Problem.from_bytes(encoded(qap).to_bytes())
    result = solver.solve(problem, workers=1, certificate=tmp_path / "c", archive=tmp_path / "a")
    assert (result.status, result.nodes, result.bound) == ("optimal", 1, qap.value(places))
    assert solver.verify(tmp_path / "c", problem).optimal
    other = encoded(planted(size, 1)[0])
    assert "its flows differ" in solver.verify(tmp_path / "c", other).reason
    with pytest.raises(InputError, match="limit for that is 2,048"):
        _ = problem.weights


def test_a_large_qap_that_stops_has_a_verified_bound(tmp_path):
    flows = np.random.default_rng(0).integers(9, size=(50, 50))
    problem = from_qap(flows, grid(5, 10))
    result = solver.solve(problem, workers=1, heuristic=False, node_limit=9, certificate=tmp_path / "c")
    assert (result.status, result.nodes) == ("stopped", 9)
    assert solver.verify(tmp_path / "c", problem).bound == result.bound > 0


def test_pins_leave_a_small_qap_within_a_large_one(tmp_path):
    flows = np.random.default_rng(1).integers(9, size=(60, 60))
    qap = Qap(Table(flows), Table(grid(6, 10))).restricted({i: i for i in range(1, 54)})
    rest = permutations(range(53, 60))
    optimum = min((flows * grid(6, 10)[np.ix_(p, p)]).sum() for p in ([*range(53), *last] for last in rest))
    for options in ({}, {"enumeration": False, "heuristic": False}):
        result = solver.solve(encoded(qap), workers=1, certificate=tmp_path / "c", **options)
        assert result.bound == solver.verify(result.certificate, encoded(qap)).bound == optimum


def test_a_visit_says_that_this_bound_closed_it():
    context = Context(encoded(planted(12, 0)[0]), Options.of())
    (visit,) = run_slice(context, [context.root]).visits
    assert (visit.closed_by, visit.iterations) == (ClosedBy.GILMORE_LAWLER, 0)


@pytest.mark.parametrize("seed", range(8))
def test_the_tabu_search_finds_small_optima_within_pins_and_bans(seed):
    qap = random_qap(300 + seed)
    problem, values = encoded(qap), values_of(qap)
    root = Context(problem, Options.of()).propagated
    ones = heuristic_for(root, np.random.default_rng(0), lambda: False).from_scratch() or root.ones
    assert values[tuple(permutation(problem, ones)[: qap.shape[0]])] == min(values.values())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"place": ["a=x", "b=x"]}, "leave only 'x' for 'a' and 'b'"),
        ({"place": ["a=x", "a=y"]}, "leave no location for 'a'"),
        ({"place": {"a": "x"}, "forbid": [("a", "x")]}, "leave no location for 'a'"),
        ({"forbid": ["a=x", "b=x", "c=d=x"]}, "leave only 'y' and 'z' for 'a', 'b' and 'c=d'"),
        ({"place": ["e=x"]}, "there is no facility 'e'; they are 'a', 'b' and 'c=d'"),
        ({"place": {"a": 1}}, "there is no location 1"),
        ({"forbid": ["a"]}, "must name one facility and one location"),
        ({"forbid": [("a", "x", "y")]}, "is no pair"),
    ],
)
def test_pins_and_bans_that_cannot_hold_are_refused_by_name(given, message):
    qap = Qap(Table(grid(1, 3)), Table(grid(1, 3)), None, ("a", "b", "c=d"), ("x", "y", "z"))
    with pytest.raises(InputError, match=message):
        qap.restricted(**given)


@pytest.mark.parametrize("seed", range(12))
def test_the_group_agrees_with_trying_every_pair_of_permutations(seed):
    """Both sides have groups of clones, and the marks tell some of those apart."""
    random = np.random.default_rng(seed)
    kinds, rooms = random.integers(2, size=4), random.integers(3, size=5)
    flows = random.integers(2, size=(2, 2))[kinds][:, kinds]
    distances = random.integers(1, 3, (3, 3))[rooms][:, rooms] * ~np.eye(5, dtype=bool)
    tables = Product(flows, distances, np.zeros((4, 5), dtype=int), np.array([2, 1, 1, 1]))
    marks = random.random((4, 5)) < 0.08 * (seed % 2)
    kept = {
        tuple(np.add.outer(5 * c, j).ravel())
        for c in (np.array([0, *rest]) for rest in permutations([1, 2, 3]))
        for j in map(np.array, permutations(range(5)))
        if (flows[c][:, c] == flows).all()
        and (distances[j][:, j] == distances).all()
        and (marks[c][:, j] == marks).all()
    }
    group = Group(*table_symmetries(tables, marks.ravel(), Constraints.of_rows(20, [])))
    assert set(map(tuple, group.elements)) == kept
