"""`proof.zip` stands alone, and its `check.py` fails once any of its files says something else."""

import io
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.formats.writers import write
from solver.model.clones import encoded, from_qap
from solver.proof import verifier
from tai256c_site.archives.bundle import bundle_of_file
from tests.archiving import (
    archive_of,
    bare_python,
    lines_of,
    packed,
    run_check,
    unpack,
    with_cloned_locations,
)
from tests.brute_force import random_problem
from tests.solver.search.test_qap import planted, random_qap


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return bare_python(tmp_path_factory.mktemp("bare"))


def bundled(problem, folder, **options):
    result, data = archive_of(problem, folder, certificate=folder / "job.cert", **options)
    return result, unpack(b"".join(bundle_of_file(io.BytesIO(data))), folder / "proof")


def assert_fails_with(python, folder, name, pattern, replacement):
    before = (folder / name).read_text()
    changed = re.sub(pattern, replacement, before, count=1)
    assert changed != before
    (folder / name).write_text(changed)
    done = run_check(python, folder)
    (folder / name).write_text(before)
    assert (done.returncode, done.stdout[:7], done.stderr) == (1, "REFUSED", "")


def test_a_qap_is_checked_against_its_file_and_the_referees(python, tmp_path):
    _, folder = bundled(solver.load("grey:4x4:7"), tmp_path, method="paper")
    for name in ("grey:4x4:7", "grey:4x4:6"):
        (tmp_path / "own.dat").write_text(write(solver.load(name), "qaplib")[0])
        done = run_check(python, folder, tmp_path / "own.dat")
        assert (done.returncode, "1575000, so it is optimal" in done.stdout) == ((0, True), (1, False))[
            "6" in name
        ]
    assert_fails_with(python, folder, "instance.dat", "100000", "100001")
    assert_fails_with(python, folder, "solution.sln", "1575000", "1574999")
    for source in Path(verifier.__file__).parent.glob("*.py"):
        assert (folder / "solver/proof/verifier" / source.name).read_bytes() == source.read_bytes()
    assert "outside" in (folder / "proof.md").read_text()


def test_any_other_problem_is_checked_against_its_qplib_file(python, tmp_path):
    matrix = random_problem(2, 8, 3).weights
    problem = solver.Problem(matrix, 3, sense="max", scale=Fraction(1, 3), constant=-0.25, linear=range(8))
    result, folder = bundled(problem, tmp_path, method="paper", node_limit=1)
    done = run_check(python, folder)
    assert (done.returncode, f"No solution has a value above {result.bound}" in done.stdout) == (0, True)
    assert_fails_with(python, folder, "instance.qplib", r"(?m)^(2 1) \S+", r"\1 77")
    assert_fails_with(python, folder, "instance.qplib", "3 # right", "4 # right")
    assert_fails_with(python, folder, "solution.sln", r"\n(.*)0", r"\n\g<1>1")


def test_constraints_are_checked_against_the_qplib_file(python, tmp_path):
    rows = [({1: 3, 2: 5, 4: -2}, "<=", 4), ({2: 1, 3: 1, 5: 1}, "=", 1), ({1: 1, 6: 1}, ">=", 1)]
    result, folder = bundled(solver.Problem(random_problem(2, 6, 3).weights, 3, constraints=rows), tmp_path)
    assert f"the value {result.bound}, so it is optimal" in run_check(python, folder).stdout
    assert_fails_with(python, folder, "instance.qplib", r"(?m)^1 4 -2$", "1 4 -3")
    assert_fails_with(python, folder, "instance.qplib", "4 # right", "5 # right")
    assert_fails_with(python, folder, "instance.qplib", "-1e100 # left", "-1 # left")


def test_a_qap_of_many_classes_is_checked_against_the_referees_file(python, tmp_path):
    flows, distances = np.random.default_rng(0).integers(9, size=(2, 4, 4))
    _, folder = bundled(from_qap(flows, distances), tmp_path)
    for change, status in ((0, 0), (1, 1)):
        (tmp_path / "own.dat").write_text(
            "4\n" + " ".join(map(str, [*flows.flat, *(distances + change).flat]))
        )
        assert run_check(python, folder, tmp_path / "own.dat").returncode == status


def test_an_infeasible_problems_bundle_says_so(python, tmp_path):
    _, folder = bundled(solver.Problem(np.eye(3, dtype=int), at_least=2, zeros=[1, 2]), tmp_path)
    done = run_check(python, folder)
    assert (done.returncode, "The problem is infeasible" in done.stdout) == (0, True)
    assert "the claim is that no solution meets the constraints." in (folder / "README.md").read_text()


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (solver.Problem([[1, -3], [0, 1]]), {}),
        (solver.load("grey:2x3:1"), {}),
        (solver.load("grey:3x3:4"), {"stop": lambda: True}),
        (solver.load("grey:3x3:4", ones=[2], zeros=[1]), {}),
    ],
    ids=["no constraint", "one dark cell", "no solution", "constraints"],
)
def test_a_certificate_gives_the_same_bundle_as_its_archive(python, tmp_path, problem, options):
    _, folder = bundled(problem, tmp_path, **options)
    assert run_check(python, folder).returncode == 0
    with open(tmp_path / "job.cert", "rb") as one, open(tmp_path / "job.archive", "rb") as other:
        again = [unpack(b"".join(bundle_of_file(file)), f"{file.name}-") for file in (one, other)]
    files = [{file.name: file.read_bytes() for file in top.rglob("*") if file.is_file()} for top in again]
    assert files[0] == files[1]


def test_what_holds_no_proof_gives_no_bundle(tmp_path):
    header, problem, visit, *_, end = lines_of(archive_of(solver.Problem([[1]], 1), tmp_path)[1])
    trimmed = packed([header | {"has_proof": False}, problem, *[visit] * header["nodes"], end])
    cut_off = packed([{"format": "tai256c-certificate"}])
    for data, words in (
        (trimmed, "holds no proof"),
        (b"text", "neither"),
        (cut_off, "certificate cannot be"),
    ):
        with pytest.raises(solver.InputError, match=words):
            bundle_of_file(io.BytesIO(data))


def stated_qap():
    """It has room to spare, two clones, decimals, costs, a pin and a ban."""
    flows = [[0, 3, 3, 1], [2, 0, 4, 5], [2, 4, 0, 5], [7, 1, 1, 2]]
    distances = np.random.default_rng(0).integers(1, 9, size=(5, 5)) / 2
    costs = [[1, 0, 0, 2, 0], [0] * 5, [0] * 5, [0, 0.25, 0, 0, 9]]
    return solver.qap(flows, distances, costs, place={3: 2}, forbid=[(1, 4)])


def test_a_qap_is_checked_against_its_tables_as_they_were_stated(python, tmp_path):
    result, folder = bundled(stated_qap().restricted(zeros=[1]), tmp_path)
    assert f"the value {result.bound}" in run_check(python, folder).stdout
    for pattern, replacement in (
        (r"\[7, 1, 1, 2\]", "[7, 1, 1, 3]"),
        (r"\[2, 0, 4, 5\]", "[2, 0, 4, 6]"),
        (r'("distances": [^[]*\[\n\[\d+, )', r"\g<1>1"),
        (r'"unit": "1/10"', '"unit": "1/11"'),
        (r"0, 900\]", "0, 901]"),
        (r'"place": .*', '"place": [],'),
        (r'"forbid": .*', '"forbid": [[1, 3]],'),
        (r'"constraints": .*', '"constraints": [],'),
        (r"\[2, 3\], \[4\]", "[2, 4], [3]"),
        ('"min"', '"max"'),
    ):
        assert_fails_with(python, folder, "instance.json", pattern, replacement)
    assert_fails_with(python, folder, "solution.sln", r"\n(\d) (\d) (\d)", r"\n\1 \3 \2")  # the pin's clone


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 30))]
)
def test_any_qap_has_a_bundle_from_its_archive_and_from_its_certificate(python, tmp_path, seed):
    qap = with_cloned_locations(seed) if seed % 4 == 3 else random_qap(seed)
    problem = encoded(qap, sense="max" if seed % 3 == 1 else "min")
    result, folder = bundled(problem, tmp_path, best=3 if seed % 4 == 2 else None)
    with open(tmp_path / "job.cert", "rb") as file:
        other = unpack(b"".join(bundle_of_file(file)), tmp_path / "other")
    for done in (run_check(python, folder), run_check(python, other)):
        assert (done.returncode, f"the value {result.bound}" in done.stdout) == (0, True), done.stdout


def test_a_huge_qap_of_qaplibs_kind_is_its_own_file(python, tmp_path):
    problem = encoded(planted(50, 0)[0])
    result, folder = bundled(problem, tmp_path)
    assert solver.load(folder / "instance.dat").same_as(problem)
    assert f"the value {result.bound}, so it is optimal" in run_check(python, folder).stdout
    assert "checker qap instance.dat" in (folder / "README.md").read_text()


def test_lean_is_not_offered_for_a_huge_qap_that_it_cannot_read(python, tmp_path):
    qap, places = planted(50, 0)
    _, folder = bundled(encoded(qap.restricted({1: int(places[0]) + 1})), tmp_path)
    assert run_check(python, folder).returncode == 0
    assert "binary problem.txt" not in (folder / "README.md").read_text()
