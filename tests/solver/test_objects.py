"""What Python's users hold, and their names on the way back."""

import io
import json
import subprocess
import sys
import unittest

import dimod
import dimod.testing
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import solver
from solver import InputError, Problem
from solver.formats.solutions import solution_text
from solver.instances.grey import grey_qap

FRAME = pd.DataFrame([[0, 9, 1], [9, 0, 2], [1, 2, 0]], list("abc"), list("abc"))


def best(*data, **keywords):
    result = solver.solve(Problem(*data, **keywords), workers=1)
    return result.best_value, result.assignment


def test_frames_series_and_dicts_are_lined_up_by_label():
    assert best(FRAME[["c", "a", "b"]], 2, sense="max") == (18, {"a": 1, "b": 1, "c": 0})
    for linear in (pd.Series({"c": 20, "a": 0, "b": 0}), {"c": 20}, [0, 0, 20], pd.Series([0, 0, 20])):
        assert best(FRAME, 2, linear=linear, sense="max") == (24, {"a": 0, "b": 1, "c": 1})
    pairs = {("x", "y"): 0.1, ("y", "x"): 0.2, ("x", "x"): -1}
    assert Problem(pairs, linear={"z": 2}).same_as(Problem([[-1, 0.3, 0], [0, 0, 0], [0, 0, 2]]))
    assert best({(2, 0): 1}, linear={0: 1}, spins=True) == (-2, {0: -1, 2: 1})
    from_csv = pd.read_csv(io.StringIO(",8,7\n7,1,2\n8,3,4\n"), index_col=0)
    assert Problem(from_csv).same_as(Problem([[2, 1], [4, 3]]))
    mixed = pd.DataFrame({0: [2**60 + 1, 0], 1: [0.5, 1.0]})
    assert Problem(mixed).same_as(Problem([[2**60 + 1, 0.5], [0, 1]]))


def constrained(*constraints, **keywords):
    model = dimod.CQM()
    model.set_objective(dimod.Binary("a") - dimod.Binary("b"))
    for terms, sense, side in constraints:
        model.add_constraint(terms, sense, side, label="mine", **keywords)
    return model


@pytest.mark.parametrize(
    ("data", "keywords", "cause"),
    [
        (FRAME.rename(columns={"c": "d"}), {}, "a row 'c', but no such column"),
        (FRAME.drop(columns="a"), {}, "a row 'a', but no such column"),
        (FRAME.drop("b"), {}, "a column 'b', but no such row"),
        (FRAME.reset_index(names="asset"), {}, "labels in the column 'asset'; make that its index"),
        (FRAME, {"linear": pd.Series({"a": 1, "b": 1, "d": 1})}, "names 'd'"),
        (FRAME, {"linear": pd.Series({"a": 1, "b": 1})}, "no entry for 'c'"),
        ({"a": 1}, {}, "a tuple of labels"),
        ({("a", "b"): 1}, {"linear": [1, 2]}, "as a dict too"),
        ({("a", "a"): 1}, {"spins": True}, "the diagonal must be 0"),
        ({}, {}, "no variables"),
        ([[1]], {"labels": ["a", "b"]}, "a label each"),
        (nx.path_graph(2), {}, "maxcut"),
        (dimod.Integer("n"), {}, "'n' is an integer with no upper bound"),
        (dimod.Real("r"), {}, "'r' is continuous and is in no constraint"),
        (constrained(([("a", 1)], "<=", 0), weight=2), {}, "constraint 'mine' is soft"),
        ({("a", "b"): 1}, {"bounds": {"A": (0, 5)}}, "the bounds name 'A'"),
        (({"a": 1}, {("a", "b"): 1}, 0), {}, "spins=True"),
        (object(), {}, "of the type object is not read"),
        (type("QuadraticProgram", (), {"__module__": "qiskit_optimization.problems"})(), {}, "export_as_lp"),
    ],
    ids=range(19),
)
def test_data_that_does_not_line_up_is_refused(data, keywords, cause):
    with pytest.raises(InputError, match=cause):
        Problem(data, **keywords)


def test_keys_of_one_label_or_none_and_an_offset_beside_the_dict():
    assert best({("a",): -1, ("a", "b"): 2, (): 3}) == (2, {"a": 1, "b": 0})
    assert best(({("a", "a"): -1, ("a", "b"): 2}, 3.5)) == (2.5, {"a": 1, "b": 0})
    of_spins = type("QUSO", (type("QUSOMatrix", (dict,), {}),), {})  # as in qubovert
    assert best(of_spins({("a",): -1, ("a", "b"): 2})) == (-3, {"a": 1, "b": -1})


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_constrained_model_agrees_with_dimods_exact_solver(vartype):
    statuses = set()
    for seed in range(8):
        chance, model = np.random.default_rng(seed), dimod.CQM()
        model.set_objective(dimod.BQM(chance.integers(-9, 9, (6, 6)) / 4, vartype))
        for sense in ("<=", ">=", "==")[: 1 + seed % 3]:
            terms = list(enumerate(chance.integers(-3, 4, 6) / 2))
            model.add_constraint(terms, sense, chance.integers(-2, 3) / 2, label=sense)
        if seed == 7:
            model.add_constraint([(0, 2), (1, 4)], "==", 1)
        if vartype == "BINARY":
            model.add_constraint([(0, 1, 2)], "==", 0)
            model.add_variable("REAL", "k", lower_bound=2, upper_bound=2)
            model.objective.add_linear("k", 3)
        found = solver.Sampler().sample_cqm(model, workers=1)
        statuses.add(found.info["status"])
        assert all(found.record.is_feasible) and "<=" in Problem(model).model.rows.names
        model.fix_variables({"k": 2} if vartype == "BINARY" else {})
        every = dimod.ExactCQMSolver().sample_cqm(model).record
        assert found.record.energy.tolist() == sorted(every.energy[every.is_feasible])[:1]
    assert statuses == {"optimal", "infeasible"}


def test_an_igraph_graph_keeps_its_names_and_weights():
    graph = igraph.Graph.Famous("Petersen")
    problems = [solver.load(graph, format=format) for format in ("maxcut", "independent", "clique")]
    assert [solver.solve(problem, workers=1).best_value for problem in problems] == [12, 4, 2]
    named = igraph.Graph.TupleList([("a", "b", 0.5), ("b", "c", 0)], weights=True)
    cut = solver.load(named, format="maxcut")
    assert (cut.labels, cut.edges()) == (("a", "b", "c"), [(0, 1, 0.5)])
    assert len(solver.load(named, format="independent").constraints) == 2


def test_graphs_and_open_files_are_loaded():
    graph = nx.MultiGraph([("a", (0, 1)), ("a", (0, 1)), ("a", "a")])
    assert solver.load(graph, format="maxcut").edges() == [(0, 1, 2)]
    for given, format, cause in ((graph, None, "give its format"), (nx.DiGraph(graph), "maxcut", "directed")):
        with pytest.raises(InputError, match=cause):
            solver.load(given, format=format)
    for file in (io.StringIO("1 2\n3 4\n"), io.BytesIO(b"1 2\n3 4\n")):
        assert solver.load(file).same_as(Problem([[1, 2], [3, 4]]))


def test_labels_spins_and_the_reading_are_stored_and_come_back():
    problem = Problem(dimod.BQM({1: 1, "1": -1, ("a", 2): 1}, {(1, "1"): 0.5}, 3, "SPIN"))
    stored = Problem.from_bytes(problem.to_bytes())
    assert (stored.same_as(problem), stored.names, stored.reading) == (True, problem.names, problem.reading)
    assert "a dimod model: 3 spins, minimise, no constraint" in stored.reading
    result = solver.solve(stored, workers=1)
    assert json.loads(json.dumps(result.to_json()))["assignment"] == {"1": -1, "'1'": 1, "('a', 2)": -1}
    assert solution_text(stored, [1]) == "3 -0.5\n-1 # 1\n+1 # '1'\n-1 # ('a', 2)\n"
    with pytest.raises(InputError, match="damaged"):
        Problem.from_bytes(problem.to_bytes()[:-9])


def test_a_qaps_result_has_its_permutation():
    result = solver.solve(solver.load("grey:3x3:4"), workers=1)
    (flows, distances), places = grey_qap(3, 3, 4), np.array(result.permutation) - 1
    assert (sorted(places), (flows * distances[places][:, places]).sum()) == (
        list(range(9)),
        result.best_value,
    )


def test_the_sampler_passes_dimods_checks_and_agrees_with_its_exact_solver():
    @dimod.testing.load_sampler_bqm_tests(solver.Sampler)
    class Checks(unittest.TestCase):
        pass

    dimod.testing.assert_sampler_api(sampler := solver.Sampler())
    outcome = unittest.defaultTestLoader.loadTestsFromTestCase(Checks).run(unittest.TestResult())
    assert (outcome.errors, outcome.failures, outcome.testsRun > 20) == ([], [], True)
    for vartype in ("SPIN", "BINARY"):
        model = dimod.generators.gnp_random_bqm(9, 0.6, vartype, random_state=1)
        found = sampler.sample(model, workers=1)
        assert found.first.energy == pytest.approx(dimod.ExactSolver().sample(model).first.energy)
        assert (found.info["status"], found.info["bound"]) == ("optimal", pytest.approx(found.first.energy))
    assert sum(sampler.sample(model, cardinality=4, workers=1).first.sample.values()) == 4


def test_none_of_those_libraries_is_needed():
    script = "import io, sys, solver; solver.load(io.StringIO('1')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert {"dimod", "pandas", "networkx", "highspy", "openpyxl"} & set(loaded.split()) == set()
