"""Lean accepts every kind of true proof, and itself refuses the nearest false one."""

import copy
import io
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.proof.formal.rewriting.calculus import NotCovered
from solver.proof.formal.rewriting.tree import Rewriting
from solver.proof.formal.running import Outcome, run
from solver.proof.verdict import plain_qap
from solver.proof.verifier.claim import read_claim
from solver.proof.verifier.reading import records
from tests import constrained, hard_numbers, lean
from tests.brute_force import least_cost, max_cut, random_problem, torus_problem
from tests.certificates import packed, records_of, verdict
from tests.solver.proof.test_false_constraints import certificate, direct, row
from tests.solver.proof.test_qaplib import two_class_qap, written

STORED = sorted(Path(__file__).parents[3].glob("stored/*/certificate*.gz"))


@pytest.fixture(autouse=True)
def built():
    lean.checker()


def refusal(proof, instance=None):
    refused = lean.verdict(packed(proof), instance)
    assert (refused.valid, refused.bound) == (False, None)
    return refused.reason


def assert_proves_just_that(proof, instance=None):
    """Lean's verdict is the verifier's, and it refuses an optimum that is raised by one step."""
    formal, ordinary = lean.verdict(packed(proof), instance), verdict(proof, instance)
    assert vars(formal) == vars(ordinary) | {
        "valid": True,
        "formal": True,
        "instance_check": formal.instance_check,
    }
    if ordinary.optimal and ordinary.classes is None:
        step = read_claim(records(io.BytesIO(packed(proof)))).step
        raised = [proof[0] | {"bound": proof[0]["bound"] + step}, *proof[1:]]
        assert refusal(raised, instance).startswith("Lean refuses node")
    return formal


@pytest.mark.parametrize("file", STORED, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_stored_certificates(file):
    assert_proves_just_that(list(records(io.BytesIO(file.read_bytes()))))


@pytest.mark.parametrize("enumeration", [False, True])
@pytest.mark.parametrize("kind", constrained.KINDS, ids=lambda kind: kind.__name__)
def test_constraints(kind, enumeration, tmp_path):
    matrix, triples = kind(np.random.default_rng(1))
    problem = solver.Problem(matrix, constraints=triples)
    formal = assert_proves_just_that(records_of(problem, tmp_path, enumeration=enumeration), problem)
    least = constrained.by_enumeration(matrix, triples)
    assert (formal.bound, formal.best_value, formal.infeasible) == (least, least, least is None)


@pytest.mark.parametrize("kind", hard_numbers.KINDS, ids=lambda kind: kind.__name__)
def test_large_entries(kind, tmp_path):
    assert_proves_just_that(records_of(kind(np.random.default_rng(2), 12), tmp_path, enumeration=False))


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (torus_problem(2, 4, 4, 8), {"cuts": False, "penalty": 8}),
        (torus_problem(1, 3, 3, None), {"method": "paper"}),
        (max_cut(1 - np.eye(7, dtype=int)), {"cuts": False, "enumeration": False}),
        (random_problem(1, 16, 6, "max"), {"method": "paper", "node_limit": 3}),
        (random_problem(1, 12), {"stop": lambda: True}),
        (random_problem(1, 60, 2), {}),
        (solver.Problem([[0]], 0), {}),
    ],
    ids=["orbits", "paper", "max-cut", "stopped", "not begun", "few ones", "nothing"],
)
def test_trees(problem, options, tmp_path):
    assert_proves_just_that(records_of(problem, tmp_path, **options), problem)


@pytest.mark.parametrize(("matrix", "cardinality"), [([[-1, 1], [1, -1]], None), ([[1, 2], [2, 1]], 1)])
def test_a_flip_must_keep_the_cost(matrix, cardinality):
    tree = [{"permutation": [1, 2]}, {"node": "", "branch": 1}, {"node": "L", "close": "enumeration"}]
    tree.append({"node": "R", "close": "flip", "twin": "L", "by": 1})
    proof = certificate(matrix, [], matrix[0][0], *tree, cardinality=cardinality)
    assert_proves_just_that(proof)
    proof[2]["row"][1] -= 1
    assert refusal(proof) == "Lean refuses the flip"


def test_a_descendant_may_branch_on_what_a_constraint_has_fixed():
    forced = [{"constraint": 1, "ones": [], "zeros": [1]}]
    tree = [{"node": "", "branch": 2, "forced": forced}, {"node": "L", "branch": 1}]
    tree += [{"node": "LL", "close": "constraint", "constraint": 1}, direct("LR"), direct("R", forced=forced)]
    assert_proves_just_that(certificate(np.diag([-1, 0]), [row({1: 1}, "<=", 0)], 0, *tree))


@pytest.fixture(scope="module")
def true_proof(tmp_path_factory):
    return records_of(torus_problem(2, 4, 4, 7), tmp_path_factory.mktemp("proof"), cuts=False, penalty=8)


def test_false_steps_are_refused_even_if_the_claim_is_true(true_proof):
    at = next(at for at, line in enumerate(true_proof) if line.get("cuts"))
    leaf = f"Lean refuses node {true_proof[at - 1]['node']}"
    for cut, multiplier, valid in (([1], 0, True), ([1], -1, False), ([1], 1, True), ([2], 1, False)):
        proof = copy.deepcopy(true_proof)
        proof[at]["cuts"].append(cut)
        proof[at]["multipliers"].append(multiplier)
        assert lean.verdict(packed(proof)).reason == (None if valid else leaf)
    proof = copy.deepcopy(true_proof)
    images = next(line for line in proof if "permutation" in line)["permutation"]
    images[1], images[2] = images[2], images[1]
    assert refusal(proof) == "Lean refuses permutation 1"


def lines_of(proof, qap=None):
    stream = records(io.BytesIO(packed(proof)))
    return list(Rewriting(read_claim(stream), qap, stream).lines(length=1))


def several_classes(seed):
    random = np.random.default_rng(seed)
    classes = random.permutation([0, 0, 1, 1, 2] if seed % 3 else range(5))
    flows = random.integers(-9, 9, (5, 5))[np.ix_(classes, classes)]
    np.fill_diagonal(flows, random.integers(-9, 9, 5)[classes])
    return (flows, random.integers(-20, 20, (5, 5)))[:: 1 if seed % 2 else -1]


def one_class(seed):
    return np.full((4, 4), seed), np.random.default_rng(seed).integers(-20, 20, (4, 4))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [two_class_qap, several_classes, one_class])
def test_a_qap_is_read_and_priced_by_lean(kind, seed, tmp_path):
    first, second = kind(seed)
    file = written(tmp_path / "a.dat", first, second)
    proof = records_of(solver.load(file), tmp_path)
    least = min((first * second[np.ix_(p, p)]).sum() for p in permutations(range(len(first))))
    formal = assert_proves_just_that(proof, file)
    assert (formal.bound, formal.best_value, "Lean read" in formal.instance_check) == (least, least, True)
    lines = lines_of(proof, plain_qap(file))
    for matrix in (first, second) if first.any() else ():  # the same proof, and a file that Python never saw
        matrix[1, 3] -= 1000
        outcome = run(lean.checker(), "qap", written(file, first, second), lines, 1)
        assert outcome.refusal.removeprefix("refused: ") in (
            "the classes of clones",
            "the premises",
            "step 0",
        )
        matrix[1, 3] += 1000


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ("2\n\n0 1\n2 0\n\n0 3\n5 0\n", True),
        ("2 0 1 2 0 0 3 5 0", True),
        ("\r\n 2\t11 11\r\n0 1 2 0\r\n0 3 5 0\r\n", True),
        ("2 1 2 3\n0 1 2 0 0 3 5 0", False),
        ("2\n0 1 2 0 0 3 5", False),
        ("2 11\n0 1\n2 0\n0 3\n5", False),
        ("2 11 11\n0 1\n2 0\n0 3", False),
        ("2\n11\n0 1\n2 0\n0 3\n5", False),
        ("2\n0 1 2 0 0 3 5 0 0", False),
        ("2\n0 1 2 0 0 3 5 0.5", False),
        ("-2\n0 1 2 0 0 3 5 0", False),
        ("", False),
    ],
)
def test_how_lean_reads_a_qaplib_file(text, is_read, tmp_path):
    file = written(tmp_path / "a.dat", [[0, 1], [2, 0]], [[0, 3], [5, 0]])
    lines = lines_of(records_of(solver.load(file), tmp_path), plain_qap(file))
    file.write_bytes(text.encode())
    expected = Outcome(None, 11, 11) if is_read else Outcome("unreadable instance")
    assert run(lean.checker(), "qap", file, lines, 1) == expected


def test_lean_needs_the_whole_proof_and_a_true_solution(tmp_path):
    tree = [{"node": "", "branch": 1}, direct("L"), direct("R")]
    proof = certificate(-np.eye(2, dtype=int), [], -1, *tree, cardinality=1, solution=[2], solution_cost=-1)
    lines, file = lines_of(proof), tmp_path / "problem.txt"

    def outcome(given, rows="1 1 1 1 1 2\n"):
        file.write_text(f"2\n-1 0\n0 -1\n{rows}")
        return run(lean.checker(), "binary", file, given, 1)

    assert outcome(lines) == Outcome(None, -1, -1)
    assert outcome([]) == outcome(lines[:2]) == Outcome("the proof is not finished")
    assert outcome([lines[0], *lines[2:]]).refusal.startswith("refused: step")
    assert outcome([lines[0][:20]]) == Outcome("a line of the proof is malformed")
    assert outcome(lines, rows="0 2 1 1 1 2\n") == Outcome("refused: the premises")
    assert outcome(lines, rows="1 1 1 1 1 2\n0 0 1 2\n") == Outcome("refused: the solution")
    for rows in ("1 1 1 1 1 3\n", "1 1 1 1 0 1\n", "2 1 1 1 1 2\n", "1 1 1 1 2\n", "1\n"):
        assert outcome(lines, rows) == Outcome("unreadable instance")


@pytest.mark.parametrize("seed", range(12))
def test_an_elimination_in_any_order_gives_the_least_cost(seed, monkeypatch):
    random = np.random.default_rng(seed)
    matrix = np.triu(random.integers(-20, 21, (10, 10)) * (random.random((10, 10)) < 0.4)) * 10**seed
    problem, order = solver.Problem(matrix + matrix.T), (2 + random.permutation(9)).tolist()
    leaves = [{"node": path, "close": "elimination", "order": order} for path in "LR"]
    proof = certificate(
        problem.weights, [], least_cost(problem), {"node": "", "branch": 1}, *leaves, version=3
    )
    assert_proves_just_that(proof)
    assert refusal([proof[0] | {"bound": proof[0]["bound"] + 1}, *proof[1:]]).startswith("Lean refuses node")
    monkeypatch.setattr("solver.proof.formal.rewriting.leaf.MOST_WAITING", 1)
    with pytest.raises(NotCovered, match="--no-enumeration"):
        lean.verdict(packed(proof))
