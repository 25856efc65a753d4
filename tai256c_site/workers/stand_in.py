"""The launcher's heartbeat for its workers, when they live but cannot send their own.

Compiled code may hold a worker's GIL for longer than a lease, and no thread of that process runs meanwhile.
So the launcher, which searches nothing, renews the leases of a worker that has missed a heartbeat,
and ends one that stays silent for too long.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime

import psutil
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from tai256c_site.jobs.models import Lease, Worker
from tai256c_site.jobs.running import locks
from tai256c_site.workers import heartbeat
from tai256c_site.workers.models import Task
from tai256c_site.workers.process import local_pid

HEARTBEATS_A_ROUND = 1.5  # so that a worker whose own heartbeat runs has sent one in every round
FROZEN_OR_DEAD = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP, psutil.STATUS_ZOMBIE)

log = logging.getLogger(__name__)


@dataclass
class _Silence:
    """A worker's `seen` at the end of the last round, and for how long it has not changed that itself."""

    seen: datetime | None
    seconds: float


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
    """Run a round every `pause`, also while SQLite is locked, since a hung worker may be what locks it.

    Silence is counted in rounds, so it does not grow while the whole machine is suspended.
    """
    silences: dict[str, _Silence] = {}
    pause = HEARTBEATS_A_ROUND * settings.HEARTBEAT_SECONDS
    began = time.monotonic()
    while not ended.wait(began + pause - time.monotonic()):
        began = time.monotonic()
        with closing(connection), suppress(DatabaseError):  # the workers report that
            locks.limit_sqlite_wait(pause)
            silences = _listen(_living(children()), silences, pause)
            _stand_in({name: silence for name, silence in silences.items() if silence.seconds})


def _living(pids: Iterable[int]) -> set[int]:
    found = set()
    for pid in pids:
        with suppress(psutil.Error):
            if psutil.Process(pid).status() not in FROZEN_OR_DEAD:
                found.add(pid)
    return found


def _listen(pids: set[int], before: dict[str, _Silence], pause: float) -> dict[str, _Silence]:
    """Return these processes' silences, one round on. A worker stays in view if a sweep deletes its row."""
    rows = dict(Worker.objects.values_list("name", "seen"))
    silences = {}
    for name in rows.keys() | before.keys():
        if local_pid(name) in pids:
            seen = rows.get(name)
            is_silent = name in before and seen in (None, before[name].seen)
            silences[name] = _Silence(seen, before[name].seconds + pause if is_silent else 0.0)
    return silences


def _stand_in(silent: dict[str, _Silence]) -> None:
    """End the workers that have been silent for too long, and send the others' heartbeats.

    The hung ones are killed before anything is written, which may need a lock that one of them holds.
    """
    hung = {}
    for name, silence in silent.items():
        has_task = Task.objects.filter(holder=name).exists()
        patience = settings.LONG_STALL_SECONDS if has_task else settings.STALL_SECONDS
        if silence.seconds > patience:
            hung[name] = heartbeat.no_progress(patience)
            log.warning("Worker %s is ended, as %s", Worker(name=name).process, hung[name])
            with suppress(psutil.Error):
                psutil.Process(local_pid(name)).kill()
    for lease in Lease.objects.filter(holder__in=hung):
        heartbeat.give_up(lease.holder, lease.pk, hung[lease.holder])
    for name in silent.keys() - hung.keys():
        held = [(model, row.pk) for model in (Lease, Task) for row in model.objects.filter(holder=name)]
        heartbeat.renew(name, held)
        silent[name].seen = Worker.objects.filter(name=name).values_list("seen", flat=True).first()
