"""The QUBO's optimum: the least, over the number of cells, of the best cost plus the penalty."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from solver.model.numbers import typed
from solver.model.penalty import penalty_qubo
from solver.model.problem import Problem
from solver.model.subproblem import Subproblem
from tai256c_site.lessons.board import Torus
from tai256c_site.lessons.patterns import best_pattern, from_one, price, problem_on
from tai256c_site.lessons.questions import Option, Question, choice_question, number_question


def scene(torus: Torus) -> dict[str, Any]:
    return {"best": [{"cost": price(torus, cells), "cells": from_one(cells)} for cells in _by_count(torus)]}


def questions(torus: Torus) -> Iterator[Question]:
    costs, m = [price(torus, cells) for cells in _by_count(torus)], torus.m
    enough, fewer = max((-((costs[count] - costs[m]) // (m - count) ** 2), count) for count in range(m))
    penalty = max(1000, round(enough // 4, -3))
    yield _price(costs[m - 2], m, penalty)
    # With the same λ, the QUBO's optimum could be the answer to the question before.
    least = min(cost + 3 * penalty * (m - count) ** 2 for count, cost in enumerate(costs))
    yield _side(least, costs[m], 3 * penalty)
    yield _enough(costs, enough, fewer)


def job(torus: Torus, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    """Make a job that solves the QUBO with the page's λ."""
    penalty = typed(fields.get("penalty") or "0", "the penalty")
    name = f"{torus.instance} as a QUBO with λ = {int(penalty):,}"
    return penalty_qubo(Subproblem(problem_on(torus)), penalty), {"name": name[:100]}


def _by_count(torus: Torus) -> list[tuple[int, ...]]:
    """The best pattern of each size up to m. More cells than m add both cost and penalty, so never win."""
    return [(), (0,), *(best_pattern(replace(torus, m=count)).ones for count in range(2, torus.m + 1))]


def _price(cost: int, m: int, penalty: int) -> Question:
    def fault(given: float) -> str:
        if given == cost + 2 * penalty:
            return "Two cells are missing, and the penalty squares that."
        if given == 4 * penalty:
            return "That is the penalty alone. The pattern’s own cost is still paid."
        return f"Add λ × ({m - 2} − {m})² to the pattern’s own cost."

    prompt = f"Let m = {m} and λ = {penalty:,}. A pattern of size {m - 2} costs {cost:,}. What is it charged?"
    why = f"{cost:,} + {penalty:,} × 2² = {cost + 4 * penalty:,}."
    return number_question("price", prompt, cost + 4 * penalty, why, fault)


def _side(least: int, optimum: int, penalty: int) -> Question:
    kept = "Every real pattern is still allowed, and pays no penalty"
    options = [
        Option(f"It is at least {least:,}"),
        Option(f"It is at most {least:,}", f"{kept}. More choice can only make the least cost smaller."),
        Option(
            "Nothing, unless λ is large", f"{kept}, whatever λ is. So the true optimum is among the choices."
        ),
    ]
    prompt = (
        f"With λ = {penalty:,} the QUBO’s optimum is {least:,}. What does that prove of the true optimum?"
    )
    return choice_question(
        "side", prompt, options, f"{kept}, so every λ gives a lower bound. The truth is {optimum:,}."
    )


def _enough(costs: list[int], enough: int, fewer: int) -> Question:
    m = len(costs) - 1

    def fault(given: float) -> str:
        if given > enough:
            return "Cheating does not pay there, but a smaller λ is enough."
        least, count = min((cost + given * (m - count) ** 2, count) for count, cost in enumerate(costs))
        return f"Then a pattern of size {count} is charged {least:,.10g} in all, less than {costs[m]:,}."

    prompt = (
        f"The best pattern of size {m} costs {costs[m]:,}, that of size {m - 1} costs {costs[m - 1]:,}, and "
        f"that of size {m - 2} costs {costs[m - 2]:,}. What is the least λ at which cheating does not pay?"
    )
    why = f"The last cheat to go has size {fewer}, and λ = ({costs[m]:,} − {costs[fewer]:,}) ÷ {m - fewer}²."
    return number_question("enough", prompt, enough, why, fault)
