"""Run a step that cannot be interrupted on a thread of its own, so that its caller can stop waiting for it.

On thousands of variables one factorisation takes seconds. A step that is given up runs to its end unheeded.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar
from weakref import WeakSet

from solver.errors import Interrupted

Outcome = TypeVar("Outcome")
POLL_SECONDS = 0.05

_given_up: WeakSet[Future[Any]] = WeakSet()


def run_aside(step: Callable[[], Outcome], keep_waiting: Callable[[], bool]) -> Outcome:
    """What the step returns. Raises `Interrupted` once `keep_waiting()` is false."""
    if not keep_waiting():
        raise Interrupted
    thread = ThreadPoolExecutor(1)
    outcome = thread.submit(step)
    thread.shutdown(wait=False)
    while wait([outcome], POLL_SECONDS).not_done:
        if not keep_waiting():
            _given_up.add(outcome)
            raise Interrupted
    return outcome.result()


def any_running() -> bool:
    """Whether a step that was given up still runs. Python would wait for it before it exits."""
    return not all(step.done() for step in _given_up)
