"""Find the nodes at which the constraints fix a variable. That is not stored, so it is worked out again."""

import threading
from collections import OrderedDict
from typing import Any, NamedTuple

from solver.model.problem import Problem
from solver.model.propagation import propagate
from solver.model.subproblem import Subproblem
from solver.search.node import ONE, ZERO
from tai256c_site import offload
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tai256c_site.jobs.models import Job

MOST_READ_HERE = 100  # visits; more are read outside the web process
SEARCHES_KEPT = 16

Fixed = tuple[tuple[int, ...], tuple[int, ...]]  # a node's ones and zeros


class _Search(NamedTuple):
    """The state after `visited` visits. `free` has the open nodes in which the variable is still free."""

    visited: int
    values: dict[str, int]
    free: dict[str, Fixed]


_searches: OrderedDict[tuple[int, Any, int], _Search] = OrderedDict()
_lock = threading.Lock()


def first_fixing(job: Job, variable: int, visited: int) -> dict[str, int]:
    """Return the variable's value by path, for the topmost nodes in which it is fixed, for whatever reason.

    It covers at least `visited` visits. A later call reads only those that are new.
    """
    search = _searches.get(key := (job.pk, job.created, variable))
    known = search.visited if search else 0
    if search is None or known < visited:
        heavy = visited - known > MOST_READ_HERE or job.problem.size > MOST_VARIABLES_HERE
        arguments = job, variable, search, visited
        search = offload.heavy.run(_extended, *arguments) if heavy else _extended(*arguments)
    with _lock:
        _searches[key] = search
        _searches.move_to_end(key)
        if len(_searches) > SEARCHES_KEPT:
            _searches.popitem(last=False)
    return search.values


def _extended(job: Job, variable: int, before: _Search | None, visited: int) -> _Search:
    problem = job.context.problem
    values, free = (dict(before.values), dict(before.free)) if before else ({}, {})

    def enter(path: str, ones: tuple[int, ...], zeros: tuple[int, ...]) -> None:
        if (value := _value(problem, variable, (ones, zeros))) is None:
            free[path] = ones, zeros
        else:
            values[path] = value

    if before is None:
        enter("", (), ())
    rows = job.nodes.filter(number__gt=before.visited if before else 0, number__lte=visited)
    for path, forced, orbit in rows.order_by("number").values_list("path", "forced", "orbit").iterator():
        if forced and path in free:
            ones, zeros = free.pop(path)
            enter(path, ones, zeros + forced)
        if (fixed := free.pop(path, None)) and orbit:
            enter(path + ONE, fixed[0] + orbit[:1], fixed[1])
            enter(path + ZERO, fixed[0], fixed[1] + orbit)
    return _Search(visited, values, free)


def _value(problem: Problem, variable: int, fixed: Fixed) -> int | None:
    node = propagate(Subproblem(problem, *fixed)).subproblem
    return None if variable in node.free else int(variable in node.ones)
