"""The nodes of the paper's tree, each held against the left children that were finished before it."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.model.problem import Problem
from solver.search.node import ONE, ZERO, Node
from tai256c_site.explorer.moves import Move, as_move, plainest
from tai256c_site.lessons import trees
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.patterns import copies, from_one, optimum, price, problem_on, symmetries
from tai256c_site.lessons.questions import (
    Picture,
    Question,
    cell_question,
    cells_question,
    named,
    number_question,
    picture,
)

MOST_ROUNDS = 10


def scene(board: Board, node: str) -> dict[str, Any]:
    tree, complete = trees.rules_tree(board)
    return {
        "target": optimum(board),
        "nodes": [trees.node_json(board, visited) for visited in tree.values()],
        "complete": complete,
        "rounds": [_round(board, later, earlier) for later, earlier in _rounds(board)],
    }


def questions(board: Board, node: str) -> Iterator[Question]:
    """Ask about the round on screen, or the nearest one that allows it. Earlier rounds are tried first."""
    if not (rounds := _rounds(board)):
        return
    paths = [later.path for later, _ in rounds]
    if node and node not in paths:
        raise InputError(f"the node {node[:40]!r} is not among this tree’s rounds")
    place = paths.index(node) if node else 0
    pairs = [
        (later, twin) for later, twins in rounds[place::-1] + rounds[place + 1 :] for twin in twins[::-1]
    ]
    yield _copies(board, pairs[0][1])
    if held := next((pair for pair in pairs if _holds(board, *pair)), None):
        yield _hidden_copy(board, *held)
    tree, _ = trees.rules_tree(board)
    for later, twin in pairs:
        parent = tree[later.path[:-1]].node
        if not _holds(board, parent, twin) and _completing(board, parent, twin):
            yield _forced(board, parent, twin)
            break


def job(board: Board, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    return problem_on(board), trees.search_options(board, "isomorphism")


@lru_cache(maxsize=64)
def _rounds(board: Board) -> list[tuple[Node, list[Node]]]:
    """List each node that gains a dark cell, with its twins. Nodes below a moved copy are left out."""
    tree, _ = trees.rules_tree(board)
    rounds = []
    dropped: list[str] = []
    for path, visited in tree.items():
        twins = [tree[path[:depth] + ONE].node for depth, step in enumerate(path) if step == ZERO]
        if twins and path.endswith(ONE) and not path.startswith(tuple(dropped)):
            rounds.append((visited.node, twins))
            if any(_holds(board, visited.node, twin) for twin in twins):
                dropped.append(path)
    return rounds[:MOST_ROUNDS]


def _landed(board: Board, later: Node, twin: Node) -> Array:
    """For each symmetry, how many of the twin's dark cells it puts on dark cells of the later node."""
    return np.isin(symmetries(board)[:, list(twin.ones)], later.ones).sum(axis=1)


def _holds(board: Board, later: Node, twin: Node) -> bool:
    return bool(_landed(board, later, twin).max() == len(twin.ones))


@lru_cache(maxsize=1024)
def _best_move(board: Board, later: Node, twin: Node) -> Move:
    landed = _landed(board, later, twin)
    return plainest(board, symmetries(board)[landed == landed.max()], twin.ones)


def _round(board: Board, later: Node, twins: list[Node]) -> dict[str, Any]:
    """Describe a node and its twins. `pattern` is one of its patterns, to show why a copy may be dropped."""
    pattern, free = list(later.ones), later.subproblem(problem_on(board)).free.tolist()
    while len(pattern) < board.m and free:
        pattern.append(min(free, key=lambda cell: price(board, [*pattern, cell])))
        free.remove(pattern[-1])
    shown = []
    for twin in twins:
        move = _best_move(board, later, twin)
        back = as_move(board, np.argsort(move.images), later.ones)
        landed = int(_landed(board, later, twin).max())
        shown.append({"path": twin.path, "landed": landed, "move": move.to_json(), "back": back.to_json()})
    return {"path": later.path, "twins": shown, "pattern": from_one(pattern), "cost": price(board, pattern)}


def _completing(board: Board, later: Node, twin: Node) -> dict[int, list[int]]:
    """Each free cell that would complete a moved copy of the twin's dark cells, with that copy."""
    images = symmetries(board)[_landed(board, later, twin) == len(twin.ones) - 1][:, list(twin.ones)]
    found = {(set(image) - set(later.ones)).pop(): image for image in np.unique(images, axis=0).tolist()}
    return {cell: image for cell, image in found.items() if cell not in later.zeros}


def _both(later: Node, twin: Node) -> list[Picture]:
    return [picture(twin.ones, caption="Finished earlier"), picture(later.ones, later.zeros, caption="Now")]


def _copies(board: Board, twin: Node) -> Question:
    whole, count = len(symmetries(board)), copies(board, twin.ones)

    def fault(given: float) -> str:
        if given == whole:
            return f"Not all {whole:,} symmetries give different copies: some put these cells on themselves."
        return (
            f"There are {'more' if given < count else 'fewer'}. Count the symmetries that put these dark "
            f"cells on themselves, and divide {whole:,} by that."
        )

    return number_question(
        "copies",
        f"A node with these dark cells is finished, and the board has {whole:,} symmetries. How many "
        "different sets of cells does that rule out, this one included?",
        count,
        f"{whole:,} symmetries, of which {whole // count:,} keep these cells, make {count:,} copies.",
        fault,
        pictures=[picture(twin.ones)],
    )


def _hidden_copy(board: Board, later: Node, twin: Node) -> Question:
    every, move = symmetries(board)[:, list(twin.ones)], _best_move(board, later, twin)

    def fault(given: set[int]) -> str | None:
        if strays := given - set(later.ones):
            return f"Cell {min(strays) + 1} is not dark. The copy must lie among the dark cells."
        if len(given) != len(twin.ones):
            return f"A copy has as many cells as the original, which has {len(twin.ones)}."
        if np.isin(every, list(given)).all(axis=1).any():
            return None
        return f"No symmetry takes the earlier cells to {named(given)}. Compare the distances within each."

    right = [move.images[cell] for cell in twin.ones]
    prompt = "Pick dark cells of the second node that are a moved copy of the first one’s."
    why = f"For example, {move.words} takes {named(twin.ones)} to {named(right)}."
    images = [right, *every[np.isin(every, later.ones).all(axis=1)].tolist()]
    return cells_question("hidden", prompt, board.size, images, why, fault, _both(later, twin))


def _forced(board: Board, later: Node, twin: Node) -> Question:
    completing = _completing(board, later, twin)

    def fault(cell: int) -> str | None:
        if cell in later.ones + later.zeros:
            return f"Cell {cell + 1} is fixed already."
        return (
            None
            if cell in completing
            else (
                f"With cell {cell + 1} dark, no {len(twin.ones)} dark cells lie as the earlier ones do. "
                "Lay the earlier shape over the dark cells so that just one of its cells sticks out."
            )
        )

    prompt = "Pick a free cell of the second node that would complete a moved copy of the first one’s cells."
    why = f"That holds for {named(completing)}. The solver makes such cells light at once, with no split."
    return cell_question("forced", prompt, board.size, min(completing), why, fault, _both(later, twin))
