"""Lean and the second verifier follow a QAP's certificate, whatever closes its leaves."""

import io

import numpy as np
import pytest

import solver
from solver.model.clones import encoded, from_qap
from solver.model.qap import Qap, Table
from solver.proof.formal.rewriting.calculus import NotCovered
from tests import lean
from tests.certificates import packed, records_of, verdict
from tests.second_verifier import proved
from tests.solver.proof.formal.test_checker import assert_proves_just_that
from tests.solver.proof.test_false_constraints import direct
from tests.solver.proof.test_false_prices import with_tables
from tests.solver.proof.test_qaplib import written
from tests.solver.search.test_qap import WAYS, grid, planted, random_qap, values_of


def seeds(quick, every):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, every))]


def assert_both_follow(proof, instance):
    reached, claimed = proved(io.BytesIO(packed(proof)))
    assert reached >= claimed
    return assert_proves_just_that(proof, instance)


@pytest.mark.parametrize("seed", seeds(10, 60))
def test_clones_costs_pins_and_long_numbers(seed, tmp_path):
    problem = encoded(random_qap(seed), sense="max" if seed % 7 == 3 else "min")
    assert_both_follow(records_of(problem, tmp_path, **WAYS[seed % len(WAYS)]), problem)


@pytest.mark.parametrize("seed", seeds(3, 12))
def test_lists(seed, tmp_path):
    qap = random_qap(100 + seed)
    problem, values = encoded(qap), sorted(set(values_of(qap).values()))
    assert_both_follow(records_of(problem, tmp_path, within=values[:3][-1] - values[0]), problem)


@pytest.mark.parametrize("seed", seeds(5, 20))
def test_a_qaplib_file_with_symmetries(seed, tmp_path):
    random = np.random.default_rng(seed)
    kinds = random.integers(6, size=6) if seed % 3 else np.arange(6)
    flows = random.integers(-(seed % 2), 6, (6, 6))[kinds][:, kinds] * random.choice([1, 6])
    tables = (flows + flows.T * (seed % 4 < 2), grid(2, 3))[:: 1 if seed % 2 else -1]
    file = written(tmp_path / "a.dat", *tables)
    assert_both_follow(records_of(solver.load(file), tmp_path, **WAYS[seed % len(WAYS)]), file)


def test_rows_that_leave_a_qap_no_solution(tmp_path):
    problem = from_qap(np.arange(16).reshape(4, 4), grid(1, 4)).restricted(ones=[1, 5])
    assert assert_both_follow(records_of(problem, tmp_path), problem).infeasible


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """70 facilities on a grid, so 4,900 variables."""
    flows = np.random.default_rng(0).integers(9, size=(70, 70))
    return written(tmp_path_factory.mktemp("qap") / "a.dat", flows, grid(7, 10))


def test_a_large_qap_that_is_closed_at_its_root(tmp_path):
    qap, places = planted(70, 0)
    file = written(tmp_path / "a.dat", qap.flows.entries, qap.distances.entries)
    assert assert_proves_just_that(records_of(solver.load(file), tmp_path), file).bound == qap.value(places)


@pytest.mark.parametrize("options", [{"node_limit": 1}, {"node_limit": 30}, {"stop": lambda: True}])
def test_a_large_qap_that_was_stopped(options, large, tmp_path):
    proof = records_of(solver.load(large), tmp_path, heuristic=False, **options)
    assert any("permutation" in line for line in proof) == (options.get("node_limit") == 30)
    assert_proves_just_that(proof, large)


def test_what_is_not_covered_in_a_large_qap(large, tmp_path):
    proof = records_of(solver.load(large), tmp_path, heuristic=False, node_limit=1)
    with pytest.raises(
        NotCovered, match="above 2,048 variables, Lean must read the QAP from a plain QAPLIB file"
    ):
        lean.verdict(packed(proof))
    first = next(at for at, line in enumerate(proof) if "node" in line)
    with pytest.raises(NotCovered, match="above 4,096 variables, only Gilmore and Lawler's bound"):
        lean.verdict(packed([*proof[:first], {"node": "", "close": "enumeration"}]), large)


@pytest.mark.slow
def test_pins_leave_a_small_qap_within_one_of_2025_variables(tmp_path):
    flows = np.random.default_rng(1).integers(9, size=(45, 45))
    problem = encoded(Qap(Table(flows), Table(grid(5, 9))).restricted({i: i for i in range(1, 38)}))
    proof = records_of(problem, tmp_path, enumeration=False)
    assert lean.verdict(packed(proof)).bound == verdict(proof).bound == verdict(proof).best_value


@pytest.mark.slow
def test_a_leaf_may_use_w_in_a_qap_whose_matrix_is_too_large(tmp_path):
    """Of 2,116 variables, the leaf L has 2,025 free."""
    flows = np.random.default_rng(0).integers(9, size=(46, 46)) * ~np.eye(46, dtype=bool)
    file = written(tmp_path / "a.dat", flows, grid(2, 23))
    lines = [{"constraint": 1, "zeros": range(2, 47)}, {"constraint": 47, "zeros": range(47, 2117, 46)}]
    forced = [step | {"ones": [], "zeros": list(step["zeros"])} for step in lines]
    tree = [{"node": "", "branch": 1}, direct("L", forced=forced), direct("R")]
    assert_proves_just_that(
        with_tables(flows.tolist(), grid(2, 23).tolist(), 0, *tree, divisor=1, unit="1/2"), file
    )
