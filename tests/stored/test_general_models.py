"""What release 1.4.0 stored of models with an encoding or quadratic rows. Never make these files again."""

import gzip
from fractions import Fraction
from pathlib import Path

import pytest

import solver
from tai256c_site.archives.imports import import_file
from tai256c_site.jobs.models import Job
from tests.working import assert_whole, verdict

FOLDER = Path(__file__).parent / "1.4.0"
BEST = Fraction(199, 4), {"a": 4, "b": 5, "c": 0, "hedge": 0, "spare": 1, "t": 25}


def stored(name):
    return solver.Problem.from_bytes((FOLDER / f"{name}.problem").read_bytes())


def test_a_certificate_of_format_5_verifies_against_its_file():
    found = solver.verify(FOLDER / "certificate-quadratic.gz", FOLDER / "plan.lp", workers=1)
    assert (found.optimal, found.bound) == (True, BEST[0])


def test_a_stored_formulation_is_encoded_as_it_was():
    problem = stored("plan")
    assert problem.constraints.rows == solver.load(FOLDER / "plan.lp", zeros="hedge").constraints.rows
    assert problem.formula(1) == "if hedge = 1 then a + b ≤ 4"
    result = solver.solve(problem, workers=1)
    assert (result.best_value, result.assignment) == BEST
    assert stored("products").names == ("x", "y", "z", "w", "x and y", "z and w")


@pytest.mark.parametrize(
    ("name", "row"), [("products", "2 x·w + y·z ≤ 2"), ("quadratic", "2 a·b + a·c + c ≤ 1")]
)
def test_a_stored_quadratic_row_keeps_its_products(name, row):
    assert (stored(name).formula(0), solver.solve(stored(name), workers=1).best_value) == (row, -4)


def test_the_checkpoint_resumes(tmp_path):
    (tmp_path / "state").write_bytes(gzip.decompress((FOLDER / "checkpoint-plan.gz").read_bytes()))
    problem, options = (
        solver.load(FOLDER / "plan.lp"),
        {"checkpoint": tmp_path / "state", "cuts": False, "workers": 1},
    )
    assert solver.solve(problem, stop=lambda: True, **options).nodes == 2
    result = solver.solve(problem, certificate=tmp_path / "a.cert", **options)
    assert (result.best_value, result.assignment) == BEST
    assert solver.verify(tmp_path / "a.cert", problem, workers=1).optimal


def test_the_archive_is_imported_and_verifies(db):
    job = Job.objects.get(pk=import_file(FOLDER / "plan.archive"))
    assert_whole(job)
    assert verdict(job).bound == BEST[0]
    assert job.context.problem.assignment(job.best.ones) == BEST[1]
