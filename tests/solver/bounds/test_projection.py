import numpy as np
import pytest

from solver.bounds.projection import Projector, eigh


def exactly(matrix, normal):
    face = np.eye(len(matrix)) - np.outer(normal, normal)
    values, vectors = np.linalg.eigh(face @ matrix @ face)
    return (vectors * values.clip(0)) @ vectors.T


def test_tracking_a_slowly_changing_matrix_stays_near_the_exact_projection():
    chance, size = np.random.default_rng(0), 120
    normal = np.full(size, size**-0.5)
    basis = np.linalg.qr(chance.normal(size=(size, size)))[0]
    matrix = (basis * np.r_[np.linspace(0.2, 3, 15), -np.linspace(0.2, 3, size - 15)]) @ basis.T
    project = Projector(normal[None])
    for _ in range(30):
        noise = chance.normal(size=(size, size)) / 2000
        matrix += noise + noise.T
        factor, wanted = project(matrix.astype(np.float32)), exactly(matrix, normal)
        assert np.linalg.norm(factor.T @ factor - wanted) < 0.01 * np.linalg.norm(wanted)


def test_a_matrix_that_is_not_finite_is_an_error():
    with pytest.raises(np.linalg.LinAlgError):
        eigh(np.full((4, 4), np.nan))
