"""Which steps a node's matrix goes through, and whether a problem needs any."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Array
from solver.bounds.face import on_face
from solver.model.subproblem import Subproblem
from solver.presolve.penalty import find_penalty
from solver.presolve.tightening import loose_rows, tighten
from solver.presolve.tilt import centre, penalises_count
from solver.proof.lowered import Lowered
from solver.proof.records import Evidence

UNEVEN = 1000  # a ratio of sizes beyond which single precision starts to lose the smaller ones
MOST_PENALTIES = 4

# Given a penalty's matrix and the number of ones: its least value and the evidence, or None if that fails.
Prover = Callable[[Array, int | None], tuple[int, Evidence] | None]
# The variables at 1 in a good solution, by the lowered costs.
Search = Callable[[Lowered], tuple[int, ...]]


def is_uneven(root: Subproblem) -> bool:
    """Whether some weights are so much larger than others that floats would lose the small ones."""
    weights = root.matrix
    pairs = weights - np.diag(weights.diagonal())
    # In spins the linear terms are the rows' sums, so a max-cut has none however large its diagonal.
    linear = np.minimum(np.abs(weights.diagonal()), np.abs(weights.sum(axis=1)))
    sizes = np.abs(pairs) + np.diag(linear)
    if not sizes.any():
        return False
    if root.remaining is None:
        common = penalises_count(weights) or len(loose_rows(weights, sizes.max() / UNEVEN, 100))
    else:
        face = on_face(weights, np.full((1, len(weights)), len(weights) ** -0.5))
        common = np.linalg.norm(weights) > UNEVEN * np.linalg.norm(face)
    return bool(
        common
        or sizes.max() > UNEVEN * np.quantile(sizes[sizes > 0], 0.25)
        or find_penalty(2 * root.exact_matrix, weights)
    )


def lower(subproblem: Subproblem, count: int | None, prove: Prover, search: Search) -> Lowered:
    """The subproblem, or its part with `count` ones, with its large entries taken out."""
    lowered = Lowered(subproblem, count)
    for _ in range(MOST_PENALTIES):
        if lowered.remaining is not None:
            centre(lowered)
        if not _reduce_penalty(lowered, prove):
            break
    if lowered.remaining is None:
        return _tightened_freely(lowered)
    return _tightened_at_count(lowered, search)


def collapsed(lowered: Lowered) -> Lowered:
    """A copy tightened with no margin. That solves a tree outright, but makes too many optima for ADMM."""
    tighten(lowered := lowered.copy())
    return lowered


def _reduce_penalty(lowered: Lowered, prove: Prover) -> bool:
    penalty = find_penalty(lowered.twice, lowered.matrix)
    proved = penalty and prove(penalty.matrix, lowered.original.remaining)
    if penalty and proved:
        multiplier = penalty.unit - penalty.needed
        lowered.apply(
            {"unit": penalty.unit, "multiplier": multiplier, "least": proved[0], "evidence": proved[1]}
        )
    return bool(proved)


def _tightened_freely(lowered: Lowered) -> Lowered:
    """Tighten a problem with no cardinality, with a margin in proportion to the weights that remain."""
    left = int(abs(collapsed(lowered).twice).max())
    if 8 * left < abs(lowered.twice).max():
        tighten(lowered, max(left // 16, 1))
    return lowered


def _tightened_at_count(lowered: Lowered, search: Search) -> Lowered:
    """Tighten a problem with a cardinality, by the least margin that seems to keep its optimum.

    Setting a variable to 0 forces another to 1, at an unknown cost, so the margin that is needed is unknown.
    Margins are tried from the small entries' size up, until the best solution found keeps its cost.
    """
    sizes = np.abs(2 * lowered.matrix)
    margin = 4 * len(sizes) ** 0.5 * np.quantile(sizes[sizes > 0], 0.1) if sizes.any() else np.inf
    while len(loose_rows(lowered.matrix, margin, 16)):
        tighten(trial := lowered.copy(), int(margin))
        if 8 * abs(trial.twice).max() < sizes.max():
            chosen = np.isin(lowered.free, search(trial))
            if trial.cost(chosen) == lowered.cost(chosen):
                return trial
        margin *= 30
    return lowered
