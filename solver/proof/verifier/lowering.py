"""Exact steps that take large entries out of a leaf's matrix before it is rounded to 64 bits.

Each step subtracts from y'Ay something that cannot be negative, so a bound on what is left is a bound.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from solver.proof.verifier.claim import cost_step, round_up
from solver.proof.verifier.reading import Array, Record, integers, require

Bound = Callable[[Array, Any], Fraction]


class Lowering:
    """For every y: y'Ay >= y'(`twice`)y / 2 + `constant` + (sum y - `count`) * `tilt`'(1, y).

    `bound` gives what evidence proves of another matrix on the same variables.
    """

    def __init__(self, matrix: Array, count: int | None, bound: Bound) -> None:
        self.twice, self.count, self.bound = 2 * matrix, count, bound
        self.constant, self.tilt = 0, np.zeros(len(matrix) + 1, dtype=object)

    def apply(self, step: Any) -> None:
        require(type(step) is dict, "a step is malformed")
        self.twice = self.twice.astype(object, copy=False)
        if "tilt" in step:
            self.subtract_tilt(integers(step["tilt"], "a tilt"))
        elif "unit" in step:
            self.subtract_penalty(step)
        else:
            require(type(step.get("products")) is list, "a step is malformed")
            for product in step["products"]:
                self.subtract_product(integers(product, "a product"))

    def subtract_tilt(self, listed: list[int]) -> None:
        """(sum y - count)(g_0 + g'y), which is 0 at the count."""
        require(self.count is not None and len(listed) == len(self.tilt), "a tilt needs a count, and fits it")
        first, rest, count = listed[0], np.array(listed[1:], dtype=object), self.count or 0
        self.twice += np.diag(2 * (count * rest - first)) - rest - rest[:, None]
        self.constant += count * first
        self.tilt += np.array(listed, dtype=object)

    def subtract_product(self, product: list[int]) -> None:
        """c times two literals, which may be the same: i for y_i, and -i for 1 - y_i."""
        require(len(product) == 3 and product[0] >= 0, "a product needs a multiplier from 0 and two literals")
        multiplier, *literals = product
        require(all(1 <= abs(at) <= len(self.twice) for at in literals), "a product's variable is not free")
        (i, a, sign_i), (j, b, sign_j) = ((abs(at) - 1, int(at < 0), 1 if at > 0 else -1) for at in literals)
        self.twice[i, j] -= multiplier * sign_i * sign_j  # of (a + sign_i y_i)(b + sign_j y_j)
        self.twice[j, i] -= multiplier * sign_i * sign_j
        self.twice[i, i] -= 2 * multiplier * sign_i * b
        self.twice[j, j] -= 2 * multiplier * sign_j * a
        self.constant -= multiplier * a * b

    def subtract_penalty(self, step: Record) -> None:
        """c (y'Py - least), where P is the matrix in whole units, and `least` has evidence of its own."""
        unit, multiplier, least = integers(
            [step.get(key) for key in ("unit", "multiplier", "least")], "a penalty"
        )
        require(unit > 0 and multiplier >= 0, "a penalty needs a positive unit, and a multiplier from 0")
        penalty = in_units(self.twice, unit)
        proved = round_up(self.bound(penalty, step.get("evidence")), cost_step(penalty))
        require(proved >= least, "a penalty's least value is not proved")
        self.twice -= 2 * multiplier * penalty
        self.constant += multiplier * least


def in_units(twice: Array, unit: int) -> Array:
    """The nearest whole numbers to twice / (2 unit)."""
    return (twice + unit) // (2 * unit)
