"""The sweep, which repairs what faults leave behind. At each heartbeat, one of the workers runs it."""

from contextlib import suppress

from django.conf import settings
from django.db.models import Q
from django.db.models.functions import Now

from tai256c_site import storage
from tai256c_site.jobs.models import Job, Lease, Worker
from tai256c_site.jobs.running import broker, lifecycle
from tai256c_site.workers import leases, tasks
from tai256c_site.workers.process import died_here

SWEEPER, INTACT = "tai256c:sweeper", "tai256c:intact"


def sweep_in_rotation() -> None:
    if broker.client.set(SWEEPER, 1, nx=True, px=max(1, int(settings.HEARTBEAT_SECONDS * 900))):
        sweep(queue_lost=bool(broker.client.set(INTACT, 1, nx=True)))
        storage.shrink()


def sweep(*, queue_lost: bool = False) -> None:
    """Take back expired leases, send lost messages again, and give new workers something to do."""
    expired = Q(renewed__lt=lifecycle.lease_horizon())
    dead = list(filter(died_here, Worker.objects.values_list("name", flat=True)))
    unsettled = Q(state__in=Job.ACTIVE) | Q(pk__in=Lease.objects.values("job"))
    for job_id in Job.objects.filter(unsettled).order_by("pk").values_list("pk", flat=True):
        # A job whose lock is held by a frozen worker must not keep the others from being mended.
        with suppress(Job.DoesNotExist, lifecycle.Busy), lifecycle.locked(job_id, attempts=1) as job:
            # An expired lease that waits may only be far back in the queue. A second message does no harm.
            waiting = job.leases.filter(Q() if queue_lost else expired, holder="")
            if unheard := list(waiting.values_list("pk", flat=True)):
                waiting.update(renewed=Now())
                lifecycle.announce(unheard)
            for lease in job.leases.filter(expired | Q(holder__in=dead)).exclude(holder=""):
                leases.give_back(job, lease.pk, leases.died(lease.holder))
            lifecycle.offer_leases(job)
    tasks.sweep(dead, queue_lost=queue_lost)
    Worker.objects.filter(Q(seen__lt=lifecycle.lease_horizon()) | Q(name__in=dead)).delete()
