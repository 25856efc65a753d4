"""Background work other than slices: verifications, conflicts, uploaded checks, and feeding studies.

A task is a row, so it outlives any process and Redis. A worker has a thread for each queue, so the long
tasks in one queue do not hold up those in another.
"""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils.module_loading import import_string

from tai256c_site.jobs.running import broker, lifecycle
from tai256c_site.workers import leases
from tai256c_site.workers.models import Task, given_up
from tai256c_site.workers.process import WorkerProcess

_in_hand: ContextVar[tuple[int, WorkerProcess]] = ContextVar("task")


class Stopped(Exception):
    """The task in hand has to stop, through no fault of its own."""


def enqueue(function: Callable[..., object], *arguments: Any, queue: str = broker.TASKS) -> None:
    """Have a worker call a module's function with JSON arguments, if the present transaction commits.

    A call that raises, or whose worker dies, is made again, `MOST_ATTEMPTS` times at most. So it must be
    harmless to repeat, also while an earlier call still runs. It counts as hung after `LONG_STALL_SECONDS`
    without `note_progress`. The function's name is stored, so moving the function takes a migration.
    """
    _announce(Task.objects.create(function=_name(function), arguments=arguments, queue=queue, renewed=Now()))


def calls(function: Callable[..., object]) -> QuerySet:
    """Return the function's tasks that wait or run. Deleting one withdraws it."""
    return Task.objects.filter(function=_name(function))


def run(task_id: int, process: WorkerProcess) -> None:
    waiting = Task.objects.filter(pk=task_id, holder="")
    if not waiting.update(holder=process.name, renewed=Now(), attempts=F("attempts") + 1):
        return
    mine = Task.objects.filter(pk=task_id, holder=process.name)
    _in_hand.set((task_id, process))
    try:
        with process.holding(Task, task_id, settings.LONG_STALL_SECONDS):
            for task in mine.all():
                import_string(task.function)(*task.arguments)
    except Stopped:
        mine.update(attempts=F("attempts") - 1)
        _give_back(mine)
    except Exception as error:
        leases.note_failure(f"Task {task_id}", error)
        _give_back(mine, leases.raised(error))
    else:
        mine.delete()


def note_progress() -> None:
    """Tell the watchdog that the task in hand goes on. Raises `Stopped` if the worker is ending."""
    task_id, process = _in_hand.get()
    process.note_progress(Task, task_id)
    if process.ending.is_set():
        raise Stopped


def require_lease() -> None:
    """Raise `Stopped` if the task in hand was withdrawn, or given to another worker."""
    task_id, process = _in_hand.get()
    if not Task.objects.filter(pk=task_id, holder=process.name).exists():
        raise Stopped


def sweep(overdue: Q) -> None:
    """Offer again the tasks whose message or worker is lost."""
    _give_back(Task.objects.filter(overdue))


def _give_back(tasks: QuerySet, failure: str = "") -> None:
    """Queue tasks again, or drop those that keep failing. No `failure` means that the worker died."""
    for task in tasks.all():
        with suppress(lifecycle.Busy), transaction.atomic():
            if task.attempts >= settings.MOST_ATTEMPTS:
                message = leases.kept_failing(task.attempts, failure or leases.died(task.holder))
                given_up.send(Task, task=task, message=message)
                task.delete()
            elif tasks.filter(pk=task.pk).update(holder="", renewed=Now()):
                _announce(task)


def _announce(task: Task) -> None:
    transaction.on_commit(partial(broker.send, task.queue, [task.pk]))


def _name(function: Callable[..., object]) -> str:
    return f"{function.__module__}.{function.__qualname__}"
