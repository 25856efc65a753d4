"""A node's quadratic constraints in the relaxation. Each is linear in the moments, so it is one more row."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Array
from solver.bounds.admm.frame import Frame
from solver.bounds.admm.rows import Rows
from solver.model.constraints import Constraints
from solver.model.subproblem import Programme


@dataclass
class Quadratics:
    """The `constraints` that still have products and can bind, under their `numbers` in the problem.

    Each is divided by its entry of `sizes`, so that single precision holds it. `weights` are the multipliers
    of the rows so divided.
    """

    constraints: Constraints
    numbers: Array
    sizes: Array
    weights: Array

    @classmethod
    def of(cls, node: Programme, prices: Array | None) -> "Quadratics":
        """`prices` has a multiplier for each of the problem's constraints, from an ancestor."""
        rows = node.constraints
        numbers = np.flatnonzero(rows.is_quadratic & rows.can_bind) if rows.has_products else np.zeros(0, int)
        taken = rows.take(numbers)
        sizes = taken.extents.astype(float)
        return cls(
            taken, numbers, sizes, np.zeros(len(numbers)) if prices is None else prices[numbers] * sizes
        )

    def rows(self, frame: Frame) -> list[Rows]:
        """With x_i = p + u_i / 2, a product is p^2 + p (u_i + u_j) / 2 + u_i u_j / 4."""
        if not (count := len(self.numbers)):
            return []
        rows, p = self.constraints, (1 + frame.mean) / 2
        owners, firsts, seconds, coefficients = rows.quadratic
        own = rows.coefficients.astype(float) / self.sizes[rows.owners]
        pairs = coefficients.astype(float) / self.sizes[owners]
        at_mean = p * np.bincount(rows.owners, own, count) + p**2 * np.bincount(owners, pairs, count)
        edge = np.r_[own, p * pairs, p * pairs] / (2 * frame.corner * frame.stretch)
        entries = np.r_[rows.variables + 1, firsts + 1, seconds + 1, (firsts + 1) * frame.size + seconds + 1]
        places = np.r_[rows.owners, owners, owners, owners], entries
        matrix = csr_array((-np.r_[edge, pairs / 4] / 2, places), (count, frame.size**2))
        sides = (at_mean - rows.stated_sides.astype(float) / self.sizes) / 2
        indices = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return [
            Rows(
                *indices, matrix.data.astype(np.float32), sides, 1 / (matrix * matrix).sum(axis=1).clip(1e-30)
            )
        ]

    @property
    def prices(self) -> Array:
        """The multipliers of the constraints as the problem has them."""
        return self.weights / self.sizes

    def floor(self) -> float:
        """What the weighted sides take from the bound."""
        return -float(self.prices @ self.constraints.stated_sides.astype(float))

    def own_diagonal(self, size: int) -> Array:
        """What the weighted rows add to the diagonal in spins, if x_i is written as its square."""
        rows = self.constraints
        return np.bincount(
            rows.variables + 1, self.prices[rows.owners] * rows.coefficients.astype(float) / 4, size
        )
