"""Compiled tabu search: swaps under a cardinality, single flips without one.

`gains[i]` is what turning variable i on adds to the cost, or what turning it off takes away.
"""

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel

MOST_WORK = 3 * 10**8  # entries that one search may read, which takes some tenths of a second


def tenure_for(size: int, swaps: bool) -> int:
    """The most steps for which a moved variable is tabu. It is shorter for swaps, which move two at once."""
    return 4 + size // (64 if swaps else 16)


@kernel(fastmath=True)
def _flip(weights: Array, x: Array, gains: Array, variable: int) -> float:
    """Flip the variable, bring the gains up to date, and return the change in cost."""
    sign = -1.0 if x[variable] else 1.0
    x[variable] = not x[variable]
    own, row = gains[variable], weights[variable]
    for other in range(len(x)):
        gains[other] += 2 * sign * row[other]
    gains[variable] = own
    return sign * own


@kernel(fastmath=True, inline="always")
def _any_below(gains: Array, row: Array, limit: float) -> bool:
    """Whether some gains[j] - 2 row[j] is below the limit. Counting vectorises, where a search does not."""
    below = 0
    for j in range(len(gains)):
        below += gains[j] - 2 * row[j] < limit
    return below > 0


@kernel(fastmath=True)
def _best_swap(
    weights: Array, reach: Array, x: Array, gains: Array, until: Array, step: int, near: Array, joining: Array
) -> tuple[int, int, int]:
    """The best pair (off, on) that is not tabu, and how many pairs were tried.

    `reach[i]` is the largest weight in row i. Only variables within that reach of the best single moves can
    make the best pair, so few are tried as a rule. `near` and `joining` are room to work in.
    """
    most, least, off, on = -1e300, 1e300, -1, -1
    for i in range(len(x)):
        if until[i] <= step:
            if x[i] and gains[i] > most:
                most, off = gains[i], i
            if not x[i] and gains[i] < least:
                least, on = gains[i], i
    if off < 0 or on < 0:
        return -1, -1, 0
    best = least - most - 2 * weights[off, on]
    count = tried = 0
    for j in range(len(x)):
        near[count], joining[j] = j, 1e300 if x[j] | (until[j] > step) else gains[j]
        count += joining[j] - most - 2 * reach[j] < best
    for i in range(len(x)):
        if x[i] and until[i] <= step and least - gains[i] - 2 * reach[i] < best:
            row, limit, tried = weights[i], best + gains[i], tried + count
            if 8 * count < len(x) or _any_below(joining, row, limit):
                for j in near[:count]:
                    if gains[j] - 2 * row[j] < limit:
                        limit, off, on = gains[j] - 2 * row[j], i, j
                best = limit - gains[i]
    return off, on, tried


@kernel(fastmath=True)
def tabu_search(
    weights: Array, start: Array, swaps: bool, steps: int, tenure: int, seed: int
) -> tuple[Array, float]:
    """The best x met within the steps, and its cost in floats. A move stays tabu up to `tenure` steps."""
    np.random.seed(seed)
    size = len(start)
    x, gains, cost = np.zeros(size, dtype=np.bool_), np.diag(weights).copy(), 0.0
    for variable in range(size):
        if start[variable]:
            cost += _flip(weights, x, gains, variable)
    reach = np.full(size, -1e300)
    for i in range(size):
        for j in range(size):
            reach[i] = max(reach[i], weights[i, j] if i != j else -1e300)
    best, best_cost = x.copy(), cost
    until, near = np.zeros(size, dtype=np.int64), np.zeros(size + 1, dtype=np.uint32)
    work, joining = 0, np.empty(size)
    for step in range(steps):
        work += 4 * size
        if work > MOST_WORK:
            break
        first, second = -1, -1
        if swaps:
            first, second, tried = _best_swap(weights, reach, x, gains, until, step, near, joining)
            work += tried
        else:
            least = 1e300
            for i in range(size):
                change = -gains[i] if x[i] else gains[i]
                if change < least and (until[i] <= step or cost + change < best_cost):
                    least, first = change, i
        for variable in (first, second):
            if variable >= 0:
                cost += _flip(weights, x, gains, variable)
                until[variable] = step + 2 + np.random.randint(tenure)
        if cost < best_cost:
            best[:], best_cost = x, cost
    return best, best_cost
