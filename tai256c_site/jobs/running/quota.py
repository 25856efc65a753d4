"""Room for more work: the jobs that one account may have queued or running, and the disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings

from tai256c_site import storage
from tai256c_site.access.rules import Refusal
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running import locks


@contextmanager
def locked(owner: Any) -> Iterator[None]:
    """Begin a transaction in which nobody else starts a job of this owner's. Take it before a job's lock."""
    with locks.atomic_ahead():
        locks.take(locks.QUOTA, owner.pk if owner else 0)
        yield


def require_room(owner: Any, study_id: int | None = None) -> None:
    """Refuse a job beyond the quota; a study counts as one. Only inside `locked` is this free of races."""
    active = list(Job.objects.filter(owner=owner, state__in=Job.ACTIVE).values_list("study_id", flat=True))
    studies, most = set(active) - {None}, settings.MAX_QUEUED_JOBS
    if study_id not in studies and active.count(None) + len(studies) >= most:
        raise Refusal(f"At most {most} of your jobs may be queued or running. Wait, or pause one.", 429)


def require_disk(how: str = "nearly full") -> None:
    if storage.nearly_full():
        raise Refusal(f"The disk is {how}. Make room, or delete a job, first.", 507)
