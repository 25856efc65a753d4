"""Gurobi, SCIP and HiGHS take our LP and MPS files for the problem that we wrote."""

import gurobipy
import highspy
import numpy as np
import pyscipopt
import pytest

from solver import Problem
from solver.formats.writers import write
from tests.brute_force import solutions

RESERVED = """sos1 SOS2 pwl PWLObj int E.1 ee e9 Constant quadobjvar gencons scenario BOUND st. qsection
QCMATRIX csection semis inflow lazy free end"""


def by_gurobi(file):
    with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}) as env, gurobipy.read(file, env) as model:
        model.optimize()
        return model.ObjVal, {v.VarName for v in model.getVars() if v.LB < v.UB}


def by_scip(file):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(file)
    names = {v.name for v in model.getVars() if v.vtype() != "CONTINUOUS"}
    model.optimize()
    return model.getObjVal(), names


def by_highs(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(file) == highspy.HighsStatus.kOk
    highs.run()
    lp = highs.getLp()
    free = zip(lp.col_names_, np.less(lp.col_lower_, lp.col_upper_), strict=True)
    return highs.getObjectiveValue(), {name for name, is_free in free if is_free}


def drawn(seed, labels, solve):
    """HiGHS solves no quadratic problem in integers, so it gets the linear terms alone."""
    chance = np.random.default_rng(seed)
    matrix = chance.integers(-40, 40, (len(labels),) * 2) / 8
    weights = chance.integers(1, 9, len(labels)).tolist()
    rows = [(dict(zip(labels, weights, strict=True)), "<=", 12), (dict.fromkeys(labels[:2], 1), "=", 1)]
    return Problem(
        np.diag(matrix.diagonal()) if solve is by_highs else matrix,
        constant=[7.5, -3, 0][seed % 3],
        sense=["min", "max"][seed % 2],
        labels=labels,
        constraints=rows,
    )


def assert_solved_alike(problem, format, solve, folder, names):
    (file := folder / f"ours.{format}").write_text(write(problem, format)[0])
    best = min(problem.cost(ones) for ones in solutions(problem))
    assert solve(str(file)) == (pytest.approx(float(problem.value(best)), abs=1e-4), set(names))


@pytest.mark.parametrize("solve", [by_gurobi, by_scip, by_highs])
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_the_optimum_and_the_names_are_ours(tmp_path, format, solve):
    for seed in range(6):
        labels = ["east", "x.1", "_y", "Zed", "constant_2"]
        assert_solved_alike(drawn(seed, labels, solve), format, solve, tmp_path, labels)


@pytest.mark.parametrize("solve", [by_gurobi, by_scip, by_highs])
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_a_name_that_some_solver_reserves_is_not_written(tmp_path, format, solve):
    for seed, word in enumerate(RESERVED.split()):
        problem = drawn(seed, ["a", word, "z"], solve)
        assert_solved_alike(problem, format, solve, tmp_path, ["x1", "x2", "x3"])
