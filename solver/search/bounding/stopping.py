"""When to stop bounding a node. The engines only report their progress; every decision is made here."""

import math
from collections.abc import Callable

from solver.bounds.relaxation import DOUBLE_PRECISION, SINGLE_PRECISION, Bracket, Progress
from solver.search.observer import Observer

MARGIN = 0.99  # the goal lies this share of the costs' step below the cutoff
MOST_STALLS = 2  # in a row
HOPELESS_STALLS = 8  # in a row, even where the floats are precise enough
FEW_OPTIMA = 4  # the rank up to which a stalled relaxation is taken for a mixture of a few optima
MOST_FAILED_CHECKS = 3  # bounds that reached the goal in floats, but not in the exact check
SLOW_FROM = 400  # variables; from here on, the clock is watched within a round
START_SECONDS = 2.0  # roughly, to start an engine on 2,000 variables and make one iteration
ENDING_COST = 2  # a last iteration and reading, in multiples of the time taken to start
CHECKING_COST = 3  # and the exact check


def is_exhausted(progress: Progress) -> bool:
    """Whether more rounds would not pay: the engine has converged, used up its rounds, or stalled for good.

    A bound stalls just below the cutoff in a node that holds optima. It can still get there if the costs'
    step is above the floats' precision. Double precision is slow, so it is not waited for if the relaxation
    has a low rank: that is a mixture of a few optima, which branching separates sooner.
    """
    if progress.converged or progress.rounds_left <= 0 or progress.stalls > HOPELESS_STALLS:
        return True
    few = progress.rank <= FEW_OPTIMA
    precision = SINGLE_PRECISION if few else DOUBLE_PRECISION
    return progress.stalls > MOST_STALLS and progress.relative_step < precision


class StoppingRule:
    """The rule for one node with `size` free variables.

    `can_check` is false if the time limit leaves no room for the exact check. The engine's work then only
    yields a warm start.
    """

    def __init__(self, size: int, observer: Observer) -> None:
        self.size, self.observer = size, observer
        self.is_slow = size >= SLOW_FROM
        self.can_check, self.reserved_seconds = True, 0.0

    def is_too_late_to_start(self) -> bool:
        """Whether the time limit would pass before an engine had started and ended."""
        needed = ENDING_COST * START_SECONDS * (self.size / 2000) ** 3
        return self.is_slow and self.observer.seconds_left() < needed

    def reserve_time(self, starting_seconds: float) -> None:
        """Keep back enough of the time limit to end the run, judging by how long the engine took to start."""
        if self.is_slow:
            self.can_check = (
                self.observer.seconds_left() > (ENDING_COST + CHECKING_COST - 1) * starting_seconds
            )
            self.reserved_seconds = (ENDING_COST + CHECKING_COST * self.can_check) * starting_seconds

    def is_out_of_time(self) -> bool:
        return self.observer.interrupted() or self.observer.seconds_left() < self.reserved_seconds

    def cuts_round_short(self) -> bool:
        """Asked after each iteration. Only a large node's round is long enough to be worth cutting short."""
        return self.is_slow and self.is_out_of_time()

    def goal(self, cutoff: int, step: int) -> float:
        """The bound at which to try the exact check. Costs come in steps, so a bound is rounded up to one."""
        return float(cutoff) - MARGIN * step

    def must_stop(self, failed_checks: int) -> bool:
        """Whether to stop even if the goal has just come nearer."""
        return failed_checks >= MOST_FAILED_CHECKS or self.is_out_of_time()

    def should_branch(
        self, bracket: Bracket, goal: float, progress: Progress, holds_several_optima: Callable[[], bool]
    ) -> bool:
        """Whether the goal is out of reach, or is reached sooner in the children.

        The second is so in a node that holds two or more images of the best solution, unless single precision
        can resolve the costs' step. A tie removes only one image, so the bound would creep.
        """
        if bracket.upper < goal or is_exhausted(progress):
            return True
        needs_double_precision = progress.relative_step < SINGLE_PRECISION
        return math.isfinite(bracket.upper) and needs_double_precision and holds_several_optima()
