"""Taillard's robust tabu search on permutations, compiled."""

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel

FAST = {"reassoc", "contract", "nsz"}  # so that sums run in vector registers
TENURE = 0.5  # the most steps for which a return is tabu, over the number of members


@kernel(fastmath=FAST)
def _price_swaps(r: int, flows: Array, placed: Array, own: Array, changes: Array) -> None:
    """Work out afresh what swapping member r with each other changes.

    `flows` and `placed` have the flows and the members' present distances, each followed by its transpose
    unless both are symmetric. `own[i, k]` is what member i costs by itself at k's place.
    """
    size, width = flows.shape
    twice = 2.0 if width == size else 1.0
    for s in range(size):
        total = 0.0
        for k in range(width):
            total += (flows[r, k] - flows[s, k]) * (placed[s, k] - placed[r, k])
        between = (flows[r, s] + flows[s, r]) * (placed[r, s] + placed[s, r])
        linear = own[r, s] + own[s, r] - own[r, r] - own[s, s]
        changes[r, s] = changes[s, r] = twice * total + between + linear


@kernel()
def _swap_columns(table: Array, r: int, s: int) -> None:
    for i in range(len(table)):
        table[i, r], table[i, s] = table[i, s], table[i, r]


@kernel(fastmath=FAST)
def tabu_search(
    flows: Array,
    distances: Array,
    linear: Array,
    allowed: Array,
    kinds: Array,
    start: Array,
    steps: int,
    seed: int,
) -> Array:
    """The best permutation met in so many swaps from `start`.

    Both tables have a zero diagonal. Members of one kind are not swapped, and none leaves its allowed places.
    A swap is tabu if it takes both members back to places that they left lately.
    """
    np.random.seed(seed)
    size, places = len(start), start.copy()
    placed, own, may = (
        distances[places][:, places].copy(),
        linear[:, places].copy(),
        allowed[:, places].copy(),
    )
    is_symmetric = (flows == flows.T).all() and (placed == placed.T).all()
    if not is_symmetric:
        flows, placed = np.hstack((flows, flows.T)), np.hstack((placed, placed.T))
    changes, until = np.empty((size, size)), np.zeros((size, size), dtype=np.int64)
    for r in range(size):
        _price_swaps(r, flows, placed, own, changes)
    best, least, cost = places.copy(), 0.0, 0.0
    by_flow, by_distance = np.empty(size), np.empty(size)
    for step in range(1, steps + 1):
        u, v, change = -1, -1, np.inf
        for r in range(size):
            for s in range(r + 1, size):
                if changes[r, s] >= change or kinds[r] == kinds[s] or not (may[r, s] and may[s, r]):
                    continue
                if until[r, s] < step or until[s, r] < step or cost + changes[r, s] < least:
                    u, v, change = r, s, changes[r, s]
        if u < 0:
            continue
        cost += change
        places[u], places[v] = places[v], places[u]
        if cost < least:
            best[:], least = places, cost
        for r in (u, v):
            until[r, r] = step + 1 + int(size * TENURE * np.random.random())
        _swap_columns(until, u, v)
        _swap_columns(own, u, v)
        _swap_columns(may, u, v)
        for k in range(placed.shape[1]):
            placed[u, k], placed[v, k] = placed[v, k], placed[u, k]
        for first in range(0, placed.shape[1], size):
            _swap_columns(placed, first + u, first + v)
            for k in range(size):
                by_flow[k] = (2 if is_symmetric else 1) * (flows[u, first + k] - flows[v, first + k])
                by_distance[k] = placed[u, first + k] - placed[v, first + k]
            for r in range(size):
                row, flow, distance = changes[r], by_flow[r], by_distance[r]
                for s in range(size):
                    row[s] += (flow - by_flow[s]) * (by_distance[s] - distance)
        _price_swaps(u, flows, placed, own, changes)
        _price_swaps(v, flows, placed, own, changes)
    return best
