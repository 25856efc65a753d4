"""The tuning of the ADMM engine. No value here can make a bound wrong; a poor one costs time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """For an experiment, give a changed copy to `Context`."""

    # The iteration. rho is a multiple of the costs' typical size: a large one raises a cold bound fastest,
    # and a small one ends higher.
    round: int = 25  # iterations between readings of the bound, and searches for cuts
    relaxation: float = 1.85
    sweeps: int = 2  # of Hildreth's method, each iteration
    corner: float = 0.3  # u's first entry, over the length of the rest (see `Frame`)
    most_rho: float = 1.0
    least_rho: float = 0.02
    balance: float = 5.0  # rho settles where the dual's infeasibility is this many times a round's gain
    rho_step: float = 0.5  # the least factor on rho in a round; its inverse root is the largest

    # Separation. The counts are for each variable, and each round.
    cuts_added: int = 10
    new_walks: int = 8  # from coupled triples
    old_walks: int = 12  # from cuts in use
    walk_steps: int = 7
    reach: int = 12  # how many of a variable's most strongly coupled others its triples are drawn from
    longest_cut: int = 10  # variables; nine fill a window of 3 x 3, and fourteen gained nothing
    least_violation: float = 0.01
    spare: float = 0.2  # no more cuts once the Lagrangian is this share of the infeasibility past the goal

    # When to branch (see `Trend`).
    warm_rounds: int = 3  # before any guess
    cold_rounds: int = 8
    most_rounds: int = 60
    horizon: float = 4  # rounds for which the Lagrangian's last gain is expected to last
    doubt: float = 0.2  # the share of the dual's infeasibility that is counted as room to rise
    stall: float = 0.1  # two rounds that close less than this share of the way to the goal are a stall

    def __post_init__(self) -> None:
        if negative := [name for name, value in vars(self).items() if value < 0]:
            raise ValueError(f"the parameter {negative[0]} must not be negative")
        if not 0 < self.relaxation < 2 or self.round < 1 or not 2 <= self.longest_cut <= 10:
            raise ValueError("ADMM needs a relaxation below 2, rounds of 1 or more, and cuts on 2 to 10")


DEFAULTS = Parameters()
