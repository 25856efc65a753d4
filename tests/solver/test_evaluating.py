"""Solution files with the irregularities of QAPLIB's own, and as other programs write them."""

import json

import numpy as np
import pytest

import solver
from solver.evaluation import evaluate
from solver.formats.solution_reader import start_of
from solver.formats.solutions import solution_text

# The order 2 3 1 4 costs 1 * 20 + 2 * 50 + 3 * 30 = 210, and its inverse 1 * 50 + 2 * 10 + 3 * 40 = 190.
QAP = "4\n0 1 0 0\n0 0 2 0\n0 0 0 3\n0 0 0 0\n\n0 10 0 30\n0 0 20 40\n50 0 0 0\n0 0 0 0\n"


@pytest.fixture
def priced(tmp_path):
    (tmp_path / "a.dat").write_text(QAP)

    def price(text, instance=tmp_path / "a.dat"):
        (tmp_path / "a.sln").write_text(text)
        return evaluate(instance, tmp_path / "a.sln")

    return price


@pytest.mark.parametrize(
    ("text", "value", "note"),
    [
        ("4 210\n2 3 1 4\n", 210, ""),
        ("2 3\n1 4\n", 210, ""),
        ("4\n2 3 1 4\n", 210, ""),
        ("4 210\n1 2 0 3\n", 210, "The permutation counts from 0."),
        ("4 210\n2,3,\n1,4\n", 210, "Commas separate the numbers."),
        ("4 211\n2 3 1 4\n", 210, "The file states the value 211, which is wrong."),
        (
            "4 190\n2 3 1 4\n",
            190,
            "The file holds the inverse permutation, which has the stated value. As written it costs 210.",
        ),
    ],
)
def test_a_permutation_is_priced_and_its_oddities_are_named(priced, text, value, note):
    found = priced(text)
    assert (found.value, " ".join(found.notes)) == (value, note)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4 1\n2 2 1 4\n", "3 is missing"),
        ("5 1\n2 3 1 4 5\n", "size 4"),
        ("4 1\n2 3 1\n", "has 3"),
        ("", "empty"),
        ("2 3 1 4.5", "whole"),
    ],
)
def test_a_bad_solution_is_refused(priced, text, cause):
    with pytest.raises(solver.InputError, match=f"a.sln: .*{cause}"):
        priced(text)


def test_every_form_of_one_pattern_has_one_value(priced):
    written = solution_text(solver.load("grey:3x3:2"), [0, 4])
    for text in (written, "1 0 0 0 1 0 0 0 0", "1, 5", '{"solution": [1, 5]}'):
        assert priced(text, "grey:3x3:2").value == 100_000
    with pytest.raises(solver.InputError, match="3 variables at 1, but 2 must be"):
        priced("1 2 3", "grey:3x3:2")


HIGHS = (
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective -5\n# Columns {}\n# Rows 1\nc 1\n"
)
SMALL = [[-3, 4, 0, -2], [0, -5, 1, 0], [0, 0, 2, -6], [0, 0, 0, 1]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0001\n", 1),
        ("0111\n", -7),
        ("4 -7\n01\n11\n", -7),
        ("-1 1 1 1\n", -7),
        ("-+++\n", -7),
        ("# Solution for model m\n# Objective value = -7\nx1 -0\nx2 1\nx3 0.9999999\nx4 1\n", -7),
        (
            "solution status: optimal\nobjective value:  -7\nx2  1 \t(obj:-5)\nx3 1 (obj:2)\nx4 1 (obj:1)\n",
            -7,
        ),
        ("objective value: -3\nx1 1 (obj:-3)\nquadobjvar -4 (obj:1)\n", -3),
        ("x[0] 0\nx[1] 1\nx[2] 1\nx[3] 1\n", -7),
        ("Optimal - objective value -5.0\n      1 x2      1     -5\n", -5),
        ("=obj= -5\nx2 1\n", -5),
        (HIGHS.format("4\nx1 0\nx2 1\nx3 0\nx4 0"), -5),
        (HIGHS.format("-1\nx2 1 1"), -5),
        ('{"1": 0, "2": 1}', -5),
        ("1", -3),
    ],
)
def test_bit_strings_spins_and_other_solvers_files_are_priced(priced, text, value):
    assert priced(text, solver.Problem(SMALL)).value == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("011\n", "3 bits, but the instance has 4"),
        ("x1 0.5\n", "neither a bit nor a spin"),
        ("x1 1\nx1 0\n", "twice"),
        ("y 1\n", "no variable 'y'"),
        ("x1 -1\nx2 0\n", "both 0 and -1"),
    ],
)
def test_a_bad_pattern_is_refused(priced, text, cause):
    with pytest.raises(solver.InputError, match=cause):
        priced(text, solver.Problem(SMALL))


@pytest.mark.parametrize("labels", [None, ["d", "c b", "#a", "=1"], [0, 1, 2, 3], ["x0", "x1", "x2", "x3"]])
@pytest.mark.parametrize("spins", [False, True])
def test_every_form_of_a_solution_gives_the_same_start(tmp_path, labels, spins):
    problem = solver.Problem(np.triu(SMALL, 1), 2, labels=labels, spins=spins)
    (file := tmp_path / "a.sol").write_text(text := solution_text(problem, [1, 3]))
    by_name = dict(zip(problem.names, problem.assignment([1, 3]).values(), strict=True))
    for given in (
        text,
        [4, 2],
        np.array([0, 1, 0, 1]),
        problem.assignment([1, 3]),
        json.dumps(by_name),
        "0101",
    ):
        assert start_of(problem, given) == [2, 4]
    assert start_of(problem, file, files=True) == start_of(problem, str(file), files=True) == [2, 4]
    for refused in (file, str(file), [1]):
        with pytest.raises(solver.InputError):
            start_of(problem, refused)


def test_numbers_that_may_be_labels_or_places_are_asked_about():
    problem = solver.Problem({(0, 1): 1, (2, 3): 1})
    assert start_of(problem, "0 2") == [1, 3]
    with pytest.raises(solver.InputError, match="may be labels"):
        start_of(problem, "1 2")


def test_a_permutation_is_a_start():
    problem = solver.load("grey:3x3:2")
    assert start_of(problem, solution_text(problem, [2, 7])) == [3, 8]
