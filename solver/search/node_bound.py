"""Bound a node: presolve its matrix if the weights are uneven, run the engine, and round its solution."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.bounds.cycles.engine import is_of_cycles, suits_cycles
from solver.bounds.relaxation import Bracket
from solver.heuristics.constrained import ConstrainedHeuristic
from solver.heuristics.primal import PrimalHeuristic
from solver.model.problem import Problem
from solver.model.subproblem import Subproblem
from solver.presolve.plan import collapsed, lower
from solver.presolve.tightening import loose_rows
from solver.presolve.tilt import penalises_count
from solver.proof.evidence import Certified, certify_directly, joined_cases
from solver.proof.lowered import Lowered
from solver.search.context import Context
from solver.search.engine_run import Bounding, EngineRun
from solver.search.incumbent import Incumbent
from solver.search.node import Node
from solver.search.observer import Observer
from solver.search.options import Options
from solver.search.stopping import StoppingRule


class NodeBound:
    """The bounding of one node. Solutions found on the way go to the incumbent.

    `report` hears of each bracket, with the arguments of `Observer.bracket`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        observer: Observer,
        node: Node,
        warm: bytes | None,
        excluded: Array | None,
        report: Callable[[Node, int, Bracket, int | None], object],
    ) -> None:
        self.incumbent, self.context, self.observer = incumbent, incumbent.context, observer
        self.node, self.warm, self.excluded, self.report = node, warm, excluded, report
        seeds = self.context.options.seed, zlib.crc32(node.path.encode())
        kind = PrimalHeuristic if self.context.problem.constraints.are_simple else ConstrainedHeuristic
        self.heuristic = kind(self.context.problem, *seeds, observer.interrupted)
        self.brackets: list[Bracket] = []

    def of(self, subproblem: Subproblem) -> Bounding:
        if self._stopping_rule(subproblem).is_too_late_to_start():
            return self._last_seconds()
        if not self.context.uneven:
            at_root = (
                self.context.options.cuts and not self.node.path and not len(subproblem.problem.constraints)
            )
            loose = at_root and len(loose_rows(subproblem.matrix))
            return (self._without_engine(Lowered(subproblem)) if loose else None) or self._relax(subproblem)
        if subproblem.remaining is None and penalises_count(subproblem.matrix):
            return self._count_by_count(subproblem)
        return self._lowered(subproblem, None)

    def _stopping_rule(self, subproblem: Subproblem) -> StoppingRule:
        return StoppingRule(len(subproblem.free), self.observer, self.context.parameters)

    def _last_seconds(self) -> Bounding:
        """With no time left for a bound, look for solutions until the limit."""
        while (
            self.context.options.heuristic
            and self.observer.seconds_left() > 0
            and not self.observer.interrupted()
        ):
            self.incumbent.offer(self.heuristic.from_scratch())
        return Bounding()

    def _relax(self, subproblem: Subproblem) -> Bounding:
        """A sparse node tries the linear programme first, unless its parent had to go on to ADMM."""
        parameters, is_for_cycles = self.context.parameters, not self.warm or is_of_cycles(self.warm)
        if not (is_for_cycles and self.context.options.cuts and suits_cycles(subproblem, parameters)):
            return self._run_engine(subproblem, None if is_for_cycles else self.warm)
        first = self._run_engine(subproblem, self.warm, by_cycles=True)
        pairs = np.abs(np.triu(subproblem.matrix, 1))
        allowance = round(parameters.cycle_gap * pairs[pairs > 0].mean())
        is_near = first.certified and self.incumbent.closes(first.certified.bound + allowance)
        if is_near or self.observer.interrupted() or self.incumbent.refutes_target:
            return first
        second = self._run_engine(subproblem, None)
        proved = [done.certified for done in (first, second) if done.certified]
        best = max(proved, key=lambda certified: certified.bound, default=None)
        return replace(second, brackets=first.brackets + second.brackets, certified=best)

    def _run_engine(self, subproblem: Subproblem, warm: bytes | None, by_cycles: bool = False) -> Bounding:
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

        rule = self._stopping_rule(subproblem)
        run = EngineRun(self.incumbent, subproblem, self.excluded, rule, self._report, round_off, by_cycles)
        return run.bounding(warm)

    def _report(self, bracket: Bracket) -> None:
        self.brackets.append(bracket)
        self.report(self.node, len(self.brackets), bracket, self.incumbent.cutoff)

    def _lowered(self, subproblem: Subproblem, count: int | None) -> Bounding:
        lowered = lower(subproblem, count, self._least_penalty, self.heuristic)
        if self.context.options.heuristic:
            self.incumbent.offer(self.heuristic.within(lowered))
        if closed := self._without_engine(lowered):
            return closed
        spins = np.abs(lowered.spin_matrix[1:])
        return replace(self._relax(lowered), magnitudes=spins.sum(axis=1) - spins.diagonal(1))

    def _without_engine(self, lowered: Lowered) -> Bounding | None:
        """The sum of the negative entries left after presolve, if that bound closes the node."""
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
        """The least value of a penalty's matrix, with evidence; None if one node cannot prove it."""
        problem = Problem(matrix, count)
        if problem.unit != 1:
            return None
        context = Context(problem, Options.of(seed=self.context.options.seed), self.context.parameters)
        incumbent, whole = Incumbent(context, None), Subproblem(problem)
        inner = NodeBound(incumbent, self.observer, context.root, None, None, lambda *_: None)
        incumbent.offer(inner.heuristic.within(whole))
        certified = (inner._without_engine(Lowered(whole)) or inner._relax(whole)).certified
        return (
            (certified.bound, certified.evidence) if certified and incumbent.closes(certified.bound) else None
        )


def _likeliest_count(subproblem: Subproblem) -> int:
    """The number of ones, from 1 to all but one, whose solutions cost least on average."""
    matrix, size = subproblem.matrix, len(subproblem.free)
    counts = np.arange(1, size)
    pairs = (matrix.sum() - matrix.trace()) / (size - 1)
    return int(counts[np.argmin(counts * (matrix.trace() + (counts - 1) * pairs))])
