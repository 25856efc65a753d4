"""The coordinates that ADMM works in: u = (corner, s - mean), with s the spins of the free variables.

Where the number of ones is far from half, the spins share a large mean that would dominate Y and slow the
iteration. Centred, Y holds their covariances. The fixed diagonal then reads Y_ii = variance + slope Y_0i.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array

MOST_MEAN = 0.999


class Equations(NamedTuple):
    """A frame's numbers for the kernels: Y_00 = corner^2 and Y_ii = variance + slope Y_0i."""

    variance: float
    slope: float
    stretch: float
    corner: float


class Frame(NamedTuple):
    size: int
    corner: float
    mean: float

    @classmethod
    def around(cls, size: int, mean: float, corner: float) -> "Frame":
        """Centred on a mean spin. Any mean is valid. `corner` is relative to the length of the rest of u."""
        mean = min(max(mean, -MOST_MEAN), MOST_MEAN)
        return cls(size, corner * math.sqrt((size - 1) * (1 - mean**2)), mean)

    def moved_to(self, mean: float) -> "Frame":
        return self.around(self.size, mean, self.corner / math.sqrt((self.size - 1) * self.variance))

    @property
    def variance(self) -> float:
        return 1 - self.mean**2

    @property
    def slope(self) -> float:
        return -2 * self.mean / self.corner

    @property
    def stretch(self) -> float:
        """The factor on row 0 that keeps distances Euclidean when Y_ii is eliminated in favour of Y_0i."""
        return math.sqrt(1 + self.slope**2 / 2)

    @property
    def equations(self) -> Equations:
        return Equations(self.variance, self.slope, self.stretch, self.corner)

    @property
    def levels(self) -> Array:
        """The right-hand sides of the diagonal's equations."""
        return np.concatenate([[self.corner**2], np.full(self.size - 1, self.variance)])

    def tied(self, multipliers: Array) -> Array:
        """The diagonal's equations, weighted and summed, as a matrix."""
        matrix = np.diag(multipliers)
        matrix[0, 1:] = matrix[1:, 0] = -self.slope / 2 * multipliers[1:]
        return matrix

    def vectors_in(self, rows: Array) -> Array:
        """Rows (1, s) as rows u."""
        return np.column_stack([rows[:, 0] * self.corner, rows[:, 1:] - self.mean * rows[:, :1]])

    def vectors_out(self, rows: Array) -> Array:
        first = rows[:, :1] / self.corner
        return np.column_stack([first, rows[:, 1:] + self.mean * first])

    def forms_in(self, rows: Array) -> Array:
        """Linear forms in (1, s) as forms in u."""
        return np.column_stack(
            [(rows[:, 0] + self.mean * rows[:, 1:].sum(axis=1)) / self.corner, rows[:, 1:]]
        )

    def forms_out(self, rows: Array) -> Array:
        return np.column_stack([rows[:, 0] * self.corner - self.mean * rows[:, 1:].sum(axis=1), rows[:, 1:]])

    def quadratic_in(self, matrix: Array) -> Array:
        return self.forms_in(self.forms_in(matrix).T)

    def quadratic_out(self, matrix: Array) -> Array:
        return self.forms_out(self.forms_out(matrix).T)

    def moments_out(self, matrix: Array) -> Array:
        return self.vectors_out(self.vectors_out(matrix).T)
