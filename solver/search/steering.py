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
    """`excluded` has the sets that the relaxation may exclude."""

    def __init__(self, engine: "Admm", incumbent: Incumbent, excluded: Array | None) -> None:
        self.engine, self.subproblem = engine, engine.subproblem
        self.incumbent, self.excluded = incumbent, excluded
        self.jumped_at: int | None = None  # the cutoff at the last jump

    def changes_course(self, rounding_improves: Callable[[], bool]) -> bool:
        """Call after each round. True if the goal or the relaxation has changed.

        `rounding_improves` looks for a solution near the relaxation, and says if that lowered the cutoff.
        """
        return self._skip_ahead(rounding_improves) or self._take_out_tie()

    def must_part_optima(self) -> bool:
        """Whether to branch now. A tie takes out one optimum, and reaching a mixture takes every digit."""
        if not self.engine.needs_double_precision:
            return False
        images = self._images_within()
        return bool((images != images[:1]).any())

    def _skip_ahead(self, rounding_improves: Callable[[], bool]) -> bool:
        """Put a lagging relaxation on each best solution, once. True if a better one turned up instead."""
        due = self.engine.lagging and self.jumped_at != self.incumbent.cutoff
        if not due or not len(images := self._images_within()):
            return False
        if rounding_improves():
            return True
        self.engine.jump_to(2.0 * images[0] - 1)
        self.jumped_at = self.incumbent.cutoff
        return False

    def _take_out_tie(self) -> bool:
        if len(self.engine.ties.forms) == MOST_TIES or (pattern := self.engine.settled_pattern()) is None:
            return False
        self._price(pattern)
        self.engine.keep_away(pattern)
        return True

    def _images_within(self) -> Array:
        """The best solution's images in this node, on its free variables, if the cutoff is its cost.

        Failing any, those of its mirror image.
        """
        best, context, node = self.incumbent.best, self.incumbent.context, self.subproblem
        if best is not None and best.cost == self.incumbent.cutoff:
            x = np.isin(np.arange(context.problem.size), best.ones)
            elements = context.whole_group.sample
            for pattern in (x, ~x) if context.flip_symmetric else (x,):
                if self.excluded is not None and np.append(pattern, True)[self.excluded].all(axis=1).any():
                    continue  # a twin accounts for it, and the relaxation keeps away
                has_ones = pattern[elements[:, node.ones]].all(axis=1)
                fitting = elements[has_ones & ~pattern[elements[:, node.zeros]].any(axis=1)]
                images = pattern[fitting[:, node.free]]
                if len(images) and node.remaining in (None, images[0].sum()):
                    return images
        return np.empty((0, len(node.free)), dtype=bool)

    def _price(self, pattern: Array) -> None:
        """Offer the best solution that agrees with the pattern, so that none of them is below the cutoff."""
        node = self.subproblem
        for signs in (pattern[1:],) if pattern[0] else (pattern[1:], -pattern[1:]):
            near = Subproblem(
                node.problem, [*node.ones, *node.free[signs > 0]], [*node.zeros, *node.free[signs < 0]]
            )
            if not near.infeasible:
                self.incumbent.offer(best_solution(near))
