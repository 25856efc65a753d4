"""Find good solutions: starts from chance or from a relaxation, each improved by tabu search."""

from collections.abc import Callable, Iterable
from itertools import takewhile

import numpy as np
from scipy.linalg import lapack

from solver.arrays import Array
from solver.heuristics.annealing import anneal
from solver.heuristics.crossover import crossed
from solver.heuristics.invariant import invariant_start
from solver.heuristics.tabu import tabu_search, tenure_for
from solver.model.problem import Problem
from solver.model.solution import Solution
from solver.model.subproblem import Subproblem

STEPS = 10  # of a search, for each variable or for each iteration that the relaxation took
SPARSE_DEGREE, SWEEPS = 16, 5000  # up to this mean number of neighbours, starts are annealed first
SAMPLES = 64  # roundings of a relaxation, of which the best is improved
SWAP_STARTS = 8  # or this many of the best under a cardinality, where there is no crossover
SUBGROUPS = 128  # tried at the root, and half as many after every two levels
SYMMETRY_WORK = 2**31  # and no more than this over the cube of the size, since each try grows so


class PrimalHeuristic:
    """Effort is counted in steps, never in seconds, so a seed gives the same solutions on any machine.

    Only `stop` can cut it short. Each method returns the variables at 1.
    """

    def __init__(
        self, problem: Problem, seed: int, salt: int, stop: Callable[[], bool] = lambda: False
    ) -> None:
        self.problem, self.stop = problem, stop
        self.random = np.random.default_rng([seed, salt])

    def from_scratch(self) -> tuple[int, ...]:
        size, count = self.problem.size, self.problem.cardinality
        starts = (_rounded(self.random.random(size), count) for _ in range(8))
        weights = self.problem.float_weights
        if (
            count is None
            and size > 2 * SPARSE_DEGREE
            and np.count_nonzero(weights) <= (SPARSE_DEGREE + 1) * size
        ):
            starts = (anneal(weights, start, SWEEPS, self._seed()) for start in starts)
        return _listed(self._best(weights, count, starts, STEPS * size))

    def from_symmetry(self, elements: Array, depth: int) -> tuple[int, ...] | None:
        """The best of some starts that a subgroup leaves unchanged; fewer deeper down. None with no start."""
        size, count, weights = self.problem.size, self.problem.cardinality, self.problem.float_weights
        tries = min(SUBGROUPS, 2 * len(elements) - 2, size // 2, SYMMETRY_WORK // size**3) >> depth // 2
        draws = takewhile(lambda _: not self.stop(), range(tries))
        drawn = (invariant_start(weights, count, elements, self.random) for _ in draws)
        starts = sorted((x for x in drawn if x is not None), key=lambda x: x @ weights @ x)
        return _listed(self._best(weights, count, starts[: 1 + tries // 3], size)) if starts else None

    def from_relaxation(
        self,
        subproblem: Subproblem,
        moments: tuple[Array, Array],
        iterations: int,
        best: Solution | None,
        thorough: bool,
    ) -> tuple[int, ...]:
        """Improve roundings of the relaxation, also beyond the node. `thorough` tries more of them."""
        weights, count = self.problem.float_weights, self.problem.cardinality
        roundings = self._completed(subproblem, self._roundings(subproblem, *moments))
        if thorough and count is not None:
            found = self._best(weights, count, roundings[:SWAP_STARTS], STEPS * iterations // 2)
        else:
            found = self._best(weights, count, roundings[:1], STEPS * iterations)
        if count is None and best is not None:
            known = np.isin(np.arange(len(weights)), best.ones)
            found = crossed(weights, found, np.vstack([roundings, known]))
            mixed = crossed(weights, known, np.vstack([roundings, found]))
            found = self._best(weights, None, [found, mixed], len(weights))
        return _listed(found)

    def within(self, subproblem: Subproblem, moments: tuple[Array, Array] | None = None) -> tuple[int, ...]:
        """Search the subproblem's own matrix. After presolve it shows weights that floats would hide."""
        size, count = len(subproblem.free), subproblem.remaining
        if moments is None:
            starts = [_rounded(self.random.random(size), count) for _ in range(4)]
        else:
            starts = list(self._roundings(subproblem, *moments)[:1])
        chosen = self._best(subproblem.matrix, count, starts, STEPS * size)
        return _listed(self._completed(subproblem, chosen))

    def _roundings(self, subproblem: Subproblem, x: Array, products: Array) -> Array:
        """Draws from the relaxation, rounded, the best first."""
        choices = _rounded(self._draws(x, products, SAMPLES), subproblem.remaining)
        return choices[((choices @ subproblem.matrix) * choices).sum(axis=1).argsort()]

    def _draws(self, x: Array, products: Array, count: int) -> Array:
        """x itself, and then ever wider draws from the Gaussian with the relaxation's moments."""
        covariance = products - np.outer(x, x)
        factor, order, rank, _ = lapack.dpstrf(covariance, tol=1e-3, lower=True)  # Cholesky, at low rank
        draws = np.tile(x, (count, 1))
        spread = np.linspace(0, 1, count)[:, None] * self.random.normal(size=(count, rank))
        draws[:, order - 1] += spread @ np.tril(factor[:, :rank]).T
        return draws

    def _seed(self) -> int:
        return int(self.random.integers(2**31))

    def _completed(self, subproblem: Subproblem, chosen: Array) -> Array:
        x = np.zeros((*chosen.shape[:-1], self.problem.size), dtype=bool)
        x[..., subproblem.ones], x[..., subproblem.free] = True, chosen
        return x

    def _best(self, weights: Array, count: int | None, starts: Iterable[Array], steps: int) -> Array:
        tenure = tenure_for(len(weights), count is not None)
        found: list[tuple[Array, float]] = []
        for start in takewhile(lambda _: not (found and self.stop()), starts):
            found.append(tabu_search(weights, start, count is not None, steps, tenure, self._seed()))
        best = min(found, key=lambda pair: pair[1])[0]
        return (
            best
            if count is not None or len(found) < 3
            else crossed(weights, best, np.array([x for x, _ in found]))
        )


def _rounded(scores: Array, count: int | None) -> Array:
    return scores > 0.5 if count is None else np.argsort(-scores).argsort() < count


def _listed(x: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(x).tolist())
