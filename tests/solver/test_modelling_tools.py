"""Pyomo and dimod call us as a solver, with models that need an encoding."""

import math

import dimod
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import solver
from tests.constrained import RELATIONS
from tests.general_models import drawn, total

SEEDS = [0, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 24))]


@pytest.fixture
def ours():
    solver.register_pyomo()
    return pyo.SolverFactory("tai256c", options={"workers": 1})


def in_pyomo(model):
    built = pyo.ConcreteModel()
    built.v = pyo.Var(list(model.bounds), domain=pyo.Integers, bounds=lambda _, name: model.bounds[name])
    built.rows, built.t = pyo.ConstraintList(), pyo.Var()
    for terms, relation, side, _ in model.rows:
        built.rows.add(RELATIONS[relation](total(terms, built.v), side))
    for number, members in enumerate(model.sets):
        built.add_component(f"s{number}", pyo.SOSConstraint(var=built.v, index=members, sos=1))
    value = total(model.objective, built.v) + sum(0 * built.v[name] for name in model.bounds)
    if model.definition:
        built.rows.add(
            built.t == total({key: float(weight) for key, weight in model.definition.items()}, built.v)
        )
        value += 2 * built.t
    built.value = pyo.Objective(expr=value, sense=pyo.maximize if model.sense == "max" else pyo.minimize)
    return built


@pytest.mark.parametrize("seed", SEEDS)
def test_pyomo_gets_the_values_the_bound_and_the_condition(ours, seed):
    model = drawn(seed, logic=True)
    model.rows = [row for row in model.rows if row[3] is None and any(row[0].values())]
    built, wanted = in_pyomo(model), model.solutions()
    results = ours.solve(built, load_solutions=bool(seed % 2))
    assert results.solver.termination_condition == ("optimal" if wanted else "infeasible")
    if wanted:
        if not seed % 2:
            built.solutions.load_from(results)
        assert pyo.check_optimal_termination(results)
        assert (
            pyo.value(built.value)
            == results.problem.lower_bound
            == results.problem.upper_bound
            == wanted[0][0]
        )
        assert model.holds({name: built.v[name].value for name in model.bounds})


def test_a_stopped_search_is_not_called_optimal(ours):
    model = drawn(2, size=20, degree=2, logic=False, symmetric=False)
    model.rows = []
    built = in_pyomo(model)
    results = ours.solve(built, options={"node_limit": 1, "cuts": False})
    assert results.solver.termination_condition == "maxEvaluations" and not pyo.check_optimal_termination(
        results
    )
    assert results.problem.lower_bound < results.problem.upper_bound
    assert pyo.value(built.value) == (
        results.problem.upper_bound if model.sense == "min" else results.problem.lower_bound
    )
    assert ours.solve(built, gap=0.9, cuts=False, warmstart=True).solver.termination_condition == "feasible"


def test_fixed_variables_parameters_and_powers(ours, caplog):
    built = pyo.ConcreteModel()
    built.x, built.k = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, 9)), pyo.Var(initialize=2.5)
    built.parts = pyo.Param(initialize=7, mutable=True)
    built.k.fix()
    built.miss = pyo.Expression(expr=built.x - built.k)
    built.room = pyo.Constraint(expr=(None, built.x / 7, 6 / built.parts))
    built.value = pyo.Objective(expr=-(built.miss**3) / built.parts + pyo.exp(built.k - 2.5))
    built.x.value = 9
    caplog.set_level("WARNING", "solver.notes")
    ours.solve(built, tee=True, keepfiles=False, warmstart=True)
    assert "The warm start was not used: the start breaks constraint 'room'" in caplog.text
    assert (built.x.value, built.k.value, float(ours.result.best_value)) == (6, 2.5, 1 - 3.5**3 / 7)


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (
            lambda m: pyo.Constraint(expr=pyo.exp(m.x) <= 2),
            "constraint 'more' has exp.x., which is no sum of products",
        ),
        (lambda m: pyo.Constraint(expr=1 / m.x <= 2), "no sum of products"),
        (lambda m: pyo.Constraint(expr=m.x + m.y <= 2), "'y' is continuous"),
        (lambda m: pyo.Objective(expr=-m.x), "2 active objectives"),
        (lambda m: Disjunction(expr=[[m.x == 1], [m.x == 2]]), "an active Disjunct"),
    ],
)
def test_what_pyomo_can_say_and_we_cannot_is_refused_by_name(ours, add, cause):
    built = pyo.ConcreteModel()
    built.x, built.y = pyo.Var(domain=pyo.Integers, bounds=(1, 3)), pyo.Var()
    built.value = pyo.Objective(expr=built.x)
    built.more = add(built)
    with pytest.raises(solver.InputError, match=cause):
        ours.solve(built)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sampler_agrees_with_dimods_exact_solver(seed):
    model, cqm = drawn(seed, size=4, degree=2, logic=False), dimod.ConstrainedQuadraticModel()
    symbols = {
        name: dimod.Integer(name, lower_bound=low, upper_bound=high)
        for name, (low, high) in model.bounds.items()
    }
    cqm.set_objective(total(model.objective, symbols) + (dimod.Spin("s") * symbols["v0"] if seed % 2 else 0))
    for terms, relation, side, _ in model.rows:
        cqm.add_constraint(RELATIONS[relation](total(terms, symbols), side))
    cqm.add_constraint(symbols["v1"] * symbols["v2"] <= math.inf)
    wanted = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda sample: sample.is_feasible)
    found = solver.Sampler().sample_cqm(cqm, workers=1)
    assert len(found) == min(len(wanted), 1) and (not found or found.record.sample.dtype.kind == "i")
    assert all(sample.is_feasible and sample.energy == wanted.first.energy for sample in found.data())


def test_the_sampler_answers_a_model_whose_variables_are_all_fixed():
    cqm, a = dimod.ConstrainedQuadraticModel(), dimod.Integer("a", lower_bound=2.5, upper_bound=3.5)
    cqm.set_objective(a * a + dimod.Real("r", lower_bound=0.5, upper_bound=0.5))
    found = solver.Sampler().sample_cqm(cqm, workers=1)
    assert (found.first.sample, found.first.energy, found.info["bound"]) == ({"a": 3, "r": 0.5}, 9.5, 9.5)
    cqm.add_constraint(a <= -math.inf)
    assert solver.Sampler().sample_cqm(cqm, workers=1).info["status"] == "infeasible"


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_the_sampler_takes_a_polynomial(vartype):
    polynomial = dimod.BinaryPolynomial({"abc": -2, "bcd": 3, "abcd": 1, "ad": -1, "c": 1, "": 4}, vartype)
    wanted = dimod.ExactPolySolver().sample_poly(polynomial).lowest()
    found = solver.Sampler().sample_poly(polynomial, within=0, symmetry=False, workers=1)
    assert (found.first.energy, found.info["bound"], len(found)) == (
        wanted.first.energy,
        wanted.first.energy,
        len(wanted),
    )
