"""The curve g(y) of the node with cell 1 dark, and Newton's steps down it. All in values."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.bounds.newton.engine import NewtonBracketing, Step
from solver.model.problem import Problem
from solver.model.subproblem import Subproblem
from tai256c_site.lessons.board import Torus
from tai256c_site.lessons.patterns import optimum, problem_on, repulsion
from tai256c_site.lessons.questions import Option, Question, choice_question, number_question

MOST_STEPS, CLOSED = 4, 2e-4
MOST_ROUNDS, ITERATIONS, STEADY = 8, 60, 1e-3
MOST_CEILING_ROUNDS = 60
# Where g is measured between a step's landing and its start. The curve bends nearest to the landing.
SHARES = (0.06, 0.14, 0.25, 0.4, 0.65)


def scene(torus: Torus, step: str) -> dict[str, Any]:
    drawn = {"steps": _steps(torus), "curve": _curve(torus)}
    return drawn | {"target": _first_target(torus), "cost_step": _cost_step(torus)}


def questions(torus: Torus, step: str) -> Iterator[Question]:
    """Ask about the step that comes next, and about the bracket that the last one gave.

    Before any step it is the second bracket, since the first ends at the answer to the first question.
    """
    steps = _steps(torus)
    taken = min(int(step[:9]) if step.isdecimal() else 0, len(steps))
    sloped = [step for step in steps if step["y"] - step["upper"] >= 100 and step["g"] >= 1]
    if sloped:
        yield _landing(sloped[min(taken, len(sloped) - 1)])
    wide = [step for step in steps if step["upper"] - step["lower"] >= 4] or steps
    place = min(max(taken - 1, 0), len(wide) - 1)
    bracket = wide[place] if taken else wide[:2][-1]
    yield _decision(bracket, place)
    yield _highest_target(bracket)


def job(torus: Torus, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    """Make a job that bounds one node: the torus with cell 1 fixed, so that its root is the lesson's node."""
    node = problem_on(torus).restricted(ones=[1])
    node.name = f"{torus.instance} with cell 1 dark"
    options = {"method": "paper", "heuristic": False, "enumeration": False, "node_limit": 1}
    return node, options | {"target": fields.get("target") or _first_target(torus)}


def _first_target(torus: Torus) -> int:
    """Choose a target at which the node is branched, even when its bound is rounded up to a cost.

    That is the optimum if it is far enough above the bound, and otherwise a round number beyond it.
    """
    bound, step = _steps(torus)[-1]["upper"], _cost_step(torus)
    if optimum(torus) - step > 1.001 * bound:
        return optimum(torus)
    return step * (math.ceil(1.02 * bound / step) + 1)


def _cost_step(torus: Torus) -> int:
    """Every cost on the board is a multiple of this."""
    problem = problem_on(torus)
    return int(problem.step * problem.unit)


@lru_cache(maxsize=128)
def _ceiling(torus: Torus) -> int:
    """Return a whole number that the bound is sure not to exceed, and that is very close to it.

    An unfinished Newton step can land below the bound. The cost of a point of the relaxation cannot.
    """
    engine, unit, least = _engine(torus), float(problem_on(torus).unit), math.inf
    y = _mean_cost(torus)
    for _ in range(MOST_CEILING_ROUNDS):
        lower = engine.evaluate(y / unit, most=ITERATIONS).bracket.lower * unit
        least = min(least, _feasible_cost(torus, engine.moments()[1]))
        if least - lower <= CLOSED / 4 * least:
            break
        y = least
    return math.ceil(least - 1e-6)  # less the floats' own error


def _feasible_cost(torus: Torus, products: Array) -> float:
    """Mend the engine's nearly feasible X = xx' into a point of the relaxation, and return its cost."""
    weights, dark = repulsion(torus), torus.m - 1

    def completed(pairs: Array) -> Array:
        """Scale the pairs and set the diagonal, so that every equality holds."""
        pairs = np.maximum(pairs + pairs.T, 0) * (1 - np.eye(len(pairs)))
        pairs *= dark * (dark - 1) / pairs.sum()
        return pairs + np.diag(pairs.sum(axis=1) / (dark - 1))

    # The mean of all patterns is positive definite, so a little of it makes up for a negative eigenvalue.
    near, mean = completed(products), completed(np.ones_like(products))
    lack, spare = max(0, -np.linalg.eigvalsh(near)[0]), np.linalg.eigvalsh(mean)[0]
    point = (spare * near + lack * mean) / (spare + lack)
    return float(2 * weights[0, 1:] @ point.diagonal() + np.vdot(weights[1:, 1:], point))


def _mean_cost(torus: Torus) -> float:
    """The mean cost of the node's patterns, which no lower bound can pass."""
    return _feasible_cost(torus, np.ones((torus.size - 1, torus.size - 1)))


def _engine(torus: Torus) -> NewtonBracketing:
    return NewtonBracketing(Subproblem(problem_on(torus), [0]))


def _measured(engine: NewtonBracketing, y: float) -> Step:
    """Measure g(y) until its slope is steady.

    The search makes do with less, but a picture needs a tangent.
    """
    step = engine.evaluate(y, most=ITERATIONS)
    for _ in range(MOST_ROUNDS):
        before, step = step, engine.evaluate(y, most=ITERATIONS)
        if abs(step.slope - before.slope) <= STEADY * step.slope:
            break
    return step


@lru_cache(maxsize=128)
def _steps(torus: Torus) -> list[dict[str, float]]:
    """Take Newton's steps down from the mean cost, until the bracket is closed."""
    engine, unit = _engine(torus), float(problem_on(torus).unit)
    y = math.ceil(_mean_cost(torus) - 1e-6)
    steps: list[dict[str, float]] = []
    while len(steps) < MOST_STEPS:
        step = _measured(engine, y / unit)
        landing = y - step.g * unit / step.slope if step.slope else y
        # The ends are whole numbers, so that a student can work with them.
        upper = min(y, max(round(landing), _ceiling(torus)))
        lower = min(upper, math.floor(step.bracket.lower * unit))
        steps.append({"y": y, "g": step.g * unit, "slope": step.slope, "lower": lower, "upper": upper})
        if upper - lower <= CLOSED * upper or upper == y:
            break
        y = upper
    return steps


@lru_cache(maxsize=128)
def _curve(torus: Torus) -> list[tuple[float, float]]:
    engine, unit, steps = _engine(torus), float(problem_on(torus).unit), _steps(torus)
    curve = {(step["y"], step["g"]) for step in steps} | {(steps[-1]["upper"], 0.0)}
    for step in steps[:2]:
        for y in np.interp(SHARES[::-1], [0, 1], [step["upper"], step["y"]]).tolist():
            if y > steps[-1]["upper"]:
                curve.add((y, _measured(engine, y / unit).g * unit))
    return sorted(curve)


def _landing(step: dict[str, float]) -> Question:
    """Ask where a tangent reaches zero. Its slope has enough digits to land on the bracket's upper end."""
    y, g, landing = step["y"], round(step["g"]), step["upper"]
    slopes = (round(g / (y - landing), digits) for digits in count(4))
    slope = next(slope for slope in slopes if slope and round(y - g / slope) == landing)
    within = max(2, 0.02 * g / slope)

    def fault(given: float) -> str:
        if abs(given - g / slope) <= within:
            return "That is the length of the step. Where does it end?"
        if given > y:
            return "The tangent rises to the right, so it reaches zero to the left of y."
        return f"For each unit to the left the tangent falls by {slope}, and it has {g:,} to fall."

    prompt = f"At y = {y:,} the curve has height {g:,} and slope {slope}. Where does its tangent reach zero?"
    why = f"y − g ÷ slope is about {landing:,}. The bound is no higher than that."
    return number_question("landing", prompt, landing, why, fault, within)


def _decision(step: dict[str, float], place: int) -> Question:
    lower, upper = step["lower"], step["upper"]
    reach = max(1, (upper - lower) // 3)
    target = (upper + reach, upper - reach, lower - reach)[place % 3]
    prunes, branches = lower >= target, upper < target
    undecided = f"The bound may lie on either side of {target:,}."
    decided = f"It is decided: the bound is {f'at least {lower:,}' if prunes else f'at most {upper:,}'}."
    options = [
        Option(
            "Prune the node",
            None if prunes else f"Only {lower:,} is proved, and that is short of the target.",
        ),
        Option(
            "Branch",
            None if branches else f"That is safe, but may be wasted. {decided if prunes else undecided}",
        ),
        Option("Take another step", f"That is wasted work. {decided}" if prunes or branches else None),
    ]
    prompt = (
        f"The bracket is [{lower:,}, {upper:,}] and the target is {target:,}. "
        "What should the search do, if it rounds nothing?"
    )
    return choice_question("decision", prompt, options, decided if prunes or branches else undecided)


def _highest_target(step: dict[str, float]) -> Question:
    lower, upper = step["lower"], step["upper"]

    def fault(given: float) -> str:
        if given < lower:
            return "The node can be pruned at that target, and at higher ones too."
        return (
            f"The bound may turn out below {given:,.15g}. "
            "Only one end of the bracket is a proved lower bound."
        )

    prompt = (
        f"Stop at the bracket [{lower:,}, {upper:,}]. "
        "What is the highest target that it reaches for sure, without rounding?"
    )
    why = "The lower end is proved, whenever we stop. The upper end only tells us when to give up."
    return number_question("highest", prompt, lower, why, fault)
