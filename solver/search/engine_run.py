"""Run an engine on a subproblem until it can be decided, and keep only what passes the exact check."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Array, Damaged
from solver.bounds.cycles.engine import CycleProgramme
from solver.bounds.face import Face
from solver.bounds.relaxation import Bracket, Relaxation
from solver.model.subproblem import Subproblem
from solver.proof.evidence import Certified, certify, certify_empty
from solver.proof.lowered import Lowered
from solver.proof.verifier.reading import Refused
from solver.search.incumbent import Incumbent
from solver.search.steering import Steering
from solver.search.stopping import StoppingRule

NUMERICAL_FAULTS = (ArithmeticError, np.linalg.LinAlgError, Refused, Damaged)


@dataclass
class Bounding:
    """What bounding a node gave. Only `certified` may prune it; the brackets are floats, for display.

    The branching rule reads `moments`, `cut_weights` and `magnitudes`. The last has the size of each free
    variable's weights after presolve, if there was one.
    """

    brackets: list[Bracket] = field(default_factory=list)
    certified: Certified | None = None
    moments: tuple[Array, Array] | None = None
    cut_weights: Array | None = None
    magnitudes: Array | None = None
    warm: bytes | None = None
    iterations: int = 0
    failure: str = ""


class EngineRun:
    """One node's run of the engine. `excluded` has the sets to exclude, and `report` hears each bracket.

    With `by_cycles` the engine is the linear programme over odd cycles, whatever the options name.
    Before a node is given up, `round_off` gets the moments and the iterations so far, to look for a solution.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        subproblem: Subproblem,
        excluded: Array | None,
        rule: StoppingRule,
        report: Callable[[Bracket], object],
        round_off: Callable[[tuple[Array, Array], int], object],
        by_cycles: bool = False,
    ) -> None:
        self.by_cycles = by_cycles
        self.incumbent, self.subproblem, self.excluded = incumbent, subproblem, excluded
        self.rule, self.report, self.round_off = rule, report, round_off
        self.offset = subproblem.offset if isinstance(subproblem, Lowered) else 0
        self.steering: Steering | None = None
        self.rounded_at = 0

    def bounding(self, warm: bytes | None) -> Bounding:
        """After a numerical fault the engine starts again from cold. A second fault leaves no bound."""
        failure = ""
        for start in (warm, None) if warm else (None,):
            try:
                if (face := Face.of(self.subproblem)).is_empty:
                    return Bounding(certified=certify_empty(self.subproblem, face))
                return self._run(self._engine(start))
            except NUMERICAL_FAULTS as error:
                failure = f"{type(error).__name__}: {error}"
        return Bounding(failure=failure)

    def _engine(self, warm: bytes | None) -> Relaxation:
        context, started = self.incumbent.context, time.perf_counter()
        options, parameters, hurry = context.options, context.parameters, self.rule.cuts_round_short
        penalty = options.penalty and options.penalty / float(context.problem.unit)
        engine: Relaxation
        if self.by_cycles:
            engine = CycleProgramme(self.subproblem, warm=warm, seed=options.seed, parameters=parameters)
        elif options.engine == "newton":
            from solver.bounds.newton.engine import NewtonBracketing

            engine = NewtonBracketing(
                self.subproblem, penalty=penalty, warm=warm, parameters=parameters, hurry=hurry
            )
        else:
            from solver.bounds.admm.engine import Admm

            engine = Admm(
                self.subproblem,
                cuts=options.cuts,
                penalty=penalty,
                warm=warm,
                seed=options.seed,
                excluded=self.excluded,
                density=self._density(),
                parameters=parameters,
                hurry=hurry,
            )
            if options.cuts:
                self.steering = Steering(engine, self.incumbent, self.excluded)
        self.rule.reserve_time(time.perf_counter() - started)
        return engine

    def _density(self) -> float | None:
        """The best solution's share of ones, kept a little away from 0 and 1."""
        best = self.incumbent.best
        return None if best is None else (len(best.ones) + 1) / (self.subproblem.problem.size + 2)

    def _run(self, engine: Relaxation) -> Bounding:
        done, self.rounded_at = Bounding(), 0
        while self._pursue(engine, done) or self._second_chance(engine, done):
            pass
        done.moments, done.cut_weights, done.iterations = (
            _moments(engine),
            engine.cut_weights(),
            engine.iterations,
        )
        if self.rule.can_check and done.brackets:
            done.certified = done.certified or certify(self.subproblem, engine.multipliers(), self.excluded)
        if not self._closed(done):
            done.warm = engine.warm_start()
        return done

    def _closed(self, done: Bounding) -> bool:
        return done.certified is not None and self.incumbent.closes(done.certified.bound)

    def _pursue(self, engine: Relaxation, done: Bounding) -> bool:
        """Run the engine towards the cutoff. True if the cutoff or the relaxation changed on the way."""
        cutoff, steering, rule, failed_checks = self.incumbent.needed, self.steering, self.rule, 0
        goal = rule.goal(None if cutoff is None else cutoff - self.offset, self.subproblem.problem.step)
        several_optima = steering.holds_several_optima if steering else lambda: False
        for bracket in engine.brackets(goal):
            if not math.isfinite(bracket.lower) or math.isnan(bracket.upper):
                raise ArithmeticError("the engine's bracket is not a number")
            done.brackets.append(Bracket(bracket.lower + self.offset, bracket.upper + self.offset))
            self.report(done.brackets[-1])
            done.certified = None
            if bracket.lower >= goal and self.rule.can_check:
                done.certified = certify(self.subproblem, engine.multipliers(), self.excluded)
                if self._closed(done):
                    return False
                failed_checks += 1
            if rule.must_stop(failed_checks):
                return False
            if steering and steering.changes_course(lambda: self._rounding_improves(engine)):
                return not self.incumbent.refutes_target
            if rule.should_branch(bracket, goal, engine.progress(), several_optima):
                return False
        return False

    def _second_chance(self, engine: Relaxation, done: Bounding) -> bool:
        """Look for a better solution before branching. With cuts, its lower cutoff may still be reached."""
        if self._closed(done) or self.rule.is_out_of_time() or self.incumbent.refutes_target:
            return False
        return self._rounding_improves(engine) and self.incumbent.context.options.cuts

    def _rounding_improves(self, engine: Relaxation) -> bool:
        cutoff = self.incumbent.cutoff
        self.round_off(_moments(engine), engine.iterations - self.rounded_at)
        self.rounded_at = engine.iterations
        return cutoff != self.incumbent.cutoff


def _moments(engine: Relaxation) -> tuple[Array, Array]:
    moments = engine.moments()
    if not all(np.isfinite(moment).all() for moment in moments):
        raise ArithmeticError("the relaxation's solution is not finite")
    return moments
