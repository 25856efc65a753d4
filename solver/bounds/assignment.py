"""The linear assignment problem's duals, for Gilmore and Lawler's bound. Nothing here is trusted."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.arrays import Array
from solver.compiled import kernel

BITS = 40  # of a cost, so that sums along paths are exact in floats


class Duals(NamedTuple):
    """`places` is a cheapest assignment. Each row of `prices` has a price for each place, and is optimal.

    Row i is also the best for the assignments that keep member i at any one place. `spare[i, j]` is the share
    of the room that the cheapest of those at place j leaves; it is 0 if that leaves none.
    """

    places: Array
    prices: Array
    spare: Array


def duals(costs: Array, allowed: Array, limit: int) -> Duals:
    """For integer costs, of which only the sums below `limit` matter. Each member needs an allowed place."""
    least = np.where(allowed, costs, costs.max()).min(axis=1)
    room = max(limit - sum(least.tolist()), 1)
    shift = max(room.bit_length() + 1 - BITS, 0)
    above = (
        np.where(allowed, (costs - least[:, None]) >> shift, 2**BITS).clip(0, 2 * room >> shift).astype(float)
    )
    members, places = linear_sum_assignment(above)
    paths = _shortest_paths(above, places).T[places]
    room_left = (room >> shift) - above[members, places].sum()
    spare = (room_left - (above - above[members, places][:, None] + paths)).clip(0) / max(room_left, 1)
    prices = -paths.astype(np.int64)
    return Duals(places, prices.astype(object) << shift if shift else prices, spare * allowed)


@kernel()
def _shortest_paths(costs: Array, places: Array) -> Array:
    """From place j to place k: the least that a chain of moves adds which empties j and ends at k (Floyd)."""
    paths = np.empty_like(costs)
    for member, place in enumerate(places):
        paths[place] = costs[member] - costs[member, place]
    for via in range(len(paths)):
        for start in range(len(paths)):
            first = paths[start, via]
            for end in range(len(paths)):
                paths[start, end] = min(paths[start, end], first + paths[via, end])
    return paths
