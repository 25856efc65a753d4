"""Bound a node: make its matrix fit for floating point where it is not, run the engine, and round."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.bounds.relaxation import Bracket
from solver.heuristics.primal import PrimalHeuristic
from solver.model.problem import Problem
from solver.model.subproblem import Subproblem
from solver.presolve.plan import collapsed, lower
from solver.presolve.tightening import loose_rows
from solver.presolve.tilt import penalises_count
from solver.proof.evidence import Certified, certify_directly, joined_cases
from solver.proof.lowered import Lowered
from solver.search.context import Context
from solver.search.engine_run import Bounding, EngineRun, too_late
from solver.search.incumbent import Incumbent
from solver.search.node import Node
from solver.search.observer import Observer
from solver.search.options import Options


class NodeBound:
    """Solutions that turn up on the way go to the incumbent."""

    def __init__(
        self, incumbent: Incumbent, observer: Observer, node: Node, warm: bytes | None, excluded: Array | None
    ) -> None:
        self.incumbent, self.context, self.observer = incumbent, incumbent.context, observer
        self.node, self.warm, self.excluded = node, warm, excluded
        seeds = self.context.options.seed, zlib.crc32(node.path.encode())
        self.heuristic = PrimalHeuristic(self.context.problem, *seeds, observer.interrupted)
        self.brackets: list[Bracket] = []

    def of(self, subproblem: Subproblem) -> Bounding:
        if too_late(subproblem, self.observer):
            return self._last_seconds()
        if not self.context.uneven:
            at_root = self.context.options.cuts and not self.node.path and subproblem.remaining is None
            loose = at_root and len(loose_rows(subproblem.matrix))
            return (self._without_engine(Lowered(subproblem)) if loose else None) or self._relax(subproblem)
        if subproblem.remaining is None and penalises_count(subproblem.matrix):
            return self._count_by_count(subproblem)
        return self._lowered(subproblem, None)

    def _last_seconds(self) -> Bounding:
        """They are better spent on solutions than on branching without bounds."""
        while (
            self.context.options.heuristic
            and self.observer.seconds_left() > 0
            and not self.observer.interrupted()
        ):
            self.incumbent.offer(self.heuristic.from_scratch())
        return Bounding()

    def _relax(self, subproblem: Subproblem) -> Bounding:
        def round_off(moments: tuple[Array, Array], iterations: int) -> None:
            if not self.context.options.heuristic:
                return
            if isinstance(subproblem, Lowered):
                self.incumbent.offer(self.heuristic.within(subproblem, moments))
            else:
                best, thorough = self.incumbent.best, self.context.options.cuts
                self.incumbent.offer(
                    self.heuristic.from_relaxation(subproblem, moments, iterations, best, thorough)
                )

        run = EngineRun(self.incumbent, subproblem, self.excluded, self.observer, self._report, round_off)
        return run.bounding(self.warm)

    def _report(self, bracket: Bracket) -> None:
        self.brackets.append(bracket)
        self.observer.bracket(self.node, len(self.brackets), bracket, self.incumbent.cutoff)

    def _lowered(self, subproblem: Subproblem, count: int | None) -> Bounding:
        lowered = lower(subproblem, count, self._least_penalty, self.heuristic)
        if self.context.options.heuristic:
            self.incumbent.offer(self.heuristic.within(lowered))
        if closed := self._without_engine(lowered):
            return closed
        spins = np.abs(lowered.spin_matrix[1:])
        return replace(self._relax(lowered), magnitudes=spins.sum(axis=1) - spins.diagonal(1))

    def _without_engine(self, lowered: Lowered) -> Bounding | None:
        """The node closed, if the negative entries that are left add up to too little to matter."""
        certified = certify_directly(collapsed(lowered) if lowered.remaining is None else lowered)
        return Bounding(certified=certified) if self.incumbent.closes(certified.bound) else None

    def _count_by_count(self, subproblem: Subproblem) -> Bounding:
        """A QUBO with a large multiple of (sum y - m)^2 is bounded with the number of ones fixed.

        The evidence for one count also bounds all others, and the penalty lifts most past the cutoff.
        """
        size, ones = len(subproblem.free), subproblem.ones.tolist()
        self.incumbent.offer(tuple(ones))
        self.incumbent.offer(tuple(sorted(ones + subproblem.free.tolist())))
        first = count = _likeliest_count(subproblem)
        cases: list[Certified] = []
        iterations = 0
        while True:
            done = self._lowered(subproblem, count)
            iterations += done.iterations
            cases += [done.certified] if done.certified else []
            certified = joined_cases(cases)
            bounds = certified.by_count if certified else []
            left = [other for other, bound in enumerate(bounds) if not self.incumbent.closes(bound)]
            left = [other for other in left if 0 < other < size]
            if not left or count in left or not done.certified or self.observer.interrupted():
                return replace(done, brackets=self.brackets, certified=certified, iterations=iterations)
            count = min(left, key=lambda other: abs(other - first))

    def _least_penalty(self, matrix: Array, count: int | None) -> tuple[int, dict[str, Any]] | None:
        """Prove that the best value that tabu search finds for a penalty is its least, at the root alone."""
        problem = Problem(matrix, count)
        if problem.unit != 1:
            return None
        context = Context(problem, Options.of(seed=self.context.options.seed), self.context.parameters)
        context.uneven = False  # what is large in a penalty is the penalty's point
        incumbent, whole = Incumbent(context, None), Subproblem(problem)
        inner = NodeBound(incumbent, _Silent(self.observer), context.root, None, None)
        incumbent.offer(inner.heuristic.within(whole))
        certified = (inner._without_engine(Lowered(whole)) or inner._relax(whole)).certified
        return (
            (certified.bound, certified.evidence) if certified and incumbent.closes(certified.bound) else None
        )


class _Silent(Observer):
    def __init__(self, observer: Observer) -> None:
        self.interrupted, self.seconds_left = observer.interrupted, observer.seconds_left  # type: ignore[method-assign]


def _likeliest_count(subproblem: Subproblem) -> int:
    """Short of none and all, the number of ones whose solutions cost least on average."""
    matrix, size = subproblem.matrix, len(subproblem.free)
    counts = np.arange(1, size)
    pairs = (matrix.sum() - matrix.trace()) / (size - 1)
    return int(counts[np.argmin(counts * (matrix.trace() + (counts - 1) * pairs))])
