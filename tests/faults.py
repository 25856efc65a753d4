"""A job of a second or two with a known answer, and ways to catch it in mid-slice."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import cache

import psutil

import solver
from tests.brute_force import optimum
from tests.live import wait_for

INSTANCE = "grey:4x5:7"
JOB = {"instance": INSTANCE, "cuts": False, "symmetry": False}
BRISK = {"TAI256C_LEASE_SECONDS": 3, "TAI256C_SLICE_STRETCH": 0.1}


@cache
def true_optimum():
    return optimum(solver.load(INSTANCE))


def sqlite_of(site, timeout=60):
    return closing(sqlite3.connect(site.data_dir / "db.sqlite3", timeout=timeout, isolation_level=None))


def freeze_in_mid_slice(site):
    """Launch the job, and stop all workers while one has a slice of it in hand and some nodes are stored.

    Returns the job's id, that worker's process and the id of its lease.
    """
    held = """SELECT holder, t.id FROM jobs_lease t JOIN jobs_job j ON j.id = t.job_id
              WHERE j.id = ? AND holder != '' AND visited > 0"""
    job_id = site.launch(**JOB)

    def caught():
        nonlocal job_id
        if site.job(job_id)["state"] == "finished":  # too quick this time
            job_id = site.launch(**JOB)
        workers = {worker.pid: worker for worker in site.children("worker")}
        for worker in workers.values():
            worker.suspend()
        wait_for(lambda: all(worker.status() == "stopped" for worker in workers.values()))
        # A worker that is stopped within a transaction would hold up the whole site.
        with suppress(sqlite3.OperationalError), sqlite_of(site, timeout=0) as database:
            database.execute("BEGIN IMMEDIATE")
            for holder, lease_id in database.execute(held, [job_id]).fetchall():
                return job_id, workers[int(holder.split(":")[-2])], lease_id
        return thaw(site)

    return wait_for(caught, what="a slice in flight")


def thaw(site, but=None):
    for worker in site.children("worker"):
        if worker != but:
            with suppress(psutil.NoSuchProcess):
                worker.resume()


def assert_ends_right(site, job_id, database):
    """By itself, with the true optimum, each node stored once, and a certificate that verifies."""
    job = site.wait(job_id)
    assert (job["state"], job["status"], job["bound"]) == ("finished", "optimal", true_optimum()), site.log
    rows = database.execute(f"SELECT path, decision FROM jobs_node WHERE job_id = {job_id}").fetchall()
    opened = database.execute(f"SELECT path FROM jobs_opennode WHERE job_id = {job_id}").fetchall()
    children = [path + step for path, decision in rows if decision == "branched" for step in "LR"]
    assert sorted(row[0] for row in rows + opened) == sorted(["", *children])
    assert job["nodes"] == len(rows)
    assert solver.verify(site.certificate(job_id), INSTANCE, workers=1).bound == true_optimum()


def assert_quota_holds(site, quota):
    """Of twenty launches at once, and then of more resumptions at once. The site must have no worker."""

    def at_once(paths):
        with ThreadPoolExecutor(len(paths)) as threads:
            answers = list(threads.map(lambda path: site.request("POST", path, body(path)), paths))
        admitted = [job["id"] for status, job in answers if status != 429]
        assert len(admitted) == quota, answers
        for job_id in admitted:
            site.post(f"/api/jobs/{job_id}/pause")
        return admitted

    def body(path):
        return None if path.endswith("resume") else {"instance": "grey:3x3:2"}

    paused = at_once(["/api/jobs"] * 20) + at_once(["/api/jobs"] * (quota + 1))
    at_once([f"/api/jobs/{job_id}/resume" for job_id in paused])


def sign_ins_from_many_addresses_are_throttled(site):
    """As many as two of the throttle's minutes allow, since one may end meanwhile. Each has a new name."""
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for number in range(121):
        headers = form | {"X-Forwarded-For": f"192.0.2.{number}"}
        if site.request("POST", "/account/login/", f"username={number}".encode(), headers)[0] == 429:
            return True
    return False
