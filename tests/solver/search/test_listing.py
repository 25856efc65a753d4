"""Lists of classes are those of brute force, and their certificates pass."""

import io
import itertools
import math

import dimod
import networkx
import numpy as np
import pytest

import solver
from solver import InputError, Problem
from solver.archive.reader import ArchiveReader
from solver.proof.formal.toolchain import find_lake
from solver.symmetry.classes import Classifier
from solver.symmetry.group import symmetry_group
from tests import constrained, hard_numbers, lean
from tests.brute_force import max_cut, random_problem, solutions, torus_problem
from tests.certificates import solved
from tests.second_verifier import proved


def classes_by_brute_force(problem, symmetry=True):
    """Each class as its value and its set of members, best first."""
    moves = symmetry_group(problem).generators.tolist() if symmetry else []
    found = {frozenset(ones) for ones in solutions(problem)}
    everything = frozenset(range(problem.size))
    flips = symmetry and not problem.constraints.has_rows
    flips = flips and all(
        everything - x in found and problem.cost(everything - x) == problem.cost(x) for x in found
    )
    classes = []
    while found:
        queue = [found.pop()]
        for x in queue:
            images = {frozenset(move[i] for i in x) for move in moves} | (
                {everything - x} if flips else set()
            )
            queue += images & found
            found -= images
        classes.append((problem.cost(queue[0]), set(queue)))
    return [(problem.value(cost), members) for cost, members in sorted(classes, key=lambda pair: pair[0])]


def members_of(found):
    return [frozenset(np.flatnonzero(np.array(list(x.values())) > 0).tolist()) for x in found.members()]


def check(problem, tmp_path, formal=False, **options):
    result, true = (
        solved(problem, tmp_path, **options),
        classes_by_brute_force(problem, options.get("symmetry", True)),
    )
    wanted = [value for value, _ in true if abs(value - true[0][0]) <= options.get("within", math.inf)]
    assert ([found.value for found in result.solutions], result.complete) == (
        wanted[: options.get("best")],
        True,
    )
    listed = [(found.value, set(members_of(found))) for found in result.solutions]
    assert all(one in true for one in listed) and len(
        {min(map(tuple, map(sorted, one[1]))) for one in listed}
    ) == len(listed)
    assert [found.images for found in result.solutions] == [len(members) for _, members in listed]
    assert result.solution_count == sum(len(members) for _, members in listed)
    verdict = solver.verify(file := tmp_path / "proof.cert", problem, workers=1)
    assert (verdict.classes, verdict.complete_to) == (len(listed), result.complete_to)
    reached, claimed = proved(file)
    assert reached >= claimed
    if formal and find_lake():
        assert vars(lean.verdict(file.read_bytes(), problem)) == vars(verdict) | {"formal": True}
    return result


PROBLEMS = {
    "dense": lambda: random_problem(1, 11, None, "max"),
    "cardinality": lambda: random_problem(2, 12, 5),
    "torus": lambda: torus_problem(0, 3, 4, 5),
    "halves": lambda: torus_problem(1, 3, 4, 6),
    "petersen": lambda: solver.load(networkx.petersen_graph(), format="maxcut"),
    "complete": lambda: max_cut(1 - np.eye(9, dtype=int)),
    "cliques": lambda: max_cut(np.kron(np.eye(4, dtype=int), 1 - np.eye(3, dtype=int))),
    "spins": lambda: Problem({(i, (i + 1) % 9): 1.5 for i in range(9)}, linear={0: 0.5}, spins=True),
    "added": lambda: torus_problem(3, 3, 4, None).restricted(ones=[1], at_most=5),
    "independent": lambda: solver.load(networkx.cycle_graph(11), format="independent"),
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(
    "wish", [{"within": 0}, {"within": 12.5}, {"best": 1}, {"best": 7}, {"best": 4, "within": 3}], ids=str
)
def test_lists_are_those_of_brute_force(name, wish, tmp_path):
    check(PROBLEMS[name](), tmp_path, formal=wish == {"best": 7}, **wish)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(
    "options",
    [
        {"enumeration": False},
        {"method": "paper"},
        {"symmetry": False},
        {"heuristic": False, "enumeration": False},
    ],
    ids=str,
)
def test_every_method_lists_the_same(name, options, tmp_path):
    if options.get("method") and name in ("added", "independent"):
        options = options | {"engine": "admm"}
    check(PROBLEMS[name](), tmp_path, formal=options == {"enumeration": False}, best=3, **options)


@pytest.mark.parametrize("kind", constrained.KINDS, ids=lambda kind: kind.__name__)
def test_under_constraints(kind, tmp_path):
    matrix, triples = kind(np.random.default_rng(1))
    check(Problem(matrix, constraints=triples), tmp_path, formal=True, best=4, enumeration=False)


@pytest.mark.parametrize("kind", hard_numbers.KINDS, ids=lambda kind: kind.__name__)
def test_with_hard_numbers(kind, tmp_path):
    check(kind(np.random.default_rng(2), 10), tmp_path, formal=True, best=3, enumeration=False)


def test_a_list_may_hold_every_solution_and_leaves_may_be_too_small_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr("solver.search.listing.MET_BYTES", 500)
    result = check(random_problem(0, 7, None), tmp_path, formal=True, best=1000)
    assert (result.solution_count, result.complete_to, result.nodes > 10) == (128, None, True)


def test_elimination_lists_the_ground_states_of_a_frustrated_lattice(tmp_path):
    cells = np.arange(16).reshape(4, 4)
    bonds = {
        (int(a), int(b)): 1
        for shift in ((0, 1), (1, 0), (1, 1))
        for a, b in zip(cells.flat, np.roll(cells, shift, (0, 1)).flat, strict=True)
    }
    problem = Problem(bonds, spins=True)
    result = solved(problem, tmp_path, within=0)
    exact = dimod.ExactSolver().sample_ising({}, bonds).lowest()
    assert (result.nodes, result.solution_count) == (1, len(exact))
    if find_lake():
        assert lean.verdict((tmp_path / "proof.cert").read_bytes()).classes == len(result.solutions)


@pytest.mark.parametrize(
    "graph",
    [
        networkx.petersen_graph(),
        networkx.complete_multipartite_graph(2, 2, 2, 3),
        networkx.hypercube_graph(3),
    ],
    ids=["petersen", "clones", "cube"],
)
def test_a_group_that_cannot_be_listed_gives_the_same_classes(graph):
    problem = solver.load(networkx.convert_node_labels_to_integers(graph), format="maxcut")
    group = symmetry_group(problem)
    group.elements = None
    classifier = Classifier(problem, group, flips=True)
    for _, members in classes_by_brute_force(problem):
        firsts = set()
        for ones in members:
            x = np.isin(range(problem.size), list(ones))
            orbit = classifier.orbit(x)
            [(by, flipped)] = orbit.moves.values()
            assert ((x ^ flipped)[np.array(by) - 1] == orbit.first).all()
            firsts.add(frozenset(np.flatnonzero(orbit.first).tolist()))
        assert len(firsts) == 1 and firsts <= members and orbit.size() == len(members)


def test_a_huge_class_is_counted_and_not_listed(tmp_path):
    [found] = solved(max_cut(1 - np.eye(30, dtype=int)), tmp_path, within=0).solutions
    assert (found.value, found.images, len(list(itertools.islice(found.members(), 5)))) == (
        225,
        math.comb(30, 15),
        5,
    )


def test_a_stopped_search_says_how_far_its_list_is_complete_and_goes_on(tmp_path):
    problem, state = torus_problem(2, 4, 4, 7), tmp_path / "state"
    options = {"best": 6, "cuts": False, "checkpoint": state, "archive": tmp_path / "job"}
    true = classes_by_brute_force(problem)
    for _ in range(100):
        result = solved(problem, tmp_path, node_limit=15, **options)
        values = [found.value for found in result.solutions]
        assert [v for v in values if v < result.complete_to] == [v for v, _ in true if v < result.complete_to]
        header = ArchiveReader(io.BytesIO((tmp_path / "job").read_bytes())).header
        assert [problem.value(found.cost) for found in header.best.classes] == values
        if result.complete:
            break
        assert result.status == "stopped"
    assert (values, result.nodes > 15) == ([value for value, _ in true[:6]], True)
    with pytest.raises(InputError, match="was made with best 6, not 7"):
        solver.solve(problem, **options | {"best": 7, "archive": None})


def test_past_the_limit_on_classes_the_list_is_not_complete(tmp_path, monkeypatch):
    for module in ("context", "result"):
        monkeypatch.setattr(f"solver.search.{module}.MOST_CLASSES", 20)
    problem = random_problem(0, 10, None)
    result, true = solved(problem, tmp_path, within=10**6), classes_by_brute_force(problem)
    assert (result.status, result.complete, result.complete_to) == ("optimal", False, true[20][0])
    assert [found.value for found in result.solutions] == [value for value, _ in true[:20]]


def test_an_infeasible_problem_lists_nothing_and_a_start_is_listed(tmp_path):
    result = solved(Problem(np.eye(3), at_least=4), tmp_path, best=2)
    assert (result.status, result.solutions, result.solution_count, result.complete) == (
        "infeasible",
        [],
        0,
        True,
    )
    check(random_problem(0), tmp_path, within=20, start=[1, 2, 3, 4, 5])


def test_the_sampler_gives_a_sample_for_each_class():
    model = dimod.generators.ran_r(1, networkx.cycle_graph(7), seed=1)
    exact = dimod.ExactSolver().sample(model)
    found = solver.Sampler().sample(model, within=0, workers=1)
    assert sum(found.record.images) == found.info["solution_count"] == len(exact.lowest())
    each = solver.Sampler().sample(model, best=20, symmetry=False, workers=1)
    assert list(each.record.energy) == sorted(exact.record.energy)[:20]
    constrained_model = dimod.CQM.from_bqm(model)
    constrained_model.add_constraint(dimod.Spin(0) + dimod.Spin(1) == 0)
    assert (
        solver.Sampler().sample_cqm(constrained_model, best=3, workers=1).record.is_feasible.tolist()
        == [True] * 3
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"within": -1}, "negative"),
        ({"best": 0}, "from 1"),
        ({"best": 10**6}, "100,000"),
        ({"best": 2, "gap": 0.1}, "gap"),
        ({"within": 0, "target": 1}, "target"),
    ],
)
def test_what_cannot_be_listed_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solver.solve(random_problem(0), **options)
