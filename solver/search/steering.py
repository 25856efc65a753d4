"""Steer ADMM in a node that holds an optimum, whose bound would otherwise creep up to it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from solver.arrays import Array
from solver.bounds.enumeration import best_solution
from solver.model.subproblem import Subproblem
from solver.search.incumbent import Incumbent

if TYPE_CHECKING:
    from solver.bounds.admm import Admm

MOST_TIES = 6


class Steering:
    """`rounding_improves` looks for a solution near the relaxation, and says if that lowered the cutoff."""

    def __init__(self, engine: "Admm", incumbent: Incumbent, rounding_improves: Callable[[], bool]) -> None:
        self.engine, self.subproblem, self.incumbent = engine, engine.subproblem, incumbent
        self.rounding_improves = rounding_improves
        self.jumped_at: int | None = None  # the cutoff at the last jump

    def changes_course(self) -> bool:
        """Call after each round. True if the goal or the relaxation has changed."""
        return self._skip_ahead() or self._take_out_tie()

    def _skip_ahead(self) -> bool:
        """Put a lagging relaxation on each best solution, once. True if a better one turned up instead."""
        due = self.engine.lagging and self.jumped_at != self.incumbent.cutoff
        if not due or (spins := self._incumbent_within()) is None:
            return False
        if self.rounding_improves():
            return True
        self.engine.jump_to(spins)
        self.jumped_at = self.incumbent.cutoff
        return False

    def _take_out_tie(self) -> bool:
        if len(self.engine.ties.forms) == MOST_TIES or (pattern := self.engine.settled_pattern()) is None:
            return False
        self._price(pattern)
        self.engine.keep_away(pattern)
        return True

    def _incumbent_within(self) -> Array | None:
        """The free spins of an image of the best solution in this node, if the cutoff is its cost."""
        best, context, node = self.incumbent.best, self.incumbent.context, self.subproblem
        if best is None or best.cost != self.incumbent.cutoff:
            return None
        x = np.isin(np.arange(context.problem.size), best.ones)
        elements = context.whole_group.sample
        for pattern in (x, ~x) if context.flip_symmetric else (x,):
            fits = pattern[elements[:, node.ones]].all(axis=1) & ~pattern[elements[:, node.zeros]].any(axis=1)
            free = pattern[elements[fits.argmax(), node.free]]
            if fits.any() and node.remaining in (None, free.sum()):
                return 2.0 * free - 1
        return None

    def _price(self, pattern: Array) -> None:
        """Offer the best solution that agrees with the pattern, so that none of them is below the cutoff."""
        node = self.subproblem
        for signs in (pattern[1:],) if pattern[0] else (pattern[1:], -pattern[1:]):
            near = Subproblem(
                node.problem, [*node.ones, *node.free[signs > 0]], [*node.zeros, *node.free[signs < 0]]
            )
            if not near.infeasible:
                self.incumbent.offer(best_solution(near))
