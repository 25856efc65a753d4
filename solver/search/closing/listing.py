"""Close a node of a search with `within` or `best`, by listing its solutions below the cutoff."""

from dataclasses import dataclass

import numpy as np

from solver.errors import Interrupted
from solver.proof.evidence import leaf_of
from solver.proof.records import Outline
from solver.proof.verifier.enumeration import MOST_BITS
from solver.proof.verifier.reading import Refused
from solver.search.closing.exhaustive import MOST_FREE_UNDER_ROWS, bits_to_hold, is_wanted
from solver.search.findings import Closing, Findings
from solver.search.node import ClosedBy


class ListedSolution:
    """No choice is left."""

    def applies(self, found: Findings) -> bool:
        return found.subproblem.only_solution is not None

    def close(self, found: Findings) -> Closing | None:
        return _listed(found, ClosedBy.ONLY_SOLUTION, None, MOST_BITS, never_stop=True)


@dataclass(frozen=True)
class ListedEnumeration:
    """Try all solutions: `at_once` if they are few, and else once the bound has failed."""

    at_once: bool

    def applies(self, found: Findings) -> bool:
        node = found.subproblem
        return is_wanted(found, self.at_once) and (
            not node.has_rows or len(node.free) <= MOST_FREE_UNDER_ROWS
        )

    def close(self, found: Findings) -> Closing | None:
        return _listed(found, ClosedBy.ENUMERATION, None, bits_to_hold(found, self.at_once))


class ListedElimination:
    """Dynamic programming, on a sparse node where no row can bind."""

    def applies(self, found: Findings) -> bool:
        node = found.subproblem
        is_free = not node.has_rows and node.remaining is None
        return is_free and is_wanted(found, True) and found.context.elimination_order is not None

    def close(self, found: Findings) -> Closing | None:
        order = found.context.elimination_order
        assert order is not None
        return _listed(
            found, ClosedBy.ELIMINATION, order[np.isin(order, found.subproblem.free)].tolist(), MOST_BITS
        )


def _listed(
    found: Findings, by: ClosedBy, order: list[int] | None, bits: int, never_stop: bool = False
) -> Closing | None:
    """The leaf's bound is the cutoff, since all that is better is listed."""
    node, listed = found.subproblem, found.new_leaf_list()
    assert listed is not None
    if never_stop:  # a node with no choice cannot be branched
        listed.poll = lambda: None
    try:
        has_solutions = listed.list_all(leaf_of(node, node.has_rows), order, bits)
    except (Refused, Interrupted):
        return None
    record: Outline = {"close": "enumeration", "met": list(listed.met.values()), **found.rows_left_out}
    if order is not None:
        record |= {"close": "elimination", "order": [variable + 1 for variable in order]}
    return Closing(by, max(listed.listing.cutoff, found.bound) if has_solutions else None, record)
