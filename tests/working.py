"""Do a worker's work in the test's own process, with no queue."""

import io
from collections import Counter

import solver
from solver.search.node import Decision
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.jobs.running.submission import launch
from tai256c_site.jobs.tree import certificates
from tai256c_site.workers import actors, tasks, verification
from tai256c_site.workers.models import Task


def take_turn(job):
    """Work off the job's next slice, or a verification's task, if there is one."""
    task = tasks.calls(verification.run).filter(arguments__0=job.pk, holder="").first()
    lease = job.leases.filter(holder="").order_by("pk").first()
    if task:
        tasks.run(task.pk, actors.process)
    elif lease:
        actors.work(lease.pk)
    job.refresh_from_db()
    return bool(task or lease)


def work_off(job):
    while take_turn(job):
        pass
    return job


def work_off_tasks():
    """Run what other apps have asked of the workers, and whatever that asks in lease."""
    while task := Task.objects.filter(holder="").order_by("pk").first():
        tasks.run(task.pk, actors.process)


def launch_problem(problem, owner=None, **fields):
    return launch({"problem": StoredProblem.objects.store(problem).pk} | fields, owner)


def assert_whole(job):
    """Every node is stored once, under a branched parent, and the job's totals are those of its rows."""
    job.refresh_from_db()
    rows = list(job.nodes.order_by("number"))
    opened = list(job.frontier.values_list("path", flat=True))
    children = [row.path + step for row in rows if row.decision == "branched" for step in "LR"]
    assert sorted([row.path for row in rows] + opened) == sorted(["", *children])
    assert [row.number for row in rows] == list(range(1, job.visited + 1))
    assert [row.at for row in rows] == sorted(row.at for row in rows)
    assert (job.unvisited, job.waiting) == (len(opened), job.frontier.filter(held=False).count())
    counted = Counter([(row.depth, row.decision) for row in rows] + [(len(path), "open") for path in opened])
    for depth, level in enumerate(job.levels):
        assert all(level[kind] == counted[depth, kind] for kind in (*Decision, "open"))


def verdict(job):
    return solver.verify(io.BytesIO(b"".join(certificates.chunks(job))), job.context.problem, workers=1)
