"""The verifier's own step from a QAP to a BQOP, against enumeration and against the solver's."""

from itertools import permutations

import numpy as np
import pytest

import solver
from solver.proof.verifier.qaplib import read_qap


def two_class_qap(seed, size=6):
    random = np.random.default_rng(seed)
    classes = random.permutation([0] * (1 + seed % 3) + [1] * (size - 1 - seed % 3))
    flows = random.choice(19, 4, replace=False).reshape(2, 2)[np.ix_(classes, classes)] - 9
    np.fill_diagonal(flows, random.integers(-9, 9, 2)[classes])
    distances = random.integers(-20, 20, (size, size))
    return (flows, distances) if seed % 2 else (distances, flows)


def written(file, first, second):
    file.write_text(f"{len(first)}\n\n" + "\n".join(" ".join(map(str, row)) for row in [*first, *second]))
    return file


@pytest.mark.parametrize("seed", range(12))
def test_a_certificate_holds_against_its_qap_and_no_other(seed, tmp_path):
    first, second = two_class_qap(seed)
    file, proof = written(tmp_path / "a.dat", first, second), tmp_path / "a.cert"
    solver.solve(solver.load(file), workers=1, certificate=proof)
    verdict = solver.verify(proof, file, workers=1)
    assert verdict.reason is None
    assert "from QAP to BQOP" in verdict.instance_check
    assert verdict.bound == min((first * second[np.ix_(p, p)]).sum() for p in permutations(range(6)))
    for matrix in (first, second):
        matrix[1, 4] += 1
        assert (
            "not the one that this QAP turns into"
            in solver.verify(proof, written(file, first, second)).reason
        )
        matrix[1, 4] -= 1


@pytest.mark.parametrize("top", ["3 99", "3 99 98", "3\n99", "3\n99 98"])
def test_stated_values_never_stand_in_for_missing_entries(top):
    rows = "0 1 2\n1 0 3\n2 3 0\n0 5 6\n5 0 7\n6 7 0"
    assert read_qap(f"{top}\n{rows[: -2 * len(top.split()[1:])]}") is None
    assert read_qap(f"{' '.join(top.split())}\n{rows}")[1].tolist() == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
