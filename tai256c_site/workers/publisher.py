"""Sends brackets and decisions from a worker to the sockets, ahead of the database."""

import asyncio
import contextlib
import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from channels.layers import get_channel_layer
from redis import RedisError

from tai256c_site.jobs.running.broker import group_name
from tai256c_site.workers import pacing

PAUSE_SECONDS = 0.1
MOST_NODES = 20  # for one message. Nobody can follow more, and describing them takes time from the search
AT_FULL_PACE = 4  # workers. Together, any larger number sends as many messages as these

Describe = Callable[[], Mapping[str, Any]]


class Publisher(threading.Thread):
    """Sends the newest state of each node. It is a thread, so that the search never waits for Redis."""

    def __init__(self) -> None:
        super().__init__(name="publisher", daemon=True)
        self._waiting: dict[tuple[int, str], Describe] = {}
        self._news = threading.Condition()
        self.pace(workers=1)

    def pace(self, workers: int) -> None:
        """Make this worker's messages rarer and shorter, the more workers there are."""
        slowing = pacing.spaced(1.0, workers, AT_FULL_PACE)
        self.pause, self.most_nodes = PAUSE_SECONDS * slowing, math.ceil(MOST_NODES / slowing)

    def publish(self, job_id: int, path: str, describe: Describe) -> None:
        """Queue a node for sending. `describe` gives its JSON, and is called only if it is sent."""
        with self._news:
            self._waiting[job_id, path] = describe
            while len(self._waiting) > self.most_nodes:
                del self._waiting[next(iter(self._waiting))]
            self._news.notify()

    def run(self) -> None:
        layer = get_channel_layer()
        with asyncio.Runner() as runner:  # one loop, and so one connection, for the life of the worker
            while True:
                for job_id, nodes in self._next().items():
                    with contextlib.suppress(RedisError, OSError):
                        runner.run(layer.group_send(group_name(job_id), {"type": "brackets", "nodes": nodes}))
                time.sleep(self.pause)

    def _next(self) -> dict[int, list[Mapping[str, Any]]]:
        with self._news:
            self._news.wait_for(lambda: self._waiting)
            waiting, self._waiting = self._waiting, {}
        by_job = defaultdict(list)
        for (job_id, _), describe in waiting.items():
            by_job[job_id].append(describe())
        return by_job
