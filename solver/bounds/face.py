"""The face of the semidefinite cone on which a node's equalities hold, in v = (1, s)."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, lapack, qr

from solver.arrays import Array
from solver.model.constraints import Constraints
from solver.model.subproblem import Programme

LARGEST_COEFFICIENT = 2**24  # an equality with a larger one is left out, since floats could not hold its face
DEPENDENT = 1e-7  # a row of length 1 that is this near to the span of the others is left out too


def fit_for_face(rows: Constraints) -> Array:
    """Which rows are equalities with coefficients that are small enough."""
    return rows.is_equality & (rows.sums(np.abs(rows.coefficients) > LARGEST_COEFFICIENT) == 0)


def orthonormal(rows: Array) -> Array:
    """An orthonormal basis, as rows, of the span of some independent rows."""
    return np.linalg.qr(rows.T)[0].T.copy()


def on_face(matrix: Array, normals: Array, along: float = 0.0) -> Array:
    """PMP, where P projects away from the orthonormal rows `normals`, which get the eigenvalue `along`."""
    if not len(normals):
        return matrix
    images = normals @ matrix
    half = normals.T @ (images - (images @ normals.T @ normals + along * normals) / 2)
    return matrix - half - half.T


class Face:
    """Each row h of `forms` has h'v = 0 at every solution, and they are independent.

    `numbers` are the constraints that they come from. A lone cardinality needs no number in a proof.
    """

    def __init__(self, forms: Array, numbers: Array | None = None) -> None:
        self.forms, self.size = forms, forms.shape[1] - 1
        self.numbers = np.zeros(0, dtype=int) if numbers is None else numbers

    @classmethod
    def whole(cls, size: int) -> "Face":
        return cls(np.zeros((0, size + 1)))

    @classmethod
    def of(cls, subproblem: Programme) -> "Face":
        size, remaining = len(subproblem.free), subproblem.remaining
        if not subproblem.has_rows:
            return (
                cls.whole(size)
                if remaining is None
                else cls(np.r_[size - 2.0 * remaining, np.ones(size)][None])
            )
        numbers = np.flatnonzero(fit_for_face(subproblem.constraints) & (subproblem.constraints.lengths > 0))
        if not len(numbers := numbers[: 8 * size]):  # so many are nearly all dependent
            return cls.whole(size)
        rows, forms = subproblem.constraints.take(numbers), np.zeros((len(numbers), size + 1))
        forms[rows.owners, 1 + rows.variables] = rows.coefficients
        forms[:, 0] = rows.sums(rows.coefficients) - 2 * rows.sides
        chosen = _independent(forms)
        face = cls(forms[chosen], numbers[chosen])
        # An engine needs a face that is more than a point.
        return face if face.is_empty else cls(face.forms[: size - 1], face.numbers[: size - 1])

    @cached_property
    def normals(self) -> Array:
        """An orthonormal basis of the directions in which s may not move."""
        return orthonormal(self.forms[:, 1:])

    @cached_property
    def centre(self) -> Array:
        """The shortest s on the face."""
        return -np.linalg.solve(self.forms[:, 1:] @ self.normals.T, self.forms[:, 0]) @ self.normals

    @cached_property
    def squared_radius(self) -> float:
        """Every solution has |s|^2 = size, so it lies on a sphere around the centre."""
        if len(_independent(self.forms[:, 1:])) < len(self.forms):
            return -math.inf  # the equalities contradict each other
        return self.size - float(self.centre @ self.centre)

    @property
    def is_empty(self) -> bool:
        """Whether the equalities have no solution on the sphere, and so no binary one."""
        return self.squared_radius < -1e-3

    @property
    def fixes_count(self) -> bool:
        """Whether all solutions have the same number of ones."""
        return bool(self.size - (self.normals.sum(axis=1) ** 2).sum() < 1e-6)

    def mean_moments(self) -> tuple[Array, Array]:
        """The means of x and xx' over the sphere. With no row but a cardinality, those of the solutions."""
        x, directions = (1 + self.centre) / 2, np.eye(self.size) - self.normals.T @ self.normals
        return x, np.outer(x, x) + directions * (max(self.squared_radius, 0) / 4 / directions.trace())

    def least_on_sphere(self, matrix: Array) -> tuple[float, float]:
        """A lower bound on v'Mv over the sphere, and the multiplier of |s|^2 - size that proves it.

        Any multiplier that makes the matrix definite on the face gives a bound. Moré and Sorensen's steps for
        the trust-region problem raise it to the best.
        """
        centre, radius = np.r_[1, self.centre], self.squared_radius
        image = matrix @ centre
        slope = image[1:] - image[1:] @ self.normals.T @ self.normals
        norm = float(np.linalg.norm(matrix[1:, 1:]))
        quadratic = on_face(matrix[1:, 1:], self.normals, norm)
        if not (np.isfinite(quadratic).all() and np.isfinite(image).all()):
            raise ArithmeticError("the multipliers are not finite")
        lowest = float(eigh(quadratic, subset_by_index=[0, 0], eigvals_only=True, check_finite=False)[0])
        shift = -lowest + 1e-3 * abs(lowest) + 1e-13 * (norm + float(np.linalg.norm(slope))) + 1e-14
        best, aim = (-math.inf, shift), max(radius, 1e-6)
        for _ in range(20):
            shifted = quadratic.copy()
            shifted.flat[:: self.size + 1] += shift
            factor, failed = lapack.dpotrf(shifted.T, overwrite_a=True, clean=False)
            if failed:
                raise np.linalg.LinAlgError("the shifted dual matrix is not positive definite")
            step = lapack.dpotrs(factor, slope)[0]
            best = max(best, (-float(slope @ step) - shift * radius, shift))
            if (length := float(step @ step)) <= aim * 1.01:  # the bound is flat near its best
                break
            bent = lapack.dtrtrs(factor, step, trans=1)[0]
            shift += length / float(bent @ bent) * ((length / aim) ** 0.5 - 1)
        return float(centre @ image) + best[0], best[1]


def _independent(rows: Array) -> Array:
    """The places of a largest set of rows that are clearly independent."""
    if len(rows) < 2:
        return np.arange(len(rows))
    triangle, order = qr((rows / np.linalg.norm(rows, axis=1, keepdims=True)).T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > DEPENDENT)])
