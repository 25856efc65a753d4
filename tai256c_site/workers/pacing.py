"""Slices lengthen with the workers that share a job's lock, so that they seldom wait for it.

Each slice holds the lock twice, to claim and to store. If that takes c seconds, w workers with slices of
w c / LOCK_SHARE seconds hold it for that share of the time. Some slice then ends every c / LOCK_SHARE
seconds, however long each one is, so a new job soon finds a worker.
"""

import random

LOCK_SHARE = 0.5
FEW_WORKERS = 8  # fewer cannot keep the lock busy
LONGEST_SECONDS = 60.0  # this much work is lost with a worker
MOST_VISITS = 1000  # keeps the transaction of a long slice of quick nodes short
LONGEST_SILENCE_SECONDS = 1.5  # between a slice's questions whether it is still wanted


class LockCost:
    """How long this process's recent slices have held their job's lock."""

    def __init__(self) -> None:
        self.seconds = 0.03

    def record(self, seconds: float) -> None:
        self.seconds += (seconds - self.seconds) / 2

    def slice_seconds(self, workers: int) -> float:
        """Return the least length of a slice. It is random, so that workers drift apart."""
        if workers < FEW_WORKERS:
            return 0.0
        return min(workers * self.seconds / LOCK_SHARE, LONGEST_SECONDS / 1.25) * random.uniform(0.75, 1.25)


def spaced(seconds: float, workers: int, few: int = FEW_WORKERS) -> float:
    """Lengthen a pause between polls, so that all workers together poll no more than `few` would."""
    return seconds * max(1.0, workers / few)


def volunteers(workers: int) -> bool:
    """Whether this worker offers to do a chore that needs only one. About `FEW_WORKERS` of them offer."""
    return random.random() * workers < FEW_WORKERS
