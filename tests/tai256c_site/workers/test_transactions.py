import random
import time
from dataclasses import replace

import numpy as np
import pytest
from django.db.models.functions import Now

import solver
from solver import Problem
from solver.bounds.relaxation import Bracket
from solver.search.slices import ORDERS, run_slice
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.models import Proof, Worker
from tai256c_site.jobs.running import control, lifecycle
from tai256c_site.jobs.running.submission import launch_verification
from tai256c_site.jobs.tree import certificates
from tai256c_site.workers import leases, transactions
from tests.brute_force import max_cut, optimum, random_problem, torus_problem
from tests.working import assert_whole, launch_problem, take_turn, verdict, work_off

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("short_slices")]

WEIGHTS = np.random.default_rng(3).integers(-20, 21, (10, 10))
PROBLEMS = {
    "symmetric": torus_problem(1, 4, 4, 7),
    "maximised decimals": Problem(WEIGHTS / 8, 4, sense="max", constant=0.1),
    "costs beyond 64 bits": Problem(WEIGHTS.astype(object) * 10**25 + WEIGHTS.T, 4),
    "no cardinality": max_cut(np.triu(WEIGHTS > 0, 1) * 1 + np.triu(WEIGHTS > 0, 1).T),
    "no choice": random_problem(0, 5, 0),
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("order", ORDERS)
def test_a_job_proves_the_optimum_and_never_claims_more_on_the_way(name, order):
    problem = PROBLEMS[name]
    job, true = launch_problem(problem, cuts=False, order=order), optimum(problem)
    while take_turn(job):
        assert problem.sign * job.result.bound <= problem.sign * true
    assert (job.state, job.result.status, job.result.bound) == ("finished", "optimal", true)
    assert verdict(job).bound == true
    assert_whole(job)


@pytest.mark.parametrize(("beyond", "status"), [(0, "target_proved"), (1, "target_refuted")])
@pytest.mark.parametrize("method", ["cuts", "paper"])
def test_a_target_is_proved_up_to_the_optimum_and_refuted_beyond(method, beyond, status):
    problem = torus_problem(0)
    job = work_off(launch_problem(problem, method=method, target=optimum(problem) + beyond))
    assert job.result.status == status
    assert verdict(job).bound == job.result.bound <= optimum(problem)


@pytest.mark.parametrize("order", ORDERS)
def test_nodes_are_claimed_in_the_order_of_the_solver(order):
    job = launch_problem(PROBLEMS["symmetric"], cuts=False, symmetry=False, order=order)
    for _ in range(8):
        first = min((row.to_node() for row in job.frontier.all()), key=ORDERS[order])
        take_turn(job)
        assert job.nodes.get(number=job.visited).path == first.path


@pytest.mark.parametrize(
    "order", [order if order == "depth" else pytest.param(order, marks=pytest.mark.slow) for order in ORDERS]
)
def test_isomorphism_pruning_holds_when_slices_overtake_each_other_get_lost_and_resume(order):
    problem, chance = solver.load("grey:4x5:7"), random.Random(order)
    for name in "abc":
        Worker.objects.create(name=name, seen=Now())
    job, flying = launch_problem(problem, cuts=False, heuristic=False, order=order), []
    while job.state != "finished":
        waiting = [transactions.claim(lease.pk, "me") for lease in job.leases.filter(holder="")]
        flying += filter(None, waiting)
        claimed = flying.pop(chance.randrange(len(flying)))
        if chance.random() < 0.2:
            control.pause(job.pk)
        if chance.random() < 0.2:
            with lifecycle.locked(job.pk) as locked:
                leases.give_back(locked, claimed.lease_id)
        else:
            transactions.store(claimed, run_slice(job.context, claimed.nodes, claimed.job.best, node_limit=2))
        job.refresh_from_db()
        job = control.resume(job.pk) if job.state == "paused" else job
    assert job.nodes.exclude(forced=()).exists()
    assert verdict(job).bound == job.result.best_value == optimum(problem)
    assert_whole(job)


def test_a_visit_comes_back_as_it_was_stored(job):
    claimed = transactions.claim(job.leases.get().pk, "me")
    done = run_slice(job.context, claimed.nodes, node_limit=1)
    done.visits[0] = replace(done.visits[0], group_order=10**6000, brackets=(Bracket(-1.5, np.inf),))
    transactions.store(claimed, done)
    row = job.nodes.get()
    assert row.to_visit(bytes(row.proof.data)) == done.visits[0]
    assert row.upper is None


def test_a_stopped_job_has_a_certificate_and_goes_on_with_a_higher_limit():
    problem = PROBLEMS["symmetric"]
    for name in "abc":
        Worker.objects.create(name=name, seen=Now())
    job = work_off(launch_problem(problem, cuts=False, symmetry=False, node_limit=7))
    assert (job.state, job.stop_reason, job.visited, job.result.status) == (
        "finished",
        "node_limit",
        7,
        "stopped",
    )
    assert verdict(job).bound == job.result.bound < optimum(problem)
    assert work_off(control.resume(job.pk, node_limit=None)).result.bound == optimum(problem)
    assert_whole(job)


def test_slices_in_flight_share_the_node_limit(job):
    for name in "abc":
        Worker.objects.create(name=name, seen=Now())
    while job.waiting < 3:
        take_turn(job)
    limit = job.visited + 4
    control.resume(job.pk, node_limit=limit)
    claims = [transactions.claim(lease.pk, "me") for lease in job.leases.all()]
    assert len({claimed.nodes[0].path for claimed in claims}) == 3
    assert sum(claimed.node_limit for claimed in claims) == 4


def test_time_counts_only_while_a_slice_runs_and_once_for_slices_side_by_side(job):
    for name in "ab":
        Worker.objects.create(name=name, seen=Now())
    take_turn(job)
    control.resume(job.pk, time_limit=1000)
    claims = [transactions.claim(lease.pk, "me") for lease in job.leases.all()]
    for claimed, state in zip(claims, ("running", "finished"), strict=True):
        done = run_slice(job.context, claimed.nodes, node_limit=1)
        transactions.store(replace(claimed, started=time.perf_counter() - 1000), done)
        job.refresh_from_db()
        assert job.state == state  # the first waits for the second, so that its work is kept
    assert job.stop_reason == "time_limit"
    assert 1000 <= job.seconds < 1100


def test_the_certificate_of_a_running_job_is_that_of_the_moment_it_was_asked_for(job, monkeypatch):
    monkeypatch.setattr(certificates, "ROWS_A_QUERY", 2)
    for _ in range(5):
        take_turn(job)
    before, stream = b"".join(certificates.chunks(job)), certificates.chunks(job)
    head = next(stream) + next(stream)
    work_off(type(job).objects.get(pk=job.pk))
    assert head + b"".join(stream) == before
    assert verdict(job).valid


@pytest.mark.slow
def test_a_snapshot_stays_small_as_the_tree_grows(job, monkeypatch, django_assert_max_num_queries):
    monkeypatch.setattr("solver.search.totals.MOST_POINTS", 6)
    monkeypatch.setattr(serializers, "MOST_VISITS", 5)
    work_off(job)
    with django_assert_max_num_queries(2):
        shown = serializers.progress(job)
    assert [visit["number"] for visit in shown["visits"]] == list(range(job.visited - 4, job.visited + 1))
    assert shown["skipped"] == job.visited - 5
    assert len(shown["history"]) == 6
    assert [shown["history"][end][1] for end in (0, -1)] == [1, job.visited]
    root = job.nodes.get(path="")
    assert shown["levels"][0]["branched_bracket"] == pytest.approx([root.lower, root.upper])


def test_a_verification_accepts_the_stored_proof_and_refuses_a_wrong_one(job):
    work_off(job)
    shown = serializers.summary(work_off(launch_verification(job)))
    assert (shown["state"], shown["valid"], shown["bound"]) == ("finished", True, job.result.bound)
    leaves = Proof.objects.filter(node__job=job, node__decision="pruned").order_by("node__depth")
    leaves.update(data=leaves.last().data)
    shown = serializers.summary(work_off(launch_verification(job)))
    assert (shown["state"], shown["valid"], shown["bound"]) == ("finished", False, None)
    assert "node" in shown["reason"]
