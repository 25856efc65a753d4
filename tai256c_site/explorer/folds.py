"""Which nodes a viewer is sent. Every other subtree is folded into one mark."""

import heapq
from collections.abc import Collection, Sequence

from solver.arrays import Array
from solver.search.node import ONE, ZERO
from tai256c_site.explorer.index import BRANCHED
from tai256c_site.explorer.moment import Mark, Moment

UNFOLDED_AT_ONCE = 12  # branchings that one click reveals
MOST_BRANCHINGS = 1000
OPEN_WEIGHT = 16  # so that room goes to where the search is, and closed subtrees fold first


def visible(
    moment: Moment,
    marks: int,
    *,
    selected: int | None = None,
    unfold: Sequence[int] = (),
    fold: Collection[int] = (),
    matching: Array | None = None,
) -> list[Mark]:
    """Choose about `marks` nodes in preorder, and add what the viewer has unfolded or selected.

    If the viewer has unfolded too much, the earliest of `unfold` fold again. With `matching`, each mark says
    how many of the nodes that it stands for match.
    """
    index = moment.index
    expanded = _largest(moment, 0, marks // 2)
    for place in reversed(unfold):
        if len(expanded) < MOST_BRANCHINGS and moment.exists[place]:
            expanded.update(index.ancestors(place), _largest(moment, place, UNFOLDED_AT_ONCE))
    expanded.difference_update(fold)
    if selected is not None:
        expanded.update(index.ancestors(selected))

    below = None if matching is None else index.subtree_sums(matching)
    shown, stack = [], [(0, "")]
    while stack:
        place, path = stack.pop()
        shown.append(mark := moment.mark(place, path))
        if moment.state[place] == BRANCHED:
            if place in expanded:
                child = int(index.child[place])
                stack += [(child + 1, path + ZERO), (child, path + ONE)]
            else:
                mark |= {"folded": int(moment.size[place]), "open": int(moment.open[place])}
        if matching is not None and below is not None:
            mark["matches"] = int((below if "folded" in mark else matching)[place])
    return shown


def _largest(moment: Moment, top: int, most: int) -> set[int]:
    """Choose up to `most` nodes under `top` to unfold, those with the largest subtrees first."""
    chosen: set[int] = set()
    queue = [(0, top)]
    while queue and len(chosen) < most:
        place = heapq.heappop(queue)[1]
        if moment.state[place] == BRANCHED:
            chosen.add(place)
            first = int(moment.index.child[place])
            for child in (first, first + 1):
                weight = int(moment.size[child]) * (OPEN_WEIGHT if moment.open[child] else 1)
                heapq.heappush(queue, (-weight, child))
    return chosen
