"""The launcher's heartbeat for its workers, when they live but cannot send their own.

Compiled code may hold a worker's GIL for longer than a lease, and no thread of that process runs meanwhile.
So the launcher, which searches nothing, renews the leases of a worker that has missed a heartbeat.
"""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime

import psutil
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from tai256c_site.jobs.models import Lease, Worker
from tai256c_site.workers import heartbeat
from tai256c_site.workers.models import Task
from tai256c_site.workers.process import local_pid

HEARTBEATS_A_ROUND = 1.5  # so that a worker whose own heartbeat runs has sent one in every round
FROZEN_OR_DEAD = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP, psutil.STATUS_ZOMBIE)

log = logging.getLogger(__name__)


@dataclass
class _Silence:
    """A worker's `seen` at the end of the last round, and for how long it has not changed that itself."""

    seen: datetime
    seconds: float = 0.0


@contextmanager
def standing_in(children: Callable[[], Iterable[int]]) -> Iterator[None]:
    """Watch the workers in a thread while the block runs. `children` gives the ids of their processes."""
    ended = threading.Event()
    threading.Thread(target=_watch, args=[children, ended], daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _watch(children: Callable[[], Iterable[int]], ended: threading.Event) -> None:
    silences: dict[str, _Silence] = {}
    pause = HEARTBEATS_A_ROUND * settings.HEARTBEAT_SECONDS
    while not ended.wait(pause):
        with closing(connection), suppress(DatabaseError):  # the workers report that
            living = _living(children())
            workers = [worker for worker in Worker.objects.all() if local_pid(worker.name) in living]
            silences = {worker.name: _round(worker, silences.get(worker.name), pause) for worker in workers}


def _living(pids: Iterable[int]) -> set[int]:
    found = set()
    for pid in pids:
        with suppress(psutil.Error):
            if psutil.Process(pid).status() not in FROZEN_OR_DEAD:
                found.add(pid)
    return found


def _round(worker: Worker, before: _Silence | None, pause: float) -> _Silence:
    """Send the worker's heartbeat if it has sent none. One that is silent for too long counts as hung."""
    if before is None or before.seen != worker.seen:
        return _Silence(worker.seen)
    held = [(model, row.pk) for model in (Lease, Task) for row in model.objects.filter(holder=worker.name)]
    has_task = any(model is Task for model, _ in held)
    patience = settings.LONG_STALL_SECONDS if has_task else settings.STALL_SECONDS
    if held and before.seconds > patience:
        _end(worker, [row_id for model, row_id in held if model is Lease], patience)
    else:
        heartbeat.renew(worker.name, held)
    seen = Worker.objects.filter(pk=worker.pk).values_list("seen", flat=True).first()
    return _Silence(seen or worker.seen, before.seconds + pause)


def _end(worker: Worker, lease_ids: list[int], patience: float) -> None:
    failure = heartbeat.no_progress(patience)
    log.warning("Worker %s is ended, as %s", worker.process, failure)
    with suppress(psutil.Error):
        psutil.Process(local_pid(worker.name)).kill()
    for lease_id in lease_ids:
        heartbeat.give_up(worker.name, lease_id, failure)
