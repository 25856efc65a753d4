"""A rough time to finish for a running search."""

from typing import Any

import numpy as np

from solver.search.node import Decision
from tai256c_site.jobs.models import Job

LEAST_VISITS = 30
LEAST_DECLINE = 0.002  # of the share that is branched, for each level deeper


def remaining_seconds(job: Job) -> float | None:
    """By an estimate of the same tree, if one was made before the launch, and else by the tree so far."""
    if job.state != Job.State.RUNNING or job.kind != Job.Kind.SOLVE or job.visited < LEAST_VISITS:
        return None
    nodes: float | None = job.parameters.get("expected_nodes", 0) - job.visited
    if nodes is None or nodes < job.unvisited:
        nodes = remaining_nodes(job.levels)
    return None if nodes is None else nodes * job.seconds / job.visited


def remaining_nodes(levels: list[dict[str, Any]]) -> float | None:
    """Each open node grows a subtree in which every depth branches as often as it has so far.

    Below the visited depths, that share goes on falling as it did over their deeper half. None while no
    node has been closed.
    """
    visited = np.trim_zeros(np.array([sum(level[kind] for kind in Decision) for level in levels]), "b")
    shares = np.array([level["branched"] for level in levels[: len(visited)]]) / np.maximum(visited, 1)
    if len(visited) < 4 or shares.min() == 1:
        return None
    deeper = np.arange(len(visited) // 2, len(visited))
    slope, start = np.polyfit(deeper, shares[deeper], 1, w=np.sqrt(visited[deeper]))
    below = np.arange(min(start + slope * len(visited), 1), 0, min(slope, -LEAST_DECLINE))
    subtree, total = 1.0, 0.0
    for depth, share in reversed(list(enumerate([*shares, *below, 0.0]))):
        subtree = 1 + 2 * share * subtree
        total += levels[depth]["open"] * subtree if depth < len(levels) else 0
    return float(total)
