"""The Redis connection, and the Dramatiq queues. A message holds only the id of a row."""

import logging
from collections.abc import Iterable

import dramatiq
import redis
from django.conf import settings
from dramatiq.brokers.redis import RedisBroker

SLICES, CHECKS, UPLOADS, TASKS = "slices", "checks", "uploads", "tasks"
ACTORS = {SLICES: "search_slice", CHECKS: "check_certificate", UPLOADS: "check_upload", TASKS: "run_task"}

log = logging.getLogger(__name__)
client = redis.Redis.from_url(settings.REDIS_URL, socket_timeout=5, socket_connect_timeout=2)
# No middleware: retries, time limits and the return of a dead worker's work all come from the leases.
broker = RedisBroker(client=client, namespace="tai256c", middleware=[])
dramatiq.set_broker(broker)


def send(queue: str, row_ids: Iterable[int]) -> None:
    """Queue a message for each row. If Redis is away, the sweep sends them later."""
    try:
        for row_id in row_ids:
            broker.enqueue(dramatiq.Message(queue, ACTORS[queue], (row_id,), {}, {}))
    except redis.RedisError as error:
        log.warning("Redis took no message, so it will be sent again: %s", error)


def group_name(job_id: int) -> str:
    """Name the Channels group in which a job's viewers hear of brackets."""
    return f"job.{job_id}"
