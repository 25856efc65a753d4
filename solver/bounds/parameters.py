"""The tuning of the engines and the search. No value here can make a bound wrong; a poor one costs time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """For an experiment, give a changed copy to `Context`."""

    # ADMM's iteration. Its penalty rho is a multiple of the costs' typical size: a large one raises a cold
    # bound fastest, and a small one ends higher.
    round: int = 25  # iterations between readings of the bound; shorter rounds make tai256c's tree larger
    relaxation: float = 1.85  # over-relaxation, below 2; Anderson acceleration and momentum are slower
    sweeps: int = 2  # of Hildreth's method, in each iteration
    idle_period: int = 2  # rows without weight are swept only once in this many iterations
    lead: float = 0.45  # the share of their last change that its multipliers start ahead; 0.8 diverges
    corner: float = 0.3  # u's first entry, over the length of the rest (see `Frame`)
    most_rho: float = 1.0
    most_rho_under_rows: float = 3.0  # beyond a cardinality, a cold iteration swings wildly at a lower one
    least_rho: float = 0.02
    least_rho_with_ties: float = 0.0005  # the bound must then settle within the small margin that a tie gives
    stalled_refresh: int = 6  # iterations between full eigendecompositions, once the bound has stalled
    balance: float = 5.0  # rho settles where the dual's infeasibility is this many times a round's gain
    rho_step: float = 0.5  # the least factor on rho in a round; its inverse root is the largest
    cleaning_steps: int = 12  # that take constant terms out of the objective, where there are conflicts
    rescaled: float = 8  # a warm start is dropped if its costs were this many times larger or smaller
    single_precision: float = 1e-5  # how accurate float32 makes a bound, relative to the norm of the costs
    double_precision: float = 1e-9  # and float64, within the rounds that a node has

    # ADMM's separation. The counts are for each variable, and each round.
    cuts_added: int = 20
    products_added: int = 40  # of a linear inequality and a literal
    product_terms: float = 4  # in those products together, over the size squared; long ones slow the sweeps
    new_walks: int = 8  # local searches that start from three strongly correlated variables
    old_walks: int = 12  # and from cuts in use
    walk_steps: int = 7
    reach: int = 12  # a triple is drawn from this many of a variable's most strongly correlated others
    longest_cut: int = 10  # variables; nine fill a window of 3 x 3, and longer cuts gain nothing
    least_violation: float = 0.01
    least_variance: float = 0.02  # a spin with less is as good as fixed, and is kept out of new cuts
    spare: float = 0.2  # no more cuts once the Lagrangian is this share of the infeasibility past the goal

    # Ties (see `admm.ties`).
    most_ties: int = 6  # in one node
    open_in_tie: int = 14  # variables that a tie leaves open; all their choices are priced
    open_under_rows: int = 32  # or up to this many, where constraints leave few choices
    tie_bits: int = 2**20  # there, the size of the partial solutions that pricing may hold
    tie_distance: float = 2.0  # the mean number of flips from a pattern within which it gets a tie

    # Newton-bracketing.
    newton_round: int = 15  # inner iterations between brackets
    newton_tolerance: float = 1e-8  # the width, relative to the objective, at which a bracket has converged
    newton_guard: float = 2.5  # b_p is raised by this many times the inner solve's error; found by trial
    newton_step_error: float = 0.1  # a step is taken once that guard is below this share of its length
    newton_single_precision: float = 3e-6  # the relative residual at which float64 takes over

    # ADMM's estimate of where its bound will end (see `admm.trend`).
    warm_rounds: int = 3  # before the first estimate
    cold_rounds: int = 8
    horizon: float = 4  # rounds for which the Lagrangian's last gain is expected to last
    doubt: float = 0.2  # the share of the dual's infeasibility that is counted as room to rise
    stall: float = 0.1  # two rounds that close less than this share of the way to the goal are a stall

    # When to stop bounding a node (see `search.stopping`).
    margin: float = 0.99  # the goal lies this share of the costs' step below the cutoff
    most_rounds: int = 60
    most_newton_rounds: int = 200
    most_stalls: int = 2  # in a row
    hopeless_stalls: int = 8  # in a row, even where the floats are precise enough
    few_optima: int = 4  # the rank up to which a stalled relaxation is taken for a mixture of a few optima
    most_failed_checks: int = 3  # bounds that reached the goal in floats, but not in the exact check
    slow_from: int = 400  # variables; from here on, the clock is watched within a round
    start_seconds: float = 2.0  # roughly, to start an engine on 2,000 variables and make one iteration
    ending_cost: float = 2  # a last iteration and reading, in multiples of the time taken to start
    checking_cost: float = 3  # and the exact check

    # Branching and enumeration.
    dominance: float = 100  # weights this many times the lower quartile are branched on first
    few_solutions: int = 2**21  # enumerated at once; above it a bound is tried first, which verifies faster
    most_enumerated: int = 64  # free variables, under constraints beyond a cardinality
    few_bits: int = 2**18  # there, the size of the partial solutions up to which they are enumerated at once

    # Sparse problems without constraints (see `search.elimination` and `bounds.cycles`).
    sparse_from: int = 100  # variables; a smaller problem is bounded in a moment anyway
    entries_per_bound: float = 8  # an elimination's entries that take as long as a bound, over the size cubed
    few_entries: int = 2**31  # no more are worked out before a node has a bound and a solution to show
    entries_a_second: float = 2e8  # roughly, with the solution traced back; to keep within a time limit
    sparse_degree: float = 8  # the mean number of neighbours up to which the linear programme is tried
    simplex_precision: float = 1e-11  # how accurate its bound is, relative to the sum of the costs' sizes
    first_toll: float = 0.1  # added to each edge's length in separation, so that short cycles come first
    toll_growth: float = 1.3  # in each round
    cycles_added: float = 0.2  # for each variable; the toll falls until a round finds this many
    idle_rounds: int = 3  # after which a slack cycle is dropped
    cheap_pivots: float = 5  # for each edge; until then it goes on, since the cutoff may yet come down
    cycle_window: int = 4  # the last rounds, whose gain
    cycle_horizon: float = 8  # is expected to come this many times more
    most_cycle_rounds: int = 150
    cycle_gap: float = 2  # ADMM takes over if the programme falls short by this many mean weights

    def __post_init__(self) -> None:
        if negative := [name for name, value in vars(self).items() if value < 0]:
            raise ValueError(f"the parameter {negative[0]} must not be negative")
        if (
            not 0 < self.relaxation < 2
            or min(self.round, self.idle_period) < 1
            or not 2 <= self.longest_cut <= 10
        ):
            raise ValueError("ADMM needs a relaxation below 2, periods of 1 or more, and cuts on 2 to 10")


DEFAULTS = Parameters()
