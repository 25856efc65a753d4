"""Pausing, resuming, cancelling and deleting. Asking for the state that a job is in changes nothing."""

from contextlib import suppress
from typing import Any

from solver.search.options import Options
from tai256c_site.access.rules import Refusal
from tai256c_site.jobs.display.numbers import duration_text
from tai256c_site.jobs.models import Job, NodeDetail, Proof
from tai256c_site.jobs.running import cleanup, lifecycle, quota
from tai256c_site.jobs.signals import job_ended


def pause(job_id: int) -> Job:
    """Pause a job. Its slices in flight stop at their next step, and what they have done is stored."""
    with lifecycle.locked(job_id) as job:
        if job.state != Job.State.PAUSED:
            require_state(job.active, job, "paused")
            job.state, job.message = Job.State.PAUSED, ""
            job.leases.filter(holder="").delete()
            job_ended.send(Job, job=job)
            job.revision += 1
            job.save()  # `settle` would load the problem, which may take seconds
    return job


def resume(job_id: int, **limits: Any) -> Job:
    """Go on with a paused, failed or stopped job.

    A `time_limit` or `node_limit` given here replaces the old one; None or "" removes it. Both are totals.
    """
    owner = Job.objects.only("owner").get(pk=job_id).owner
    with quota.locked(owner), lifecycle.locked(job_id) as job:
        require_state(job.active or job.resumable, job, "resumed")
        checked = Options.of(**limits)
        job.options |= {name: getattr(checked, name) for name in limits}
        if job.kind != Job.Kind.VERIFY and (limit := lifecycle.limit_reached(job)):
            done = f"{job.visited:,} nodes in {duration_text(job.seconds)}"
            raise Refusal(f"The job has visited {done}; it needs a higher {limit.label.lower()}.", 409)
        if not job.active:
            quota.require_disk("still nearly full")
            if job.study_id is None:  # a study is checked as a whole
                quota.require_room(owner)
            job.state = Job.State.RUNNING if job.started else Job.State.QUEUED
            job.message, job.stop_reason, job.ended = "", "", None
            job.frontier.filter(attempts__gt=0).update(attempts=0)
        lifecycle.settle(job)
    return job


def cancel(job_id: int) -> Job:
    """End a job for good. It keeps its tree, its bound and its certificate."""
    with lifecycle.locked(job_id) as job:
        if job.state != Job.State.CANCELLED:
            require_state(job.active or job.state == Job.State.PAUSED, job, "cancelled")
            lifecycle.end(job, Job.State.CANCELLED)
            lifecycle.settle(job)
    return job


def delete(job_id: int) -> None:
    """Delete a job and its verifications. Its problem goes too, if that is unlisted and now unused."""
    with lifecycle.locked(job_id) as job:
        # Each under its own lock. A cascade would take locks in another order than a worker, and deadlock.
        for check_id in job.verifications.order_by("pk").values_list("pk", flat=True):
            with suppress(Job.DoesNotExist), lifecycle.locked(check_id) as check:
                _erase(check)
        _erase(job)
    cleanup.discard_if_unused(job.problem_id)


def _erase(job: Job) -> None:
    lifecycle.end(job, Job.State.CANCELLED)
    # These two do not cascade, because Django would then load every node of the tree to delete it.
    for model in (Proof, NodeDetail):
        model.objects.filter(node__job=job).delete()
    job.delete()


def require_state(allowed: bool, subject: Any, done: str) -> None:
    """Refuse a change that the state of a job, or of a study, does not allow."""
    if not allowed:
        raise Refusal(f"A {subject.state} {type(subject).__name__.lower()} cannot be {done}.", 409)
