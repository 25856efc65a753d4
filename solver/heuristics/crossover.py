"""Crossover: where another solution differs from x, copy each connected piece of the difference that helps.

On a sparse graph this makes large moves, which single flips cannot reach.
"""

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Array
from solver.compiled import kernel

STRONG = 8  # the largest weights, this many for each variable, are the edges that connect a piece


def crossed(weights: Array, x: Array, others: Array) -> Array:
    """x, improved by pieces of each row of `others` and of its complement."""
    sizes = np.abs(weights - np.diag(weights.diagonal()))
    least = np.partition(sizes, place := max(sizes.size - STRONG * len(x) - 1, 0), axis=None)[place]
    graph = csr_array(sizes > least)
    ends, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    return _take_pieces(np.array(weights), ends, neighbours, x.copy(), np.vstack([others, ~others]))


@kernel(fastmath=True)
def _take_pieces(weights: Array, ends: Array, neighbours: Array, x: Array, others: Array) -> Array:
    """Flipping a set changes the cost by the sum of d_i (2 (Wx)_i + (Wd)_i), where d is +1 or -1 on it."""
    size = len(x)
    fields, piece = weights @ x.astype(np.float64), np.empty(size, np.int64)
    for other in others:
        differs = x != other
        for first in range(size):
            if not differs[first]:
                continue
            piece[0], differs[first], count, done = first, False, 1, 0
            while done < count:
                for neighbour in neighbours[ends[piece[done]] : ends[piece[done] + 1]]:
                    if differs[neighbour]:
                        piece[count], differs[neighbour], count = neighbour, False, count + 1
                done += 1
            change = 0.0
            for i in piece[:count]:
                inner = 0.0
                for j in piece[:count]:
                    inner += weights[i, j] * (1 - 2 * x[j])
                change += (1 - 2 * x[i]) * (2 * fields[i] + inner)
            if change < 0:
                for i in piece[:count]:
                    fields += (1 - 2 * x[i]) * weights[i]
                    x[i] = not x[i]
    return x
