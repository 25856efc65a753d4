"""The smallest tree that orbit branching can grow on a board, by iterative deepening over every choice."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.search.node import Node
from tai256c_site.lessons import trees
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.patterns import symmetries

# A page asks again with one more unit of effort each time, so that no one request holds up a class.
# The bounds are cached, and so each request works out only the new ones.
NODES_PER_EFFORT, MOST_EFFORT = 25, 16


class _TooLarge(Exception):
    pass


class _Search:
    """A search for the smallest tree.

    Nodes that are moved copies of each other have equal subtrees, so they share one entry in `least`.
    """

    def __init__(self, board: Board, most_nodes: int) -> None:
        self.board, self.most_nodes = board, most_nodes
        self.digits = 3 ** symmetries(board).astype(np.int64)
        self.least: dict[int, int] = {}  # no subtree of that node is smaller
        self.exact: set[int] = set()  # and one is that small

    def size(self, node: Node, most: int) -> int:
        """The size of the node's smallest subtree if that is at most `most`; otherwise a larger number."""
        ones, zeros = (self.digits[:, list(cells)].sum(axis=1) for cells in (node.ones, node.zeros))
        key = int((ones + 2 * zeros).min())
        if key not in self.least:
            if len(self.least) == self.most_nodes:
                raise _TooLarge
            self.least[key] = 3 if trees.needs_split(trees.visit(self.board, node)) else 1
        if self.least[key] == 1 or key in self.exact or self.least[key] > most:
            return self.least[key]
        best = most + 2
        for orbit in sorted(trees.orbits_at(self.board, node), key=len, reverse=True):
            best = min(best, self._size_with(node, orbit, best - 2))
            if best == self.least[key]:
                break
        self.least[key] = best
        if best <= most:
            self.exact.add(key)
        return best

    def _size_with(self, node: Node, orbit: tuple[int, ...], most: int) -> int:
        left, right = self._children(node, orbit)
        if (right_size := self.size(right, most - 2)) > most - 2:
            return most + 2
        return 1 + right_size + self.size(left, most - 1 - right_size)

    def _children(self, node: Node, orbit: tuple[int, ...]) -> tuple[Node, Node]:
        # The root's visit stands in for the node's own, which a copy of the node has made needless.
        left, right = replace(trees.root(self.board), node=node, orbit=orbit).children
        return left, right

    def moves(self, node: Node, size: int) -> list[str]:
        """The splits of a smallest subtree, whose size is known."""
        if size == 1:
            return []
        orbits = sorted(trees.orbits_at(self.board, node), key=len, reverse=True)
        orbit = next(orbit for orbit in orbits if self._size_with(node, orbit, size) == size)
        left, right = self._children(node, orbit)
        right_size = self.size(right, size - 2)
        below = self.moves(left, size - 1 - right_size) + self.moves(right, right_size)
        return [f"{node.path}{orbit[0] + 1}", *below]


def find(board: Board, effort: int) -> dict[str, Any]:
    """Look for the smallest tree that proves the board's optimum.

    No tree has fewer than `size` nodes. `moves` grow one of that size, or are None if none was found. `final`
    is false if more effort may tell more.
    """
    search = _Search(board, NODES_PER_EFFORT * min(effort, MOST_EFFORT))
    root, size = trees.root(board).node, 1
    try:
        while search.size(root, size) > size:
            size += 2
        return {"size": size, "moves": ",".join(search.moves(root, size)), "final": True}
    except _TooLarge:
        return {"size": size, "moves": None, "final": effort >= MOST_EFFORT}
