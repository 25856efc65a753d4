"""The entrywise halves of an ADMM iteration, around the sweeps over the cuts. Upper triangles only.

With U = W - Z, the point to project is T = Z - U - C/rho = 2Z - W - `cost`. `pushed` is how far the cuts
moved it last time, and `earlier` the time before.
Entry (i, i) is a function of entry (0, i), as `Frame` explains.
"""

import numpy as np

from solver.arrays import Array
from solver.bounds.admm.frame import Equations
from solver.compiled import kernel


@kernel(fastmath=True, inline="always")
def _edge(z: Array, w: Array, cost: Array, i: int, equations: Equations) -> float:
    """T[0, i], stretched, after projecting (T[0, i], T[i, i]) on the diagonal's equation."""
    excess = 2 * z[i, i] - w[i, i] - equations.variance
    return (2 * z[0, i] - w[0, i] - cost[0, i] + equations.slope / 2 * excess) / equations.stretch


@kernel(fastmath=True)
def aim(
    y: Array,
    z: Array,
    w: Array,
    cost: Array,
    pushed: Array,
    earlier: Array,
    equations: Equations,
    lead: float,
) -> None:
    """Y = T + pushed + lead (pushed - earlier): where Hildreth's method starts from its last multipliers."""
    for i in range(1, len(y)):
        y[0, i] = _edge(z, w, cost, i, equations) + pushed[0, i] + lead * (pushed[0, i] - earlier[0, i])
        y_row, z_row, w_row = y[i, i + 1 :], z[i, i + 1 :], w[i, i + 1 :]  # slices, so that loops vectorise
        cost_row, pushed_row, earlier_row = cost[i, i + 1 :], pushed[i, i + 1 :], earlier[i, i + 1 :]
        for j in range(len(y_row)):
            push = pushed_row[j] + y.dtype.type(lead) * (pushed_row[j] - earlier_row[j])
            y_row[j] = z_row[j] + z_row[j] - w_row[j] - cost_row[j] + push


@kernel(fastmath=True)
def advance(
    y: Array, z: Array, w: Array, cost: Array, pushed: Array, equations: Equations, relaxation: float
) -> Array:
    """pushed = Y - T and W += relaxation (Y - Z). Returns the diagonal of Y - T: its multipliers over rho."""
    variance, slope, stretch, corner = equations
    size = len(y)
    relax, diagonal = y.dtype.type(relaxation), np.empty(size)
    diagonal[0] = corner**2 - 2 * z[0, 0] + w[0, 0]
    w[0, 0] += relax * (corner**2 - z[0, 0])
    for i in range(1, size):
        pushed[0, i] = y[0, i] - _edge(z, w, cost, i, equations)
        own = variance + slope * y[0, i] / stretch
        diagonal[i] = own - 2 * z[i, i] + w[i, i]
        w[0, i] += relax * (y[0, i] / stretch - z[0, i])
        w[i, i] += relax * (own - z[i, i])
        y_row, z_row, w_row = y[i, i + 1 :], z[i, i + 1 :], w[i, i + 1 :]
        cost_row, pushed_row = cost[i, i + 1 :], pushed[i, i + 1 :]
        for j in range(len(y_row)):
            pushed_row[j] = y_row[j] - (z_row[j] + z_row[j] - w_row[j] - cost_row[j])
            w_row[j] += relax * (y_row[j] - z_row[j])
    for i in range(size):
        for j in range(i):
            w[i, j] = w[j, i]
    return diagonal
