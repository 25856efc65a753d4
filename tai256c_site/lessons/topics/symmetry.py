"""Moves that keep the cost, the orbits that fixed cells leave, and the numbers by which they are ranked."""

import random
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from solver.model.numbers import variable_list
from solver.model.problem import Problem
from solver.model.subproblem import Subproblem, fixed
from solver.search.branching import orbit_table
from solver.symmetry.classes import Classifier
from tai256c_site.explorer.moves import as_move, plainest
from tai256c_site.lessons.board import Board, Torus
from tai256c_site.lessons.patterns import (
    context_on,
    copies,
    from_one,
    group_on,
    price,
    problem_on,
    repulsion,
    symmetries,
)
from tai256c_site.lessons.questions import (
    Option,
    Question,
    cells_question,
    choice_question,
    named,
    number_question,
    picture,
)

MOST_LISTED, MOST_COMPARED, JOB_NODES = 8, 64, 200
MOST_COPIES_DRAWN, MOST_CELLS_DRAWN = 12, 1536


def scene(board: Board, cells: str, ones: str, zeros: str) -> dict[str, Any]:
    pattern, node = _fixed(board, cells).ones, _fixed(board, ones, zeros)
    table = orbit_table(context_on(board), node)
    has_choice = not node.infeasible and node.only_solution is None
    return {
        "cost": price(board, pattern),
        "images": copies(board, pattern),
        "whole_order": group_on(board).order,
        "members": _members(board, pattern.tolist()),
        "stabiliser": _stabiliser(board, pattern.tolist()),
        "moves": _offered_moves(board),
        "group_order": group_on(board, node.ones, node.zeros).order,
        "orbits": [vars(row) | {"members": from_one(row.members)} for row in table],
        "spread": _even_spread(board, node, table[0].members[0]) if has_choice else None,
    }


def questions(board: Board, cells: str, ones: str, zeros: str) -> Iterator[Question]:
    pattern = _fixed(board, cells).ones.tolist()
    yield from _copy(board, pattern if 2 <= len(pattern) <= board.size - 2 else [0, 1, 3])
    node = _fixed(board, ones, zeros)
    if len(node.free) < 2:
        node = _fixed(board, "")
    # One cell more than the screen has, so that the screen does not show the answer.
    firsts = [orbit[0] for orbit in group_on(board, node.ones, node.zeros).orbits(node.free)]
    extra = max(firsts, key=lambda cell: group_on(board, [*node.ones, cell], node.zeros).order)
    node = Subproblem(node.problem, [*node.ones, extra], node.zeros)
    yield _orbit(board, node, extra)
    yield _order(board, node)


def job(board: Board, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    return problem_on(board), {"method": "paper", "node_limit": JOB_NODES}


def _fixed(board: Board, ones: str, zeros: str = "") -> Subproblem:
    return fixed(problem_on(board), variable_list(ones), variable_list(zeros))


def _offered_moves(board: Board) -> list[dict[str, Any]]:
    """Enough moves to make every symmetry by repeating them."""
    if isinstance(board, Torus):
        cells = np.arange(board.size).reshape(board.rows, board.columns)
        pictures = {
            "Shift →": np.roll(cells, 1, axis=1),
            "Shift ↓": np.roll(cells, 1, axis=0),
            "Turn ↻": np.rot90(cells, -1 if board.rows == board.columns else 2),
            "Mirror ↔": np.fliplr(cells),
        }
        offered = {label: np.argsort(moved.ravel()) for label, moved in pictures.items()}
    else:
        generators = context_on(board).whole_group.generators
        offered = {f"Move {chr(ord('A') + place)}": images for place, images in enumerate(generators)}
    return [as_move(board, images).to_json() | {"label": label} for label, images in offered.items()]


def _members(board: Board, pattern: list[int]) -> list[list[int]]:
    """The first copies of the pattern, itself included."""
    classifier = Classifier(problem_on(board), group_on(board), flips=False)
    every = classifier.members(np.isin(np.arange(board.size), pattern))
    return [
        from_one(np.flatnonzero(x))
        for x in islice(every, min(MOST_COPIES_DRAWN, MOST_CELLS_DRAWN // board.size))
    ]


def _stabiliser(board: Board, pattern: list[int]) -> dict[str, Any]:
    """The symmetries that keep the pattern: how many they are, and the plainest of them."""
    keeping = symmetries(board, pattern)
    moves = [as_move(board, row, pattern) for row in keeping[:MOST_COMPARED]]
    plainest_first = sorted(moves, key=lambda move: move.effort)[:MOST_LISTED]
    return {"order": group_on(board, pattern).order, "moves": [move.to_json() for move in plainest_first]}


def _even_spread(board: Board, node: Subproblem, cell: int) -> dict[str, Any]:
    """The sums from which both columns of the orbit table follow, with `cell` dark."""
    weights, dark, others = repulsion(board), [*node.ones, cell], node.free[node.free != cell]
    return {
        "cell": cell + 1,
        "left": board.m - len(dark),
        "free": len(others),
        "dark_dark": price(board, dark),
        "dark_free": 2 * int(weights[np.ix_(dark, others)].sum()),
        "free_free": price(board, others),
    }


def _copy(board: Board, pattern: list[int]) -> Iterator[Question]:
    """Ask which pattern is a moved copy. The wrong choices have one cell astray, and another cost."""
    chance, every, cost = random.Random(str(pattern)), symmetries(board), price(board, pattern)
    images = every[:, pattern]
    moved = np.flatnonzero(~np.isin(images, pattern).all(axis=1)).tolist() or [0]
    copy = images[chance.choice(moved)].tolist()
    others: dict[int, list[int]] = {}
    for _ in range(40):
        *kept, _ = chance.sample(images[chance.choice(moved)].tolist(), len(pattern))
        other = [*kept, chance.choice([cell for cell in range(board.size) if cell not in kept])]
        if price(board, other) != cost:
            others[price(board, other)] = other
    if not others:
        return
    shown = [copy, *(others[near] for near in sorted(others, key=lambda other: abs(other - cost))[:2])]
    chance.shuffle(shown)
    wrong = "That one costs {:,} and the first {:,}. A symmetry keeps every distance, and so the cost."
    options = [
        Option(label, None if cells is copy else wrong.format(price(board, cells), cost), picture(cells))
        for label, cells in zip("ABC", shown, strict=False)
    ]
    move = plainest(board, every[np.isin(images, copy).all(axis=1)])
    why = f"It is the first pattern after {move.words}. Both cost {cost:,}."
    yield choice_question("copy", "Which is a moved copy of this pattern?", options, why, [picture(pattern)])


def _orbit(board: Board, node: Subproblem, extra: int) -> Question:
    left = symmetries(board, node.ones, node.zeros)
    orbits = group_on(board, node.ones, node.zeros).orbits(node.free)
    orbit = min(orbits, key=lambda members: abs(len(members) - 4))
    first = orbit[0]

    def fault(given: set[int]) -> str | None:
        if strays := given - set(orbit):
            return (
                f"Every symmetry that takes cell {first + 1} to cell {min(strays) + 1} disturbs the fixed "
                "cells, if there is one at all. Compare how far the two are from those."
            )
        if missing := set(orbit[1:]) - given:
            move = plainest(board, left[left[:, first] == min(missing)], node.ones)
            count = "One is" if len(missing) == 1 else f"{len(missing)} are"
            return f"{count} missing. Where does cell {first + 1} go under {move.words}?"
        return None

    return cells_question(
        "orbit",
        f"Suppose that cell {extra + 1} is fixed dark, as drawn. Pick the whole orbit of cell {first + 1}.",
        board.size,
        [orbit],
        f"The symmetries that keep this picture take cell {first + 1} to {named(orbit)}, and nowhere else.",
        fault,
        [picture(node.ones, node.zeros, [first])],
    )


def _order(board: Board, node: Subproblem) -> Question:
    left, whole = symmetries(board, node.ones, node.zeros), group_on(board).order
    why = f"The picture has {whole // len(left):,} different copies, and {whole:,} ÷ that is {len(left):,}."
    if len(left) <= MOST_LISTED and isinstance(board, Torus):
        moves = sorted((as_move(board, row, node.ones) for row in left), key=lambda move: move.effort)
        why = f"They are: {'; '.join(move.words for move in moves)}."

    def fault(given: float) -> str:
        if given == len(left) - 1:
            return "Nearly. Leaving everything in place counts as a symmetry too."
        if given < len(left):
            return "There are more. One symmetry after another is a symmetry too, and do not forget mirrors."
        return "There are fewer. Each must put dark cells on dark cells, and crossed cells on crossed cells."

    prompt = f"How many of the board’s {whole:,} symmetries keep this picture as it is?"
    return number_question("order", prompt, len(left), why, fault, pictures=[picture(node.ones, node.zeros)])
