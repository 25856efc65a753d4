"""A tree that the student grows, and the same search under three uses of symmetry."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from solver.errors import InputError
from solver.model.problem import Problem
from solver.search.node import Node, Visit
from tai256c_site.explorer.moves import Move, plainest
from tai256c_site.lessons import trees
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.patterns import from_one, group_on, optimum, problem_on, symmetries, value
from tai256c_site.lessons.questions import (
    Question,
    cell_question,
    cells_question,
    named,
    number_question,
    picture,
)

MOST_BY_HAND = 301


def scene(board: Board, moves: str) -> dict[str, Any]:
    """Describe the tree that the student's moves have grown.

    A node that needs a split and has had none is open. `hint` is the paper's choice for it.
    """
    tree, clicked = _grown(board, moves)
    nodes = [_details(board, visited, clicked.get(path)) for path, visited in tree.items()]
    return {"target": optimum(board), "nodes": nodes}


def whole_tree(board: Board, way: str) -> dict[str, Any]:
    tree, complete = trees.rules_tree(board, way)
    return {"nodes": [trees.node_json(board, visited) for visited in tree.values()], "complete": complete}


def questions(board: Board, moves: str) -> Iterator[Question]:
    """Ask about the next open node with a dark cell, or else the first such node that there can be."""
    tree, clicked = _grown(board, moves)
    if not trees.needs_split(root := trees.root(board)):
        return
    waiting = [tree[path] for path in sorted(tree.keys() - clicked.keys())]
    first = trees.split(board, root, root.orbit)[0]
    subjects = [v for v in [*waiting, first] if trees.needs_split(v) and v.node.ones] or [root]
    node = subjects[0].node
    orbit = max(trees.orbits_at(board, node), key=len)
    yield _right_child(board, node, orbit)
    yield _patterns_left(board, node, orbit)
    yield from islice(chain(_closing_cell(board, subjects[0]), _closing_cell(board, subjects[-1])), 1)


def job(board: Board, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    return problem_on(board), trees.search_options(board)


def _grown(board: Board, moves: str) -> tuple[trees.Tree, dict[str, int]]:
    """Grow the tree by moves such as "1,L2,LR5", each a path and a cell. Also return those cells, by path."""
    tree, clicked = {"": trees.root(board)}, {}
    for move in filter(None, moves.split(",")):
        path = move.rstrip("0123456789")
        if len(tree) >= MOST_BY_HAND:
            raise InputError(f"a tree made by hand has at most {MOST_BY_HAND} nodes; try other orbits")
        if path not in tree or not trees.needs_split(tree[path]) or path in clicked:
            raise InputError(f"the move {move[:40]!r} names no open node")
        orbits = {str(cell + 1): orbit for orbit in trees.orbits_at(board, tree[path].node) for cell in orbit}
        if (cell := move[len(path) :]) not in orbits:
            raise InputError(f"the move {move[:40]!r} names no free cell")
        clicked[path], tree[path] = int(cell) - 1, replace(tree[path], orbit=orbits[cell])
        tree |= {child.node.path: child for child in trees.split(board, tree[path], orbits[cell])}
    return tree, clicked


def _details(board: Board, visited: Visit, clicked: int | None) -> dict[str, Any]:
    shown, node = trees.node_json(board, visited), visited.node
    if not trees.needs_split(visited):
        return shown
    shown["orbits"] = [from_one(orbit) for orbit in trees.orbits_at(board, node)]
    shown["group_order"] = group_on(board, node.ones, node.zeros).order
    if clicked is None:
        return shown | {"decision": "open", "orbit": [], "hint": visited.orbit[0] + 1}
    first, *others = visited.orbit
    moves = {cell + 1: _carrying(board, node, cell, first).to_json() for cell in others}
    return shown | {"clicked": clicked + 1, "moves": moves}


@lru_cache(maxsize=8192)
def _carrying(board: Board, node: Node, cell: int, image: int) -> Move:
    """A symmetry of the node that takes the cell to its image."""
    left = symmetries(board, node.ones, node.zeros)
    return plainest(board, left[left[:, cell] == image], node.ones)


def _right_child(board: Board, node: Node, orbit: tuple[int, ...]) -> Question:
    cell = orbit[-1]

    def fault(given: set[int]) -> str | None:
        if known := given & {*node.ones, *node.zeros}:
            return f"Cell {min(known) + 1} is fixed already."
        if strays := given - set(orbit):
            return (
                f"No symmetry of this node takes cell {min(strays) + 1} to cell {cell + 1}, so the left "
                "child says nothing about it. Making it light could lose the best pattern."
            )
        if cell not in given:
            return (
                f"Include cell {cell + 1} itself: the left child deals with every pattern that has it dark."
            )
        if missing := set(orbit) - given:
            move = _carrying(board, node, cell, min(missing))
            return f"That is safe, but you can do more. Where does cell {cell + 1} go under {move.words}?"
        return None

    return cells_question(
        "light",
        f"You branch on the orbit of cell {cell + 1}. Pick every cell that the right child makes light.",
        board.size,
        [orbit],
        f"The orbit is {named(orbit)}. A pattern with a dark cell there has a copy in the left child.",
        fault,
        [picture(node.ones, node.zeros, [cell])],
    )


def _patterns_left(board: Board, node: Node, orbit: tuple[int, ...]) -> Question:
    free, wanted = board.size - len(node.ones) - len(node.zeros), board.m - len(node.ones)
    left, plain = math.comb(free - len(orbit), wanted), math.comb(free - 1, wanted)

    def fault(given: float) -> str:
        if given == plain:
            return "That is plain branching, which makes one cell light. Here the whole orbit goes."
        return (
            f"The node has {free} free cells and needs {wanted} more dark. Take the orbit away, and count "
            f"the ways to choose {wanted} of the rest."
        )

    return number_question(
        "left",
        f"A pattern has {board.m} dark cells. After a split on the orbit of cell {orbit[-1] + 1}, "
        "how many patterns are left in the right child?",
        left,
        f"{free - len(orbit)} choose {wanted} is {left:,}. A plain split would leave {plain:,}.",
        fault,
        pictures=[picture(node.ones, node.zeros, [orbit[-1]])],
    )


def _closing_cell(board: Board, subject: Visit) -> Iterator[Question]:
    node, target = subject.node, optimum(board)
    orbits = {cell: orbit for orbit in trees.orbits_at(board, node) for cell in orbit}

    def left_child(cell: int) -> Visit:
        return trees.visit(board, replace(subject, orbit=orbits[cell]).children[0])

    def fault(cell: int) -> str | None:
        if cell not in orbits:
            return f"Cell {cell + 1} is fixed already."
        if not trees.needs_split(child := left_child(cell)):
            return None
        return (
            f"With cell {cell + 1} dark the solver proves only {value(board, child.bound or 0):,}, short of "
            f"{target:,}. Look for a cell that would make every pattern expensive."
        )

    # The paper's choice is the likeliest, and trying it first spares most of the others' bounds.
    right = next((cell for cell in (subject.orbit[0], *orbits) if fault(cell) is None), None)
    if right is not None:
        prompt = f"The target is {target:,}. Pick a cell that, made dark, closes the left child at once."
        why = f"With such a cell dark the solver’s bound reaches {target:,}. A bad choice is quick to refute."
        pictures = [picture(node.ones, node.zeros)]
        yield cell_question("closing", prompt, board.size, right, why, fault, pictures)
