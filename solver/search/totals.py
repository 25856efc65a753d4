"""The totals of a search: its best solution, proved bound, counts, history and limits.

The command keeps them in its checkpoint and the site in a job's row, but both update them only here.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.listing import merged
from solver.search.node import Decision, Visit
from solver.search.result import Result, conclusion, optimum_bound, proved_bound
from solver.search.slices import Slice

MOST_POINTS = 300


class Limits(NamedTuple):
    """The options that stop a search early. They are the only ones that may change when it is resumed."""

    node_limit: int | None
    time_limit: float | None

    def reached(self, nodes: int, seconds: float) -> str | None:
        """The name of the limit that this much work has used up, if any."""
        if nodes >= (self.node_limit or math.inf):
            return "node_limit"
        return "time_limit" if self.seconds_left(seconds) <= 0 else None

    def seconds_left(self, seconds: float) -> float:
        return (self.time_limit or math.inf) - seconds

    def share(self, nodes: int, workers: int) -> int | None:
        """How many visits one of `workers` may make, after `nodes` are made or promised. None is no limit."""
        return None if self.node_limit is None else max(0, -((nodes - self.node_limit) // workers))


@dataclass
class Totals:
    """`closed` is the least bound of any leaf and `opened` that of any open node, both as costs.

    Each of `best`, `closed` and `opened` is None while there is no such solution or node. `history` has at
    most `MOST_POINTS` points [seconds, nodes, bound, best value or None], in the problem's values.
    """

    context: Context
    best: Solution | None = None
    closed: int | None = None
    per_depth: list[int] = field(default_factory=list)
    seconds: float = 0.0
    history: list[list[Any]] = field(default_factory=list)
    opened: int | None = None

    @property
    def nodes(self) -> int:
        return sum(self.per_depth)

    @property
    def bound(self) -> int:
        return proved_bound(self.context, self.closed, self.opened, self.best)

    @property
    def concluded(self) -> bool:
        return conclusion(self.context, self.bound, self.best) is not None

    def result(self) -> Result:
        return Result.of(self.context, self.bound, self.best, self.per_depth, self.seconds)

    def count(self, visit: Visit) -> None:
        self.per_depth += [0] * (visit.node.depth + 1 - len(self.per_depth))
        self.per_depth[visit.node.depth] += 1
        if visit.decision != Decision.BRANCHED and visit.bound is not None:
            self.closed = visit.bound if self.closed is None else min(self.closed, visit.bound)

    def enter(self, done: Slice, ended: float, opened: int | None) -> list[float]:
        """Record a slice that ended at this time of the search, and return the time of each visit.

        Slices overlap, so times are raised where needed: a later visit never has an earlier time.
        """
        self.best = merged(self.context, self.best, done.best)
        at, times = ended - sum(visit.seconds for visit in done.visits), []
        for visit in done.visits:
            self.count(visit)
            at += visit.seconds
            times.append(max(min(at, ended), self.seconds))
        # Last, so that `bound` is true even if Ctrl-C breaks into this method.
        self.seconds, self.opened = max(self.seconds, ended), opened
        self._add_point()
        return times

    def _add_point(self) -> None:
        """When the history is full, the point that is closest in time to its neighbours goes."""
        value, history = self.context.problem.value, self.history
        best = None if self.best is None else float(value(self.best.cost))
        bound = optimum_bound(self.bound, self.best)
        history.append([round(self.seconds, 3), self.nodes, float(value(bound)), best])
        while len(history) > MOST_POINTS:
            del history[min(range(1, MOST_POINTS), key=lambda i: history[i + 1][0] - history[i - 1][0])]


def reopen_last(done: Slice) -> None:
    """Undo the last visit of a slice that was told to stop, if it branched.

    The node may have branched only because it was interrupted, and pausing must not grow the tree. The root
    is kept, since it holds the search's first bound.
    """
    last = done.visits[-1]
    if last.node.path and last.decision == Decision.BRANCHED:
        done.visits.pop()
        done.open = [node for node in done.open if node not in last.children] + [last.node]
        done.warm.pop(last.node.path, None)
