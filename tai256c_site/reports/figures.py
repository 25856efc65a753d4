"""The data of a report's figures: the top of the tree, the orbit table, and the tree's growth."""

from itertools import accumulate
from typing import TypedDict

from solver.model.numbers import count_text
from solver.model.propagation import propagate
from solver.model.subproblem import Subproblem
from solver.search.branching import orbit_table
from solver.search.node import ONE, ZERO, Decision
from tai256c_site.jobs.display.numbers import value_text
from tai256c_site.jobs.display.serializers import from_one
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import leftovers
from tai256c_site.reports import claims

MOST_MARKS = 800
MOST_ROWS = 48
MOST_ESTIMATES = 4
ESTIMATES_SEARCHED = 200


class Outline(TypedDict):
    """The marks of a tree's top. Below `depth`, if that is set, subtrees are folded."""

    nodes: list[dict[str, str | int]]
    depth: int | None


class OrbitTable(TypedDict):
    """The root's group, and the orbits at the node with `ones` and `zeros`. `rows` lists some of them."""

    root_order: str
    root_orbits: int
    ones: list[int]
    zeros: list[int]
    order: str
    orbits: list[list[int]]
    rows: list[dict[str, object]]
    chosen: list[int]


class EstimateCurve(TypedDict):
    """An estimate in Figure 1."""

    id: int
    target: str
    method: str
    finished: bool
    visited: int
    estimated_nodes: int | None
    rates: list[float | None]


def outline(job: Job) -> Outline:
    """Choose as much of the tree's top as one picture can show."""
    sizes = [sum(level[kind] for kind in (*Decision, "open")) for level in job.levels]
    depth = sum(total <= MOST_MARKS for total in accumulate(sizes)) - 1
    visited = job.nodes.filter(number__lte=job.visited)
    top = visited.filter(depth__lte=depth)
    marks = {mark["path"]: mark for mark in top.values("path", "decision", "number")}
    for path, cost in top.filter(decision=Decision.BRANCHED).values_list("path", "cost"):
        if len(path) == depth:
            below = visited.subtree(path)
            size = 1 + 2 * below.filter(decision=Decision.BRANCHED).count()
            opened = 0 if leftovers.closes_all(job) else size - below.count()
            marks[path] |= {"folded": size, "open": opened}
        else:
            for child in (path + ONE, path + ZERO):
                marks.setdefault(child, {"path": child, "decision": leftovers.state(job, cost)})
    return {"nodes": list(marks.values()), "depth": depth if any(sizes[depth + 1 :]) else None}


def first_choice(job: Job) -> OrbitTable:
    """Work out the paper's Table 1: the root's orbits or, if it has only one, those left once x_1 = 1."""
    context = job.context
    root = Subproblem(context.problem, (), ())
    root_orbits = len(context.whole_group.orbits(range(context.problem.size)))
    below = root_orbits == 1 and root.only_solution is None
    subproblem = propagate(Subproblem(context.problem, (0,), ()) if below else root).subproblem
    node = job.nodes.filter(path=ONE if below else "").first()
    chosen = node.orbit if node and node.number <= job.visited else ()
    no_choice = subproblem.infeasible or subproblem.only_solution is not None
    rows = [] if no_choice else orbit_table(context, subproblem)
    listed = [row for place, row in enumerate(rows) if place < MOST_ROWS or row.members == chosen]
    return {
        "root_order": count_text(context.whole_group.order),
        "root_orbits": root_orbits,
        "ones": [1] if below else [],
        "zeros": from_one(subproblem.zeros),
        "order": count_text(context.group(subproblem).order),
        "orbits": [from_one(row.members) for row in rows],
        "rows": [vars(row) | {"members": from_one(row.members)} for row in listed],
        "chosen": from_one(chosen),
    }


def rates(job: Job) -> list[float | None]:
    """The paper's Figure 1: at each depth k, the children for each visited node, 2 r_k / s_k."""
    visits = job.result.nodes_per_depth
    return [
        2 * level[Decision.BRANCHED] / count if count else None
        for level, count in zip(job.levels, visits, strict=False)
    ]


def estimates(job: Job) -> list[EstimateCurve]:
    """Find the newest estimates of the same problem, under any name. Those for its target come first."""
    problem, target = job.context.problem, job.options["target"]
    alike = {f"problem__{key}": getattr(problem, key) for key in ("size", "cardinality", "sense")}
    others = Job.objects.filter(kind=Job.Kind.ESTIMATE, visited__gt=0, **alike).exclude(pk=job.pk)
    others = others.defer("history").prefetch_related("problem")[:ESTIMATES_SEARCHED]
    found: list[EstimateCurve] = []
    for other in sorted(others, key=lambda other: other.options["target"] != target):
        if len(found) < MOST_ESTIMATES and other.context.problem.same_as(problem):
            found.append(describe_estimate(other))
    return found


def describe_estimate(estimate: Job) -> EstimateCurve:
    target = estimate.context.options.target
    assert target is not None
    finished = estimate.state == Job.State.FINISHED and not estimate.stop_reason
    return {
        "id": estimate.pk,
        "target": value_text(target),
        "method": claims.method_words(estimate),
        "finished": finished,
        "visited": estimate.visited,
        "estimated_nodes": estimate.outcome.get("estimated_nodes") if finished else None,
        "rates": rates(estimate),
    }
