"""The best solution that a slice knows, and the cutoff that follows from it."""

import heapq

import numpy as np

from solver.heuristics.neighbours import neighbours
from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.listing import Listing

MOST_NEIGHBOURS = 200  # that one solution brings to a list


class Incumbent:
    """In a search that lists, each solution below the cutoff is entered in the `listing`."""

    def __init__(self, context: Context, best: Solution | None) -> None:
        self.context, self._best = context, best
        self.listing = Listing(context, best) if context.lists else None
        if self.listing and best and not best.classes:  # a start that was given
            self.offer(best.ones)

    @property
    def best(self) -> Solution | None:
        return self.listing.best if self.listing else self._best

    @property
    def cutoff(self) -> int | None:
        return self.listing.cutoff if self.listing else self.context.cutoff(self._best)

    @property
    def refutes_target(self) -> bool:
        return self.context.refuted_by(self._best)

    @property
    def needed(self) -> int:
        """The bound that closes a node: the cutoff, or one that shows that the node has no solution."""
        impossible, cutoff = self.context.problem.impossible_cost, self.cutoff
        return impossible if cutoff is None else min(cutoff, impossible)

    @property
    def ceiling(self) -> int:
        """No bound that the search will state is above this, whatever its target or gap.

        So solutions that cost as much can be dropped with no record of their bound, once there is a `best`.
        """
        if self.listing:
            return self.listing.cutoff
        return self._best.cost if self._best else self.context.problem.impossible_cost

    def closes(self, bound: int) -> bool:
        return bound >= self.needed

    def offer(self, ones: tuple[int, ...] | None) -> int | None:
        """Price a solution exactly, keep it if it is the best, and return its cost. None is no solution."""
        if ones is None:
            return None
        problem = self.context.problem
        if len(set(ones)) < len(ones) or problem.constraints.broken(ones):
            raise AssertionError("a heuristic returned a solution that is not feasible")
        cost = problem.cost(ones)
        if self.listing:
            self._list(self.listing, ones, cost)
        elif self._best is None or cost < self._best.cost:
            self._best = Solution(cost, ones)
        return cost

    def _list(self, listing: Listing, ones: tuple[int, ...], cost: int) -> None:
        """Enter a solution.

        For the k best, its neighbours are tried too, and theirs, so that the cutoff falls.
        """
        problem, options, waiting = self.context.problem, self.context.options, [(cost, ones)]
        for _ in range(MOST_NEIGHBOURS if options.best and options.heuristic else 1):
            if not waiting or waiting[0][0] >= listing.cutoff:
                return
            (cost, ones), known = heapq.heappop(waiting), len(listing.costs)
            listing.add(x := np.isin(np.arange(problem.size), ones), cost, None)
            if options.best and len(listing.costs) > known:
                for other in neighbours(problem, x, min(2 * options.best, MOST_NEIGHBOURS)):
                    heapq.heappush(waiting, (problem.cost(other), other))
