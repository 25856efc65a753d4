"""The best solution that a slice knows, and the cutoff that follows from it."""

from solver.model.solution import Solution
from solver.search.context import Context


class Incumbent:
    def __init__(self, context: Context, best: Solution | None) -> None:
        self.context, self.best = context, best

    @property
    def cutoff(self) -> int | None:
        return self.context.cutoff(self.best)

    @property
    def refutes_target(self) -> bool:
        return self.context.refuted_by(self.best)

    @property
    def needed(self) -> int:
        """The bound that closes a node: the cutoff, or one that shows that the node has no solution."""
        impossible, cutoff = self.context.problem.impossible_cost, self.cutoff
        return impossible if cutoff is None else min(cutoff, impossible)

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
        if self.best is None or cost < self.best.cost:
            self.best = Solution(cost, ones)
        return cost
