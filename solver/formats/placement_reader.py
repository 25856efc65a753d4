"""Read a QAP's solution as people write it: each facility with its location."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source
from solver.model.qap import Qap


def placement_in(qap: Qap, source: Source) -> Array | None:
    """Read lines of a facility and its location, perhaps below a header. None if the file is another kind."""
    head = source.trial().table_head
    if any(len(row.filled) != 2 for row in head):
        return None
    pairs = [
        (_unmarked(row.filled[0], qap.facilities), _unmarked(row.filled[-1], qap.locations))
        for row in source.table_rows()
        if row.cells
    ]
    has_header = bool(pairs) and pairs[0][0] not in qap.facilities and not pairs[0][0].isdecimal()
    pairs = pairs[has_header:]
    known = sum(facility in qap.facilities and location in qap.locations for facility, location in pairs)
    is_clear = (
        has_header or qap.facility_labels or len(pairs) == qap.shape[0] > 2
    )  # or a permutation, wrapped
    return places_of(qap, pairs) if is_clear and 2 * known > len(pairs) else None


def _unmarked(cell: str, names: tuple[str, ...]) -> str:
    """Our CSV puts ' before a name that a spreadsheet would take for a formula."""
    return cell if cell in names else cell.removeprefix("'")


def places_of(qap: Qap, pairs: Iterable[tuple[Any, Any]]) -> Array:
    """The permutation, from 0, that these pairs of labels give. The empty locations come last."""
    given = qap.pairs(pairs, "start")
    places = dict(given)
    for facility, name in enumerate(qap.facilities):
        if (count := sum(first == facility for first, _ in given)) != 1:
            raise InputError(f"the placement gives {name!r:.60} {count} locations, not one")
    taken = [places[facility] for facility in range(qap.shape[0])]
    if shared := [location for location in taken if taken.count(location) > 1]:
        raise InputError(f"the placement has several facilities at {qap.locations[shared[0]]!r:.60}")
    return np.array([*taken, *sorted(set(range(qap.shape[1])) - set(taken))])


def require_allowed(qap: Qap, places: Array) -> None:
    """Refuse a permutation that breaks a pin or a ban.

    The rows cannot tell a pinned clone from the others.
    """
    for facility in np.flatnonzero(~qap.allowed[np.arange(qap.shape[0]), places[: qap.shape[0]]])[:1]:
        name, location = qap.facilities[facility], qap.locations[places[facility]]
        raise InputError(f"the solution has {name!r:.60} at {location!r:.60}, against a pin or a ban")
