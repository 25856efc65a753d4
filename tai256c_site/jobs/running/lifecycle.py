"""A job's lock, its leases, and its end.

Every change to a job, its leases or its tree happens inside `locked`, one at a time. A job keeps a lease
waiting for each worker that it could use and that is idle or about to be. The queue is first in, first
out, so jobs alternate, and it is short, so a new job soon comes to its front.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import OperationalError, transaction
from django.db.models import QuerySet, Sum
from django.db.models.functions import Now
from django.utils import timezone

from solver.search.totals import Limits
from tai256c_site.jobs.models import Job, Lease, OpenNode, Worker
from tai256c_site.jobs.running import broker, locks
from tai256c_site.jobs.signals import job_ended, verification_wanted

SPARE_LEASES = 2  # beyond the idle workers, for those whose slices are about to end


class Busy(OperationalError):
    """Another process does not let go of the job's lock."""


def lease_horizon() -> Any:
    """Return the database's time one lease ago. A lease that was last renewed before it has expired."""
    return Now() - timedelta(seconds=settings.LEASE_SECONDS)


def live_workers() -> QuerySet:
    return Worker.objects.filter(seen__gte=lease_horizon())


def searches() -> QuerySet:
    """Return the jobs that share the workers, slice by slice."""
    return Job.objects.filter(state__in=Job.ACTIVE).exclude(kind=Job.Kind.VERIFY)


@contextmanager
def locked(job_id: int, *, attempts: int = 12, in_line: bool = False) -> Iterator[Job]:
    """Give the job, in a transaction of its own. Raises `Job.DoesNotExist` if it was deleted.

    Workers wait `in_line` with their slices. Anything else, such as a pause, goes ahead of them.
    On PostgreSQL each attempt waits a third of a lease. So a process that freezes while it waits drops out
    of the line, and does not get the lock only to hold it.
    """
    jobs = Job.objects.select_for_update(of=["self"], no_key=True).select_related("problem")
    for _ in range(attempts):
        with transaction.atomic() if in_line else locks.atomic_ahead():
            locks.limit_wait(settings.LEASE_SECONDS / 3)
            try:
                if in_line:
                    locks.take(locks.JOB_LINE, job_id)
                job = jobs.defer("problem__data").get(pk=job_id)
            except OperationalError as error:
                if not locks.means_timeout(error):
                    raise
                transaction.set_rollback(True)
                continue
            yield job
            return
    raise Busy(f"job {job_id} stays locked")


def end(job: Job, state: str, message: str = "", stop_reason: str = "") -> None:
    """End or pause a locked job. Its leases are deleted, so slices in flight stop and are not stored."""
    job.state, job.message, job.stop_reason = state, message, stop_reason
    job.ended = None if state == Job.State.PAUSED else timezone.now()
    job.leases.all().delete()
    job_ended.send(Job, job=job)


def settle(job: Job) -> None:
    """Save a locked job after any change: finish it if it is done, and otherwise keep it in the queue."""
    if job.kind != Job.Kind.VERIFY and (job.active or job.state == Job.State.PAUSED):
        if _answered(job):
            end(job, Job.State.FINISHED)
        elif (limit := limit_reached(job)) and not job.leases.exclude(holder="").exists():
            end(job, Job.State.FINISHED, f"It reached its {limit.label.lower()}.", limit)
    job.revision += 1
    job.save()
    offer_leases(job)


def _answered(job: Job) -> bool:
    if job.kind == Job.Kind.ESTIMATE:
        return not job.waiting or job.context.refuted_by(job.best)
    return job.conclusion is not None


def limits(job: Job) -> Limits:
    return Limits(job.options["node_limit"], job.options["time_limit"])


def limit_reached(job: Job) -> Any:
    """Return the `Job.StopReason` of the limit that the job has used up, or None."""
    name = limits(job).reached(job.visited, job.seconds)
    return name and Job.StopReason(name)


def nodes_allowed(job: Job, workers: int = 1) -> int | None:
    """Return one worker's share of the nodes that are not yet visited or promised; None without a limit."""
    promised = job.options["node_limit"] and job.leases.aggregate(sum=Sum("budget"))["sum"]
    return limits(job).share(job.visited + (promised or 0), workers)


def nodes_unclaimed(job: Job) -> int:
    return job.waiting - OpenNode.objects.filter(lease__in=job.leases.all()).count()


def slices_running() -> QuerySet:
    return Lease.objects.exclude(holder="")


def offer_leases(job: Job) -> None:
    """Queue as many leases of a locked job as workers could use."""
    if not job.active:
        return
    if job.kind == Job.Kind.VERIFY:
        verification_wanted.send(Job, job=job)
        return
    offered = Lease.objects.bulk_create(Lease(job=job, renewed=Now()) for _ in range(leases_wanted(job)))
    announce([lease.pk for lease in offered])


def leases_wanted(job: Job) -> int:
    """Return how many more leases an active search should have in the queue."""
    if limit_reached(job):
        return 0
    holders = list(job.leases.values_list("holder", flat=True))
    allowed, unclaimed = nodes_allowed(job), nodes_unclaimed(job)
    workers, waiting = max(1, live_workers().count()), holders.count("")
    work = unclaimed if allowed is None else min(unclaimed, allowed)
    wanted = min(workers - len(holders), work - waiting)
    if wanted + waiting > SPARE_LEASES:
        wanted = min(wanted, max(0, workers - slices_running().count()) + SPARE_LEASES - waiting)
    return max(0, wanted)


def announce(lease_ids: list[int]) -> None:
    transaction.on_commit(partial(broker.send, broker.SLICES, lease_ids))
