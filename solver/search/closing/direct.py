"""Close a node by what has been fixed there, with no further work."""

from solver.search.findings import Closing, Findings
from solver.search.node import ClosedBy


class BrokenRow:
    """A constraint cannot hold. A certificate cites it by number, unless it is the problem's cardinality."""

    def applies(self, found: Findings) -> bool:
        return found.subproblem.infeasible

    def close(self, found: Findings) -> Closing:
        if found.broken is None:
            return Closing(ClosedBy.CONSTRAINT, None, {"close": "direct"})
        return Closing(ClosedBy.CONSTRAINT, None, {"close": "constraint", "constraint": found.broken + 1})


class TwinImage:
    """A symmetry maps all the node's solutions to those of a twin."""

    def applies(self, found: Findings) -> bool:
        return found.image is not None

    def close(self, found: Findings) -> Closing:
        image = found.image
        assert image is not None
        how = "flip" if image.flipped else "image"
        return Closing(ClosedBy.SYMMETRY, None, {"close": how, **image.record()})


class OnlySolution:
    """No choice is left."""

    def applies(self, found: Findings) -> bool:
        return found.subproblem.only_solution is not None

    def close(self, found: Findings) -> Closing:
        cost = found.incumbent.offer(found.subproblem.only_solution)
        return Closing(ClosedBy.ONLY_SOLUTION, cost, {"close": "direct"})
