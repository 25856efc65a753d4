"""The warm starts that open nodes will use, kept under their parents' paths, up to a limit on bytes."""

from collections.abc import Iterable

from solver.search.node import Node
from solver.search.slices import Slice

CAP_BYTES = 512 * 2**20


class WarmCache:
    """A full cache refuses new entries, since in breadth-first order the oldest are needed next."""

    def __init__(self, cap: int = CAP_BYTES) -> None:
        self.room = cap
        self._states: dict[str, bytes] = {}
        self._waiting: dict[str, set[str]] = {}

    def keep(self, done: Slice) -> None:
        """Store what the slice's open nodes can use, and forget what no open node needs."""
        for node in done.open:
            parent = node.path[:-1]
            if parent not in self._states and 0 < len(state := done.warm.get(parent, b"")) <= self.room:
                self._states[parent], self._waiting[parent] = state, set()
                self.room -= len(state)
            if parent in self._waiting:
                self._waiting[parent].add(node.path)
        self.release(visit.node for visit in done.visits)

    def release(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            parent = node.path[:-1]
            if parent in self._waiting:
                self._waiting[parent].discard(node.path)
                if not self._waiting[parent]:
                    del self._waiting[parent]
                    self.room += len(self._states.pop(parent))

    def of(self, nodes: Iterable[Node]) -> dict[str, bytes]:
        return {parent: self._states[parent] for node in nodes if (parent := node.path[:-1]) in self._states}
