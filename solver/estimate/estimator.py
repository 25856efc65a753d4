"""Estimate the tree of a target on this machine, by running the survey's nodes as slices."""

from collections.abc import Callable
from typing import cast

from solver.errors import InputError
from solver.estimate.survey import Sampling, Summary, Survey
from solver.local.compiling import ensure_compiled
from solver.local.pool import SlicePool
from solver.local.warm_cache import WarmCache
from solver.model.numbers import exact_keys
from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.node import Decision, Node
from solver.search.slices import plan_slice


class Estimate(Summary):
    status: str
    target: int | float | None
    target_exact: str
    best_value: int | float | None
    best_value_exact: str | None
    seconds: float


def estimate(
    context: Context,
    sampling: Sampling,
    workers: int | None = None,
    progress: Callable[[Estimate], object] | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Estimate:
    """The survey's summary, with a `status` of estimated, target_refuted or stopped.

    `progress` is called with the summary so far after each depth.
    """
    if context.target is None:
        raise InputError("an estimate needs a target: the size of the tree depends on it")
    ensure_compiled(stop)
    run = _Run(context, Survey.start(sampling, context.options.seed), workers, stop)
    with run.pool:
        nodes = [context.root]
        while nodes and not run.must_stop():
            nodes = run.level(nodes)
            if progress:
                progress(run.summary())
        return run.summary()


class _Run:
    def __init__(
        self, context: Context, survey: Survey, workers: int | None, stop: Callable[[], bool]
    ) -> None:
        self.context, self.survey, self.stop = context, survey, stop
        self.pool, self.warm = SlicePool(context, workers, self.must_stop), WarmCache()
        self.best: Solution | None = context.first_solution()
        self.node_seconds: float | None = None

    def must_stop(self) -> bool:
        limit = self.pool.limits.reached(sum(self.survey.visited), self.pool.seconds)
        return bool(limit) or self.stop() or self.context.refuted_by(self.best)

    def level(self, waiting: list[Node]) -> list[Node]:
        """Visit the nodes of one depth, and give those that the survey wants next."""
        pool, depth, seconds = self.pool, waiting[0].depth, 0.0
        children: list[Node] = []
        branched: set[str] = set()
        while pool.busy or (waiting and not self.must_stop()):
            while pool.idle and waiting and not self.must_stop():
                count, limit = plan_slice(self.context, len(waiting), pool.workers, self.node_seconds)
                taken, waiting = waiting[:count], waiting[count:]
                pool.submit(taken, self.best, self.warm.of(taken), seconds=limit, descend=False)
            if not pool.busy:
                break
            done = pool.finished()
            self.warm.keep(done)
            self.best = min(filter(None, (self.best, done.best)), key=lambda best: best.cost, default=None)
            self.node_seconds, seconds = done.seconds / len(done.visits), seconds + done.seconds
            branched |= {visit.node.path for visit in done.visits if visit.decision == Decision.BRANCHED}
            for node in done.open:
                (waiting if node.depth == depth else children).append(node)
        if self.must_stop():  # an interrupted node is branched whatever its bound, so this level is no sample
            return []
        self.survey.advance(branched, seconds)
        wanted = self.survey.wanted
        self.warm.release(child for child in children if child.path not in wanted)
        return sorted((child for child in children if child.path in wanted), key=lambda child: child.path)

    def summary(self) -> Estimate:
        context, summary = self.context, self.survey.summary(self.pool.workers)
        status = "estimated" if summary["complete"] else "stopped"
        best = None if self.best is None else context.problem.value(self.best.cost)
        status = "target_refuted" if context.refuted_by(self.best) else status
        values = exact_keys(target=context.options.target, best_value=best)
        return cast(Estimate, {"status": status, **summary, **values, "seconds": self.pool.seconds})
