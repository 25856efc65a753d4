"""Draw points near the solution of a relaxation."""

import numpy as np
from scipy.linalg import lapack

from solver.arrays import Array


def draws(x: Array, products: Array, count: int, random: np.random.Generator) -> Array:
    """x itself, and then ever wider draws from the Gaussian with the relaxation's moments."""
    covariance = products - np.outer(x, x)
    factor, order, rank, _ = lapack.dpstrf(covariance, tol=1e-3, lower=True)  # Cholesky, at low rank
    points = np.tile(x, (count, 1))
    spread = np.linspace(0, 1, count)[:, None] * random.normal(size=(count, rank))
    points[:, order - 1] += spread @ np.tril(factor[:, :rank]).T
    return points


def kernel_seed(random: np.random.Generator) -> int:
    """A seed for compiled code, which has a generator of its own."""
    return int(random.integers(2**31))
