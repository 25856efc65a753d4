"""Run an engine on a node until it can be decided, and keep only what passes the exact check."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Array, Damaged
from solver.bounds.face import Face
from solver.bounds.relaxation import Bracket, Relaxation
from solver.proof.evidence import Certified, certify, certify_empty
from solver.proof.verifier.reading import Refused
from solver.search.bounding.engines import Engine, Start
from solver.search.bounding.guide import Moments, NodeGuide, finite_moments
from solver.search.bounding.stopping import StoppingRule

NUMERICAL_FAULTS = (ArithmeticError, np.linalg.LinAlgError, Refused, Damaged)


@dataclass
class Bounding:
    """What bounding a node gave. Only `certified` may prune it; the brackets are floats, for display.

    The branching rule reads `moments`, `cut_weights` and `magnitudes`. The last has the size of each free
    variable's weights after presolve, if there was one.
    """

    brackets: list[Bracket] = field(default_factory=list)
    certified: Certified | None = None
    moments: Moments | None = None
    cut_weights: Array | None = None
    magnitudes: Array | None = None
    warm: bytes | None = None
    iterations: int = 0
    failure: str = ""


class EngineRun:
    """One run of an engine on the guide's node. `report` hears each bracket."""

    def __init__(self, guide: NodeGuide, rule: StoppingRule, report: Callable[[Bracket], object]) -> None:
        self.guide, self.rule, self.report = guide, rule, report
        self.programme, self.incumbent, self.excluded = guide.programme, guide.incumbent, guide.excluded

    def bounding(self, kind: Engine, warm: bytes | None) -> Bounding:
        """After a numerical fault the engine starts again from cold. A second fault leaves no bound."""
        failure, start = "", Start(self.programme, self.incumbent, self.excluded, self.rule.cuts_round_short)
        for state in dict.fromkeys([kind.own(warm), None]):
            try:
                if (face := Face.of(self.programme)).is_empty:
                    return Bounding(certified=certify_empty(self.programme, face))
                started = time.perf_counter()
                engine = kind.start(start._replace(warm=state))
                self.rule.reserve_time(time.perf_counter() - started)
                done = self._run(engine)
                done.warm = None if self._closed(done) else kind.marked(engine.warm_start())
                return done
            except NUMERICAL_FAULTS as error:
                failure = f"{type(error).__name__}: {error}"
        return Bounding(failure=failure)

    def _run(self, engine: Relaxation) -> Bounding:
        done, self.guide.rounded_at = Bounding(), 0
        while self._pursue(engine, done) or self._second_chance(engine, done):
            pass
        done.moments, done.cut_weights = finite_moments(engine), engine.cut_weights()
        done.iterations = engine.iterations
        if self.rule.can_check and done.brackets:
            done.certified = done.certified or certify(self.programme, engine.multipliers(), self.excluded)
        return done

    def _closed(self, done: Bounding) -> bool:
        return done.certified is not None and self.incumbent.closes(done.certified.bound)

    def _pursue(self, engine: Relaxation, done: Bounding) -> bool:
        """Run the engine towards the cutoff. True if the cutoff or the relaxation changed on the way."""
        rule, offset, failed_checks = self.rule, self.programme.offset, 0
        goal = rule.goal(self.incumbent.needed - offset, self.programme.problem.step)
        for bracket in engine.brackets(goal):
            if not math.isfinite(bracket.lower) or math.isnan(bracket.upper):
                raise ArithmeticError("the engine's bracket is not a number")
            done.brackets.append(Bracket(bracket.lower + offset, bracket.upper + offset))
            self.report(done.brackets[-1])
            done.certified = None
            if bracket.lower >= goal and rule.can_check:
                done.certified = certify(self.programme, engine.multipliers(), self.excluded)
                if self._closed(done):
                    return False
                failed_checks += 1
            if rule.must_stop(failed_checks):
                return False
            if engine.steer(self.guide):
                return not self.incumbent.refutes_target
            if rule.should_branch(bracket, goal, engine.progress(), self.guide.holds_several_optima):
                return False
        return False

    def _second_chance(self, engine: Relaxation, done: Bounding) -> bool:
        """Look for a better solution before branching. With cuts, its lower cutoff may still be reached."""
        if self._closed(done) or self.rule.is_out_of_time() or self.incumbent.refutes_target:
            return False
        return self.guide.improves_near(engine) and self.incumbent.context.options.cuts
