"""Constraints with rounded numbers hold as in other solvers, and all others exactly."""

import io
import subprocess
import sys
from fractions import Fraction
from itertools import product

import dimod
import highspy
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import solver
from solver import Problem
from tests.brute_force import optimum, solutions


def lp(row, bounds=""):
    text = f"Maximize\n 3 x + 2 y + 4 z\nSubject To\n share: {row}\nBounds\n{bounds}\nBinary\n x y z\nEnd\n"
    return solver.load(io.StringIO(text), format="lp")


@pytest.mark.parametrize(
    ("row", "best", "is_noted"),
    [
        (
            "0.10000000000000001 x + 0.20000000000000001 y + 0.40000000000000002 z <= 0.29999999999999999",
            5,
            True,
        ),
        ("0.333333333333333 x + 0.333333333333333 y + 0.333333333333333 z = 1", 9, True),
        ("0.333333 x + 0.333333 y + 0.333333 z >= 1", 9, True),
        ("0.666666666667 x + 0.166666666667 y + 0.166666666667 z <= 1", 9, True),
        ("0.666667 x + 0.166667 y + 0.166667 z <= 1", 9, True),
        ("0.30000000000000004 x + 0.1 y + 0.2 z <= 0.6", 9, True),
        ("0.2718281828459045 x + 0.9 y + 0.3141592653589793 z = 0.5859874482048839", 7, True),
        ("x + y + z <= 1.9999999999999998", 7, True),
        ("0.333333333333333 x + 0.333333333333333 y + 0.333333333333333 z <= 0.7", 7, False),
        ("0.333334 x + 0.333334 y + 0.333334 z <= 1", 7, False),
        ("x + y + z <= 1.999999", 4, False),
        ("x + y + z <= 1.99999999", 4, False),
        ("1000000.01 x + 0.01 y + 999999.99 z <= 1000000", 6, False),
        ("1e-9 x + 1e-9 y + 1e-9 z <= 1e-9", 4, False),
        ("1.23456789e-9 x + 1.23456789e-9 y + 1.23456789e-9 z <= 1.23456789e-9", 4, False),
        ("0.33333 x + 0.33333 y + 0.33333 z = 1", None, False),
    ],
)
def test_a_row_holds_within_its_rounding_and_the_certificate_passes(row, best, is_noted, tmp_path):
    problem = lp(row)
    result = solver.solve(problem, workers=1, certificate=tmp_path / "proof")
    assert (result.best_value, any("rounding" in note and "'share'" in note for note in result.notes)) == (
        best,
        is_noted,
    )
    assert solver.verify(tmp_path / "proof", lp(row)).valid
    stored = Problem.from_bytes(problem.to_bytes())
    assert (stored.constraints.rows, list(stored.model.rows)) == (
        problem.constraints.rows,
        list(problem.model.rows),
    )


def test_an_equality_of_fractions_stays_an_equality():
    assert Problem(np.eye(20), constraints=[(dict.fromkeys(range(1, 21), 1 / 7), "=", 1)]).cardinality == 7
    assert lp("0.1428571 x + 0.2857143 y + 0.6666667 z = 0.4285714").constraints.rows == [
        ((0, 1, 2), (3, 6, 14), True, 9, ())
    ]


def test_each_limit_of_a_range_has_its_own_tolerance():
    rows = LinearConstraint([[1, 1, 1]], 0.333333, 1.9999999)
    assert {len(ones) for ones in solutions(Problem(np.eye(3), constraints=rows))} == {1}


def test_constants_slacks_and_bounds_may_be_rounded_too():
    assert optimum(lp("0.1 x + 0.2 y + 0.4 z + c <= 1", " c = 0.70000000000000007")) == 5
    assert optimum(lp("0.1 x + 0.2 y + 0.4 z - s = 0", " 0 <= s <= 0.29999999999999999")) == 5
    assert optimum(lp("x + y + z >= 0", " z <= 0.99999999999999989")) == 9


def test_rows_from_python_and_dimod():
    ones = np.eye(12)
    elevenths = (dict.fromkeys(range(1, 13), 1 / 11), "<=", 1)
    assert optimum(Problem(ones, sense="max", constraints=[elevenths])) == 11
    narrow = LinearConstraint(np.full((1, 12), 1 / 3, dtype=np.float32), 2, 2)
    assert optimum(Problem(ones, sense="max", constraints=narrow)) == 6
    spins = Problem(
        {}, linear=dict.fromkeys("abc", 1), spins=True, constraints=[(dict.fromkeys("abc", 1 / 3), "=", 1)]
    )
    assert optimum(spins) == 3
    for kind in (dimod.Binaries, dimod.Spins):
        model, xs = dimod.CQM(), list(kind("abcde"))
        model.set_objective(sum(number * x for number, x in enumerate(xs)))
        model.add_constraint(sum(xs) / 3 == 1)
        found = solver.Sampler().sample_cqm(model, workers=1).first
        wanted = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda sample: sample.is_feasible).first
        assert (found.is_feasible, found.energy) == (True, wanted.energy)


def test_fractions_stay_exact_however_many_digits_they_have():
    tiny = Fraction(1, 2**40)
    problem = Problem(
        np.eye(2), sense="max", constraints=[({1: Fraction(1, 2) + tiny, 2: Fraction(1, 2)}, "<=", 1)]
    )
    assert optimum(problem) == 1
    assert optimum(Problem.from_bytes(problem.to_bytes())) == 1


@pytest.mark.parametrize("digits", range(7, 18))
def test_printed_fractions_give_the_optimum_of_highs_and_of_the_fractions(digits, tmp_path):
    chance = np.random.default_rng(digits)
    for trial in range(12):
        gains, x = chance.integers(1, 30, 8), chance.integers(0, 2, 8)
        rows = []
        for relation in chance.choice(["<=", ">=", "="], 2):
            below = chance.choice([3, 6, 7, 9, 11, 13, 30, 70, 999], 8 if trial % 2 else 1) * np.ones(
                8, dtype=int
            )
            row = [Fraction(int(chance.integers(-q + 1, q)), int(q)) for q in below]
            rows.append((row, relation, np.dot(row, x)))  # x lies on the edge of every row
        lines = [
            " ".join(f"{float(a):+.{digits}g} x{i}" for i, a in enumerate(row))
            + f" {relation} {float(side):.{digits}g}"
            for row, relation, side in rows
        ]
        objective, names = (
            " ".join(f"+{gain} x{i}" for i, gain in enumerate(gains)),
            " ".join(f"x{i}" for i in range(8)),
        )
        (file := tmp_path / "rows.lp").write_text(
            "\n ".join(["Maximize", f"{objective}\nSubject To", *lines]) + f"\nBinary\n {names}\nEnd\n"
        )
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")  # it can call an equality infeasible that the solver accepts
        highs.readModel(str(file))
        highs.run()
        holds = {"<=": Fraction.__le__, ">=": Fraction.__ge__, "=": Fraction.__eq__}
        exact = max(
            int(gains @ y)
            for y in product((0, 1), repeat=8)
            if all(holds[relation](np.dot(row, y), side) for row, relation, side in rows)
        )
        assert optimum(solver.load(file)) == round(highs.getObjectiveValue()) == exact, lines


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_whole_float_is_not_altered(kind):
    whole = 123456792 if kind is np.float32 else 2**60
    assert optimum(Problem(np.array([[-whole, 0.5], [0, 1]], dtype=kind))) == -whole
    assert optimum(Problem({("a", "a"): kind(-whole)}, constant=kind(whole))) == 0
    model = dimod.BQM({"a": -whole}, {}, 0, "BINARY", dtype=kind)
    assert solver.Sampler().sample(model, workers=1).info["bound"] == -whole


def test_python_shows_each_note_once():
    script = """if True:
        import io, solver
        text = "Maximize\\n x + y\\nSubject To\\n .66666667 x + .33333334 y + c <= 2\\n"
        text += "Bounds\\n c = 1\\nBinary\\n x y\\nEnd"
        problem = solver.load(io.StringIO(text), format="lp")
        print(len(solver.solve(problem, workers=1).to_json()["notes"]))
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr.count("is fixed at 1"), done.stderr.count("within the rounding")) == (
        "2\n",
        1,
        1,
    )


def test_a_list_says_that_a_later_class_leans_on_rounding():
    row = ({1: 0.333333333, 2: 0.666666666, 3: 1}, "=", 1)
    result = solver.solve(solver.Problem([[2, 0, 0], [0, 1, 0], [0, 0, 1]], constraints=[row]), best=2)
    assert [found.solution for found in result.solutions] == [[3], [1, 2]]
    assert result.notes == ["The rounding of the numbers is needed for 1 of the list's other classes."]
