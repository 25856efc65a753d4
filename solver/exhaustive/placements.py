"""Search a QAP's node to its end with Gilmore and Lawler's bound alone, compiled.

A node of this inner tree takes some ten microseconds. Its prices are kept, so that the verifier can follow
it; see `Assignment.require_tree`. All numbers are whole, and small enough to be exact in floats.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel
from solver.proof.verifier.assignment import Assignment

LARGEST = 2**44  # of any sum of costs
STEEPNESS = 4  # a subtree's size grows with about this power of the room that its bound leaves
OVERHEAD = 600  # of a node, beside the square of its members, in units of some 40 nanoseconds


class _Stack(NamedTuple):
    """The tables, with each row's columns in ascending order, and a node for each depth.

    A node's `members` and `places` index the tables, and its other arrays go by their order. `choices` has
    the row and column of each child, the cheapest first, and `rooms` how far each one's bound is below the
    limit.
    """

    flows: Array
    distances: Array
    flow_orders: Array
    distance_orders: Array
    kinds: Array
    members: Array
    places: Array
    linear: Array
    allowed: Array
    constants: Array
    prices: Array
    choices: Array
    rooms: Array


class Searched(NamedTuple):
    """`tree` is the evidence, unless the search gave up. `best` has the ones of the best assignment met."""

    tree: list[list[int]] | None
    best: list[int] | None


class PlacementSearch:
    """The search below one node. Costs are the QAP's own, as in `Assignment`."""

    def __init__(self, node: Assignment) -> None:
        self.variables, size = node.variables, len(node.variables)
        flows, distances = (table.astype(float) for table in (node.flows, node.distances))
        largest = size**2 * np.abs(flows).max() * np.abs(distances).max() + size * np.abs(node.linear).max()
        self.is_exact = largest + abs(node.constant) < LARGEST
        self.stack = stack = _Stack(
            np.ascontiguousarray(flows),
            np.ascontiguousarray(distances),
            np.ascontiguousarray(flows.argsort(axis=1)),
            np.ascontiguousarray((-distances).argsort(axis=1)),
            node.variables[:, 0].copy(),
            np.tile(np.arange(size), (size, 1)),
            np.tile(np.arange(size), (size, 1)),
            np.empty((size, size, size)),
            np.empty((size, size, size), dtype=bool),
            np.empty(size),
            np.empty((size, size)),
            np.empty((size, size, 2), dtype=np.int64),
            np.empty((size, size)),
        )
        stack.linear[0], stack.allowed[0], stack.constants[0] = node.linear, node.allowed, node.constant

    def estimated_work(self, limit: int, effort: float, seed: int) -> float:
        """The work of showing that nothing costs less than `limit`, by Knuth's random dives."""
        return _estimate(self.stack, float(min(limit, LARGEST)), effort, seed)

    def run(self, limit: int, step: int | None, most_work: float) -> Searched:
        """With a `step`, a solution lowers the limit to what beats it by that much.

        Without, it ends the search.
        """
        numbers = np.empty(int(most_work) // 16 + 4 * len(self.variables) + 4, dtype=np.int64)
        used, best = _search(
            self.stack, self.variables, float(min(limit, LARGEST)), float(step or 0), most_work, numbers
        )
        flat, tree, at = numbers[: max(used, 0)].tolist(), [], 0
        while at < len(flat):
            tree.append(flat[at + 1 : at + 1 + flat[at]])
            at += 1 + flat[at]
        return Searched(tree if used >= 0 else None, best.tolist() if best[0] >= 0 else None)


@kernel()
def _ordered(table: Array, orders: Array, kept: Array) -> Array:
    """Column i has the entries of row `kept[i]` in the other kept columns, in their order."""
    is_kept, found = np.zeros(len(table), np.bool_), np.empty((len(kept), len(kept)))
    is_kept[kept] = True
    for i, row in enumerate(kept):
        count = 0
        for column in orders[row]:
            found[count, i] = table[row, column]
            count += is_kept[column] and column != row
            if count == len(kept) - 1:
                break
    return found[:-1]


@kernel()
def _hungarian(costs: Array, prices: Array) -> None:
    """Write the columns' duals of a cheapest assignment to `prices`, by shortest augmenting paths."""
    size = len(costs)
    owners, before, done = np.full(size, -1), np.empty(size, np.int64), np.empty(size, np.bool_)
    far = np.zeros(size)
    prices[:] = 0
    for start in range(size):
        far.fill(np.inf)
        done.fill(False)
        row, last, offset = start, -1, 0.0
        while row >= 0:
            nearest, least = -1, np.inf
            for j in range(size):
                if not done[j]:
                    through = costs[row, j] - prices[j] + offset
                    if through < far[j]:
                        far[j], before[j] = through, last
                    if far[j] < least:
                        nearest, least = j, far[j]
            last, row, done[nearest] = nearest, owners[nearest], True
            offset = far[last] - costs[row, last] + prices[last]
        for j in range(size):
            prices[j] += far[j] - far[last] if done[j] else 0.0
        while last >= 0:
            owners[last] = start if before[last] < 0 else owners[before[last]]
            last = before[last]


@kernel(fastmath={"contract"})
def _bound(stack: _Stack, depth: int, limit: float) -> int:
    """Price the node, forbid what reaches the limit, and choose its children. Returns their number."""
    size = len(stack.flows) - depth
    members, allowed, prices = stack.members[depth, :size], stack.allowed[depth], stack.prices[depth, :size]
    flows = _ordered(stack.flows, stack.flow_orders, members)
    distances = _ordered(stack.distances, stack.distance_orders, stack.places[depth, :size])
    costs = stack.linear[depth, :size, :size].copy()
    for i in range(size):
        for k in range(size - 1):
            flow = flows[k, i]
            if flow:
                for j in range(size):
                    costs[i, j] += flow * distances[k, j]
        for j in range(size):
            costs[i, j] = costs[i, j] if allowed[i, j] else 4.0 * LARGEST
    _hungarian(costs, prices)
    room = limit - stack.constants[depth] - prices.sum()
    for i in range(size):
        least = np.inf
        for j in range(size):
            costs[i, j] -= prices[j]
            least = min(least, costs[i, j] if allowed[i, j] else np.inf)
        room -= least
        for j in range(size):
            costs[i, j] -= least
    if room <= 0:
        return 0
    for i in range(size):
        for j in range(size):
            allowed[i, j] &= costs[i, j] < room
            costs[i, j] = room - costs[i, j] if allowed[i, j] else 0.0
    return _choose(stack, depth, costs)


@kernel()
def _choose(stack: _Stack, depth: int, rooms: Array) -> int:
    """Branch on the member or the place whose subtrees promise to be smallest in all. Clones count once."""
    size = len(rooms)
    kinds, sizes = stack.kinds[stack.members[depth, :size]], np.zeros((2, size))
    for i in range(size):
        is_first = i == 0 or kinds[i - 1] != kinds[i]
        for j in range(size):
            rooms[i, j] *= is_first
            sizes[0, i] += rooms[i, j] ** STEEPNESS
            sizes[1, j] += rooms[i, j] ** STEEPNESS
        if not is_first:
            sizes[0, i - 1] = sizes[0, i] = np.inf
    by_place, line = divmod(sizes.argmin(), size)
    along, count = rooms[:, line].copy() if by_place else rooms[line].copy(), 0
    while along.max() > 0:
        at = along.argmax()
        stack.choices[depth, count] = (at, line) if by_place else (line, at)
        stack.rooms[depth, count], along[at] = along[at], 0
        count += 1
    return count


@kernel()
def _descend(stack: _Stack, depth: int, choice: int) -> None:
    """Make the next depth's node, in which one more member is placed."""
    size, (row, column) = len(stack.flows) - depth - 1, stack.choices[depth, choice]
    members, places, linear = stack.members[depth], stack.places[depth], stack.linear[depth]
    member, place = members[row], places[column]
    stack.constants[depth + 1] = stack.constants[depth] + linear[row, column]
    for i in range(size):
        old_i = i + (i >= row)
        stack.members[depth + 1, i], stack.places[depth + 1, i] = members[old_i], places[i + (i >= column)]
        outward, inward = stack.flows[members[old_i], member], stack.flows[member, members[old_i]]
        for j in range(size):
            old_j = j + (j >= column)
            pair = (
                outward * stack.distances[places[old_j], place]
                + inward * stack.distances[place, places[old_j]]
            )
            stack.linear[depth + 1, i, j] = linear[old_i, old_j] + pair
            stack.allowed[depth + 1, i, j] = stack.allowed[depth, old_i, old_j]


@kernel()
def _estimate(stack: _Stack, limit: float, effort: float, seed: int) -> float:
    np.random.seed(seed)
    size, total, dives, first = len(stack.flows), 0.0, 0, _bound(stack, 0, limit)
    while effort > 0:
        depth, count, width = 0, first, 1.0
        dives, effort = dives + 1, effort - OVERHEAD
        while count and depth + 1 < size:
            weights = stack.rooms[depth, :count] ** (STEEPNESS / 2)
            choice = min(np.searchsorted(weights.cumsum(), np.random.random() * weights.sum()), count - 1)
            _descend(stack, depth, choice)
            depth, width = depth + 1, width * weights.sum() / weights[choice]
            count, work = _bound(stack, depth, limit), OVERHEAD + (size - depth) ** 2
            total, effort = total + width * work, effort - work
    return total / dives


@kernel()
def _search(
    stack: _Stack, variables: Array, limit: float, step: float, most_work: float, numbers: Array
) -> tuple[int, Array]:
    """Depth first. For each node, `numbers` gets a length, the prices, and its children's variables from 1.

    Returns how many numbers there are, or -1 if it gave up; and the best assignment met, or -1s.
    """
    size, used, depth = len(variables), 0, 0
    best, path = np.full(size, -1), np.empty((size, size), np.int64)
    counts, taken = np.zeros(size, np.int64), np.zeros(size, np.int64)
    while depth >= 0:
        left = size - depth
        most_work -= OVERHEAD + left**2
        if most_work < 0 or used + 2 * left + 1 > len(numbers):
            return -1, best
        counts[depth], taken[depth] = _bound(stack, depth, limit), 0
        for choice in range(counts[depth]):
            row, column = stack.choices[depth, choice]
            path[depth, choice] = variables[stack.members[depth, row], stack.places[depth, column]]
        if left == 1 and counts[depth]:
            for above in range(size):
                best[above] = path[above, max(taken[above] - 1, 0)]
            if not step:
                return -1, best
            limit, counts[depth] = stack.constants[depth] + stack.linear[depth, 0, 0] - step + 1, 0
        numbers[used] = left + counts[depth]
        numbers[used + 1 : used + 1 + left] = stack.prices[depth, :left]
        numbers[used + 1 + left : used + 1 + numbers[used]] = path[depth, : counts[depth]] + 1
        used += 1 + numbers[used]
        while depth >= 0 and taken[depth] == counts[depth]:
            depth -= 1
        if depth >= 0:
            _descend(stack, depth, taken[depth])
            taken[depth] += 1
            depth += 1
    return used, best
