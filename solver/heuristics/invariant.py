"""Search the solutions that a subgroup leaves unchanged. They are few, and often include an optimum."""

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Array
from solver.heuristics.tabu import tabu_search, tenure_for
from solver.symmetry.group import orbit_labels

STEPS = 6  # of tabu search, for each orbit
POWERS = (1, 1, 2, 2, 3, 4, 4, 8)  # powers of an element have more orbits, which leaves more choice
MOST_ORBITS = 0.6  # for each variable; with more, the search is hardly smaller than the whole


def invariant_start(
    weights: Array, count: int | None, elements: Array, random: np.random.Generator
) -> Array | None:
    """A good union of the orbits of a random subgroup, changed in a few places if the count needs that."""
    drawn = elements[random.integers(len(elements), size=random.integers(1, 3))]
    labels = orbit_labels(np.array([_power(element, random.choice(POWERS)) for element in drawn]))
    _, orbit, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if not 2 < len(sizes) <= MOST_ORBITS * len(orbit):
        return None
    members = csr_array((np.ones(len(orbit)), (orbit, np.arange(len(orbit)))))
    x = _best_union(members @ (members @ weights).T, sizes, count, random)[orbit]
    return x if count is None else _with_count(weights, x, count)


def _power(element: Array, exponent: int) -> Array:
    return element if exponent == 1 else element[_power(element, exponent - 1)]


def _best_union(quotient: Array, sizes: Array, count: int | None, random: np.random.Generator) -> Array:
    """Which orbits to set to 1. Under a count the largest are swapped, and the others set at random."""
    if count is None:
        searched, on, wanted = sizes > 0, sizes == 0, len(sizes) // 2
    else:
        searched = sizes == sizes.max()
        on = ~searched & (random.random(len(sizes)) < count / sizes.sum())
        wanted = round((count - sizes[on].sum()) / sizes.max())
    matrix = quotient[np.ix_(searched, searched)] + np.diag(2 * quotient[on][:, searched].sum(axis=0))
    size, swaps, seed = len(matrix), count is not None, int(random.integers(2**31))
    start = random.permutation(size) < wanted
    on[searched] = tabu_search(matrix, start, swaps, STEPS * size, tenure_for(size, swaps), seed)[0]
    return on


def _with_count(weights: Array, x: Array, count: int) -> Array:
    """x with exactly `count` ones, by the cheapest flip at each step."""
    sign = 1 if x.sum() < count else -1
    changes = weights.diagonal() + 2 * sign * (weights @ x)
    for _ in range(abs(count - x.sum())):
        variable = np.where(x == (sign < 0), changes, np.inf).argmin()
        x[variable] = sign > 0
        changes += 2 * weights[variable]
    return x
