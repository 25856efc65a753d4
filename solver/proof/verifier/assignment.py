"""Gilmore and Lawler's bound, for a problem with tables. Its evidence is a price for each open place."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.proof.verifier.reading import Array, Poll, integers, require
from solver.proof.verifier.tables import Tables

LARGEST_PRICE = 10**420  # a short line must not give every choice a long number


class Assignment:
    """The solutions of a node, which assign the members that are left to the places that are open.

    Each array has a row for each such member, and a column for each such place or member. In the QAP's own
    units, a solution costs `constant`, plus its entries of `linear`, plus `flows` times `distances` among
    those members. That is at least `constant` plus its entries of `costs`. For those count each member's
    flows as if the largest went the shortest way, and no order of a scalar product gives less.
    """

    def __init__(self, tables: Tables, ones: Any, may_be_one: Array) -> None:
        flows, distances, size = tables.flows, tables.distances, len(tables.distances)
        classes, taken = np.divmod(np.array(ones, dtype=int), size)
        left = tables.counts - np.bincount(classes, minlength=len(flows))
        places = np.flatnonzero(np.bincount(taken, minlength=size) == 0)
        require(left.min() >= 0 and 0 < len(places) == left.sum(), "its ones leave nothing to assign")
        present = np.flatnonzero(left)  # clones have the same costs, so each class is worked out once
        rows = np.repeat(np.arange(len(present)), left[present])
        members = present[rows]
        self.tables, self.ones, self.may_be_one, self.divisor = tables, list(ones), may_be_one, tables.divisor
        self.variables = members[:, None] * size + places
        self.allowed = may_be_one[self.variables]

        outward, onward, placed = flows[present], distances[places], (flows[classes], distances[taken])
        among = placed[0][:, classes] * placed[1][:, taken]
        self.constant = int(among.sum() + tables.linear[classes, taken].sum())
        linear = tables.linear[present][:, places] + outward[:, classes] @ onward[:, taken].T
        linear += placed[0][:, present].T @ placed[1][:, places]
        self.flows, self.distances = outward[:, members][rows], onward[:, places]
        least = _ascending(self.flows)[left[present].cumsum() - 1] @ _ascending(self.distances)[:, ::-1].T
        self.linear, self.costs = linear[rows], (linear + least)[rows]

    @classmethod
    def of(cls, tables: Tables, ones: Any, zeros: Any) -> "Assignment":
        may_be_one = np.ones(len(tables), dtype=bool)
        may_be_one[np.array(zeros, dtype=int)] = False
        return cls(tables, ones, may_be_one)

    def limit(self, level: int) -> int:
        """The least cost of the QAP at which x'Wx is `level` or more."""
        return (level - 1) * self.divisor // 2 + 1

    def priced(self, prices: Any) -> tuple[int, Array]:
        """A bound on the QAP's cost, and what each allowed choice adds to it.

        Every open place is taken once, so its price can be paid at the start and given back with the choice.
        """
        require(
            len(integers(prices, "the prices")) == len(self.costs), "it needs a price for each open place"
        )
        largest = max(map(abs, prices))
        require(largest < LARGEST_PRICE, "a price is too large")
        net = self.costs - np.array(prices, dtype=np.int64 if largest < 2**60 else object)
        least = np.where(self.allowed, net, net.max()).min(axis=1)
        return self.constant + sum(prices) + sum(least.tolist()), net - least[:, None]

    def bound(self, prices: Any) -> int:
        """No x'Wx is below this."""
        return -(-2 * self.priced(prices)[0] // self.divisor)

    def too_dear(self, prices: Any, level: int) -> set[int]:
        """The free variables that, by these prices, are 1 only where x'Wx is `level` or more."""
        return set(self.variables[self.allowed & ~self._cheap(prices, level)].tolist())

    def _cheap(self, prices: Any, level: int) -> Array:
        bound, added = self.priced(prices)
        return self.allowed & (added < self.limit(level) - bound)

    def require_tree(self, tree: Any, level: int, poll: Poll) -> None:
        """Refuse unless the tree shows that no x'Wx is below `level`.

        It lists its nodes in preorder. Each has its prices, and then the variable that each child sets to 1.
        What the prices make too dear is 0 in the children. With their variables at 0 as well, a member or a
        place must be left with no choice.
        """
        require(type(tree) is list, "its tree of prices is malformed")
        waiting: list[Iterator[Assignment]] = [iter([self])]  # for each depth, the children still to come
        for listed in tree:
            poll()
            while waiting and (node := next(waiting[-1], None)) is None:
                waiting.pop()
            require(waiting, "its tree of prices goes on after its end")
            assert node is not None
            waiting.append(node._children(integers(listed, "the prices"), level))
        require(all(next(rest, None) is None for rest in waiting), "its tree of prices is cut off")

    def _children(self, listed: list[int], level: int) -> Iterator["Assignment"]:
        prices, chosen = listed[: len(self.costs)], [variable - 1 for variable in listed[len(self.costs) :]]
        require(
            all(0 <= variable < len(self.tables) for variable in chosen), "it places no variable of its own"
        )
        may_be_one = self.may_be_one.copy()
        may_be_one[self.variables] = self._cheap(prices, level)
        rest = may_be_one.copy()
        rest[chosen] = False
        has_choices = all(rest[self.variables].any(axis=axis).all() for axis in (0, 1))
        require(not has_choices, "its tree of prices leaves out an assignment that may be cheap")
        tables, ones = self.tables, self.ones  # the children wait without this node's arrays
        return (Assignment(tables, [*ones, variable], may_be_one) for variable in chosen)


def _ascending(square: Array) -> Array:
    """Each row without its diagonal entry, in order."""
    return np.sort(square[~np.eye(len(square), dtype=bool)].reshape(len(square), -1), axis=1)
