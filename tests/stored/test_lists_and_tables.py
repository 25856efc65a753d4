"""What release 1.4.0 stored: models, lists and QAPs in tables. Never make these files again."""

import gzip
from pathlib import Path

import pytest

import solver
from tai256c_site.archives.imports import import_file
from tai256c_site.jobs.models import Job
from tests.stored.test_stored import restore
from tests.working import assert_whole, verdict

FOLDER = Path(__file__).parent / "1.4.0"
GREY_CLASSES = [(1_575_000, 16), (1_660_000, 32), (1_705_000, 64)]  # of grey:4x4:7


def workshop():
    pins = {"place": ["Office=A"], "forbid": ["Saw=F"]}
    return solver.load(FOLDER / "flows.csv", distances=FOLDER / "rooms.csv", **pins)


@pytest.mark.parametrize(
    ("step", "bound", "classes"),
    [("plain", 1_575_000, None), ("list", 1_575_000, 3), ("prices", 108, None), ("tree", 1169, None)],
)
def test_a_certificate_of_format_4_verifies(step, bound, classes):
    found = solver.verify(FOLDER / f"certificate-{step}.gz", workers=1)
    assert (found.optimal, found.bound, found.classes) == (True, bound, classes)


def test_a_stored_model_keeps_its_rows_and_what_was_added():
    problem = solver.Problem.from_bytes((FOLDER / "rows.problem").read_bytes())
    assert problem.same_as(solver.load(FOLDER / "shares.lp", ones="a"))
    assert (problem.model.own.names, problem.model.added.ones) == (("share", "idle"), (0,))
    assert solver.solve(problem, workers=1).best_value == 13


def test_a_stored_qap_keeps_its_names_and_pins():
    problem = solver.Problem.from_bytes((FOLDER / "qap.problem").read_bytes())
    assert problem.same_as(workshop())
    assert problem.qap.keywords() == {"place": ["Office=A"], "forbid": ["Saw=F"]}
    assert solver.verify(FOLDER / "certificate-prices.gz", problem, workers=1).valid


def test_the_checkpoint_of_a_qaps_list_resumes(tmp_path):
    (tmp_path / "state").write_bytes(gzip.decompress((FOLDER / "checkpoint.gz").read_bytes()))
    options = {"checkpoint": tmp_path / "state", "best": 4, "enumeration": False, "workers": 1}
    assert solver.solve(workshop(), stop=lambda: True, **options).nodes == 2
    result = solver.solve(workshop(), certificate=tmp_path / "a.cert", **options)
    assert [found.value for found in result.solutions] == [108, 114, 114, 114]
    assert solver.verify(tmp_path / "a.cert", workshop(), workers=1).classes == 4


@pytest.mark.parametrize(("name", "bound", "classes"), [("list", 1_575_000, 3), ("qap", 108, None)])
def test_an_archive_is_imported_and_verifies(db, name, bound, classes):
    job = Job.objects.get(pk=import_file(FOLDER / f"{name}.archive"))
    assert_whole(job)
    found = verdict(job)
    assert (job.claim["bound"], found.bound, found.classes) == (bound, bound, classes)


@pytest.mark.slow
def test_its_database_keeps_its_list_its_conflict_and_its_placement(own_site, tmp_path):
    restore("1.4.0", tmp_path)
    site = own_site(workers=1)
    assert site.job(2)["conflict"] == ["share", "zeros (b = 0)", "zeros (c = 0)"]
    qap = site.job(3)
    assert (qap["bound"], qap["verified"], qap["placement"]["1"]) == (470, True, 2)
    site.post("/api/jobs/1/resume", {"node_limit": None})
    assert [(found["value"], found["images"]) for found in site.wait(1)["solutions"]] == GREY_CLASSES
