"""The fields of a job or a study that make another problem: added constraints, and a QAP's pins and bans."""

import dataclasses
import re
import zlib
from collections.abc import Mapping
from typing import Any

from django.template.defaultfilters import pluralize

from solver.errors import InputError
from solver.formats.loading import restricting
from solver.instances import catalogue
from solver.model.clones import encoded
from solver.model.model import Model
from solver.model.problem import Problem
from solver.model.qap import Qap
from solver.model.restrictions import RESTRICTING, variables_text
from tai256c_site import offload
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tai256c_site.jobs.models import NAME_LENGTH, StoredProblem

PLACING = ("place", "forbid")
FIELDS = (*RESTRICTING, *PLACING)
MOST_NAMED = 4  # fixed variables in a problem's name
LONGEST_NAMED = 30  # characters for them


def taken_from(fields: dict[str, Any]) -> dict[str, Any]:
    """Remove those fields, and return the ones that were given. A lone number may stand for a list."""
    given = {name: value for name in FIELDS if (value := fields.pop(name, None)) not in (None, "", [], {})}
    return given | {name: [given[name]] for name in ("ones", "zeros") if type(given.get(name)) is int}


def added_fields(problem: Problem) -> dict[str, str]:
    """Write the added constraints as a person would type them. A field that is not set is left out."""
    rows = {
        name: variables_text(problem.own_names, value, ", ", by_label=True)
        if isinstance(value, list)
        else str(value)
        for name, value in problem.model.added.keywords().items()
    }
    return rows | {name: "\n".join(lines) for name, lines in _pair_lines(problem.qap).items() if lines}


def _pair_lines(qap: Qap | None) -> dict[str, dict[str, tuple[str, str]]]:
    """The pins and the bans by name, each under its line in a form."""
    named = {
        name: [(qap.facilities[i], qap.locations[j]) for i, j in getattr(qap, name)] if qap else []
        for name in PLACING
    }
    return {name: {" ".join("=".join(pair).split()): pair for pair in named[name]} for name in PLACING}


def typed_pairs(given: Mapping[str, Any], qap: Qap | None = None) -> dict[str, Any]:
    """Return `place` and `forbid` for the solver. A text has "A=B" on each line, or between commas.

    A line that stands for one of the QAP's own pairs is that pair, whatever signs its names hold.
    """
    pairs = {name: given.get(name) or None for name in PLACING}
    for name, own in _pair_lines(qap).items():
        if isinstance(text := pairs[name], str):
            lines = filter(None, map(str.strip, text.splitlines()))
            pairs[name] = [pair for line in lines for pair in ([own[line]] if line in own else _parts(line))]
    return pairs


def _parts(line: str) -> list[str]:
    parts = [part.strip() for part in re.split("[,;]", line) if part.strip()]
    return parts if all("=" in part for part in parts) else [line]


def restricted(problem: Problem, given: Mapping[str, Any], *, replace: bool = False) -> Problem:
    """Add those constraints, under a name that says so. They may `replace` the ones added before."""
    if given.keys() & PLACING or (replace and _has_pairs(problem)):
        changed = encoded_anew(problem, given, replace=replace)
    else:
        changed = (plain(problem) if replace else problem).restricted(**given)
    if _additions(changed) == _additions(problem):
        return problem
    changed.name = name_with_added(plain_name(problem), changed)
    return changed


def encoded_anew(problem: Problem, given: Mapping[str, Any], *, replace: bool, **described: Any) -> Problem:
    """Do `restricted` on a QAP's tables, but for the name. The keywords go to `Problem`."""
    pairs = typed_pairs(given, problem.qap)
    qap = problem.qap or _catalogue_tables(problem, pairs)
    qap = dataclasses.replace(qap, place=(), forbid=()) if replace else qap
    kept = {name: getattr(problem, name) for name in ("name", "sense", "notes", "origin", "grid")}
    changed = encoded(qap.restricted(**pairs), **kept | described)
    if problem.model.added and changed.clones != problem.clones and (restricting(given) or not replace):
        raise InputError(
            "these bans change the QAP's variables, so first remove the limits and the fixed variables",
            "forbid",
        )
    if not replace:
        changed = changed.with_model(changed.model.restricted(problem.model.added))
    return changed.restricted(**restricting(given))


def _catalogue_tables(problem: Problem, pairs: Mapping[str, Any]) -> Qap:
    """Make the tables again for a grey pattern, which keeps none."""
    if name := catalogue_name(problem):
        qap = catalogue.named(name, place={1: 1}).qap
        assert qap is not None
        return dataclasses.replace(qap, place=())
    why = "this problem is none"
    if problem.clones:
        why = "this one was stored without them. Add its file again, with the pins and bans"
    raise InputError(f"pins and bans need a QAP's tables, and {why}", "place" if pairs["place"] else "forbid")


def _has_pairs(problem: Problem) -> bool:
    return bool(problem.qap and (problem.qap.place or problem.qap.forbid))


def _additions(problem: Problem) -> tuple[Any, ...]:
    return problem.model.added, *(getattr(problem.qap, name, ()) for name in PLACING)


def plain(problem: Problem) -> Problem:
    """Return the problem as it was before any constraints, pins or bans were added."""
    if _has_pairs(problem):
        return encoded_anew(problem, {}, replace=True, name=plain_name(problem))
    if not problem.model.added:
        return problem
    before = problem.with_model(Model(problem.model.own, encoding=problem.encoding))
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
        if len(variables) > MOST_NAMED:
            parts.append(f"{len(variables):,} {side} #{_checksum(variables)}")
        elif variables:
            numbers = [variable + 1 for variable in variables]
            listed = variables_text(problem.own_names, numbers, " ", by_label=True)
            parts.append(f"{side} {listed if len(listed) <= LONGEST_NAMED else ' '.join(map(str, numbers))}")
    for kind, word, lines in zip(
        ("pin", "ban"), ("at", "not at"), _pair_lines(problem.qap).values(), strict=True
    ):
        listed = ", ".join(f"{facility} {word} {location}" for facility, location in lines.values())
        if len(listed) > LONGEST_NAMED or not listed.isprintable():
            listed = f"{len(lines):,} {kind}{pluralize(len(lines))} #{_checksum(list(lines))}"
        parts += [listed] if lines else []
    return f" ({', '.join(parts)})"[:120] if parts else ""


def _checksum(items: object) -> str:
    """Four digits that tell two lists of one length apart."""
    return f"{zlib.crc32(ascii(items).encode()) % 16**4:04x}"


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
    large = stored.size > MOST_VARIABLES_HERE or bool(
        given.keys() & PLACING
    )  # a ban can multiply the variables
    return StoredProblem.objects.get(
        pk=offload.heavy.run(store, stored, given, replace) if large else store(stored, given, replace)
    )


def store(stored: StoredProblem, given: Mapping[str, Any], replace: bool = False) -> int:
    problem = restricted(before := stored.load(), given, replace=replace)
    if problem is before:
        return stored.pk
    return StoredProblem.objects.store(problem, loading=stored.loading).pk
