"""The second verifier accepts what the solver writes, for each kind of step."""

import gzip

import numpy as np
import pytest

import solver
from tests import hard_numbers
from tests.brute_force import max_cut, random_problem, torus_problem
from tests.second_verifier import proved


def hard(kind, seed=1):
    return kind(np.random.default_rng(seed), 16)


@pytest.mark.parametrize(
    ("problem", "options", "uses"),
    [
        (solver.load("grey:6x6:11"), {}, "cuts"),
        (solver.load("tai64c"), {}, "literals"),
        (torus_problem(2, 4, 4, 7), {"method": "paper", "isomorphism": True}, "orbit"),
        (max_cut(np.abs(random_problem(1, 9).weights)), {"cuts": False}, "branch"),
        (random_problem(0), {"enumeration": True}, "close"),
        (hard(hard_numbers.floats), {}, "ties"),
        (hard(hard_numbers.float_cut), {}, "ties"),
        (hard(hard_numbers.offset), {}, "tilt"),
        (hard(hard_numbers.twenty_orders, 2), {}, "products"),
        (hard(hard_numbers.one_hot), {}, "least"),
        (hard(hard_numbers.count_penalty), {}, "cases"),
    ],
)
def test_the_documented_format_is_enough_to_check_an_optimum(problem, options, uses, tmp_path):
    file = tmp_path / "a.cert"
    result = solver.solve(problem, workers=1, certificate=file, **{"enumeration": False} | options)
    reached, claimed = proved(file)
    assert problem.value(reached) == problem.value(claimed) == result.best_value
    assert f'"{uses}":'.encode() in gzip.decompress(file.read_bytes()).replace(f'"{uses}":[]'.encode(), b"")
