"""Find good solutions of a problem with constraints beyond a cardinality."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from solver.arrays import Array
from solver.heuristics.primal import PrimalHeuristic
from solver.heuristics.repair import System, anneal_feasibly, feasible_near
from solver.model.subproblem import Subproblem

STARTS = 4  # from scratch
ROUNDINGS = 8  # of a relaxation, of which the best is annealed
REPAIR_STEPS = 20  # for each variable, to make a start feasible
WORK = 40  # entries that a search from scratch may read, over the square of the size
WORK_PER_ITERATION = 0.5  # and one from a relaxation, for each iteration that the relaxation took
MOST_WORK = 5 * 10**7
HOT, WARM, COLD = 0.3, 0.1, 0.02  # temperatures, as in `anneal_feasibly`


class ConstrainedHeuristic(PrimalHeuristic):
    """Starts are made feasible and then annealed. Each method returns None if it found no solution."""

    @cached_property
    def system(self) -> System:
        return System.of(self.problem.constraints)

    def from_scratch(self) -> tuple[int, ...] | None:  # type: ignore[override]
        size = self.problem.size
        starts = self._feasible(self.random.random(size) / 2 for _ in range(STARTS))
        return self._cheapest(self._annealed(start, WORK * size**2, HOT) for start in starts)

    def from_symmetry(self, elements: Array, depth: int) -> None:
        return None

    def from_relaxation(  # type: ignore[override]
        self, subproblem: Subproblem, moments: tuple[Array, Array], iterations: int, *_: object
    ) -> tuple[int, ...] | None:
        scores = np.zeros((ROUNDINGS, self.problem.size))
        scores[:, subproblem.ones], scores[:, subproblem.zeros] = 2, -1
        scores[:, subproblem.free] = self._draws(*moments, ROUNDINGS)
        if not (starts := list(self._feasible(scores))):
            return None
        start = min(starts, key=lambda x: x @ self.problem.float_weights @ x)
        work = WORK_PER_ITERATION * iterations * len(subproblem.free) ** 2
        return self._cheapest([self._annealed(start, work / 4, COLD), self._annealed(start, work, WARM)])

    def _feasible(self, scores: Iterable[Array]) -> Iterable[Array]:
        for row in scores:
            x, is_feasible = feasible_near(self.system, row, REPAIR_STEPS * len(row), self._seed())
            if is_feasible:
                yield x
            if self.stop():
                return

    def _annealed(self, start: Array, work: float, hot: float) -> Array:
        work = int(min(max(work, 10**4), MOST_WORK))
        return anneal_feasibly(
            self.problem.float_weights, self.system, start, work, hot, COLD / 2, self._seed()
        )

    def _cheapest(self, found: Iterable[Array]) -> tuple[int, ...] | None:
        """The search works in floats, so its solutions are tested exactly here."""
        solutions = (tuple(np.flatnonzero(x).tolist()) for x in found)
        feasible = (ones for ones in solutions if not self.problem.constraints.broken(ones))
        return min(feasible, key=self.problem.cost, default=None)
