"""Faults at exact moments. tests/tai256c_site/test_faults.py has the same against real processes."""

import os
import subprocess
import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import InternalError, OperationalError, connection
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from solver.search.slices import run_slice
from tai256c_site.access.rules import Refusal
from tai256c_site.jobs.models import Job, Lease, Node, NodeDetail, OpenNode, Proof, Worker
from tai256c_site.jobs.running import control, lifecycle
from tai256c_site.jobs.running.submission import launch_verification
from tai256c_site.workers import (
    actors,
    heartbeat,
    recovery,
    search_task,
    tasks,
    transactions,
    verification,
    versions,
)
from tai256c_site.workers.models import Task
from tests.brute_force import optimum
from tests.working import assert_whole, launch_problem, take_turn, verdict, work_off


def in_flight(job):
    claimed = transactions.claim(job.leases.get().pk, "someone")
    return claimed, run_slice(job.context, claimed.nodes, job.best, node_limit=2)


def expire_leases():
    Lease.objects.update(renewed=timezone.now() - timedelta(hours=1))
    recovery.sweep()


def assert_ends_right(job):
    assert work_off(job).result.status == "optimal"
    assert verdict(job).bound == optimum(job.context.problem)
    assert_whole(job)


def test_a_message_delivered_twice_and_a_slice_stored_twice_count_once(job):
    claimed, done = in_flight(job)
    assert transactions.claim(claimed.lease_id, "another") is None
    assert [transactions.store(claimed, done), transactions.store(claimed, done)] == [True, False]
    assert transactions.claim(claimed.lease_id, "late") is None
    assert_ends_right(job)


def test_a_slice_that_outlived_its_lease_is_redone_and_not_stored(job):
    claimed, done = in_flight(job)
    recovery.sweep()
    assert job.leases.get().holder == "someone"
    expire_leases()
    assert take_turn(job)
    assert not transactions.store(claimed, done)
    assert_ends_right(job)


def test_a_pause_keeps_the_slice_in_flight_and_starts_no_other(job):
    claimed, done = in_flight(job)
    control.pause(job.pk)
    assert transactions.store(claimed, done)
    assert not take_turn(job)
    assert (job.state, job.visited) == ("paused", len(done.visits))
    assert_ends_right(control.resume(job.pk))


def test_a_node_that_a_pause_cuts_short_is_not_branched_on(job, monkeypatch):
    take_turn(job)
    monkeypatch.setattr(search_task, "ASK_EVERY_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(actors.process.publisher, "publish", lambda *_: control.pause(job.pk))
        take_turn(job)
    assert (job.state, job.visited, job.unvisited, job.leases.count()) == ("paused", 1, 2, 0)
    assert_ends_right(control.resume(job.pk))


@pytest.mark.slow
def test_a_job_with_short_slices_gets_its_share_of_time_beside_a_rival(job, monkeypatch):
    monkeypatch.setattr(actors, "SLICE_SECONDS", 1e6)
    actors.search_slice(job.leases.get().pk)
    assert Node.objects.count() == 1
    rival = launch_problem(job.context.problem)
    actors.search_slice(job.leases.get().pk)
    assert [Job.objects.get(pk=one.pk).state for one in (job, rival)] == ["finished", "queued"]


def test_the_slice_of_a_worker_that_died_on_this_host_is_taken_back_at_once(job):
    with subprocess.Popen(["true"]) as gone:
        dead = actors.process.name.replace(f":{os.getpid()}:", f":{gone.pid}:")
    elsewhere = dead.rpartition(":")[0] + ":another host of the same name"
    assert transactions.claim(job.leases.get().pk, "someone")
    for name, kept in ((actors.process.name, True), (elsewhere, True), (dead, False)):
        Worker.objects.create(name=name, seen=Now())
        job.leases.update(holder=name)
        recovery.sweep()
        assert job.leases.filter(holder=name).exists() == Worker.objects.filter(name=name).exists() == kept


def test_a_cancelled_job_no_longer_changes(job):
    take_turn(job)
    claimed, done = in_flight(job)
    control.cancel(job.pk)
    assert not transactions.store(claimed, done)
    assert (work_off(job).state, job.visited, verdict(job).valid) == ("cancelled", 1, True)


def test_deleting_a_job_under_a_worker_leaves_no_row(job, monkeypatch):
    take_turn(job)
    launch_verification(job)
    monkeypatch.setattr(
        search_task, "run_slice", lambda *a, **k: (run_slice(*a, **k), control.delete(job.pk))[0]
    )
    actors.search_slice(job.leases.get().pk)
    assert [model.objects.count() for model in (Job, Node, NodeDetail, Proof, OpenNode, Lease)] == [0] * 6


@pytest.mark.slow
def test_a_slice_that_keeps_raising_fails_its_job_readably_and_it_can_go_on(job, monkeypatch):
    take_turn(job)
    bound = job.bound_cost
    with monkeypatch.context() as patch:
        patch.setattr(search_task, "run_slice", lambda *_, **__: 1 / 0)
        work_off(job)
    assert (job.state, job.bound_cost) == ("failed", bound)
    assert job.message.endswith(
        "failed 4 times. The last time, it raised ZeroDivisionError: division by zero"
    )
    assert_ends_right(control.resume(job.pk))


def test_a_slice_that_keeps_killing_its_worker_fails_its_job(job, settings):
    for _ in range(settings.MOST_ATTEMPTS):
        assert transactions.claim(job.leases.get().pk, "doomed")
        expire_leases()
    job.refresh_from_db()
    assert job.state == "failed"
    assert "its worker doomed died" in job.message


def test_a_verification_that_keeps_raising_fails_and_gives_no_verdict(job, monkeypatch):
    monkeypatch.setattr(verification, "verify", lambda *_, **__: 1 / 0)
    check = work_off(launch_verification(job))
    assert (check.state, check.outcome) == ("failed", {})
    assert check.message.endswith("4 times. The last time, it raised ZeroDivisionError: division by zero")
    monkeypatch.undo()
    assert work_off(control.resume(check.pk)).outcome["valid"]


def test_a_verification_that_keeps_killing_its_worker_fails(job, settings):
    check = launch_verification(job)
    Task.objects.update(holder="doomed", attempts=settings.MOST_ATTEMPTS)
    tasks.sweep(Q(holder="doomed"))
    recovery.sweep()
    check.refresh_from_db()
    assert (check.state, "its worker doomed died" in check.message, Task.objects.count()) == (
        "failed",
        True,
        0,
    )


@pytest.mark.slow
def test_a_worker_that_ends_hands_its_verification_on_and_counts_no_failure(job, monkeypatch):
    check = launch_verification(work_off(job))
    with monkeypatch.context() as patch:
        patch.setattr(actors.process.ending, "is_set", lambda: True)
        take_turn(check)
    assert list(Task.objects.values_list("holder", "attempts")) == [("", 0)]
    assert (work_off(check).outcome["valid"], Task.objects.count()) == (True, 0)


def test_a_transaction_that_idled_too_long_is_no_fault_of_the_job(job, monkeypatch, caplog):
    def ended(*_):
        raise InternalError("terminating connection due to idle-in-transaction timeout")

    with monkeypatch.context() as patch:
        patch.setattr("tai256c_site.workers.leases.take", ended)
        patch.setattr(connection, "close", lambda: None)  # the test runs in a transaction
        take_turn(job)
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert work_off(job).state == "finished"


def test_a_verification_that_fills_the_disk_is_paused(job, monkeypatch):
    def full(*_, **__):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr(verification, "verify", full)
    monkeypatch.setattr("tai256c_site.storage.means_full", lambda error: True)
    check = work_off(launch_verification(job))
    assert (check.state, check.stop_reason) == ("paused", "disk_full")


def test_a_verification_that_is_paused_stops_and_starts_again(job, monkeypatch):
    check, verify = launch_verification(work_off(job)), verification.verify
    with monkeypatch.context() as patch:
        patch.setattr(verification, "verify", lambda *a, **k: (control.pause(check.pk), verify(*a, **k))[1])
        assert (work_off(check).state, check.outcome) == ("paused", {})
    assert work_off(control.resume(check.pk)).outcome["valid"]


def test_a_nearly_full_disk_pauses_the_job(job, settings):
    take_turn(job)
    settings.MIN_FREE_BYTES = 2**70
    assert (work_off(job).state, job.stop_reason, job.visited) == ("paused", "disk_full", 1)
    with pytest.raises(Refusal, match="still nearly full"):
        control.resume(job.pk)
    settings.MIN_FREE_BYTES = 1
    assert_ends_right(control.resume(job.pk))


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_database_that_fills_in_mid_transaction_pauses_the_job_and_loses_nothing(job, monkeypatch):
    def most_pages(count):
        with connection.cursor() as cursor:
            cursor.execute(f"PRAGMA max_page_count = {count}")

    def with_huge_proof(*arguments, **keywords):
        done = run_slice(*arguments, **keywords)
        object.__setattr__(done.visits[-1], "proof", bytes(2**25))
        return done

    take_turn(job)
    with monkeypatch.context() as patch:
        patch.setattr(search_task, "run_slice", with_huge_proof)
        most_pages(1)  # SQLite takes this as the present size
        try:
            work_off(job)
        finally:
            most_pages(2**30)
    assert (job.state, job.stop_reason, job.visited) == ("paused", "disk_full", 1)
    assert_whole(job)
    assert_ends_right(control.resume(job.pk))


def test_a_sweep_that_finds_nothing_amiss_locks_no_job(job, monkeypatch):
    in_flight(job)
    launch_verification(job)
    monkeypatch.setattr(lifecycle, "locked", pytest.fail)
    recovery.sweep()
    assert (job.leases.get().holder, Task.objects.count()) == ("someone", 1)


def test_a_sweep_makes_up_for_a_missing_lease_or_task(job):
    launch_verification(job)
    for model in (Lease, Task):
        model.objects.all().delete()
    recovery.sweep()
    assert (Lease.objects.count(), Task.objects.count()) == (1, 1)


def test_nothing_runs_out_while_a_sweep_waits(job, monkeypatch, settings):
    """As when compiled code stops the sweep's thread while it holds SQLite's lock, so that nobody renews."""
    settings.LEASE_SECONDS = 0.05
    launch_verification(job)
    sweep_tasks = tasks.sweep

    def late(overdue):
        Worker.objects.create(name="someone", seen=Now())
        for model in (Lease, Task):
            model.objects.update(holder="someone", renewed=Now())
        time.sleep(2 * settings.LEASE_SECONDS)
        sweep_tasks(overdue)

    monkeypatch.setattr(tasks, "sweep", late)
    recovery.sweep(queue_lost=True)
    assert [Lease.objects.get().holder, Task.objects.get().holder, Worker.objects.get().name] == [
        "someone"
    ] * 3


def test_after_an_outage_the_other_workers_get_time_to_renew(monkeypatch, settings):
    beats = (settings.HEARTBEAT_SECONDS * count for count in (0, 1, 2, 10, 11, 12))
    monkeypatch.setattr(recovery, "time", SimpleNamespace(monotonic=lambda: next(beats)))
    outage = recovery.Outage()
    assert [outage.is_over() for _ in range(5)] == [True, True, False, False, True]


def test_a_heartbeat_renews_only_the_leases_in_hand(job):
    process, long_ago = actors.process, timezone.now() - timedelta(hours=1)
    mine, forgotten, lost = (
        Lease.objects.create(job=job, holder=holder, renewed=long_ago)
        for holder in (process.name, process.name, "another")
    )
    versions.declare()
    Worker.objects.create(name=process.name, seen=long_ago)
    with process.holding(Lease, mine.pk, 1), process.holding(Lease, lost.pk, 1):
        assert heartbeat.beat(process)
    assert set(Lease.objects.filter(renewed__lt=lifecycle.lease_horizon())) == {forgotten, lost}
    assert lifecycle.live_workers().get().name == process.name
