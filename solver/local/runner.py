"""Solve a problem on this machine: hand slices to a pool, and keep what comes back."""

import heapq
import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from solver.archive.header import Header
from solver.archive.writer import archive_chunks
from solver.errors import InputError
from solver.local.checkpoint import Checkpoint
from solver.local.compiling import ensure_compiled
from solver.local.interrupts import deferred_interrupt
from solver.local.pool import SlicePool
from solver.local.warm_cache import WarmCache
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.output import File, check_outputs, write_output
from solver.proof.certificate import certificate_chunks
from solver.search.context import Context
from solver.search.options import Options, whole_number
from solver.search.result import Result
from solver.search.slices import ORDERS, Slice, plan_slice
from solver.search.totals import reopen_last

HOW_TO_EXPLAIN = "To see which constraints conflict, use the command `explain`, or `solver.explain(problem)`."


@dataclass(frozen=True)
class LocalResult(Result):
    """A `Result`, and the files that its certificate and its archive went to."""

    certificate: str | None = None
    archive: str | None = None


def solve(
    problem: Problem,
    method: str = "cuts",
    *,
    workers: int | None = None,
    certificate: File | None = None,
    checkpoint: File | None = None,
    archive: File | None = None,
    progress: Callable[[Result], object] | None = None,
    stop: Callable[[], bool] | None = None,
    total_limits: bool = False,
    **options: Any,
) -> LocalResult:
    """Prove the optimum, or with `target=` that no solution is better than that. See docs/python.md.

    `progress` gets the result so far after each slice. The search ends early, with the bound proved so far,
    once `stop()` is true. A `checkpoint` file is resumed if it exists. An `archive` is the whole job as a
    file, for the site. `start` is a solution in any form, or its file. The other keywords are those of
    `Problem.restricted` and the fields of `Options`. `time_limit` and `node_limit` count from this call, or
    with `total_limits` from the checkpoint's beginning, as they do for a job on the site.

    No file replaces the problem's own, the start's, or a proof that shows more; see `solver.output`.
    Ctrl-C stops the search, writes the files, and raises a KeyboardInterrupt whose `result` is the Result.
    """
    if not isinstance(problem, Problem):
        raise InputError("solve needs a Problem; make one with solver.load or solver.Problem")
    if rows := {name: options.pop(name) for name in RESTRICTING if name in options}:
        problem = problem.restricted(**rows)
    start = options.get("start")
    start_file = start if isinstance(start, str | os.PathLike) and os.path.exists(start) else None
    check_outputs(
        {"the certificate": certificate, "the checkpoint": checkpoint, "the archive": archive},
        [*(("the instance", file) for file in problem.files), ("the start", start_file)],
    )
    if start is not None:
        from solver.formats.solution_reader import start_of

        options["start"] = start_of(problem, start, files=True)
    context = Context(problem, Options.of(method, **options))
    problem.log_notes(problem.notes)
    workers = None if workers is None else whole_number(workers, "the number of workers", 1)
    kept = {"proofs": certificate is not None or archive is not None, "visits": archive is not None}
    written: dict[str, Any] = {}  # the files, by their field of the result

    def result() -> LocalResult:
        found = record.totals.result()
        notes = [*found.notes, HOW_TO_EXPLAIN] if found.status == "infeasible" else found.notes
        return LocalResult(**vars(replace(found, notes=notes)), **written)

    with (
        closing(Checkpoint(context, checkpoint, **kept)) as record,
        deferred_interrupt(result) as interrupted,
    ):
        search, totals = _Search(record, lambda: interrupted() or bool(stop and stop())), record.totals
        context = totals.context  # a checkpoint's rows may have other numbers than the given problem's
        ensure_compiled(search.must_stop)
        with SlicePool(context, workers, search.must_stop) as pool:
            search.run(pool, progress, total_limits)
        if certificate is not None:
            chunks = certificate_chunks(context, totals.bound, totals.best, record.proofs())
            written["certificate"] = write_output(certificate, chunks, "the certificate")
        if archive is not None:
            about = (totals.bound, totals.best, totals.nodes, totals.seconds, totals.history)
            header = Header(context, problem.name, *about, has_proof=True)
            chunks = archive_chunks(header, record.visits(), record.proofs())
            written["archive"] = write_output(archive, chunks, "the archive")
        problem.log_notes(result().notes)
        return result()


class _Search:
    """The open nodes of one call of `solve`, and the loop that hands them out."""

    def __init__(self, record: Checkpoint, stop: Callable[[], bool]) -> None:
        self.record, self.totals, self.stop = record, record.totals, stop
        self.key = ORDERS[self.totals.context.options.order]
        self.waiting = sorted((self.key(node), node) for node in record.open_nodes())
        self.open_bounds = {node.path: node.bound for _, node in self.waiting}  # those in flight too
        self.warm = WarmCache()
        self.node_seconds: float | None = None

    def must_stop(self) -> bool:
        return self.stop() or self.totals.concluded

    def run(self, pool: SlicePool, progress: Callable[[Result], object] | None, total_limits: bool) -> None:
        totals = self.totals
        earlier_nodes, earlier_seconds = totals.nodes, totals.seconds  # what the limits do not count
        if total_limits:
            pool.started -= earlier_seconds
            earlier_nodes, earlier_seconds = 0, 0.0
        promised: dict[str, int] = {}  # the visits that each slice in flight may make, by its first node
        while True:
            while pool.idle and self.waiting and not pool.interrupted():
                used = totals.nodes - earlier_nodes + sum(promised.values())
                if (share := pool.limits.share(used, pool.workers - pool.busy)) == 0:
                    break
                count, seconds = plan_slice(
                    totals.context, len(self.waiting), pool.workers, self.node_seconds
                )
                nodes = [heapq.heappop(self.waiting)[1] for _ in range(count)]
                promised[nodes[0].path] = share or 0
                pool.submit(nodes, totals.best, self.warm.of(nodes), seconds=seconds, node_limit=share)
            if not pool.busy:
                return
            done = pool.finished()
            del promised[done.visits[0].node.path]
            self._keep(done, earlier_seconds + pool.seconds)
            if progress:
                progress(totals.result())

    def _keep(self, done: Slice, ended: float) -> None:
        self.node_seconds = done.seconds / len(done.visits)
        if self.stop():
            reopen_last(done)
        self.warm.keep(done)
        for visit in done.visits:
            self.open_bounds.pop(visit.node.path, None)
        for node in done.open:
            self.open_bounds[node.path] = node.bound
            heapq.heappush(self.waiting, (self.key(node), node))
        self.record.store(done, self.totals.enter(done, ended, min(self.open_bounds.values(), default=None)))
