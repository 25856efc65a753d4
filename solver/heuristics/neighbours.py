"""The best solutions that differ from a given one by a flip or a swap."""

import numpy as np

from solver.arrays import Array
from solver.model.objective import Product
from solver.model.problem import Problem


def neighbours(problem: Problem, x: Array, count: int) -> list[tuple[int, ...]]:
    """Those of the `count` cheapest moves that keep the constraints, each as the variables at 1 after it."""
    if isinstance(problem.objective, Product):  # its rows allow no such move
        return []
    weights, ones, zeros = problem.objective.float_matrix, np.flatnonzero(x), np.flatnonzero(~x)
    flips = weights.diagonal() + np.where(x, -2, 2) * (weights @ x)
    swaps = flips[ones, None] + flips[zeros] - 2 * weights[np.ix_(ones, zeros)]
    changes = np.r_[swaps.ravel(), flips if problem.cardinality is None else []]
    found = []
    for move in changes.argsort()[:count].tolist():
        moved = x.copy()
        if move < swaps.size:
            moved[[ones[move // len(zeros)], zeros[move % len(zeros)]]] = False, True
        else:
            moved[move - swaps.size] ^= True
        found.append(tuple(np.flatnonzero(moved).tolist()))
    return [other for other in found if not problem.constraints.broken(other)]
