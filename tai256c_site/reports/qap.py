"""What a report says of a QAP that has its tables: how it was stated, and a placement as a table."""

import math
from collections.abc import Sequence
from typing import TypedDict

from solver.model.problem import Problem
from solver.model.qap import Pair, Qap
from tai256c_site.reports.text import one_line

ROWS_A_COLUMN, COLUMNS, COLUMNS_OF_NUMBERS = 6, 2, 4


class Stated(TypedDict):
    """`members` says which of the two are grouped into `classes`, and `place` names the other."""

    facilities: int
    locations: int
    has_costs: bool
    pins: list[tuple[str, str]]
    bans: list[tuple[str, str]]
    has_added: bool
    classes: int
    members: str
    place: str


class PlacementTable(TypedDict):
    """The rows stand in `columns`. Each has a facility, its location, and whether it is pinned there."""

    columns: list[list[tuple[str, str, bool]]]
    empty: list[str]


def stated(problem: Problem, qap: Qap) -> Stated:
    assert problem.clones is not None
    of_facilities = problem.clones.matrix == "first"
    return {
        "facilities": qap.shape[0],
        "locations": qap.shape[1],
        "has_costs": qap.costs is not None,
        "pins": [_names(qap, pair) for pair in qap.place],
        "bans": [_names(qap, pair) for pair in qap.forbid],
        "has_added": bool(problem.model.added),
        "classes": len(problem.clones.classes),
        "members": "facilities" if of_facilities else "locations",
        "place": "location" if of_facilities else "facility",
    }


def placement_table(qap: Qap, permutation: Sequence[int]) -> PlacementTable:
    """`permutation` has each facility's location, from 1."""
    pairs = [(facility, location - 1) for facility, location in enumerate(permutation)]
    rows = [(*_names(qap, pair), pair in qap.place) for pair in pairs]
    columns = COLUMNS if qap.facility_labels or qap.location_labels else COLUMNS_OF_NUMBERS
    height = max(ROWS_A_COLUMN, math.ceil(len(rows) / columns))
    return {
        "columns": [rows[at : at + height] for at in range(0, len(rows), height)],
        "empty": [one_line(name) for at, name in enumerate(qap.locations, 1) if at not in permutation],
    }


def _names(qap: Qap, pair: Pair) -> tuple[str, str]:
    return one_line(qap.facilities[pair[0]]), one_line(qap.locations[pair[1]])
