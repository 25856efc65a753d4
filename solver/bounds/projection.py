"""Project a slowly changing symmetric matrix on the semidefinite matrices of a face."""

from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from solver.arrays import Array
from solver.bounds.face import on_face
from solver.bounds.jacobi import nearly_eigh
from solver.compiled import kernel

REFRESH = 100  # a full eigendecomposition is made after this many calls; making fewer doubles the iterations
MOST_DRIFT = 3.0  # or after corrections whose norms add up to this
GUARD = 12  # eigenvectors tracked beyond the positive ones; with 8, some that turn positive are missed


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues, and eigenvectors as rows, in the matrix's own precision."""
    routine = lapack.ssyevd if matrix.dtype == np.float32 else lapack.dsyevd
    values, vectors, failed = routine(matrix.T)
    if failed or not np.isfinite(values).all():
        raise np.linalg.LinAlgError("the eigensolver did not converge")
    return values, vectors.T


class Projector:
    """Gives the positive part of a matrix on a face, as rows F with F'F the projection.

    The face is where h'v = 0 for each of the orthonormal rows `normals`.

    A full eigendecomposition is made now and then. In between, only the leading eigenvectors are
    followed: a Rayleigh-Ritz step within their span, then a first-order correction along the others, which
    are left as they were. That is an approximation, so no bound may rest on it.
    """

    def __init__(self, normals: Array) -> None:
        self.normals, self.age, self.drift = normals, REFRESH, 0.0
        self.refresh = REFRESH  # lower it to follow more closely; 1 decomposes at every call
        self.leading = self.others = self.other_values = np.empty((0, 0))

    def rescale(self, ratio: float) -> None:
        """Call when the matrix's negative part has been multiplied by the ratio."""
        self.other_values = self.other_values * self.other_values.dtype.type(ratio)

    def __call__(self, matrix: Array) -> Array:
        self.age += 1
        fresh = self.age < self.refresh and self.drift < MOST_DRIFT
        if fresh and (factor := self._follow(matrix)) is not None:
            return factor
        values, vectors = self._decompose(matrix)
        self.drift = 0.0
        first = int(np.searchsorted(values, 0))
        split = max(first - GUARD, 0)
        self.leading, self.others, self.other_values = (
            vectors[split:][::-1].copy(),
            vectors[:split],
            values[:split],
        )
        self.age = 0 if split > len(values) // 3 else REFRESH  # following pays only at low rank
        return vectors[first:] * np.sqrt(values[first:, None])

    def _decompose(self, matrix: Array) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors within the face. With many normals, a basis of it is quicker."""
        count = len(self.normals)
        if 8 * count > len(matrix):
            basis = self._basis.astype(matrix.dtype)
            values, vectors = eigh(basis @ matrix @ basis.T)
            return values, vectors @ basis
        values, vectors = eigh(
            on_face(matrix, self.normals.astype(matrix.dtype), -1 - float(np.linalg.norm(matrix)))
        )
        return values[count:], vectors[count:]

    @cached_property
    def _basis(self) -> Array:
        return np.linalg.qr(self.normals.T, mode="complete")[0].T[len(self.normals) :]

    def _follow(self, matrix: Array) -> Array | None:
        images = self.leading @ matrix
        values, turn = nearly_eigh(images @ self.leading.T)
        rank = int(np.count_nonzero(values > 0))
        if len(values) - rank < 2:
            return None
        leading = turn @ self.leading
        steps = (turn @ images - values[:, None] * leading) @ self.others.T
        self.drift += _divide_by_gaps(steps, values, self.other_values, rank)
        # The rows come by descending eigenvalue, so orthonormalising them mostly changes the guard vectors.
        moved = leading + steps @ self.others
        single = matrix.dtype == np.float32
        triangle, failed = (lapack.spotrf if single else lapack.dpotrf)((moved @ moved.T).T, overwrite_a=True)
        if failed:
            return None
        solve = blas.strsm if single else blas.dtrsm
        self.leading = solve(1.0, triangle, moved.T, side=1, overwrite_b=True).T
        return self.leading[:rank] * np.sqrt(values[:rank, None])


@kernel(fastmath=True, error_model="numpy")
def _divide_by_gaps(steps: Array, values: Array, others: Array, rank: int) -> float:
    """steps[i, j] /= values[i] - others[j], kept away from 0. Returns the norm of the first `rank` rows."""
    least_gap, squares = steps.dtype.type(max(-others[-1] / 2, 1e-12)), steps.dtype.type(0)
    for i in range(len(values)):
        row, counts = steps[i], steps.dtype.type(i < rank)
        for j in range(len(others)):
            row[j] /= max(values[i] - others[j], least_gap)
            squares += counts * row[j] * row[j]
    return np.sqrt(squares)
