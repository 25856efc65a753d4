"""Isomorphism pruning: skip the solutions of a node that are symmetric to ones searched elsewhere.

Wherever a node's path goes right, the left child beside it is a *twin*. A twin's subtree covers every
solution that contains its ones, and so by symmetry every solution that contains an image of them (see
docs/proof.md). A node's twins depend on its path alone, and lie to the left of it. So workers need to share
nothing, the order of visits does not matter, and two nodes can never be pruned because of each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Array
from solver.model.subproblem import Subproblem
from solver.proof.records import Step
from solver.search.context import Context
from solver.search.node import ONE, ZERO, Node


@dataclass(frozen=True)
class Witness:
    """An image of a twin's ones: the twin's path, and the symmetry that maps them."""

    twin: str
    permutation: Array
    flipped: bool = False

    def record(self) -> Step:
        return {"twin": self.twin, "by": (self.permutation + 1).tolist()}


@dataclass
class Covered:
    """`whole` if an image lies within the node's ones; else the variables that would complete an image."""

    whole: Witness | None = None
    forced: dict[int, Witness] = field(default_factory=dict)


def twins(node: Node) -> Iterator[tuple[str, list[int]]]:
    """The path and the ones of each left child that the node's path passed by."""
    ones: list[int] = []
    for depth, (step, variable) in enumerate(zip(node.path, node.variables, strict=True)):
        if step == ZERO:
            yield node.path[:depth] + ONE, [*ones, variable]
        else:
            ones.append(variable)


def covered(context: Context, node: Node, subproblem: Subproblem) -> Covered:
    found = Covered()
    if node.path == ZERO and context.options.symmetry and context.flip_symmetric:
        return Covered(whole=Witness(ONE, np.arange(context.problem.size), flipped=True))
    elements = context.whole_group.sample
    if not context.options.isomorphism or (len(elements) == 1 and not context.flip_symmetric):
        return found
    is_one, is_zero = np.zeros((2, context.problem.size), dtype=bool)
    is_one[subproblem.ones] = is_zero[subproblem.zeros] = True
    for twin, ones in twins(node):
        images = elements[:, ones]
        missing = ~is_one[images]
        counts, zeros = missing.sum(axis=1), is_zero[images].sum(axis=1)
        if not counts.all():
            return Covered(whole=Witness(twin, elements[counts.argmin()]))
        if context.flip_symmetric and zeros.max() == len(ones):
            return Covered(whole=Witness(twin, elements[zeros.argmax()], flipped=True))
        rows = np.flatnonzero((counts == 1) & (zeros == 0))
        for row, variable in zip(rows, images[rows][missing[rows]].tolist(), strict=True):
            found.forced.setdefault(variable, Witness(twin, elements[row]))
    return found


class Excluded:
    """Every image of every twin's ones, for the relaxation to exclude. Only a listed group gives them.

    Row t * order + e of `sets` is twin t under element e, padded with -1. A child's twins begin with its
    parent's, so a row keeps its number down the tree.
    """

    def __init__(self, context: Context, node: Node) -> None:
        elements = context.whole_group.elements
        useful = context.options.isomorphism and context.options.cuts and context.whole_group.order > 1
        found = list(twins(node)) if useful and elements is not None else []
        self.order, self.paths = context.whole_group.order, [path for path, _ in found]
        self.sets = np.full(
            (len(found) * self.order, len(node.ones) + 1), -1, dtype=context.whole_group.generators.dtype
        )
        for number, (_, ones) in enumerate(found):
            assert elements is not None
            self.sets[number * self.order : (number + 1) * self.order, : len(ones)] = elements[:, ones]

    def witness(self, row: int) -> tuple[str, int]:
        """The twin, and the number of the element."""
        return self.paths[row // self.order], row % self.order
