"""The paper's penalty form of a subproblem."""

from fractions import Fraction

import numpy as np

from solver.errors import InputError
from solver.problem import Problem
from solver.subproblem import Subproblem


def penalty_qubo(subproblem: Subproblem, penalty: Fraction) -> Problem:
    """QUBO(I0, I1, lambda): the objective on the free variables, worse by lambda (sum x - r)^2.

    Its variables are the free ones in ascending order. Lambda is in the problem's values.
    """
    problem, free = subproblem.problem, subproblem.free
    if subproblem.remaining is None:
        raise InputError(f"{problem.name} has no cardinality, so there is nothing to penalise")
    if penalty < 0:
        raise InputError("the penalty must not be negative")
    if not len(free):
        raise InputError("every variable is fixed, so no QUBO is left")
    price, remaining = penalty / problem.unit, subproblem.remaining
    weights = problem.weights.astype(object)
    own = weights[np.ix_(free, free)] + np.diag(2 * weights[np.ix_(subproblem.ones, free)].sum(axis=0))
    square = 1 - 2 * remaining * np.eye(len(free), dtype=int).astype(object)
    return Problem(
        problem.sign * (own * price.denominator + square * price.numerator),
        scale=problem.unit / price.denominator,
        constant=problem.value(subproblem.constant) + problem.sign * penalty * remaining**2,
        sense=problem.sense,
        name=f"{problem.name} with a penalty",
        grid=problem.grid if len(free) == problem.size else None,
    )
