"""The Dramatiq actors. Whatever goes wrong in a turn, it is given back, or its lease runs out."""

import logging
import time
from collections.abc import Callable

import dramatiq
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, connection

from solver.search.slices import SLICE_SECONDS
from tai256c_site.jobs import checking, scheduling, searching, storage, turns
from tai256c_site.jobs.broker import ACTORS, CHECKS, SLICES, broker
from tai256c_site.jobs.models import Job, Turn
from tai256c_site.jobs.shift import Shift

log = logging.getLogger(__name__)
shift = Shift()


@dramatiq.actor(broker=broker, queue_name=SLICES, actor_name=ACTORS[SLICES])
def search_slice(turn_id: int) -> None:
    """Jobs share time, not slices: one whose slices are short keeps the worker for several of them."""
    until = time.monotonic() + SLICE_SECONDS * settings.SLICE_STRETCH / 2
    job_id = work(searching.search, turn_id)
    while job_id and time.monotonic() < until and not shift.ending.is_set():
        following = turns.next_among_rivals(job_id)
        job_id = following and work(searching.search, following)


@dramatiq.actor(broker=broker, queue_name=CHECKS, actor_name=ACTORS[CHECKS])
def check_certificate(turn_id: int) -> None:
    work(checking.check, turn_id)


def work(do: Callable[[int, Shift], int | None], turn_id: int) -> int | None:
    shift.in_hand.add(turn_id)
    try:
        return do(turn_id, shift)
    except Job.DoesNotExist:
        pass  # deleted meanwhile
    except Exception as error:
        try:
            _give_up(turn_id, error)
        except (DatabaseError, Job.DoesNotExist) as second:
            log.warning("Turn %s is left to expire: %s", turn_id, second)
            connection.close()
    finally:
        shift.in_hand.discard(turn_id)
    return None


def _give_up(turn_id: int, error: Exception) -> None:
    if isinstance(error, OperationalError | InterfaceError):
        log.warning("Turn %s could not use the database: %s", turn_id, error)
        connection.close()
    else:
        log.error("Turn %s failed", turn_id, exc_info=error)
    storage.tend_reserve(needed=storage.means_full(error))
    turn = Turn.objects.filter(pk=turn_id, holder__in=["", shift.name]).first()
    if turn is None:
        return
    failure = f"it raised {type(error).__name__}: {str(error)[:500]}".replace("\0", "")
    with scheduling.locked(turn.job_id) as job:
        if storage.means_full(error):
            turns.pause_for_disk(job)
        elif turn.holder:
            turns.give_back(job, turn_id, failure)
        elif not isinstance(error, DatabaseError):  # it cannot even be claimed, and would never be
            scheduling.end(job, Job.State.FAILED, f"No worker can start on this job: {failure}")
            job.revision += 1
            job.save()
