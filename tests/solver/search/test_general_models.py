"""Integers, products, indicators, SOS1 and quadratic rows: the answers are those of enumeration."""

import math
from itertools import permutations, product

import numpy as np
import pytest

import solver
from solver.formats.solution_reader import start_of
from solver.formats.solutions import solution_text
from solver.model.problem import Problem
from solver.search.context import Context
from solver.search.options import Options
from solver.symmetry.group import symmetry_group
from tests import lean, second_verifier
from tests.general_models import Drawn, drawn, total

WAYS = [{}, {"enumeration": False}, {"enumeration": False, "heuristic": False}, {"cuts": False}]


def seeds(quick, count):
    return [pytest.param(seed, marks=[pytest.mark.slow] if seed >= quick else []) for seed in range(count)]


def assert_proved(model, folder, **options):
    """Solve it, and hold the result against enumeration and the certificate against the instance."""
    (problem, instance), wanted, file = model.loaded(folder), model.solutions(), folder / "proof.cert"
    file.unlink(missing_ok=True)
    result = solver.solve(problem, workers=1, certificate=file, **options)
    assert result.status == ("optimal" if wanted else "infeasible")
    if wanted:
        assert result.best_value == result.bound == wanted[0][0]
        assert (result.best_value, result.assignment) in wanted
    verdict = solver.verify(file, instance, workers=1)
    assert (verdict.reason, verdict.bound, verdict.infeasible) == (None, result.bound, not wanted)
    return result, file, instance


@pytest.mark.parametrize("seed", seeds(8, 60))
def test_the_optimum_is_that_of_enumeration(seed, tmp_path):
    assert_proved(drawn(seed), tmp_path, **WAYS[seed % 4])


@pytest.mark.parametrize("seed", seeds(3, 24))
def test_quadratic_rows_on_bits(seed, tmp_path):
    model = drawn(seed, size=11, degree=2, binary=True, logic=False)
    _, file, _ = assert_proved(model, tmp_path, **WAYS[1 + seed % 3])
    proved, claimed = second_verifier.proved(file)
    assert proved >= claimed


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_lean_accepts_the_proof(seed, tmp_path):
    model = drawn(100 + seed, size=10, degree=2, binary=True) if seed % 2 else drawn(100 + seed, size=4)
    result, file, instance = assert_proved(
        model, tmp_path, **WAYS[seed // 2 % 4], best=3 if seed % 3 == 0 else None
    )
    verdict = lean.verdict(file.read_bytes(), instance)
    assert (verdict.reason, verdict.bound) == (None, result.bound)


@pytest.mark.parametrize("seed", seeds(4, 30))
def test_a_list_has_each_of_the_models_solutions_once(seed, tmp_path):
    model = drawn(200 + seed, size=4)
    result, _, _ = assert_proved(model, tmp_path, within=12, **WAYS[seed % 2], symmetry=seed % 5 > 0)
    every = model.solutions()
    wanted = [(value, values) for value, values in every if abs(value - every[0][0]) <= 12]
    listed = [(found.value, member) for found in result.solutions for member in found.members()]
    assert result.solution_count == len(listed) == len(wanted)
    assert all(pair in listed for pair in wanted)


@pytest.mark.parametrize("seed", seeds(4, 20))
def test_a_symmetry_keeps_the_quadratic_rows_and_none_is_missed(seed, tmp_path):
    model = drawn(seed, size=6, degree=2, symmetric=seed % 4 > 0, binary=True, logic=False)
    model.objective = {(name,): 1 for name in model.bounds}
    problem = model.in_python()
    rows = {(frozenset(terms_of(row).items()), row.is_equality, row.side) for row in problem.constraints.rows}
    kept = [
        images for images in permutations(range(6)) if all(image_is_among(row, images, rows) for row in rows)
    ]
    assert sorted(map(tuple, symmetry_group(problem).elements.tolist())) == kept


def terms_of(row):
    linear = {frozenset([i]): value for i, value in zip(row.variables, row.coefficients, strict=True)}
    return linear | {frozenset([i, j]): value for i, j, value in row.products}


def image_is_among(row, images, rows):
    terms, is_equality, side = row
    moved = [(frozenset(images[i] for i in key), value) for key, value in terms]
    signs = (1, -1) if is_equality else (1,)
    return any(
        (frozenset((key, sign * value) for key, value in moved), is_equality, sign * side) in rows
        for sign in signs
    )


def test_a_symmetric_variance_leaves_the_assets_interchangeable():
    risk = {(i, j): 3 if i == j else 1 for i in range(1, 41) for j in range(1, 41)}
    problem = Problem(-np.eye(40, dtype=int), constraints=[(risk, "<=", 130)])
    result = solver.solve(problem, within=0, workers=1)
    assert (result.best_value, result.solution_count) == (-10, math.comb(40, 10))


@pytest.mark.parametrize("seed", seeds(2, 10))
def test_products_of_spins(seed):
    model = drawn(seed, size=6, degree=2 + seed % 3, binary=True, logic=False, symmetric=False)
    objective = {key: value for key, value in model.objective.items() if len(set(key)) == len(key)}
    objective = {(name,): 0 for name in model.bounds} | objective
    points = [dict(zip(model.bounds, spins, strict=True)) for spins in product((-1, 1), repeat=6)]
    values = [total(objective, point) for point in points if model.holds(point) and sum(point.values()) <= 0]
    problem = Problem(objective, spins=True, constraints=[row[:3] for row in model.rows], at_most=3)
    result = solver.solve(problem, workers=1)
    assert result.best_value == min(values, default=None)
    assert not values or (
        model.holds(result.assignment) and total(objective, result.assignment) == min(values)
    )


def test_long_decimals_in_a_quadratic_row_are_bounded_and_checked(tmp_path):
    chance = np.random.default_rng(0)
    loadings, names = chance.normal(size=(14, 3)), [f"v{number}" for number in range(14)]
    risk = dict(zip(product(names, names), (loadings @ loadings.T / 7).ravel().tolist(), strict=True))
    gains = {(name,): int(chance.integers(1, 50)) for name in names}
    problem = Problem(gains, sense="max", constraints=[(risk, "<=", 0.3)])
    x = np.array(list(product((0, 1), repeat=14)))
    wanted = (x @ list(gains.values()))[((x @ loadings) ** 2).sum(axis=1) / 7 <= 0.3].max()
    result = solver.solve(problem, workers=1, enumeration=False, certificate=tmp_path / "a.cert")
    assert (result.best_value, result.nodes < 100) == (wanted, True)
    assert lean.verdict((tmp_path / "a.cert").read_bytes(), problem).bound == wanted


@pytest.mark.parametrize("seed", seeds(3, 12))
def test_a_solution_is_a_start_in_every_form(seed, tmp_path):
    model = drawn(300 + seed, size=4)
    model.rows, model.sets = model.rows[:0], model.sets[:0]
    problem, _ = model.loaded(tmp_path)
    worst, values = model.solutions()[-1]
    ones = [one - 1 for one in start_of(problem, values)]
    text = "\n".join(f"{name} {float(value)}" for name, value in values.items() if value)
    for form in (
        values,
        [one + 1 for one in ones],
        solution_text(problem, problem.with_helpers(ones)),
        f"=obj= 0\n{text}",
    ):
        found = Context(problem, Options.of(start=start_of(problem, form))).first_solution()
        assert (problem.value(found.cost), problem.assignment(found.ones)) == (worst, values)


def test_added_constraints_a_checkpoint_and_an_archive_keep_the_model(tmp_path):
    model = drawn(7, size=7, degree=3, symmetric=False)
    model.bounds["v0"], model.rows = (-2, 2), model.rows[:1]
    problem, files = model.in_python(), {"checkpoint": tmp_path / "saved", "archive": tmp_path / "job.zip"}
    options = {"zeros": ["v0"], "enumeration": False, "cuts": False, "workers": 1, **files}
    assert solver.solve(problem, node_limit=1, **options).status == "stopped"
    result = solver.solve(problem, **options)
    wanted = [pair for pair in model.solutions() if pair[1]["v0"] == 0]
    assert result.best_value == wanted[0][0] and (result.best_value, result.assignment) in wanted
    stored = Problem.from_bytes(problem.restricted(zeros=["v0"]).to_bytes())
    assert solver.solve(stored, workers=1).best_value == result.best_value


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_a_conflict_is_minimal_among_the_rows_as_written(seed, tmp_path):
    model = drawn(400 + seed, size=4, symmetric=False)
    model.definition = None
    for more in range(50):
        if not model.solutions():
            break
        model.rows += [
            row for row in drawn(1000 * seed + more, size=4, degree=2, logic=False).rows if row[1] == "="
        ][:1]
    conflict = solver.explain(model.loaded(tmp_path)[0]).conflict

    def can_hold(names):
        rows = [row for number, row in enumerate(model.rows) if f"r{number}" in names]
        sets = [members for number, members in enumerate(model.sets) if f"s{number}" in names]
        return bool(Drawn(model.bounds, {}, "min", rows, sets).solutions())

    assert not can_hold(conflict)
    assert all(can_hold(set(conflict) - {name}) for name in conflict)
