"""Help ADMM in a node that holds an optimum, where its bound would approach the cutoff very slowly."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from solver.arrays import Array
from solver.model.subproblem import Subproblem
from solver.proof.verifier.reading import Refused
from solver.search.enumeration import best_solution
from solver.search.incumbent import Incumbent

if TYPE_CHECKING:
    from solver.bounds.admm.engine import Admm


class Steering:
    """Moves the relaxation onto the best solution, and cuts that off by a tie. `excluded` is as in `Admm`."""

    def __init__(self, engine: "Admm", incumbent: Incumbent, excluded: Array | None) -> None:
        self.engine, self.subproblem = engine, engine.subproblem
        self.incumbent, self.excluded = incumbent, excluded
        self.jumped_at: int | None = None  # the cutoff at the last jump
        self.parameters = parameters = incumbent.context.parameters
        are_simple = self.subproblem.problem.constraints.are_simple
        self.most_open = parameters.open_in_tie if are_simple else parameters.open_under_rows

    def changes_course(self, rounding_improves: Callable[[], bool]) -> bool:
        """Call after each round. True if the goal or the relaxation has changed.

        `rounding_improves` looks for a solution near the relaxation, and says if that lowered the cutoff.
        """
        return self._jump_to_best(rounding_improves) or self._add_tie()

    def holds_several_optima(self) -> bool:
        """Whether the node holds two or more images of the best solution."""
        images = self._images_within()
        return bool((images != images[:1]).any())

    def _jump_to_best(self, rounding_improves: Callable[[], bool]) -> bool:
        """Move a lagging relaxation onto the best solution, once for each. True if a better one is found."""
        due = self.engine.lagging and self.jumped_at != self.incumbent.cutoff
        if not due or not len(images := self._images_within()):
            return False
        if rounding_improves():
            return True
        self.engine.jump_to(2.0 * images[0] - 1)
        self.jumped_at = self.incumbent.cutoff
        return False

    def _add_tie(self) -> bool:
        full = len(self.engine.ties.forms) == self.parameters.most_ties
        if full or (pattern := self.engine.settled_pattern(self.most_open)) is None:
            return False
        try:
            self._price(pattern)
        except Refused:  # too many solutions agree with it
            self.most_open = self.most_open * 2 // 3
            return self._add_tie()
        self.engine.keep_away(pattern)
        return True

    def _images_within(self) -> Array:
        """The best solution's images in this node, on its free variables, if the cutoff is its cost.

        If there are none and 1 - x costs the same as x, the images of 1 - x are tried.
        """
        best, context, node = self.incumbent.best, self.incumbent.context, self.subproblem
        if best is not None and best.cost == self.incumbent.cutoff:
            x = np.isin(np.arange(context.problem.size), best.ones)
            elements = context.whole_group.sample
            for pattern in (x, ~x) if context.flip_symmetric else (x,):
                if self.excluded is not None and np.append(pattern, True)[self.excluded].all(axis=1).any():
                    continue  # an exclusion already cuts it off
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
            self.incumbent.offer(best_solution(near, self.parameters.tie_bits))
