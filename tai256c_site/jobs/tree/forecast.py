"""How far a search has come, and a range for the time to go. `benchmarks/forecast.py` replays it on runs."""

import math
from fractions import Fraction

from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import totals

SPAN = 4.9  # the ratio of a range's ends
LEAST_VISITS = 20
LEAST_VISITS_BY_LEVELS = 50  # the first levels are thinned by symmetry, and say little of the rest
MOST_OPEN = 0.9  # open nodes per visit; while nearly every node branches, the tree's end cannot be told
MOST_AHEAD = 2.5  # times the time so far; further ahead, a large tree cannot be told from a huge one
LEAST_GAP = 0.005  # ties can keep a search going when next to nothing is left of its gap


def progress(job: Job, cutoff: Fraction | None, list_bound: Fraction | None = None) -> float:
    """The share of the way from the root's bound to the `cutoff`, the value that would end the search.

    In depth-first order the bound hardly moves until the end, so the closed share of the tree is used.
    A `list_bound` goes on past the optimum, where the history's bound stays.
    """
    if job.options["order"] == "depth":
        return totals.closed_share(job) if job.visited else 0.0
    if cutoff is None or not job.history or cutoff == (start := Fraction(job.history[0][2])):
        return 0.0
    reached = Fraction(job.history[-1][2]) if list_bound is None else list_bound
    share = (reached - start) / (cutoff - start)
    return 1.0 if share > 1 else 0.0 if share < 0 else float(share)


def remaining_range(job: Job, open_nodes: int, progress: float) -> tuple[float, float] | None:
    """The least and the most seconds to the end of the search, or None while that cannot be told."""
    if job.state != Job.State.RUNNING or job.kind != Job.Kind.SOLVE or job.visited < LEAST_VISITS:
        return None
    ahead = _by_trend(job, open_nodes, progress) or _by_estimate(job, open_nodes)
    if not ahead or not job.seconds:
        return None
    return ahead * job.seconds / math.sqrt(SPAN), ahead * job.seconds * math.sqrt(SPAN)


def _by_trend(job: Job, open_nodes: int, progress: float) -> float | None:
    """The time to go, as a multiple of the time so far, from the open nodes and the gap that is left.

    The constants were fitted, by least squares on logarithms, to some 30 runs, mostly on grey patterns and
    max-cuts. A narrow tree ends in long chains, so each of its open nodes stands for more work. Depth first
    has no trend: a few nodes are open however much is left.
    """
    order, gap_left = job.options["order"], 1 - progress + LEAST_GAP
    if open_nodes > MOST_OPEN * job.visited:
        return None
    if order == "best":
        width = max(job.nodes_per_depth)
        ahead = 0.58 * (open_nodes / width) ** 1.13 * gap_left**0.4 * (1 + 7 / width)
    elif order == "breadth" and job.visited >= LEAST_VISITS_BY_LEVELS:
        ahead = 22.6 * (open_nodes / job.visited) ** 1.22 * gap_left**0.48
    else:
        return None
    return ahead if ahead <= MOST_AHEAD else None


def _by_estimate(job: Job, open_nodes: int) -> float | None:
    """Give the time to go as `_by_trend` does, from an estimate of the tree, until half of that is done."""
    expected = job.parameters.get("expected_nodes") or 0
    return expected / job.visited - 1 if expected >= 2 * (job.visited + open_nodes) else None
