"""The interface of a way to close a node."""

from typing import Protocol

from solver.search.findings import Closing, Findings


class Method(Protocol):
    def applies(self, found: Findings) -> bool:
        """Whether it is worth trying on the node, with what has been fixed there. This is quick."""

    def close(self, found: Findings) -> Closing | None:
        """What it proves, if that closes the node. Solutions that it meets go to the incumbent."""
