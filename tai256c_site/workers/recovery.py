"""The sweep, which repairs what faults leave behind. At each heartbeat, one of the workers runs it."""

import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from django.conf import settings
from django.db.models import Max, Q, QuerySet
from django.db.models.functions import Now

from tai256c_site import storage
from tai256c_site.jobs.models import Job, Lease, Worker
from tai256c_site.jobs.running import broker, lifecycle
from tai256c_site.workers import leases, tasks, verification
from tai256c_site.workers.process import died_here

SWEEPER, INTACT = "tai256c:sweeper", "tai256c:intact"


class Outage:
    """Notices a gap in this worker's heartbeats, as when the database was away or stayed locked.

    The other workers could renew nothing either, so they get two heartbeats' time before the next sweep.
    """

    def __init__(self) -> None:
        self.last_beat = self.over_at = time.monotonic()

    def is_over(self) -> bool:
        """Call it after each heartbeat that was stored."""
        before, self.last_beat = self.last_beat, time.monotonic()
        if self.last_beat - before > settings.LEASE_SECONDS / 2:
            self.over_at = self.last_beat + 2 * settings.HEARTBEAT_SECONDS
        return self.last_beat >= self.over_at


def sweep_in_rotation() -> None:
    if broker.client.set(SWEEPER, 1, nx=True, px=max(1, int(settings.HEARTBEAT_SECONDS * 900))):
        sweep(queue_lost=bool(broker.client.set(INTACT, 1, nx=True)))
        storage.shrink()


def sweep(*, queue_lost: bool = False) -> None:
    """Take back expired leases, send lost messages again, and give new workers something to do.

    The clock is read once, at the start, since no lease may run out only because we waited for a lock.
    """
    horizon = _horizon_now()
    dead = list(filter(died_here, Worker.objects.values_list("name", flat=True)))
    lost = Q(renewed__lt=horizon) | Q(holder__in=dead)
    overdue = lost | Q(holder="") if queue_lost else lost
    tasks.sweep(overdue)
    for job_id in sorted({*Lease.objects.filter(overdue).values_list("job", flat=True), *_short_of_work()}):
        # A job whose lock is held by a frozen worker must not keep the others from being mended.
        with (
            suppress(Job.DoesNotExist, lifecycle.Busy),
            lifecycle.locked(job_id, attempts=1, in_line=True) as job,
        ):
            _mend(job, job.leases.filter(overdue))
    Worker.objects.filter(Q(seen__lt=horizon) | Q(name__in=dead)).delete()


def _horizon_now() -> datetime:
    """Evaluate `lifecycle.lease_horizon` in the database. An aggregate has an answer even with no row."""
    horizon = lifecycle.lease_horizon()
    return Worker.objects.aggregate(horizon=Max(horizon, default=horizon))["horizon"]


def _short_of_work() -> Iterator[int]:
    """Yield the active jobs that should have more in the queue. A sweep that finds none locks no job."""
    verifying = {
        arguments[0] for arguments in tasks.calls(verification.run).values_list("arguments", flat=True)
    }
    for job in Job.objects.filter(state__in=Job.ACTIVE).defer("levels", "history", "survey"):
        if job.pk not in verifying if job.kind == Job.Kind.VERIFY else lifecycle.leases_wanted(job):
            yield job.pk


def _mend(job: Job, overdue: QuerySet) -> None:
    # A lease that waits may only be far back in the queue. A second message for it does no harm.
    if unheard := list(overdue.filter(holder="").values_list("pk", flat=True)):
        job.leases.filter(pk__in=unheard).update(renewed=Now())
        lifecycle.announce(unheard)
    for lease in overdue.exclude(holder=""):
        leases.give_back(job, lease.pk, leases.died(lease.holder))
    lifecycle.offer_leases(job)
