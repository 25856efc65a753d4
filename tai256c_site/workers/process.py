"""What the threads of one worker process share."""

import os
import secrets
import socket
import threading
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from tai256c_site.workers.pacing import LockCost
from tai256c_site.workers.publisher import Publisher


def _process_space() -> str:
    """Name our kernel and PID namespace. The host's name will not do, since containers may share one."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        return f"{zlib.crc32((boot + os.readlink('/proc/self/ns/pid')).encode()):08x}"
    except OSError:
        return f"{uuid.getnode():012x}"


_PLACE = _process_space()


def local_pid(name: str) -> int | None:
    """Return the process id in a worker's name, or None if that worker runs on another machine."""
    host, _, rest = name.partition(":")
    pid, _, token = rest.partition(":")
    return int(pid) if host == socket.gethostname() and token.startswith(_PLACE) else None


def died_here(name: str) -> bool:
    """Whether the named worker was a process of this host that is gone, so its lease need not run out."""
    return (pid := local_pid(name)) is not None and not psutil.pid_exists(pid)


@dataclass
class Watchdog:
    """For how many seconds some work may show no progress, and for how many it has shown none."""

    patience: float
    silent: float = 0.0


class WorkerProcess:
    """`in_hand` has the leases that the heartbeat renews, by model and id. `ending` asks all work to stop.

    `workers` is how many there were at the last heartbeat.
    """

    def __init__(self) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}:{_PLACE}{secrets.token_hex(2)}"
        self.in_hand: dict[tuple[Any, int], Watchdog] = {}
        self.ending = threading.Event()
        self.publisher = Publisher()
        self.lock_cost = LockCost()
        self.workers = 1

    @contextmanager
    def holding(self, model: Any, row_id: int, patience: float) -> Iterator[None]:
        self.in_hand[model, row_id] = Watchdog(patience)
        try:
            yield
        finally:
            self.in_hand.pop((model, row_id), None)

    def note_progress(self, model: Any, row_id: int) -> None:
        if watchdog := self.in_hand.get((model, row_id)):
            watchdog.silent = 0.0
