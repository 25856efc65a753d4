"""Coefficient tightening: shrink a weight that is larger than is needed to forbid what it penalises.

Suppose that setting y_i to 0 raises the other terms by at most L. A pair's weight above L then makes y_i = 0
better whenever that pair is active, and so does a weight of L. So the weight can come down to L, and the
least cost stays the same. Likewise for setting y_i to 1.
"""

from collections import deque

import numpy as np

from solver.arrays import Array
from solver.proof.lowered import Lowered


def loose_rows(matrix: Array, margin: float = 0, ratio: float = 2) -> Array:
    """The variables with a weight of `ratio` times what it could come down to, as far as floats can tell."""
    linear = matrix.diagonal()
    pairs = 2 * (matrix - np.diag(linear))
    sizes, sums = np.abs(pairs), pairs.sum(axis=1)
    spans = sizes.sum(axis=1)
    gain = np.abs(linear + sums / 2) - spans / 2  # the least that the better value of y_i gains
    largest = np.maximum(sizes.max(axis=1), gain)
    return np.flatnonzero((largest > 0) & (largest >= ratio * (np.maximum(-gain, 0) + margin) * (1 - 1e-9)))


def tighten(lowered: Lowered, margin: int = 0) -> None:
    """Leave each weight `margin` above what it needs. With none, a variable that is decided drops out."""
    ratio = 4 if margin else 2
    waiting = deque(loose_rows(lowered.matrix, margin, ratio).tolist())
    queued = set(waiting)
    while waiting:
        queued.remove(variable := waiting.popleft())
        if products := _products(lowered.twice[variable].astype(object), variable, margin, ratio):
            lowered.apply({"products": products})
            for other in sorted({abs(literal) - 1 for *_, literal in products} - queued):
                waiting.append(other)
                queued.add(other)


def _products(row: Array, variable: int, margin: int, ratio: int) -> list[list[int]]:
    """What to subtract from one variable's row: each is a multiplier and two literals, counted from 1."""
    linear, row[variable] = row[variable] // 2, 0
    gain, side = max((linear + row[row < 0].sum(), 1), (-linear - row[row > 0].sum(), -1))
    literal, needed = side * (variable + 1), max(-gain, 0) + margin
    products = [
        [abs(row[other]) - needed, literal, (other + 1) * (side if row[other] > 0 else -side)]
        for other in np.flatnonzero(abs(row) >= max(ratio * needed, 1)).tolist()
    ]
    if gain >= max(ratio * margin, 1):
        products.append([gain - margin, literal, literal])
    return products
