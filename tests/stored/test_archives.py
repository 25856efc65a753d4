"""Archives of version 1 and checkpoints of formats 1 and 2 must open in every later version.

Never make these files again. Those before 1.3.0 are about grey:4x4:7, whose optimum is 1,575,000.
"""

import gzip
from pathlib import Path

import pytest

import solver
from tai256c_site.archives.imports import import_file
from tai256c_site.jobs.models import Job
from tests.working import assert_whole, verdict

FOLDER = Path(__file__).parent
OPTIMUM = 1_575_000
OPTIONS = {"method": "paper", "isomorphism": True, "workers": 1}


def checkpoint(version, folder):
    (folder / "state").write_bytes(gzip.decompress((FOLDER / version / "checkpoint.gz").read_bytes()))
    return folder / "state"


def test_its_archive_is_imported_and_verifies(db):
    job = Job.objects.get(pk=import_file(FOLDER / "1.1.0/job.archive"))
    assert_whole(job)
    assert (job.outcome["claimed"]["bound"], verdict(job).optimal) == (OPTIMUM, True)


@pytest.mark.parametrize(
    ("name", "status", "rows"), [("qap", "stopped", 10), ("infeasible", "infeasible", 5)]
)
def test_an_archive_with_constraints_is_imported_and_verifies(db, name, status, rows):
    job = Job.objects.get(pk=import_file(FOLDER / f"1.3.0/{name}.archive"))
    assert_whole(job)
    found = verdict(job)
    assert (job.claim["status"], found.valid, found.constraints) == (status, True, rows)
    assert (found.bound, found.infeasible) == (job.claim["bound"], status == "infeasible")


def test_a_checkpoint_of_format_2_resumes_into_an_archive(db, tmp_path):
    files = {"checkpoint": checkpoint("1.1.0", tmp_path), "archive": tmp_path / "job.archive"}
    result = solver.solve(solver.load("grey:4x4:7"), **OPTIONS, **files)
    job = Job.objects.get(pk=import_file(files["archive"]))
    assert (job.visited, verdict(job).bound) == (result.nodes, OPTIMUM)


def test_a_checkpoint_of_format_1_gives_no_archive_and_is_left_as_it_was(tmp_path):
    before = (file := checkpoint("1.0.0", tmp_path)).read_bytes()
    with pytest.raises(solver.InputError, match="resume it without an archive"):
        solver.solve(solver.load("grey:4x4:7"), **OPTIONS, checkpoint=file, archive=tmp_path / "a")
    assert file.read_bytes() == before
