"""The list of a search with `within` or `best`: the classes of solutions that are below its cutoff."""

from bisect import insort
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from solver.arrays import Array
from solver.model.solution import Solution, SolutionClass, to_hex
from solver.proof.records import Met
from solver.proof.verifier.enumeration import MOST_BITS, TOO_MANY
from solver.proof.verifier.leaf import Excused, Leaf
from solver.proof.verifier.reading import Poll, require
from solver.search.context import Context
from solver.symmetry.classes import Move, Orbit

MET_BYTES = 2**21  # for a leaf's record of the solutions that it has met
MOST_MET_UNLISTED = 300  # in a group that is too large to list, where each needs a permutation of its own


def merged(context: Context, one: Solution | None, other: Solution | None) -> Solution | None:
    """The better of two solutions, or in a search that lists, all that both have found."""
    if one is None or other is None:
        return one or other
    if not context.options.lists:
        return other if other.cost < one.cost else one
    classes = {found.ones: found for found in other.classes}
    classes |= {
        found.ones: found for found in one.classes if found.node is not None or found.ones not in classes
    }
    return _best_of(context, classes.values()) if classes else one


def _best_of(context: Context, classes: Iterable[SolutionClass]) -> Solution:
    ranked = sorted(classes, key=lambda found: (found.cost, found.ones))[: context.most_classes]
    within = context.list_cutoff(ranked[0].cost, None)
    return Solution(ranked[0].cost, ranked[0].ones, tuple(found for found in ranked if found.cost < within))


class Listing:
    """What one slice knows of the list. Its cutoff is never below that of the whole search."""

    def __init__(self, context: Context, best: Solution | None) -> None:
        self.context = context
        self.classes = {found.ones: found for found in best.classes} if best else {}
        self.costs = [found.cost for found in self.classes.values()]

    @cached_property
    def best(self) -> Solution | None:
        return _best_of(self.context, self.classes.values()) if self.classes else None

    @property
    def cutoff(self) -> int:
        costs, most = self.costs, self.context.most_classes
        return self.context.list_cutoff(
            costs[0] if costs else None, costs[most - 1] if len(costs) >= most else None
        )

    @property
    def most_met(self) -> int:
        """How many solutions one leaf may list."""
        if self.context.whole_group.elements is None:
            return min(MOST_MET_UNLISTED, MET_BYTES // (5 * self.context.problem.size))
        return MET_BYTES // (self.context.problem.size // 4 + 40)

    def add(self, x: Array, cost: int, path: str | None) -> tuple[tuple[int, ...], Orbit]:
        """Enter a solution's class, unless it is there.

        Returns the ones of its first member, and its orbit.
        """
        orbit = self.context.classifier.orbit(x)
        ones = tuple(np.flatnonzero(orbit.first).tolist())
        if (old := self.classes.get(ones)) is None:
            insort(self.costs, cost)
        if old is None or old.node is None:
            self.classes[ones] = SolutionClass(cost, ones, old.images if old else orbit.size(), path)
            vars(self).pop("best", None)
        return ones, orbit


class LeafList:
    """The solutions below the cutoff that the leaf at `path` has met, each as an image of a class."""

    def __init__(self, listing: Listing, path: str, poll: Poll) -> None:
        self.listing, self.path, self.poll = listing, path, poll
        self.met: dict[tuple[int, ...], Met] = {}
        self.keys: set[bytes] = set()

    @property
    def excused(self) -> Excused:
        return Excused(self.listing.cutoff, self.keys)

    def list_all(self, leaf: Leaf, order: list[int] | None = None, bits: int = MOST_BITS) -> bool:
        """List the solutions of the leaf, or of a part of it. False if it has none at all.

        Raises `Refused` if too many are below the cutoff. The best of them are listed even so.
        """
        listing, leaf = self.listing, leaf._replace(poll=self.poll)
        solutions, costs, rest = leaf.cheapest(listing.cutoff, listing.most_met - len(self.keys), order, bits)
        keys = [row.tobytes() for row in np.packbits(solutions, axis=1)]
        waiting = set(keys) - self.keys
        for x, cost, packed in zip(solutions, costs, keys, strict=True):
            if cost < listing.cutoff and packed in waiting:
                self.poll()
                ones, orbit = listing.add(x, cost, self.path)
                self._note(ones, {image: move for image, move in orbit.moves.items() if image in waiting})
                waiting.difference_update(orbit.moves)
        require(rest is None or rest >= listing.cutoff, TOO_MANY)
        return bool(costs) or rest is not None

    def _note(self, ones: tuple[int, ...], moves: dict[bytes, Move]) -> None:
        if ones not in self.met:
            self.met[ones] = {
                "first": to_hex(ones, self.listing.context.problem.size),
                "by": [],
                "flipped_by": [],
            }
        for move in moves.values():
            (self.met[ones]["flipped_by"] if move.flipped else self.met[ones]["by"]).append(move.by)
        self.keys.update(moves)
