"""The inequalities that a leaf may use. Each is a product of two linear forms in v = (1, s), s = 2x - 1."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from solver.proof.verifier.reading import Array, Record, integers, require

MOST_TERMS = 64  # in a cut or an exclusion
MOST_TIES = 16


class Terms(NamedTuple):
    """Row k stands for multipliers[k] * (left[k] . v[places[k]]) * (right[k] . v[places[k]]).

    Their sum is at least `floor`. Where `left` and `right` differ by more than a sign, the multipliers are
    even, so that the sum is v'Sv for a symmetric integer matrix S.
    """

    multipliers: list[int]
    places: Array
    left: Array
    right: Array
    floor: int = 0


def cuts(evidence: Record, free: list[int], size: int) -> Terms:
    """Squares (b'v)^2, each at least 1: when b has an odd sum, b'v is odd."""
    listed = evidence.get("cuts", ())
    require(type(listed) is list and set(map(type, listed)) <= {list}, "the cuts are malformed")
    table, present = _table(listed, size)
    places, coefficients = places_of(free, size)[np.abs(table)], np.sign(table)
    require(((places > 0) == present)[:, 1:].all(), "a cut names a variable that is not free")
    places[:, 0], coefficients[:, 0] = 0, table[:, 0]
    require((coefficients.sum(axis=1) % 2 == 1).all(), "a cut has an even sum")
    multipliers = checked_multipliers(evidence.get("multipliers"), len(listed))
    return Terms(multipliers, places, coefficients, coefficients, sum(multipliers))


def ties(evidence: Record, free: list[int], size: int) -> tuple[Terms, list[tuple[list[int], list[int]]]]:
    """-(b'v)^2 >= -(k - 2)^2, for b with k entries of +1 or -1. It fails only where v agrees with b or -b.

    Those patterns are returned too, as ones and zeros. The caller must price their solutions.
    """
    listed = evidence.get("ties", [])
    require(type(listed) is list and len(listed) <= MOST_TIES, "the ties are malformed")
    multipliers = checked_multipliers(evidence.get("tie_multipliers", []), len(listed))
    forms, patterns, floor = np.zeros((len(listed), len(free) + 1), dtype=np.int64), [], 0
    for form, tie, multiplier in zip(forms, listed, multipliers, strict=True):
        first, *terms = integers(tie, "a tie") or [2]
        named = {abs(term) - 1 for term in terms}
        require(
            first in (0, 1) and len(named) == len(terms) and named <= set(free),
            "a tie needs a first entry of 0 or 1, and distinct free variables",
        )
        form[0], form[places_of(free, size)[[abs(term) for term in terms]]] = first, np.sign(terms)
        ones, zeros = [term - 1 for term in terms if term > 0], [-term - 1 for term in terms if term < 0]
        patterns += [(ones, zeros)] if first else [(ones, zeros), (zeros, ones)]
        floor -= multiplier * (first + len(terms) - 2) ** 2
    places = np.broadcast_to(np.arange(len(free) + 1), forms.shape)
    return Terms(multipliers, places, forms, -forms, floor), patterns


def exclusions(
    evidence: Record, settled: list[set[int]], ones: list[int], free: list[int], size: int
) -> Terms:
    """4 (1 + s_a or 1 - s_a)(|S| - 1 - sum of x on S), which is at least 0 unless x is 1 on all of S."""
    literals = integers(evidence.get("literals", []), "the literals")
    require(len(literals) == len(settled), "each settled set needs one literal")
    fixed, unfixed = set(ones), set(free)
    require(all(abs(literal) - 1 in unfixed for literal in literals), "a literal's variable is not free")
    # A fixed one adds 1 to the sum, a fixed zero nothing, and a free variable (1 + s) / 2.
    rows = [
        [
            2 * (len(members - fixed) - 1) - len(members & unfixed),
            literal,
            *(i + 1 for i in members & unfixed),
        ]
        for members, literal in zip(settled, literals, strict=True)
    ]
    table, present = _table(rows, size)
    places, left, right = (
        places_of(free, size)[np.abs(table)],
        np.zeros_like(table),
        -present.astype(np.int64),
    )
    places[:, 0], left[:, 0], right[:, 0] = 0, 1, table[:, 0]
    left[:, 1], right[:, 1] = np.sign(table[:, 1]), 0
    multipliers = checked_multipliers(evidence.get("literal_multipliers", []), len(rows))
    return Terms([2 * multiplier for multiplier in multipliers], places, left, right)


def checked_multipliers(listed: Any, count: int) -> list[int]:
    multipliers = integers(listed, "the multipliers")
    require(len(multipliers) == count, "each inequality needs one multiplier")
    require(min(multipliers, default=0) >= 0, "a multiplier is negative")
    return multipliers


def _table(rows: list[list[int]], size: int) -> tuple[Array, Array]:
    """The rows padded with zeros, and where they are not padding."""
    require(len(rows) <= min(2**16 + 4 * size**2, 2**22), "it has too many inequalities")
    flat = integers(list(chain.from_iterable(rows)), "the cuts")
    require(max(map(abs, flat), default=0) <= MOST_TERMS * size, "a number in a cut is too large")
    lengths = np.array(list(map(len, rows)), dtype=np.int64)
    require(((lengths >= 1) & (lengths <= MOST_TERMS)).all(), f"an inequality needs 1 to {MOST_TERMS} terms")
    present = np.arange(lengths.max(initial=2)) < lengths[:, None]
    table = np.zeros(present.shape, dtype=np.int64)
    table[present] = flat
    return table, present


def places_of(free: list[int], size: int) -> Array:
    """For each variable's number, counted from 1, its place in v; 0 for any number that is not free."""
    places = np.zeros(MOST_TERMS * size + 1, dtype=np.int64)
    places[np.array(free, dtype=np.int64) + 1] = 1 + np.arange(len(free))
    return places
