"""Run a step that cannot be interrupted on a thread of its own, so that its caller can stop waiting for it.

On thousands of variables one factorisation takes seconds. A step that is given up runs to its end unheeded.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from solver.errors import Interrupted

Outcome = TypeVar("Outcome")
POLL_SECONDS = 0.05
_THREAD_NAME = "long step"


def run_aside(step: Callable[[], Outcome], keep_waiting: Callable[[], bool]) -> Outcome:
    """What the step returns. Raises `Interrupted` once `keep_waiting()` is false."""
    if not keep_waiting():
        raise Interrupted
    thread = ThreadPoolExecutor(1, _THREAD_NAME)
    outcome = thread.submit(step)
    thread.shutdown(wait=False)
    while wait([outcome], POLL_SECONDS).not_done:
        if not keep_waiting():
            raise Interrupted
    return outcome.result()


def any_running() -> bool:
    """Whether a step that was given up still runs. Python would wait for it before it exits."""
    return any(thread.name.startswith(_THREAD_NAME) for thread in threading.enumerate())
