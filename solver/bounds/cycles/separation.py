"""Find the odd-cycle inequalities that a point breaks, by shortest paths (Barahona and Mahjoub).

A solution has z = s_i s_j on each edge. Mark an odd number of a cycle's edges, and give a marked edge the
length (1 + z) / 2 and any other (1 - z) / 2. Every solution then makes the cycle at least 1 long. Paths run
in a doubled graph, where state 2 v + 1 is vertex v after an odd number of marked edges.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled import kernel

ENOUGH = 4  # no search starts from a vertex that lies on this many new cycles
FAR = 9.0


class Graph(NamedTuple):
    """Vertex v has the `neighbours` and `edges` from starts[v] to starts[v + 1]."""

    starts: Array
    neighbours: Array
    edges: Array


@kernel()
def broken_cycles(graph: Graph, z: Array, toll: float, sources: Array) -> tuple[Array, Array]:
    """For each source, the shortest odd cycle near it, if that is below 1 with a `toll` on each edge.

    Returns the cycles' lengths in edges, and their states in a row. The edge that closes a cycle takes its
    last state to the other state of its first vertex.
    """
    states = 2 * len(sources)
    distances, parents = np.full(states, FAR), np.empty(states, np.int64)
    uses, is_on_path = np.zeros(len(sources), np.int64), np.zeros(states, np.bool_)
    keys, heap = np.empty(4 * len(graph.edges) + 1), np.empty(4 * len(graph.edges) + 1, np.int64)
    lengths, found, count, used = (
        np.empty(len(sources), np.int64),
        np.empty(states * len(sources), np.int16),
        0,
        0,
    )
    for source in sources:
        if uses[source] >= ENOUGH:
            continue
        # Dijkstra's method, to half the length: a cycle is two paths that end in one vertex's two states.
        distances[:], shortest, last, meeting = FAR, 1 - 1e-6, -1, -1
        distances[2 * source], parents[2 * source], keys[0], heap[0], waiting = 0, -1, 0, 2 * source, 1
        while waiting and 2 * keys[0] < shortest:
            distance, state = keys[0], heap[0]
            waiting -= 1
            _sift_down(keys, heap, waiting)
            if distance > distances[state]:
                continue
            for entry in range(graph.starts[state >> 1], graph.starts[(state >> 1) + 1]):
                for marked in range(2):
                    further = distance + toll + (1 + (2 * marked - 1) * z[graph.edges[entry]]) / 2
                    following = 2 * graph.neighbours[entry] + (state & 1 ^ marked)
                    if further + distances[following ^ 1] < shortest:
                        shortest, last, meeting = further + distances[following ^ 1], state, following ^ 1
                    if further < distances[following] and 2 * further < shortest:
                        distances[following], parents[following] = further, state
                        _sift_up(keys, heap, waiting, further, following)
                        waiting += 1
        if last >= 0:
            lengths[count] = _join(parents, last, meeting, is_on_path, found[used:])
            for state in found[used : used + lengths[count]]:
                uses[state >> 1] += 1
            used, count = used + lengths[count], count + 1
    return lengths[:count], found[:used]


@kernel()
def _join(parents: Array, last: int, meeting: int, is_on_path: Array, cycle: Array) -> int:
    """Write the cycle from the paths' fork down to `last`, and back from `meeting`. Returns its length."""
    state = meeting
    while state >= 0:
        is_on_path[state], state = True, parents[state]
    length, fork = 0, last
    while not is_on_path[fork]:
        cycle[length], length, fork = fork, length + 1, parents[fork]
    cycle[length], length = fork, length + 1
    cycle[:length] = cycle[:length][::-1].copy()
    state = meeting
    while state != fork:
        cycle[length], length, state = state ^ 1, length + 1, parents[state]
    is_on_path[:] = False
    return length


@kernel(inline="always")
def _sift_up(keys: Array, heap: Array, place: int, key: float, item: int) -> None:
    """Add an item to a binary heap of `place` items. Numba's heapq takes three times as long."""
    while place and keys[(place - 1) >> 1] > key:
        keys[place], heap[place], place = keys[(place - 1) >> 1], heap[(place - 1) >> 1], (place - 1) >> 1
    keys[place], heap[place] = key, item


@kernel(inline="always")
def _sift_down(keys: Array, heap: Array, size: int) -> None:
    """Put the item at place `size` in the stead of the first."""
    key, item, place = keys[size], heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[place], heap[place], place = keys[child], heap[child], child
    keys[place], heap[place] = key, item
