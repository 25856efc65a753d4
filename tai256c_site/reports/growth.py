"""The paper's Figure 1: how fast the tree grows from each depth to the next, in this job and in estimates."""

from typing import Any

from solver.search.node import Decision
from tai256c_site.jobs.models import Job
from tai256c_site.reports import claims
from tai256c_site.reports.text import grouped

MOST_ESTIMATES = 4
ESTIMATES_SEARCHED = 200


def rates(job: Job) -> list[float | None]:
    """The paper's 2 r_k / s_k: children for each node that was visited at depth k."""
    visits = job.result.nodes_per_depth
    return [
        2 * level[Decision.BRANCHED] / count if count else None
        for level, count in zip(job.levels, visits, strict=False)
    ]


def estimates(job: Job) -> list[dict[str, Any]]:
    """The newest estimates of the same problem, under any name; those for the job's own target come first."""
    problem, target = job.context.problem, job.options["target"]
    alike = {f"problem__{key}": getattr(problem, key) for key in ("size", "cardinality", "sense")}
    others = Job.objects.filter(kind=Job.Kind.ESTIMATE, visited__gt=0, **alike).exclude(pk=job.pk)
    others = others.defer("history").prefetch_related("problem")[:ESTIMATES_SEARCHED]
    found: list[Any] = []
    for other in sorted(others, key=lambda other: other.options["target"] != target):
        if len(found) < MOST_ESTIMATES and other.context.problem.same_as(problem):
            found.append(describe(other))
    return found


def describe(estimate: Job) -> dict[str, Any]:
    target = estimate.context.options.target
    assert target is not None
    finished = estimate.state == Job.State.FINISHED and not estimate.stop_reason
    return {
        "id": estimate.pk,
        "target": grouped(target),
        "method": claims.method_words(estimate),
        "finished": finished,
        "visited": estimate.visited,
        "estimated_nodes": estimate.outcome.get("estimated_nodes") if finished else None,
        "rates": rates(estimate),
    }
