"""A site with no workers of its own, PostgreSQL, Redis, and workers that share no folder with it."""

from contextlib import ExitStack
from types import SimpleNamespace

import psycopg
import pytest

from tests import faults
from tests.live import Launched, Site, wait_for
from tests.programs import postgresql_server, redis_server

WORKER = ["worker", "--workers", "1"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        postgresql, redis = stack.enter_context(postgresql_server()), stack.enter_context(redis_server())
        shared = faults.BRISK | {"DATABASE_URL": postgresql.url, "REDIS_URL": redis.url}
        early = Launched(folder / "early", WORKER, **shared).run(*WORKER)
        site = stack.enter_context(Site(folder / "site", workers=0, **shared))
        yield SimpleNamespace(
            site=site,
            early=early,
            postgresql=postgresql,
            connect=lambda: psycopg.connect(postgresql.url, autocommit=True),
            worker=lambda name: Launched(folder / name, WORKER, **shared),
        )


def health(site):
    return site.request("GET", "/health")[1]


def shared_job(site, database):
    """The id of a job that two workers are on just now. A job that ends unseen is launched again."""
    if not database.execute("SELECT 1 FROM jobs_turn").fetchall():
        site.launch(**faults.JOB, order="depth")
    both = "SELECT job_id FROM jobs_turn WHERE holder != '' GROUP BY job_id HAVING count(DISTINCT holder) = 2"
    return next((job_id for (job_id,) in database.execute(both)), None)


def test_a_worker_that_comes_before_the_site_is_told_so(cluster):
    assert cluster.early.returncode == 2
    assert "start `tai256c serve` first" in cluster.early.stderr


def test_workers_join_and_leave_a_running_job_and_the_database_restarts(cluster):
    site = cluster.site
    job_id = site.launch(**faults.JOB)
    assert health(site)["problems"] == ["No worker is running, so jobs wait."]
    assert health(site)["queue"]["jobs_queued"] == 1
    with cluster.worker("second") as second:
        with cluster.worker("first") as first:
            wait_for(lambda: health(site)["workers"] == 2)
            assert str(first.children()[0].pid).encode() in site.get("/status/")
            site.wait(job_id, lambda job: job["nodes"] > 0)
            cluster.postgresql.stop()
            assert "The database does not answer." in health(site)["problems"]
            cluster.postgresql.start()
            with cluster.connect() as database:
                faults.assert_ends_right(site, job_id, database)
                job_id = wait_for(lambda: shared_job(site, database), what="both to work on one job")
                first.kill()
                faults.assert_ends_right(site, job_id, database)
        assert site.wait(site.post(f"/api/jobs/{job_id}/verify")["id"])["valid"]
        assert site.request("DELETE", f"/api/jobs/{job_id}")[0] == 204
        assert health(site)["storage"]["database"] == "PostgreSQL"

        with cluster.connect() as database:
            database.execute("UPDATE jobs_installation SET version = '99.0'")
        assert second.process.wait(60) == 2
        assert "the site is version 99.0" in second.log
    refused = second.run(*WORKER)
    assert (refused.returncode, "the site is version 99.0" in refused.stderr) == (2, True)
