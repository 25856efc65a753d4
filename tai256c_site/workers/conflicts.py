"""Find out in the background why a job is infeasible: which of its constraints cannot hold together."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from solver.explanation import explain
from solver.model.problem import Problem
from tai256c_site.jobs.display.records import ExplanationJson
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running import broker, lifecycle
from tai256c_site.workers import tasks
from tai256c_site.workers.models import Task

TIME_LIMIT = 60  # seconds
MOST_ROWS = 1000  # a conflict is part of its job's JSON, also in lists
LOOK_EVERY_SECONDS = 0.5
USE_THE_COMMAND = "The command tai256c explain has no such limit."


def needs_explaining(job: Job) -> bool:
    """Tell whether the job is infeasible, or an import that claims so, and has no explanation yet."""
    if job.kind != Job.Kind.SOLVE or job.state != Job.State.FINISHED or job.best or job.explanation:
        return False
    return (job.claim["status"] if job.claim else job.result.status) == "infeasible"


def offer(job: Job, **_: Any) -> None:
    if needs_explaining(job):
        tasks.enqueue(run, job.pk, queue=broker.CHECKS)


def run(job_id: int) -> None:
    """Store a job's explanation. A worker calls this. Jobs on one problem share a minimal conflict."""
    looked = time.monotonic()

    def is_deleted() -> bool:
        nonlocal looked
        tasks.note_progress()
        if time.monotonic() - looked < LOOK_EVERY_SECONDS:
            return False
        tasks.require_lease()
        if not Job.objects.filter(pk=job_id).exists():
            return True
        looked = time.monotonic()
        return False

    if (job := Job.objects.filter(pk=job_id).first()) and needs_explaining(job):
        alike = Job.objects.filter(problem=job.problem_id, explanation__minimal=True)
        known = alike.values_list("explanation", flat=True).first()
        store(job_id, known or explanation_of(job.context.problem, is_deleted))


def explanation_of(problem: Problem, stop: Callable[[], bool] | None = None) -> ExplanationJson:
    found = explain(problem, time_limit=TIME_LIMIT, stop=stop)
    if found.feasible is None:
        return _without_conflict(f"No conflict was found within {TIME_LIMIT} s. {USE_THE_COMMAND}")
    if len(found.rows) > MOST_ROWS:
        return _without_conflict(f"{found.sentence} The site lists at most {MOST_ROWS:,}. {USE_THE_COMMAND}")
    return {
        "sentence": found.sentence,
        "conflict": found.conflict,
        "minimal": found.minimal,
        "rows": [
            {"name": name.removesuffix(f" ({row})"), "formula": row}
            for name, row in zip(found.conflict or (), found.rows, strict=True)
        ],
    }


def _without_conflict(sentence: str) -> ExplanationJson:
    return {"sentence": sentence, "conflict": None, "minimal": False, "rows": []}


def store(job_id: int, explanation: ExplanationJson) -> None:
    with suppress(Job.DoesNotExist), lifecycle.locked(job_id) as job:
        job.explanation = explanation
        job.revision += 1
        job.save(update_fields=["explanation", "revision"])


def fail(task: Task, message: str, **_: Any) -> None:
    if tasks.calls(run).filter(pk=task.pk).exists():
        store(task.arguments[0], _without_conflict(f"The workers could not find a conflict. {message}"))
