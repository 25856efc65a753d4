"""The fields at_most, at_least, ones and zeros of a job or a study, which make another problem."""

from collections.abc import Mapping
from typing import Any

from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING, restrictions
from tai256c_site import offload
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tai256c_site.jobs.models import NAME_LENGTH, StoredProblem

MOST_NAMED = 4  # fixed variables in a problem's name


def taken_from(fields: dict[str, Any]) -> dict[str, Any]:
    """Remove those fields, and return the ones that were given. A lone number may stand for a list."""
    given = {name: value for name in RESTRICTING if (value := fields.pop(name, None)) not in (None, "", [])}
    return given | {name: [given[name]] for name in ("ones", "zeros") if type(given.get(name)) is int}


def restricted(problem: Problem, given: Mapping[str, Any]) -> Problem:
    """The problem with those constraints, under a name that says so."""
    if (changed := problem.restricted(**given)) is problem:
        return problem
    rows = restrictions(problem.size, *map(given.get, RESTRICTING))
    named = list(zip(rows.names, rows.rows, strict=True))
    parts = [f"{name} {abs(row.side)}" for name, row in named if name in ("at most", "at least")]
    for side in ("ones", "zeros"):
        if fixed := [str(row.variables[0] + 1) for name, row in named if name == side]:
            parts.append(
                f"{side} {' '.join(fixed)}" if len(fixed) <= MOST_NAMED else f"{len(fixed):,} {side}"
            )
    ending = f" ({', '.join(parts)})"[:100]
    changed.name = problem.name[: NAME_LENGTH - len(ending)] + ending
    return changed


def stored_restricted(stored: StoredProblem, given: Mapping[str, Any]) -> StoredProblem:
    """It may offload work, so call it outside a transaction."""
    if not given:
        return stored
    large = stored.size > MOST_VARIABLES_HERE
    return StoredProblem.objects.get(
        pk=offload.heavy.run(store, stored, given) if large else store(stored, given)
    )


def store(stored: StoredProblem, given: Mapping[str, Any]) -> int:
    return StoredProblem.objects.store(restricted(stored.load(), given)).pk
