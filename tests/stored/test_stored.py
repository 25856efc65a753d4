"""What a release stored must open whole in every later one. Never make these files again.

Most are about grey:4x4:7, whose optimum is 1,575,000. A database is a gzipped SQLite dump.
"""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import solver
from tests.live import wait_for

FOLDER = Path(__file__).parent / "1.0.0"
OPTIMUM = 1_575_000
QAP_OPTIMUM = 276  # of the QAP of size 5 in 1.3.0


def test_its_certificate_verifies():
    verdict = solver.verify(FOLDER / "certificate.gz", "grey:4x4:7", workers=1)
    assert (verdict.optimal, verdict.bound) == (True, OPTIMUM)


def test_its_checkpoint_resumes(tmp_path):
    (tmp_path / "state").write_bytes(gzip.decompress((FOLDER / "checkpoint.gz").read_bytes()))
    files = {"checkpoint": tmp_path / "state", "certificate": tmp_path / "a.cert"}
    problem, options = solver.load("grey:4x4:7"), {"method": "paper", "isomorphism": True, "workers": 1}
    assert solver.solve(problem, stop=lambda: True, **options, **files).nodes == 5
    assert solver.solve(problem, **options, **files).bound == OPTIMUM
    assert solver.verify(files["certificate"], problem, workers=1).optimal


def restore(release, folder):
    (folder / "data").mkdir()
    dump = gzip.decompress((FOLDER.parent / release / "database.sql.gz").read_bytes())
    with closing(sqlite3.connect(folder / "data/db.sqlite3")) as database:
        database.executescript(dump.decode())


def test_its_database_is_served_and_its_unfinished_jobs_go_on(own_site, tmp_path):
    restore("1.0.0", tmp_path)
    site = own_site(workers=1)
    estimate, stopped, check, finished = site.get("/api/jobs")
    assert (finished["status"], finished["bound"], check["valid"]) == ("optimal", OPTIMUM, True)
    assert site.job(check["subject"])["verdict"]["check"] == check["id"]
    assert (stopped["status"], stopped["nodes"], site.get("/api/problems")[0]["name"]) == (
        "stopped",
        5,
        "kept",
    )
    for job in (stopped, estimate):
        site.post(f"/api/jobs/{job['id']}/resume", {"node_limit": None})
    assert site.wait(estimate["id"])["estimated_nodes"] == 19
    for job in (finished, site.wait(stopped["id"])):
        assert solver.verify(site.certificate(job["id"]), "grey:4x4:7", workers=1).optimal
        assert site.get(f"/api/jobs/{job['id']}/nodes.csv").count(b"\n") == job["nodes"] + 1
        assert site.get(f"/jobs/{job['id']}/report/")


@pytest.mark.slow
def test_a_database_of_1_1_0_keeps_its_imports_checks_and_studies(own_site, tmp_path):
    restore("1.1.0", tmp_path)
    site, (finished, stopped, imported) = own_site(workers=1), (1, 2, 3)
    assert (site.job(finished)["note"], site.get("/api/checks/1")["optimal"]) == ("a note", True)
    assert site.get("/api/problems")[0]["name"] == "kept"
    assert [job["bound"] for job in site.get("/api/studies/1")["jobs"]] == [OPTIMUM] * 2
    site.post(f"/api/jobs/{stopped}/resume", {"node_limit": None})
    site.post("/api/studies/2/resume")
    wait_for(lambda: site.get("/api/studies/2")["state"] == "finished")
    assert [job["bound"] for job in site.get("/api/studies/2")["jobs"]] == [OPTIMUM] * 6
    for job in (finished, site.wait(stopped)["id"], imported):
        assert solver.verify(site.certificate(job), "grey:4x4:7", workers=1).optimal


@pytest.mark.slow
def test_the_verifications_and_uploads_that_1_2_0_had_in_flight_are_finished(own_site, tmp_path):
    """Of each kind, one was waiting and one was in the hands of a worker."""
    restore("1.2.0", tmp_path)
    site = own_site(workers=1, TAI256C_LEASE_SECONDS=3)
    assert [site.wait(job_id)["bound"] for job_id in (2, 3)] == [OPTIMUM] * 2
    for url in ("/api/checks/1", "/api/checks/2"):
        assert wait_for(lambda url=url: site.get(url).get("bound")) == OPTIMUM
    assert "Traceback" not in site.log


@pytest.mark.slow
def test_a_database_of_1_3_0_keeps_its_constraints_and_verdicts(own_site, tmp_path):
    """It has a stopped QAP, an infeasible job, and a job and an upload that wait to be verified."""
    restore("1.3.0", tmp_path)
    site = own_site(workers=1)
    qap, infeasible = site.job(1), site.job(2)
    assert (qap["subject_to"], qap["status"], qap["verified"]) == ("10 one-hot groups", "stopped", True)
    assert (infeasible["status"], infeasible["verified"]) == ("infeasible", True)
    assert wait_for(lambda: site.job(2)["minimal"])
    assert wait_for(lambda: site.job(3)["verified"])
    assert wait_for(lambda: site.get("/api/checks/1").get("bound")) == OPTIMUM
    site.post("/api/jobs/1/resume", {"node_limit": None})
    assert site.wait(1)["bound"] == solver.verify(site.certificate(1), workers=1).best_value == QAP_OPTIMUM
