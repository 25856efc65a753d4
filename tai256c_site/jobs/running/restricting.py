"""The fields at_most, at_least, ones and zeros of a job or a study, which make another problem."""

from collections.abc import Mapping
from typing import Any

from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING, Restrictions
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
    changed.name = name_with(problem.name, Restrictions.of(problem.names, **given))
    return changed


def name_with(name: str, added: Restrictions) -> str:
    """Put the added constraints after a name, so that no result is taken for one of the plain problem."""
    ending = name_ending(added)
    return name[: NAME_LENGTH - len(ending)] + ending


def name_ending(added: Restrictions) -> str:
    """Describe the constraints in brackets, as in " (at most 3, ones 1 2)". Without any it is empty."""
    counts = {"at most": added.at_most, "at least": added.at_least}
    parts = [f"{name} {count}" for name, count in counts.items() if count is not None]
    for side, variables in (("ones", added.ones), ("zeros", added.zeros)):
        if len(variables) > MOST_NAMED:
            parts.append(f"{len(variables):,} {side}")
        elif variables:
            parts.append(" ".join([side, *(str(variable + 1) for variable in variables)]))
    return f" ({', '.join(parts)})"[:100] if parts else ""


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
