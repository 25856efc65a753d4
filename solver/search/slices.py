"""The unit of work: visit some open nodes for a few seconds. No I/O happens here."""

import heapq
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.node import Node, Visit
from solver.search.observer import Observer
from solver.search.visitor import Visitor

SLICE_SECONDS = 2.0
MOST_NODES_TAKEN = 64

# Which open node comes first. Paths compare in preorder, so "depth" is a true depth-first search.
ORDERS: dict[str, Callable[[Node], tuple[int, str]]] = {
    "depth": lambda node: (0, node.path),
    "breadth": lambda node: (node.depth, node.path),
    "best": lambda node: (node.bound, node.path),
}


@dataclass
class Slice:
    """What a slice did. `visits` has parents before their children.

    `open` are the nodes that it was given or made, and did not visit. `warm` has the new warm starts that
    they can use, under the paths of their parents. `best` is the best solution known at the end.
    """

    visits: list[Visit] = field(default_factory=list)
    open: list[Node] = field(default_factory=list)
    warm: dict[str, bytes] = field(default_factory=dict)
    best: Solution | None = None
    seconds: float = 0.0


def plan_slice(context: Context, waiting: int, workers: int, node_seconds: float | None) -> tuple[int, float]:
    """How many of the `waiting` (unclaimed) nodes a slice should take, and for how many seconds.

    While nodes are too few to feed every worker, slices are short, so that children are soon shared.
    """
    seconds = SLICE_SECONDS if workers == 1 or waiting >= 2 * workers else 0.05
    if context.options.order == "depth" or not node_seconds:
        return 1, seconds
    return max(1, min(math.ceil(seconds / node_seconds), waiting // workers, MOST_NODES_TAKEN)), seconds


def run_slice(
    context: Context,
    nodes: Sequence[Node],
    best: Solution | None = None,
    warm: Mapping[str, bytes] | None = None,
    *,
    seconds: float = SLICE_SECONDS,
    node_limit: int | None = None,
    descend: bool | None = None,
    observer: Observer | None = None,
) -> Slice:
    """Visit at least one of the nodes, and go on until the seconds or the node limit are used up.

    `warm` maps a parent's path to its warm start; a missing one costs time only. With `descend` the slice
    also visits the children that it makes, which is the default in depth-first order alone.
    """
    started = time.perf_counter()
    key = ORDERS[context.options.order]
    descend = context.options.order == "depth" if descend is None else descend
    observer = observer or Observer()
    visitor = Visitor(context, best, observer)
    queue = sorted((key(node), node) for node in nodes)
    given, done = warm or {}, Slice()
    while queue:
        node = heapq.heappop(queue)[1]
        parent = node.path[:-1]
        visit, state = visitor.visit(node, done.warm.get(parent) or given.get(parent) if node.path else None)
        done.visits.append(visit)
        observer.visited(visit)
        if state:
            done.warm[node.path] = state
        for child in visit.children:
            if descend:
                heapq.heappush(queue, (key(child), child))
            else:
                done.open.append(child)
        spent = time.perf_counter() - started >= seconds or len(done.visits) == node_limit
        if spent or visitor.incumbent.refutes_target or observer.interrupted():
            break
    done.open += [node for _, node in queue]
    parents = {node.path[:-1] for node in done.open}
    done.warm = {path: state for path, state in done.warm.items() if path in parents}
    done.best, done.seconds = visitor.incumbent.best, time.perf_counter() - started
    return done
