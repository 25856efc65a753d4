"""How busy one job keeps many workers, and how long a short job waits beside it.

    .venv/bin/python -m benchmarks.many_workers [--workers 256] [--seconds 60] [--sqlite]

The workers are real processes, with the real heartbeat, queue and transactions, on a PostgreSQL that writes
through to the disk. Only the visit of a node is simulated: it waits as long as one of tai256c takes, and
gives a proof of that size. The long job's tree never ends. A worker is busy while it is in such a visit.
"""

import argparse
import mmap
import os
import random
import signal
import statistics
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from django.db import connection
from django.db.models import Sum

from solver.arrays import Array
from solver.bounds.relaxation import Bracket
from solver.search.node import Decision, Node, Visit
from solver.search.visitor import Visitor
from tai256c_site.launcher import preflight
from tests.programs import postgresql_server, redis_server

NODE_SECONDS, PROOF_BYTES, STEPS = 0.6, 45_000, 3
BRANCHING, NARROWING_DEPTH = 0.6, 10  # below that depth only this share of the nodes branch
LONG = {"instance": "tai256c", "target": 44_759_294, "heuristic": False}
SHORT = {"instance": "tai64c", "target": 1_855_928, "heuristic": False, "node_limit": 7}
SHORT_JOBS = 5
LONGEST_RAMP_SECONDS = 45


def simulated_visit(busy: Array, index: int, node_seconds: float) -> Any:
    proof = os.urandom(PROOF_BYTES)

    def visit(visitor: Visitor, node: Node, *_: object) -> tuple[Visit, None]:
        step_seconds, cutoff = node_seconds * random.uniform(0.5, 1.5) / STEPS, visitor.context.target
        assert cutoff is not None
        for step in range(1, STEPS + 1):
            time.sleep(step_seconds)
            busy[index] += step_seconds
            visitor.observer.bracket(node, step, Bracket(node.bound, cutoff), cutoff)
            visitor.observer.interrupted()
        branches = node.depth < NARROWING_DEPTH or random.random() < BRANCHING
        return Visit(
            node,
            Decision.BRANCHED if branches else Decision.PRUNED,
            node.bound + random.randrange(1000) if branches else cutoff,
            cutoff,
            proof,
            orbit=(node.depth,) if branches else (),
            brackets=(Bracket(node.bound, cutoff),) * 10,
            fractional=bytes(256),
            seconds=STEPS * step_seconds,
        ), None

    return visit


@contextmanager
def simulated_workers(count: int, node_seconds: float) -> Iterator[Array]:
    """Gives the seconds for which each has been busy. They are forked, to share their memory."""
    from tai256c_site.workers import kernels, main_loop

    busy, children = np.frombuffer(mmap.mmap(-1, 8 * count)), []
    connection.close()
    try:
        for index in range(count):
            if child := os.fork():
                children.append(child)
                continue
            try:
                main_loop.process.__init__()  # type: ignore[misc]
                main_loop.broker.broker_id = main_loop.process.name
                with (
                    patch.object(Visitor, "visit", simulated_visit(busy, index, node_seconds)),
                    patch.object(kernels, "load_kernels_with_notice"),
                ):
                    main_loop.run()
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(0)
        yield busy
    finally:
        for child in children:
            os.kill(child, signal.SIGKILL)
        for child in children:
            os.waitpid(child, 0)


def measure(workers: int, seconds: float, node_seconds: float) -> None:
    from tai256c_site.jobs.models import Job
    from tai256c_site.jobs.running import control, lifecycle, submission

    poll = min(0.5, node_seconds)
    for fields in (LONG, SHORT):  # so that the workers inherit the loaded problems
        control.cancel(submission.launch(fields).pk)
    with simulated_workers(workers, node_seconds) as busy:
        while lifecycle.live_workers().count() < workers:
            time.sleep(poll)
        job, launched = submission.launch(LONG), time.monotonic()
        while job.leases.exclude(holder="").count() < 0.95 * workers:
            if time.monotonic() > launched + LONGEST_RAMP_SECONDS:
                break
            time.sleep(poll)
        working = job.leases.exclude(holder="").count()
        print(f"{working} workers had a slice after {time.monotonic() - launched:.0f} s")
        started, before, short = time.monotonic(), busy.sum(), []
        for _ in range(SHORT_JOBS):
            short.append(submission.launch(SHORT).pk)
            time.sleep(seconds / SHORT_JOBS)
        share = (busy.sum() - before) / workers / (time.monotonic() - started)
        job.refresh_from_db()
        print(f"{workers} workers were {share:.1%} busy for {seconds:g} s; {job.visited:,} nodes are stored")
        deadline = time.monotonic() + LONGEST_RAMP_SECONDS
        while Job.objects.filter(pk__in=short, ended=None).exists() and time.monotonic() < deadline:
            time.sleep(poll)
        report_waits(list(Job.objects.filter(pk__in=short)))
        asked = time.monotonic()
        control.pause(job.pk)
        answered = time.monotonic()
        while job.leases.exists():
            time.sleep(poll)
        stored = time.monotonic()
        print(f"a pause was taken in {answered - asked:.1f} s, and all was stored in {stored - asked:.0f} s")
        kept = Job.objects.aggregate(seconds=Sum("nodes__seconds"))["seconds"]
        print(f"{kept / busy.sum():.1%} of the time spent in visits went into nodes that are stored")


def report_waits(jobs: list[Any]) -> None:
    for event in ("started", "ended"):
        waits = [(getattr(job, event) - job.created).total_seconds() for job in jobs if getattr(job, event)]
        spread = (
            f", after {statistics.median(waits):.1f} s (median), {max(waits):.1f} s (worst)" if waits else ""
        )
        print(f"{len(waits)} of {len(jobs)} short jobs {event}{spread}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=256)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--node-seconds", type=float, default=NODE_SECONDS)
    parser.add_argument("--sqlite", action="store_true")
    given = parser.parse_args()
    with ExitStack() as stack:
        os.environ["REDIS_URL"], os.environ["DATABASE_URL"] = stack.enter_context(redis_server()).url, ""
        if not given.sqlite:
            server = postgresql_server(durable=True, connections=3 * given.workers + 20)
            os.environ["DATABASE_URL"] = stack.enter_context(server).url
        preflight.set_up_django(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        from tai256c_site.workers import versions

        with preflight.reaching_database():
            preflight.migrate()
            versions.declare()
            measure(given.workers, given.seconds, given.node_seconds)


if __name__ == "__main__":
    main()
