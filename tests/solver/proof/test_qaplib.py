"""The verifier's own step from a QAP to a BQOP, against enumeration and against the solver's."""

from itertools import permutations

import numpy as np
import pytest

import solver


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
