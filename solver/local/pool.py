"""Run slices in this process, or on worker processes of this machine.

The workers are plain subprocesses on private sockets. Unlike those of `multiprocessing` they do not import
the caller's script again, and they end by themselves when the caller does, however it dies.
"""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from solver.cores import core_count
from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.node import Node
from solver.search.observer import Observer
from solver.search.slices import Slice, run_slice
from solver.search.totals import Limits

INTERRUPT = None  # the message that ends a worker's slice early
WORTH_STARTING = 0.7  # seconds of work done in this process before others are worth their start-up


class SlicePool(Observer):
    """Use in a `with` block: `submit` while `idle`, then take `finished()` while `busy`.

    The pool keeps the search's clock. Slices in flight end early at the time limit, or once `stop()` is true.
    """

    def __init__(
        self, context: Context, workers: int | None, stop: Callable[[], bool] = lambda: False
    ) -> None:
        self.context, self.workers, self.stop = context, workers or core_count(), stop
        self._processes: dict[Connection, subprocess.Popen[bytes]] = {}
        self._working: dict[Connection, bool] = {}  # for each busy worker, whether it was told to stop
        self._done: list[Slice] = []
        self._uninformed: list[Connection] = []  # the workers that have yet to be sent the problem
        self.limits = Limits(context.options.node_limit, context.options.time_limit)
        self.started = time.monotonic()  # one clock for all processes

    def __enter__(self) -> "SlicePool":
        import scipy.linalg  # noqa: F401  (its own BLAS must be loaded for the limit to reach it)

        self._limit = threadpool_limits(1)
        return self

    def __exit__(self, *_: object) -> None:
        self._limit.restore_original_limits()
        for connection, process in self._processes.items():
            connection.close()
            process.kill()
            process.wait()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def seconds_left(self) -> float:
        return self.limits.seconds_left(self.seconds)

    def interrupted(self) -> bool:
        return self.seconds_left() <= 0 or self.stop()

    def bracket(self, *_: object) -> None:
        """Workers start beside a long first node, so that they are ready for its children."""
        self._start_if_due()

    @property
    def busy(self) -> int:
        return len(self._working) + len(self._done)

    @property
    def idle(self) -> bool:
        return not self._done and len(self._working) < self.workers

    def submit(
        self, nodes: Sequence[Node], best: Solution | None, warm: Mapping[str, bytes], **limits: Any
    ) -> None:
        """`limits` are the keywords of `run_slice`."""
        self._start_if_due()
        if not self._processes:
            self._done.append(run_slice(self.context, nodes, best, warm, observer=self, **limits))
            return
        while self._uninformed:
            shared = self.context.problem, self.context.options, self.started
            self._uninformed.pop().send(shared)
        connection = next(other for other in self._processes if other not in self._working)
        connection.send((list(nodes), best, dict(warm), limits))
        self._working[connection] = False

    def finished(self) -> Slice:
        """Wait for a slice to end."""
        while not self._done:
            for connection, told in self._working.items():
                if not told and self.interrupted():
                    connection.send(INTERRUPT)
                    self._working[connection] = True
            for ready in wait(list(self._working), timeout=0.05):
                assert isinstance(ready, Connection)
                del self._working[ready]
                try:
                    self._done.append(ready.recv())
                except (EOFError, ConnectionError):
                    raise RuntimeError(
                        f"a worker ended with status {self._processes[ready].wait()}"
                    ) from None
        return self._done.pop()

    def _start_if_due(self) -> None:
        is_due = self.seconds >= WORTH_STARTING and self.seconds_left() >= 3 * WORTH_STARTING
        if self._processes or self.workers == 1 or not is_due:
            return
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
        for _ in range(self.workers):
            ours, theirs = Pipe()
            command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
            self._processes[ours] = subprocess.Popen(
                command,
                pass_fds=[theirs.fileno()],
                env=environment,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )
            theirs.close()
        self._uninformed = list(self._processes)


def _work(connection: Connection) -> None:
    try:
        *shared, started = connection.recv()
        with SlicePool(Context(*shared), 1, stop=connection.poll) as pool:
            pool.started, is_first = started, True
            while True:
                if (task := connection.recv()) is not INTERRUPT:
                    nodes, best, warm, limits = task
                    pool.submit(nodes, best, warm, **limits)
                    connection.send(pool.finished())
                    if is_first:  # numba is loaded now, and each full collection would walk all of it
                        is_first = False
                        gc.collect()
                        gc.freeze()
    except (EOFError, ConnectionError):
        return


if __name__ == "__main__":
    _work(Connection(int(sys.argv[1])))
