"""Models as the free programs write them, against what those programs hold. HiGHS is a second reader."""

import itertools
from fractions import Fraction

import highspy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from docplex.mp.model import Model as Docplex

import solver
from solver import Problem
from solver.formats.writers import write

SIZE = 5
POINTS = list(itertools.product((0, 1), repeat=SIZE))


class Drawn:
    """A model in eighths, which floats hold. Variable 0 is fixed, and the last row has two limits."""

    def __init__(self, seed, quadratic=True):
        chance = np.random.default_rng(seed)
        self.matrix = np.triu(chance.integers(1, 40, (SIZE, SIZE)) * chance.choice([-1, 1], (SIZE, SIZE))) / 8
        self.matrix = self.matrix if quadratic else np.diag(self.matrix.diagonal())
        self.rows = (chance.integers(1, 9, (3, SIZE)) / 2).tolist()
        self.maximize, self.fixed, self.constant = seed % 2, seed // 2 % 2, 7.5 * quadratic

    def objective(self, x):
        pairs = ((i, j, float(value)) for (i, j), value in np.ndenumerate(self.matrix) if value)
        return sum(value * x[i] * (x[j] if i != j else 1) for i, j, value in pairs) + self.constant

    def sums(self, x):
        return [sum(value * x[i] for i, value in enumerate(row)) for row in self.rows]

    def values(self):
        return {
            x: self.objective(x)
            for x in POINTS
            for first, second, third in [self.sums(x)]
            if x[0] == self.fixed and first <= 9 and second >= 2 and 3 <= third <= 8.5
        }


def assert_same(file, drawn):
    """Pyomo leaves a fixed variable out."""
    problem = solver.load(file)
    places = [int(name.strip("x_()")) for name in problem.names]
    found = {}
    for x in (x for x in POINTS if 0 in places or x[0] == drawn.fixed):
        ones = [variable for variable, place in enumerate(places) if x[place]]
        if not problem.constraints.broken(ones):
            found[x] = problem.value(problem.cost(ones))
    assert (found, problem.sense) == (drawn.values(), ["min", "max"][drawn.maximize])
    assert found


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(4))
def test_pyomo(tmp_path, seed, suffix):
    drawn, model = Drawn(seed), pyomo.ConcreteModel()
    model.x = pyomo.Var(range(SIZE), domain=pyomo.Binary)
    model.x[0].fix(drawn.fixed)
    sense = pyomo.maximize if drawn.maximize else pyomo.minimize
    model.cost = pyomo.Objective(expr=drawn.objective(model.x), sense=sense)
    first, second, third = drawn.sums(model.x)
    model.rows = pyomo.ConstraintList()
    for row in (first <= 9, second >= 2, (3, third, 8.5)):
        model.rows.add(row)
    model.write(str(file := tmp_path / f"model.{suffix}"), io_options={"symbolic_solver_labels": True})
    assert_same(file, drawn)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(4))
def test_pulp(tmp_path, seed, suffix):
    drawn = Drawn(seed, quadratic=False)
    model = pulp.LpProblem("model", pulp.LpMaximize if drawn.maximize else pulp.LpMinimize)
    x = [pulp.LpVariable(f"x{i}", cat="Binary") for i in range(SIZE)]
    x[0].setInitialValue(drawn.fixed)
    x[0].fixValue()
    first, second, third = drawn.sums(x)
    for part in (drawn.objective(x), first <= 9, second >= 2, third >= 3, third <= 8.5):
        model += part
    (model.writeLP if suffix == "lp" else model.writeMPS)(str(file := tmp_path / f"model.{suffix}"))
    assert_same(file, drawn)


@pytest.mark.parametrize("seed", range(4))
def test_docplex(tmp_path, seed):
    drawn, model = Drawn(seed), Docplex("model")
    x = model.binary_var_list(SIZE, name="x")
    x[0].lb = x[0].ub = drawn.fixed
    first, second, third = drawn.sums(x)
    model.add_constraints([first <= 9, second >= 2])
    model.add_range(3, third, 8.5)
    model.set_objective(["min", "max"][drawn.maximize], drawn.objective(x))
    (file := tmp_path / "model.lp").write_text(model.export_as_lp_string())
    assert_same(file, drawn)


@pytest.mark.parametrize(("ours", "theirs"), [*itertools.product(["lp", "mps"], repeat=2)])
@pytest.mark.parametrize("seed", range(4))
def test_highs_reads_our_files_and_we_read_its(tmp_path, seed, ours, theirs):
    drawn = Drawn(seed)
    limits = [("<=", 9), (">=", 2), (">=", 3), ("<=", Fraction(17, 2))]
    labels = [f"x{i}" for i in range(SIZE)]
    rows = [
        (dict(zip(labels, row, strict=True)), *limit)
        for row, limit in zip([*drawn.rows, drawn.rows[2]], limits, strict=True)
    ]
    sense = ["min", "max"][drawn.maximize]
    problem = Problem(drawn.matrix, constant=drawn.constant, sense=sense, labels=labels, constraints=rows)
    fixed = problem.restricted(**{["zeros", "ones"][drawn.fixed]: [1]})
    (tmp_path / f"ours.{ours}").write_text(write(fixed, ours)[0])
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / f"ours.{ours}")) == highspy.HighsStatus.kOk
    highs.writeModel(str(file := tmp_path / f"theirs.{theirs}"))
    assert_same(file, drawn)
