"""The fields at_most, at_least, ones and zeros of a job or a study, which make another problem."""

import zlib
from collections.abc import Mapping
from typing import Any

from solver.errors import InputError
from solver.instances import catalogue
from solver.model.model import Model
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING, variables_text
from tai256c_site import offload
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tai256c_site.jobs.models import NAME_LENGTH, StoredProblem

MOST_NAMED = 4  # fixed variables in a problem's name
LONGEST_NAMED = 30  # characters for them


def taken_from(fields: dict[str, Any]) -> dict[str, Any]:
    """Remove those fields, and return the ones that were given. A lone number may stand for a list."""
    given = {name: value for name in RESTRICTING if (value := fields.pop(name, None)) not in (None, "", [])}
    return given | {name: [given[name]] for name in ("ones", "zeros") if type(given.get(name)) is int}


def added_fields(problem: Problem) -> dict[str, str]:
    """Write the added constraints as a person would type them. A field that is not set is left out."""
    return {
        name: variables_text(problem.names, value, ", ", by_label=True)
        if isinstance(value, list)
        else str(value)
        for name, value in problem.model.added.keywords().items()
    }


def restricted(problem: Problem, given: Mapping[str, Any], *, replace: bool = False) -> Problem:
    """Add those constraints, under a name that says so. They may `replace` the ones added before."""
    changed = (plain(problem) if replace else problem).restricted(**given)
    if changed.model.added == problem.model.added:
        return problem
    changed.name = name_with_added(plain_name(problem), changed)
    return changed


def plain(problem: Problem) -> Problem:
    """Return the problem as it was before any constraints were added."""
    if not problem.model.added:
        return problem
    before = problem.with_model(Model(problem.model.own))
    before.name = plain_name(problem)
    return before


def plain_name(problem: Problem) -> str:
    return problem.name.removesuffix(_name_ending(problem))


def name_with_added(name: str, problem: Problem) -> str:
    """Put the added constraints after a name, so that no result is taken for one of the plain problem."""
    ending = _name_ending(problem)
    return name[: NAME_LENGTH - len(ending)] + ending


def _name_ending(problem: Problem) -> str:
    """Describe the added constraints, as in " (at most 3, ones Ann Di)". Without any it is empty."""
    added = problem.model.added
    counts = {"at most": added.at_most, "at least": added.at_least}
    parts = [f"{name} {count}" for name, count in counts.items() if count is not None]
    for side, variables in (("ones", added.ones), ("zeros", added.zeros)):
        if len(variables) > MOST_NAMED:  # the checksum tells two lists of one length apart
            parts.append(f"{len(variables):,} {side} #{zlib.crc32(str(variables).encode()) % 16**4:04x}")
        elif variables:
            numbers = [variable + 1 for variable in variables]
            listed = variables_text(problem.names, numbers, " ", by_label=True)
            parts.append(f"{side} {listed if len(listed) <= LONGEST_NAMED else ' '.join(map(str, numbers))}")
    return f" ({', '.join(parts)})"[:120] if parts else ""


def catalogue_name(problem: Problem) -> str | None:
    """Name the instance of the catalogue that this is by name and data, but for added constraints."""
    try:
        named = catalogue.named(plain_name(problem))
    except InputError:
        return None
    return named.name if named.same_as(plain(problem)) else None


def stored_restricted(
    stored: StoredProblem, given: Mapping[str, Any], *, replace: bool = False
) -> StoredProblem:
    """Do `restricted` on a stored problem. It may offload work, so call it outside a transaction."""
    if not (given or replace):
        return stored
    large = stored.size > MOST_VARIABLES_HERE
    return StoredProblem.objects.get(
        pk=offload.heavy.run(store, stored, given, replace) if large else store(stored, given, replace)
    )


def store(stored: StoredProblem, given: Mapping[str, Any], replace: bool = False) -> int:
    problem = restricted(before := stored.load(), given, replace=replace)
    if problem is before:
        return stored.pk
    return StoredProblem.objects.store(problem, loading=stored.loading).pk
