"""Verify a certificate in the background. A job's and an uploaded one are both tasks that call `verdict`.

A verification job has a task for as long as it is queued or running. It starts again if it is interrupted.
A search with a small certificate is verified as soon as it finishes, by a task with no job of its own.
"""

import io
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import IO, Any, TypedDict

from django.db import Error as DatabaseError
from django.utils import timezone

from solver.cores import core_count
from solver.proof.verdict import Instance, VerdictJson, verify
from tai256c_site import storage
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running import broker, lifecycle
from tai256c_site.jobs.tree import certificates
from tai256c_site.workers import leases, tasks
from tai256c_site.workers.models import Task

REPORT_EVERY_SECONDS = 0.5
MOST_THREADS = 4
SMALL_CERTIFICATE = 2_000_000  # numbers: nodes times variables squared, and the terms of the constraints
FEWEST_COUNTED = 40  # variables; a leaf of fewer takes about as long
UNASKED_SECONDS = 3  # a single leaf can take minutes, so the size alone does not tell
SAID_BY_THE_JOB = ("instance", "sense", "variables", "cardinality")


class Progress(TypedDict):
    """How many nodes a verification has read, and what share of them that is."""

    nodes: int
    progress: float


class _TooSlow(Exception):
    """A verification that nobody asked for has used up its time."""


class _Stream(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks, self.rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.rest = self.rest or memoryview(next(self.chunks, b""))
        size = min(len(buffer), len(self.rest))
        buffer[:size], self.rest = self.rest[:size], self.rest[size:]
        return size


def verdict(
    certificate: IO[bytes],
    instance: Instance | None,
    share: Callable[[int], float],
    save: Callable[[Progress], object],
) -> VerdictJson:
    """Verify a certificate. Meanwhile `save` gets the progress, which `share` works out from the nodes."""
    reported = time.monotonic()

    def report(nodes: int) -> None:
        nonlocal reported
        tasks.note_progress()
        if time.monotonic() - reported >= REPORT_EVERY_SECONDS:
            save({"nodes": nodes, "progress": min(share(nodes), 0.99)})
            reported = time.monotonic()

    return verify(certificate, instance, workers=min(core_count(), MOST_THREADS), progress=report).to_json()


def run(job_id: int) -> None:
    """Run a verification job, and store its progress and its verdict."""
    started = time.monotonic()

    def save(outcome: Mapping[str, object]) -> None:
        with lifecycle.locked(job_id) as job:
            tasks.require_lease()
            leases.start(job)
            job.outcome, job.seconds = outcome, time.monotonic() - started
            if "valid" in outcome:
                lifecycle.end(job, Job.State.FINISHED)
            lifecycle.settle(job)

    try:
        save({})
        save(_verify(Job.objects.get(verifications=job_id), job_id, save))
    except Job.DoesNotExist:
        pass  # deleted meanwhile
    except DatabaseError as error:
        if not storage.means_full(error):
            raise
        storage.tend_reserve(needed=True)
        with lifecycle.locked(job_id) as job:
            leases.pause_for_disk(job)


def run_unasked(job_id: int) -> None:
    """Verify a small search. A full disk, a failure or a proof that is slow to check leaves it unverified."""
    wall, processor = time.monotonic(), time.process_time()

    def require_time_left(_: object) -> None:
        # By both clocks: the first also runs while other programs have the cores, the second for each thread.
        if min(time.monotonic() - wall, time.process_time() - processor) > UNASKED_SECONDS:
            raise _TooSlow

    with suppress(Job.DoesNotExist, _TooSlow):
        _verify(Job.objects.get(pk=job_id), None, require_time_left)


def _verify(subject: Job, check_id: int | None, save: Callable[[Progress], object]) -> dict[str, object]:
    """Verify the job's certificate as it is now, and mark the job with the verdict."""
    stream = io.BufferedReader(_Stream(certificates.chunks(subject)))
    found = verdict(stream, subject.context.problem, lambda nodes: nodes / (subject.visited or 1), save)
    outcome = {key: value for key, value in found.items() if key not in SAID_BY_THE_JOB} | {"progress": 1.0}
    with lifecycle.locked(subject.pk) as job:
        tasks.require_lease()
        job.verdict = outcome | {"check": check_id, "ended": timezone.now().isoformat()}
        job.revision += 1
        job.save(update_fields=["verdict", "revision"])
    return outcome


def offer_if_small(job: Job, **_: Any) -> None:
    """Queue the verification of a small search that has finished.

    A study says itself whether its jobs are verified, since that would disturb their times.
    """
    finished = job.kind == Job.Kind.SOLVE and job.state == Job.State.FINISHED and job.study_id is None
    if not finished:
        return
    problem = job.context.problem
    numbers = job.visited * max(problem.size, FEWEST_COUNTED) ** 2 + len(problem.constraints.variables)
    if numbers <= SMALL_CERTIFICATE:
        tasks.enqueue(run_unasked, job.pk, queue=broker.CHECKS)


def offer(job: Job, **_: Any) -> None:
    if not tasks.calls(run).filter(arguments__0=job.pk).exists():
        tasks.enqueue(run, job.pk, queue=broker.CHECKS)
        needless = tasks.calls(run_unasked).filter(arguments__0=job.subject_id, holder="")
        needless.delete()


def withdraw(job: Job, **_: Any) -> None:
    if job.kind == Job.Kind.VERIFY:
        tasks.calls(run).filter(arguments__0=job.pk).delete()


def fail(task: Task, message: str, **_: Any) -> None:
    if (its_own := tasks.calls(run).filter(pk=task.pk)).exists():
        with suppress(Job.DoesNotExist), lifecycle.locked(task.arguments[0], attempts=1) as job:
            if its_own.exists():  # the job may have been paused while we waited for its lock
                lifecycle.end(job, Job.State.FAILED, message)
                lifecycle.settle(job)
