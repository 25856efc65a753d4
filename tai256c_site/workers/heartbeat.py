"""A worker's sign of life, which renews its leases. On PostgreSQL it waits for no other process's lock."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from tai256c_site import storage
from tai256c_site.environment import VERSION
from tai256c_site.jobs.models import Job, Lease, Worker
from tai256c_site.jobs.running import lifecycle
from tai256c_site.workers import leases, versions
from tai256c_site.workers.process import WorkerProcess

# Plain SQL, since hundreds of workers send it every few seconds. Each statement commits by itself, so a
# worker that freezes here holds no lock. A lease that is locked is being ended, or is renewed next time.
CENSUS = "SELECT (SELECT version FROM jobs_installation), (SELECT count(*) FROM jobs_worker)"
RENEWAL = (
    "UPDATE {table} SET renewed = {now} "
    "WHERE id IN (SELECT id FROM {table} WHERE id = %s AND holder = %s {skip_locked})"
)
SIGN_OF_LIFE = "UPDATE jobs_worker SET seen = {now} WHERE name = %s"
DIALECTS = {  # the time as Django's `Now` writes it, and how to pass over a locked row
    "postgresql": ("STATEMENT_TIMESTAMP()", "FOR NO KEY UPDATE SKIP LOCKED"),
    "sqlite": ("STRFTIME('%%Y-%%m-%%d %%H:%%M:%%f', 'NOW')", ""),
}

log = logging.getLogger(__name__)


class Hung(Exception):
    """A thread cannot be stopped, so its process has to end. The launcher starts another."""


def beat(process: WorkerProcess) -> bool:
    """Send a heartbeat. Returns whether it was stored. Raises `InputError` on a change of version."""
    storage.tend_reserve()
    try:
        with connection.cursor() as cursor:
            version, process.workers = cursor.execute(CENSUS).fetchone()
        versions.require_same(version)
        if not renew(process.name, list(process.in_hand)):
            Worker.objects.create(name=process.name, version=VERSION, seen=Now())
    except DatabaseError as error:
        log.warning("The database took no heartbeat: %s", error)
        connection.close()
        return False
    return True


def renew(worker: str, held: Iterable[tuple[Any, int]]) -> bool:
    """Renew a worker's leases, given by model and id, and its sign of life. Returns whether it is listed."""
    now, skip_locked = DIALECTS[connection.vendor]
    with connection.cursor() as cursor:
        for model, row_id in held:
            renewal = RENEWAL.format(table=model._meta.db_table, now=now, skip_locked=skip_locked)
            cursor.execute(renewal, [row_id, worker])
        return bool(cursor.execute(SIGN_OF_LIFE.format(now=now), [worker]).rowcount)


def require_progress(process: WorkerProcess) -> None:
    """Raise `Hung` if some work has shown no progress for too long.

    The time is counted in heartbeats, so it does not run while the whole process is suspended.
    """
    for (model, row_id), watchdog in list(process.in_hand.items()):
        watchdog.silent += settings.HEARTBEAT_SECONDS
        if watchdog.silent <= watchdog.patience:
            continue
        failure = no_progress(watchdog.patience)
        process.in_hand.pop((model, row_id), None)
        process.ending.set()  # or this worker might take the work again
        if model is Lease:
            give_up(process.name, row_id, failure)
        raise Hung(f"this worker gives up its work, as {failure}")


def no_progress(seconds: float) -> str:
    return f"it made no progress for {seconds:g} s."


def give_up(worker: str, lease_id: int, failure: str) -> None:
    """Give back a hung worker's lease if that can be done at once. Otherwise it runs out."""
    with suppress(DatabaseError, Lease.DoesNotExist, Job.DoesNotExist):
        job_id = Lease.objects.get(pk=lease_id, holder=worker).job_id
        with lifecycle.locked(job_id, attempts=1) as job:
            leases.give_back(job, lease_id, failure)
