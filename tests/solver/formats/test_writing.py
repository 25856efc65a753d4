import re
from fractions import Fraction

import numpy as np
import pytest

import solver
from solver import InputError, Problem
from solver.formats.declarations import FORMATS
from solver.formats.writers import write
from tests.brute_force import max_cut, solutions


def a_problem(format, seed):
    """One that the format can hold whole."""
    chance = np.random.default_rng(seed)
    size = int(chance.integers(2 + (format == "qaplib"), 8))
    matrix = chance.integers(-2000, 2000, (size, size)) * (chance.random((size, size)) < 0.8)
    cardinality, sense = (
        int(chance.integers(1 + (format == "qaplib"), size)),
        ["min", "max"][seed % 2 or format == "orlib"],
    )
    scale = Fraction(10) ** int(chance.integers(-4, 3))
    if format == "maxcut":
        return max_cut(np.triu(matrix, 1) + np.triu(matrix, 1).T)
    if format in ("independent", "clique"):
        conflicts = [({i + 1: 1, j + 1: 1}, "<=", 1) for i, j in np.argwhere(np.triu(matrix > 0, 1)).tolist()]
        return Problem(np.eye(size), sense="max", constraints=conflicts)
    if format in ("kcluster", "mdplib"):
        return Problem(np.triu(matrix, 1), cardinality, scale=scale, sense="max")
    constant = "-2.5" if format in ("biqcrunch", "qplib", "lp", "mps", "qs", "ising") else 0
    cardinality = None if seed % 3 == 0 and format != "qaplib" else cardinality
    return Problem(matrix, cardinality, scale=scale, sense=sense, constant=constant)


@pytest.mark.parametrize("format", FORMATS)
def test_writing_and_then_reading_as_the_notes_say_is_the_identity(read, format):
    for seed in range(12):
        problem = a_problem(format, seed)
        text, notes = write(problem, format)
        cardinality = re.search(r"--cardinality (\d+)", str(notes))
        again = read(
            text, format, cardinality=cardinality and int(cardinality[1]), maximize="--maximize" in str(notes)
        )
        assert again.same_as(problem), seed


@pytest.mark.parametrize("seed", range(4))
def test_the_lp_file_has_the_problems_values(seed):
    problem = a_problem("lp", seed)
    text, _ = write(problem, "lp")
    objective = text.split("objective:")[1].split("Subject To")[0].translate(str.maketrans("[]\n", "() "))
    formula = re.sub(r"(\d) ([xC])", r"\1 * \2", objective).strip()
    assert text.startswith({"min": "Minimize", "max": "Maximize"}[problem.sense])
    assert (f" = {problem.cardinality}\n" in text) == (problem.cardinality is not None)
    for ones in solutions(problem):
        x = {f"x{i + 1}": i in ones for i in range(problem.size)} | {"Constant": 1}
        assert eval(formula, x) == pytest.approx(float(problem.value(problem.cost(ones))))


def test_spins_are_written_as_spins(read):
    problem = Problem([[0, 3], [0, 0]], linear=[0.5, -1], spins=True)
    for format in ("coo", "ising"):
        text, notes = write(problem, format)
        assert (read(text, format).same_as(problem), read(text, format).spins, notes) == (True, True, [])


def test_what_a_format_cannot_hold_is_said_or_refused():
    problem = Problem([[1, 2], [2, 0]], constant=3)
    assert "3, is left out" in write(problem, "qubo")[1][0]
    assert "negated" in write(solver.load("grey:3x3:2"), "mdplib")[1][0]
    for format in ("maxcut", "kcluster", "mdplib", "qaplib", "xlsx"):
        with pytest.raises(InputError):
            write(problem, format)
