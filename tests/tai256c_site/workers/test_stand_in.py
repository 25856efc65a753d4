"""A worker in which compiled code holds the GIL, on a real site beside a worker that sweeps."""

import os
import signal
import subprocess
import sys
from datetime import timedelta
from types import SimpleNamespace

import psutil
import pytest
from django.utils import timezone

from tai256c_site.jobs.models import Worker
from tai256c_site.jobs.running import lifecycle
from tai256c_site.workers import actors, stand_in
from tests import faults
from tests.live import Site, alive, wait_for

# A slice or a verification of a problem of n variables first holds the GIL for n seconds.
# One that finds a file named "lock" deletes it, and hangs with the database's lock as well.
HOLDING = """
import contextlib, ctypes, os, sys
from django.db import transaction
from tai256c_site.launcher import child
prepare = child._worker
def hold(seconds):
    with contextlib.suppress(FileNotFoundError):
        os.remove("lock")
        with transaction.atomic():
            ctypes.PyDLL(None).sleep(3600)
    ctypes.PyDLL(None).sleep(seconds)
def holding(function, size):
    return lambda *a, **k: (hold(size(*a)), function(*a, **k))[1]
def worker():
    from tai256c_site.workers import search_task, verification
    search_task.run_slice = holding(search_task.run_slice, lambda context, *_: context.problem.size)
    verification.verify = holding(verification.verify, lambda _, problem: problem.size)
    return prepare()
child._worker = worker
sys.exit(child.main("worker"))
"""
LAUNCHER = f"""
import sys
from tai256c_site import cli
from tai256c_site.launcher import services
command = [sys.executable, "-c", {HOLDING!r}]
services._workers = lambda count: [services.Child("worker", command, reports=True) for _ in range(count)]
cli.main()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    command, folder = [sys.executable, "-c", LAUNCHER], tmp_path_factory.mktemp("holding")
    with Site(folder, command=command, TAI256C_STALL_SECONDS=10, **faults.BRISK) as site:
        yield site


@pytest.mark.django_db(transaction=True)
def test_only_the_leases_of_the_launchers_own_silent_workers_are_renewed(job):
    long_ago = timezone.now() - timedelta(hours=1)
    for name in (actors.process.name, f"elsewhere:{os.getpid()}:0"):
        Worker.objects.create(name=name, seen=long_ago)
        job.leases.create(holder=name, renewed=long_ago)
    rounds = iter([False, False, True])
    stand_in._watch(lambda: [os.getpid()], SimpleNamespace(wait=lambda _: next(rounds)))
    fresh = job.leases.exclude(holder="").filter(renewed__gt=lifecycle.lease_horizon())
    assert fresh.get().holder == lifecycle.live_workers().get().name == actors.process.name


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("swept", [False, True])
def test_a_silent_worker_that_holds_nothing_is_ended_too(settings, swept):
    """As when its job was cancelled, or a sweep took its lease and its row."""
    settings.STALL_SECONDS = 4 * settings.HEARTBEAT_SECONDS
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as worker:
        name = actors.process.name.replace(f":{os.getpid()}:", f":{worker.pid}:")
        Worker.objects.create(name=name, seen=timezone.now())
        rounds = iter(range(4))

        def wait(_):
            number = next(rounds, None)
            if number == 2:
                assert alive(psutil.Process(worker.pid))
                if swept:
                    Worker.objects.all().delete()
            return number is None

        stand_in._watch(lambda: [worker.pid], SimpleNamespace(wait=wait))
        worker.terminate()
    assert worker.returncode == -signal.SIGKILL


@pytest.mark.slow
def test_a_search_and_its_verification_keep_their_leases(site):
    job = site.solve(instance="grey:2x3:2")
    assert job["status"] == "optimal"
    wait_for(lambda: site.job(job["id"])["verified"], what="its verification")
    with faults.sqlite_of(site) as database:
        assert database.execute("SELECT seq FROM sqlite_sequence WHERE name = 'jobs_lease'").fetchone() == (
            1,
        )


@pytest.mark.slow
def test_a_worker_that_never_lets_go_is_ended_and_its_job_fails_readably(site):
    job = site.solve(instance="grey:16x16:2")
    assert (job["state"], job["message"].endswith("it made no progress for 10 s.")) == ("failed", True)


@pytest.mark.slow
def test_a_worker_that_hangs_with_the_databases_lock_is_ended_and_its_job_goes_on(site):
    (site.folder / "lock").touch()
    assert site.solve(instance="grey:2x2:2")["status"] == "optimal"
    assert not (site.folder / "lock").exists()
