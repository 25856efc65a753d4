"""What version 1.0.0 stored must open whole in every later version. Never make these files again.

All are about grey:4x4:7, whose optimum is 1,575,000. The database is a gzipped SQLite dump.
"""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import solver

FOLDER = Path(__file__).parent / "1.0.0"
OPTIMUM = 1_575_000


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


def test_its_database_is_served_and_its_unfinished_jobs_go_on(own_site, tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data/db.sqlite3")) as database:
        database.executescript(gzip.decompress((FOLDER / "database.sql.gz").read_bytes()).decode())
    site = own_site(workers=1)
    estimate, stopped, check, finished = site.get("/api/jobs")
    assert (finished["status"], finished["bound"], check["valid"]) == ("optimal", OPTIMUM, True)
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
