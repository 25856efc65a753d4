"""A problem with another sense, cardinality or restrictions: what its preview lets one change."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.instances import catalogue
from solver.model.descriptions import rows_by_kind
from solver.model.model import Model
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.search.options import whole_number
from tai256c_site.jobs.running.restricting import name_ending, name_with, taken_from

FIELDS = ("sense", "cardinality", *RESTRICTING)


def settings_of(problem: Problem) -> dict[str, str]:
    """The fields as they stand, in text. One that is not set is empty."""
    count = problem.cardinality if rows_by_kind(problem.model)["cardinality"] else None
    added = {
        name: ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        for name, value in problem.model.added.keywords().items()
    }
    own = {"sense": problem.sense, "cardinality": "" if count is None else str(count)}
    return own | dict.fromkeys(RESTRICTING, "") | added


def changed(problem: Problem, fields: Mapping[str, Any]) -> Problem:
    """A field that is left out stays as it is, and None or "" removes its constraint.

    The file's own rows all stay, but for its cardinality if another is given.
    """
    if unknown := sorted(fields.keys() - FIELDS):
        raise InputError(f"there is no field {unknown[0][:40]!r}; one can change {', '.join(FIELDS)}")
    before = settings_of(problem)
    given = before | dict(fields)
    count, old_count = (_count(settings["cardinality"]) for settings in (given, before))
    own = problem.model.own
    if count != old_count:
        own = own.take(np.delete(np.arange(len(own)), rows_by_kind(Model(own))["cardinality"]))
    is_graph = problem.graph and given["sense"] == "max"
    is_qap = problem.clones and (count == old_count or len(problem.clones.classes) > 2)
    new = Problem(
        problem.weights * problem.sign,
        count,
        constant=problem.constant,
        sense=given["sense"],
        scale=problem.unit,
        name=problem.name,
        labels=problem.labels,
        constraints=Model(own),
        grid=problem.grid,
        clones=problem.clones if is_qap else None,
        origin=problem.origin if is_graph or not problem.graph else replace(problem.origin, format=""),
        notes=problem.notes,
        **taken_from(given),
    )
    new.spins = problem.spins  # set last, since the weights are in bits already
    if settings_of(new) == before:
        return problem
    if catalogue.is_name(stem := new.name.partition(" (")[0]):
        new.name = f"{stem}, changed"
    else:
        new.name = name_with(new.name.removesuffix(name_ending(problem.model.added)), new.model.added)
    return new


def _count(given: Any) -> int | None:
    return None if given in (None, "") else whole_number(given, "the cardinality", 0)
