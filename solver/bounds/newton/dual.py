"""The lower end of a bracket: what any multipliers of K2 prove, converged or not. All in double precision."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.bounds.face import Face
from solver.bounds.newton.distance import Distance
from solver.bounds.relaxation import Multipliers


@dataclass(frozen=True)
class Dual:
    """Every solution x costs at least `bound` + x'(`pairs`)x + sum of `squares`_i (x_i^2 - x_i)."""

    bound: float
    pairs: Array
    squares: Array

    def multipliers(self) -> Multipliers:
        """The same in spins: 8 x_i x_j = (1 + s_i + s_j)^2 - s_i^2 - s_j^2 + 1 and 4 (x^2 - x) = s^2 - 1."""
        rows, columns = np.nonzero(np.triu(self.pairs, 1))
        weights = self.pairs[rows, columns] / 4
        diagonal = (self.squares - self.pairs.sum(axis=1)) / 4
        positions = np.column_stack([np.zeros_like(rows), rows + 1, columns + 1])
        constant = self.bound - weights.sum() - diagonal.sum()
        return Multipliers(positions, np.ones_like(positions), weights, np.r_[constant, diagonal])


def read_dual(distance: Distance) -> Dual:
    """The bound that the present multipliers give.

    The objective less their terms is a quadratic in x. Its least value on a sphere that holds all solutions
    is the paper's y + trace * (least eigenvalue), for the best y.
    """
    subproblem, scale = distance.subproblem, distance.scale
    face, count = distance.face, len(subproblem.free)
    pairs = np.maximum(distance.multipliers[1:, 1:], 0)
    pairs = (pairs + pairs.T) / 2
    pairs[pairs < 1e-5 * distance.rho] = 0  # rounding noise, which would only swell the certificate
    squares = distance.multipliers.diagonal()[1:].copy()
    np.fill_diagonal(pairs, 0)
    quadratic = distance.pairs / scale - pairs - np.diag(squares)
    linear = distance.linear / scale + squares
    spins = np.empty((count + 1, count + 1))  # the same in v = (1, s), with x = (1 + s) / 2
    spins[1:, 1:] = quadratic / 4
    spins[0, 1:] = spins[1:, 0] = (quadratic.sum(axis=1) + linear) / 4
    spins[0, 0] = quadratic.sum() / 4 + linear.sum() / 2
    if distance.penalty:
        spins, face = spins + distance.penalty / 4 * face.forms.T @ face.forms, Face.whole(count)
    least, shift = face.least_on_sphere(spins)
    bound = float(scale * least + subproblem.constant)
    return Dual(bound, scale * pairs, scale * (squares - 4 * shift) + distance.linear)
