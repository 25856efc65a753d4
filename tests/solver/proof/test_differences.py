"""A certificate that is refused for an instance says how the two differ."""

import numpy as np
import pytest

import solver

MATRIX = np.array([[1, 2, 0], [2, 0, -3], [0, -3, 4]])
GIVEN = {"matrix": MATRIX, "cardinality": 2, "labels": list("abc")}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sense": "max"}, "it minimises, and the instance maximises"),
        ({"cardinality": None}, "it has exactly 2 at 1, and the instance any number"),
        ({"matrix": MATRIX[:2, :2], "labels": None}, "it has 3 variables, and the instance 2"),
        ({"constant": 0.5}, "its constant is 0, and the instance's 0.5"),
        ({"scale": 4}, "its terms are 0.25 times the instance's"),
        ({"matrix": MATRIX + np.diag([0, 7, 0])}, "the variable b counts 0 in it and 7 in the instance"),
        (
            {"matrix": np.triu(MATRIX)},
            "the pair a and b counts 4 in it and 2 in the instance, and 1 more differ",
        ),
        ({"constraints": [({"a": 1, "c": 2}, "<=", 2)]}, "only the instance has constraint 1 (a + 2 c ≤ 2)"),
    ],
)
def test_a_mismatch_says_what_differs(tmp_path, changes, words):
    solver.solve(solver.Problem(**GIVEN), workers=1, certificate=tmp_path / "a.cert")
    verdict = solver.verify(tmp_path / "a.cert", solver.Problem(**GIVEN | changes), workers=1)
    assert verdict.reason == f"the certificate is about another problem than problem: {words}"
