"""Tells live viewers when to ask again, so that together they take a small share of one core.

Each refresh books the next free slot, whose length follows what the refresh cost. One viewer is then
served every second or two, and twenty are served in turn.
"""

import threading
import time

SHORTEST_SLOT, LONGEST_SLOT = 0.4, 2.5
LONGEST_WAIT = 15.0
IDLE_PER_BUSY = 120  # the view is only about half of what a request costs


class Pacer:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._free_at = 0.0

    def wait_after(self, cpu_seconds: float) -> float:
        # The cap keeps one dear request, such as the first for a large tree, from holding everyone up.
        slot = min(max(SHORTEST_SLOT, IDLE_PER_BUSY * cpu_seconds), LONGEST_SLOT)
        with self._lock:
            now = time.monotonic()
            wait = min(max(self._free_at - now, 0) + slot, LONGEST_WAIT)
            self._free_at = now + wait
        return wait
