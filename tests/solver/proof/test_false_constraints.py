"""Each step that cites a constraint: a true use is accepted, and the nearest false one is refused."""

import copy
import random
from itertools import product

import numpy as np
import pytest

from solver import Problem
from solver.model.clones import from_qap
from solver.proof.verifier.constraints import Constraint, restrict_constraint
from solver.proof.verifier.leaf import Leaf
from tests import constrained
from tests.certificates import records_of, refusal, scrambled, verdict


def row(terms, relation, side):
    return {
        "variables": list(terms),
        "coefficients": list(terms.values()),
        "relation": relation,
        "side": side,
    }


def certificate(matrix, rows, bound, *tree, **header):
    fields = {"format": "tai256c-certificate", "version": 3, "name": "t", "sense": "min", "unit": "1"}
    fields |= {"constant": "0", "size": len(matrix), "constraints": len(rows), "bound": bound}
    return [fields | header, *({"row": line} for line in np.array(matrix).tolist()), *rows, *tree]


def direct(path, **keys):
    return {"node": path, "close": "direct"} | keys


def test_a_permutation_that_keeps_the_matrix_and_not_the_rows():
    """Swapping the variables keeps W. With x_1 = 0 as the only row, x_2 = 1 costs -1."""
    tree = [
        {"permutation": [2, 1]},
        {"node": "", "branch": 1, "orbit": [{"zero": 2, "twin": "L", "by": 1}]},
        {"node": "L", "close": "constraint", "constraint": 1},
        direct("R"),
    ]
    first, second = row({1: 1}, "<=", 0), row({2: 1}, "<=", 0)
    assert verdict(certificate(-np.eye(2, dtype=int), [first, second], 0, *tree)).valid
    for other in ([], [row({2: 1}, "<=", 1)], [row({2: -1}, "<=", 0)]):
        reason = refusal(certificate(-np.eye(2, dtype=int), [first, *other], 0, *tree))
        assert "no symmetry of the constraints" in reason


@pytest.mark.parametrize(("relation", "valid"), [("=", True), ("<=", False)])
def test_only_an_equality_may_be_mapped_to_its_negative(relation, valid):
    rows = [row({1: 1, 2: -1}, relation, 0)]
    assert verdict(certificate([[1, 0], [0, 1]], rows, 0, {"permutation": [2, 1]}, direct(""))).valid == valid


def test_no_flip_with_constraints():
    """A cut of one edge. With x_1 = 0 as a row, x_2 = 1 costs -1."""
    tree = [
        {"permutation": [1, 2]},
        {"node": "", "branch": 1},
        {"node": "L", "close": "constraint", "constraint": 1},
        {"node": "R", "close": "flip", "twin": "L", "by": 1},
    ]
    assert "flipping" in refusal(certificate([[-1, 1], [1, -1]], [row({1: 1}, "<=", 0)], 0, *tree))


@pytest.mark.parametrize(
    ("stated", "ones", "zeros", "valid"),
    [
        (row({1: 3, 2: 1}, "<=", 2), [], [1], True),
        (row({1: 2, 2: 1}, "<=", 2), [], [1], False),
        (row({1: 3, 2: -1}, "<=", 2), [], [1], False),
        (row({1: 3, 2: 1}, "<=", 2), [], [1, 2], False),
        (row({1: 3, 2: 1}, "<=", 2), [1], [], False),
        (row({1: 3, 2: 1}, "=", 3), [1], [], True),
        (row({1: 3, 2: 1}, "<=", 3), [1], [], False),
        (row({1: 3}, "<=", -1), [], [2], False),
        (row({1: 2}, "=", 1), [1], [1], False),
    ],
)
def test_a_constraint_must_force_what_it_is_said_to_fix(stated, ones, zeros, valid):
    leaf = direct("", forced=[{"constraint": 1, "ones": ones, "zeros": zeros}])
    found = verdict(certificate([[0, 0], [0, 0]], [stated], 0, leaf))
    assert (found.valid, "does not force" in (found.reason or "")) == (valid, not valid)


def test_what_a_constraint_fixes_is_not_inherited():
    forced = [{"constraint": 1, "ones": [], "zeros": [1]}]
    start = [np.diag([-1, 0]), [row({1: 1}, "<=", 0)], 0, {"node": "", "branch": 2, "forced": forced}]
    assert verdict(certificate(*start, direct("L", forced=forced), direct("R", forced=forced))).valid
    assert "node L: its bound -1" in refusal(certificate(*start, direct("L"), direct("R", forced=forced)))


@pytest.mark.parametrize(
    ("relation", "side", "valid"),
    [("<=", -2, True), ("<=", -1, False), ("=", 3, True), ("=", 2, False), ("<=", 3, False)],
)
def test_a_leaf_is_infeasible_only_if_its_constraint_cannot_hold(relation, side, valid):
    leaf = {"node": "", "close": "constraint", "constraint": 1}
    found = verdict(certificate([[1, 0], [0, -1]], [row({1: 2, 2: -1}, relation, side)], 2, leaf))
    assert (found.valid, found.infeasible) == (valid, valid)


@pytest.mark.parametrize("number", [0, -1, 2, True, None])
def test_a_constraint_that_the_problem_does_not_have(number):
    leaf = {"node": "", "close": "constraint", "constraint": number}
    assert "constraint" in refusal(certificate([[1]], [row({1: 1}, "<=", -1)], 2, leaf))


def test_a_bound_that_a_solution_could_reach_is_no_infeasibility():
    leaf = {"node": "", "close": "enumeration"}
    found = verdict(certificate([[1]], [row({1: 1}, "=", 1)], 1, leaf))
    assert (found.valid, found.infeasible, found.bound) == (True, False, 1)
    assert "does not reach" in refusal(certificate([[1]], [row({1: 1}, "=", 1)], 2, leaf))


def test_a_header_that_does_not_fit_its_constraints():
    given = [[[-1]], [row({1: 1}, "<=", 0)], -1, direct("")]
    assert "breaks constraint 1" in refusal(certificate(*given, solution=[1], solution_cost=-1))
    assert "need version 3" in refusal(certificate(*given, version=2))
    assert "a cardinality must be one of them" in refusal(certificate(*given, cardinality=1))
    assert "missing from the tree" in refusal(certificate(*given, constraints=0))


def with_multipliers(stated, **evidence):
    common = {"shift": 20, "diagonal": [0] * 4, "cuts": [], "multipliers": []}
    leaf = {"node": "", "close": "multipliers"}
    return certificate(np.zeros((3, 3), dtype=int), [stated], -9, leaf, common | evidence)


def test_an_inequality_gives_no_face():
    assert verdict(with_multipliers(row({1: 1, 2: 1}, "=", 1), equalities=[1])).valid
    assert "is no equality" in refusal(with_multipliers(row({1: 1, 2: 1}, "<=", 1), equalities=[1]))


def test_a_conflict_must_follow_from_its_constraint():
    def conflict(pair, multiplier=1, third=1):
        stated = row({1: 2, 2: 2, 3: third}, "<=", 3)
        return with_multipliers(stated, conflicts=[[1, *pair]], conflict_multipliers=[multiplier])

    assert verdict(conflict([1, 2])).valid
    assert "does not follow" in refusal(conflict([1, 3]))
    assert "does not follow" in refusal(conflict([1, 2], third=-1))
    assert "distinct free variables" in refusal(conflict([1, 1]))
    assert "negative" in refusal(conflict([1, 2], multiplier=-1))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"side": 1}, "does not follow"),
        ({"coefficients": [1, 1, 2], "side": 2, "p": 0}, "does not follow"),
        ({"coefficients": [-2, -2, -2], "side": -5, "p": -1, "q": 1}, "does not follow"),
        ({"q": 0, "side": 0}, "does not follow"),
        ({"p": 0, "q": -1, "side": -2}, "does not follow"),
        ({"variables": [1, 1, 2]}, "distinct free variables"),
        ({"multipliers": [1, -1]}, "negative"),
        ({"literals": [0, 4]}, "not free"),
    ],
)
def test_a_form_must_follow_from_its_constraint(change, cause):
    cover = {"constraint": 1, "p": 1, "q": 2, "variables": [1, 2, 3], "coefficients": [1, 1, 1], "side": 2}
    cover |= {"literals": [0, -2], "multipliers": [1, 1]}
    stated = row({1: 2, 2: 2, 3: 2}, "<=", 5)
    assert verdict(with_multipliers(stated, forms=[cover])).valid
    assert cause in refusal(with_multipliers(stated, forms=[cover | change]))


def test_whatever_is_said_to_follow_from_a_constraint_holds_at_all_its_solutions():
    chance, points, accepted = random.Random(0), np.array(list(product((0, 1), repeat=4))), 0
    for _ in range(4000):
        a, c = (np.array([chance.randint(-3, 3) for _ in range(4)]) for _ in range(2))
        b, d, p, q = (chance.randint(-2, 3) for _ in range(4))
        is_equality = chance.random() < 0.5
        solutions = points[points @ a == b if is_equality else points @ a <= b]
        cited = restrict_constraint(Constraint((0, 1, 2, 3), tuple(a.tolist()), is_equality, b), (), range(4))
        if cited.implies({i: value for i, value in enumerate(c.tolist()) if value}, d, p, q):
            accepted += 1
            assert (solutions @ c <= d).all()
        if cited.rules_out([0], [1]):
            assert not ((solutions[:, 0] == 1) & (solutions[:, 1] == 0)).any()
    assert accepted > 300


def test_cases_and_tilts_do_not_apply_under_constraints():
    stated = row({1: 1, 2: 1, 3: 1}, "=", 1)
    assert "only a QUBO can have cases" in refusal(with_multipliers(stated, cases=[{"count": 1}]))
    assert "a tilt needs a count" in refusal(with_multipliers(stated, steps=[{"tilt": [0] * 4}]))


def test_the_verifiers_enumeration_under_constraints_is_exact():
    for seed, kind in enumerate(constrained.KINDS):
        matrix, triples = kind(np.random.default_rng(seed))
        problem = Problem(matrix, constraints=triples)
        least = Leaf(problem.weights, None, [], [], problem.constraints.rows).enumerated_bound()
        assert constrained.by_enumeration(matrix, triples) == (
            None if least is None else problem.value(least)
        )


def test_a_true_proof_under_other_constraints_is_not_about_the_instance(tmp_path):
    flows, distances = np.random.default_rng(0).integers(0, 9, (2, 4, 4))
    file = tmp_path / "a.dat"
    file.write_text("4\n" + " ".join(map(str, [*flows.flat, *distances.flat])))
    problem = from_qap(flows, distances)
    assert verdict(records_of(problem, tmp_path), file).optimal
    narrower = records_of(problem.restricted(zeros=[1]), tmp_path)
    assert verdict(narrower).optimal
    assert "not the one that this QAP turns into" in refusal(narrower, file)
    assert refusal(narrower, problem)


@pytest.mark.parametrize(
    "kind",
    [constrained.knapsacks, constrained.assignment, constrained.conflicts, constrained.keeps_symmetry],
    ids=lambda kind: kind.__name__,
)
@pytest.mark.slow
def test_no_change_to_a_tree_crashes_the_verifier_or_proves_too_much(kind, tmp_path):
    matrix, triples = kind(np.random.default_rng(1))
    records = records_of(Problem(matrix, constraints=triples), tmp_path, enumeration=False)
    records[0]["bound"] += 1
    tree, chance = 1 + records[0]["size"] + records[0]["constraints"], random.Random(0)
    for _ in range(80):
        changed = copy.deepcopy(records)
        place = chance.randrange(tree, len(records))
        changed[place] = scrambled(changed[place], chance)
        assert refusal(changed)
