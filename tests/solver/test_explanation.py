"""A conflict cannot hold, and can without any one of its constraints, as enumeration shows."""

from itertools import product

import numpy as np
import pytest

import solver
from solver import InputError, Problem
from solver.model.clones import from_qap

BUDGET = {
    "budget": ({"a": 3, "b": 4, "c": 5, "d": 2, "e": 1}, "<=", 9),
    "want_a": ({"a": 1, "e": 1}, ">=", 2),
    "either": ({"b": 1, "c": 1}, ">=", 1),
    "spare": ({"b": 1, "d": 1, "e": 1}, "<=", 2.5),
    "need_d": ({"d": 1, "a": -1}, ">=", 0),
}


def can_hold(rows, size):
    x = np.array(list(product((0, 1), repeat=size)))
    holds = np.ones(len(x), dtype=bool)
    for terms, relation, side in rows:
        values = x[:, [label - 1 for label in terms]] @ list(terms.values())
        holds &= {"<=": values <= side, ">=": values >= side, "=": values == side}[relation]
    return holds.any()


def random_rows(seed, size):
    chance, rows = np.random.default_rng(seed), {}
    for number in range(chance.integers(4, 16)):
        variables = chance.permutation(size)[: chance.integers(2, 6)] + 1
        terms = {int(variable): int(chance.choice([-3, -2, -1, 1, 2, 3])) for variable in variables}
        side = sum(value for value in terms.values() if chance.random() < 0.5)
        rows[f"r{number}"] = terms, str(chance.choice(["<=", ">=", "="], p=[0.4, 0.4, 0.2])), side
    return rows


def test_conflicts_agree_with_enumeration():
    sizes = []
    for seed in range(60):
        rows = random_rows(seed, 9)
        found = solver.explain(Problem(np.eye(9), constraints=rows))
        assert found.feasible == can_hold(rows.values(), 9) == (found.conflict is None)
        if found.conflict:
            assert found.minimal and not can_hold([rows[name] for name in found.conflict], 9)
            for dropped in found.conflict:
                assert can_hold([rows[name] for name in found.conflict if name != dropped], 9)
            sizes.append(len(found.conflict))
    assert len(sizes) > 15 and max(sizes) > 3


def test_rows_are_given_as_written_and_the_result_of_solve_points_here():
    rows = {name: row for name, row in BUDGET.items() if name != "spare"} | {"idle": ({"a": 1}, "<=", 1)}
    problem = Problem({}, linear=dict.fromkeys("abcde", 1), constraints=rows)
    found = solver.explain(problem)
    assert (found.conflict, found.rows[-1]) == (["budget", "want_a", "either", "need_d"], "d − a ≥ 0")
    assert "solver.explain" in solver.solve(problem, workers=1).notes[-1]


def test_added_constraints_are_told_apart_in_a_problem_too_large_to_enumerate():
    flows, distances = np.random.default_rng(0).integers(0, 9, (2, 12, 12))
    found = solver.explain(from_qap(flows, distances).restricted(ones="x3_5 x7_5 x1_1"))
    assert found.conflict == ["location_5", "ones (x3_5 = 1)", "ones (x7_5 = 1)"]
    pigeons = [({(p, h): 1 for h in range(8)}, ">=", 1) for p in range(9)]
    holes = [({(p, h): 1 for p in range(9)}, "<=", 1) for h in range(8)]
    problem = Problem({}, linear=dict.fromkeys(product(range(9), range(8)), 0), constraints=pigeons + holes)
    assert solver.explain(problem).conflict == [str(number) for number in range(1, 18)]


def test_counts_spins_and_rounded_rows():
    assert solver.explain(Problem(np.eye(4), 3, at_most=2, at_least=1)).conflict == ["cardinality", "at most"]
    thirds = {"thirds": (dict.fromkeys("abc", 1 / 3), "=", 1)}
    spins = Problem({}, linear=dict.fromkeys("abc", 1), spins=True, constraints=thirds)
    assert solver.explain(spins).feasible
    assert solver.explain(spins.restricted(zeros="b")).rows[1] == "b = -1"
    assert (
        solver.explain(Problem(np.eye(2), constraints=[({1: 2, 2: 2}, "=", 1)])).sentence
        == "This constraint cannot hold."
    )


def test_a_stopped_search_gives_the_set_so_far():
    problem, seen = Problem({}, linear=dict.fromkeys("abcde", 1), constraints=BUDGET), []
    found = solver.explain(problem, progress=seen.append, stop=lambda: bool(seen))
    assert (found.conflict, found.minimal, "may not be minimal" in found.sentence) == ([*BUDGET], False, True)
    assert solver.explain(problem, stop=lambda: True).to_json() == {
        "feasible": None,
        "conflict": None,
        "minimal": False,
        "rows": [],
    }
    with pytest.raises(InputError, match="time limit"):
        solver.explain(problem, time_limit=-1)


def test_a_row_that_cannot_hold_alone_is_found_without_a_search():
    rows = {"pair": ({1: 1, 2: 1}, "<=", 1), "odd": ({1: 2, 2: 2}, "=", 1), "some": ({2: 1, 3: 1}, ">=", 1)}
    found = solver.explain(solver.Problem([[0] * 3] * 3, constraints=rows), time_limit=1e-9)
    assert (found.conflict, found.minimal) == (["odd"], True)
