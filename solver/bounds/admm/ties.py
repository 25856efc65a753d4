"""Inequalities that keep the relaxation away from solutions that have been priced.

In a node that holds an optimum, the relaxation's value is at most the optimum, and converging to it needs
more digits than floats have. A tie cuts that solution and its neighbours off. Let b have k entries of +1 or
-1, and zeros elsewhere. Every v that agrees with neither b nor -b has (b'v)^2 <= (k - 2)^2. The solutions
that do agree are enumerated, and the bound on the others ends above the optimum by a clear margin.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.bounds.admm.frame import Frame
from solver.bounds.admm.rows import Rows

TIE_DISTANCE = 2.0  # the mean number of flips from a pattern within which it gets a tie


@dataclass
class Ties:
    """Each row of `forms` is a vector b, and `weights` are the multipliers."""

    forms: Array
    weights: Array

    @property
    def reaches(self) -> Array:
        """The right-hand sides, (k - 2)^2."""
        return (np.abs(self.forms).sum(axis=1) - 2.0) ** 2

    def take(self, rows: Array) -> "Ties":
        return Ties(self.forms[rows], self.weights[rows])

    def agree_with(self, pattern: Array) -> bool:
        """Whether some tie, or its negative, equals the pattern wherever both are not 0."""
        return bool((np.abs(self.forms @ pattern) == np.abs(self.forms) @ np.abs(pattern)).any())

    def rows(self, frame: Frame) -> list[Rows]:
        first, second = np.triu_indices(frame.size if len(self.forms) else 0, 1)
        rows = []
        for form, reach in zip(frame.forms_in(self.forms), self.reaches, strict=True):
            factors = -form[first] * form[second]
            factors[: frame.size - 1] = (
                -(form[0] * form[1:] + frame.slope / 2 * form[1:] ** 2) / frame.stretch
            )
            side = (form**2 @ frame.levels - reach) / 2
            entries = (first * frame.size + second).astype(np.uint32)
            starts = np.array([0, len(entries)], dtype=np.uint32)
            rows.append(
                Rows(
                    starts,
                    entries,
                    factors.astype(np.float32),
                    np.array([side]),
                    1 / np.array([factors @ factors]),
                )
            )
        return rows


def settled_pattern(moments: Array, spin_matrix: Array, has_count: bool, most_open: int) -> Array | None:
    """A tie's vector b, if the relaxation is close to one pattern of spins. `moments` stands for vv'."""
    pattern, certainty = _nearest_pattern(moments)
    couplings = spin_matrix - np.diag(spin_matrix.diagonal())
    flip_costs = _flip_costs(couplings, pattern, has_count)
    # A variable that affects nothing need not be enumerated, so it is left open beyond the limit.
    idle = ~couplings[1:].any(axis=1) & (not has_count)
    doubts = np.where(idle, -1, np.maximum(0.9 - certainty, 0))
    # Leave open the variables that the relaxation is least sure of, and then those cheapest to flip.
    left_open = np.lexsort((flip_costs, -doubts))[: min(most_open, (len(moments) - 1) // 4)]
    pattern[1 + left_open] = pattern[1:][idle] = 0
    # Each flip away from the pattern lowers b'v by 2.
    length = np.abs(pattern).sum()
    flips = min(TIE_DISTANCE, length / 8)
    return pattern if length > 2 and pattern @ moments @ pattern > (length - 2 * flips) ** 2 else None


def _nearest_pattern(moments: Array) -> tuple[Array, Array]:
    """The relaxation rounded to signs, and how sure it is of each spin, from 0 to 1.

    If s and -s cost the same, as in max-cut, the spins' means are near 0. The signs are then taken relative
    to the most strongly correlated spin, and the pattern's first entry is 0.
    """
    has_means = np.abs(moments[0, 1:]).mean() > 0.3
    reference = 0 if has_means else 1 + int(np.abs(moments[1:]).sum(axis=1).argmax())
    pattern = np.where(moments[reference] < 0, -1, 1)
    pattern[0] = has_means
    return pattern, np.abs(moments[reference, 1:])


def _flip_costs(couplings: Array, pattern: Array, has_count: bool) -> Array:
    """Roughly what it costs to flip each spin. Under a count, flips pair up and a common part cancels."""
    fields, is_one = (couplings @ pattern)[1:], pattern[1:] > 0
    if has_count and is_one.any() and not is_one.all():
        fields -= (fields[is_one].max() + fields[~is_one].min()) / 2
    return np.abs(fields)
