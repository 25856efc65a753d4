"""Newton-bracketing on the doubly nonnegative (DNN) relaxation: the paper's bound.

The relaxation's value is the largest y at which Q - yH lies in the dual cone. The distance g(y) to that cone
is convex, zero up to the value and positive beyond. So Newton's steps on g come down to the value and never
pass it: they are the upper ends b_p. The multipliers met on the way prove the lower ends a_p.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds.newton_distance import Distance
from solver.bounds.newton_dual import Dual, read_dual
from solver.bounds.relaxation import Bracket, Multipliers
from solver.model.subproblem import Subproblem

TOLERANCE = 1e-8  # a bracket this narrow, against the size of the objective, is the relaxation's value
ROUND, MOST_ITERATIONS = 15, 3000
# An unfinished inner solve can land below the value, so this many times its doubt is added. The factor comes
# from trials. Too low an upper end can cause a needless branching, and never a wrong pruning.
GUARD = 2.5


class Step(NamedTuple):
    """g and its slope at y, all in costs, and the bracket after the step from there."""

    y: float
    g: float
    slope: float
    bracket: Bracket


class NewtonBracketing:
    """A `Relaxation`. With a `penalty`, in costs, it relaxes the paper's QUBO(I0, I1, lambda) instead.

    `steps` lists the Newton steps taken so far. A round ends early once `hurry()` is true.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        *,
        penalty: float | None = None,
        warm: bytes | None = None,
        hurry: Callable[[], bool] = lambda: False,
    ) -> None:
        self.subproblem, self._hurry = subproblem, hurry
        self.steps: list[Step] = []
        self._distance = Distance(subproblem, penalty, warm)
        self._dual: Dual | None = None
        self._upper = _mean_cost(subproblem)
        self._size = self._distance.scale * len(subproblem.free)

    @property
    def iterations(self) -> int:
        return self._distance.iterations

    def brackets(self, goal: float) -> Iterator[Bracket]:
        """Start at the goal, since no y above it can matter, and step once g(y) is known well enough."""
        y, last = min(goal, self._upper), self.iterations + MOST_ITERATIONS
        while True:
            value, doubt = self._work(y)
            self._upper = min(self._upper, value + doubt)
            bracket = self._bracket()
            if doubt <= (y - value) / 10 or (bracket.upper < goal <= y):
                self.steps.append(self._step(y, value, bracket))
                y = min(y, bracket.upper)
            yield bracket
            if bracket.upper - bracket.lower <= TOLERANCE * self._size or self.iterations >= last:
                return

    def evaluate(self, y: float, tolerance: float = 1e-4, most: int = MOST_ITERATIONS) -> Step:
        """g(y) and its slope, to about the given relative tolerance. Newton's next y is y - g / slope."""
        last = self.iterations + most
        while True:
            value, doubt = self._work(y)
            wanted = max(tolerance * abs(y - value), TOLERANCE * self._size)
            if doubt <= wanted or self.iterations >= last:
                self._upper = min(self._upper, value + doubt)
                return self._step(y, value, self._bracket())

    def _work(self, y: float) -> tuple[float, float]:
        """One round of the inner solve. Gives where Newton's step would land, and the guard to add to it."""
        distance, constant = self._distance, float(self.subproblem.constant)
        if distance.iterations:
            distance.balance()
        if distance.kind is np.float32 and distance.miss < 3e-6 * distance.squared_norm**0.5:
            distance.sharpen()
        distance.iterate((y - constant) / distance.scale, ROUND, self._hurry)
        return distance.value * distance.scale + constant, GUARD * distance.doubt * distance.scale

    def _bracket(self) -> Bracket:
        dual = read_dual(self._distance)
        if self._dual is None or dual.bound > self._dual.bound:
            self._dual = dual
        self._upper = max(self._upper, self._dual.bound)
        return Bracket(self._dual.bound, self._upper)

    def _step(self, y: float, value: float, bracket: Bracket) -> Step:
        slope = 1 / math.sqrt(self._distance.squared_norm) if y > value else 0.0
        return Step(y, max(y - value, 0.0) * slope, slope, bracket)

    def multipliers(self) -> Multipliers:
        assert self._dual is not None
        return self._dual.multipliers()

    def moments(self) -> tuple[Array, Array]:
        primal = self._distance.primal.astype(float)
        return primal[0, 1:] / self._distance.corner, primal[1:, 1:]

    def strains(self) -> None:
        return None

    def warm_start(self) -> bytes:
        return self._distance.warm_start()


def _mean_cost(subproblem: Subproblem) -> float:
    """The mean over all solutions, which no relaxation can exceed."""
    count, remaining, matrix = len(subproblem.free), subproblem.remaining, subproblem.matrix
    one = 0.5 if remaining is None else remaining / count
    both = 0.25 if remaining is None else one * (remaining - 1) / (count - 1)
    return float(subproblem.constant + both * matrix.sum() + (one - both) * matrix.trace())
