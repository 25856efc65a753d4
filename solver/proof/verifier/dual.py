"""What multipliers prove about a matrix, in integer arithmetic."""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from solver.proof.verifier.reading import Array, Record, integers, require
from solver.proof.verifier.terms import Terms

ROOM = 2**58  # no entry of M may pass this, which leaves int64 room for the four terms taken from it
LIMB = 16  # the bits of L's entries after the binary point
CHUNK = 2**12  # coefficients of the terms that are multiplied out at a time

Product = Callable[[Array, Array], Array]


def integer_product(left: Array, right: Array) -> Array:
    return np.einsum("ik,jk->ij", left, right)


def dual_bound(
    twice: Array,
    count: int | None,
    normals: Array,
    terms: list[Terms],
    evidence: Record,
    product: Product,
) -> tuple[Fraction, Iterator[Fraction]]:
    """A number and g with y'Ay >= the number + (sum y - count) * g'(1, y), where A is half of `twice`.

    With s = 2y - 1 and v = (1, s), all entries of v are +1 or -1, and
    4 * 2^shift * y'Ay >= v'Cv = v'Mv + sum u_i + the terms >= v'Mv + sum u_i + the terms' floors.
    Each row h of `normals` has h'v = 0 at every solution. A `count` takes their place.
    """
    slack, scale = slack_matrix(twice, terms, evidence), Fraction(2) ** evidence["shift"]
    least, tilts = least_on_face(
        slack, normals if count is None else count_normal(len(twice), count), product
    )
    first, *rest = [0] * len(slack) if count is None else tilts[0].tolist()
    tilt = [first - sum(rest), *(2 * entry for entry in rest)]  # w'v, as a form in (1, y)
    level = sum(term.floor for term in terms) + sum(evidence["diagonal"]) + least
    return level / (4 * scale), (entry / scale for entry in tilt)


def count_normal(size: int, count: int) -> Array:
    """The one row h with h'v = 2 (sum y - count)."""
    return np.array([[size - 2 * count] + [1] * size])


def slack_matrix(twice: Array, terms: list[Terms], evidence: Record) -> Array:
    """M: what is left of C once the diagonal and the terms are taken from it."""
    (shift,) = integers([evidence.get("shift")], "the shift")
    require(abs(shift) <= 1000, "the shift is too large")
    scale = Fraction(2) ** shift
    diagonal = integers(evidence.get("diagonal"), "the diagonal")
    require(len(diagonal) == len(twice) + 1, "the diagonal needs an entry for 1 and for each free variable")

    # In Python's integers, before anything is scaled: the most that an entry of M, or a partial sum, can be.
    most = int(np.abs(twice).sum()) * scale / 2 + twice.size + max(map(abs, diagonal))
    for multipliers, _, left, right, _ in terms:
        lefts, rights = (np.abs(side).sum(axis=1).clip(1).tolist() for side in (left, right))
        most += sum(map(operator.mul, multipliers, map(operator.mul, lefts, rights)))
    require(most < ROOM, "its numbers are too large for 64-bit arithmetic")

    # 2^shift A, rounded down, which can only lower y'Ay since y >= 0. From it C, and then M.
    scaled = (twice << shift - 1 if shift >= 1 else twice >> 1 - shift).astype(np.int64)
    slack = np.zeros((len(twice) + 1,) * 2, dtype=np.int64)
    slack[1:, 1:] = scaled
    slack[0, 1:] = slack[1:, 0] = scaled.sum(axis=0)
    slack[0, 0] = scaled.sum()
    slack -= np.diag(np.array(diagonal, dtype=np.int64))
    for multipliers, places, left, right, _ in terms:
        weights, (all_rows, all_columns) = np.array(multipliers, dtype=np.int64), np.nonzero(left)
        for at in range(0, len(all_rows), CHUNK):
            rows, columns = all_rows[at : at + CHUNK], all_columns[at : at + CHUNK]
            amounts = (weights[rows] * left[rows, columns])[:, None] * right[rows]
            entries = places[rows, columns, None] * len(slack) + places[rows]
            np.subtract.at(slack.reshape(-1), entries.ravel(), amounts.ravel())
    return (slack + slack.T) // 2  # exact, as `Terms` explains


def least_on_face(slack: Array, normals: Array, product: Product) -> tuple[int, Array]:
    """A number, and a row w for each row h, with v'Mv >= the number + 2 sum (h'v)(w'v) for all v of +-1.

    For any rows w and matrix L, let R = M - sum (hw' + wh') - LL'. Then v'Rv >= trace R - the sum of |R_ij|
    over i != j. L is held as two integer matrices, high + low / 2^LIMB, so that int64 can multiply it out.
    """
    tilts, high, low = propose(slack, normals)
    # No sum below can overflow. Each row of `high` is shorter than 2^30, so by Cauchy-Schwarz the entries of
    # high high' are below 2^60. The squares are summed in units of 2^12, since there are up to 2^12 of them.
    tilted = sum(_size(tilt) * _size(normal) for tilt, normal in zip(tilts, normals, strict=True))
    small = tilted < 2**60 and _size(high) < 2**30 and _size(low) <= 2**LIMB
    require(
        small and ((high * high >> 12) + 1).sum(axis=1).max() < 2**48, "its numbers are too large to factor"
    )
    cross = product(high, low)
    fraction = (cross + cross.T + (product(low, low) >> LIMB)) >> LIMB  # rounded down, by less than 1
    off_face = integer_product(normals.T, tilts.T)
    rest = slack - off_face - off_face.T - product(high, high) - fraction
    trace = sum(rest.diagonal().tolist())
    np.fill_diagonal(rest, 0)
    rest = np.abs(rest)
    # The entries' high and low 32 bits are summed apart, to stay in int64. Each entry's rounding costs 1.
    least = trace - (int((rest >> 32).sum()) << 32) - int((rest & (2**32 - 1)).sum()) - rest.size
    return least, tilts


def _size(array: Array) -> int:
    return max(int(array.max()), -int(array.min()))


def propose(slack: Array, normals: Array) -> tuple[Array, Array, Array]:
    """Guess the rows w and L in floating point. A bad guess gives a poor bound, never a wrong one."""
    matrix, h = slack.astype(float), normals.astype(float)
    tilts = np.zeros_like(h)
    if h.any():  # project M on the face, and give the directions that leave it a large eigenvalue
        lengths = np.linalg.norm(h, axis=1, keepdims=True).clip(1)
        duals = np.linalg.pinv(h / lengths, 1e-10).T / lengths
        images, lift = duals @ matrix, np.abs(matrix.diagonal()[1:]).max(initial=0)
        tilts = np.rint(images - (images @ duals.T @ h + lift * duals) / 2).clip(-(2**62), 2**62)
        matrix -= h.T @ tilts + tilts.T @ h
    spectrum = np.linalg.eigvalsh(matrix)
    floor = spectrum[0] - 2.0**-44 * np.abs(spectrum).max() - 1
    factor = np.linalg.cholesky(matrix - floor * np.eye(len(matrix)))
    high = np.rint(factor)
    return tilts.astype(np.int64), high.astype(np.int64), np.rint((factor - high) * 2**LIMB).astype(np.int64)
