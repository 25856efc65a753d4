"""Tables and prices: both verifiers and Lean accept a true step, and refuse the nearest false one."""

import copy
import io
import random
from itertools import permutations
from unittest import mock

import numpy as np
import pytest

from solver import Problem
from solver.model.clones import encoded, from_qap
from solver.model.objective import Product
from solver.proof.formal.rewriting.opening import binary_file
from solver.proof.formal.running import run
from solver.proof.verifier.claim import read_claim
from solver.proof.verifier.reading import records
from tests import lean
from tests.certificates import packed, records_of, scrambled, verdict
from tests.second_verifier import proved
from tests.solver.proof.formal.test_checker import lines_of
from tests.solver.proof.test_false_constraints import certificate, row
from tests.solver.proof.test_qaplib import written
from tests.solver.search.test_qap import random_qap, values_of

# Both are symmetric, so every cost is even. The optimum is 54.
FLOWS = [[0, 2, 0, 3], [2, 0, 4, 3], [0, 4, 0, 1], [3, 3, 1, 0]]
DISTANCES = [[0, 1, 2, 4], [1, 0, 5, 1], [2, 5, 0, 3], [4, 1, 3, 0]]


def with_tables(flows, distances, bound, *tree, linear=None, counts=None, divisor=2, rows=(), unit="1"):
    """With the divisor 2, x'Wx is the QAP's own cost."""
    counts, size = counts or [1] * len(flows), len(distances)
    numbers = np.arange(len(counts) * size).reshape(-1, size) + 1
    groups = zip([*numbers.tolist(), *numbers.T.tolist()], counts + [1] * size, strict=True)
    rows = [*(row(dict.fromkeys(group, 1), "=", count) for group, count in groups), *rows]
    tables = {"counts": counts, "divisor": divisor}
    keys = {"version": 4, "size": numbers.size, "cardinality": None, "tables": tables, "unit": unit}
    header, *rest = certificate([], rows, bound, *tree, **keys)
    linear = linear or np.zeros_like(numbers).tolist()
    return [header, *({"row": line} for line in [*flows, *distances, *linear]), *rest]


def leaf(path, forced=(), **evidence):
    return {"node": path, "close": "multipliers", "excluded": [], "forced": list(forced)}, evidence


def second_accepts(proof):
    try:
        reached, claimed = proved(io.BytesIO(packed(proof)))
    except AssertionError:
        return False
    return reached >= claimed


def assert_accepted(proof, *instances):
    assert (verdict(proof).reason, second_accepts(proof)) == (None, True)
    for instance in (None, *instances):
        assert lean.verdict(packed(proof), instance).reason is None


def assert_refused(proof, reason, *instances, by_lean="Lean refuses node"):
    assert reason in verdict(proof).reason
    assert not second_accepts(proof)
    for instance in (None, *instances):
        assert lean.verdict(packed(proof), instance).reason.startswith(by_lean)


def linear_only(bound, *tree, **keys):
    """An assignment problem with the optimum 5, which the prices 2, 0, 2 prove."""
    zeros = [[0] * 3] * 3
    return with_tables(zeros, zeros, bound, *tree, linear=[[4, 1, 3], [2, 0, 5], [3, 2, 2]], **keys)


def test_a_price():
    assert_accepted(linear_only(5, *leaf("", prices=[2, 0, 2])))
    assert_accepted(linear_only(5, *leaf("", prices=[2 + 10**30, 10**30, 2 + 10**30])))
    assert_refused(linear_only(6, *leaf("", prices=[2, 0, 2])), "its bound 5 does not reach")
    assert_refused(linear_only(5, *leaf("", prices=[4, 0, 2])), "its bound 3 does not reach")
    assert_refused(linear_only(5, *leaf("", prices=[2, 0, 3])), "its bound 4 does not reach")


def test_a_zero():
    """By the prices 1, 0, 2 the bound is 7 with the first member at place 1, and 5 with it at place 2."""

    def fixing(zeros, bound, prices=([1, 0, 2],)):
        rows = [row({1: 1}, "=", 1)]
        forced = [{"prices": list(prices), "zeros": zeros}]
        return linear_only(
            bound, {"node": "", "forced": forced, "close": "constraint", "constraint": 7}, rows=rows
        )

    assert_accepted(fixing([1], 6))
    assert_accepted(fixing([1], 6, [[9, 0, 0], [1, 0, 2]]))
    assert_refused(fixing([1], 7), "do not rule out")
    assert_refused(fixing([1, 2], 6), "do not rule out")
    assert_refused(fixing([1], 6, []), "do not rule out")


def test_children_do_not_inherit_what_prices_fix():
    forced, rows = [{"prices": [[1, 0, 2]], "zeros": [1]}], [row({1: 1}, "=", 1)]

    def proof(again):
        leaves = [{"node": path, "forced": again, "close": "constraint", "constraint": 7} for path in "LR"]
        leaves[0]["forced"] = [{"constraint": 1, "ones": [], "zeros": [1]}]
        return linear_only(6, {"node": "", "forced": forced, "branch": 2}, *leaves, rows=rows)

    assert_accepted(proof(forced))
    assert_refused(proof([]), "node R: the constraint that it cites can still hold")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return written(tmp_path_factory.mktemp("qap") / "a.dat", FLOWS, DISTANCES)


def whole_tree(ones=()):
    """Every place for each member in turn, with no prices. The last member's one choice must be too dear."""
    children = [4 * len(ones) + j + 1 for j in range(4) if all((one - 1) % 4 != j for one in ones)]
    if len(ones) == 3:
        return [[0]]
    return [[0] * len(children) + children, *(node for one in children for node in whole_tree([*ones, one]))]


def by_tree(bound, level, tree):
    return with_tables(FLOWS, DISTANCES, bound, *leaf("", level=level, tree=tree))


def test_a_level(file):
    flows, distances = np.array(FLOWS), np.array(DISTANCES)
    assert min((flows * distances[np.ix_(p, p)]).sum() for p in permutations(range(4))) == 54
    assert_accepted(by_tree(54, 53, whole_tree()), file)
    assert_accepted(by_tree(54, 54, whole_tree()), file)
    assert_refused(by_tree(55, 55, whole_tree()), "leaves out an assignment", file)
    assert_refused(by_tree(55, 54, whole_tree()), "its bound 54 does not reach", file)


def test_a_bound_is_rounded_up_to_the_step_and_no_further(file):
    root = leaf("", prices=[1, 0, 6, 3])  # they prove 47
    assert_accepted(with_tables(FLOWS, DISTANCES, 48, *root), file)
    assert_refused(with_tables(FLOWS, DISTANCES, 49, *root), "its bound 48 does not reach", file)


@pytest.mark.parametrize("child", range(4))
def test_a_child_left_out(child, file):
    root, *below = whole_tree()
    del root[4 + child], below[10 * child : 10 * child + 10]
    assert_refused(by_tree(54, 54, [root, *below]), "leaves out an assignment", file)


def test_a_tree_cut_off(file):
    for length in (0, 1, 31):
        assert_refused(by_tree(54, 54, whole_tree()[:length]), "is cut off", file)
    longer = by_tree(54, 54, [*whole_tree(), [0]])
    assert "goes on after its end" in verdict(longer).reason and not second_accepts(longer)


@pytest.mark.parametrize("variable", [1, 2, 5], ids=["again", "its class is used up", "its place is taken"])
def test_a_child_must_be_a_placement_that_is_open(variable, file):
    tree = whole_tree()
    tree[1].insert(3, variable)
    tree.insert(2, [0, 0])
    assert_refused(by_tree(54, 54, tree), "leave nothing to assign", file)


def test_a_wrong_divisor():
    proof = linear_only(3, *leaf("", prices=[2, 0, 2]), divisor=4)
    assert "its divisor leaves no whole matrix" in verdict(proof).reason and not second_accepts(proof)
    with mock.patch("solver.proof.verifier.tables.require"):
        assert not lean.verdict(packed(proof)).valid
    for divisor in (0, -2):
        assert not verdict(linear_only(0, *leaf("", prices=[2, 0, 2]), divisor=divisor)).valid


@pytest.mark.parametrize("number", range(6))
def test_a_missing_assignment_row(number, tmp_path):
    proof = linear_only(5, *leaf("", prices=[2, 0, 2]))
    lines, problem = lines_of(proof), list(binary_file(read_claim(records(io.BytesIO(packed(proof))))))
    proof[10 + number]["relation"], problem[10 + number] = "<=", "0" + problem[10 + number][1:]
    assert "lacks a constraint" in verdict(proof).reason and not second_accepts(proof)
    (tmp_path / "problem.txt").write_text("".join(problem))
    assert (
        run(lean.checker(), "binary", tmp_path / "problem.txt", lines, 1).refusal == "refused: the premises"
    )


@pytest.mark.parametrize("changed", [None, "flows", "distances", "linear", "counts", "no product"])
def test_a_false_symmetry_of_the_tables(changed, tmp_path):
    """The places lie on a line. To reverse it and swap the classes in pairs keeps the unchanged tables."""
    classes = np.zeros((4, 4), dtype=int)
    classes[0, 2] = classes[1, 3] = 2
    classes[0, 1] = classes[1, 0] = 6
    classes[0, 2] += 2 * (changed == "flows")
    sizes = [1, 2, 1, 1] if changed == "counts" else [1, 1, 1, 1]
    members = np.repeat(range(4), sizes)
    size = len(members)
    flows, distances = classes[np.ix_(members, members)], np.abs(np.subtract.outer(range(size), range(size)))
    distances[0, 1] += changed == "distances"
    np.fill_diagonal(flows, 1)
    distances[0, 0] += changed == "linear"
    images = (np.array([1, 0, 3, 2])[:, None] * size + np.arange(size)[::-1] + 1).ravel().tolist()
    if changed == "no product":
        images[-1], images[-2] = images[-2], images[-1]
    own = distances.diagonal()
    proof = with_tables(
        classes.tolist(),
        (distances - np.diag(own)).tolist(),
        0,
        {"permutation": images},
        *leaf("", prices=[0] * size),
        linear=[own.tolist()] * 4,
        counts=sizes,
    )
    file = written(tmp_path / "a.dat", flows, distances)
    if changed is None:
        assert_accepted(proof, file)
    else:
        assert_refused(proof, "no symmetry", file, by_lean="Lean refuses permutation 1")


def test_an_instance_with_another_constant_is_another_problem(tmp_path):
    problem = from_qap(np.array(FLOWS), np.array(DISTANCES))
    assert isinstance(problem.objective, Product)
    proof, shifted = (
        records_of(problem, tmp_path),
        Problem(problem.objective, constraints=problem.model, constant=-7),
    )
    assert "its constant is 0, and the instance's -7" in verdict(proof, shifted).reason
    assert verdict([proof[0] | {"constant": "-7"}, *proof[1:]], shifted).bound == 47


def test_a_short_file_cannot_ask_for_many_long_numbers():
    assert "too large" in verdict(linear_only(5, *leaf("", prices=[10**420, 0, 0]))).reason
    assert "too large" in verdict(with_tables([[10**200]], [[0, 10**200], [1, 0]], 0, counts=[2])).reason


@pytest.mark.parametrize("seed", range(12))
def test_no_change_of_a_proof_raises_its_bound_above_the_optimum(seed, tmp_path):
    qap, chance = random_qap(seed), random.Random(seed)
    proof = records_of(encoded(qap), tmp_path, heuristic=seed % 2 == 0)
    assert verdict(proof).bound == min(values_of(qap).values())
    first = next(at for at, line in enumerate(proof) if "node" in line or "permutation" in line)
    for _ in range(20):
        changed = copy.deepcopy([proof[0] | {"bound": proof[0]["bound"] + 1}, *proof[1:]])
        at = chance.randrange(first, len(proof))
        if "level" in changed[at]:
            changed[at]["level"] += 2
        changed[at] = scrambled(changed[at], chance)
        assert not verdict(changed).valid


def test_a_descendant_may_branch_on_what_prices_have_fixed():
    """Lean repeats the root's steps below it if a witness might lean on them, as one does here."""
    zeros, linear = [[0] * 3] * 3, [[9, 0, 0], [0, 0, 0], [0, 0, 0]]
    tree = [
        {"permutation": [1, 3, 2, 4, 6, 5, 7, 9, 8]},
        {"node": "", "forced": [{"prices": [[0, 0, 0]], "zeros": [1]}], "branch": 2},
        {"node": "L", "close": "constraint", "constraint": 7},
        {"node": "R", "branch": 1},
        *leaf("RL", prices=[0, 0]),
        {"node": "RR", "close": "constraint", "constraint": 1},
    ]
    tree[1]["orbit"] = [{"zero": 3, "twin": "L", "by": 1}]
    rows = [row({2: 1, 3: 1}, "=", 0)]
    assert_accepted(with_tables(zeros, zeros, 9, *tree, linear=linear, rows=rows))
    assert_refused(with_tables(zeros, zeros, 10, *tree, linear=linear, rows=rows), "do not rule out")
