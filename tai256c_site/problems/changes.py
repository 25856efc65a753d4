"""A problem with another sense, cardinality or restrictions: what its preview lets one change."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.instances import catalogue
from solver.model.descriptions import kind_of
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.search.options import whole_number
from tai256c_site.jobs.running.restricting import taken_from

FIELDS = ("sense", "cardinality", *RESTRICTING)
# The rows that each field stands for, by their name and kind. Rows that a file stated have other names.
FIELD_OF = {("at most", "at most"): "at_most", ("at least", "at least"): "at_least"}
FIELD_OF |= {("ones", "fixed"): "ones", ("zeros", "fixed"): "zeros"}


def settings_of(problem: Problem) -> dict[str, str]:
    """The fields as they stand, in text. One that is not set is empty."""
    found: dict[str, list[int]] = {name: [] for name in RESTRICTING}
    for number, name in _settable(problem).items():
        row = problem.constraints.row(number)
        if name != "cardinality":
            found[name].append(row.variables[0] + 1 if name in ("ones", "zeros") else abs(row.side))
    found |= {"at_most": sorted(found["at_most"])[:1], "at_least": sorted(found["at_least"])[-1:]}
    texts = {name: ", ".join(map(str, numbers)) for name, numbers in found.items()}
    count = "" if problem.cardinality is None else str(problem.cardinality)
    return {"sense": problem.sense, "cardinality": count} | texts


def changed(problem: Problem, fields: Mapping[str, Any]) -> Problem:
    """A field that is left out stays as it is, and None or "" removes its constraint."""
    if unknown := sorted(fields.keys() - FIELDS):
        raise InputError(f"there is no field {unknown[0][:40]!r}; one can change {', '.join(FIELDS)}")
    given = settings_of(problem) | dict(fields)
    count = (
        None
        if given["cardinality"] in (None, "")
        else whole_number(given["cardinality"], "the cardinality", 0)
    )
    numbers = np.delete(np.arange(len(problem.constraints)), list(_settable(problem)))
    names = tuple(problem.constraints.names[number] for number in numbers.tolist())
    is_graph = problem.graph and given["sense"] == "max"
    is_qap = problem.clones and (count == problem.cardinality or len(problem.clones.classes) > 2)
    new = Problem(
        problem.weights * problem.sign,
        count,
        constant=problem.constant,
        sense=given["sense"],
        scale=problem.unit,
        name=problem.name,
        labels=problem.labels,
        constraints=replace(problem.constraints.take(numbers), names=names),
        grid=problem.grid,
        clones=problem.clones if is_qap else None,
        origin=problem.origin if is_graph or not problem.graph else replace(problem.origin, format=""),
        notes=problem.notes,
        **taken_from(given),
    )
    new.spins = problem.spins  # set last, since the weights are in bits already
    if settings_of(new) == settings_of(problem):
        return problem
    if catalogue.is_name(stem := new.name.partition(" (")[0]):
        new.name = f"{stem}, changed"
    return new


def _settable(problem: Problem) -> dict[int, str]:
    """The rows that a field stands for, by number, with the name of that field."""
    rows, found = problem.constraints, {}
    for number in np.flatnonzero((rows.lengths == 1) | (rows.lengths == problem.size)).tolist():
        row, name = rows.row(number), rows.names[number]
        kind = kind_of(row, problem.size)
        if kind == "cardinality" and row.side == problem.cardinality:
            found[number] = "cardinality"
        elif (name, kind) in FIELD_OF and (kind != "fixed" or row[1:] == ((1,), True, int(name == "ones"))):
            found[number] = FIELD_OF[name, kind]
    return found
