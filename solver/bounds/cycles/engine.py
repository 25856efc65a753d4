"""The linear programme over a sparse graph's odd cycles, solved by HiGHS. docs/method.md has the mathematics.

The graph has a vertex for each entry of v = (1, s), and an edge where the objective has a term v_i v_j. A
cycle is a tuple of states, as in `separation`. Its inequality is a sum of triangle cuts, which are its proof.
"""

import math
from collections.abc import Iterator
from itertools import chain, compress, pairwise

import highspy
import numpy as np
from scipy.sparse import csgraph, csr_array

from solver.arrays import Array, pack, unpack
from solver.bounds.cycles.separation import Graph, broken_cycles
from solver.bounds.relaxation import Bracket, Guide, Multipliers, Progress
from solver.model.subproblem import Programme

Cycle = tuple[int, ...]

SPARSE_FROM = 100  # variables; a smaller node is bounded in a moment anyway
SPARSE_DEGREE = 8  # the mean number of neighbours up to which the linear programme is tried
SIMPLEX_PRECISION = 1e-11  # how accurate its bound is, relative to the sum of the costs' sizes
FIRST_TOLL, LEAST_TOLL = (
    0.1,
    1e-5,
)  # added to each edge's length in separation, so that short cycles come first
TOLL_GROWTH = 1.3  # in each round
CYCLES_ADDED = 0.2  # for each variable; the toll falls until a round finds this many
IDLE_ROUNDS = 3  # after which a slack cycle is dropped
CHEAP_PIVOTS = 5  # for each edge; until then it goes on, since the cutoff may yet come down
WINDOW, HORIZON = 4, 8  # the gain of the last WINDOW rounds is expected to come HORIZON times more
MOST_ROUNDS = 150


def suits_cycles(subproblem: Programme) -> bool:
    """Whether the node is large and sparse, and its costs' step is coarse enough for the simplex method."""
    size = len(subproblem.free)
    if subproblem.has_rows or subproblem.remaining is not None or size < SPARSE_FROM:
        return False
    matrix = subproblem.matrix
    is_sparse = size < np.count_nonzero(matrix) <= (SPARSE_DEGREE + 1) * size
    return bool(is_sparse and subproblem.problem.step > SIMPLEX_PRECISION * np.abs(matrix).sum())


class CycleProgramme:
    """A `relaxation.Relaxation`. A round adds the cycles that the last solution breaks, and solves again."""

    def __init__(
        self,
        subproblem: Programme,
        *,
        warm: bytes | None = None,
        seed: int = 0,
    ) -> None:
        self.subproblem, self.size = subproblem, len(subproblem.free) + 1
        self.random = np.random.default_rng([seed, self.size, *subproblem.ones])
        self.ends = np.nonzero(np.triu(subproblem.spin_matrix, 1))
        self.costs = 2 * subproblem.spin_matrix[self.ends]
        self.scale = float(np.abs(self.costs).mean())
        self.edges = np.full((self.size, self.size), -1, dtype=np.int32)
        self.edges[self.ends] = self.edges.T[self.ends] = np.arange(len(self.costs))
        sparse = csr_array(self.edges + 1)
        self.graph = Graph(
            *(part.astype(np.int64) for part in (sparse.indptr, sparse.indices, sparse.data - 1))
        )

        self.programme, ones = highspy.Highs(), np.ones(len(self.costs))
        self.programme.setOptionValue("output_flag", False)
        self.programme.setOptionValue("presolve", "off")
        self.programme.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self.programme.addCols(len(ones), self.costs / self.scale, -ones, ones, 0, [], [], [])
        self.cycles: list[Cycle] = []
        self.idle = self.weights = np.zeros(0)  # each cycle's rounds without weight, and its multiplier
        self.z, self.toll = -np.sign(self.costs), FIRST_TOLL
        self.lowers = [float(subproblem.spin_matrix.trace() + self.costs @ self.z)]
        self.iterations, self.converged = 0, False
        if warm and (inherited := self._inherited(warm)):
            self._solve_with(inherited)

    def brackets(self, goal: float) -> Iterator[Bracket]:
        while True:
            if self.lowers[-1] < goal and not self.converged:
                self.converged = not (broken := self._separate())
                self._solve_with(broken)
            lower = self.lowers[-1]
            is_cheap = self.iterations < CHEAP_PIVOTS * len(self.costs)
            gain = math.inf if is_cheap or len(self.lowers) < WINDOW else lower - self.lowers[-WINDOW]
            yield Bracket(lower, lower if self.converged else lower + HORIZON * gain)

    def steer(self, guide: Guide) -> bool:
        return False

    def progress(self) -> Progress:
        return Progress(MOST_ROUNDS - len(self.lowers), self.converged)

    def multipliers(self) -> Multipliers:
        """Each cycle as a fan of triangles from its first vertex, whose chords cancel.

        With u the spins signed by their states, a triangle's cut is (u_0 - u_k + u_k+1)^2 >= 1. What is left
        of the objective is diagonally dominant once the bounds on z have been taken from its diagonal.
        """
        used = list(compress(self.cycles, self.weights > 0))
        fans = [(cycle[0], cycle[k] ^ 1, cycle[k + 1]) for cycle in used for k in range(1, len(cycle) - 1)]
        states = np.array(fans, dtype=np.int64).reshape(-1, 3)
        positions, signs = states >> 1, 1 - 2 * (states & 1)
        weights = np.repeat(self.weights[self.weights > 0] / 2, [len(cycle) - 2 for cycle in used])
        rest, terms = (
            self.subproblem.spin_matrix.copy(),
            weights[:, None, None] * signs[:, None] * signs[..., None],
        )
        np.subtract.at(rest, (positions[..., None], positions[:, None]), terms)
        diagonal = rest.diagonal() + np.abs(rest.diagonal()) - np.abs(rest).sum(axis=1)
        return Multipliers(positions, signs, weights, diagonal)

    def moments(self) -> tuple[Array, Array]:
        """Those of a Markov chain with the correlations z, on a spanning forest of the surest edges."""
        forest = csgraph.minimum_spanning_tree(csr_array((2 - np.abs(self.z), self.ends), self.edges.shape))
        moments, is_done = np.zeros(self.edges.shape), np.zeros(self.size, dtype=bool)
        while not is_done.all():
            order, parents = csgraph.breadth_first_order(forest, is_done.argmin(), directed=False)
            for vertex, parent in zip(order, parents[order], strict=True):
                if parent >= 0:
                    moments[vertex] = moments[:, vertex] = (
                        self.z[self.edges[vertex, parent]] * moments[parent]
                    )
                moments[vertex, vertex], is_done[vertex] = 1, True
        means = moments[0, 1:]
        return (1 + means) / 2, (1 + means[:, None] + means + moments[1:, 1:]) / 4

    def cut_weights(self) -> None:
        return None

    def warm_start(self) -> bytes:
        lengths, states = _joined(self.cycles)
        return pack(cycle_lengths=lengths, states=states, free=self.subproblem.free)

    def _inherited(self, warm: bytes) -> list[Cycle]:
        """An ancestor's cycles, with its newly fixed variables merged into vertex 0, if they stay cycles."""
        saved, node = unpack(warm), self.subproblem
        old = np.r_[-1, saved["free"]]
        firsts = np.where(
            np.isin(old, node.free), 2 + 2 * np.searchsorted(node.free, old), np.isin(old, node.zeros)
        )
        states = firsts[saved["states"] >> 1] ^ saved["states"] & 1
        return list(filter(self._is_cycle, _split(states, saved["cycle_lengths"])))

    def _is_cycle(self, cycle: Cycle) -> bool:
        vertices = np.array(cycle, dtype=int) >> 1
        is_simple = len(cycle) > 2 and len(set(vertices.tolist())) == len(cycle)
        return is_simple and self.edges[vertices, np.roll(vertices, -1)].min() >= 0

    def _separate(self) -> list[Cycle]:
        """Short cycles raise the bound most, so each edge has a toll. It falls until enough are found."""
        self.toll *= TOLL_GROWTH
        while True:
            lengths, states = broken_cycles(self.graph, self.z, self.toll, self.random.permutation(self.size))
            if len(lengths) >= CYCLES_ADDED * self.size or self.toll < LEAST_TOLL:
                break
            self.toll /= 2 if len(lengths) else 8
        cycles = _split(states, lengths)
        distinct = {frozenset(state >> 1 for state in cycle): cycle for cycle in cycles}
        return [cycle for vertices, cycle in distinct.items() if len(vertices) == len(cycle) > 2]

    def _solve_with(self, cycles: list[Cycle]) -> None:
        """Drop the rows that have long been idle, add these, and go on from the last basis."""
        if not cycles:
            return
        programme, stays = self.programme, self.idle < IDLE_ROUNDS
        programme.deleteRows(int((~stays).sum()), np.flatnonzero(~stays))
        lengths, states = _joined(cycles)
        following = _joined([(*cycle[1:], cycle[0] ^ 1) for cycle in cycles])[1]
        entries = self.edges[states >> 1, following >> 1], 1.0 - 2 * ((states ^ following) & 1)
        limits = np.full(len(cycles), -np.inf), lengths - 2.0
        programme.addRows(len(cycles), *limits, len(states), np.cumsum(lengths) - lengths, *entries)
        _run_on_one_thread(programme)
        if programme.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError("the simplex method did not end at an optimum")
        solution = programme.getSolution()
        self.cycles = [*compress(self.cycles, stays), *cycles]
        self.z, self.weights = np.clip(solution.col_value, -1, 1), -self.scale * np.array(solution.row_dual)
        is_basic = np.array(programme.getBasis().row_status) == highspy.HighsBasisStatus.kBasic
        self.idle = is_basic * (1 + np.r_[self.idle[stays], np.zeros(len(cycles))])
        self.lowers.append(float(self.subproblem.spin_matrix.trace() + self.costs @ self.z))
        self.iterations += programme.getInfo().simplex_iteration_count


def _run_on_one_thread(programme: highspy.Highs) -> None:
    """Work is spread over processes, so a pool of HiGHS's threads in each would only get in the way.

    HiGHS keeps its pool between runs, and refuses one that asks for another size. Dropping the pool before
    and after lets the caller's own runs have theirs.
    """
    programme.setOptionValue("threads", 1)
    highspy.Highs.resetGlobalScheduler(True)
    programme.run()
    highspy.Highs.resetGlobalScheduler(True)


def _joined(cycles: list[Cycle]) -> tuple[Array, Array]:
    """The cycles' lengths, and their states in a row."""
    return np.fromiter(map(len, cycles), np.int64), np.fromiter(chain.from_iterable(cycles), np.int16)


def _split(states: Array, lengths: Array) -> list[Cycle]:
    listed = states.tolist()
    return [tuple(listed[start:end]) for start, end in pairwise([0, *np.cumsum(lengths).tolist()])]
