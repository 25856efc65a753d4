"""Many workers, as rows. benchmarks/many_workers.py has them as processes."""

import time
from dataclasses import replace
from functools import partial

import pytest
from django.db.models.functions import Now

from solver.search.slices import run_slice
from tai256c_site.jobs.models import Job, Lease, Worker
from tai256c_site.jobs.running import control, lifecycle
from tai256c_site.workers import actors, pacing, search_task, transactions
from tai256c_site.workers.publisher import Publisher
from tests.brute_force import optimum
from tests.working import assert_whole, launch_problem, take_turn, verdict, work_off


def add_workers(count):
    Worker.objects.bulk_create(Worker(name=str(number), seen=Now()) for number in range(count))


def keep_busy(job, count):
    Lease.objects.bulk_create(Lease(job=job, holder="another", renewed=Now()) for _ in range(count))


@pytest.mark.parametrize(
    ("workers", "cost", "seconds"),
    [(2, 0.5, 0), (16, 0.05, 1.6), (256, 0.05, 25.6), (256, 0.01, 5.12), (999, 9, 48)],
)
def test_slices_lengthen_with_the_workers_and_the_cost_of_the_lock(workers, cost, seconds):
    measured = pacing.LockCost()
    for _ in range(30):
        measured.record(cost)
    assert measured.slice_seconds(workers) == pytest.approx(seconds, rel=0.2501)


def test_a_lengthened_slice_goes_on_into_its_children_and_the_proof_holds(job, monkeypatch):
    monkeypatch.setattr(pacing, "MOST_VISITS", 5)
    monkeypatch.setattr(actors.process.lock_cost, "slice_seconds", lambda workers: 1e6 * (workers == 20))
    add_workers(20)
    keep_busy(job, 19)
    take_turn(job)
    assert job.visited == 5
    assert work_off(job).result.status == "optimal"
    assert verdict(job).bound == optimum(job.context.problem)
    assert_whole(job)


def test_a_new_job_is_near_the_front_of_the_queue_however_many_workers_are_busy(job):
    rival = launch_problem(job.context.problem)
    while job.waiting <= lifecycle.SPARE_LEASES + 1:
        take_turn(job)
    add_workers(100)
    keep_busy(job, 50)
    keep_busy(rival, 50)
    control.resume(job.pk)
    assert job.leases.filter(holder="").count() == lifecycle.SPARE_LEASES
    Lease.objects.filter(job=rival).delete()
    assert control.resume(job.pk).leases.filter(holder="").count() == job.waiting


def test_a_slice_stops_when_its_own_clock_or_another_slices_reaches_the_time_limit(job, monkeypatch):
    monkeypatch.setattr(search_task, "ASK_EVERY_SECONDS", 0)
    control.resume(job.pk, time_limit=1000)
    claimed = transactions.claim(job.leases.get().pk, "me")
    watch = search_task.Watch(claimed, actors.process)
    assert not watch.interrupted()
    assert search_task.Watch(
        replace(claimed, started=time.perf_counter() - 1000), actors.process
    ).interrupted()
    Job.objects.update(seconds=1000)
    assert watch.interrupted()
    assert transactions.store(claimed, run_slice(job.context, claimed.nodes, observer=watch))
    assert work_off(job).stop_reason == "time_limit"


@pytest.mark.parametrize(("workers", "sent"), [(2, 20), (4, 20), (8, 10), (256, 1)])
def test_each_of_many_workers_announces_only_its_newest_nodes(workers, sent):
    publisher = Publisher()
    publisher.pace(workers)
    for depth in range(30):
        publisher.publish(1, "L" * depth, partial(dict, depth=depth))
    assert publisher._next() == {1: [{"depth": depth} for depth in range(30 - sent, 30)]}
