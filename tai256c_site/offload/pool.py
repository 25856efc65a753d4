"""A pool of processes that lends one to each calling thread.

The standard library's pools cannot end one call that runs too long, and break as a whole if a process dies;
loky's is built on them. Pebble's can end a call, but starts all its processes at once, passes no open file,
and cannot retire a process that has grown large.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from tai256c_site.access.rules import Refusal
from tai256c_site.offload.process import Process

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

PREPARING_SECONDS = 600  # the very first start compiles the kernels


class Pool:
    """Up to `size` processes, started when needed and then kept. A call may wait and run `seconds` each."""

    def __init__(self, *, size: int, seconds: float, remembered: int, niceness: int = 0) -> None:
        self.size, self.seconds, self.remembered, self.niceness = size, seconds, remembered, niceness
        self._open = False
        self._prepare: Callable[[], object] | None = None
        self._places = threading.Semaphore(size)
        self._idle: list[Process] = []
        self._lock = threading.Lock()
        self._answers: OrderedDict[Hashable, Future[Any]] = OrderedDict()

    def open(self, prepare: Callable[[], object] | None = None, *, ahead: bool = False) -> None:
        """Use processes from now on, each of which first calls `prepare`. `ahead` starts them at once."""
        self._open, self._prepare = True, prepare
        for _ in range(self.size if ahead else 0):
            threading.Thread(target=self._start_ahead, daemon=True).start()

    def close(self) -> None:
        self._open = False
        while self._idle:
            self._idle.pop().end()

    def run(
        self, function: Callable[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Call the function in a process. A `Refusal` says that it ran out of time or memory.

        The function, its arguments and its answer are pickled; an open file arrives open for reading. It may
        use the database, but is outside the caller's transaction, so call it before you begin one.
        """
        if not self._open:
            return function(*args, **kwargs)
        if not self._places.acquire(timeout=self.seconds):
            raise Refusal("The site is busy. Try again shortly.", 503)
        try:
            process = self._take()
            try:
                return process.call(self.seconds, function, *args, **kwargs)
            finally:
                if process.alive:
                    self._idle.append(process)
        finally:
            self._places.release()

    def cached(self, function: Callable[..., Answer], /, *args: Hashable) -> Answer:
        """Like `run`, for a pure function. Equal calls share one run and one answer, so do not change it."""
        key: Hashable = (function, args)
        mine: Future[Answer] = Future()
        with self._lock:
            answer = self._answers.setdefault(key, mine)
            self._answers.move_to_end(key)
            if len(self._answers) > self.remembered:
                self._answers.popitem(last=False)
        if answer is mine:
            try:
                mine.set_result(self.run(function, *args))
            except BaseException as error:
                with self._lock:
                    self._answers.pop(key, None)
                mine.set_exception(error)
        return answer.result()

    def _take(self) -> Process:
        """Return the process that was used last, whose caches are the warmest, or a new one."""
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).alive:
                    return process
                process.end()
        return self._start()

    def _start(self) -> Process:
        process = Process(self.niceness)
        if self._prepare:
            try:
                process.call(PREPARING_SECONDS, self._prepare)
            except BaseException:
                process.end()
                raise
        return process

    def _start_ahead(self) -> None:
        with self._places, suppress(Refusal):  # the first call tries again, and reports it
            self._idle.append(self._start())
