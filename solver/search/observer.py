"""How a running slice reports, and how it is told to stop."""

import math

from solver.bounds.relaxation import Bracket
from solver.errors import Interrupted
from solver.search.node import Node, Visit


class Observer:
    """Override what you need. All are called between an engine's steps, so keep them quick."""

    def bracket(self, node: Node, step: int, bracket: Bracket, cutoff: int | None) -> None:
        """The engine has its `step`-th bracket, counted from 1, for a node that is still being bounded."""

    def visited(self, visit: Visit) -> None:
        """A node has been decided. The slice that holds the visit has not been stored yet."""

    def interrupted(self) -> bool:
        """True ends the slice. The node in hand is branched on the bound that it has so far."""
        return False

    def poll(self) -> None:
        """Raise `Interrupted` if the slice is to end."""
        if self.interrupted():
            raise Interrupted

    def seconds_left(self) -> float:
        """Until the time limit. A large node stops that much earlier that its bound can still be checked."""
        return math.inf
