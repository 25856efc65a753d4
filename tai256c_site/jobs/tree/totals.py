"""Running totals kept on a job, so that showing it costs the same whatever the size of its tree.

`Job.levels` has a dict for each depth with the keys of `EMPTY_LEVEL`: a count for each decision, `open`,
`pairs` (branched on an orbit of size 2), and for branched and for pruned nodes the sums of the last a_q
and b_q, as costs, over the `..._bracketed` nodes whose last bracket is finite.
The rest, `Job.history` among them, are the search's own `Totals`.
"""

import math

from solver.search.node import Decision, Visit
from solver.search.slices import Slice
from solver.search.totals import Totals
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import classes

BRACKETED = (Decision.BRANCHED.value, Decision.PRUNED.value)
COUNTS = (*(decision.value for decision in Decision), "open", "pairs")
SUMS = tuple(f"{kind}_{part}" for kind in BRACKETED for part in ("lower", "upper", "bracketed"))
EMPTY_LEVEL = dict.fromkeys(COUNTS + SUMS, 0)


def level(job: Job, depth: int) -> dict[str, float]:
    while len(job.levels) <= depth:
        job.levels.append(dict(EMPTY_LEVEL))
    return job.levels[depth]


def count(job: Job, visit: Visit) -> None:
    counts, decision = level(job, visit.node.depth), visit.decision.value
    counts["open"] -= 1
    counts[decision] += 1
    if visit.decision == Decision.BRANCHED:
        counts["pairs"] += len(visit.orbit) == 2
        level(job, visit.node.depth + 1)["open"] += 2
    if decision in BRACKETED and visit.brackets and all(map(math.isfinite, visit.brackets[-1])):
        counts[f"{decision}_lower"] += float(visit.brackets[-1].lower)
        counts[f"{decision}_upper"] += float(visit.brackets[-1].upper)
        counts[f"{decision}_bracketed"] += 1


def enter(job: Job, done: Slice, ended: float) -> list[float]:
    """Add a slice to a locked job whose frontier is already up to date. Returns the time of each visit."""
    best = classes.best_with_list(job, remember=True)
    totals = Totals(job.context, best, job.closed_cost, job.nodes_per_depth, job.seconds, job.history)
    times = totals.enter(done, ended, job.frontier.order_by("cost").values_list("cost", flat=True).first())
    classes.enter(job, totals.bound, totals.best)
    job.closed_cost, job.visited, job.seconds = totals.closed, totals.nodes, totals.seconds
    job.work_seconds += done.seconds
    for visit in done.visits:
        count(job, visit)
    return times


def closed_share(job: Job) -> float:
    """The share of the tree that is closed, if each child counts for half of its parent."""
    return 1 - sum(counts["open"] * 0.5**depth for depth, counts in enumerate(job.levels))
