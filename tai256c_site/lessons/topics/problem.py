"""What a pattern costs, and the QAP behind it."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from solver.instances.grey import REPULSION, grey_qap
from solver.model.clones import clone_classes
from solver.model.numbers import variable_list
from solver.model.problem import Problem
from solver.model.subproblem import fixed
from tai256c_site.lessons.board import Torus
from tai256c_site.lessons.patterns import best_pattern, from_one, optimum, price, problem_on, repulsion
from tai256c_site.lessons.questions import (
    Option,
    Question,
    cell_question,
    choice_question,
    named,
    number_question,
    picture,
)


def scene(torus: Torus, cells: str) -> dict[str, Any]:
    """Describe the QAP and the student's pattern.

    The facilities are shuffled, so that clones must be found.
    """
    flows, distances = grey_qap(torus.rows, torus.columns, torus.m)
    order = np.random.default_rng(1).permutation(len(flows))
    flows = flows[np.ix_(order, order)]
    classes = sorted(clone_classes(flows), key=lambda members: -flows[members[0]].sum())
    return {
        "cost": price(torus, _dark(torus, cells)),
        "optimum": optimum(torus),
        "best": from_one(best_pattern(torus).ones),
        "flows": flows.tolist(),
        "classes": [from_one(members) for members in classes],
        "distances": distances.tolist(),
    }


def questions(torus: Torus, cells: str) -> Iterator[Question]:
    dark = _dark(torus, cells)
    if len(dark) < 2:
        dark = [0, 2 * torus.columns - 1]
    yield _pair(torus, dark)
    yield _cheapest_cell(torus, dark[: torus.m - 1])
    yield _count(torus)


def job(torus: Torus, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    return problem_on(torus), {}


def _dark(torus: Torus, cells: str) -> list[int]:
    return fixed(problem_on(torus), variable_list(cells)).ones.tolist()


def _pair(torus: Torus, dark: list[int]) -> Question:
    """Ask what two dark cells cost: the closest pair, preferring one that is closer across an edge."""
    weights = repulsion(torus)

    def on_paper(a: int, b: int) -> tuple[int, int]:
        return abs(a // torus.columns - b // torus.columns), abs(a % torus.columns - b % torus.columns)

    def flat_cost(a: int, b: int) -> int:
        return round(REPULSION / sum(side**2 for side in on_paper(a, b)))

    a, b = max(combinations(dark, 2), key=lambda pair: (weights[pair] != flat_cost(*pair), weights[pair]))
    down, across = on_paper(a, b)
    down, across = min(down, torus.rows - down), min(across, torus.columns - across)
    each, apart = (
        int(weights[a, b]),
        f"The shortest way between them is {across} across and {down} up or down",
    )

    def fault(given: float) -> str:
        if abs(given - each) <= 1:
            return "That is what one pays for the other. Each of the two pays it."
        if flat_cost(a, b) != each and min(abs(given - times * flat_cost(a, b)) for times in (1, 2)) <= 2:
            return "You measured across the page. There is a shorter way, over an edge of the torus."
        return f"{apart}. Square both, and add them for distance². Each cell pays 100,000 divided by that."

    return number_question(
        "pair",
        f"What do {named([a, b])} cost together?",
        2 * each,
        f"{apart}, so distance² is {across**2 + down**2}. Each pays {each:,} for the other.",
        fault,
        within=2,
        pictures=[picture(dark, marked=[a, b])],
    )


def _cheapest_cell(torus: Torus, dark: list[int]) -> Question:
    weights = repulsion(torus)
    added = {cell: 2 * int(weights[cell, dark].sum()) for cell in range(torus.size) if cell not in dark}
    least = min(added.values())
    best = [cell for cell in added if added[cell] == least]

    def fault(cell: int) -> str | None:
        if cell in dark:
            return f"Cell {cell + 1} is dark already."
        nearest = max(dark, key=lambda other: weights[cell, other])
        return (
            None
            if cell in best
            else (
                f"Cell {cell + 1} adds {added[cell]:,}, of which {2 * weights[cell, nearest]:,} is for cell "
                f"{nearest + 1} alone. Another cell adds only {least:,}."
            )
        )

    why = f"The least that a cell can add is {least:,}, at {named(best)}."
    prompt = "One more cell must be dark. Which adds the least to the cost?"
    return cell_question("cheapest", prompt, torus.size, best[0], why, fault, [picture(dark)])


def _count(torus: Torus) -> Question:
    n, m = torus.size, torus.m
    options = [
        Option(f"{n}!", f"That counts assignments. Many of them make the same {m} cells dark."),
        Option(f"{n} choose {m}"),
        Option(f"2 to the power {n}", f"That counts every binary x, also those without exactly {m} ones."),
    ]
    why = f"That is {math.comb(n, m):,} here. For tai256c it has {len(str(math.comb(256, 92)))} digits."
    prompt = f"How many solutions has the BQOP, with {m} of {n} cells dark?"
    return choice_question("count", prompt, options, why)
