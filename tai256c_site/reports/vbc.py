"""The tree in the timed format of VBCTOOL, which SCIP writes too."""

from collections.abc import Iterator

from solver.model.problem import Problem
from tai256c_site.jobs.display.serializers import standing
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree.leftovers import CLOSED_LATER
from tai256c_site.reports import traversal
from tai256c_site.reports.text import bound_text, variable_name

HEADER = "#TYPE: COMPLETE TREE\n#TIME: SET\n#BOUNDS: SET\n#INFORMATION: STANDARD\n#NODE_NUMBER: NONE\n"
# VBCTOOL's palette: blue, orange, purple, cyan, black and light grey.
COLOURS = {"branched": 5, "pruned": 11, "isomorphic": 14, "solved": 8, "infeasible": 6, "open": 3}
COLOURS[CLOSED_LATER] = COLOURS["pruned"]


def lines(job: Job) -> Iterator[str]:
    problem = job.context.problem
    doubt = {"not proved": why} if (why := standing(job).doubt) else {}
    # The format has no way to mark a global bound as a claim, so those of an unchecked import are left out.
    points = [point for point in job.history if point[1] < job.visited]
    history = {nodes: (None if doubt else bound, best) for _, nodes, bound, best in points}
    yield HEADER
    for row, parent in traversal.visited(job):
        clock = _clock(row.at)
        branch = doubt | ({} if row.variable is None else {"branched on": _name(problem, row.variable)})
        yield _node(clock, row.number, parent, row.path, row.decision, bound_text(problem, row.cost), branch)
        if row.number in history:
            yield from _bounds(problem, clock, *history[row.number])
    clock = _clock(job.seconds)
    for number, (node, parent, state) in enumerate(traversal.unvisited(job), job.visited + 1):
        yield _node(clock, number, parent, node.path, state, bound_text(problem, node.bound), doubt)
    proved = None if job.result.bound is None else bound_text(problem, job.bound_cost)
    yield from _bounds(problem, clock, proved, job.result.to_json()["best_value"])


def _node(
    clock: str, number: int, parent: int | None, path: str, decision: str, bound: str, more: dict[str, str]
) -> str:
    facts = {"depth": len(path), "path": traversal.name(path), "decision": decision, "bound": bound or "-"}
    details = r"\n".join(rf"{key}:\t{fact}" for key, fact in (facts | more).items())
    return (
        f"{clock} N {parent or 0} {number} {COLOURS[decision]}\n"
        f"{clock} I {number} \\inode:\\t{number}\\i{details}\n"
    )


def _name(problem: Problem, variable: int) -> str:
    """The variable's name without backslashes, which begin the format's commands and cannot be escaped."""
    return variable_name(problem, variable).replace("\\", "/")


def _bounds(problem: Problem, clock: str, *proved_and_best: object) -> Iterator[str]:
    for letter, value in zip("LU" if problem.sense == "min" else "UL", proved_and_best, strict=True):
        if value is not None:
            yield f"{clock} {letter} {value}\n"


def _clock(seconds: float) -> str:
    minutes, hundredths = divmod(int(100 * seconds), 6000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{hundredths // 100:02}.{hundredths % 100:02}"
