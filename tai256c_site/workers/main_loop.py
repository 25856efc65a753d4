"""A worker process: a thread for each queue, one for the sweep, and the heartbeat in the main thread."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from dramatiq import BrokerError
from redis import RedisError

from tai256c_site.jobs.models import Worker
from tai256c_site.jobs.running.broker import CHECKS, SLICES, TASKS, UPLOADS, broker
from tai256c_site.workers import heartbeat, kernels, pacing, recovery
from tai256c_site.workers.actors import process

POLL_MILLISECONDS = {SLICES: 50, CHECKS: 500, UPLOADS: 500, TASKS: 200}
WIND_UP_SECONDS = 8

log = logging.getLogger(__name__)


def run() -> None:
    """Work until SIGTERM or SIGINT, then store the slice in hand and leave."""
    for number in (signal.SIGTERM, signal.SIGINT):
        # Setting the event takes a lock that the interrupted main thread may hold.
        signal.signal(number, lambda *_: threading.Thread(target=process.ending.set).start())
    beaten, outage = threading.Event(), recovery.Outage()
    heartbeat.beat(process)
    process.publisher.start()
    threads = [threading.Thread(target=_serve, args=[queue], daemon=True) for queue in POLL_MILLISECONDS]
    threads.append(threading.Thread(target=_sweep, args=[beaten], daemon=True))
    for thread in threads:
        thread.start()
    try:
        while not process.ending.wait(settings.HEARTBEAT_SECONDS):
            if heartbeat.beat(process) and outage.is_over() and pacing.volunteers(process.workers):
                beaten.set()
            heartbeat.require_progress(process)
            if not all(thread.is_alive() or process.ending.is_set() for thread in threads):
                raise RuntimeError("a thread of this worker has died")
    finally:
        process.ending.set()
        deadline = time.monotonic() + WIND_UP_SECONDS
        while process.in_hand and time.monotonic() < deadline:
            time.sleep(0.02)
        with suppress(DatabaseError):
            Worker.objects.filter(name=process.name).delete()


def _sweep(beaten: threading.Event) -> None:
    """Sweep just after a heartbeat, so that this worker's own leases are fresh.

    The sweep waits for jobs' locks, which the heartbeat must never do, so it has a thread of its own.
    """
    # A new worker sweeps at once: it may stand in for one that has just died, or be a job's second.
    sweep: Callable[[], None] = recovery.sweep
    while True:
        try:
            with closing(connection):
                sweep()
        except (RedisError, DatabaseError):
            pass  # the queue's threads and the heartbeat report it
        except Exception:
            log.exception("The sweep failed")
        sweep = recovery.sweep_in_rotation
        beaten.wait()
        beaten.clear()


def _serve(queue: str) -> None:
    """Take the messages of one queue, one at a time.

    Dramatiq's own Worker does not fit: at a prefetch of one it sleeps between messages, and a process cannot
    run two of them.
    """
    if queue == SLICES:
        kernels.load_kernels_with_notice()
    reachable, poll = True, POLL_MILLISECONDS[queue] / 1000
    while not process.ending.is_set():
        try:
            consumer = broker.consume(queue, prefetch=1, timeout=POLL_MILLISECONDS[queue])
            for message in consumer:
                reachable = True
                if message is None:  # the consumer has waited for one poll already
                    process.ending.wait(pacing.spaced(poll, process.workers) - poll)
                elif process.ending.is_set():
                    consumer.requeue([message])
                else:
                    consumer.ack(message)  # at once: if the work is lost, its lease brings it back
                    broker.get_actor(message.actor_name)(*message.args)
                if process.ending.is_set():
                    return
        except (BrokerError, RedisError) as error:
            if reachable and queue == SLICES and not process.ending.is_set():
                log.warning("Waiting for Redis: %s", error)
            reachable = False
            process.ending.wait(0.5)
