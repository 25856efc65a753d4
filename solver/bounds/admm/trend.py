"""Estimate where ADMM's bound will end, from its last rounds. A wrong estimate only costs time."""

import math
from typing import NamedTuple

WARM_ROUNDS, COLD_ROUNDS = 3, 8  # before the first estimate
HORIZON = 4  # rounds for which the Lagrangian's last gain is expected to last
DOUBT = 0.2  # the share of the dual's infeasibility that is counted as room to rise
STALL = 0.1  # two rounds that close less than this share of the way to the goal are a stall
BALANCE = 5.0  # rho settles where the dual's infeasibility is this many times a round's gain
RHO_STEP = 0.5  # the least factor on rho in a round; its inverse root is the largest


class Reading(NamedTuple):
    """`lower` is the best valid bound so far. The dual objective and the Lagrangian are not bounds.

    The Lagrangian's error is the product of the primal's and the dual's, so it settles long before either.
    """

    lower: float
    dual: float
    lagrangian: float
    infeasibility: float  # how far this round's own valid bound is below the dual objective


class Trend:
    def __init__(self, goal: float, warm: bool) -> None:
        self.goal = goal
        self.least_rounds = WARM_ROUNDS if warm else COLD_ROUNDS
        self.readings: list[Reading] = []

    def upper(self, reading: Reading) -> float:
        """Note a round's reading, and estimate where the bound will end."""
        self.readings.append(reading)
        if len(self.readings) < self.least_rounds:
            return math.inf
        trend = max(0, reading.lagrangian - self.readings[-2].lagrangian)
        doubt = DOUBT * max(0, reading.dual - reading.lower)
        return max(reading.lagrangian, reading.lower) + HORIZON * trend + doubt

    @property
    def rho_factor(self) -> float:
        """What to multiply rho by. A large rho takes up new cuts faster; a small one mends the dual."""
        now, least = self.readings[-1], RHO_STEP
        if now.lagrangian > self.goal:
            return least
        if len(self.readings) < 2 or now.infeasibility <= 0:
            return 1.0
        gain = max(now.lagrangian - self.readings[-2].lagrangian, 0)
        return min(max((BALANCE * gain / now.infeasibility) ** 0.5, least), least**-0.5)

    @property
    def stalled(self) -> bool:
        """Whether the bound has stopped rising though the goal looks reachable, as it does at an optimum."""
        if len(self.readings) < 3:
            return False
        before, now = self.readings[-3], self.readings[-1]
        little = STALL * (self.goal - now.lower)
        return self.goal - now.lagrangian < little and now.lower - before.lower < little
