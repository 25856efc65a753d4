"""Find a penalty in a matrix: a large unit M and a matrix P of whole numbers, with A = M P + a small rest.

Sums of squared constraints, conflicts and lexicographic objectives all look like this. Once P's least value
is proved, M can be lowered to the most that the rest could gain from breaking a constraint.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.proof.verifier.lowering import in_units

SAMPLE = 100  # entries of each kind on which a unit is tried first
NEAR = 64  # an entry may differ from a multiple of the unit by the unit over this
WORTHWHILE = 16  # the least factor by which the unit must come down


class Penalty(NamedTuple):
    unit: int
    matrix: Array
    needed: int  # the unit that is enough


def find_penalty(twice: Array, floats: Array) -> Penalty | None:
    """`twice` is exact, and `floats` is half of it. Euclid's algorithm, with a tolerance, finds units."""
    sample = _sample(twice, floats)
    top = divisor = max(sample)
    while divisor > 2 * NEAR:
        unit = top // ((top + divisor // 2) // divisor)  # the largest entry tells the unit most precisely
        if NEAR * _worst_miss(sample, unit) <= unit and (found := _split(twice, unit // 2)):
            return found
        divisor = _worst_miss([*sample, divisor], divisor)
    return None


def _sample(twice: Array, floats: Array) -> list[int]:
    """The largest entries, some of the others, and the diagonal."""
    places, sizes = np.flatnonzero(floats), np.abs(floats[floats != 0])
    largest = np.argpartition(-sizes, SAMPLE)[:SAMPLE] if len(sizes) > SAMPLE else slice(None)
    chosen = np.concatenate([places[largest], places[:: 1 + len(places) // SAMPLE]])
    return list({abs(entry) for entry in [*twice.flat[chosen].tolist(), *twice.diagonal().tolist()]})


def _worst_miss(numbers: list[int], unit: int) -> int:
    return max(min(number % unit, -number % unit) for number in numbers)


def _split(twice: Array, unit: int) -> Penalty | None:
    matrix = in_units(twice.astype(object), unit)
    # Mending a broken constraint takes a flip or two, and a flip changes the rest by a row's sum at most.
    needed = 2 * int(abs(twice - 2 * unit * matrix).sum(axis=1).max())
    return Penalty(unit, matrix, needed) if 0 < WORTHWHILE * needed <= unit else None
