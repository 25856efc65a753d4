"""Finding nodes by id, depth, decision, bound, orbit size and fixed variable."""

import re
from typing import Any

import numpy as np
from ninja import Schema

from solver.arrays import Array
from solver.errors import InputError
from solver.model.numbers import typed
from solver.model.restrictions import variables_named
from solver.search.options import whole_number
from tai256c_site.explorer.implied import first_fixing
from tai256c_site.explorer.index import STATES
from tai256c_site.explorer.moment import Moment
from tai256c_site.jobs.models import Job

PAGE = 50


class Filters(Schema):
    """The search form's fields, as they were typed. A node must pass each one that is given."""

    id: str = ""
    decision: str = ""
    depth_min: str = ""
    depth_max: str = ""
    bound_min: str = ""
    bound_max: str = ""
    orbit_size: str = ""
    variable: str = ""
    fixed_to: str = ""


def matching(job: Job, moment: Moment, filters: Filters) -> Array | None:
    """Mark each node that passes the filters. Return None if there is no filter."""
    given = {name: text.strip() for name, text in filters.dict().items() if text.strip()}
    fixed_to = given.pop("fixed_to", "")
    if not given:
        return None
    columns, passing = moment.index.columns, moment.exists.copy()
    for name, text in given.items():
        compare = np.less_equal if name.endswith("_max") else np.greater_equal
        if name == "id":
            passing &= np.arange(len(passing)) == _place(moment, text)
        elif name == "decision":
            if text not in STATES:
                raise InputError(f"the decision must be one of {', '.join(STATES)}, not {text!r:.60}")
            passing &= moment.state == STATES.index(text)
        elif name.startswith("depth"):
            passing &= compare(columns["depth"], np.int64(whole_number(text, "the depth", 0)))
        elif name.startswith("bound"):
            passing &= compare(moment.bound, float(typed(text, "the bound")))
        elif name == "orbit_size":
            size = np.int64(whole_number(text, "the orbit size", 1))
            passing &= moment.visited & (columns["orbit_size"] == size)
        else:
            passing &= _fixing(job, moment, _variable(job, text), fixed_to)
    return passing


def found(moment: Moment, passing: Array | None, offset: int) -> dict[str, Any]:
    """A page of the matches, in the order of their visits."""
    index = moment.index
    places = np.flatnonzero(moment.exists if passing is None else passing)
    places = places[np.argsort(index.number[places], kind="stable")]
    return {
        "count": len(places),
        "nodes": [
            moment.mark(place, index.path(place))
            | {"orbit_size": int(index.columns["orbit_size"][place] * moment.visited[place])}
            for place in places[offset : offset + PAGE].tolist()
        ],
    }


def _place(moment: Moment, text: str) -> int:
    name = re.sub("[#,]", "", text).upper()
    if not re.fullmatch("[0-9]+|[LR]+", name):
        raise InputError(f"a node's id is a number or a path such as LRL, not {text!r:.60}")
    place = moment.index.find(name)
    return -1 if place is None else place


def _variable(job: Job, text: str) -> int:
    """Find a variable by its number from 1, or else by its label."""
    names = job.context.problem.names
    return variables_named(names, [int(text) if re.fullmatch("[0-9]{1,18}", text) else text], "variable")[0]


def _fixing(job: Job, moment: Moment, variable: int, value: str) -> Array:
    """Mark the nodes in which the variable is fixed to the value, or to either if that is empty."""
    if value not in ("", "0", "1"):
        raise InputError(f"a variable is fixed to 0 or 1, not {value!r:.60}")
    index = moment.index

    def listing(field: str) -> Array:
        numbers = job.nodes.filter(**{f"{field}__has": variable}).values_list("number", flat=True)
        return np.isin(index.number, list(numbers)) & moment.visited

    first = np.zeros(len(index.number), dtype=bool)
    if value != "0":
        first[1:] |= ((index.columns["variable"][index.parent] == variable) & ~index.is_zero)[1:]
    if value != "1":
        first |= (listing("orbit")[index.parent] & index.is_zero) | listing("forced")
    if job.problem.may_have_rows:
        for path, found in first_fixing(job, variable, index.visited).items():
            if value in ("", str(found)) and (place := index.find(path)) is not None:
                first[place] = True
    return index.with_descendants(first)
