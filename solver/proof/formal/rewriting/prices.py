"""Gilmore and Lawler's evidence as Lean's `PriceTree`. Lean works out the bounds from the tables itself."""

from collections.abc import Iterator

from solver.proof.formal.rewriting.calculus import Refutation, listed

STUCK = "0"  # a member or a place has no choice left


def price_tree(ones: list[int], places: int, tree: list[list[int]]) -> Refutation:
    """The refutation by a certificate's tree of prices. Each child becomes a branching."""
    parts, waiting = list[str](), list[Iterator[int]]()
    for node in tree:
        if parts:
            while (child := next(waiting[-1], None)) is None:
                waiting.pop()
                parts.append(STUCK)
            parts.append(f"2 {child - 1}")
        still_open = places - len(ones) - len(waiting)
        parts.append(f"1 {listed(node[:still_open])}")
        waiting.append(iter(node[still_open:]))
    return [" ".join(["5", listed(ones), *parts, *[STUCK] * max(len(waiting), 1)])]
