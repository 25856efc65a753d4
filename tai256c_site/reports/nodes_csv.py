"""Every node as a row of CSV. No cell starts with text of a user's, so none can be a formula."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from solver.model.numbers import count_text
from solver.model.problem import Problem
from solver.search.node import Node
from solver.search.reasons import reason
from tai256c_site.jobs.display.serializers import standing
from tai256c_site.jobs.display.spreadsheet import line
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import leftovers
from tai256c_site.reports import traversal
from tai256c_site.reports.text import bound_text, one_line

COLUMNS = (
    *("number", "parent", "path", "depth", "decision", "bound", "cutoff", "a_q", "b_q", "steps"),
    *("ones", "zeros", "forced", "orbit", "orbit_size", "group_order", "twin"),
    *("iterations", "cuts", "at", "seconds", "reason"),
)
LABELLED = ("one_labels", "orbit_labels")  # JSON lists, added for a problem that has labels


def lines(job: Job) -> Iterator[str]:
    context, problem = job.context, job.context.problem
    columns = COLUMNS + LABELLED if problem.labels else COLUMNS
    doubt = (why := standing(job).doubt) and f"Not proved ({why}). "
    yield line(columns)
    for row, parent in traversal.visited(job, detailed=True):
        visit = row.to_visit()
        cells = _place(problem, visit.node, parent, visit.bound) | {
            "number": row.number,
            "decision": row.decision,
            "cutoff": bound_text(problem, visit.cutoff),
            "a_q": row.lower,
            "b_q": row.upper,
            "steps": len(visit.brackets),
            "forced": _listed(visit.forced),
            "orbit": _listed(visit.orbit),
            "orbit_labels": _labels(problem, visit.orbit),
            "orbit_size": row.orbit_size,
            "group_order": None if visit.bound is None else count_text(visit.group_order),
            "twin": None if visit.twin is None else traversal.name(visit.twin),
            "iterations": visit.iterations,
            "cuts": visit.cuts,
            "at": f"{row.at:.6f}",
            "seconds": f"{row.seconds:.6f}",
            "reason": doubt + one_line(reason(context, visit)),
        }
        yield line(map(cells.get, columns))
    for node, parent, state in traversal.unvisited(job):
        cells = {"decision": state, "reason": doubt + leftovers.reason(job, node)}
        yield line(map((_place(problem, node, parent, node.bound) | cells).get, columns))


def _place(problem: Problem, node: Node, parent: int | None, bound: int | None) -> dict[str, Any]:
    return {
        "parent": parent,
        "path": traversal.name(node.path),
        "depth": node.depth,
        "bound": bound_text(problem, bound),
        "ones": _listed(node.ones),
        "zeros": _listed(node.zeros),
        "one_labels": _labels(problem, node.ones),
    }


def _labels(problem: Problem, variables: Iterable[int]) -> str:
    if not problem.labels:
        return ""
    return json.dumps([one_line(problem.names[variable]) for variable in variables], ensure_ascii=False)


def _listed(variables: Iterable[int]) -> str:
    return " ".join([str(variable + 1) for variable in variables])
