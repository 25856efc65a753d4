"""Run an engine on a subproblem until it can be decided, and keep only what passes the exact check."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Array, Damaged
from solver.bounds.relaxation import Bracket, Relaxation
from solver.model.subproblem import Subproblem
from solver.proof.evidence import Certified, certify
from solver.proof.lowered import Lowered
from solver.proof.verifier.claim import Refused
from solver.search.incumbent import Incumbent
from solver.search.observer import Observer
from solver.search.steering import Steering

NUMERICAL_FAULTS = (ArithmeticError, np.linalg.LinAlgError, Refused, Damaged)
MOST_FAILED_CHECKS = 3
SLOW_FROM = 400  # variables; from here on, the clock is watched within a round
START_SECONDS = 2.0  # roughly, to start an engine on 2,000 variables and make one iteration
# In multiples of the time that the engine took to start: a last iteration and reading, and the exact check.
ENDING_COST, CHECKING_COST = 2, 3


@dataclass
class Bounding:
    """`certified` is the only bound here that may be acted on. The brackets are for show.

    `magnitudes` says how large each free variable's weights still are, where those are uneven.
    """

    brackets: list[Bracket] = field(default_factory=list)
    certified: Certified | None = None
    moments: tuple[Array, Array] | None = None
    strains: Array | None = None
    magnitudes: Array | None = None
    warm: bytes | None = None
    iterations: int = 0
    failure: str = ""


def too_late(subproblem: Subproblem, observer: Observer) -> bool:
    """Whether the time limit would pass before an engine had started and ended."""
    size = len(subproblem.free)
    return size >= SLOW_FROM and observer.seconds_left() < ENDING_COST * START_SECONDS * (size / 2000) ** 3


class EngineRun:
    """`excluded` has the sets that the relaxation may exclude, and `report` hears of each bracket.

    Before a node is given up, `round_off` gets the moments and the iterations so far, to look for a solution.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        subproblem: Subproblem,
        excluded: Array | None,
        observer: Observer,
        report: Callable[[Bracket], object],
        round_off: Callable[[tuple[Array, Array], int], object],
    ) -> None:
        self.incumbent, self.subproblem, self.excluded = incumbent, subproblem, excluded
        self.observer, self.report, self.round_off = observer, report, round_off
        self.offset = subproblem.offset if isinstance(subproblem, Lowered) else 0
        self.closing_seconds = 0.0
        self.checkable = True
        self.steering: Steering | None = None
        self.rounded_at = 0

    def bounding(self, warm: bytes | None) -> Bounding:
        """A fault is retried from a cold start, and then leaves no bound."""
        failure = ""
        for start in (warm, None) if warm else (None,):
            try:
                return self._run(self._engine(start))
            except NUMERICAL_FAULTS as error:
                failure = f"{type(error).__name__}: {error}"
        return Bounding(failure=failure)

    def _engine(self, warm: bytes | None) -> Relaxation:
        context, started = self.incumbent.context, time.perf_counter()
        options, slow = context.options, len(self.subproblem.free) >= SLOW_FROM
        penalty = options.penalty and options.penalty / float(context.problem.unit)
        hurry = self._must_stop if slow else lambda: False
        engine: Relaxation
        if options.engine == "newton":
            from solver.bounds.newton import NewtonBracketing

            engine = NewtonBracketing(self.subproblem, penalty=penalty, warm=warm, hurry=hurry)
        else:
            from solver.bounds.admm import Admm

            engine = Admm(
                self.subproblem,
                cuts=options.cuts,
                penalty=penalty,
                warm=warm,
                seed=options.seed,
                excluded=self.excluded,
                parameters=context.parameters,
                hurry=hurry,
            )
            if options.cuts:
                self.steering = Steering(engine, self.incumbent, self.excluded)
        # Stop in time to check a bound. With no time even for that, the work only leaves a warm start.
        start = time.perf_counter() - started if slow else 0.0
        self.checkable = not slow or self.observer.seconds_left() > (ENDING_COST + CHECKING_COST - 1) * start
        self.closing_seconds = (ENDING_COST + CHECKING_COST * self.checkable) * start
        return engine

    def _must_stop(self) -> bool:
        return self.observer.interrupted() or self.observer.seconds_left() < self.closing_seconds

    def _run(self, engine: Relaxation) -> Bounding:
        done, self.rounded_at = Bounding(), 0
        while self._pursue(engine, done) or self._second_chance(engine, done):
            pass
        done.moments, done.strains, done.iterations = _moments(engine), engine.strains(), engine.iterations
        if self.checkable and done.brackets:
            done.certified = done.certified or certify(self.subproblem, engine.multipliers(), self.excluded)
        if not self._closed(done):
            done.warm = engine.warm_start()
        return done

    def _closed(self, done: Bounding) -> bool:
        return done.certified is not None and self.incumbent.closes(done.certified.bound)

    def _pursue(self, engine: Relaxation, done: Bounding) -> bool:
        """Follow the engine towards the cutoff. True if it should start afresh after a change."""
        cutoff, steering, failed_checks = self.incumbent.cutoff, self.steering, 0
        # Costs come in steps, so a bound just above the cost before the cutoff is enough.
        goal = (
            math.inf if cutoff is None else float(cutoff - self.offset) - 0.95 * self.subproblem.problem.step
        )
        for bracket in engine.brackets(goal):
            if not math.isfinite(bracket.lower) or math.isnan(bracket.upper):
                raise ArithmeticError("the engine's bracket is not a number")
            done.brackets.append(Bracket(bracket.lower + self.offset, bracket.upper + self.offset))
            self.report(done.brackets[-1])
            done.certified = None
            if bracket.lower >= goal and self.checkable:
                done.certified = certify(self.subproblem, engine.multipliers(), self.excluded)
                failed_checks += 1
                if self._closed(done) or failed_checks == MOST_FAILED_CHECKS:
                    return False
            if self._must_stop():
                return False
            if steering and steering.changes_course(lambda: self._rounding_improves(engine)):
                return not self.incumbent.refutes_target
            had_its_rounds = bracket.upper < math.inf
            if bracket.upper < goal or (had_its_rounds and steering and steering.must_part_optima()):
                return False
        return False

    def _second_chance(self, engine: Relaxation, done: Bounding) -> bool:
        """Look for a solution before the node is given up. With cuts a lower cutoff may be in reach."""
        if self._closed(done) or self._must_stop() or self.incumbent.refutes_target:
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
