"""Estimate where ADMM's bound will end, from its last rounds. A wrong estimate only costs time."""

import math
from typing import NamedTuple

from solver.bounds.parameters import Parameters


class Reading(NamedTuple):
    """`lower` is the best valid bound so far. The dual objective and the Lagrangian are not bounds.

    The Lagrangian's error is the product of the primal's and the dual's, so it settles long before either.
    """

    lower: float
    dual: float
    lagrangian: float
    infeasibility: float  # how far this round's own valid bound is below the dual objective


class Trend:
    def __init__(self, goal: float, warm: bool, parameters: Parameters) -> None:
        self.goal, self.parameters = goal, parameters
        self.least_rounds = parameters.warm_rounds if warm else parameters.cold_rounds
        self.readings: list[Reading] = []

    def upper(self, reading: Reading) -> float:
        """Note a round's reading, and estimate where the bound will end."""
        self.readings.append(reading)
        if len(self.readings) < self.least_rounds:
            return math.inf
        trend = max(0, reading.lagrangian - self.readings[-2].lagrangian)
        doubt = self.parameters.doubt * max(0, reading.dual - reading.lower)
        return max(reading.lagrangian, reading.lower) + self.parameters.horizon * trend + doubt

    @property
    def rho_factor(self) -> float:
        """What to multiply rho by. A large rho takes up new cuts faster; a small one mends the dual."""
        now, least = self.readings[-1], self.parameters.rho_step
        if now.lagrangian > self.goal:
            return least
        if len(self.readings) < 2 or now.infeasibility <= 0:
            return 1.0
        gain = max(now.lagrangian - self.readings[-2].lagrangian, 0)
        return min(max((self.parameters.balance * gain / now.infeasibility) ** 0.5, least), least**-0.5)

    @property
    def stalled(self) -> bool:
        """Whether the bound has stopped rising though the goal looks reachable, as it does at an optimum."""
        if len(self.readings) < 3:
            return False
        before, now = self.readings[-3], self.readings[-1]
        little = self.parameters.stall * (self.goal - now.lower)
        return self.goal - now.lagrangian < little and now.lower - before.lower < little
