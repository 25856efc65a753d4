"""Find good solutions where rows other than a cardinality can bind."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from solver.arrays import Array
from solver.heuristics.repair import System, anneal_feasibly, feasible_near
from solver.heuristics.sampling import draws, kernel_seed
from solver.model.problem import Problem
from solver.model.solution import Solution
from solver.model.subproblem import Programme

STARTS = 4  # from scratch
ROUNDINGS = 8  # of a relaxation, of which the best is annealed
REPAIR_STEPS = 20  # for each variable, to make a start feasible
REPAIR_WORK = 10**8  # and entries read in all, so that the search can stop within a second
WORK = 40  # entries that a search from scratch may read, over the square of the size
WORK_PER_ITERATION = 0.5  # and one from a relaxation, for each iteration that the relaxation took
MOST_WORK = 5 * 10**7
HOT, WARM, COLD = 0.3, 0.1, 0.02  # temperatures, as in `anneal_feasibly`


class RepairHeuristic:
    """A `heuristic.Heuristic` whose starts are made feasible and then annealed."""

    def __init__(self, problem: Problem, random: np.random.Generator, stop: Callable[[], bool]) -> None:
        self.problem, self.random, self.stop = problem, random, stop

    @cached_property
    def system(self) -> System:
        return System.of(self.problem.constraints)

    def from_scratch(self) -> tuple[int, ...] | None:
        size = self.problem.size
        starts = self._feasible(self.random.random(size) / 2 for _ in range(STARTS))
        return self._cheapest(self._annealed(start, WORK * size**2, HOT) for start in starts)

    def from_symmetry(self, elements: Array, depth: int) -> None:
        return None

    def from_relaxation(
        self,
        node: Programme,
        moments: tuple[Array, Array],
        iterations: int,
        best: Solution | None,
        thorough: bool,
    ) -> tuple[int, ...] | None:
        scores = np.zeros((ROUNDINGS, self.problem.size))
        scores[:, node.ones], scores[:, node.zeros] = 2, -1
        scores[:, node.free] = draws(*moments, ROUNDINGS, self.random)
        if not (starts := list(self._feasible(scores))):
            return None
        start = min(starts, key=lambda x: x @ self.problem.objective.float_matrix @ x)
        work = WORK_PER_ITERATION * iterations * len(node.free) ** 2
        return self._cheapest([self._annealed(start, work / 4, COLD), self._annealed(start, work, WARM)])

    def _feasible(self, scores: Iterable[Array]) -> Iterable[Array]:
        for row in scores:
            x, is_feasible = feasible_near(
                self.system.fresh(), row, REPAIR_STEPS * len(row), REPAIR_WORK, kernel_seed(self.random)
            )
            if is_feasible:
                yield x
            if self.stop():
                return

    def _annealed(self, start: Array, work: float, hot: float) -> Array:
        if not self.problem.weights.any():  # every solution is as good as another
            return start
        work = int(min(max(work, 10**4), MOST_WORK))
        return anneal_feasibly(
            self.problem.objective.float_matrix,
            self.system.fresh(),
            start,
            work,
            hot,
            COLD / 2,
            kernel_seed(self.random),
        )

    def _cheapest(self, found: Iterable[Array]) -> tuple[int, ...] | None:
        """The search works in floats, so its solutions are tested exactly here."""
        solutions = (tuple(np.flatnonzero(x).tolist()) for x in found)
        feasible = (ones for ones in solutions if not self.problem.constraints.broken(ones))
        return min(feasible, key=self.problem.cost, default=None)
