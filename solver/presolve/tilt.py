"""Under a cardinality, entries a_i + a_j amount to a linear term, and a common linear term to a constant."""

import numpy as np

from solver.arrays import Array
from solver.proof.lowered import Lowered

PASSES = 3  # of the median polish
PENALTY_RATIO = 3  # from here on, bounding each count apart is quicker than all at once


def centre(lowered: Lowered) -> None:
    """Take each row's median out of the pairs, and then the diagonal's."""
    size, count = len(lowered.free), lowered.remaining
    assert count is not None
    pairs, tilt = lowered.twice.astype(object), np.zeros(size, dtype=object)
    for _ in range(PASSES):
        medians = _medians(_without_diagonal(pairs))
        change = medians - _medians(medians[None])[0] // 2
        pairs, tilt = pairs - change - change[:, None], tilt + change
    linear = pairs.diagonal() // 2 + count * tilt
    lowered.apply({"tilt": [int(_medians(linear[None])[0]), *tilt.tolist()]})


def penalises_count(matrix: Array) -> bool:
    """Whether the pairs are one large number and some noise, as with a multiple of (sum y - m)^2."""
    if len(matrix) < 4:
        return False
    pairs = _without_diagonal(matrix)
    common = np.median(pairs)
    return bool(abs(common) > PENALTY_RATIO * np.quantile(np.abs(pairs - common), 0.9))


def _without_diagonal(matrix: Array) -> Array:
    return matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1)


def _medians(rows: Array) -> Array:
    """Each row's middle entry, exactly. Floats choose it, and the next pass corrects their error."""
    middle = (rows.shape[1] - 1) // 2
    return rows[np.arange(len(rows)), np.argpartition(rows.astype(float), middle, axis=1)[:, middle]]
