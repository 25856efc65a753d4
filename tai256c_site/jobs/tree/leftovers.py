"""Unvisited nodes that need no visit, because a solution found later made their inherited bound enough.

Nothing is stored about them. They are worked out from the open nodes, so jobs of every release have them.
"""

from collections import Counter

from django.db.models import Count, QuerySet

from solver.model.numbers import decimal_text
from solver.search.node import Node
from tai256c_site.jobs.display.standing import status_of
from tai256c_site.jobs.models import Job

CLOSED_LATER = "closed_later"  # stands where a visited node has its decision
WORDS = "closed by a later solution"


def state(job: Job, inherited: int) -> str:
    """The state of an unvisited node whose bound is the cost `inherited`: "open" or `CLOSED_LATER`."""
    cost = _closing_cost(job)
    return CLOSED_LATER if closes_all(job) or (cost is not None and inherited >= cost) else "open"


def reason(job: Job, node: Node) -> str:
    """Say in a sentence why an unvisited node is open, or closed."""
    inherited = node.bound
    if state(job, inherited) == CLOSED_LATER:
        assert job.best_cost is not None
        bound, best = (
            decimal_text(job.context.problem.value(c), grouped=True) for c in (inherited, job.best_cost)
        )
        relation = "reaches" if inherited >= job.best_cost else "is within the allowed gap of"
        own = f"the bound {bound} from its parent" if node.path else f"the trivial bound {bound}"
        goal = "reaches the end of the list" if job.list_summary else f"{relation} the best value {best}"
        return f"Closed by a later solution: {own} {goal}."
    return open_reason(node, "it waits for a worker" if job.active else "the search stopped before it")


def open_reason(node: Node, why: str) -> str:
    held = "it keeps its parent's bound" if node.path else "it has no bound of its own"
    return f"Open: {why}, so {held}."


def closes_all(job: Job) -> bool:
    return status_of(job.claim["status"] if job.claim else job.conclusion).closes_tree


def closed(job: Job) -> QuerySet:
    """The rows of the nodes closed later. In a running job they may be newer than `job` itself."""
    cost = _closing_cost(job)
    return job.frontier.none() if cost is None else job.frontier.filter(cost__gte=cost)


def by_depth(job: Job, status: str | None) -> Counter[int]:
    """How many nodes are closed later at each depth. Knowing the `status` usually spares a query."""
    unvisited = Counter({depth: level["open"] for depth, level in enumerate(job.levels)})
    if status_of(job.claim["status"] if job.claim else status).closes_tree:
        return unvisited
    if not job.unvisited or _closing_cost(job) is None:
        return Counter()
    return unvisited & Counter(dict(closed(job).order_by().values_list("depth").annotate(Count("pk"))))


def _closing_cost(job: Job) -> int | None:
    """The present cutoff, or None if it has not changed since the root was visited.

    A node is branched only if its bound is short of the cutoff. So while the cutoff stays the same, no
    child can have inherited a bound that reaches it. A list's cutoff can fall while the best value stays.
    """
    if job.kind != Job.Kind.SOLVE or job.options["target"] is not None or not job.history:
        return None
    (_, nodes, _, first), (*_, last) = job.history[0], job.history[-1]
    return None if nodes == 1 and first == last and job.list_summary is None else job.cutoff
