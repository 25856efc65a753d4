"""The root bound with the cuts that the student has switched on."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from solver.bounds.symmetric_root import SymmetricRoot, block, symmetric_root
from solver.errors import InputError
from solver.instances import catalogue
from solver.model.problem import Problem
from tai256c_site.lessons.board import Torus
from tai256c_site.lessons.patterns import problem_on
from tai256c_site.lessons.questions import Option, Question, choice_question, number_question

SHAPES = {
    "1x3": [block(1, 3), block(3, 1)],
    "2x2": [block(2, 2)],
    "2x3": [block(2, 3), block(3, 2)],
    "3x3": [block(3, 3)],
}


def scene(torus: Torus, cuts: str) -> dict[str, Any]:
    """Describe the root's relaxation with the chosen cuts.

    `mean` and `square` are the relaxation's claims for a 2 x 2 block. `beside` is x, given cell 1 dark.
    """
    root, problem = _root(torus, cuts), problem_on(torus)
    mean, square = root.moments(block(2, 2))
    return {
        "bound": root.bound,
        "plain_bound": _root(torus, "").bound,
        "mean": mean,
        "square": square,
        "beside": (root.pairs / root.pairs[0, 0]).ravel().clip(0, 1).tolist(),
        "published": catalogue.published_bounds(problem),
        "best_known": catalogue.best_known_value(problem),
    }


def questions(torus: Torus, cuts: str) -> Iterator[Question]:
    yield _least_square(torus)
    yield _best_shape(torus)


def job(torus: Torus, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    """Make a job that proves the bound shown, less a little, since a job's iterations only approach it."""
    cuts = fields.get("cuts", "")
    target = math.floor(_root(torus, cuts).bound * (1 - 1e-6))
    return problem_on(torus), {"method": "cuts", "cuts": bool(cuts), "target": target}


@lru_cache(maxsize=256)
def _root(torus: Torus, cuts: str) -> SymmetricRoot:
    shapes = sorted(set(cuts.split(",")) - {""})
    if unknown := set(shapes) - SHAPES.keys():
        raise InputError(f"the cuts must be among {', '.join(SHAPES)}, not {min(unknown)[:20]!r}")
    windows = [window for shape in shapes for window in SHAPES[shape]]
    return symmetric_root(torus.rows, torus.columns, torus.m, windows)


def _least_square(torus: Torus) -> Question:
    mean, claimed = _root(torus, "").moments(block(2, 2))
    k = 4 * torus.m // torus.size
    least = round((2 * k + 1) * mean - k * (k + 1), 4)

    def fault(given: float) -> str:
        if abs(given - mean**2) <= 0.01:
            return f"That needs s = {mean:.5g} in every block, and s is a whole number."
        return f"Multiply out (s − {k})(s − {k + 1}) ≥ 0, and put the mean of s in the place of s."

    return number_question(
        "square",
        f"Over the 2 × 2 blocks of a pattern, the count s has the mean {mean:.5g}. How low can the mean "
        f"of s² be, if (s − {k})(s − {k + 1}) ≥ 0 in each? Two decimals will do.",
        least,
        f"s² ≥ {2 * k + 1}s − {k * (k + 1)} in every block, so the mean is at least {least}. "
        f"With no cuts the relaxation claims {claimed:.4f}.",
        fault,
        within=0.01,
    )


def _best_shape(torus: Torus) -> Question:
    plain = _root(torus, "").bound
    gains = {shape.replace("x", " × "): max(0, round(_root(torus, shape).bound - plain)) for shape in SHAPES}
    most = max(gains.values())
    options = [
        Option(shape, None if gain == most > 0 else _shortfall(shape, gain, most))
        for shape, gain in gains.items()
    ]
    options.append(Option("None lifts it", f"One of them gains {most:,}." if most else None))
    why = f"The gains are: {'; '.join(f'{shape}, {gain:,}' for shape, gain in gains.items())}."
    prompt = f"On {torus.name}, which shape of block lifts the bound the most on its own?"
    return choice_question("shape", prompt, options, why)


def _shortfall(shape: str, gain: int, most: int) -> str:
    if not gain:
        return f"The relaxation obeys the cut on {shape} blocks already, so adding it changes nothing."
    return f"The cut on {shape} blocks gains {gain:,}. Another gains {most:,}."
